"""What minutes of steady traffic prove about a cell: set membership over windows.

Speed tells on which side of its critical count a cell is. A meter can limit the flow, but it cannot slow the
mainline, so only traffic that has lost speed bounds anything from above.
"""

import numpy as np

from setpc_sumo.estimation.thresholds import (
    CONGESTED_SPEED,
    DEVIATIONS,
    FLOW_ERROR,
    HEALTHY_SPEED,
    NEAR_CRITICAL,
)
from setpc_sumo.estimation.tracking.sustained import Window
from setpc_sumo.model.box import Array, Box, Mask
from setpc_sumo.model.ctm import CAPACITY, DROP, THROUGH
from setpc_sumo.model.freeway import Freeway


def is_near(window: Window, target: Array) -> Mask:
    return window.is_steady & (np.abs(window.count / target - 1) < NEAR_CRITICAL)


def critical_bounds(window: Window, speed: Array, target: Array) -> Box:
    """A count that stood at a healthy speed is below critical, and one that stood in a queue is above."""
    healthy = window.is_steady & (speed >= HEALTHY_SPEED)
    # What is left of a jam is slow at any count, so a queue proves nothing below the target.
    queued = window.is_steady & (speed < CONGESTED_SPEED) & (window.count > target)
    return Box(healthy * (1 - FLOW_ERROR) * window.count, np.where(queued, window.count, np.inf))


def parameter_bounds(
    freeway: Freeway, window: Window, at_capacity: Mask, discharging: Mask, theta: Box
) -> Box:
    """Return what a window proves about capacity, its drop and the through ratio, given the set `theta`."""
    vehicles, bias, steady = window.vehicles, freeway.errors.loop_bias, window.is_steady
    error = FLOW_ERROR + 1 / np.sqrt(vehicles) + bias / 2
    least, most = window.outflow * (1 - error), window.outflow * (1 + error)
    leaving = window.exit_flow / np.maximum(window.outflow, 1e-9)
    chance = DEVIATIONS * np.sqrt((np.abs(leaving * (1 - leaving)) + 2 / vehicles) / vehicles)
    has_exit = steady & (theta.lower[THROUGH] < 1) & ~freeway.loses_uncounted
    lower, upper = np.zeros_like(theta.lower), np.full_like(theta.upper, np.inf)
    for bound, row, value, where in (
        # A merge survives for minutes a flow that would break it down within the hour.
        (lower, CAPACITY, least - FLOW_ERROR * window.outflow, steady),
        (upper, CAPACITY, most, at_capacity),
        (lower, DROP, np.minimum(least / theta.upper[CAPACITY], 1.0), discharging & steady),
        (upper, DROP, most / theta.lower[CAPACITY], discharging & steady),
        (lower, THROUGH, 1 - leaving - chance - 2 * bias * leaving, has_exit),
        (upper, THROUGH, 1 - leaving + chance + 2 * bias * leaving, has_exit),
    ):
        bound[row] = np.where(where, value, bound[row])
    return Box(lower, upper)


def cut(bounds: Box, proven: Box, initial: Box) -> tuple[Box, bool]:
    """Cut `bounds` down to what is proven. Also return whether an interval had to reopen.

    Where the two have nothing in common, the road has changed or the bounds were wrong. That interval keeps
    the new bound that contradicted it, and gets its initial width again on the other side.
    """
    rose, fell = proven.lower > bounds.upper, proven.upper < bounds.lower
    room, common = np.maximum(initial.width, 2 * FLOW_ERROR * initial.middle), bounds.intersect(proven)
    lower = np.where(fell, np.maximum(proven.upper - room, proven.upper / 2), common.lower)
    return Box(lower, np.where(rose, proven.lower + room, common.upper)), bool((rose | fell).any())
