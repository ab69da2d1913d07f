"""Dual-mode Set-PC (Theorem 1): MPC into the terminal set, then a local rule that needs no model."""

from collections import deque
from dataclasses import replace

import numpy as np

from setpc_sumo.controllers.formulation.shared import Formulation
from setpc_sumo.controllers.mpc import Mpc
from setpc_sumo.controllers.settings import DualModeSettings
from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.interfaces import Decision, Observation
from setpc_sumo.model import embedding
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.ctm import CAPACITY, JAM, SPEED
from setpc_sumo.planning.problem import Planner, Problem
from setpc_sumo.planning.rollout import inside_terminal_set


class DualMode(Mpc):
    """Plans again when the local rule would surely congest a cell, or has jammed the mainline.

    Neither happens under the theorem's assumptions.
    """

    settings: DualModeSettings

    def __init__(self, estimator: Estimator, formulation: Formulation, planner: Planner) -> None:
        super().__init__(estimator, formulation, planner)
        self.is_local = False
        self.restarts = 0
        self._span = formulation.span
        self._arrivals: deque[Array] = deque(maxlen=self.settings.average_steps)
        self._shortfalls: deque[Array] = deque(maxlen=self.settings.average_steps)
        self._released: Array | None = None

    def decide(self, observation: Observation) -> Decision:
        self.estimator.update(observation)
        self._record(observation)
        jammed = bool((np.sum(self._shortfalls, axis=0) > self.settings.blocked_veh).any())
        self.restarts += jammed
        problem = self._with_lowered_jam(self.formulation.problem(self.estimator))
        rate = self._local_rate(problem)
        inside = inside_terminal_set(problem, problem.count.upper[None], problem.queue[None])[0]
        # The local rule needs one measured step: the demand's bounds alone could overload the mainline.
        ready = bool(self._arrivals) and not jammed
        self.is_local = ready and (self.is_local or bool(inside)) and not _surely_congests(problem, rate)
        if self.is_local:
            self.problem, self.plan, self._released = problem, None, rate / self._span
            return self.decision(rate, status="local")
        self._released = np.full(problem.ramps, np.nan)
        self._shortfalls.clear()
        decision = self.decide_by_plan(problem)
        return replace(decision, status="restarted with a lower jam density") if jammed else decision

    def _record(self, observation: Observation) -> None:
        """Note this step's arrivals, and the released vehicles that could not enter the mainline.

        The counted arrivals are the paper's y(k) - y(k-1) + u(k-1).
        """
        if self._released is None:
            return
        metered, traffic = self.freeway.ramps.metered, self.estimator.traffic
        self._arrivals.append(traffic.ramp_arrived[metered])
        # The paper watches for a growing queue, but under varying demand a healthy one grows too.
        waiting = traffic.queue(self.freeway.ramps.travel_steps)[metered] > self._released
        shortfall = np.minimum(self._released, self.freeway.ramps.max_rate[metered])
        shortfall -= observation.ramp_passed_veh[metered]
        self._shortfalls.append(np.nan_to_num(shortfall) * waiting)

    def _local_rate(self, problem: Problem) -> Array:
        """Return the paper's local rule, in vehicles for each step of the plan."""
        mean = self._span * np.mean(self._arrivals, axis=0) if self._arrivals else problem.arrivals.lower[0]
        # A ramp passes only vehicles that are there, so epsilon stops acting once its queue is gone.
        rate = mean + self.settings.epsilon_veh_h * self._span * self.freeway.step_s / 3600
        rate = np.maximum(rate, problem.queue + mean - problem.storage[1])
        if self.settings.release_spare:
            following = embedding.step(problem.count, _inflow(problem, 0 * rate), problem.theta).upper
            sharing = np.bincount(problem.ramp_cell, minlength=problem.cells)[problem.ramp_cell]
            room = (problem.critical - following)[problem.ramp_cell] / sharing
            rate = np.where(problem.queue <= rate, np.maximum(rate, room), rate)
        return np.clip(rate, problem.min_rate, problem.max_rate)

    def _with_lowered_jam(self, problem: Problem) -> Problem:
        """Lower the jam density that is planned on, by one share for each restart.

        This is the paper's remedy for too high a jam density. The estimator's own sets stay whole.
        """
        if not self.restarts:
            return problem
        initial = self.freeway.theta
        share = min(self.restarts * self.settings.jam_step_share, 1.0)
        jam = np.minimum(problem.theta.upper[JAM], initial.upper[JAM] - share * initial.width[JAM])
        lower, upper = problem.theta.lower.copy(), problem.theta.upper.copy()
        lower[JAM] = upper[JAM] = jam
        count = Box(np.minimum(problem.count.lower, jam), np.minimum(problem.count.upper, jam))
        return replace(problem, theta=Box(lower, upper), count=count)


def _inflow(problem: Problem, rate: Array) -> Box:
    passed = np.minimum(rate, problem.queue + problem.arrivals.lower[0])
    metered = np.bincount(problem.ramp_cell, passed, problem.cells)
    return Box(problem.unmetered.lower[0] + metered, problem.unmetered.upper[0] + metered)


def _surely_congests(problem: Problem, rate: Array) -> bool:
    """Whether a cell's capacity would drop at the next step, for every count and theta that is planned on."""
    theta = problem.theta
    following = embedding.step(problem.count, _inflow(problem, rate), theta).lower
    return bool(((following > theta.upper[CAPACITY] / theta.lower[SPEED]) & problem.guarded).any())
