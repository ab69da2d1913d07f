"""The estimation half of the Set-PC loop: the state, then the parameters, then the demand."""

import numpy as np

from setpc_sumo.estimation.sensing.demand import DemandForecast
from setpc_sumo.estimation.sensing.readings import Readings, read
from setpc_sumo.estimation.sensing.stations import StationReader, StationView
from setpc_sumo.estimation.sets.parameters import ParameterSet, tighten_realtime
from setpc_sumo.estimation.sets.vacancy import VacancyStateSet
from setpc_sumo.estimation.tracking.kalman import CountFilter
from setpc_sumo.estimation.tracking.learning import LearntParameters
from setpc_sumo.estimation.tracking.recent import RecentTraffic
from setpc_sumo.estimation.tracking.sustained import Traffic
from setpc_sumo.interfaces import Observation
from setpc_sumo.model.box import Array, Box, zero_nan
from setpc_sumo.model.ctm import critical_count
from setpc_sumo.model.freeway import Freeway

# A cell this far above its critical count may be holding back the one before it.
BLOCKING_SHARE = 1.3


class Estimator:
    """Holds every set and its best estimate (equations 12 and 13).

    The paper predicts with the commanded rates right after planning. Here the prediction waits for the
    next observation and uses the flows that were counted, which are the same where its assumptions hold.
    """

    def __init__(
        self,
        freeway: Freeway,
        parameters: ParameterSet | LearntParameters | None = None,
        demand_window_s: float | None = 300.0,
        recent_s: float = 0.0,
    ) -> None:
        self._freeway = freeway
        self.state = VacancyStateSet(freeway)
        self.parameters = parameters or ParameterSet(freeway, 0, tighten_realtime)
        self.demand = DemandForecast(freeway, demand_window_s)
        self._stations = StationReader(freeway)
        self.filter = CountFilter(freeway)
        self.recoveries = 0  # in the last update
        self.recent = RecentTraffic(self.count, freeway.step_s, recent_s)

    @property
    def count(self) -> Array:
        """The best estimate of the vehicles in each cell."""
        return self.filter.count

    @property
    def scored_set(self) -> Box:
        """The state set as it stood before any recovery in the last update."""
        return self.state.before_recovery

    @property
    def theta(self) -> Array:
        """The best estimate of the parameters."""
        return self.parameters.best.copy()

    def update(self, observation: Observation) -> None:
        readings, parameters = read(observation, self._freeway), self.parameters
        self.readings = readings
        stations = self._stations.read(observation, readings)
        state_held = self.state.update(readings, parameters.theta)
        parameters_held = True
        if isinstance(parameters, ParameterSet):
            if not state_held:
                parameters.widen()
            parameters_held = parameters.update(self.state.count, self.state.inflow)
        ramp_guess = np.minimum(self.demand.level[1:], self._freeway.ramps.max_rate)
        self.filter.update(readings, stations, ramp_guess, parameters.best, self.state.count)
        traffic = self._traffic(observation, readings, stations)
        self.recent.update(self.count, traffic.outflow, traffic.blocked, parameters.best)
        demand_held = self.demand.update(observation, self.filter.entrance_flow, readings.border_flow[0])
        if isinstance(parameters, LearntParameters):
            parameters_held = parameters.update(traffic)
        self.recoveries = 3 - state_held - parameters_held - demand_held

    def _traffic(self, observation: Observation, readings: Readings, stations: StationView) -> Traffic:
        freeway = self._freeway
        congested = self.count > BLOCKING_SHARE * critical_count(self.parameters.best)
        return Traffic(
            count=self.count,
            outflow=stations.border_flow[1:] + readings.exit_flow,
            exit_flow=readings.exit_flow,
            ramp_flow=freeway.cell_inflow(0.0, zero_nan(readings.ramp_flow)),
            ramp_demand=freeway.cell_inflow(0.0, zero_nan(observation.ramp_arrived_veh)),
            blocked=np.append(congested[1:], 0.0),
            kept_speed=stations.kept_speed,
        )
