"""Notice detectors that are dead, stuck or spiking, and hide their readings from every controller."""

from dataclasses import replace
from typing import Any

import numpy as np

from setpc_sumo.interfaces import DETECTOR_FIELDS, Observation
from setpc_sumo.model.box import Array, Mask, zero_nan
from setpc_sumo.model.ctm import CAPACITY, JAM
from setpc_sumo.model.freeway import Freeway

# A false alarm costs exact counts, so each test waits for evidence that healthy traffic does not give.
DEAD_AFTER_VEH = 25.0  # passed nearby while the detector saw nothing
STUCK_COUNT_AFTER_VEH = 50.0  # passed nearby while a lane-area count stayed the same
STUCK_COUNT_AFTER_S = 210.0
# Occupancy has many digits, but like vehicles at one speed repeat it for a while.
STUCK_STATION_AFTER_S, STUCK_STATION_AFTER_STEPS = 30.0, 2
LINGER_S = 15.0  # a ramp that is driven in less is often empty
GREATEST_LANE_FLOW_VEH_S = 1.5


class _Streak:
    """Evidence that adds up while a condition lasts."""

    def __init__(self) -> None:
        self._sum: Array | float = 0.0

    def add(self, lasting: Mask, evidence: Array | float) -> Array:
        self._sum = np.where(lasting, self._sum + evidence, 0.0)
        return self._sum


class DetectorHealth:
    def __init__(self, freeway: Freeway) -> None:
        self._freeway = freeway
        self._last: Observation | None = None
        self._streaks = {name: _Streak() for name in ("silent", "repeat", "empty", "same", "same time")}
        self._faults: dict[tuple[str, str], dict[str, Any]] = {}
        stations = freeway.stations
        self._greatest_flow = GREATEST_LANE_FLOW_VEH_S * freeway.step_s * np.ceil(freeway.lanes + 1)
        self._greatest_count = np.r_[1.5 * freeway.theta.upper[JAM], 3 * freeway.ramps.storage + 50]
        self._greatest_change = np.r_[
            2 * freeway.theta.upper[CAPACITY] + 2 * freeway.errors.area + freeway.errors.model + 10,
            GREATEST_LANE_FLOW_VEH_S * freeway.step_s * (freeway.ramps.lanes + 1) + 10,
        ]
        # An end station has one neighbour, which alone sees whatever the road between them stores.
        self._dead_after = np.full(len(stations.ids), DEAD_AFTER_VEH)
        if len(stations.ids) > 1:
            jam_density = (freeway.theta.upper[JAM] / freeway.length_m).max()
            self._dead_after[[0, -1]] += jam_density * np.diff(stations.position_m)[[0, -1]]
        self._trusted_count = np.full(len(self._greatest_count), np.nan)
        self._steps_untrusted = np.zeros(len(self._greatest_count))

    def faults(self) -> list[dict[str, Any]]:
        return list(self._faults.values())

    def __call__(self, observation: Observation) -> Observation:
        last, self._last = self._last, observation
        if last is None:
            return observation
        cells = self._freeway.cells
        counts = self._count_faults(observation, last)
        found = {
            "station": self._station_faults(observation, last),
            "cell": {fault: mask[:cells] for fault, mask in counts.items()},
            "ramp": {fault: mask[cells:] for fault, mask in counts.items()},
        }
        names = {
            "station": self._freeway.stations.ids,
            "cell": self._freeway.cell_ids,
            "ramp": self._freeway.ramps.ids,
        }
        for kind, masks in found.items():
            for fault, mask in masks.items():
                if mask.any():
                    hidden = {
                        n: np.where(mask, np.nan, getattr(observation, n)) for n in DETECTOR_FIELDS[kind]
                    }
                    observation = replace(observation, **hidden)  # type: ignore[arg-type]
                    for index in np.flatnonzero(mask):
                        self._note(names[kind][index], fault, observation.time_s)
        return observation

    def _note(self, detector: str, fault: str, time_s: float) -> None:
        entry = {"detector": detector, "fault": fault, "first_s": time_s, "steps": 0}
        entry = self._faults.setdefault((detector, fault), entry)
        entry["last_s"], entry["steps"] = time_s, entry["steps"] + 1  # type: ignore[operator]

    def _station_faults(self, now: Observation, last: Observation) -> dict[str, Mask]:
        passed, occupancy = now.station_passed_veh, now.station_occupancy
        padded = np.concatenate([[np.nan], passed, [np.nan]])
        both_sides = zero_nan(np.fmin(padded[:-2], padded[2:]))
        silent = self._streaks["silent"].add((passed == 0) & (occupancy == 0), both_sides)
        repeats = (passed == last.station_passed_veh) & (occupancy == last.station_occupancy) & (passed > 0)
        stuck_after = max(STUCK_STATION_AFTER_S / self._freeway.step_s, STUCK_STATION_AFTER_STEPS)
        return {
            "dead": silent > self._dead_after,
            "stuck": self._streaks["repeat"].add(repeats, 1.0) >= stuck_after,
            "spiking": (passed > self._greatest_flow[self._freeway.stations.cell]) | (occupancy > 1),
        }

    def _count_faults(self, now: Observation, last: Observation) -> dict[str, Mask]:
        """Lane-area counts of the cells, and then of the ramps."""
        count, before = (np.concatenate([o.cell_count_veh, o.ramp_count_veh]) for o in (now, last))
        freeway = self._freeway
        through_cell = np.zeros(freeway.cells)
        np.fmax.at(through_cell, freeway.stations.cell, now.station_passed_veh)
        nearby = np.concatenate([through_cell, zero_nan(now.ramp_passed_veh)])
        # A short ramp is often empty, and a full one keeps its count, although both pass vehicles.
        lingers = np.r_[np.ones(freeway.cells), freeway.ramps.travel_steps * freeway.step_s >= LINGER_S]
        not_full = count < np.concatenate([np.full(freeway.cells, np.inf), 0.7 * freeway.ramps.storage])
        same = (count == before) & (count > 0) & not_full

        self._steps_untrusted += 1
        jumped = np.abs(count - self._trusted_count) > self._steps_untrusted * self._greatest_change
        spike = (count > 0) & (jumped | (count > self._greatest_count))
        dead = (self._streaks["empty"].add(count == 0, nearby * lingers) > DEAD_AFTER_VEH) | (
            (count == 0) & jumped
        )
        stuck = (self._streaks["same"].add(same, nearby) > STUCK_COUNT_AFTER_VEH) & (
            self._streaks["same time"].add(same, freeway.step_s) >= STUCK_COUNT_AFTER_S
        )
        trusted = ~(spike | dead | stuck | np.isnan(count))
        self._trusted_count[trusted], self._steps_untrusted[trusted] = count[trusted], 0
        return {"dead": dead, "stuck": stuck, "spiking": spike}
