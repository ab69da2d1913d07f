"""Whether the CTM fits a road: its forecast a minute ahead, against that of assuming no change."""

from typing import Any

import numpy as np

from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway

AHEAD_S = 60.0


def model_skill(freeway: Freeway, count: Array, entered: Array) -> dict[str, Any]:
    """Return the summary's `model_skill` and `model_skill_by_cell`: 1 is perfect, and below 0 misleads.

    `count` holds the true vehicles in each cell (column) at each step, and `entered` those that came into the
    corridor there during the step before. The model is the bounds' best estimate.
    """
    ahead = max(round(AHEAD_S / freeway.step_s), 1)
    starts = np.arange(1, len(count) - ahead)  # a road that starts full is filled during the first step
    forecast, theta = count[starts].T, freeway.theta_best[:, :, None]
    for step in range(1, ahead + 1):
        forecast = ctm.step(forecast, entered[starts + step].T, theta)
    later = count[starts + ahead].T
    by_model, by_no_change = (((guess - later) ** 2).sum(axis=1) for guess in (forecast, count[starts].T))

    def skill(model_error: float, no_change_error: float) -> float | None:
        return float(1 - np.sqrt(model_error / no_change_error)) if no_change_error else None

    return {
        "model_skill": skill(by_model.sum(), by_no_change.sum()),
        "model_skill_by_cell": dict(zip(freeway.cell_ids, map(skill, by_model, by_no_change), strict=True)),
    }
