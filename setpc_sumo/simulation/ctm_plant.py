"""The CTM as a plant: the paper's simulations, and a ground truth for the estimators."""

from collections.abc import Callable
from typing import Any

import numpy as np

from setpc_sumo.interfaces import Observation, Truth
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Mask
from setpc_sumo.model.freeway import Freeway


class CtmPlant:
    """Runs `theta` under `demand(step)`, which gives the arrivals at the entrance and then each ramp."""

    def __init__(
        self,
        freeway: Freeway,
        theta: Array,
        count: Array,
        queue: Array,
        demand: Callable[[int], Array],
        measured: Mask,
        steps: int,
    ) -> None:
        self._freeway, self._theta, self._demand = freeway, theta, demand
        self._measured, self._steps = measured, steps
        self._count, self._queue = count.astype(float), queue.astype(float)
        self._backlog = 0.0
        self._step = 0
        self._outflow = np.zeros(freeway.cells)
        self._entered = 0.0
        self._ramp_arrived, self._ramp_passed = np.zeros_like(self._queue), np.zeros_like(self._queue)
        # Cumulative arrivals at each ramp date the head of its queue, first in, first out.
        self._cumulative_arrivals = np.tile(self._queue, (steps + 1, 1))
        self._arrived = self._vehicle_steps = self._free_flow_steps = 0.0

    def advance(self, rate_veh_h: Array, passage_gain: Array | None = None) -> bool:
        """Move one step on. A ramp passes only what the mainline leaves room for (equation 2)."""
        if self._step >= self._steps:
            return False
        theta, ramps = self._theta, self._freeway.ramps
        demand = self._demand(self._step)
        self._vehicle_steps += self._vehicles()
        self._outflow = ctm.outflow(self._count, theta)
        self._free_flow_steps += float((self._outflow / theta[ctm.SPEED]).sum())

        room = min(ctm.supply(self._count, theta)[0], theta[ctm.CAPACITY, 0])
        self._entered = min(self._backlog + demand[0], room)
        self._backlog += demand[0] - self._entered
        following = ctm.step(self._count, self._freeway.cell_inflow(self._entered, 0 * self._queue), theta)

        rate = np.minimum(self._freeway.to_per_step(rate_veh_h), ramps.max_rate)
        passed = np.minimum(np.where(ramps.metered, rate, ramps.max_rate), self._queue + demand[1:])
        for ramp, cell in enumerate(ramps.cell):
            passed[ramp] = max(min(passed[ramp], theta[ctm.JAM, cell] - following[cell]), 0.0)
            following[cell] += passed[ramp]

        self._count, self._queue = following, self._queue + demand[1:] - passed
        self._ramp_arrived, self._ramp_passed = demand[1:], passed
        self._arrived += self._outflow.sum() - (theta[ctm.THROUGH] * self._outflow)[:-1].sum()
        self._step += 1
        self._cumulative_arrivals[self._step] = self._cumulative_arrivals[self._step - 1] + demand[1:]
        return True

    def observe(self) -> tuple[Observation, Truth]:
        freeway, theta = self._freeway, self._theta
        stations, exits = freeway.stations, freeway.off_ramp_cell
        border_flow = np.concatenate([[self._entered], theta[ctm.THROUGH] * self._outflow])
        cells_per_step = np.divide(
            ctm.outflow(self._count, theta), self._count, out=theta[ctm.SPEED].copy(), where=self._count > 0
        )
        speed_kmh = cells_per_step * freeway.length_m / freeway.step_s * 3.6
        observation = Observation(
            time_s=self._step * freeway.step_s,
            cell_count_veh=np.where(self._measured, self._count, np.nan),
            station_passed_veh=np.where(
                stations.border >= 0, border_flow[stations.border], self._outflow[stations.cell]
            ),
            station_occupancy=(self._count / freeway.full_occupancy_count)[stations.cell],
            station_speed_kmh=speed_kmh[stations.cell],
            ramp_count_veh=self._queue.copy(),
            ramp_arrived_veh=self._ramp_arrived.copy(),
            ramp_passed_veh=self._ramp_passed.copy(),
            exit_passed_veh=(self._outflow - border_flow[1:])[exits] / np.bincount(exits)[exits],
        )
        truth = Truth(
            cell_count_veh=self._count.copy(),
            cell_speed_kmh=speed_kmh,
            ramp_queue_veh=self._queue.copy(),
            ramp_overflow_veh=np.maximum(self._queue - freeway.ramps.storage, 0.0),
            ramp_wait_s=self._head_wait_steps() * freeway.step_s,
            vehicles=self._vehicles(),
            arrived=float(self._arrived),
        )
        return observation, truth

    def time_spent_veh_h(self) -> float:
        return self._vehicle_steps * self._freeway.step_s / 3600

    def totals(self) -> dict[str, Any]:
        hours = self._freeway.step_s / 3600
        return {
            "total_time_spent_veh_h": self.time_spent_veh_h(),
            "delay_veh_h": (self._vehicle_steps - self._free_flow_steps) * hours,
            "vehicles_arrived": float(self._arrived),
            "final_vehicles": self._vehicles(),
        }

    def _vehicles(self) -> float:
        return float(self._count.sum() + self._queue.sum() + self._backlog)

    def _head_wait_steps(self) -> Array:
        arrivals = self._cumulative_arrivals[: self._step + 1]
        served = arrivals[-1] - self._queue + 1e-6
        joined = [np.searchsorted(column, count) for column, count in zip(arrivals.T, served, strict=True)]
        return np.maximum(self._step - np.array(joined, dtype=float), 0.0)
