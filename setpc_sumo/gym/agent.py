"""What a policy sees and what its actions do, alike in the environment and in `run` or `compare`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from setpc_sumo.errors import InputError
from setpc_sumo.interfaces import Decision, Observation
from setpc_sumo.model.ctm import JAM
from setpc_sumo.scenario.loading import Scenario

Features = NDArray[np.float32]

FULL_RAMP_VEH = 200.0  # stands in for the storage of a ramp that has no limit
_EPSILON_S = 1e-6


class Agent:
    """Holds an action's rates for a period, and gathers the readings for the next action."""

    def __init__(self, scenario: Scenario, period_s: float, warm_up_s: float) -> None:
        freeway, ramps = scenario.freeway, [ramp for ramp in scenario.spec.on_ramps if ramp.metered]
        if not ramps:
            raise InputError(f"{scenario.path}: no on-ramp is metered, so there is no action. Meter one.")
        self.ramp_ids = [ramp.id for ramp in ramps]
        self.feature_names = [f"density {cell}" for cell in freeway.cell_ids]
        self.feature_names += [f"{kind} {ramp.id}" for kind in ("queue", "flow", "rate") for ramp in ramps]
        self._period_s, self._warm_up_s, self._metered = period_s, warm_up_s, freeway.ramps.metered
        self._jam_veh = freeway.theta_best[JAM]
        self._storage_veh = np.array([ramp.storage_veh or FULL_RAMP_VEH for ramp in ramps])
        self._least_veh_h = np.array([ramp.applied_min_rate_veh_h for ramp in ramps])
        self._greatest_veh_h = np.array([ramp.applied_max_rate_veh_h for ramp in ramps])
        self._start(np.inf)

    def _start(self, time_s: float) -> None:
        self._time_s = self._period_start_s = self._due_s = time_s
        self._warm_s = time_s + self._warm_up_s
        self._passed_veh = np.zeros(len(self.ramp_ids))
        self.take(np.ones(len(self.ramp_ids)))

    def see(self, observation: Observation) -> Features | None:
        """Take in one step's readings. Return the policy's observation if an action is due."""
        if observation.time_s <= self._time_s:  # a new run
            self._check_road(observation)
            self._start(observation.time_s)
        self._time_s = now_s = observation.time_s
        self._passed_veh += np.nan_to_num(observation.ramp_passed_veh[self._metered])
        if now_s < self._due_s - _EPSILON_S:
            return None
        features, warming_up = self.features(observation), now_s < self._warm_s - _EPSILON_S
        self._period_start_s, self._passed_veh = now_s, np.zeros_like(self._passed_veh)
        self._due_s = min(now_s + self._period_s, self._warm_s if warming_up else np.inf)
        return None if warming_up else features

    def _check_road(self, observation: Observation) -> None:
        found = len(observation.cell_count_veh), len(observation.ramp_count_veh)
        if found != (len(self._jam_veh), len(self._metered)):
            raise InputError(
                f"The policy is for {len(self._jam_veh)} cell(s) and {len(self._metered)} on-ramp(s), but "
                f"this road has {found[0]} and {found[1]}. Give it the scenario of its environment."
            )

    def features(self, observation: Observation) -> Features:
        """Return the numbers that `feature_names` lists, each from 0 to 1."""
        hours = max(self._time_s - self._period_start_s, _EPSILON_S) / 3600
        shares = (
            observation.cell_estimate_veh / self._jam_veh,
            observation.ramp_estimate_veh[self._metered] / self._storage_veh,
            self._passed_veh / hours / self._greatest_veh_h,
            self._opening,
        )
        return np.concatenate(shares).clip(0, 1).astype(np.float32)

    def take(self, action: ArrayLike) -> None:
        """Set each meter from -1, its least rate, to 1, a steady green."""
        try:
            numbers = np.asarray(action, dtype=float).reshape(len(self.ramp_ids))
        except (TypeError, ValueError):
            numbers = np.array([np.nan])
        if np.isnan(numbers).any():
            raise InputError(
                f"An action needs one number from -1 to 1 for each of the ramps {', '.join(self.ramp_ids)}, "
                f"but it was {action!r:.200}."
            )
        self._opening = opening = (numbers.clip(-1, 1) + 1) / 2
        rate_veh_h = np.full(len(self._metered), np.inf)
        rate_veh_h[self._metered] = (1 - opening) * self._least_veh_h + opening * self._greatest_veh_h
        self._decision = Decision(rate_veh_h)

    def decide(self, observation: Observation) -> Decision:
        """Return the rates of the last action."""
        return self._decision


class Policy:
    """A controller that asks a function of the environment's observations for its actions."""

    def __init__(self, agent: Agent, choose: Callable[[Features], Any]) -> None:
        self._agent, self._choose = agent, choose

    def decide(self, observation: Observation) -> Decision:
        if (features := self._agent.see(observation)) is not None:
            self._agent.take(self._choose(features))
        return self._agent.decide(observation)
