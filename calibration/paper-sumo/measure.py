"""Measure the bounds of `paper-sumo`, as tightly as its runs allow: python calibration/paper-sumo/measure.py

`setpc-sumo calibrate` bounds five-minute means, and leaves room for learning. The paper's parameters are
constants, so here an interval is the range of whole runs' means. What one step scatters about them goes into
the model's error. The three merges are built alike, so the last one's capacity and discharge stand for every
cell's.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from setpc_sumo import Decision, Observation, load_scenario, run
from setpc_sumo.interfaces import Controller
from setpc_sumo.model import embedding
from setpc_sumo.model.box import Array, Box
from setpc_sumo.scenario.bounds import Bounds, CellBounds, DemandBounds, Interval, write_bounds
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.scenario.schema import ENTRANCE

SEEDS = (1, 2, 3)
LOADS = (1.0, 1.08, 1.12)  # the probes' metering rates, as shares of demand
SHUT_S, SETTLED_S = 200.0, 400.0  # shut ramps clear the jam, and leave queues that keep the meters busy
QUEUED_KMH = 60.0  # a cell that is slower holds a queue
LOOP_ERROR_SHARE = 0.001  # a vehicle that changes lanes above the loops is now and then miscounted
# From the network and its routes. They are no estimates.
DEMAND_VEH_H = np.array([2000.0, 750.0, 750.0, 1000.0])
THROUGH_RATIO = (0.9, 0.9, 0.9, 1.0)
STANDING_SPACING_M, APPROACH_M = 7.5, (0, 200, 200, 200)


@dataclass(frozen=True)
class SteadyMeters:
    load: float

    def decide(self, observation: Observation) -> Decision:
        return Decision(self.load * DEMAND_VEH_H * (observation.time_s >= SHUT_S))


class Probe:
    """One run, with a row for each step and a column for each cell."""

    def __init__(self, scenario: Scenario, controller: str | Controller, seed: int) -> None:
        tables = run(scenario, controller, seed=seed).tables

        def wide(table: str, column: str) -> Array:
            # The first row is from before SUMO has placed the jam.
            return tables[table][column].to_numpy(float).reshape(len(tables["steps"]), -1)[1:]

        self.count, self.measured = wide("cells", "true_veh"), wide("cells", "measured_veh")
        self.ramp_veh_h, self.onward_veh_h = wide("ramps", "flow_veh_h"), wide("stations", "flow_veh_h")
        self.settled = wide("steps", "time_s")[:, 0] > SETTLED_S
        outflow_veh_h = self.onward_veh_h + np.pad(wide("exits", "flow_veh_h"), ((0, 0), (0, 1)))
        self.density_veh_km = self.count / scenario.freeway.length_m * 1000
        self.flow_veh_h = outflow_veh_h[self.settled].mean(axis=0)
        self.speed_kmh = self.flow_veh_h / self.density_veh_km[self.settled].mean(axis=0)
        self.queued = self.density_veh_km * QUEUED_KMH > self.flow_veh_h.max()

    def wave_kmh(self, cell: int, jam_veh_km: float) -> float:
        """Return the wave speed while a cell's queue reaches into the cell before it, or NaN."""
        steps = self.queued[:, cell] & self.queued[:, cell - 1]
        room_veh_km = (jam_veh_km - self.density_veh_km[steps, cell]).sum()
        return self.onward_veh_h[steps, cell - 1].sum() / room_veh_km if steps.any() else np.nan


def spanning(values: Array | list[float]) -> Interval:
    return Interval(float(np.nanmin(values)), float(np.nanmean(values)), float(np.nanmax(values)))


def measure(scenario: Scenario) -> Bounds:
    jammed = [Probe(scenario, "none", seed) for seed in SEEDS]
    metered = {load: [Probe(scenario, SteadyMeters(load), seed) for seed in SEEDS] for load in LOADS}
    held = [load for load in LOADS if not any(p.queued[p.settled].any() for p in metered[load])]
    flowing = [probe for load in held for probe in metered[load]]
    # Capacity is at least what every seed held, and less than the next load.
    carried = np.mean([probe.flow_veh_h[-1] for probe in metered[held[-1]]])
    capacity = spanning([carried, carried * LOADS[len(held)] / held[-1]])
    discharge = spanning([probe.flow_veh_h[-1] for probe in jammed])
    drop = Interval(*(np.array(discharge) / capacity[::-1]))
    freeway = scenario.freeway
    jam = (freeway.lanes + APPROACH_M / freeway.length_m) * 1000 / STANDING_SPACING_M
    wave = spanning([probe.wave_kmh(-1, jam[-1]) for probe in jammed])
    probes = jammed + [probe for load in LOADS for probe in metered[load]]
    cells = [
        CellBounds(
            id=name,
            free_flow_speed_kmh=spanning([probe.speed_kmh[i] for probe in flowing]),
            wave_speed_kmh=wave,
            jam_density_veh_km=spanning([jam[i]]),
            capacity_veh_h=capacity,
            capacity_drop_ratio=drop,
            through_ratio=spanning([THROUGH_RATIO[i]]),
            area_error_veh=max(np.abs(probe.measured - probe.count)[:, i].max() for probe in probes),
            # No controller here reads a count from occupancy.
            occupancy_error_veh=freeway.full_occupancy_count[i],
        )
        for i, name in enumerate(freeway.cell_ids)
    ]
    sources = zip((ENTRANCE, *freeway.ramps.ids), (0.0, *DEMAND_VEH_H), strict=True)
    bounds = Bounds(
        origin="python calibration/paper-sumo/measure.py",
        loop_error_share=LOOP_ERROR_SHARE,
        step_s=freeway.step_s,
        cells=cells,
        demand=[DemandBounds(id=name, flow_veh_h=spanning([flow])) for name, flow in sources],
    )
    errors = model_error_veh(Scenario(scenario.path, scenario.spec, bounds), probes)
    cells = [cell.model_copy(update={"model_error_veh": e}) for cell, e in zip(cells, errors, strict=True)]
    return bounds.model_copy(update={"cells": cells})


def model_error_veh(scenario: Scenario, probes: list[Probe]) -> list[float]:
    """Return how far each cell's count ever fell outside the embedding's prediction of one step."""
    freeway, misses = scenario.freeway, []
    for probe in probes:
        for before, inflow, after in zip(probe.count, probe.ramp_veh_h[1:], probe.count[1:], strict=False):
            box = embedding.step(Box.point(before), Box.point(freeway.to_per_step(inflow)), freeway.theta)
            misses.append(np.abs(after - box.clip(after)))
    return np.max(misses, axis=0).tolist()


if __name__ == "__main__":
    write_bounds(measure(load_scenario("paper-sumo")), Path(__file__).with_name("bounds.toml"))
