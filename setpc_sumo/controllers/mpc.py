"""The Set-PC loop (equation 13): estimate, formulate, solve, and fall back if that fails."""

from typing import Any

import numpy as np

from setpc_sumo.controllers.formulation.shared import Formulation
from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.interfaces import Decision, Observation
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array
from setpc_sumo.planning.problem import Plan, Planner, PlanningError, Problem
from setpc_sumo.planning.rollout import roll_out

# An old plan has seen no new data, so it may stand in for only this many decisions in a row.
MAX_STALE_STEPS = 4


class Mpc:
    """Model predictive control from three parts, none of which knows which controller it is in."""

    def __init__(self, estimator: Estimator, formulation: Formulation, planner: Planner) -> None:
        self.estimator, self.formulation, self.planner = estimator, formulation, planner
        self.freeway, self.settings = formulation.freeway, formulation.settings
        self.problem: Problem | None = None
        self.plan: Plan | None = None
        self._stale_steps = 0

    @property
    def parts(self) -> dict[str, str]:
        """The parts' names, for the run's settings."""
        parts = {"estimator": self.estimator, "formulation": self.formulation, "planner": self.planner}
        return {role: type(part).__name__ for role, part in parts.items()}

    def decide(self, observation: Observation) -> Decision:
        self.estimator.update(observation)
        return self.decide_by_plan(self.formulation.problem(self.estimator, self.plan))

    def decide_by_plan(self, problem: Problem) -> Decision:
        self.problem, formulation = problem, self.formulation
        previous = None if self.plan is None else formulation.continued(problem, self.plan)
        try:
            self.plan = self.planner.solve(problem, previous)
            rate = self.planner.permitted(formulation.meter_rates(problem, self.plan))
        except PlanningError as error:
            self._stale_steps += 1
            if previous is None or self._stale_steps > MAX_STALE_STEPS:
                self.plan, rate, fallback = None, _local_rule(problem), "local rule"
            else:
                self.plan = roll_out(problem, previous)
                rate, fallback = formulation.meter_rates(problem, self.plan), "shifted plan"
            return self.decision(rate, status=str(error), fallback=fallback)
        self._stale_steps = 0
        details = {}
        if np.isinf(problem.cost.limit_penalty) and not self.plan.reaches_terminal_set:
            details = {"status": "terminal set out of reach", "fallback": "soft terminal set"}
        elif self.plan.is_warm_start:
            details = {"status": "out of time", "fallback": "warm start"}
        return self.decision(rate, cost=self.plan.cost, **details)

    def decision(self, metered_rate: Array, **details: Any) -> Decision:
        """Rates of the metered ramps, in vehicles a step of the plan, with all that the estimator holds."""
        estimator, rate = self.estimator, np.full(len(self.freeway.ramps.ids), np.inf)
        rate[self.freeway.ramps.metered] = metered_rate / self.formulation.span
        return Decision(
            self.freeway.to_veh_h(rate),
            state_set=estimator.scored_set,
            parameter_estimate=estimator.theta,
            state_estimate=self.formulation.believed_count(estimator),
            parameter_set=estimator.theta_set,
            recoveries=estimator.recoveries,
            is_constrained=self.settings.extend_model is not None,
            **details,
        )


def _local_rule(problem: Problem) -> Array:
    """Fill each merge cell up to its critical count, and never let a ramp overflow."""
    following = ctm.step(problem.count.upper, problem.unmetered.upper[0], problem.theta.middle)
    sharing = np.bincount(problem.ramp_cell, minlength=problem.cells)
    room = (problem.critical - following)[problem.ramp_cell] / sharing[problem.ramp_cell]
    overflow = problem.queue + problem.arrivals.upper[0] - problem.storage[1]
    return np.clip(np.maximum(room, overflow), problem.min_rate, problem.max_rate)
