"""How well the fitted CTM follows SUMO on runs that were not fitted."""

from typing import Any

import numpy as np

from setpc_sumo.calibration.probes.errors import one_step_errors
from setpc_sumo.calibration.probes.records import ProbeRecord
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway

LOOK_AHEAD_S = 600.0
GOOD_GEH = 5.0


def replay(
    record: ProbeRecord, theta: Array, first: int = 0, steps: int | None = None
) -> tuple[Array, Array]:
    """The CTM's counts and outflows, from SUMO's state at `first` and with its ramp and entrance flows."""
    counts, outflows = [record.count[first]], [np.zeros(theta.shape[1])]
    backlog = outflows[0]
    for inflow in record.inflow[first + 1 :][:steps]:
        outflows.append(ctm.outflow(counts[-1], theta))
        wanted = ctm.step(counts[-1], inflow + backlog, theta)
        counts.append(np.minimum(wanted, theta[ctm.JAM]))
        backlog = wanted - counts[-1]
    return np.array(counts), np.array(outflows)


def validate(record: ProbeRecord, freeway: Freeway) -> dict[str, Any]:
    theta, steps = freeway.theta_best, len(record.count) - 1
    ahead = min(round(LOOK_AHEAD_S / freeway.step_s), steps)
    starts = range(0, steps - ahead + 1, max(ahead // 4, 1))
    far = np.array([replay(record, theta, k, ahead)[0][-1] - record.count[k + ahead] for k in starts])

    # Whole hours; a shorter run is scaled up to one.
    hour = min(round(3600 / freeway.step_s), steps)
    modelled, real = (
        freeway.to_veh_h(flow[1 : 1 + steps // hour * hour].reshape(-1, hour, freeway.cells).mean(axis=1))
        for flow in (replay(record, theta)[1], record.outflow)
    )
    geh = np.sqrt(2 * (modelled - real) ** 2 / np.maximum(modelled + real, 1e-9))
    return {
        "one_step_rmse_veh": float(np.sqrt(np.mean(one_step_errors(record, theta) ** 2))),
        "ten_minute_rmse_veh": float(np.sqrt(np.mean(far**2))),
        "geh_under_5_share": float(np.mean(geh < GOOD_GEH)),
        "geh_max": float(geh.max()),
    }
