"""The parameter set in microscopic traffic, the critical count's interval, and the estimates inside them."""

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.estimation.thresholds import CONGESTED_SPEED, CRITICAL_SPEED, FLOW_ERROR
from setpc_sumo.estimation.tracking import evidence
from setpc_sumo.estimation.tracking.sustained import Window, WindowMeans
from setpc_sumo.interfaces import Traffic
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Box, Mask
from setpc_sumo.model.ctm import CAPACITY, DROP, JAM, SPEED, THROUGH, WAVE
from setpc_sumo.model.freeway import Freeway


class Learner:
    """Cuts the sets by each window's evidence. `target` is the count at which a merge is held."""

    def __init__(self, freeway: Freeway) -> None:
        self._freeway, self._means = freeway, WindowMeans(freeway)
        # Successive windows mostly overlap, so looking eight times in each loses nothing.
        self._every, self._steps = max(round(limits.STEERING_WINDOW_S / 8 / freeway.step_s), 1), 0
        self._gain = min(self._every * freeway.step_s / limits.LEARNING_S, 0.5)
        self.theta, self.theta_set = best, first = freeway.theta_best, freeway.theta
        self.target = ctm.critical_count(best)
        # Capacity's bounds carry over, but the speed at capacity is never known better than a flow is.
        self.critical_set = self._first_critical_set = Box(
            np.minimum(first.lower[CAPACITY] / best[SPEED], (1 - 2 * FLOW_ERROR) * self.target),
            np.maximum(first.upper[CAPACITY] / best[SPEED], (1 + 2 * FLOW_ERROR) * self.target),
        )
        # Until light traffic has been seen, its speed is taken to be a little below the speed's upper bound.
        self._light_speed = np.maximum((1 - limits.PACE_ERROR) * first.upper[SPEED], best[SPEED])
        self._light_windows, self._peak_ramp_demand = np.ones(freeway.cells), np.zeros(freeway.cells)
        self.discharge = np.full(freeway.cells, np.nan)  # of a queue; NaN until one has been seen

    def update(self, traffic: Traffic) -> bool:
        """Take one step's traffic. False means that it contradicted an interval, which has reopened."""
        self._means.add(traffic)
        self._steps += 1
        if self._steps % self._every:
            return True
        short, long = map(self._means.window, (limits.STEERING_WINDOW_S, limits.PROVING_WINDOW_S))
        self._follow_light_speed(short)
        speed, long_speed = (evidence.own_speed(window, self._light_speed) for window in (short, long))
        discharging = self._follow_discharge(long, (speed < CONGESTED_SPEED) & (long_speed < CONGESTED_SPEED))

        proven = evidence.critical_bounds(short, speed, self.target)
        self.critical_set, critical_reopened = evidence.cut(
            self.critical_set, proven, self._first_critical_set
        )
        proven = evidence.parameter_bounds(
            self._freeway, long, long_speed, self.target, discharging, self.theta_set
        )
        self.theta_set, reopened = evidence.cut(self.theta_set, proven, self._freeway.theta)
        self.theta_set.upper[[DROP, THROUGH]] = np.minimum(self.theta_set.upper[[DROP, THROUGH]], 1.0)

        self._move_target(short, speed, self._affordable_target(short, traffic))
        self._fit_model(short, speed, discharging)
        return not (reopened or critical_reopened)

    def _follow_light_speed(self, window: Window) -> None:
        light = window.is_steady & (window.count < (1 - limits.NEAR_CRITICAL) * self.target)
        light &= window.speed > CRITICAL_SPEED * self._light_speed
        # A plain mean at first. Every other speed is judged by this one, so it then changes very slowly.
        self._light_windows = np.minimum(self._light_windows + light, 6 / self._gain)
        self._light_speed += light / self._light_windows * (window.speed - self._light_speed)

    def _follow_discharge(self, window: Window, queued: Mask) -> Mask:
        """Return the cells whose queue discharges while their ramps are busy, and follow that flow."""
        self._peak_ramp_demand = np.maximum(self._peak_ramp_demand, window.ramp_demand)
        discharging = (
            window.is_counted & queued & (window.ramp_flow >= limits.BUSY_RAMP * self._peak_ramp_demand)
        )
        before = np.where(np.isnan(self.discharge), window.outflow, self.discharge)
        self.discharge = np.where(
            discharging, before + self._gain * (window.outflow - before), self.discharge
        )
        return discharging

    def _affordable_target(self, window: Window, traffic: Traffic) -> Array:
        """Return how far the target may rise: while drivers wait, as far as storage could undo it."""
        freeway, ramps = self._freeway, self._freeway.ramps
        waiting = freeway.cell_inflow(0, ramps.metered * traffic.queue(ramps.travel_steps) / ramps.lanes)
        storage = np.minimum(
            traffic.ramp_storage, ramps.max_wait_steps * (window.ramp_demand[ramps.cell] + 1e-9)
        )
        room = freeway.cell_inflow(0, np.where(ramps.metered, storage - traffic.ramp_count, 0.0))
        affordable = self.critical_set.lower + room / limits.STORAGE_FOR_A_MISTAKE
        return np.maximum(self.target, np.where(waiting > limits.UNUSED_GREENS, affordable, 0.0))

    def _move_target(self, window: Window, speed: Array, affordable: Array) -> None:
        """Move the target toward the count at which speed has fallen to its critical share."""
        # Near the critical count, speed falls by about the share by which the count rises. But whatever its
        # speed, a merge is not held below the flow that its queue would discharge.
        factor = np.fmax(speed / CRITICAL_SPEED, self.discharge / np.maximum(window.outflow, 1e-9))
        wanted = np.minimum(factor * window.count, affordable)
        tested = evidence.is_near(window, self.target) & (speed > CONGESTED_SPEED)
        tested |= window.is_steady & (window.count > self.target) & (speed > CRITICAL_SPEED)
        moved = np.where(tested, self.target + self._gain * (wanted - self.target), self.target)
        self.target = self.critical_set.clip(moved)

    def _fit_model(self, window: Window, speed: Array, discharging: Mask) -> None:
        """Make the best estimate carry the flows that were seen, with the target as its critical count."""
        freeway, theta, bounds, gain = self._freeway, self.theta.copy(), self.theta_set, self._gain
        # Just below its critical count, a cell's flow grows by about half the share by which its count does.
        at_target = window.outflow * np.sqrt(np.maximum(self.target / np.maximum(window.count, 1.0), 1.0))
        is_full = evidence.is_near(window, self.target) | (
            window.is_steady & (window.outflow > theta[CAPACITY])
        )
        theta[CAPACITY] += gain * (is_full & (speed > CONGESTED_SPEED)) * (at_target - theta[CAPACITY])
        drop = theta[DROP] + 2 * gain * (self.discharge / theta[CAPACITY] - theta[DROP])
        is_chance = drop > 1 - FLOW_ERROR / 2
        theta[DROP] = np.where(discharging, np.where(is_chance, 1.0, drop), theta[DROP])
        through = 1 - window.exit_flow / np.maximum(window.outflow, 1e-9)
        theta[THROUGH] += gain * (window.is_steady & ~freeway.loses_uncounted) * (through - theta[THROUGH])
        # A slower wave would keep the cell from taking in its own capacity.
        theta[WAVE] = np.maximum(
            freeway.theta_best[WAVE], theta[CAPACITY] / np.maximum(theta[JAM] - self.target, 1)
        )
        self.theta = theta = bounds.clip(theta)
        # The model's one speed follows from capacity and the critical count, so its bounds must hold that.
        theta[SPEED] = np.minimum(theta[CAPACITY] / self.target, 1 - bounds.upper[WAVE])
        bounds.lower[SPEED] = np.minimum(freeway.theta.lower[SPEED], theta[SPEED])
        bounds.upper[SPEED] = np.maximum(freeway.theta.upper[SPEED], theta[SPEED])
