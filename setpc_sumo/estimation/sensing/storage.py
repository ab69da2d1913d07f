"""How many vehicles each on-ramp can hold, as the loops at its entrance reveal it."""

import numpy as np

from setpc_sumo.estimation.thresholds import COVERED_OCCUPANCY, STANDING_OCCUPANCY
from setpc_sumo.interfaces import Observation
from setpc_sumo.model.box import Array, Mask, zero_nan
from setpc_sumo.model.freeway import Freeway

SMOOTHING_S = 15.0
# Each vehicle in a queue keeps this gap, so the faster the queue is served, the fewer vehicles it holds.
QUEUE_GAP_S = 1.4
STATED_FLOW_VEH_S = 600 / 3600  # from each lane, at which a ramp is taken to hold its stated storage
NEARLY_FULL = 0.9
ENTRY_ROOM_VEH = 4.0  # in each lane: an arriving driver needs this much free ramp to slow down in
# Queue control holds about this share of the storage. A full ramp's storage is lowered until that is its
# recent count, and then only slowly: releasing a whole queue at once would break the merge down.
QUEUE_CONTROL_SHARE, DRAIN_VEH_S = 0.9, 120 / 3600
MAX_EXCESS_VEH = 3.0  # in each lane. Lowering stops here, since a meter that is already open can do no more
# The street is taken to hold a queue for this long after the ramp was last full. Then storage recovers.
BACKLOG_S, RECOVERY_S = 90.0, 300.0
# A stated storage this many times what the full ramp holds must include the streets before it.
BEYOND_RAMP = 4.0


class RampStorage:
    """Lowers a ramp's storage to the vehicles on it while its queue covers the entrance.

    Queue control that aimed at the stated storage might never reach it, while vehicles wait unseen in the
    street. Its arrays are replaced and never changed, so that a shallow copy keeps an earlier state.
    """

    def __init__(self, freeway: Freeway) -> None:
        ramps = freeway.ramps
        self._step_s, self._lanes = freeway.step_s, ramps.lanes
        self._limited = np.isfinite(ramps.storage)
        self._stated = np.where(self._limited, ramps.storage, 1.0)
        self._storage = self._stated.copy()
        self._occupancy, self._lane_flow_veh_s, self._recent_count = np.zeros((3, len(ramps.ids)))
        self._since_full_s = np.full(len(ramps.ids), np.inf)

    @property
    def holds(self) -> Array:
        """Each ramp's storage in vehicles. It is infinite where the scenario sets no limit."""
        return np.where(self._limited, self._storage, np.inf)

    @property
    def is_covered(self) -> Mask:
        """Where a queue seems to reach the entrance of a ramp whose storage is limited."""
        return self._limited & (self._occupancy > COVERED_OCCUPANCY)

    def update(self, observation: Observation, ramp_count: Array) -> None:
        full = self._is_full(observation, ramp_count)
        self._since_full_s = np.where(full, 0.0, self._since_full_s + self._step_s)
        # A stop at the meter reaches the entrance one gap for each vehicle later, when the count has changed.
        self._recent_count = np.maximum(
            ramp_count, self._follow(self._recent_count, ramp_count, QUEUE_GAP_S * self._stated)
        )
        drained = self._storage - DRAIN_VEH_S * self._step_s * self._lanes
        lowered = np.minimum(drained, self._recent_count / QUEUE_CONTROL_SHARE)
        least = np.maximum(
            (ramp_count - MAX_EXCESS_VEH * self._lanes) / QUEUE_CONTROL_SHARE, self._stated / BEYOND_RAMP
        )
        self._storage = np.where(
            self._since_full_s <= BACKLOG_S,
            np.maximum(np.where(full, lowered, drained), np.minimum(least, self._storage)),
            self._follow(self._storage, self._stated, RECOVERY_S),
        )

    def _is_full(self, observation: Observation, ramp_count: Array) -> Mask:
        served = zero_nan(observation.ramp_passed_veh) / (self._lanes * self._step_s)
        self._lane_flow_veh_s = self._follow(self._lane_flow_veh_s, served, RECOVERY_S)
        occupancy = zero_nan(observation.ramp_entrance_occupancy)
        self._occupancy = self._follow(self._occupancy, occupancy, SMOOTHING_S)
        fitting = (1 - QUEUE_GAP_S * self._lane_flow_veh_s) / (1 - QUEUE_GAP_S * STATED_FLOW_VEH_S)
        moving_queue = (
            np.minimum(fitting / NEARLY_FULL, NEARLY_FULL) * self._stated - ENTRY_ROOM_VEH * self._lanes
        )
        covered = (self._occupancy > COVERED_OCCUPANCY) & (ramp_count >= moving_queue)
        return (covered | (self._occupancy > STANDING_OCCUPANCY)) & (ramp_count >= self._stated / BEYOND_RAMP)

    def _follow(self, mean: Array, value: Array, time_s: float | Array) -> Array:
        return mean + self._step_s / np.maximum(time_s, self._step_s) * (value - mean)
