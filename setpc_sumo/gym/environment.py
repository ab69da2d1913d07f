"""The control loop of `run`, turned inside out so that a learner can drive it."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike

from setpc_sumo.errors import InputError
from setpc_sumo.gym.agent import Agent, Features, Policy
from setpc_sumo.gym.episode import Episode
from setpc_sumo.interfaces import Controller, Observation, Truth
from setpc_sumo.model.box import Array
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.results import RunResult
from setpc_sumo.simulation.run import start_plant
from setpc_sumo.simulation.scenarios import as_scenario
from setpc_sumo.stored.seeds import MAX_SEED

USUAL_ACTION_PERIOD_S = 30.0
FIRST_DRAWN_SEED = 1000  # the seeds below are kept for testing a policy


@dataclass(frozen=True)
class Step:
    """What happened during one action, for a reward of your own.

    Attributes:
        time_spent_veh_h: The time that all vehicles spent, on the road or waiting to enter it.
        delay_veh_h: The part of that time which was delay.
        rate_veh_h: The rate last applied on each on-ramp, after the scenario's limits.
        observation: The detectors' readings at the end.
        truth: The real state at the end, which no controller sees. It has `cell_count_veh`,
            `cell_speed_kmh`, `ramp_queue_veh`, `ramp_overflow_veh` and `ramp_wait_s`.

    Example:
        >>> def reward(step: Step) -> float:
        ...     return -step.delay_veh_h - 0.1 * step.truth.ramp_overflow_veh.sum()
    """

    time_spent_veh_h: float
    delay_veh_h: float
    rate_veh_h: Array
    observation: Observation
    truth: Truth


class RampMeteringEnv(gymnasium.Env[Features, Any]):
    """A scenario as an environment, with the meters, limits and detectors that every controller has.

    An episode is one run. docs/gym.md describes the observation and the action.

    Args:
        scenario: What `load_scenario` returns or takes.
        action_period_s: The seconds for which an action holds, a multiple of the scenario's `step_s`. The
            default is the multiple nearest to 30.
        warm_up_s: The seconds for which the meters rest in green before the first action.
        demand_range: The least and the greatest factor on the demand. Each episode draws one between them.
        reward: A function of a `Step`. The default is minus its time spent in veh·h.
        backend: "libsumo" or "traci". The default is that of `run`, or traci while libsumo is in use.
        render_mode: "human" shows each episode in sumo-gui.

    Attributes:
        feature_names: What each number of an observation is.
        ramp_ids: The ramp that each number of an action is for.
        result: The last finished episode, as `run` returns it.

    Example:
        >>> import gymnasium, setpc_sumo.gym
        >>> env = gymnasium.make("setpc_sumo/RampMetering-v0", scenario="merge")
        >>> observation, info = env.reset(seed=1)
        >>> observation, reward, terminated, truncated, info = env.step([0.0])
        >>> info["time_s"]
        30.0
        >>> env.close()
    """

    metadata = {"render_modes": ["human"], "render_fps": 1}

    def __init__(
        self,
        scenario: Scenario | str | Path = "merge",
        action_period_s: float | None = None,
        *,
        warm_up_s: float = 0.0,
        demand_range: tuple[float, float] = (1.0, 1.0),
        reward: Callable[[Step], float] | None = None,
        backend: str | None = None,
        render_mode: str | None = None,
    ) -> None:
        self.scenario = as_scenario(scenario)
        step_s = self.scenario.spec.step_s
        if action_period_s is None:
            action_period_s = step_s * max(round(USUAL_ACTION_PERIOD_S / step_s), 1)
        _check_arguments(step_s, action_period_s, warm_up_s, demand_range)
        if reward is not None and not callable(reward):
            raise InputError(f"reward={reward!r}: give a function that takes a Step and returns a number.")
        self.action_period_s, self.warm_up_s, self.render_mode = action_period_s, warm_up_s, render_mode
        self._demand_range, self._reward, self._backend = demand_range, reward, backend
        agent = self._new_agent()
        self.feature_names, self.ramp_ids = agent.feature_names, agent.ramp_ids
        self.observation_space = gymnasium.spaces.Box(0, 1, (len(self.feature_names),), np.float32)
        self.action_space = gymnasium.spaces.Box(-1, 1, (len(self.ramp_ids),), np.float32)
        self.result: RunResult | None = None
        self._episode: Episode | None = None
        self._cleanup = ExitStack()

    def _new_agent(self) -> Agent:
        return Agent(self.scenario, self.action_period_s, self.warm_up_s)

    def as_controller(self, policy: Callable[[Features], ArrayLike]) -> Controller:
        """Return a controller for `run`, `attach` and `compare` that acts as `policy` does here.

        Args:
            policy: A function from an observation of this environment to an action. The controller has
                the same action period and warm-up.

        Example:
            >>> import setpc_sumo.gym
            >>> env = setpc_sumo.gym.RampMeteringEnv(setpc_sumo.load_scenario("merge", {"end_s": 60}))
            >>> result = setpc_sumo.run(env.scenario, env.as_controller(lambda observation: [-1.0]))
            >>> set(result.to_pandas("ramps")["rate_veh_h"])
            {240.0}
        """
        if not callable(policy):
            raise InputError(
                f"as_controller needs a function from an observation to an action, and got {policy!r:.80}. "
                "Wrap it, as in lambda observation: model.predict(observation, deterministic=True)[0]."
            )
        return Policy(self._new_agent(), policy)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Features, dict[str, Any]]:
        """Start the run of `seed`, or of a seed drawn from 1000 up, and pass the warm-up."""
        super().reset(seed=seed)
        self.close()
        if seed is None:
            seed = int(self.np_random.integers(FIRST_DRAWN_SEED, MAX_SEED))
        seed %= MAX_SEED + 1  # some learners draw seeds beyond SUMO's range
        scenario = self.scenario
        if (factor := float(self.np_random.uniform(*self._demand_range))) != 1:
            scenario = scenario.with_overrides({"demand_scale": scenario.spec.demand_scale * factor})
        with ExitStack() as cleanup:
            backend, gui = self._backend or _free_backend(), self.render_mode == "human"
            running = cleanup.enter_context(start_plant(scenario, seed, backend, gui, ()))
            episode = Episode(scenario, self._new_agent(), seed, running)
            features = episode.begin()
            self._episode, self._cleanup = episode, cleanup.pop_all()
        self._so_far = self._score(episode)
        return features, self._so_far | {"seed": seed, "demand_scale": scenario.spec.demand_scale}

    def step(self, action: ArrayLike) -> tuple[Features, float, bool, bool, dict[str, Any]]:
        """Hold the action for one period. The last step's `info["summary"]` is the run's summary."""
        if (episode := self._episode) is None:
            raise gymnasium.error.ResetNeeded("No episode is running. Call reset() first.")
        features, earlier = episode.follow(action), self._so_far
        result = episode.result() if episode.is_over else None
        self._so_far = info = self._score(episode)
        reward = earlier["total_time_spent_veh_h"] - info["total_time_spent_veh_h"]
        if self._reward:
            delay_veh_h = info["delay_veh_h"] - earlier["delay_veh_h"]
            step = Step(-reward, delay_veh_h, episode.rate_veh_h, episode.observation, episode.truth)
            reward = float(self._reward(step))
        if result is None:
            return features, reward, False, False, dict(info)
        self.close()
        self.result = episode.running.with_log(result)  # SUMO writes its statistics as it closes
        is_empty = not result.summary["final_vehicles"]
        return features, reward, is_empty, not is_empty, info | {"summary": result.summary}

    def _score(self, episode: Episode) -> dict[str, Any]:
        """Return the clock and the totals so far. Delay costs a query for each vehicle, so only on demand."""
        plant = episode.running.plant
        delay = {"delay_veh_h": plant.totals()["delay_veh_h"]} if self._reward else {}
        spent = {"total_time_spent_veh_h": plant.time_spent_veh_h()}
        return {"time_s": float(episode.observation.time_s), **spent, **delay}

    def render(self) -> None:
        """Do nothing, since sumo-gui draws each step by itself."""

    def close(self) -> None:
        """Stop the simulation, if one is running."""
        self._episode = None
        self._cleanup.close()


def _check_arguments(step_s: float, period_s: float, warm_up_s: float, demand_range: Any) -> None:
    steps = period_s / step_s
    if not (1 <= steps < np.inf and abs(steps - round(steps)) < 1e-6):
        raise InputError(f"action_period_s={period_s}: give a multiple of the scenario's step, {step_s:g} s.")
    if not 0 <= warm_up_s < np.inf:
        raise InputError(f"warm_up_s={warm_up_s}: give seconds, from 0 up.")
    if np.shape(demand_range) != (2,) or not 0 < demand_range[0] <= demand_range[1] < np.inf:
        raise InputError(f"demand_range={demand_range}: give two factors in order, such as (0.9, 1.1).")


def _free_backend() -> str | None:
    """Choose traci if this process's one libsumo simulation is taken, as by a second environment."""
    libsumo = sys.modules.get("libsumo")
    return "traci" if libsumo and libsumo.isLoaded() else None
