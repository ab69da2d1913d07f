"""Check new bounds against those that calibration started from, by running Set-PC with each."""

from dataclasses import replace

import numpy as np

from setpc_sumo.calibration.result import Calibration
from setpc_sumo.model.box import Box
from setpc_sumo.scenario.learnt import with_parameters
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.results import RunResult

# A run's delay scatters by about this share, so a smaller gain on a few seeds may well be a loss.
CLEAR_GAIN = 0.15


def keep_the_better(
    calibration: Calibration, start: Scenario, before: list[RunResult], after: list[RunResult]
) -> Calibration:
    """Return the calibration with its own best estimates only if they gave clearly less delay on every seed.

    The best estimates steer the meters. The measured intervals and error bounds are kept in either case.
    """
    delays = np.array([[run.summary["delay_veh_h"] for run in runs] for runs in (before, after)])
    old, new = delays.mean(axis=1).tolist()
    seeds = [run.summary["seed"] for run in after]
    bounds, better = calibration.bounds, bool((delays[1] <= (1 - CLEAR_GAIN) * delays[0]).all())
    better |= not calibration.report["bottlenecks"] and new <= old  # with no jam, there is nothing to gain
    note = (
        f"On seed(s) {', '.join(map(str, seeds))}, Set-PC's delay was {old:.1f} veh-h with the bounds that "
        f"calibration started from, and {new:.1f} with the measured ones. "
    )
    if better:
        note += "The measured ones are kept."
    else:
        note += (
            "That is no clear gain, so the earlier best estimates are kept, and the measured intervals are "
            "widened to hold them."
        )
        freeway, best = replace(start, bounds=bounds).freeway, start.freeway.theta_best
        theta = Box(np.minimum(freeway.theta.lower, best), np.maximum(freeway.theta.upper, best))
        # The baselines' set-points stay as measured: this check has not tried them.
        cells = with_parameters(bounds, freeway, theta, best).cells
        kept = {cell.id: cell.unidentified for cell in bounds.cells}
        bounds = bounds.model_copy(
            update={"cells": [cell.model_copy(update={"unidentified": kept[cell.id]}) for cell in cells]}
        )
    check = {
        "seeds": seeds,
        "delay_before_veh_h": old,
        "delay_after_veh_h": new,
        "kept": "measured" if better else "earlier",
    }
    bounds = bounds.model_copy(update={"notes": [*bounds.notes, note]})
    return replace(calibration, bounds=bounds, report=calibration.report | {"check": check})
