"""The paper's problem (equation 16): plan on the embedding, which holds every trajectory of the sets."""

from setpc_sumo.controllers.formulation.shared import Formulation
from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.model.box import Box
from setpc_sumo.model.ctm import JAM
from setpc_sumo.planning.problem import Plan, Problem


class WorstCase(Formulation):
    def problem(self, estimator: Estimator, last_plan: Plan | None = None) -> Problem:
        caution = self.settings.caution
        count = estimator.count_set.shrink(estimator.count, caution)
        bounds = estimator.theta_set.shrink(estimator.theta, caution)
        theta = Box(bounds.lower.copy(), bounds.upper.copy())
        theta.lower[JAM] = theta.upper[JAM]  # the paper's way with an uncertain jam density
        for side in (theta.lower, theta.upper):
            self._scale_critical_count(side, theta.upper)
        demand = estimator.demand.bounds.shrink(estimator.demand.level, caution)
        return self._problem(estimator, count, theta, demand, self._cost(theta, estimator.demand.bounds))
