"""The default problem: plan on one CTM, which conserves vehicles."""

import numpy as np

from setpc_sumo.controllers.formulation.shared import Formulation
from setpc_sumo.controllers.settings import SetPcSettings
from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Box, Indices
from setpc_sumo.model.ctm import CAPACITY, DROP, SPEED, WAVE
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.planning.problem import Plan, Problem

# An unmeasured cell's set can reach its jam count while traffic flows freely, and caution toward that bound
# would shut the ramps. The conserving set looks at most this share of the critical count above the estimate.
CAUTIOUS_REACH = 0.2
# The model sees no difference between waiting at a meter and waiting in a queue on the mainline, and a solver
# would pick either. A stop costs a little, so a ramp is held only where that gains something.
HOLDING_COST = 0.05


class Conserving(Formulation):
    def __init__(self, freeway: Freeway, settings: SetPcSettings) -> None:
        super().__init__(freeway, settings)
        if settings.terminal == "soft" and settings.cost == "linear":
            longest = 1 / (freeway.theta.upper[SPEED] + freeway.theta.upper[WAVE]).max()
            self.span = max(int(min(settings.plan_step_s / freeway.step_s, longest) + 1e-9), 1)

    def problem(self, estimator: Estimator, last_plan: Plan | None = None) -> Problem:
        settings, caution = self.settings, self.settings.caution
        best = estimator.theta
        best[[CAPACITY, DROP]] = estimator.parameters.theta.shrink(best, caution).lower[[CAPACITY, DROP]]
        most = estimator.count + caution * CAUTIOUS_REACH * best[CAPACITY] / best[SPEED]
        count = Box.point(np.minimum(estimator.state.count.shrink(estimator.count, caution).upper, most))
        self._scale_critical_count(best, best)
        arrivals = estimator.demand.forecast(settings.horizon_steps * self.span, caution)
        arrivals = Box.point(arrivals.upper.reshape(settings.horizon_steps, self.span, -1).sum(axis=1))
        theta = Box.point(ctm.over_steps(best, self.span))
        if self.freeway.is_microscopic:
            count, theta = _as_it_flows_now(
                count.upper, theta.lower, self.freeway.ramps.cell, estimator, settings
            )
        cost = self._cost(theta, estimator.demand.bounds, HOLDING_COST)
        theta = _drop_only_where_broken_down(theta, count, settings.breakdown_margin)
        return self._problem(estimator, count, theta, arrivals, cost)

    def _planned_rates(self, plan: Plan) -> Array:
        window_s = self.settings.rate_window_s * self.freeway.is_microscopic
        return plan.rate[: max(round(window_s / (self.span * self.freeway.step_s)), 1)].mean(axis=0)


def _as_it_flows_now(
    count: Array, theta: Array, ramp_cell: Indices, estimator: Estimator, settings: SetPcSettings
) -> tuple[Box, Box]:
    """Correct the counts and parameters to plan on by the last minute's traffic."""
    recent, theta = estimator.recent, theta.copy()
    plain = (theta[DROP] == 1) & (np.bincount(ramp_cell, minlength=len(count)) == 0)
    # The CTM spreads a platoon over its cell and so moves it on too early. A plan that trusted that timing
    # would shut the ramp before the platoon comes, and open it just as the platoon reaches the merge.
    count = np.maximum(count + plain * (recent.count - estimator.count), 0.0)
    # A merge that lets out less than expected is about to fill, so its ramp is cut before the count rises.
    # One that lets out more is only light, and will not keep that pace at its critical count.
    broken_down = count > (1 + settings.breakdown_margin) * ctm.critical_count(theta)
    pace = np.minimum(recent.pace / np.where(broken_down, theta[DROP], 1.0), np.where(plain, np.inf, 1.0))
    # Speed and capacity change together, which leaves the critical count as it was learnt.
    theta[[SPEED, CAPACITY]] *= np.minimum(pace, (1 - theta[WAVE]) / theta[SPEED])
    return Box.point(count), Box.point(theta)


def _drop_only_where_broken_down(theta: Box, count: Box, margin: float) -> Box:
    """Remove the capacity drop from every cell that is not well above its critical count.

    Real merges survive a brief excess, so planning on a drop at the first vehicle too many shuts ramps in
    vain. Until a cell has broken down, only the congestion penalty guards it.
    """
    point = theta.lower.copy()
    point[DROP, count.upper <= (1 + margin) * point[CAPACITY] / point[SPEED]] = 1.0
    return Box(point, point)
