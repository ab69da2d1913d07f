"""A state set that keeps shrinking when the jam density is uncertain.

The embedding fills an unmeasured cell to the highest jam density, and then blocks the cell before it
with the lowest. Two such cells never drain. The paper escapes by taking the highest for both, which can
lose the truth. A cell's vacancy, its jam density less its count, follows the same waves whatever the jam
density is, so a lower bound on it breaks the deadlock soundly.
"""

import numpy as np

from setpc_sumo.estimation.sensing.readings import Readings
from setpc_sumo.estimation.sets.state import StateSet
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.compiled import kernel
from setpc_sumo.model.ctm import CAPACITY, DROP, JAM, SPEED, THROUGH, WAVE
from setpc_sumo.model.embedding import demand, supply
from setpc_sumo.model.freeway import Freeway


@kernel
def _step(vacancy: Array, least: Array, most: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """The least vacancies and the greatest counts a step later, before ramp inflow. Needs v + w <= 1."""
    next_vacancy, next_most = np.empty_like(vacancy), np.empty_like(most)
    for i in range(len(most)):
        may_drop = most[i] > low[CAPACITY, i] / high[SPEED, i]
        leaving = low[CAPACITY, i] * (low[DROP, i] if may_drop else 1.0)
        if i + 1 < len(most):
            leaving = min(leaving, low[WAVE, i + 1] * vacancy[i + 1] / high[THROUGH, i])
        sent = high[THROUGH, i - 1] * demand(i - 1, most[i - 1], least[i - 1], high, low) if i else 0.0
        present = max(low[JAM, i] - vacancy[i], 0.0)
        next_vacancy[i] = (
            vacancy[i] + min(leaving, low[SPEED, i] * present) - min(sent, high[WAVE, i] * vacancy[i])
        )
        next_most[i] = most[i] - min(leaving, low[SPEED, i] * most[i]) + min(sent, supply(i, most[i], high))
    return next_vacancy, next_most


class VacancyStateSet(StateSet):
    def __init__(self, freeway: Freeway) -> None:
        super().__init__(freeway)
        # Model error can push a count past the jam density, and then no vacancy is certain.
        self._helps = bool(freeway.theta.width[JAM].any() and not freeway.errors.model.any())
        self._vacancy = np.zeros(freeway.cells)

    def update(self, readings: Readings, theta: Box) -> bool:
        before = self.count
        held = super().update(readings, theta)
        if not self._helps:
            return held
        lower, upper = self.count.lower, self.count.upper
        vacancy = np.zeros_like(upper)
        if held and self.inflow is not None:
            vacancy, most = _step(self._vacancy, before.lower, before.upper, theta.lower, theta.upper)
            vacancy = np.maximum(vacancy - self.inflow.upper, 0.0)
            most = np.minimum(most + self.inflow.upper, theta.upper[JAM] - vacancy)
            upper = np.clip(most, lower, upper)
        self._vacancy = np.maximum(vacancy, theta.lower[JAM] - upper)
        self.count = Box(lower, upper)
        if held:
            self.before_recovery = self.count
        return held
