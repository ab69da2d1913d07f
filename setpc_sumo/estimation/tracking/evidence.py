"""What minutes of steady traffic prove about a cell's parameters: set membership over windows.

The paper bounds the model's error in each step. Here the bound is on the error summed over a window, as a
share of the vehicles that passed. Each kind of traffic then gives a bound that is linear in one parameter.
"""

from dataclasses import dataclass

import numpy as np

from setpc_sumo.estimation.tracking.sustained import Windows
from setpc_sumo.model.box import Array, Box, Mask
from setpc_sumo.model.ctm import CAPACITY, DROP, SPEED, THROUGH

# The bound on a window's error is MODEL_ERROR + CHANCE_ERROR / sqrt(vehicles), as a share of its flow.
MODEL_ERROR, CHANCE_ERROR = 0.07, 0.8
# A merge survives for minutes a flow that would break it down within the hour, so a flow proves this much
# less of its capacity.
BURST_ERROR = 0.06
# The kinds of traffic, by their speed as a share of the cell's speed in light traffic.
FREE_SPEED_SHARE, DENSE_SPEED_SHARE, QUEUE_SPEED_SHARE = 0.83, 0.66, 0.58
# Traffic that is slow from end to end of a cell arrived that way, behind lorries for instance. It is not the
# cell that limits it, unless it is as slow as a queue.
KEPT_SPEED_SHARE, SLOWEST_PASSING_SHARE = 0.85, 0.5
# A jam or a slow platoon that only passes through a cell looks like a bottleneck for a moment, so the
# shortest window proves nothing about what limits the flow.
LONG_WINDOWS = slice(1, None)
# A merge discharges well while its ramp is shut or quiet. The drop that matters is the one under this share
# of the ramp's demand, which is what drivers would get without a meter.
LOADED_SHARE = 0.7
EXIT_DEVIATIONS = 3.5  # of the number of vehicles that take an exit by chance


@dataclass(frozen=True)
class Kinds:
    """Which windows (rows) of which cells (columns) show each kind of steady traffic."""

    unblocked: Mask  # the next cell takes all that comes
    flowing: Mask  # not broken down
    passing: Mask  # flowing, and not slowed on its way through the cell
    at_capacity: Mask  # flowing, but slowed by its own density
    discharging: Mask  # a queue with a free road beyond it, while its ramps are under load


def classify(windows: Windows, free_speed: Array, peak_ramp_demand: Array) -> Kinds:
    share = windows.speed / free_speed
    unblocked = windows.steady & (windows.blocked < 0.02)
    passing = unblocked & (windows.kept_speed >= KEPT_SPEED_SHARE) & (share >= SLOWEST_PASSING_SHARE)
    flowing = passing | (windows.steady & (share >= DENSE_SPEED_SHARE))
    queued = np.zeros_like(flowing)
    queued[LONG_WINDOWS] = share[LONG_WINDOWS] < QUEUE_SPEED_SHARE
    return Kinds(
        unblocked=unblocked,
        flowing=flowing,
        passing=passing,
        at_capacity=flowing & ~passing & unblocked & (share < FREE_SPEED_SHARE),
        discharging=queued & ~passing & unblocked & (windows.ramp_flow >= LOADED_SHARE * peak_ramp_demand),
    )


def carried_with_ease(windows: Windows, kinds: Kinds) -> Array:
    """Return the highest flow, chance aside, that each cell has just passed without slowing anyone."""
    chance = CHANCE_ERROR / np.sqrt(np.maximum(windows.vehicles, 1.0))
    return (windows.outflow * (1 - chance)).max(axis=0, where=kinds.passing, initial=0.0)


def proven_bounds(windows: Windows, kinds: Kinds, theta: Box, busy: Mask, loop_bias: float) -> Box:
    """Return the bounds that these windows prove. They are infinite where nothing is proven.

    `busy` marks the windows near the critical count. The model has one speed, which is the one there.
    """
    vehicles = np.maximum(windows.vehicles, 1.0)
    error = MODEL_ERROR + CHANCE_ERROR / np.sqrt(vehicles) + loop_bias / 2
    least, most = windows.outflow * (1 - error), windows.outflow * (1 + error)
    lower, upper = np.full_like(theta.lower, -np.inf), np.full_like(theta.upper, np.inf)

    def at_least(values: Array, where: Mask) -> Array:
        return values.max(axis=0, where=where, initial=-np.inf)

    def at_most(values: Array, where: Mask) -> Array:
        return values.min(axis=0, where=where, initial=np.inf)

    # A flow that lasted proves that capacity is at least that. A meter can limit the flow, but it cannot slow
    # the mainline, so only traffic that has lost speed proves an upper bound.
    lower[CAPACITY] = at_least(least - BURST_ERROR * windows.outflow, windows.steady)
    upper[CAPACITY] = at_most(most[LONG_WINDOWS], kinds.at_capacity[LONG_WINDOWS])
    lower[DROP] = at_least(least / theta.upper[CAPACITY], kinds.discharging)
    upper[DROP] = at_most(most / theta.lower[CAPACITY], kinds.discharging)
    # Speed falls as a cell fills, which the model's single speed leaves out. That doubles its error.
    lower[SPEED] = at_least(windows.speed * (1 - 2 * error), kinds.flowing & busy)
    upper[SPEED] = at_most(windows.speed * (1 + 2 * error), kinds.flowing)

    leaving = windows.exit_flow / np.maximum(windows.outflow, 1e-9)
    chance = EXIT_DEVIATIONS * np.sqrt((np.abs(leaving * (1 - leaving)) + 2 / vehicles) / vehicles)
    spread, has_exit = chance + 2 * loop_bias * leaving, windows.steady & (theta.lower[THROUGH] < 1)
    lower[THROUGH] = at_least(1 - leaving - spread, has_exit)
    upper[THROUGH] = at_most(1 - leaving + spread, has_exit)
    return Box(lower, upper)


def narrow(theta: Box, proven: Box, initial: Box, possible: Box) -> tuple[Box, Mask]:
    """Cut `theta` down to what is proven. Also return the intervals that had to reopen.

    Where the two have nothing in common, the road has changed or the bounds were wrong. That interval starts
    again. It keeps the new bound that contradicted it, and gets at least its initial width on the other side,
    where the longer windows still describe the old road.
    """
    common = theta.intersect(proven)
    reopened = (common.lower > common.upper) & (proven.lower < proven.upper)
    room = np.maximum(initial.width, 2 * MODEL_ERROR * initial.middle)
    rose = proven.lower > theta.upper
    fresh = Box(
        np.where(rose, proven.lower, np.minimum(initial.lower, proven.upper - room)),
        np.where(rose, np.maximum(initial.upper, proven.lower + room), proven.upper),
    )
    # Windows that contradict each other span a change that is still going on, and prove nothing yet.
    kept = common.lower <= common.upper
    lower, upper = (
        possible.clip(np.select([kept, reopened], sides[:2], sides[2]))
        for sides in ((common.lower, fresh.lower, theta.lower), (common.upper, fresh.upper, theta.upper))
    )
    return Box(lower, upper), reopened & ((lower != theta.lower) | (upper != theta.upper))
