"""The parameter set in traffic that is not a CTM, and the best estimate that moves inside it."""

from dataclasses import replace

import numpy as np

from setpc_sumo.estimation.tracking import evidence
from setpc_sumo.estimation.tracking.evidence import Kinds
from setpc_sumo.estimation.tracking.sustained import WINDOWS_S, Traffic, WindowMeans, Windows
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Box, Mask
from setpc_sumo.model.ctm import CAPACITY, DROP, JAM, SPEED, THROUGH, WAVE
from setpc_sumo.model.freeway import Freeway

UPDATE_S = 15.0
# How long each best estimate takes to follow the traffic.
CAPACITY_S, CRITICAL_S, DISCHARGE_S, THROUGH_S = 240.0, 240.0, 300.0, 300.0
# Flow peaks while speed lies between these shares of its value in light traffic.
SLOWEST_SHARE, FASTEST_SHARE = 0.73, 0.80
# Counts between these shares of the critical count say something about it. Fewer vehicles never test it, and
# more are a queue that no meter prevented.
BUSY_SHARE, OVERLOADED_SHARE = 0.88, 1.25
LIGHT_SHARES = 0.1, 0.8
# The first guess of the speed in light traffic is this share of its upper bound, and weighs as many vehicles.
FIRST_SPEED_SHARE, FIRST_SPEED_WEIGHT = 0.92, 10.0
SPEED_MEMORY_VEH = 1500.0
# A road that is busy from the start never shows that speed. If it was guessed too high, a merge would look
# full and be held ever lower. So the fastest traffic yet counts as free, unless it is as slow as a queue.
FASTEST_SEEN_SHARE, LOWEST_GUESS_SHARE = 0.86, 0.85
# A cell that slows nobody can hold this much more, and its critical count gets there in this time.
PASSING_HEADROOM, PASSING_S = 1.15, 45.0
MIN_DROP = 0.04  # a smaller one cannot be told from chance


class LearntParameters:
    """Narrows the box with each window's evidence, and keeps a best estimate inside it."""

    def __init__(self, freeway: Freeway) -> None:
        self._freeway = freeway
        self._means = WindowMeans(freeway.step_s, freeway.cells)
        self._every, self._steps = max(round(UPDATE_S / freeway.step_s), 1), 0
        self._period_s = self._every * freeway.step_s
        self.theta, self.best = freeway.theta, freeway.theta_best
        self._light_speed = np.maximum(FIRST_SPEED_SHARE * self.theta.upper[SPEED], self.best[SPEED])
        self._speed_weight = np.full(freeway.cells, FIRST_SPEED_WEIGHT)
        self._peak_ramp_demand, self._fastest_seen = np.zeros((2, freeway.cells))
        self.discharge = np.full(freeway.cells, np.nan)  # of a queue; NaN until one has been seen
        self._since_reopened_s = np.full(freeway.cells, np.inf)
        upper = ctm.parameters(
            freeway.cells, speed=1 - self.theta.upper[WAVE], wave=1, jam=np.inf, capacity=np.inf
        )
        self._possible = Box(self.theta.lower / 10, upper)

    def update(self, step: Traffic) -> bool:
        """Take one step's traffic. False means that it contradicted the box, which has reopened."""
        self._means.add(step)
        self._steps += 1
        if self._steps % self._every:
            return True
        windows = self._means.windows()
        load = windows.count / ctm.critical_count(self.best)
        free_speed = self._follow_free_speed(windows, load[0])
        self._peak_ramp_demand = np.maximum(self._peak_ramp_demand, windows.ramp_demand[1])
        kinds = evidence.classify(windows, free_speed, self._peak_ramp_demand)
        reopened = self._narrow(windows, kinds, load >= BUSY_SHARE)
        critical = self._critical_count(windows, kinds, load[0], windows.speed[0] / free_speed)
        self.best = self._best_estimate(windows, kinds, critical)
        return not reopened.any()

    def _narrow(self, windows: Windows, kinds: Kinds, busy: Mask) -> Mask:
        """Cut the box down to what the windows prove, and return the intervals that reopened."""
        freeway = self._freeway
        self._since_reopened_s += self._period_s
        # A window that began before the bounds reopened holds traffic of the road as it was.
        current = np.array(WINDOWS_S)[:, None] <= self._since_reopened_s
        windows = replace(windows, steady=windows.steady & current)
        kinds = Kinds(**{name: shown & current for name, shown in vars(kinds).items()})
        proven = evidence.proven_bounds(windows, kinds, self.theta, busy, freeway.errors.loop_bias)
        self.theta, reopened = evidence.narrow(self.theta, proven, freeway.theta, self._possible)
        self._since_reopened_s[reopened[CAPACITY]] = 0.0
        return reopened

    def _follow_free_speed(self, windows: Windows, load: Array) -> Array:
        """Return each cell's speed in light traffic, against which every other speed is judged."""
        light = windows.steady[0] & (LIGHT_SHARES[0] < load) & (load < LIGHT_SHARES[1])
        vehicles = light * (windows.blocked[0] == 0) * windows.outflow[0] * self._every
        self._speed_weight = np.minimum(self._speed_weight + vehicles, SPEED_MEMORY_VEH)
        self._light_speed += vehicles / self._speed_weight * (windows.speed[0] - self._light_speed)
        self._fastest_seen = np.maximum(self._fastest_seen, windows.steady[0] * windows.speed[0])
        seen = self._fastest_seen / FASTEST_SEEN_SHARE
        return np.clip(seen, LOWEST_GUESS_SHARE * self._light_speed, self._light_speed)

    def _critical_count(self, windows: Windows, kinds: Kinds, load: Array, speed_share: Array) -> Array:
        """Move the critical count toward where speed has fallen to its share: a faster cell can hold more.

        This is what explores. A meter that keeps a merge too light raises its own target until it is not.
        """
        near_critical = kinds.unblocked[0] & (load >= BUSY_SHARE) & (load <= OVERLOADED_SHARE)
        excess = speed_share / np.clip(speed_share, SLOWEST_SHARE, FASTEST_SHARE) - 1
        # Whatever its speed, a merge is not held below the flow that its queue would discharge.
        shortfall = self.discharge / np.maximum(windows.outflow[0], 1e-9) - 1
        excess = np.where((shortfall > 0) & kinds.flowing[0], np.maximum(excess, shortfall), excess)
        headroom = np.log(np.maximum(PASSING_HEADROOM * load, 1))
        growth = near_critical * np.where(kinds.passing[0], headroom / PASSING_S, excess / CRITICAL_S)
        return ctm.critical_count(self.best) * np.exp(self._period_s * growth)

    def _best_estimate(self, windows: Windows, kinds: Kinds, critical: Array) -> Array:
        """Move capacity, drop and through ratio toward the traffic, and fit the speeds to `critical`."""
        box, best, flow = self.theta, self.best.copy(), windows.outflow[0]
        tested = kinds.at_capacity[0] | (windows.steady[0] & (flow > best[CAPACITY]))
        best[CAPACITY] += self._period_s / CAPACITY_S * tested * (flow - best[CAPACITY])
        discharged = windows.outflow[1]
        followed = self.discharge + self._period_s / DISCHARGE_S * (discharged - self.discharge)
        followed = np.where(np.isnan(followed), discharged, followed)
        self.discharge = np.where(kinds.discharging[1], followed, self.discharge)
        surely_carried = np.fmax(evidence.carried_with_ease(windows, kinds), self.discharge)
        best[CAPACITY] = np.maximum(best[CAPACITY], surely_carried)
        best[CAPACITY] = box.clip(best)[CAPACITY]
        drop = self.discharge / best[CAPACITY]
        best[DROP] = np.where(np.isnan(drop), best[DROP], np.where(drop > 1 - MIN_DROP, 1.0, drop))
        best[SPEED] = best[CAPACITY] / critical

        through = 1 - windows.exit_flow[0] / np.maximum(flow, 1e-9)
        best[THROUGH] += self._period_s / THROUGH_S * windows.steady[0] * (through - best[THROUGH])
        # A slower wave would keep the cell from taking in its own capacity.
        room = np.maximum(best[JAM] - critical, 1.0)
        best[WAVE] = np.maximum(self._freeway.theta_best[WAVE], best[CAPACITY] / room)
        return box.clip(best)
