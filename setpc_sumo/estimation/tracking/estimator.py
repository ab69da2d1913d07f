"""The estimator for microscopic traffic: the shared counts, and parameters from minutes of them."""

from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.estimation.tracking.learning import Learner
from setpc_sumo.model.freeway import Freeway


class Tracking(Estimator):
    def __init__(self, freeway: Freeway, demand_window_s: float | None, learns: bool) -> None:
        super().__init__(freeway, demand_window_s)
        self.learner, self._learns = Learner(freeway), learns

    def _update_sets(self) -> int:
        self.count = self.traffic.count
        self.count_set = self.scored_set = self.traffic.count_set
        held = not self._learns or self.learner.update(self.traffic)
        self.theta, self.theta_set = self.learner.theta, self.learner.theta_set
        return int(not held)
