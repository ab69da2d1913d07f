"""The parameter set in microscopic traffic, the critical count's interval, and the estimates inside them."""

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.estimation.thresholds import CONGESTED_SPEED, FLOW_ERROR
from setpc_sumo.estimation.tracking import evidence
from setpc_sumo.estimation.tracking.speeds import CellSpeeds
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
        self._speeds, self._peak_ramp_demand = CellSpeeds(freeway, self._gain), np.zeros(freeway.cells)
        self._has_guessed_speed = best[DROP] < 1  # any other cell is not held at its target
        self.discharge = np.full(freeway.cells, np.nan)  # of a queue; NaN until one has been seen

    def update(self, traffic: Traffic) -> bool:
        """Take one step's traffic. False means that it contradicted an interval, which has reopened."""
        self._means.add(traffic)
        self._steps += 1
        if self._steps % self._every:
            return True
        short, long = map(self._means.window, (limits.STEERING_WINDOW_S, limits.PROVING_WINDOW_S))
        self._speeds.update(short, long, self.target)
        speed, long_speed = map(self._speeds.own_share, (short, long))
        discharging = self._follow_discharge(long, (speed < CONGESTED_SPEED) & (long_speed < CONGESTED_SPEED))

        proven = evidence.critical_bounds(short, speed, self.target)
        self.critical_set, critical_reopened = evidence.cut(
            self.critical_set, proven, self._first_critical_set
        )
        at_capacity = evidence.is_near(long, self.target) & self._speeds.is_critical(long_speed)
        proven = evidence.parameter_bounds(self._freeway, long, at_capacity, discharging, self.theta_set)
        self.theta_set, reopened = evidence.cut(self.theta_set, proven, self._freeway.theta)
        self.theta_set.upper[[DROP, THROUGH]] = np.minimum(self.theta_set.upper[[DROP, THROUGH]], 1.0)

        risk = self._affordable_risk(short, traffic)
        self._replace_guessed_speed(risk)
        self._move_target(short, speed, risk)
        self._fit_model(short, speed, discharging, can_try=risk > self.critical_set.width)
        return not (reopened or critical_reopened)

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

    def _affordable_risk(self, window: Window, traffic: Traffic) -> Array:
        """Return by how much a target may be too high: while drivers wait, by what storage could undo."""
        freeway, ramps = self._freeway, self._freeway.ramps
        queue = traffic.queue(ramps.travel_steps)
        # A ramp of a few car lengths shows little of its queue, but more are waiting than driving up it.
        holds = queue > np.minimum(limits.UNUSED_GREENS * ramps.lanes, traffic.ramp_count - queue)
        storage = np.minimum(
            traffic.ramp_storage, ramps.max_wait_steps * (window.ramp_demand[ramps.cell] + 1e-9)
        )
        room = freeway.cell_inflow(0, np.where(ramps.metered, storage - traffic.ramp_count, 0.0))
        is_held = freeway.cell_inflow(0, (ramps.metered & holds).astype(float)) > 0
        return np.where(is_held, np.maximum(room, 0.0) / limits.STORAGE_FOR_A_MISTAKE, 0.0)

    def _replace_guessed_speed(self, risk: Array) -> None:
        """When a meter first holds a queue, let the target carry its capacity at the speed that was seen.

        The first target rests on a guess of speed. Much of a short cell is merge, where traffic is slower.
        """
        now = self._has_guessed_speed & (risk > 0) & self._speeds.is_measured
        carrying = self._freeway.theta_best[CAPACITY] / (self._speeds.critical * self._speeds.light)
        self.target = np.where(now, np.clip(carrying, self.target, self.target + risk), self.target)
        self._has_guessed_speed &= ~now

    def _move_target(self, window: Window, speed: Array, risk: Array) -> None:
        """Move the target toward the count at which speed has fallen to its critical share."""
        # Near the critical count, speed falls by about the share by which the count rises. But whatever its
        # speed, a merge is not held below the flow that its queue would discharge.
        factor = np.fmax(speed / self._speeds.critical, self.discharge / np.maximum(window.outflow, 1e-9))
        wanted = np.minimum(factor * window.count, np.maximum(self.target, self.critical_set.lower + risk))
        tested = evidence.is_near(window, self.target) & (speed > CONGESTED_SPEED)
        tested |= window.is_steady & (window.count > self.target) & (speed > self._speeds.critical)
        moved = np.where(tested, self.target + self._gain * (wanted - self.target), self.target)
        self.target = self.critical_set.clip(moved)

    def _fit_model(self, window: Window, speed: Array, discharging: Mask, can_try: Mask) -> None:
        """Make the best estimate carry the flows that were seen, with the target as its critical count."""
        freeway, theta, bounds, gain = self._freeway, self.theta.copy(), self.theta_set, self._gain
        # Just below its critical count, a cell's flow grows by about half the share by which its count does.
        at_target = window.outflow * np.sqrt(np.maximum(self.target / np.maximum(window.count, 1.0), 1.0))
        is_full = evidence.is_near(window, self.target) | (
            window.is_steady & (window.outflow > theta[CAPACITY])
        )
        theta[CAPACITY] += gain * (is_full & (speed > CONGESTED_SPEED)) * (at_target - theta[CAPACITY])
        drop = self.discharge / theta[CAPACITY]
        theta[DROP] = np.where(discharging, np.where(drop > 1 - FLOW_ERROR / 2, 1.0, drop), theta[DROP])
        # A drop comes from stop-and-go. A merge that stays calm under load gives no reason to expect one,
        # and only an open ramp can show what it carries. If it then breaks down, its drop gets measured.
        theta[DROP, self._speeds.is_calm & can_try & np.isnan(self.discharge)] = 1.0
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
