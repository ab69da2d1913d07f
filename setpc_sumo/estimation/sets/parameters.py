"""The parameter set: it only shrinks, unless data contradicts it."""

from collections import deque

import numpy as np

from setpc_sumo.estimation.sets import slicing
from setpc_sumo.estimation.sets.free_flow import tighten_free_flow
from setpc_sumo.estimation.sets.window import Tightener, Window
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.freeway import Freeway


def tighten_realtime(theta: Box, window: Window) -> Box | None:
    """Return a box that contains the solution of the bilinear program (equation 15), in microseconds."""
    lower, upper = theta.lower.copy(), theta.upper.copy()
    data = slicing.stack(window.count.lower, window.count.upper, window.inflow.lower, window.inflow.upper)
    if not tighten_free_flow(lower, upper, data, window.model_error):
        return None
    slicing.shave(lower, upper, data, window.model_error)
    if slicing.contradicts(lower, upper, data, window.model_error, 0, lower.shape[1]):
        return None
    return Box(lower, upper)


class ParameterSet:
    """Bounds on the parameters, narrowed by the last `window_steps` steps (equation 13b)."""

    def __init__(self, freeway: Freeway, window_steps: int, tighten: Tightener) -> None:
        self._freeway, self._tighten = freeway, tighten
        self._counts: deque[Box] = deque(maxlen=window_steps + 1)
        self._inflows: deque[Box] = deque(maxlen=window_steps)
        self._active = window_steps > 0 and bool(freeway.theta.width.any())
        self.theta = freeway.theta

    @property
    def best(self) -> Array:
        return self.theta.clip(self._freeway.theta_best)

    def update(self, count: Box, inflow: Box | None) -> bool:
        """Take the newest state set. False means that the data contradicted the box, and it was widened."""
        if self._counts and inflow is not None:
            self._inflows.append(inflow)
        self._counts.append(count)
        if not (self._active and self._inflows):
            return True
        tightened = self._tighten(self.theta, self.window())
        if tightened is None:
            self.widen()
            return False
        self.theta = tightened
        return True

    def window(self) -> Window:
        def stacked(boxes: deque[Box]) -> Box:
            return Box(np.array([box.lower for box in boxes]), np.array([box.upper for box in boxes]))

        return Window(stacked(self._counts), stacked(self._inflows), self._freeway.errors.model)

    def widen(self) -> None:
        """Go half the way back to the initial bounds, and forget the data that did not fit."""
        initial = self._freeway.theta
        self.theta = Box((self.theta.lower + initial.lower) / 2, (self.theta.upper + initial.upper) / 2)
        self._counts.clear()
        self._inflows.clear()
