"""The estimation half of the Set-PC loop: what an estimator holds after each observation."""

from abc import ABC, abstractmethod

import numpy as np

from setpc_sumo.estimation.sensing.demand import DemandForecast
from setpc_sumo.interfaces import Observation, Traffic
from setpc_sumo.model.freeway import Freeway


class Estimator(ABC):
    """Holds the sets of counts, parameters and demand, each with its best estimate (equations 12 and 13)."""

    observation: Observation

    def __init__(self, freeway: Freeway, demand_window_s: float | None) -> None:
        self._freeway = freeway
        self.traffic = _before_any_reading(freeway)
        self.count, self.count_set = self.traffic.count, self.traffic.count_set
        self.scored_set = self.count_set  # the state set as it stood before any recovery
        self.theta, self.theta_set = freeway.theta_best, freeway.theta
        self.demand = DemandForecast(freeway, demand_window_s)
        self.recoveries = 0  # the sets that the last observation contradicted

    def update(self, observation: Observation) -> None:
        assert observation.traffic is not None, "the control loop's monitor adds it"
        self.observation, self.traffic = observation, observation.traffic
        self.recoveries = self._update_sets() + (not self.demand.update(self.traffic))

    @abstractmethod
    def _update_sets(self) -> int:
        """Update the counts and the parameters, and return how many of their sets had to be reopened."""


def _before_any_reading(freeway: Freeway) -> Traffic:
    cells, ramps = np.zeros(freeway.cells), np.zeros(len(freeway.ramps.ids))
    return Traffic(
        count=freeway.initial_count.middle,
        count_set=freeway.initial_count,
        entrance_flow=0.0,
        outflow=cells,
        is_watched=cells > 0,
        exit_flow=cells,
        ramp_count=ramps,
        ramp_count_doubt=ramps,
        ramp_passed=ramps,
        ramp_entries=np.zeros((2, len(ramps))),
        ramp_storage=freeway.ramps.storage,
    )
