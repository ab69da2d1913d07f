"""What minutes of microscopic traffic prove about each cell, and the best estimate that moves inside that.

Speed tells on which side of its critical count a cell is, and a meter cannot slow the mainline. So the
learner never mistakes its own metering for the road's capacity.
"""

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.estimation.tracking.sustained import Window, WindowMeans
from setpc_sumo.interfaces import Traffic
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Box, Mask
from setpc_sumo.model.ctm import CAPACITY, DROP, JAM, SPEED, THROUGH, WAVE
from setpc_sumo.model.freeway import Freeway


class Learner:
    """Holds the parameter set, the critical count's interval, and the `target` count inside that."""

    def __init__(self, freeway: Freeway) -> None:
        self._freeway, self._means = freeway, WindowMeans(freeway)
        self._every, self._steps = max(round(limits.STEERING_WINDOW_S / 8 / freeway.step_s), 1), 0
        self._gain = min(self._every * freeway.step_s / limits.LEARNING_S, 1.0)
        self.theta, self.theta_set = freeway.theta_best, freeway.theta
        self.target = ctm.critical_count(self.theta)
        # Capacity's bounds carry over, but the speed at capacity is never known better than a flow is.
        lower, upper = (
            side[CAPACITY] / self.theta[SPEED] for side in (freeway.theta.lower, freeway.theta.upper)
        )
        doubt = 2 * limits.FLOW_ERROR * self.target
        self._first_critical_set = Box(
            np.minimum(lower, self.target - doubt), np.maximum(upper, self.target + doubt)
        )
        self.critical_set = self._first_critical_set
        # Until light traffic has been seen, its speed is taken to be a little below the speed's upper bound.
        self._light_speed = np.maximum(
            (1 - limits.PACE_ERROR) * freeway.theta.upper[SPEED], self.theta[SPEED]
        )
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
        self._peak_ramp_demand = np.maximum(self._peak_ramp_demand, long.ramp_demand)
        # A merge discharges well while its ramp is shut. The drop that matters is the one without a meter.
        discharging = long.is_counted & (long.ramp_flow >= limits.CRITICAL_SPEED * self._peak_ramp_demand)
        discharging &= (self._own_speed(long) < limits.CONGESTED_SPEED) & (
            self._own_speed(short) < limits.CONGESTED_SPEED
        )
        first = np.where(np.isnan(self.discharge), long.outflow, self.discharge)
        self.discharge = np.where(discharging, first + self._gain * (long.outflow - first), self.discharge)
        reopened = self._cut_critical_set(short) | self._cut_parameter_set(long, discharging).any(axis=0)
        self._move_target(short, traffic)
        self._fit_model(short, discharging)
        return not reopened.any()

    def _follow_light_speed(self, window: Window) -> None:
        light = window.is_steady & (window.count < (1 - limits.NEAR_CRITICAL) * self.target)
        light &= window.speed > limits.CRITICAL_SPEED * self._light_speed
        self._light_windows = np.minimum(
            self._light_windows + light, limits.PROVING_WINDOW_S / limits.LEARNING_S * 4 / self._gain
        )
        self._light_speed = self._light_speed + light / self._light_windows * (
            window.speed - self._light_speed
        )

    def _own_speed(self, window: Window) -> Array:
        """Return each cell's speed as a share of that in light traffic, or NaN where it is not its own doing.

        It is not while the next cell is congested, or where drivers arrive just as slowly, behind lorries
        say.
        """
        share = np.where(window.count > 1, window.speed / self._light_speed, 1.0)
        congested = share < limits.CONGESTED_SPEED
        arrives_slowly = (
            ~congested & (share < limits.CRITICAL_SPEED) & (np.append(1.0, share[:-1]) < 1.05 * share)
        )
        return np.where(
            np.append(congested[1:], False), np.nan, np.where(arrives_slowly, limits.CRITICAL_SPEED, share)
        )

    def _cut_critical_set(self, window: Window) -> Mask:
        """A count that stood at a healthy speed is below critical, and one that stood in a queue is above."""
        speed = np.where(window.is_steady, self._own_speed(window), np.nan)
        # What is left of a jam is slow at any count, so a queue proves nothing below the proven bound.
        queued = (speed < limits.CONGESTED_SPEED) & (window.count > self.target)
        proven = Box(
            np.where(speed >= limits.HEALTHY_SPEED, (1 - limits.FLOW_ERROR) * window.count, 0.0),
            np.where(queued, window.count, np.inf),
        )
        self.critical_set, reopened = _cut(self.critical_set, proven, self._first_critical_set)
        return reopened

    def _cut_parameter_set(self, window: Window, discharging: Mask) -> Mask:
        freeway, theta, speed = self._freeway, self.theta_set, self._own_speed(window)
        error = limits.FLOW_ERROR + 1 / np.sqrt(window.vehicles) + freeway.errors.loop_bias / 2
        least, most = window.outflow * (1 - error), window.outflow * (1 + error)
        flowing = window.is_steady & (speed > limits.CONGESTED_SPEED)
        at_capacity = (
            flowing
            & (speed < (limits.CRITICAL_SPEED + limits.HEALTHY_SPEED) / 2)
            & self._is_near_target(window)
        )
        leaving = window.exit_flow / np.maximum(window.outflow, 1e-9)
        spread = limits.DEVIATIONS * np.sqrt(
            (np.abs(leaving * (1 - leaving)) + 2 / window.vehicles) / window.vehicles
        )
        spread += 2 * freeway.errors.loop_bias * leaving
        has_exit = window.is_steady & (theta.lower[THROUGH] < 1) & ~freeway.loses_uncounted
        lower, upper = np.zeros_like(theta.lower), np.full_like(theta.upper, np.inf)
        for bound, row, value, where in (
            # A flow that lasted proves only that capacity is at least that, unless it has lost speed.
            (lower, CAPACITY, least, window.is_steady),
            (upper, CAPACITY, most, at_capacity),
            (lower, DROP, np.minimum(least / theta.upper[CAPACITY], 1.0), discharging & window.is_steady),
            (upper, DROP, most / theta.lower[CAPACITY], discharging & window.is_steady),
            (lower, THROUGH, 1 - leaving - spread, has_exit),
            (upper, THROUGH, 1 - leaving + spread, has_exit),
        ):
            bound[row] = np.where(where, value, bound[row])
        self.theta_set, reopened = _cut(theta, Box(lower, upper), freeway.theta)
        self.theta_set.upper[[DROP, THROUGH]] = np.minimum(self.theta_set.upper[[DROP, THROUGH]], 1.0)
        return reopened

    def _is_near_target(self, window: Window) -> Mask:
        return window.is_steady & (np.abs(window.count / self.target - 1) < limits.NEAR_CRITICAL)

    def _move_target(self, window: Window, traffic: Traffic) -> None:
        """Move the target toward the count at which speed has fallen to its critical share.

        It rises only while drivers are held for it, and only as far as the free storage could undo a mistake.
        """
        freeway, speed = self._freeway, self._own_speed(window)
        # Near the critical count, speed falls by about the share by which the count rises.
        wanted = window.count * speed / limits.CRITICAL_SPEED
        # Whatever its speed, a merge is not held below the flow that its queue would discharge.
        wanted = np.fmax(
            wanted,
            np.where(
                speed > limits.CONGESTED_SPEED,
                window.count * self.discharge / np.maximum(window.outflow, 1e-9),
                np.nan,
            ),
        )
        ramps = freeway.ramps
        waiting = traffic.queue(ramps.travel_steps)
        room = (
            np.minimum(traffic.ramp_storage, ramps.max_wait_steps * (window.ramp_demand[ramps.cell] + 1e-9))
            - traffic.ramp_count
        )
        is_held = freeway.cell_inflow(0, ramps.metered * waiting / ramps.lanes) > limits.UNUSED_GREENS
        affordable = (
            self.critical_set.lower
            + freeway.cell_inflow(0, np.where(ramps.metered, room, 0.0)) / limits.STORAGE_FOR_A_MISTAKE
        )
        wanted = np.minimum(wanted, np.maximum(self.target, np.where(is_held, affordable, 0.0)))
        tested = self._is_near_target(window) & (speed > limits.CONGESTED_SPEED)
        self.target = self.critical_set.clip(
            np.where(tested, self.target + self._gain * (wanted - self.target), self.target)
        )

    def _fit_model(self, window: Window, discharging: Mask) -> None:
        """Make the best estimate carry the flows that were seen, with the target as its critical count."""
        theta, gain = self.theta.copy(), self._gain
        flowing = window.is_steady & (self._own_speed(window) > limits.CONGESTED_SPEED)
        at_target = window.outflow * np.sqrt(np.maximum(self.target / np.maximum(window.count, 1.0), 1.0))
        shows_capacity = flowing & (self._is_near_target(window) | (window.outflow > theta[CAPACITY]))
        theta[CAPACITY] += gain * shows_capacity * (at_target - theta[CAPACITY])
        drop = np.where(discharging, self.discharge / theta[CAPACITY], theta[DROP])
        theta[DROP] += 2 * gain * (drop - theta[DROP])
        through = 1 - window.exit_flow / np.maximum(window.outflow, 1e-9)
        theta[THROUGH] += (
            gain * (window.is_steady & ~self._freeway.loses_uncounted) * (through - theta[THROUGH])
        )
        theta = self.theta_set.clip(theta)
        # A slower wave would keep the cell from taking in its own capacity.
        theta[WAVE] = np.maximum(
            self._freeway.theta_best[WAVE], theta[CAPACITY] / np.maximum(theta[JAM] - self.target, 1.0)
        )
        theta[WAVE] = np.minimum(theta[WAVE], self.theta_set.upper[WAVE])
        theta[SPEED] = np.minimum(theta[CAPACITY] / self.target, 1 - self.theta_set.upper[WAVE])
        # The model's one speed follows from capacity and the critical count, so its bounds must hold that.
        self.theta_set.lower[SPEED] = np.minimum(self._freeway.theta.lower[SPEED], theta[SPEED])
        self.theta_set.upper[SPEED] = np.maximum(self._freeway.theta.upper[SPEED], theta[SPEED])
        self.theta = theta


def _cut(bounds: Box, proven: Box, initial: Box) -> tuple[Box, Mask]:
    """Cut `bounds` down to what is proven. Also return the intervals that had to reopen.

    Where the two have nothing in common, the road has changed or the bounds were wrong. That interval keeps
    the new bound that contradicted it, and gets its initial width again on the other side.
    """
    rose, fell = proven.lower > bounds.upper, proven.upper < bounds.lower
    room = np.maximum(initial.width, 2 * limits.FLOW_ERROR * initial.middle)
    lower = np.where(
        fell, np.maximum(proven.upper - room, proven.upper / 2), np.maximum(bounds.lower, proven.lower)
    )
    upper = np.where(rose, proven.lower + room, np.minimum(bounds.upper, proven.upper))
    return Box(lower, upper), rose | fell
