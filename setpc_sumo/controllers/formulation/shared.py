"""What every formulation has in common: the ramps' limits, the cost and the terminal set."""

from abc import ABC, abstractmethod

import numpy as np

from setpc_sumo.controllers.limits import due
from setpc_sumo.controllers.settings import SetPcSettings
from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.model import equilibria
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.ctm import CAPACITY, DROP, SPEED, THROUGH, WAVE
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.planning.problem import Cost, Plan, Problem, terminal_rate


class Formulation(ABC):
    """Turns the estimator's sets into an MPC problem, and the problem's plan into metering rates."""

    span = 1  # the control steps in one step of the plan

    def __init__(self, freeway: Freeway, settings: SetPcSettings) -> None:
        self.freeway, self.settings = freeway, settings
        metered = freeway.ramps.metered
        # Which cell the entrance and each ramp without a meter feed.
        self._feeds = np.zeros((1 + len(metered), freeway.cells))
        self._feeds[0, 0], self._feeds[1 + np.arange(len(metered)), freeway.ramps.cell] = 1.0, ~metered

    @abstractmethod
    def problem(self, estimator: Estimator, last_plan: Plan | None = None) -> Problem:
        """Return the MPC problem of this decision, in steps of the plan."""

    def believed_count(self, estimator: Estimator) -> Array:
        """Return the estimate of each cell's count that the last problem was made from."""
        return estimator.count

    def continued(self, problem: Problem, last_plan: Plan) -> Array:
        """Return the last decision's rates, as a plan for this decision's problem."""
        # A step of the plan that spans several decisions has hardly moved on since the last one.
        rate = last_plan.shifted() if self.span == 1 else last_plan.rate
        if self.settings.terminal == "hard":
            rate[-1] = terminal_rate(problem)  # keeps the shifted plan inside the terminal set
        return rate

    def meter_rates(self, problem: Problem, plan: Plan) -> Array:
        """Return the rates to apply, in vehicles a step of the plan, raised where a merge has spare room.

        A plan releases just the arrivals that it expects. As a metering rate, that would stop every vehicle
        beyond the forecast, even on an empty freeway.
        """
        rate = self._planned_rates(plan)
        if not self.settings.release_spare:
            return rate
        spare = (problem.critical - plan.count.upper[1])[problem.ramp_cell]
        unprotected = (spare < -0.5) | ~problem.guarded[problem.ramp_cell]
        no_queue = (plan.queue.lower[1:3] < 1e-3).all(axis=0)
        return (
            rate + self.span * no_queue * np.maximum(spare, 0.0) + np.where(no_queue & unprotected, np.inf, 0)
        )

    def _planned_rates(self, plan: Plan) -> Array:
        return plan.rate[0]

    def _problem(self, estimator: Estimator, count: Box, theta: Box, demand: Box, cost: Cost) -> Problem:
        """Add the ramps' queues, arrivals and limits. `demand` is the entrance's, and then each ramp's."""
        freeway, traffic, ramps = self.freeway, estimator.traffic, self.freeway.ramps
        steps, metered = self.span * np.arange(self.settings.horizon_steps + 1.0)[:, None], ramps.metered
        # Vehicles that are still driving up a ramp are a preview of what reaches its meter.
        reached = [
            traffic.entered_by(steps - ramps.travel_steps, side[1:]) for side in (demand.lower, demand.upper)
        ]
        lower, upper = (
            np.c_[np.full(len(steps) - 1, self.span * side[0]), np.diff(total, axis=0)]
            for side, total in zip((demand.lower, demand.upper), reached, strict=True)
        )
        # They take room on the ramp too, and a limit on waiting is a storage that changes with time.
        driving_up = traffic.entered_by(steps, demand.upper[1:]) - reached[1]
        storage = (
            self.settings.storage_share * traffic.ramp_storage - traffic.ramp_count_doubt / 2 - driving_up
        )
        queue = traffic.queue(ramps.travel_steps)
        may_wait = queue + reached[1] - reached[1][0] - due(freeway, traffic, steps, demand.upper[1:])
        return Problem(
            count=count,
            queue=queue[metered],
            theta=theta,
            arrivals=Box(lower[:, 1:][:, metered], upper[:, 1:][:, metered]),
            unmetered=Box(lower @ self._feeds, upper @ self._feeds),
            ramp_cell=ramps.cell[metered],
            min_rate=ramps.min_rate[metered] * self.span,
            max_rate=ramps.max_rate[metered] * self.span,
            storage=np.maximum(np.minimum(storage, may_wait), 0.0)[:, metered],
            cost=cost,
        )

    def _scale_critical_count(self, theta: Array, wave: Array) -> None:
        """Apply `critical_scale` in place. Speed and wave together must stay within a cell a step."""
        if self.settings.critical_scale != 1:
            theta[SPEED] = np.minimum(theta[SPEED] / self.settings.critical_scale, 1 - wave[WAVE])

    def _cost(self, theta: Box, demand: Box, holding_cost: float = 0.0) -> Cost:
        freeway, settings = self.freeway, self.settings
        cell = np.ones(freeway.cells)
        ramp_cell = freeway.ramps.cell[freeway.ramps.metered]
        queue = np.full(len(ramp_cell), settings.queue_weight + holding_cost)
        zero_inside = settings.cost == "zero-inside"
        slowest = theta.lower.copy()
        slowest[THROUGH] = theta.upper[THROUGH]
        terminal_cell = equilibria.terminal_weights(cell, slowest)
        terminal_queue = terminal_cell[ramp_cell] + queue
        if settings.terminal_queue_weight is not None:
            terminal_queue = np.full(len(ramp_cell), settings.terminal_queue_weight)
        queue_limit = np.inf if settings.terminal_queue_veh is None else settings.terminal_queue_veh
        return Cost(
            cell=cell,
            queue=queue,
            terminal_cell=terminal_cell * (not zero_inside),
            terminal_queue=terminal_queue * (not zero_inside),
            cell_limit=terminal_counts(freeway, theta, demand, settings.terminal_set),
            queue_limit=np.full(len(ramp_cell), queue_limit),
            limit_penalty=np.inf if settings.terminal == "hard" else settings.terminal_penalty,
            # Congestion is worth avoiding in proportion to the capacity that it costs.
            congestion=settings.congestion_penalty * (1 - theta.lower[DROP]),
            zero_inside=zero_inside,
        )


def terminal_counts(freeway: Freeway, theta: Box, demand: Box, kind: str) -> Array:
    """The terminal set's upper bound on each cell."""
    if kind == "paper":  # Theorem 2's set where all is known, and otherwise Theorem 1's
        kind = "uncongested" if freeway.theta.width.any() or freeway.demand.width.any() else "invariant"
    if kind == "invariant":  # x_up; invariant under u = lambda when theta and demand are known
        inflow = freeway.cell_inflow(demand.upper[0], demand.upper[1:])
        return np.maximum(equilibria.invariant_count(inflow, theta.middle), 0.0)
    if kind == "uncongested":  # surely below the true uncongested equilibrium
        inflow = freeway.cell_inflow(freeway.demand.lower[0], freeway.demand.lower[1:])
        return equilibria.equilibrium_flow(inflow, freeway.theta.lower[THROUGH]) / freeway.theta.upper[SPEED]
    if kind == "critical":
        return theta.lower[CAPACITY] / theta.upper[SPEED]
    return np.full(freeway.cells, np.inf)
