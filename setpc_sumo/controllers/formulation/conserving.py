"""The default problem: plan on one CTM, which conserves vehicles, and hold its constraints on the sets.

The embedding sends at the upper speed and drains at the lower, and so invents vehicles in every cell. One CTM
does not. `caution` takes it from the best estimate toward the bad end of each set: more vehicles in a merge,
a lower critical count, and more arrivals.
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
from setpc_sumo.model.ctm import CAPACITY, DROP, SPEED, THROUGH, WAVE
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.planning.problem import Plan, Problem

# The model sees no difference between waiting at a meter and waiting in a queue on the mainline, and a solver
# would pick either. A stop costs a little, so a ramp is held only where that gains something.
HOLDING_COST = 0.05
CROWDING_COST = 0.5
RESERVE_S = 180.0
KEEP = 0.75
CS = CC = CD = 1.0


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
        settings, caution = self.settings, self.settings.caution
        theta = estimator.theta.copy()
        critical = ctm.critical_count(theta)
        careful = critical + CC * caution * np.minimum(estimator.critical_set.lower - critical, 0.0)
        theta[CAPACITY] = theta[SPEED] * careful
        self._scale_critical_count(theta, theta)
        count, theta = self._recent.corrected(
            estimator, ctm.over_steps(theta, self.span), settings.breakdown_margin
        )
        # An unwatched cell's set can reach its jam count while traffic flows freely. Caution toward that
        # bound would shut the ramps, so it stops where a jam begins.
        doubt = np.minimum(estimator.count_set.upper - estimator.count, NEAR_CRITICAL * critical)
        count = count + CS * caution * np.maximum(doubt, 0.0) * (theta[DROP] < 1)
        cost = self._cost(Box.point(theta), estimator.demand.bounds, HOLDING_COST)
        # Real merges survive a brief excess, so planning on a drop at the first vehicle too many shuts ramps
        # in vain. Until a cell has broken down, only the congestion penalty guards it.
        theta[DROP, count <= (1 + settings.breakdown_margin) * ctm.critical_count(theta)] = 1.0
        demand = estimator.demand.bounds.shrink(estimator.demand.level, CD * caution).upper
        problem = self._problem(estimator, Box.point(count), Box(theta, theta), Box.point(demand), cost)
        return replace(
            problem, reserve=self._reserve(problem, estimator), cost=replace(cost, crowding=CROWDING_COST)
        )

    def _reserve(self, problem: Problem, estimator: Estimator) -> Array:
        freeway, demand, ramps = self.freeway, estimator.demand, self.freeway.ramps
        surplus = demand.bounds.upper - demand.level
        feeding = equilibria.equilibrium_flow(
            freeway.cell_inflow(surplus[0], surplus[1:]), estimator.theta[THROUGH]
        )
        storage = np.where(np.isfinite(problem.storage), problem.storage, 0.0)
        reserve = np.minimum(feeding[problem.ramp_cell] * RESERVE_S / freeway.step_s, KEEP * storage)
        time_s = np.arange(problem.steps + 1)[:, None] * self.span * freeway.step_s
        free = np.maximum(storage - reserve - problem.queue, 0.0)
        return reserve + free * np.maximum(1 - time_s / max(self.settings.storage_lasts_s, 1e-9), 0.0) * (
            time_s >= 0
        ) * np.minimum(time_s / 120, 1)

    def _planned_rates(self, plan: Plan) -> Array:
        # The first step alone corrects a merge's whole error at once, by shutting the ramp or by releasing a
        # platoon. Either makes real merges break down.
        return plan.rate[: self._rate_steps].mean(axis=0)
