"""Ramp queues, and a forecast of demand with bounds, from the arrivals measured so far."""

import math

import numpy as np

from setpc_sumo.estimation.sensing.storage import RampStorage
from setpc_sumo.interfaces import Observation
from setpc_sumo.model.box import TOLERANCE, Array, Box, zero_nan
from setpc_sumo.model.freeway import Freeway

BOUND_DEVIATIONS = 3.0
# Single vehicles arrive in bunches, so the first guess of demand counts as this long a measurement.
FIRST_GUESS_S = 60.0


class DemandForecast:
    """Follows the arrivals at the entrance and then each ramp (equation 13c).

    A `window_s` of None keeps the initial bounds, as the paper does.
    """

    def __init__(self, freeway: Freeway, window_s: float | None) -> None:
        self._freeway = freeway
        self._gain = None if window_s is None else min(freeway.step_s / window_s, 1.0)
        self._steps = -1
        self._guess_steps = freeway.is_microscopic * FIRST_GUESS_S / freeway.step_s
        self._variance = np.zeros_like(freeway.demand_best)
        self._outside = np.zeros(len(freeway.demand_best), dtype=bool)
        self.level = freeway.demand_best.copy()
        self.bounds = freeway.demand
        # Row k holds the vehicles that reach each meter k steps from now, having entered the ramp already.
        travel = freeway.ramps.travel_steps
        lead = np.arange(math.ceil(travel.max()) + 1)[:, None]
        self._arrival_share = np.maximum(1 - np.abs(lead - (travel - 1)), 0.0)
        self._known_share = np.clip(travel - lead, 0.0, 1.0)
        self._approaching = np.zeros(self._known_share.shape)
        self.ramp_count = np.zeros(len(travel))
        self._storage = RampStorage(freeway)
        self.storage = freeway.ramps.storage  # lower than stated where a ramp has been seen to fill sooner

    @property
    def queue(self) -> Array:
        """Vehicles that could pass each meter now: those on the ramp, less those still driving up."""
        return np.maximum(self.ramp_count - self._approaching.sum(axis=0), 0.0)

    def update(self, observation: Observation, entrance_guess: float, entrance_flow: float) -> bool:
        """Take one step's arrivals. False means that demand has just left its initial bounds."""
        self._steps += 1
        arrived = np.append(entrance_flow, observation.ramp_arrived_veh)
        arrived = np.where(np.isnan(arrived), np.append(entrance_guess, self.level[1:]), arrived)
        carried = np.maximum(self.ramp_count + arrived[1:] - zero_nan(observation.ramp_passed_veh), 0.0)
        self.ramp_count = np.where(np.isnan(observation.ramp_count_veh), carried, observation.ramp_count_veh)
        self.storage = self._storage.update(observation, self.ramp_count)
        self._approaching[:-1] = self._approaching[1:]
        self._approaching += self._arrival_share * arrived[1:]
        if self._gain is None or self._steps == 0:
            return True

        # A plain mean, until the window has filled.
        gain = max(self._gain, 1 / (self._steps + self._guess_steps))
        surprise = arrived - self.level
        self.level = self.level + gain * surprise
        self._variance += gain * ((1 - gain) * surprise**2 - self._variance)
        spread = BOUND_DEVIATIONS * np.sqrt(self._variance * gain / (2 - gain))
        measured = Box(np.maximum(self.level - spread, 0.0), self.level + spread)
        common = measured.intersect(self._freeway.demand)
        self.bounds = Box(np.minimum(common.lower, self.level), np.maximum(common.upper, self.level))
        outside = (common.lower > common.upper + TOLERANCE) & (gain == self._gain)
        just_left, self._outside = outside & ~self._outside, outside
        return not just_left.any()

    def forecast(self, steps: int, caution: float) -> Box:
        """Arrivals at the entrance and at each meter over the next steps, shape (steps, sources)."""
        bounds = self.bounds.shrink(self.level, caution)
        known = min(len(self._approaching), steps)

        def over_time(level: Array) -> Array:
            arrivals = np.tile(level, (steps, 1))
            arrivals[:known, 1:] = (self._approaching + (1 - self._known_share) * level[1:])[:known]
            return arrivals

        return Box(over_time(bounds.lower), over_time(bounds.upper))
