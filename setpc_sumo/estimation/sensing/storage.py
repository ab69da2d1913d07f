"""How many vehicles each on-ramp can hold, as the loops at its entrance reveal it."""

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.interfaces import Observation
from setpc_sumo.model.box import Array, Mask, zero_nan
from setpc_sumo.model.freeway import Freeway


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
        return self._limited & (self._occupancy > limits.COVERED_OCCUPANCY)

    def update(self, observation: Observation, ramp_count: Array) -> None:
        full = self._is_full(observation, ramp_count)
        self._since_full_s = np.where(full, 0.0, self._since_full_s + self._step_s)
        # A stop at the meter reaches the entrance one gap for each vehicle later, when the count has changed.
        self._recent_count = np.maximum(
            ramp_count, self._follow(self._recent_count, ramp_count, limits.QUEUE_GAP_S * self._stated)
        )
        drained = self._storage - limits.DRAIN_VEH_S * self._step_s * self._lanes
        lowered = np.minimum(drained, self._recent_count / limits.QUEUE_CONTROL_SHARE)
        least = np.maximum(
            (ramp_count - limits.MAX_EXCESS_VEH * self._lanes) / limits.QUEUE_CONTROL_SHARE,
            self._stated / limits.BEYOND_RAMP,
        )
        self._storage = np.where(
            self._since_full_s <= limits.BACKLOG_S,
            np.maximum(np.where(full, lowered, drained), np.minimum(least, self._storage)),
            self._follow(self._storage, self._stated, limits.MEMORY_S),
        )

    def _is_full(self, observation: Observation, ramp_count: Array) -> Mask:
        served = zero_nan(observation.ramp_passed_veh) / (self._lanes * self._step_s)
        self._lane_flow_veh_s = self._follow(self._lane_flow_veh_s, served, limits.MEMORY_S)
        occupancy = zero_nan(observation.ramp_entrance_occupancy)
        self._occupancy = self._follow(self._occupancy, occupancy, limits.SMOOTHING_S)
        fitting = (1 - limits.QUEUE_GAP_S * self._lane_flow_veh_s) / (
            1 - limits.QUEUE_GAP_S * limits.STATED_FLOW_VEH_S
        )
        moving_queue = (
            np.minimum(fitting / limits.NEARLY_FULL, limits.NEARLY_FULL) * self._stated
            - limits.ENTRY_ROOM_VEH * self._lanes
        )
        covered = (self._occupancy > limits.COVERED_OCCUPANCY) & (ramp_count >= moving_queue)
        return (covered | (self._occupancy > limits.STANDING_OCCUPANCY)) & (
            ramp_count >= self._stated / limits.BEYOND_RAMP
        )

    def _follow(self, mean: Array, value: Array, time_s: float | Array) -> Array:
        return mean + self._step_s / np.maximum(time_s, self._step_s) * (value - mean)
