"""The exact MPC problem: a MILP on the full embedding, upper and lower states."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.ctm import CAPACITY, DROP, JAM, SPEED, THROUGH, WAVE
from setpc_sumo.model.embedding import cell_bound
from setpc_sumo.planning.big_m import BigM, Term
from setpc_sumo.planning.model import ramp_data, ramps_and_cost
from setpc_sumo.planning.problem import MARGIN, Plan, Planner, PlanningError, Problem
from setpc_sumo.planning.rollout import inside_terminal_set, roll_out
from setpc_sumo.solvers import Outcome, solve_model

NO_LIMIT_VEH = 1e8  # stands for infinity, which Pyomo cannot compute with


def reachable(problem: Problem, count_limit: Array) -> tuple[Box, Box]:
    """Return the ranges that the lower and the upper counts can reach under any metering rates.

    They give the big-M values. A cell's next upper count rises with the upper counts and falls with the lower
    ones, and the reverse holds for its lower count. So the embedding, run on the extremes, gives the ranges.
    """
    low, high = np.ascontiguousarray(problem.theta.lower), np.ascontiguousarray(problem.theta.upper)
    feeds = np.eye(problem.cells)[problem.ramp_cell]
    available = (
        problem.queue + np.cumsum(problem.arrivals.lower - problem.rate_floor, axis=0) + problem.rate_floor
    )
    least, most = problem.rate_floor @ feeds, np.minimum(problem.max_rate, available) @ feeds
    ends = np.empty((4, problem.steps + 1, problem.cells))
    lower, upper = Box(ends[0], ends[1]), Box(ends[2], ends[3])
    ends[:2, 0], ends[2:, 0] = problem.count.lower, problem.count.upper
    recursions = (
        (lower.lower, upper.upper, low, high, least + problem.unmetered.lower),
        (lower.upper, upper.lower, low, high, most + problem.unmetered.lower),
        (upper.lower, lower.upper, high, low, least + problem.unmetered.upper),
        (upper.upper, lower.lower, high, low, most + problem.unmetered.upper),
    )
    for k in range(problem.steps):
        for side, opposite, theta, other, inflow in recursions:
            moved = [cell_bound(i, side[k], opposite[k], theta, other) for i in range(problem.cells)]
            side[k + 1] = np.minimum(moved + inflow[k], count_limit[k + 1])
    return lower, upper


def exact_model(problem: Problem, start: Plan) -> pyo.ConcreteModel:
    """Build the MPC problem (equation 16) as a MILP, with the plan `start` as its warm start."""
    shut = roll_out(problem, 0.0)  # a limit is raised where even closed meters would exceed it
    count_limit = np.maximum(problem.theta.upper[JAM], np.maximum(shut.count.upper, start.count.upper))
    queue_limit = np.maximum(
        problem.storage - problem.queue_spread, np.maximum(shut.queue.lower, start.queue.lower)
    )
    data = ramp_data(problem, queue_limit)
    model = ramps_and_cost(data, problem.ramp_cell.tolist(), np.flatnonzero(problem.cost.congestion).tolist())
    for name, values in data.items():
        for place, value in np.ndenumerate(np.minimum(values, NO_LIMIT_VEH)):
            model.data.component(name)[place].fix(float(value))
    logic = BigM(model)
    lower_range, upper_range = reachable(problem, count_limit)
    upper = _terms(model.count, upper_range, start.count.upper)
    low, high = problem.theta.lower, problem.theta.upper
    # On a point the two sides coincide, and one of them is enough.
    is_point = not (problem.count.width.any() or problem.theta.width.any() or problem.unmetered.width.any())
    if not is_point:
        model.lower = pyo.Var(model.times, model.cells)
        for i in model.cells:
            model.lower[0, i].fix(problem.count.lower[i])
    lower = upper if is_point else _terms(model.lower, lower_range, start.count.lower)

    model.dynamics = pyo.ConstraintList()
    for k in model.steps:
        may_drop = _capacities(logic, upper[k], low, high)
        must_drop = may_drop if is_point else _capacities(logic, lower[k], high, low)
        sides = [(upper, high, low, may_drop, must_drop, problem.unmetered.upper)]
        if not is_point:
            sides.append((lower, low, high, must_drop, may_drop, problem.unmetered.lower))
        for side, theta, other, own_capacity, upstream_capacity, unmetered in sides:
            leaving = [_flow(logic, i, side[k], own_capacity, other, theta[THROUGH, i]) for i in model.cells]
            for i in model.cells:
                following = side[k][i].expression - leaving[i].expression + model.metered_inflow[k, i]
                if i > 0:
                    through = theta[THROUGH, i - 1]
                    sent = (
                        leaving[i - 1]
                        if is_point
                        else _flow(logic, i - 1, side[k], upstream_capacity, theta, through)
                    )
                    following += through * sent.expression
                model.dynamics.add(side[k + 1][i].expression == following + unmetered[k, i])

    # The model's queues are lower bounds. The upper ones, which are charged, lie a known amount above them.
    spread_cost = problem.queue_spread[:-1] @ problem.cost.queue
    stages = [model.stage_cost[k] + spread_cost[k] for k in model.steps]
    if problem.cost.zero_inside:
        stages = _charged_stages(model, logic, problem, start, upper, stages)
    model.cost.expr = sum(stages) + model.other_cost + problem.queue_spread[-1] @ problem.cost.terminal_queue
    return model


def rates_of(model: pyo.ConcreteModel) -> Array:
    return np.array([[model.rate[k, r].value for r in model.ramps] for k in model.steps], dtype=float)


def _terms(variable: pyo.Var, reach: Box, start: Array) -> list[list[Term]]:
    terms = [[Term.constant(value) for value in start[0]]]
    for k in range(1, len(start)):
        terms.append(
            [
                Term(variable[k, i], reach.lower[k, i], reach.upper[k, i], start[k, i])
                for i in range(len(start[k]))
            ]
        )
        for term in terms[-1]:
            term.expression.bounds = term.least - 1e-9, term.most + 1e-9
    return terms


def _capacities(logic: BigM, counts: list[Term], theta: Array, other: Array) -> list[Term]:
    """Return each cell's capacity, which drops above the critical count (the paper's xi)."""
    capacities = []
    for i, count in enumerate(counts):
        full, loss = theta[CAPACITY, i], (1 - theta[DROP, i]) * theta[CAPACITY, i]
        dropped = logic.above(count, full / other[SPEED, i]) if loss else Term.constant(0.0)
        capacities.append(dropped.affine(-loss, full))
    return capacities


def _flow(
    logic: BigM, i: int, counts: list[Term], capacities: list[Term], theta: Array, through: float
) -> Term:
    """Return cell i's outflow: the lesser of its demand and the next cell's supply."""
    pieces = [counts[i].affine(theta[SPEED, i]), capacities[i]]
    if i + 1 < len(counts):
        slope = theta[WAVE, i + 1] / through
        pieces.append(logic.positive_part(counts[i + 1].affine(-slope, slope * theta[JAM, i + 1])))
    return logic.minimum(*pieces)


def _charged_stages(
    model: pyo.ConcreteModel,
    logic: BigM,
    problem: Problem,
    start: Plan,
    upper: list[list[Term]],
    stages: list[Any],
) -> list[Any]:
    """Add the stage cost of Theorem 1, which is zero for a step inside the terminal set."""
    cost = problem.cost
    longest = problem.queue + np.vstack([np.zeros(problem.ramps), np.cumsum(problem.arrivals.upper, axis=0)])
    starts_inside = inside_terminal_set(problem, start.count.upper, start.queue.upper)
    model.charged = pyo.Var(model.steps, domain=pyo.NonNegativeReals)
    for k in model.steps:
        outside = 1 - logic.binary(starts_inside[k])
        states = [(term.expression, term.most) for term in upper[k]]
        states += [(model.queue[k, r] + problem.queue_spread[k, r], longest[k, r]) for r in model.ramps]
        for (value, most), limit in zip(states, np.r_[cost.cell_limit, cost.queue_limit], strict=True):
            if most > limit + MARGIN:
                model.logic.add(value <= limit + (most - limit) * outside)
        max_cost = np.r_[cost.cell, cost.queue] @ [most for _, most in states]
        model.logic.add(model.charged[k] >= stages[k] - max_cost * (1 - outside))
    return list(model.charged.values())


class ExactPlanner(Planner):
    """Solves the paper's MPC problem as a MILP, to a relative `gap` or until the time limit.

    The planner `start` finds the warm start. Its plan stands if the solver finds no better one in time.
    """

    def __init__(self, solver: str, gap: float, time_limit_s: float, start: Planner | None = None) -> None:
        self._solver, self._gap, self._time_limit_s, self._start = solver, gap, time_limit_s, start
        self.model: pyo.ConcreteModel | None = None  # of the last solve
        self.outcome: Outcome | None = None

    def solve(self, problem: Problem, previous: Array | None = None) -> Plan:
        start, is_planned = roll_out(problem, 0.0 if previous is None else previous), False
        if self._start:
            with suppress(PlanningError):
                start, is_planned = self._start.solve(problem, previous), True
        self.model = exact_model(problem, start)
        self.outcome = solve_model(
            self.model,
            self._solver,
            time_limit_s=self._time_limit_s,
            gap=self._gap,
            warm=self._start is not None,
        )
        if self.outcome.value is None:
            if is_planned and self.outcome.timed_out:
                return replace(start, is_warm_start=True)
            raise PlanningError(f"{self._solver}: {self.outcome.status}")
        # Stopping at a gap must not undo the decrease that the previous plan guarantees.
        return min(roll_out(problem, rates_of(self.model)), start, key=lambda plan: plan.cost)
