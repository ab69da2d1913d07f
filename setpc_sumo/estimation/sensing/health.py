"""Notice detectors that are dead, stuck or spiking.

There is one test for the first two: a reading that does not change, although vehicles should have changed it.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.estimation.sensing.missed import MissedVehicles
from setpc_sumo.estimation.sensing.ramps import RampCounts
from setpc_sumo.interfaces import DETECTOR_FIELDS, Observation
from setpc_sumo.model.box import Array, Indices, Mask, zero_nan
from setpc_sumo.model.ctm import JAM
from setpc_sumo.model.freeway import Freeway

COUNT, PASSED, OCCUPANCY = range(3)  # a site's readings: its lane-area count, and two from its loops


class DetectorHealth:
    """Watches every site: the stations, the cells' lane-area detectors, the ramps' queues and their meters.

    Each array has an entry for each site, in that order. A site is `doubted` on little evidence, since the
    estimate can do without it for a while. It has `failed` on evidence that healthy traffic does not give.
    """

    def __init__(self, freeway: Freeway) -> None:
        self._freeway, stations, ramps = freeway, freeway.stations, freeway.ramps
        ids = {"station": stations.ids, "cell": freeway.cell_ids, "ramp": ramps.ids, "passage": ramps.ids}
        ends = np.cumsum([len(names) for names in ids.values()])
        self.sites = {kind: slice(end - len(ids[kind]), end) for kind, end in zip(ids, ends, strict=True)}
        self._ids = [(name, kind) for kind, names in ids.items() for name in names]
        self._last = np.full((3, len(self._ids)), -1.0)
        self._likely, self._proven = np.zeros((2, len(self._ids)))
        self.unchanged_steps: Indices = np.zeros(len(self._ids), dtype=np.int64)
        self.cleared_steps = self.unchanged_steps  # of a silence that was doubted, and has ended innocently
        self.doubted, self.failed, self._was_covered = np.zeros((3, len(self._ids)), dtype=bool)
        self._is_first = True
        self._missed = MissedVehicles(freeway, self.sites)
        self._faults: dict[tuple[int, str], dict[str, Any]] = {}

        # The most that a step can add to each reading, and the most that a lane-area detector can hold.
        lanes = np.r_[
            np.ceil(freeway.lanes)[stations.cell] + 0.5, 2 * freeway.lanes + 2, ramps.lanes + 1, ramps.lanes
        ]
        self._greatest_flow = lanes * (limits.GREATEST_LANE_FLOW_VEH_S * freeway.step_s + 1)
        self._greatest_flow[self.sites["cell"]] += 2 * freeway.errors.area
        self._greatest_count = np.full(len(lanes), np.inf)
        self._greatest_count[self.sites["cell"]] = 2 * freeway.theta.upper[JAM]
        self._trusted_count, self._steps_untrusted = np.full(len(lanes), np.nan), np.zeros(len(lanes))

    def faults(self) -> list[dict[str, Any]]:
        return list(self._faults.values())

    def hide(self, observation: Observation, sites: Mask) -> Observation:
        """Return the observation with NaN for the readings of these sites."""
        hidden: dict[str, Any] = {
            name: np.where(sites[part], np.nan, getattr(observation, name))
            for kind, part in self.sites.items()
            if sites[part].any()
            for name in DETECTOR_FIELDS[kind]
        }
        return replace(observation, **hidden) if hidden else observation

    def update(self, now: Observation, ramps: RampCounts, rate: Array) -> None:
        """Judge the readings of a step in which the meters were set to `rate`. `ramps` is a step behind."""
        step_s, readings = self._freeway.step_s, self._readings(now)
        values, measured = zero_nan(readings), ~np.isnan(readings).all(axis=0)
        silent: Mask = np.asarray(measured & ~values.any(axis=0))
        # A vehicle that stands on a loop keeps its reading the same, too.
        quiet = silent | (measured & (values == self._last).all(axis=0) & (values[OCCUPANCY] != 1))
        missed = self._missed(now, quiet, self._proven, ramps, rate)
        self._judge_ended_silences(quiet, now.time_s)
        self._last, self.unchanged_steps = values, (self.unchanged_steps + 1) * quiet
        was_proven = self._proven > limits.FAILED_AFTER_VEH
        self._likely = (self._likely + missed.likely) * quiet
        # In a standing queue the gap between two vehicles can lie over a loop for a while.
        self._was_covered = np.where(quiet, self._was_covered, values[OCCUPANCY] > limits.COVERED_OCCUPANCY)
        self._proven = (self._proven + missed.proven / (1 + 2 * self._was_covered)) * missed.is_accused
        is_proven = self._proven > limits.FAILED_AFTER_VEH

        patience_s = np.where(values[OCCUPANCY] > 0, limits.STUCK_LOOP_S, limits.STUCK_COUNT_S)
        frozen: Mask = (
            is_proven & quiet & (silent | (self.unchanged_steps >= np.maximum(patience_s / step_s, 2)))
        )
        self.failed = frozen | self._is_impossible(readings) | (self.failed & silent)
        self.doubted = self.failed | (silent & (self._likely > limits.DOUBTED_AFTER_VEH))
        # The first readings come before SUMO has placed the vehicles that a road starts with.
        untrusted, self._is_first = self.doubted | np.isnan(readings[COUNT]) | self._is_first, False
        self._trusted_count = np.where(untrusted, self._trusted_count, readings[COUNT])
        self._steps_untrusted = (self._steps_untrusted + 1) * untrusted
        # The proof against the first station comes a travel time late, when it may be working again.
        late: Mask = is_proven & ~was_proven & ~quiet
        for site in np.flatnonzero(self.failed | late).tolist():
            fault = "dead" if silent[site] or late[site] else "stuck" if frozen[site] else "spiking"
            self._note(site, fault, now.time_s)

    def _judge_ended_silences(self, quiet: Mask, time_s: float) -> None:
        """Clear the doubted sites that count again, unless their silence was too long for chance."""
        ended = self.doubted & ~self.failed & ~quiet
        self.cleared_steps = self.unchanged_steps * (ended & (self._proven <= 0))
        # While it lasts, a ramp's silence may be the end of its demand, so it can only be judged now.
        ramps = self.sites["ramp"]
        for site in (
            ramps.start + np.flatnonzero((ended & (self._likely > limits.FAILED_AFTER_VEH))[ramps])
        ).tolist():
            self._note(site, "dead", time_s - self._freeway.step_s)
            self.cleared_steps[site] = 0

    def _is_impossible(self, readings: Array) -> Mask:
        jump = np.abs(readings[COUNT] - self._trusted_count)
        return (
            (jump > (self._steps_untrusted + 1) * self._greatest_flow)
            | (readings[COUNT] > self._greatest_count)
            | (readings[PASSED] > self._greatest_flow)
            | (readings[OCCUPANCY] > 1)
        )

    def _readings(self, now: Observation) -> Array:
        """Return the three readings of each site, or NaN for those that it lacks."""
        readings, sites = np.full(self._last.shape, np.nan), self.sites
        readings[1:, sites["station"]] = now.station_passed_veh, now.station_occupancy
        readings[0, sites["cell"]] = now.cell_count_veh
        readings[:, sites["ramp"]] = now.ramp_count_veh, now.ramp_entered_veh, now.ramp_entrance_occupancy
        readings[1:, sites["passage"]] = now.ramp_passed_veh, now.ramp_passage_occupancy
        return readings

    def _note(self, site: int, fault: str, time_s: float) -> None:
        name, kind = self._ids[site]
        steps = max(int(self.unchanged_steps[site]), 1)
        entry = {"detector": name, "fault": fault, "first_s": time_s - (steps - 1) * self._freeway.step_s}
        entry |= {"part": kind, "steps": 0, "last_s": -np.inf}
        found = self._faults.setdefault((site, fault), entry)
        found["steps"] += min(steps, round(min(time_s - found["last_s"], 1e9) / self._freeway.step_s))
        found["last_s"] = time_s
