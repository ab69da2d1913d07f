"""The real-time planner: fixed-regime LPs from a few reference plans, each checked by a rollout."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from setpc_sumo.model.box import Array
from setpc_sumo.planning.problem import Plan, Planner, PlanningError, Problem
from setpc_sumo.planning.regimes import Regimes, regimes_of
from setpc_sumo.planning.rollout import inside_terminal_set, roll_out


class LpSolver(Protocol):
    def solve(self, problem: Problem, regimes: Regimes, time_limit_s: float) -> Array: ...


class RealtimePlanner(Planner):
    """Solves at most `passes` LPs for a decision.

    Only rollouts are compared, and the previous plan is among them, so the result is feasible for the
    exact problem and never costs more than that plan: the decrease that the stability proofs need.
    """

    def __init__(self, lp: LpSolver, passes: int, time_limit_s: float) -> None:
        self._lp, self._passes, self._time_limit_s = lp, passes, time_limit_s
        self._deadline = 0.0

    def solve(self, problem: Problem, previous: Array | None = None) -> Plan:
        opened = roll_out(problem, np.inf)  # before the clock starts: the first call compiles the kernel
        if _needs_no_metering(problem, opened):
            return opened
        shut = roll_out(problem, 0.0)
        self._deadline = time.perf_counter() + self._time_limit_s
        if problem.cost.zero_inside:
            return self._enter_terminal_set(problem, shut, previous)
        return self._search(problem, shut, opened, previous)

    def _search(self, problem: Problem, shut: Plan, opened: Plan, previous: Array | None) -> Plan:
        passes = self._passes
        best = shut if previous is None else roll_out(problem, previous)
        tried: set[bytes] = set()
        failure: PlanningError | None = None
        solved = False
        for reference in _references(problem, shut, opened, best if previous is not None else None):
            best = min(best, reference, key=_cost)
            # Descend from this reference until neither way of breaking ties finds anything better.
            leans = [False, True]
            while leans and len(tried) < passes:
                regimes = regimes_of(problem, reference, lean_congested=leans.pop(0))
                if (key := regimes.key()) in tried:
                    continue
                tried.add(key)
                try:
                    plan = self._optimise(problem, regimes)
                except PlanningError as error:
                    failure = error
                    break
                solved, best = True, min(best, plan, key=_cost)
                if plan.cost < reference.cost * (1 - 1e-6):
                    reference, leans = plan, [False, True] if passes > FEW_PASSES else []
                elif passes <= FEW_PASSES:
                    break
            if len(tried) >= passes:
                break
        if failure and not solved:
            raise failure
        return best

    def _optimise(self, problem: Problem, regimes: Regimes) -> Plan:
        remaining_s = self._deadline - time.perf_counter()
        if remaining_s <= 0:
            raise PlanningError("out of time")
        rate = self._lp.solve(problem, regimes, remaining_s)
        slack = 1e-3
        if not ((rate >= problem.rate_floor - slack) & (rate <= problem.max_rate + slack)).all():
            raise PlanningError("the solver returned rates outside their limits")
        return roll_out(problem, rate)

    def _enter_terminal_set(self, problem: Problem, shut: Plan, previous: Array | None) -> Plan:
        """Plan under Theorem 1's cost, by trying several steps at which to enter the terminal set.

        That cost stops at entry, so for a given entry step it is linear over a shorter horizon.
        """
        plans = [shut] + ([] if previous is None else [roll_out(problem, previous)])
        entries = []
        for plan in plans:
            inside = inside_terminal_set(problem, plan.count.upper, plan.queue.upper)
            entries.append(int(inside.argmax()) if inside.any() else problem.steps)
        # Shut ramps enter first. A later entry can still cost less, because it leaves shorter queues.
        later = range(entries[0] + 1, entries[0] + 1 + self._passes // FEW_PASSES // 2)
        linear = replace(problem.cost, zero_inside=False)
        for entry in sorted({*entries, *later} & set(range(1, problem.steps + 1))):
            cost = linear if entry == problem.steps else replace(linear, limit_penalty=np.inf)
            start = None if previous is None else previous[:entry]
            rate = np.zeros((problem.steps, problem.ramps))
            shorter = replace(problem.over(entry), cost=cost)
            rate[:entry] = self._search(
                shorter, roll_out(shorter, 0.0), roll_out(shorter, np.inf), start
            ).rate
            plans.append(roll_out(problem, rate))
        return min(plans, key=_cost)


# With no more LPs than this, each reference gets one. With more, each is followed to a local optimum.
FEW_PASSES = 3


def _needs_no_metering(problem: Problem, opened: Plan) -> bool:
    """Whether open ramps leave every cell in free flow, so that holding a vehicle only adds cost."""
    cost = problem.cost
    return bool(
        not cost.zero_inside
        and (cost.queue > cost.cell[problem.ramp_cell]).all()
        and (cost.terminal_queue >= cost.terminal_cell[problem.ramp_cell]).all()
        and opened.reaches_terminal_set
        and (opened.count.upper <= problem.critical).all()
    )


def _cost(plan: Plan) -> float:
    return plan.cost


def _references(problem: Problem, shut: Plan, opened: Plan, previous: Plan | None) -> Iterator[Plan]:
    """Plans to take regimes from, the most promising first."""
    # Shut ramps keep the most cells free, and so show every recovery that is within reach. But an LP keeps
    # the free flow of its reference even where a queue is harmless, so ramps that endanger no merge are open.
    endangered = problem.guarded & (opened.count.upper > problem.critical).any(axis=0)
    is_upstream = problem.ramp_cell <= np.flatnonzero(endangered).max(initial=-1)
    if not is_upstream.all() and np.isfinite(problem.cost.limit_penalty):
        yield roll_out(problem, np.where(is_upstream, 0.0, np.inf))
    yield shut
    if previous is not None:
        yield previous
    yield opened
    # Then give up on some ramps, or on the first or last part of the horizon.
    step = np.arange(problem.steps)[:, None]
    choices = [np.ones(problem.ramps, dtype=bool), *np.eye(problem.ramps, dtype=bool)]
    choices += [~choice for choice in choices[1:]]
    switches = np.unique(np.linspace(0, problem.steps - 1, 8).astype(int))
    masks = [choice & when for k in switches for when in (step >= k, step <= k) for choice in choices]
    yield from sorted((roll_out(problem, np.where(mask, np.inf, 0.0)) for mask in masks), key=_cost)
