"""The paper's estimator: the state set, and then the parameter set, at every step."""

from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.estimation.sensing.readings import read
from setpc_sumo.estimation.sets.parameters import ParameterSet
from setpc_sumo.estimation.sets.vacancy import VacancyStateSet
from setpc_sumo.model.freeway import Freeway


class SetMembership(Estimator):
    """The paper predicts with the commanded rates right after planning. Here the prediction waits for the
    next observation and uses the flows that were counted, which are the same where its assumptions hold.
    """

    def __init__(self, freeway: Freeway, demand_window_s: float | None, parameters: ParameterSet) -> None:
        super().__init__(freeway, demand_window_s)
        self.state, self.parameters = VacancyStateSet(freeway), parameters

    def _update_sets(self) -> int:
        state, parameters = self.state, self.parameters
        state_held = state.update(read(self.observation, self._freeway), parameters.theta)
        if not state_held:
            parameters.widen()
        parameters_held = parameters.update(state.count, state.inflow)
        self.count = state.count.clip(self.traffic.count)
        self.count_set, self.scored_set = state.count, state.before_recovery
        self.theta, self.theta_set = parameters.best, parameters.theta
        return 2 - state_held - parameters_held
