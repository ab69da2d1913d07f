"""ALINEA as the paper's comparison runs it."""

from dataclasses import replace

from setpc_sumo.controllers.assembly import make_estimator
from setpc_sumo.controllers.baselines.alinea import Alinea
from setpc_sumo.controllers.settings import PaperSettings
from setpc_sumo.interfaces import Decision, Observation
from setpc_sumo.model.freeway import Freeway


class OnThePapersStateSet:
    """ALINEA on the upper bound of the paper's state set, so that it knows what Set-PC knows.

    In SUMO, `alinea` itself reads a set that comes from loops, and the paper's layouts have none.
    """

    def __init__(self, freeway: Freeway) -> None:
        self._estimator, self._alinea = (
            make_estimator(freeway, PaperSettings()),
            Alinea(freeway, source="upper"),
        )

    def decide(self, observation: Observation) -> Decision:
        estimator = self._estimator
        estimator.update(observation)
        traffic = replace(estimator.traffic, count=estimator.count, count_set=estimator.count_set)
        return self._alinea.decide(replace(observation, traffic=traffic))
