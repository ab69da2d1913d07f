"""Moving-horizon estimation: the trajectory inside the state sets that fits the model and the data best."""

from collections import deque

import numpy as np
from scipy.optimize import Bounds, minimize

from setpc_sumo.controllers.baselines.observers import Sample, first_guess
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.compiled import kernel
from setpc_sumo.model.ctm import SPEED, THROUGH, WAVE
from setpc_sumo.model.embedding import cell_bound, demand, supply

MAX_ITERATIONS = 100
# A misfit below this, in squared vehicles, leaves nothing for another start to find.
GOOD_FIT = 1e-6


@kernel
def model_misfit(path: Array, inflow: Array, theta: Array) -> tuple[float, Array]:
    """The sum of the CTM's squared one-step errors along `path`, and its gradient within the regimes."""
    cells = path.shape[1]
    total, gradient, error = 0.0, np.zeros_like(path), np.zeros(cells + 1)
    for k in range(len(path) - 1):
        count = path[k]
        for i in range(cells):
            error[i] = path[k + 1, i] - cell_bound(i, count, count, theta, theta) - inflow[k + 1, i]
            total += error[i] ** 2
            gradient[k + 1, i] += 2 * error[i]
            gradient[k, i] -= 2 * error[i]
        for i in range(cells):
            by_outflow = 2 * (error[i] - theta[THROUGH, i] * error[i + 1])
            wish = demand(i, count[i], count[i], theta, theta)
            room = supply(i + 1, count[i + 1], theta) if i + 1 < cells else np.inf
            if room < theta[THROUGH, i] * wish:
                gradient[k, i + 1] -= by_outflow * (room > 0) * theta[WAVE, i + 1] / theta[THROUGH, i]
            elif wish == theta[SPEED, i] * count[i]:
                gradient[k, i] += by_outflow * theta[SPEED, i]
    return total, gradient


class MovingHorizon:
    def __init__(
        self, steps: int, prior_weight: float, model_weight: float, first_guess_share: float
    ) -> None:
        self._prior_weight, self._model_weight = prior_weight, model_weight
        self._first_guess_share = first_guess_share
        self._samples: deque[Sample] = deque(maxlen=steps + 1)
        self._path: Array | None = None

    def predict(self, sample: Sample, theta: Array) -> Array:
        """The counts now, from the last estimate and the state set alone."""
        if self._path is None:
            return first_guess(sample, self._first_guess_share)
        return sample.bounds.clip(ctm.step(self._path[-1], sample.inflow, theta))

    def update(self, sample: Sample, theta: Array, price: Array | float = 0.0) -> Array:
        """Fit the window's counts to the newest sample, and return the present ones.

        `price` rewards each vehicle in them, which makes the joint baseline's estimate pessimistic.
        """
        newest = self.predict(sample, theta)[None]
        self._samples.append(sample)
        samples = self._samples
        warm = newest if self._path is None else np.vstack([self._path, newest])[-len(samples) :]
        count, trust, inflow, lower, upper = np.array(
            [(s.count, s.trust, s.inflow, s.bounds.lower, s.bounds.upper) for s in samples]
        ).transpose(1, 0, 2)
        inflow = np.ascontiguousarray(inflow)

        def objective(flat: Array) -> tuple[float, Array]:
            path = flat.reshape(warm.shape)
            misfit, gradient = model_misfit(path, inflow, theta)
            residual, drift = path - count, path[0] - warm[0]
            gradient = self._model_weight * gradient + 2 * trust * residual
            gradient[0] += 2 * self._prior_weight * drift
            gradient[-1] -= price
            value = self._model_weight * misfit + (trust * residual**2).sum()
            value += self._prior_weight * drift @ drift + (price * (upper[-1] - path[-1])).sum()
            return float(value), gradient.ravel()

        within = Box(lower.ravel(), upper.ravel())
        best = within.clip(warm.ravel())
        least = objective(best)[0]
        # Congestion hides a cell's count from its neighbours, so a descent can stall in the wrong regime.
        other_regimes = () if (trust == 1).all() else (within.lower, within.upper)
        for start in (best, *other_regimes):
            if least < GOOD_FIT or not within.width.any():
                break
            found = minimize(
                objective,
                start,
                jac=True,
                method="L-BFGS-B",
                bounds=Bounds(within.lower, within.upper),
                options={"maxiter": MAX_ITERATIONS},
            )
            if found.fun < least:
                best, least = found.x, found.fun
        self._path = best.reshape(warm.shape)
        return self._path[-1].copy()
