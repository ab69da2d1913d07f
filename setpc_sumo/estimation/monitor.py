"""From raw readings to what every controller sees: faults hidden, and the traffic estimated."""

from collections import deque
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.estimation.sensing.health import DetectorHealth
from setpc_sumo.estimation.sensing.ramps import RampCounts
from setpc_sumo.estimation.sensing.readings import exit_flow
from setpc_sumo.interfaces import Observation, Traffic
from setpc_sumo.model.box import Array, Mask
from setpc_sumo.model.freeway import Freeway


class Monitor:
    """Runs beside every controller, so that all of them know the same.

    A fault shows only after it has lasted a while. The estimate then goes back to where the fault began, and
    goes through those steps again without the faulty readings. A doubt that was unfounded is undone likewise.
    """

    def __init__(self, freeway: Freeway, estimates_cells: bool = True) -> None:
        """`estimates_cells` may be false for a controller that reads no detector, which saves time."""
        self._freeway, self._ramps = freeway, RampCounts(freeway)
        # On the CTM a healthy reading may stay the same for ever, which would look like a fault.
        self._health = DetectorHealth(freeway) if freeway.is_microscopic else None
        self._cells = _cell_counts(freeway) if estimates_cells else None
        self._past: deque[_Step] = deque(maxlen=round(limits.MEMORY_S / freeway.step_s))

    @property
    def failed_passages(self) -> Mask:
        """The ramps whose passage loops cannot be trusted to drive their meters."""
        health = self._health
        return health.doubted[health.sites["passage"]] if health else ~self._freeway.ramps.metered

    def faults(self) -> list[dict[str, Any]]:
        return self._health.faults() if self._health else []

    def __call__(self, observation: Observation, rate: Array) -> Observation:
        """Take the readings of a step in which the meters were set to `rate`, in vehicles a step."""
        health = self._health
        if health is None:
            self._estimate(observation, rate)
            return self._with_estimate(observation)
        doubted_before = health.doubted
        health.update(observation, self._ramps, rate)
        misled_steps = (health.unchanged_steps - 1) * (health.doubted & ~doubted_before)
        again = [
            self._past.pop() for _ in range(min((misled_steps + health.cleared_steps).max(), len(self._past)))
        ]
        if again:
            self._ramps, self._cells = again[-1].ramps, again[-1].cells
        for age, step in reversed(list(enumerate(again))):
            hidden = (step.hidden | (misled_steps > age)) & (health.cleared_steps <= age)
            self._remember_and_estimate(health, step.readings, hidden, step.rate)
        self._remember_and_estimate(health, observation, health.doubted, rate)
        return self._with_estimate(health.hide(observation, health.failed))

    def _remember_and_estimate(
        self, health: DetectorHealth, readings: Observation, hidden: Mask, rate: Array
    ) -> None:
        self._past.append(_Step(readings, hidden, rate, copy(self._ramps), copy(self._cells)))
        self._estimate(health.hide(readings, hidden), rate)

    def _estimate(self, observation: Observation, rate: Array) -> None:
        self._ramps.update(observation, rate)
        self._exit_flow = exit_flow(observation, self._freeway)
        if self._cells:
            self._cells.update(observation, self._exit_flow, self._ramps.passed)

    def _with_estimate(self, observation: Observation) -> Observation:
        ramps, cells = self._ramps, self._cells
        if cells is None:
            return observation
        traffic = Traffic(
            count=cells.count,
            count_set=cells.count_set,
            entrance_flow=cells.entrance_flow,
            outflow=cells.outflow,
            is_watched=cells.is_watched,
            exit_flow=self._exit_flow,
            ramp_count=ramps.count,
            ramp_count_doubt=ramps.doubt,
            ramp_passed=ramps.passed,
            ramp_entries=ramps.entries,
            ramp_storage=ramps.storage.holds,
        )
        # Copies, so that a controller that changes its observation cannot change the next estimate.
        estimates = {"cell_estimate_veh": np.array(cells.count), "ramp_estimate_veh": np.array(ramps.count)}
        return replace(observation, traffic=traffic, **estimates)  # type: ignore[arg-type]


class _Step(NamedTuple):
    """One step's readings and rates, with the estimates as they stood before it."""

    readings: Observation
    hidden: Mask
    rate: Array
    ramps: RampCounts
    cells: Any


def _cell_counts(freeway: Freeway) -> Any:
    # Both load numba, which takes a while.
    if freeway.is_microscopic:
        from setpc_sumo.estimation.tracking.counts import CellCounts

        return CellCounts(freeway)
    from setpc_sumo.estimation.sets.counts import ModelCounts

    return ModelCounts(freeway)
