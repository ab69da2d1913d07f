"""How long a horizon the terminal set needs, and whether a plan can stay inside it."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from setpc_sumo.model import embedding
from setpc_sumo.model.box import Box
from setpc_sumo.planning.lp import Lp
from setpc_sumo.planning.problem import MARGIN, PlanningError, Problem, terminal_rate
from setpc_sumo.planning.realtime import RealtimePlanner
from setpc_sumo.planning.rollout import inside_terminal_set, roll_out

LP_TIME_LIMIT_S = 30.0


def is_feasible(problem: Problem) -> bool:
    """Look for a plan that ends in the terminal set (Proposition 2). True is a proof; false is not."""
    shut = roll_out(problem, 0.0)
    if shut.reaches_terminal_set:
        return True
    if (shut.count.upper[-1] > problem.cost.cell_limit + MARGIN).any():
        return False  # releasing vehicles does not empty a mainline that shut ramps could not
    hard = replace(problem, cost=replace(problem.cost, limit_penalty=np.inf, zero_inside=False))
    try:
        return RealtimePlanner(Lp(), 1, LP_TIME_LIMIT_S).solve(hard).reaches_terminal_set
    except PlanningError:
        return False


def least_horizon(problem: Problem, longest: int) -> int | None:
    """The fewest steps, up to `longest`, with which the problem was found feasible.

    The mainline gets there with shut ramps, as in the paper's feasibility proof. If the queues are then
    too long for the terminal set, LPs find the time that it takes to drain them.
    """
    extended = problem.over(longest)
    shut = roll_out(extended, 0.0)
    cleared = inside_terminal_set(extended, shut.count.upper, 0 * shut.queue.upper)[1:]
    if not cleared.any():
        return None

    def feasible(steps: int) -> bool:
        return is_feasible(problem.over(steps))

    first = last = 1 + int(cleared.argmax())
    while not feasible(last):
        if last == longest:
            return None
        first, last = last + 1, min(2 * last, longest)
    return first + bisect_left(range(first, last), True, key=feasible)


def is_invariant(problem: Problem) -> bool:
    """Whether `terminal_rate` keeps every pair of bounds inside the terminal set (Proposition 3).

    The embedding is monotone, so the widest pair decides.
    """
    rate, limit = terminal_rate(problem), problem.cost.cell_limit
    limited = np.isfinite(problem.cost.queue_limit)
    # Uncertain arrivals pull a queue's bounds apart whatever the rate.
    if (rate > problem.max_rate).any() or (problem.arrivals.width[-1, limited] > 0).any():
        return False
    if np.isinf(limit).all():
        return True
    inflow = problem.unmetered.upper[-1] + np.bincount(problem.ramp_cell, rate, problem.cells)
    following = embedding.step(Box(np.zeros(problem.cells), limit), Box.point(inflow), problem.theta)
    return bool((following.upper <= limit + MARGIN).all())
