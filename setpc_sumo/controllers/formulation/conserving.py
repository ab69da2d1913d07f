"""The default problem: plan on one CTM, which conserves vehicles, and hold its constraints on the sets.

The embedding sends at the upper speed and drains at the lower, and so invents vehicles in every cell. One CTM
does not. `caution` takes it from the best estimate toward the bad end of the sets: more vehicles in a merge,
and more arrivals. So the plan is careful just where the detectors leave the most doubt.
"""

from dataclasses import replace

import numpy as np

from setpc_sumo.controllers.formulation.recent import RecentTraffic
from setpc_sumo.controllers.formulation.shared import Formulation
from setpc_sumo.controllers.settings import SetPcSettings
from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.estimation.thresholds import NEAR_CRITICAL
from setpc_sumo.model import ctm, equilibria
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.ctm import DROP, SPEED, THROUGH, WAVE
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.planning.problem import Plan, Problem

# The model sees no difference between waiting at a meter and waiting in a queue on the mainline, and a solver
# would pick either. A stop costs a little, so a ramp is held only where that gains something.
HOLDING_COST = 0.05
# The extra cost of a vehicle in a full ramp. It is well above that of holding one more upstream, some of whom
# would have left by an exit.
CROWDING_COST = 2.0
# A reserve takes at most this share of the storage, and is not rationed within this time: a platoon that is
# on its way is absorbed by the nearest ramp, since no other can act so soon.
GREATEST_RESERVE, PLATOON_S = 0.75, 120.0


class Conserving(Formulation):
    def __init__(self, freeway: Freeway, settings: SetPcSettings) -> None:
        super().__init__(freeway, settings)
        # Traffic needs a fresh decision every few seconds, but a plan in such short steps is large and no
        # better. A step may be as long as the cells allow. The theorems' plans keep the control step.
        if settings.terminal == "soft" and settings.cost == "linear":
            longest = 1 / (freeway.theta.upper[SPEED] + freeway.theta.upper[WAVE]).max()
            self.span = max(int(min(settings.plan_step_s / freeway.step_s, longest) + 1e-9), 1)
        # Real merges need both of these corrections, and the CTM itself neither.
        self._recent = RecentTraffic(freeway, settings.recent_s * freeway.is_microscopic)
        self._rate_steps = max(
            round(settings.rate_window_s * freeway.is_microscopic / (self.span * freeway.step_s)), 1
        )

    def problem(self, estimator: Estimator, last_plan: Plan | None = None) -> Problem:
        settings, theta = self.settings, estimator.theta.copy()
        self._scale_critical_count(theta, theta)
        count, theta = self._recent.corrected(
            estimator, ctm.over_steps(theta, self.span), settings.breakdown_margin
        )
        critical = ctm.critical_count(theta)
        broken_down_above = (1 + settings.breakdown_margin) * critical
        # A merge that stands in the queue of the next cell has no capacity of its own to lose.
        theta[DROP, np.append((count > broken_down_above)[1:], False)] = 1.0
        # An unwatched cell's set can reach its jam count while traffic flows freely. Caution toward that
        # bound would shut the ramps, so it stops where a jam begins.
        doubt = np.clip(estimator.count_set.upper - estimator.count, 0.0, NEAR_CRITICAL * critical)
        count = count + settings.caution * doubt * (theta[DROP] < 1)
        cost = self._cost(Box.point(theta), estimator.demand.bounds, HOLDING_COST)
        # Real merges survive a brief excess, so planning on a drop at the first vehicle too many shuts ramps
        # in vain. Until a cell has broken down, only the congestion penalty guards it.
        theta[DROP, count <= broken_down_above] = 1.0
        surplus = settings.caution * (estimator.demand.bounds.upper - estimator.demand.level)
        demand = Box.point(estimator.demand.level + surplus)
        problem = self._problem(estimator, Box.point(count), Box(theta, theta), demand, cost)
        # The fuller a ramp, the dearer its reserve, so the plan evens the queues out. But keeping a reserve
        # is never worth letting a vehicle too many into a merge.
        filled = np.minimum(problem.queue / np.maximum(problem.storage[-1], 1.0), 1.0)
        cost = replace(cost, crowding=filled * min(CROWDING_COST, cost.congestion.max()))
        return replace(problem, cost=cost, reserve=self._reserve(problem, surplus))

    def _reserve(self, problem: Problem, surplus: Array) -> Array:
        """Return the storage that each ramp should keep free at each step, if it is to last the peak.

        A peak outlasts the plan. Left alone, the plan would fill the nearest ramp first, and turn to those
        upstream too late. So each ramp keeps room for the `surplus` of demand that may reach its merge within
        `storage_lasts_s`, and what is free beyond that is handed out evenly over that time.
        """
        freeway, lasts_s = self.freeway, self.settings.storage_lasts_s
        inflow = freeway.cell_inflow(surplus[0], surplus[1:])
        reaching = equilibria.equilibrium_flow(inflow, problem.theta.upper[THROUGH])[problem.ramp_cell]
        storage = np.where(np.isfinite(problem.storage), problem.storage, 0.0)
        for_surplus = np.minimum(reaching * lasts_s / freeway.step_s, GREATEST_RESERVE * storage)
        time_s = np.arange(problem.steps + 1)[:, None] * self.span * freeway.step_s
        withheld = np.minimum(time_s / PLATOON_S, 1.0) * np.maximum(1 - time_s / max(lasts_s, 1e-9), 0.0)
        return for_surplus + withheld * np.maximum(storage - for_surplus - problem.queue, 0.0)

    def _planned_rates(self, plan: Plan) -> Array:
        # The first step alone corrects a merge's whole error at once, by shutting the ramp or by releasing a
        # platoon. Either makes real merges break down.
        return plan.rate[: self._rate_steps].mean(axis=0)
