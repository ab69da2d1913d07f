"""Notice detectors that are dead, stuck or spiking.

There is one test for the first two: a reading that does not change, although vehicles should have changed it.
"""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.interfaces import DETECTOR_FIELDS, Observation
from setpc_sumo.model.box import Array, Indices, Mask, zero_nan
from setpc_sumo.model.ctm import JAM, SPEED
from setpc_sumo.model.freeway import Freeway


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
        self._expected, self._proven = np.zeros((2, len(self._ids)))
        self.unchanged_steps: Indices = np.zeros(len(self._ids), dtype=np.int64)
        self.cleared_steps = self.unchanged_steps  # of a silence that was doubted, and has ended innocently
        self.doubted, self.failed = np.zeros((2, len(self._ids)), dtype=bool)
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

        free_steps = np.interp(
            stations.position_m, freeway.borders_m, np.r_[0, np.cumsum(1 / freeway.theta_best[SPEED])]
        )
        self._travel_steps = free_steps
        self._free_speed_kmh = (freeway.theta_best[SPEED] * freeway.length_m * 3.6 / freeway.step_s)[
            stations.cell
        ]
        self._passed: deque[Array] = deque(maxlen=round(limits.MEMORY_S / freeway.step_s) + 1)
        self._was_quiet: deque[Mask] = deque(maxlen=self._passed.maxlen)
        self._on_ramp = np.zeros(len(ramps.ids))  # when the queue's detectors last changed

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

    def update(self, now: Observation, ramp_count: Array, ramp_demand: Array, meter_flow: Array) -> None:
        """Judge one step's readings.

        The other arguments are the last step's beliefs about each ramp: its vehicles, its arrivals in a step,
        and what its meter should let pass.
        """
        count, flow, occupancy = readings = self._readings(now)
        values = zero_nan(readings)
        measured = ~np.isnan(readings).all(axis=0)
        silent = measured & ~values.any(axis=0)
        # A vehicle that stands on a loop keeps its reading the same, too.
        quiet = silent | (measured & (values == self._last).all(axis=0) & (occupancy != 1))
        expected, proven, accused = self._evidence(now, quiet, ramp_count, ramp_demand, meter_flow)
        # A ramp's silence may be the end of its demand. If it ends too, no chance explains a long one.
        ramps = self.sites["ramp"]
        resumed = ~quiet[ramps] & ~self.failed[ramps] & (self._expected[ramps] > limits.FAILED_AFTER_VEH)
        self.cleared_steps = self.unchanged_steps * (
            self.doubted & ~self.failed & ~quiet & (self._proven <= 0)
        )
        for site in ramps.start + np.flatnonzero(resumed & ~self._last[:, ramps].any(axis=0)):
            self._note(site, "dead", now.time_s - self._freeway.step_s)
            self.cleared_steps[site] = 0
        self._last, self.unchanged_steps = values, (self.unchanged_steps + 1) * quiet
        self._expected = (self._expected + expected) * quiet
        self._proven = (self._proven + proven) * accused

        patience_s = np.where(values[2] > 0, limits.STUCK_LOOP_S, limits.STUCK_COUNT_S)
        is_ripe = silent | (
            self.unchanged_steps * self._freeway.step_s >= np.maximum(patience_s, 2 * self._freeway.step_s)
        )
        frozen = (self._proven > limits.FAILED_AFTER_VEH) & is_ripe & quiet
        self._steps_untrusted += 1
        impossible = (
            (np.abs(count - self._trusted_count) > self._steps_untrusted * self._greatest_flow)
            | (count > self._greatest_count)
            | (flow > self._greatest_flow)
            | (occupancy > 1)
        )
        # A head station's proof comes a travel time late, when it may be working again.
        late = (
            (self._proven > limits.FAILED_AFTER_VEH)
            & (self._proven - proven <= limits.FAILED_AFTER_VEH)
            & ~quiet
        )
        self.failed = frozen | impossible | (self.failed & silent)
        self.doubted = self.failed | (silent & (self._expected > limits.DOUBTED_AFTER_VEH))
        self._trusted_count = np.where(self.doubted | np.isnan(count), self._trusted_count, count)
        self._steps_untrusted *= self.doubted | np.isnan(count)
        for site in np.flatnonzero(self.failed | late):
            self._note(
                site,
                "dead" if silent[site] or late[site] else "stuck" if frozen[site] else "spiking",
                now.time_s,
            )

    def _readings(self, now: Observation) -> Array:
        """Return each site's lane-area count, its loops' count and their occupancy, as three rows."""
        readings, sites = np.full(self._last.shape, np.nan), self.sites
        readings[1:, sites["station"]] = now.station_passed_veh, now.station_occupancy
        readings[0, sites["cell"]] = now.cell_count_veh
        readings[:, sites["ramp"]] = now.ramp_count_veh, now.ramp_entered_veh, now.ramp_entrance_occupancy
        readings[1:, sites["passage"]] = now.ramp_passed_veh, now.ramp_passage_occupancy
        return readings

    def _evidence(
        self, now: Observation, quiet: Mask, ramp_count: Array, ramp_demand: Array, meter_flow: Array
    ) -> tuple[Array, Array, Mask]:
        """Return the vehicles that each site should have seen, those that it surely missed, and who did."""
        sites, freeway, weight = self.sites, self._freeway, limits.RAMP_VEHICLE_WEIGHT
        expected, proven, accused = np.zeros(len(quiet)), np.zeros(len(quiet)), quiet.copy()
        passed = now.station_passed_veh
        self._passed.appendleft(zero_nan(passed))
        self._was_quiet.appendleft(quiet)
        if quiet[sites["station"]].any() or self._proven[sites["station"]].any():
            self._station_evidence(now, expected, proven, accused)
        if quiet[sites["cell"]].any():
            np.fmax.at(proven[sites["cell"]], freeway.stations.cell, passed)
            expected[sites["cell"]] = proven[sites["cell"]]
        # Without a lane-area count, those who were on the ramp may leave it without any arrival.
        served, ramps = zero_nan(now.ramp_passed_veh), sites["ramp"]
        waiting = np.where(quiet[ramps], self._on_ramp, ramp_count + 1) * np.isnan(now.ramp_count_veh)
        self._on_ramp = np.maximum(waiting - served, 0.0)
        # A ramp that is driven within a few steps is often empty, although it passes vehicles.
        sees_all = ~np.isnan(now.ramp_entered_veh) | (freeway.ramps.travel_steps >= 3)
        proven[ramps] = weight * np.maximum(served - waiting, 0.0) * sees_all
        expected[ramps] = np.where(np.isnan(now.ramp_count_veh), np.sqrt(weight) * ramp_demand, proven[ramps])
        expected[sites["passage"]] = proven[sites["passage"]] = weight * meter_flow * ~self.doubted[ramps]
        return expected, proven, accused

    def _station_evidence(self, now: Observation, expected: Array, proven: Array, accused: Mask) -> None:
        """Fill in the stations' evidence, from the nearest station on each side whose reading changes."""
        passed, travel, freeway = now.station_passed_veh, self._travel_steps, self._freeway
        quiet, position_m = self._was_quiet[0][: len(passed)], freeway.stations.position_m
        live, merge_m = np.flatnonzero(~np.isnan(passed) & ~quiet), freeway.ramps.merge_position_m
        for station in np.flatnonzero(quiet | (self._proven[: len(passed)] > 0)):
            before, after = live[live < station][-1:], live[live > station][:1]
            flows = list(passed[after])
            for other in before:
                lag = round(travel[station] - travel[other])
                flows.append(self._passed[lag][other] if lag < len(self._passed) else 0.0)
            expected[station] = proven[station] = min(flows, default=0.0)
            for other in after if not len(before) else ():
                # With no station upstream, the proof is what passes the next one a travel time later. That
                # holds only in free flow, and not for those who joined on the way.
                lag = min(round(travel[other] - travel[station]), len(self._was_quiet) - 1)
                joined = np.nansum(
                    now.ramp_passed_veh[(position_m[station] <= merge_m) & (merge_m < position_m[other])]
                )
                expected[station] -= joined
                flows_freely = (
                    now.station_speed_kmh[other] > limits.CRITICAL_SPEED * self._free_speed_kmh[other]
                )
                counts = (
                    self._was_quiet[lag][station] and len(self._was_quiet) > lag + 1 and other <= station + 2
                )
                proven[station] = expected[station] * counts * flows_freely
                accused[station] |= self._was_quiet[lag][station]

    def _note(self, site: int, fault: str, time_s: float) -> None:
        name, kind = self._ids[site]
        steps = max(int(self.unchanged_steps[site]), 1)
        entry = {"detector": name, "fault": fault, "first_s": time_s - (steps - 1) * self._freeway.step_s}
        entry |= {"part": kind, "steps": 0, "last_s": -np.inf}
        found = self._faults.setdefault((site, fault), entry)
        found["steps"] += min(steps, round(min(time_s - found["last_s"], 1e9) / self._freeway.step_s))
        found["last_s"] = time_s
