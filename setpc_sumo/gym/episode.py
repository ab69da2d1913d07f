"""One run, halted wherever an action is due."""

from numpy.typing import ArrayLike

from setpc_sumo.errors import InputError
from setpc_sumo.gym.agent import Agent, Features
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.loop import ControlLoop
from setpc_sumo.simulation.results import RunResult
from setpc_sumo.simulation.run import Running


class Episode:
    """Makes the calls that `run` makes, in the same order, so that a seed gives the same traffic."""

    def __init__(self, scenario: Scenario, agent: Agent, seed: int, running: Running) -> None:
        self.running, self._agent = running, agent
        self._loop = ControlLoop(scenario, agent, seed)
        self.is_over = False

    def begin(self) -> Features:
        """Pass the warm-up, and return the first observation."""
        features = self._sense()
        features = self._advance() if features is None else features
        if self.is_over:
            raise InputError("The run ends within the warm-up. Give a shorter warm_up_s.")
        return features

    def follow(self, action: ArrayLike) -> Features:
        """Apply an action until the next is due or the run ends, and return the observation then."""
        self._agent.take(action)
        return self._advance()

    def _sense(self) -> Features | None:
        readings, self.truth = self.running.plant.observe()
        self.observation = self._loop.sense(readings)
        return self._agent.see(self.observation)

    def _advance(self) -> Features:
        plant, end_s, features = self.running.plant, self.running.end_s, None
        while True:
            self.rate_veh_h = self._loop.act(self.observation, self.truth)
            if not plant.advance(self.rate_veh_h, self._loop.passage_gain):
                self.is_over = True
                return self._agent.features(self.observation) if features is None else features
            features = self._sense()
            # At the end time no action is asked for, since it could change nothing.
            if features is not None and (end_s is None or self.observation.time_s < end_s - 1e-6):
                return features

    def result(self) -> RunResult:
        return self._loop.result(self.running.plant.totals(), **self.running.details)
