"""The LP of a long freeway, solved in overlapping sections so that its time grows with the length alone."""

import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from setpc_sumo.model.box import Array, Box, Mask
from setpc_sumo.planning.lp import Lp
from setpc_sumo.planning.problem import PlanningError, Problem
from setpc_sumo.planning.regimes import Regimes

# A freeway of up to this many cells is solved whole.
WHOLE_CELLS = 24
# A section sets the rates of its own cells, and looks this much further for bottlenecks that they feed.
OWN_CELLS, LOOK_AHEAD_CELLS = 8, 6


class SectionedLp:
    """Solves the sections in driving order. Each takes in the traffic that the one before it has planned.

    The joined rates need not be the whole LP's optimum. The planner rolls them out on the whole freeway, and
    keeps them only if they are an improvement.
    """

    def __init__(self, solver: str = "highs") -> None:
        self._whole = Lp(solver)
        # By first cell. Each keeps its own basis, but finding a first one takes 30 times as long as a solve.
        self._sections: dict[int, Lp] = defaultdict(partial(Lp, solver, first_bases={}))

    def solve(self, problem: Problem, regimes: Regimes, time_limit_s: float) -> Array:
        # The theorems' plans must reach a terminal set, which a section cannot promise for the others.
        if problem.cells <= WHOLE_CELLS or np.isinf(problem.cost.limit_penalty):
            return self._whole.solve(problem, regimes, time_limit_s)
        deadline = time.perf_counter() + time_limit_s
        rate, count_before = np.empty((problem.steps, problem.ramps)), np.zeros(problem.steps)
        for first in range(0, problem.cells, OWN_CELLS):
            cells = slice(first, first + OWN_CELLS + LOOK_AHEAD_CELLS)
            ramps = (cells.start <= problem.ramp_cell) & (problem.ramp_cell < cells.stop)
            lp, part = self._sections[first], _problem_in(problem, cells, ramps)
            planned = _regimes_in(regimes, cells, ramps, count_before)
            attempts = (
                planned,
                # More may arrive from upstream than the section can hold below its critical counts. The
                # congestion penalty still keeps the excess small.
                replace(planned, count_limit=np.full_like(planned.count_limit, np.inf)),
                # The pieces may not fit the planned arrivals at all. They always fit the reference's.
                _regimes_in(regimes, cells, ramps, regimes.reference_count[:, max(first - 1, 0)]),
            )
            rate[:, ramps] = _solve_first_feasible(lp, part, attempts, deadline)
            if cells.stop >= problem.cells:
                break
            count_before = lp.planned_count[:-1, OWN_CELLS - 1]
        return rate


def _solve_first_feasible(lp: Lp, problem: Problem, attempts: Sequence[Regimes], deadline: float) -> Array:
    for regimes in attempts[:-1]:
        with suppress(PlanningError):
            return lp.solve(problem, regimes, _remaining_s(deadline))
    return lp.solve(problem, attempts[-1], _remaining_s(deadline))


def _remaining_s(deadline: float) -> float:
    if (remaining_s := deadline - time.perf_counter()) <= 0:
        raise PlanningError("out of time")
    return remaining_s


def _problem_in(problem: Problem, cells: slice, ramps: Mask) -> Problem:
    def cut(box: Box, columns: slice | Mask) -> Box:
        return Box(box.lower[..., columns], box.upper[..., columns])

    cost = problem.cost
    by_cell = {
        name: getattr(cost, name)[cells] for name in ("cell", "terminal_cell", "cell_limit", "congestion")
    }
    by_ramp = {name: getattr(cost, name)[ramps] for name in ("queue", "terminal_queue", "queue_limit")}
    by_ramp["crowding"] = np.broadcast_to(cost.crowding, problem.ramps)[ramps]
    return Problem(
        count=cut(problem.count, cells),
        queue=problem.queue[ramps],
        theta=cut(problem.theta, cells),
        arrivals=cut(problem.arrivals, ramps),
        unmetered=cut(problem.unmetered, cells),
        ramp_cell=problem.ramp_cell[ramps] - cells.start,
        min_rate=problem.min_rate[ramps],
        max_rate=problem.max_rate[ramps],
        storage=problem.storage[:, ramps],
        cost=replace(cost, **by_cell, **by_ramp),
        reserve=None if problem.reserve is None else problem.reserve[:, ramps],
    )


def _regimes_in(regimes: Regimes, cells: slice, ramps: Mask, count_before: Array) -> Regimes:
    """Cut the regimes down to a section. `count_before` is the plan for the cell just upstream of it."""
    constant = regimes.constant[:, cells].copy()
    constant[:, 0] += regimes.from_upstream[:, cells.start] * count_before
    return Regimes(
        from_upstream=regimes.from_upstream[:, cells],
        from_own=regimes.from_own[:, cells],
        constant=constant,
        outflow_limit=regimes.outflow_limit[:, cells],
        blocked=regimes.blocked[:, cells],
        flows_freely=regimes.flows_freely[:, cells],
        count_limit=regimes.count_limit[:, cells],
        queue_limit=regimes.queue_limit[:, ramps],
        hard_terminal=False,
        reference_count=regimes.reference_count[:, cells],
    )
