"""The vehicles in each cell as the paper knows them: its state set, and one CTM run inside that set."""

import numpy as np

from setpc_sumo.estimation.sensing.readings import read
from setpc_sumo.estimation.sets.vacancy import VacancyStateSet
from setpc_sumo.interfaces import Observation
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway


class ModelCounts:
    """Uses the initial parameter bounds. A controller that narrows those keeps a state set of its own."""

    def __init__(self, freeway: Freeway) -> None:
        self._freeway, self._state = freeway, VacancyStateSet(freeway)
        self.count = freeway.initial_count.middle

    def update(self, observation: Observation, exit_flow: Array, ramp_flow: Array) -> None:
        freeway, theta = self._freeway, self._freeway.theta_best
        readings = read(observation, freeway)
        self._state.update(readings, freeway.theta)
        entered = readings.border_flow[0]
        self.entrance_flow = float(freeway.demand_best[0] if np.isnan(entered) else entered)
        counted = readings.border_flow[1:] + exit_flow
        self.is_watched = ~np.isnan(counted)
        self.outflow = np.where(self.is_watched, counted, ctm.outflow(self.count, theta))
        if self._state.inflow is not None:  # the first observation ends no step
            self.count = ctm.step(self.count, freeway.cell_inflow(self.entrance_flow, ramp_flow), theta)
        measured = np.where(np.isnan(readings.area_count), self.count, readings.area_count)
        self.count, self.count_set = self._state.count.clip(measured), self._state.before_recovery
