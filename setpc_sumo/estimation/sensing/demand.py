"""The demand set: bounds on the arrivals at the entrance and at each ramp, from those measured so far."""

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.interfaces import Traffic
from setpc_sumo.model.box import TOLERANCE, Box
from setpc_sumo.model.freeway import Freeway


class DemandForecast:
    """Follows the arrivals at the entrance and then each ramp, in vehicles a step (equation 13c).

    A `window_s` of None keeps the initial bounds, as the paper does.
    """

    def __init__(self, freeway: Freeway, window_s: float | None) -> None:
        self._freeway = freeway
        self._gain = None if window_s is None else min(freeway.step_s / window_s, 1.0)
        self._steps = -1
        # Single vehicles arrive in bunches, so the first guess weighs as much as a short measurement.
        self._guess_steps = freeway.is_microscopic * limits.STEERING_WINDOW_S / 2 / freeway.step_s
        self._variance = np.zeros_like(freeway.demand_best)
        self._outside = np.zeros(len(freeway.demand_best), dtype=bool)
        self.level = freeway.demand_best.copy()
        self.bounds = freeway.demand

    def update(self, traffic: Traffic) -> bool:
        """Take one step's arrivals. False means that demand has just left its initial bounds."""
        self._steps += 1
        if self._gain is None or self._steps == 0:
            return True
        # A plain mean, until the window has filled.
        gain = max(self._gain, 1 / (self._steps + self._guess_steps))
        surprise = np.append(traffic.entrance_flow, traffic.ramp_arrived) - self.level
        self.level = self.level + gain * surprise
        self._variance += gain * ((1 - gain) * surprise**2 - self._variance)
        spread = limits.DEVIATIONS * np.sqrt(self._variance * gain / (2 - gain))
        measured = Box(np.maximum(self.level - spread, 0.0), self.level + spread)
        common = measured.intersect(self._freeway.demand)
        self.bounds = Box(np.minimum(common.lower, self.level), np.maximum(common.upper, self.level))
        outside = (common.lower > common.upper + TOLERANCE) & (gain == self._gain)
        just_left, self._outside = outside & ~self._outside, outside
        return not just_left.any()
