"""The evidence against a detector whose reading does not change: the vehicles that it should have seen."""

from collections import deque
from typing import NamedTuple

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.estimation.sensing.ramps import RampCounts
from setpc_sumo.interfaces import Observation
from setpc_sumo.model.box import Array, Mask, zero_nan
from setpc_sumo.model.ctm import SPEED
from setpc_sumo.model.freeway import Freeway


class Missed(NamedTuple):
    """One step's vehicles for each site."""

    likely: Array
    proven: Array
    is_accused: Mask  # the proof against the site goes on adding up


class MissedVehicles:
    """Asks each site's neighbours. `sites` gives the place of each kind of site in the arrays."""

    def __init__(self, freeway: Freeway, sites: dict[str, slice]) -> None:
        self._freeway, self._sites, stations, speed = (
            freeway,
            sites,
            freeway.stations,
            freeway.theta_best[SPEED],
        )
        self._travel_steps = np.interp(stations.position_m, freeway.borders_m, np.r_[0, np.cumsum(1 / speed)])
        self._free_speed_kmh = (speed * freeway.length_m * 3.6 / freeway.step_s)[stations.cell]
        self._passed: deque[Array] = deque(maxlen=round(limits.MEMORY_S / freeway.step_s) + 1)
        self._was_quiet: deque[Mask] = deque(maxlen=self._passed.maxlen)  # both with the newest step first
        self._on_ramp = np.zeros(len(freeway.ramps.ids))  # who came before its detectors went quiet

    def __call__(
        self, now: Observation, quiet: Mask, proven_so_far: Array, ramps: RampCounts, rate: Array
    ) -> Missed:
        missed, sites = Missed(np.zeros(len(quiet)), np.zeros(len(quiet)), quiet.copy()), self._sites
        self._passed.appendleft(zero_nan(now.station_passed_veh))
        self._was_quiet.appendleft(quiet)
        for station in np.flatnonzero((quiet | (proven_so_far > 0))[sites["station"]]):
            self._at_station(int(station), now, missed)
        if quiet[sites["cell"]].any():
            np.fmax.at(missed.proven[sites["cell"]], self._freeway.stations.cell, now.station_passed_veh)
            missed.likely[sites["cell"]] = missed.proven[sites["cell"]]
        self._on_ramps(now, quiet, ramps, rate, missed)
        return missed

    def _at_station(self, station: int, now: Observation, missed: Missed) -> None:
        """Take the lesser flow of the nearest station on each side whose reading changes."""
        passed, travel = now.station_passed_veh, self._travel_steps
        live = np.flatnonzero(~np.isnan(passed) & ~self._was_quiet[0][: len(passed)])
        before, after = live[live < station][-1:], live[live > station][:1]
        if len(before):
            lag = round(travel[station] - travel[before[0]])
            due = self._passed[lag][before[0]] if lag < len(self._passed) else 0.0
            missed.likely[station] = missed.proven[station] = min([due, *passed[after]])
        elif station + 1 < len(passed):
            # With no station upstream, the proof is what passes the next one a travel time later. That holds
            # only in free flow, and not for those who joined on the way.
            other, merge_m = after[0] if len(after) else station + 1, self._freeway.ramps.merge_position_m
            start_m, end_m = self._freeway.stations.position_m[[station, other]]
            joined = np.nansum(now.ramp_passed_veh[(start_m <= merge_m) & (merge_m < end_m)])
            due = passed[after].sum() - joined
            missed.likely[station] = due * len(after)
            lag = round(travel[other] - travel[station])
            if lag + 1 < len(self._was_quiet) and self._was_quiet[lag][station]:
                is_free = now.station_speed_kmh[other] > limits.FREE_SPEED * self._free_speed_kmh[other]
                # A silence that spreads from upstream is the last of the traffic going by.
                is_first = np.count_nonzero(~np.isnan(passed[:other])) <= 2
                is_first &= self._quiet_steps(0) <= self._quiet_steps(station) + 2 or not self._quiet_steps(
                    station
                )
                missed.proven[station] = due if is_free and is_first else min(due, 0.0)
                missed.is_accused[station] = True

    def _quiet_steps(self, station: int) -> int:
        return next(
            (age for age, quiet in enumerate(self._was_quiet) if not quiet[station]), len(self._was_quiet)
        )

    def _on_ramps(
        self, now: Observation, quiet: Mask, ramps: RampCounts, rate: Array, missed: Missed
    ) -> None:
        """Whoever passes a meter has entered its ramp, and whoever enters goes on to pass the meter."""
        queues, meters, weight = self._sites["ramp"], self._sites["passage"], limits.RAMP_VEHICLE_WEIGHT
        served, by_loops = zero_nan(now.ramp_passed_veh), np.isnan(now.ramp_count_veh)
        waiting = np.where(quiet[queues], self._on_ramp, ramps.count + 1) * by_loops
        self._on_ramp = np.maximum(waiting - served, 0.0)
        # A lane-area detector alone often finds a short ramp empty, although it passes vehicles.
        sees_all = ~np.isnan(now.ramp_entered_veh) | (self._freeway.ramps.travel_steps >= 3)
        missed.proven[queues] = weight * np.maximum(served - waiting, 0.0) * sees_all
        missed.likely[queues] = np.where(by_loops, np.sqrt(weight) * ramps.demand, missed.proven[queues])
        missed.likely[meters] = missed.proven[meters] = weight * ramps.meter_flow(rate)
