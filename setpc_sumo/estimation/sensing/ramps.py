"""The vehicles on each on-ramp, from its lane-area detectors or else from its entrance and passage loops.

Counting in and out drifts when the two loops miscount. Two things pin the count down again: green that nobody
uses shows an empty ramp, and a covered entrance shows a full one.
"""

import math
from copy import copy

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.estimation.sensing.storage import RampStorage
from setpc_sumo.interfaces import Observation
from setpc_sumo.model.box import Array, Mask, zero_nan
from setpc_sumo.model.freeway import Freeway


class RampCounts:
    """Its arrays are replaced and never changed, so that a shallow copy keeps an earlier state."""

    def __init__(self, freeway: Freeway) -> None:
        self._freeway, ramps = freeway, freeway.ramps
        longest_steps = ramps.travel_steps + np.where(np.isinf(ramps.max_wait_steps), 0, ramps.max_wait_steps)
        self.entries = np.zeros(
            (math.ceil((1 + limits.PACE_ERROR) * longest_steps.max()) + 3, len(ramps.ids))
        )
        self.count, self.doubt, self.passed, self._unused = np.zeros((4, len(ramps.ids)))
        self.demand = freeway.demand_best[1:] * (not freeway.is_microscopic)  # the recent arrivals in a step
        self.storage = RampStorage(freeway)
        self._gain = min(2 * freeway.step_s / limits.MEMORY_S, 1.0)
        self._sees_arrivals = ramps.metered
        self._at_start = freeway.demand_best[1:] * ramps.travel_steps * freeway.initial_count.upper.any()
        self._columns = np.arange(len(ramps.ids))
        # In free flow a ramp holds those who entered it within a time between these.
        self._least_steps = ((1 - limits.PACE_ERROR) ** 2 * ramps.travel_steps).astype(int)
        self._most_steps = np.ceil((1 + limits.PACE_ERROR) * ramps.travel_steps).astype(int) + 1

    def meter_flow(self, rate: Array) -> Array:
        """Return who should pass each meter: those who entered a travel time ago, unless it is shut."""
        steps = self._most_steps * self._sees_arrivals  # guessed arrivals prove nothing
        return np.minimum(
            self.entries[steps, self._columns] - self.entries[np.maximum(steps - 1, 0), self._columns],
            3 * rate,
        )

    def update(self, observation: Observation, rate: Array) -> None:
        """Take one step, in which the meters were set to `rate`, in vehicles a step."""
        arrived, passed, measured = (
            observation.ramp_arrived_veh,
            observation.ramp_passed_veh,
            observation.ramp_count_veh,
        )
        sees_arrivals, sees_passage = ~np.isnan(arrived), ~np.isnan(passed)
        self._sees_arrivals = sees_arrivals
        arrived = np.where(sees_arrivals, arrived, self.demand)
        # No entrance loop counts those who are on a ramp from the start.
        unseen, self._at_start = self._at_start * np.isnan(measured), 0 * self._at_start
        arrived, self.doubt = arrived + unseen, self.doubt + unseen / 2
        self.entries = np.concatenate([self.entries[:1], self.entries[:-1] + arrived])
        driving_up = self.entries[self._least_steps, self._columns]
        self.passed = passed
        if not sees_passage.all():
            self.passed = np.where(
                sees_passage, passed, np.clip(self.count + arrived - driving_up, 0.0, rate)
            )
        self.demand = self.demand + self._gain * (arrived - self.demand)
        if np.isnan(measured).any():
            count = np.maximum(self.count + arrived - self.passed, driving_up)
            self._count_by_loops(
                observation, count, self._is_empty(observation, rate), sees_arrivals & sees_passage
            )
        else:
            self.count, self.doubt = measured, 0 * measured
        self.storage = copy(self.storage)
        self.storage.update(observation, self.count)

    def _count_by_loops(self, observation: Observation, count: Array, empty: Mask, is_counted: Mask) -> None:
        freeway, measured = self._freeway, observation.ramp_count_veh
        count = np.where(empty, np.minimum(count, self.entries[self._most_steps, self._columns]), count)
        # A loop that has missed some vehicles shows it here, and the count then creeps up to the storage.
        full = self.storage.is_covered & (count < limits.MOVING_QUEUE_SHARE * self.storage.holds)
        self.count = np.where(np.isnan(measured), count + full * self.demand / 2, measured)
        share = np.where(is_counted, freeway.errors.loop_bias, 0.5)
        doubt = (self.doubt + share * self.passed) * (np.isnan(measured) & ~empty)
        self.doubt = np.minimum(doubt, np.maximum(freeway.ramps.storage - self.count, 0.0))
        # An empty ramp passes its demand, so that shows even while its entrance loops are out.
        shown = empty & np.isnan(observation.ramp_arrived_veh)
        self.demand = self.demand + 3 * self._gain * shown * (self.passed - self.demand)

    def _is_empty(self, observation: Observation, rate: Array) -> Mask:
        freeway, lanes = self._freeway, self._freeway.ramps.lanes
        sure = np.minimum(
            (1 - limits.PACE_ERROR) * rate, limits.SURE_METER_FLOW_VEH_S * freeway.step_s * lanes
        )
        is_free = zero_nan(observation.ramp_passage_occupancy) < 2 * limits.COVERED_OCCUPANCY
        enough = limits.UNUSED_GREENS * lanes
        unused = is_free * zero_nan(sure - observation.ramp_passed_veh)
        self._unused = np.minimum(np.maximum(self._unused + unused, 0.0), enough) * is_free
        return self._unused >= enough
