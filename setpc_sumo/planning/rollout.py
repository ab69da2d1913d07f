"""Run the embedding under wished-for rates, repaired to be feasible, and price the result."""

import numpy as np

from setpc_sumo.model.box import Array, Box, Indices, Mask
from setpc_sumo.model.compiled import kernel
from setpc_sumo.model.ctm import JAM
from setpc_sumo.model.embedding import cell_bound
from setpc_sumo.planning.problem import MARGIN, Plan, Problem


@kernel
def _roll(
    rate: Array,
    count: tuple[Array, Array],
    queue: Array,
    theta: tuple[Array, Array],
    unmetered: tuple[Array, Array],
    arrivals: Array,
    limits: tuple[Array, Array, Array],
    ramp_cell: Indices,
) -> None:
    """Fill `count` and `queue` (the lower bound) from their first rows, and repair `rate` on the way."""
    lower, upper = count
    floor, greatest, storage = limits
    for k in range(len(rate)):
        for i in range(lower.shape[1]):
            lower[k + 1, i] = cell_bound(i, lower[k], upper[k], theta[0], theta[1]) + unmetered[0][k, i]
            upper[k + 1, i] = cell_bound(i, upper[k], lower[k], theta[1], theta[0]) + unmetered[1][k, i]
        for r, i in enumerate(ramp_cell):
            available = queue[k, r] + arrivals[k, r]
            wish = max(rate[k, r], available - storage[k + 1, r])
            rate[k, r] = max(
                min(wish, greatest[r], available, theta[1][JAM, i] - upper[k + 1, i]), floor[k, r]
            )
            queue[k + 1, r] = available - rate[k, r]
            lower[k + 1, i] += rate[k, r]
            upper[k + 1, i] += rate[k, r]


def roll_out(problem: Problem, wish: Array | float) -> Plan:
    """Run the embedding under the rates `wish`, and return that plan with its cost (equation 10).

    A wish of zero shuts every ramp as far as its limits allow, and infinity opens it.
    """
    steps = problem.steps
    rate = np.empty((steps, problem.ramps))
    lower, upper = np.empty((2, steps + 1, problem.cells))
    queue = np.empty((steps + 1, problem.ramps))
    rate[:], lower[0], upper[0], queue[0] = wish, problem.count.lower, problem.count.upper, problem.queue
    dense = np.ascontiguousarray  # one memory layout means one compiled version
    _roll(
        rate,
        (lower, upper),
        queue,
        (dense(problem.theta.lower), dense(problem.theta.upper)),
        (dense(problem.unmetered.lower), dense(problem.unmetered.upper)),
        dense(problem.arrivals.lower),
        (problem.rate_floor, problem.max_rate, problem.storage - problem.queue_spread),
        problem.ramp_cell,
    )
    queue_upper = queue + problem.queue_spread
    cost = problem.cost
    stage = upper[:-1] @ cost.cell + queue_upper[:-1] @ cost.queue
    if cost.zero_inside:
        stage[inside_terminal_set(problem, upper, queue_upper)[:-1]] = 0.0
    excess = np.maximum(upper[-1] - cost.cell_limit, 0.0).sum()
    excess += np.maximum(queue_upper[-1] - cost.queue_limit, 0.0).sum()
    total = (
        stage.sum()
        + upper[-1] @ cost.terminal_cell
        + queue_upper[-1] @ cost.terminal_queue
        + np.maximum(upper[1:] - problem.critical, 0.0).sum(axis=0) @ cost.congestion
        + (cost.crowding * np.maximum(queue[1:] - problem.uncrowded_queue[1:], 0.0)).sum()
        + cost.finite_penalty * excess
    )
    return Plan(rate, Box(lower, upper), Box(queue, queue_upper), float(total), float(excess))


def inside_terminal_set(problem: Problem, count: Array, queue: Array) -> Mask:
    """Return, for each step, whether these upper bounds lie inside the terminal set."""
    cost = problem.cost
    return np.asarray(
        np.c_[count <= cost.cell_limit + MARGIN, queue <= cost.queue_limit + MARGIN].all(axis=1)
    )
