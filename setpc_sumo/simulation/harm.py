"""Whether a run's metering seems to have cost more than it saved, judged from that run alone.

Only a run without control can settle it. But holding a ramp can pay only while some bottleneck beyond it is
full, so a wait at any other time is a plain loss.
"""

from typing import Any

import numpy as np
import pandas as pd

from setpc_sumo.model.box import Array, Mask, zero_nan
from setpc_sumo.model.freeway import Freeway

AVERAGING_S = 300.0
# Shares of a cell's free speed. It has room above the first, and is a queue below the second.
ROOM_SPEED_SHARE, QUEUE_SPEED_SHARE = 0.86, 0.55
FREE_SPEED_QUANTILE = 0.9
# The verdict needs most of the waiting to be needless, and that to be this share of all time spent.
HARMFUL_SHARE = 0.01
MIN_HARMFUL_VEH_H = 1.0  # less than this is a few vehicles, and no ground for a verdict


def judge_metering(tables: dict[str, pd.DataFrame], freeway: Freeway, spent_veh_h: float) -> dict[str, Any]:
    """Return the summary's `needless_ramp_wait_veh_h` and `metering_seems_harmful`."""

    def wide(table: str, column: str) -> Array:
        return tables[table][column].to_numpy(dtype=float).reshape(len(tables["steps"]), -1)

    ramps = freeway.ramps
    metering = wide("ramps", "rate_veh_h") < freeway.to_veh_h(ramps.max_rate) - 1e-6
    wait_veh_h = wide("ramps", "queue_veh") * metering * freeway.step_s / 3600
    has_room = _has_room(wide("cells", "true_veh"), zero_nan(wide("cells", "speed_kmh")), freeway)
    room_from_here_on = np.logical_and.accumulate(has_room[:, ::-1], axis=1)[:, ::-1]
    needless_veh_h = float((wait_veh_h * room_from_here_on[:, ramps.cell]).sum())
    return {
        "needless_ramp_wait_veh_h": needless_veh_h,
        "metering_seems_harmful": bool(
            needless_veh_h > max(wait_veh_h.sum() / 2, HARMFUL_SHARE * spent_veh_h, MIN_HARMFUL_VEH_H)
        ),
    }


def _has_room(count: Array, speed_kmh: Array, freeway: Freeway) -> Mask:
    """Return, for each step and cell, whether more traffic would have done no harm there.

    That is so while the cell is fast, or while it carries less than a queue in it discharged during the run.
    """
    steps = max(round(AVERAGING_S / freeway.step_s), 1)
    mean_count, flow = (
        pd.DataFrame(values).rolling(steps, center=True, min_periods=1).mean().to_numpy()
        for values in (count, count * speed_kmh)
    )
    speed = flow / np.maximum(mean_count, 1e-9)
    share = np.where(mean_count > 1, speed / (np.quantile(speed, FREE_SPEED_QUANTILE, axis=0) + 1e-9), 1.0)
    queued = share < QUEUE_SPEED_SHARE
    at_head = queued & ~np.c_[queued[:, 1:], np.zeros(len(queued), dtype=bool)]
    discharge = (flow * at_head).sum(axis=0) / np.maximum(at_head.sum(axis=0), 1)
    return np.asarray((share > ROOM_SPEED_SHARE) | ((flow < discharge) & (share > 1.25 * QUEUE_SPEED_SHARE)))
