"""How each cell has flowed in the last minute, for a plan that starts from traffic as it is now."""

import numpy as np

from setpc_sumo.model.box import Array
from setpc_sumo.model.ctm import CAPACITY, SPEED

MAX_PACE_ERROR = 0.25
# Added to both flows, in vehicles a step, so that an empty cell has a pace of 1.
EMPTY_FLOW = 0.1


class RecentTraffic:
    """Means over about `memory_s`. With a memory of zero, the count is the present one and the pace is 1."""

    def __init__(self, count: Array, step_s: float, memory_s: float) -> None:
        self._gain = step_s / max(memory_s, step_s)
        self._follows_flow = memory_s > 0
        self._counted, self._modelled = np.ones((2, len(count)))
        self.count = count

    @property
    def pace(self) -> Array:
        """Each cell's counted outflow, as a share of what the model expects before any capacity drop."""
        ratio = (self._counted + EMPTY_FLOW) / (self._modelled + EMPTY_FLOW)
        return np.clip(ratio, 1 - MAX_PACE_ERROR, 1 + MAX_PACE_ERROR)

    def update(self, count: Array, outflow: Array, blocked: Array, theta: Array) -> None:
        """Take one step. An outflow that is NaN, or `blocked` by the next cell, leaves the pace out."""
        self.count = self.count + self._gain * (count - self.count)
        if self._follows_flow:
            modelled = np.minimum(theta[SPEED] * count, theta[CAPACITY])
            counted = np.where(np.isnan(outflow) | (blocked > 0), modelled, outflow)
            self._counted += self._gain * (counted - self._counted)
            self._modelled += self._gain * (modelled - self._modelled)
