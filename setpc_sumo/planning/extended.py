"""Planning with a user's own constraints and costs, which no shortcut goes round."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from setpc_sumo.errors import InputError
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.planning.compiling import CompiledLp, NotLinearError
from setpc_sumo.planning.lp import Lp, Shapes
from setpc_sumo.planning.model import lp_data, lp_model
from setpc_sumo.planning.problem import InfeasibleError, Plan, Planner, PlanningError, Problem
from setpc_sumo.planning.regimes import regimes_of
from setpc_sumo.planning.rollout import roll_out

Extension = Callable[[Any, Freeway], object]

# Prices of a vehicle, far above those of waiting, so that each is paid only where a constraint forces it.
OVERFLOW_PRICE, UNUSED_PRICE, MISS_PRICE = 1e3, 1e2, 1e5


class ExtendedPlanner(Planner):
    """Solves the whole freeway's LP at every decision, and applies only rates that satisfy it.

    The user's constraints come first: where they demand it, a ramp overflows or a merge breaks down.
    """

    def __init__(
        self, extend: Extension, freeway: Freeway, plan_step_s: float, solver: str, time_limit_s: float
    ) -> None:
        self._extend, self._freeway, self._time_limit_s = extend, freeway, time_limit_s
        self._lp = Lp(solver, self._compile)
        self._steps_an_hour, self._has_planned = 3600 / plan_step_s, False

    def solve(self, problem: Problem, previous: Array | None = None) -> Plan:
        self._problem, unlimited = problem, replace(problem, storage=problem.storage + np.inf)
        regimes = regimes_of(problem, roll_out(problem, 0.0))
        last = roll_out(unlimited, np.inf if previous is None else previous)
        data = lp_data(problem, regimes)
        self._data: dict[str, Any] = data | {
            "storage": data["queue_limit"],
            "queue_limit": data["queue_limit"] + np.inf,
            "unused_price": UNUSED_PRICE * (last.queue.lower[1:] > 0.5),
            "wish": problem.max_rate,
            "miss_price": np.zeros(1),
        }
        try:
            solution = self._solve_with_or_without_breakdown(problem)
        except PlanningError as error:
            # On the first, empty road it is not the traffic that stands in the way.
            if not self._has_planned and (isinstance(error, InfeasibleError) or "nbounded" in str(error)):
                raise InputError(
                    f"extend_model: the model has no solution ({error}). Check that its constraints agree "
                    "with each other and with each ramp's least and greatest rate, and that its cost has a "
                    "minimum."
                ) from None
            raise
        self._has_planned = True
        return roll_out(unlimited, solution[self._lp.rate_columns])

    def _solve_with_or_without_breakdown(self, problem: Problem) -> Array:
        try:
            return self._lp.optimise(problem, self._data, self._time_limit_s)
        except InfeasibleError:
            self._data["count_limit"] = self._data["count_limit"] + np.inf
            return self._lp.optimise(problem, self._data, self._time_limit_s)

    def permitted(self, rate: Array) -> Array:
        wish: dict[str, Any] = {
            "wish": np.minimum(rate, self._problem.max_rate),
            "miss_price": np.array([MISS_PRICE]),
        }
        solution = self._lp.optimise(self._problem, self._data | wish, self._time_limit_s)
        return solution[self._meter[0]] / self._steps_an_hour

    def _compile(self, shapes: Shapes, ramp_cell: tuple[int, ...], guarded: tuple[int, ...]) -> CompiledLp:
        model = lp_model({name: np.empty(shape) for name, shape in shapes}, ramp_cell, guarded)
        self._add_users_terms(model)
        own_cost = model.cost
        try:
            self._extend(model, self._freeway)
        except Exception as error:
            raise InputError(f"extend_model raised {type(error).__name__}: {error}") from error
        if list(model.component_objects(pyo.Objective, active=True)) != [own_cost]:
            raise InputError("extend_model changed the objective. Add your cost to model.extra_cost instead.")
        try:
            compiled = CompiledLp(model)
        except NotLinearError as error:
            raise InputError(
                f"extend_model: '{error}' is not linear. The plan is an LP: use sums of continuous variables "
                "times numbers. For a maximum or an absolute value, add a variable that bounds each term."
            ) from None
        self._meter = compiled.columns(model.rate_veh_h)
        return compiled

    def _add_users_terms(self, model: pyo.ConcreteModel) -> None:
        """Add the users' variables, in their units. Queues and counts are at a step's end."""
        freeway, ramps, given, require = self._freeway, self._freeway.ramps, model.data, model.rules.add
        metered = {ramps.ids[n]: n for n in np.flatnonzero(ramps.metered)}
        model.rate_veh_h, model.queue_veh = (pyo.Var(model.steps, list(metered)) for _ in range(2))
        model.count_veh = pyo.Var(model.steps, list(freeway.cell_ids))
        model.extra_cost = pyo.Expression(expr=0.0)
        # A meter passes less than its rate once its queue has run out, and only then is that free of charge.
        model.unused, model.overflow = (pyo.Var(model.steps, model.ramps, bounds=(0, None)) for _ in range(2))
        model.miss = pyo.Var(model.ramps)  # how far the applied rate is from the one that Set-PC wishes for
        model.meter_limits = pyo.ConstraintList()  # kept apart from any bound that the user sets
        least, most = freeway.to_veh_h(ramps.min_rate), freeway.to_veh_h(ramps.max_rate)
        for k in model.steps:
            for i, cell in enumerate(freeway.cell_ids):
                require(model.count_veh[k, cell] == model.count[k + 1, i])
            for r, (ramp, n) in enumerate(metered.items()):
                meter = model.rate[k, r] + model.unused[k, r]
                require(model.rate_veh_h[k, ramp] == self._steps_an_hour * meter)
                require(model.queue_veh[k, ramp] == model.queue[k + 1, r])
                require(model.queue[k + 1, r] - model.overflow[k, r] <= given.storage[k, r])
                model.meter_limits.add((least[n], model.rate_veh_h[k, ramp], most[n]))
                if k == 0:
                    require(model.miss[r] >= meter - given.wish[r])
                    require(model.miss[r] >= given.wish[r] - meter)
        model.cost.expr += (
            model.extra_cost
            + sum(
                given.unused_price[n] * model.unused[n] + OVERFLOW_PRICE * model.overflow[n]
                for n in model.unused
            )
            + sum(given.miss_price[0] * model.miss[r] for r in model.ramps)
        )
