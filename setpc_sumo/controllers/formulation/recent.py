"""How each cell has flowed in the last minute, for a plan that starts from traffic as it is now."""

import numpy as np

from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.estimation.thresholds import NEAR_CRITICAL
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array
from setpc_sumo.model.ctm import CAPACITY, DROP, SPEED, WAVE
from setpc_sumo.model.freeway import Freeway

MAX_PACE_ERROR = 0.25  # a flow that is further from the model's is a gap or a fault, and will not last


class RecentTraffic:
    """Means over about `memory_s`. With a memory of zero, nothing is corrected."""

    def __init__(self, freeway: Freeway, memory_s: float) -> None:
        self._gain = freeway.step_s / max(memory_s, freeway.step_s) if memory_s else 0.0
        self._has_no_ramp = np.bincount(freeway.ramps.cell, minlength=freeway.cells) == 0
        self._counted, self._modelled = np.ones((2, freeway.cells))
        self._count = freeway.initial_count.middle

    def corrected(self, estimator: Estimator, theta: Array, breakdown_margin: float) -> tuple[Array, Array]:
        """Take one step's traffic, and return the counts and the parameters to plan on."""
        if not self._gain:
            return estimator.count, theta
        pace, theta = self._pace(estimator), theta.copy()
        plain = self._has_no_ramp & (theta[DROP] == 1)
        # The CTM spreads a platoon over its cell and so moves it on too early. A plan that trusted that
        # timing would shut the ramp before the platoon comes, and open it just as the platoon reaches the
        # merge.
        self._count = self._count + self._gain * (estimator.count - self._count)
        count = np.where(plain, self._count, estimator.count)
        # A merge that lets out less than expected is about to fill, so its ramp is cut before the count
        # rises. One that lets out more is only light, and will not keep that pace at its critical count.
        broken_down = count > (1 + breakdown_margin) * ctm.critical_count(theta)
        pace = np.minimum(pace / np.where(broken_down, theta[DROP], 1.0), np.where(plain, np.inf, 1.0))
        # Speed and capacity change together, which leaves the critical count as it was learnt.
        theta[[SPEED, CAPACITY]] *= np.minimum(pace, (1 - theta[WAVE]) / theta[SPEED])
        return count, theta

    def _pace(self, estimator: Estimator) -> Array:
        """Return each cell's counted outflow, as a share of the model's before any capacity drop."""
        count, theta, traffic = estimator.count, estimator.theta, estimator.traffic
        modelled = np.minimum(theta[SPEED] * count, theta[CAPACITY])
        blocked = np.append((count > (1 + NEAR_CRITICAL) * ctm.critical_count(theta))[1:], False)
        self._counted += self._gain * (
            np.where(traffic.is_watched & ~blocked, traffic.outflow, modelled) - self._counted
        )
        self._modelled += self._gain * (modelled - self._modelled)
        # The tenth of a vehicle gives an empty cell a pace of 1.
        return np.clip((self._counted + 0.1) / (self._modelled + 0.1), 1 - MAX_PACE_ERROR, 1 + MAX_PACE_ERROR)
