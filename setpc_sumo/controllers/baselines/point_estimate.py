"""The paper's MPC baselines: Set-PC's own problem, started from an observer's estimate instead of a set."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from setpc_sumo.controllers.baselines.observers import Luenberger, Sample, make_sample
from setpc_sumo.controllers.baselines.observers_mhe import MovingHorizon
from setpc_sumo.controllers.formulation.shared import Formulation
from setpc_sumo.controllers.settings import JointMheSettings, LuenbergerSettings, MheSettings
from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.estimation.sensing.readings import read
from setpc_sumo.model.box import Array, Box
from setpc_sumo.planning.problem import Plan, Problem
from setpc_sumo.planning.rollout import roll_out


class FromPointEstimate(Formulation):
    """Queues, demand and parameters come from Set-PC's estimator, so only the counts differ."""

    def __init__(self, formulation: Formulation) -> None:
        super().__init__(formulation.freeway, formulation.settings)
        self._formulation, self.span = formulation, formulation.span

    def problem(self, estimator: Estimator, last_plan: Plan | None = None) -> Problem:
        readings = read(estimator.observation, self.freeway)
        sample = make_sample(self.freeway, readings, estimator.demand.level, estimator.count_set)
        problem = self._formulation.problem(estimator)
        self._count = self._estimate(sample, estimator.theta, problem, last_plan)
        return replace(problem, count=Box.point(self._count))

    def believed_count(self, estimator: Estimator) -> Array:
        return self._count

    def meter_rates(self, problem: Problem, plan: Plan) -> Array:
        return self._formulation.meter_rates(problem, plan)

    @abstractmethod
    def _estimate(self, sample: Sample, theta: Array, problem: Problem, last_plan: Plan | None) -> Array: ...


class FromLuenberger(FromPointEstimate):
    settings: LuenbergerSettings

    def __init__(self, formulation: Formulation) -> None:
        super().__init__(formulation)
        chosen = self.settings
        self._observer = Luenberger(chosen.gain, chosen.neighbour_gain, chosen.first_guess_share)

    def _estimate(self, sample: Sample, theta: Array, problem: Problem, last_plan: Plan | None) -> Array:
        return self._observer.update(sample, theta)


class FromMovingHorizon(FromPointEstimate):
    """Sequential: estimate within the state sets, then plan."""

    settings: MheSettings

    def __init__(self, formulation: Formulation) -> None:
        super().__init__(formulation)
        chosen = self.settings
        self._observer = MovingHorizon(
            chosen.estimation_steps, chosen.prior_weight, chosen.model_weight, chosen.first_guess_share
        )

    def _estimate(self, sample: Sample, theta: Array, problem: Problem, last_plan: Plan | None) -> Array:
        return self._observer.update(sample, theta)


class FromJointMovingHorizon(FromMovingHorizon):
    """Min-max: the estimate maximises the plan's cost less its misfit, and the rates then minimise the cost.

    As in the paper, the two are solved in turn. The estimate sees the last plan's cost, linearised.
    """

    settings: JointMheSettings

    def _estimate(self, sample: Sample, theta: Array, problem: Problem, last_plan: Plan | None) -> Array:
        rate = 0.0 if last_plan is None else last_plan.shifted()
        # The terminal penalty stands for a constraint, and is no part of the cost that the adversary raises.
        unconstrained = replace(problem, cost=replace(problem.cost, limit_penalty=0.0))

        def cost(count: Array) -> float:
            return roll_out(replace(unconstrained, count=Box.point(count)), rate).cost

        expected = self._observer.predict(sample, theta)
        # The slope is taken from below: one vehicle more could cross the capacity drop, where cost jumps.
        fewer = np.array([cost(expected - vehicle) for vehicle in np.eye(problem.cells)])
        slope = np.maximum(cost(expected) - fewer, 0.0)
        return self._observer.update(sample, theta, self.settings.pessimism * slope)
