"""How well the fitted CTM follows SUMO on runs that were not fitted."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from setpc_sumo.calibration.probes.errors import one_step_errors
from setpc_sumo.calibration.probes.records import ProbeRecord
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.model.plant import CtmPlant
from setpc_sumo.model.signals import Controller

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


def closed_loop_outflow(
    record: ProbeRecord, freeway: Freeway, make: Callable[[Freeway], Controller]
) -> Array:
    """The CTM's outflows when the controller meters it, under the arrivals that SUMO counted."""
    theta, ramps, steps = freeway.theta_best, freeway.ramps, len(record.count) - 1
    # The CTM's ramps take no time to drive, so vehicles arrive when SUMO's reached the meter.
    lags = np.r_[0, np.round(ramps.travel_steps)].astype(int)
    arrivals = np.array(
        [np.pad(a, (lag, 0))[: steps + 1] for a, lag in zip(record.arrivals.T, lags, strict=True)]
    )
    freeway = replace(freeway, ramps=replace(ramps, travel_steps=0 * ramps.travel_steps))
    count = np.minimum(record.count[0], theta[ctm.JAM])
    measured = np.asarray(~np.isnan(record.area_count).all(axis=0))
    plant = CtmPlant(
        freeway, theta, count, np.zeros(len(ramps.ids)), lambda k: arrivals[:, k + 1], measured, steps
    )
    controller, outflows = make(freeway), [np.zeros(freeway.cells)]
    for _ in range(steps):
        observation, truth = plant.observe()
        outflows.append(ctm.outflow(truth.cell_count_veh, theta))
        plant.advance(
            np.maximum(controller.decide(observation).rate_veh_h, freeway.to_veh_h(ramps.least_rate))
        )
    return np.array(outflows)


def validate(record: ProbeRecord, freeway: Freeway, make: Callable[[Freeway], Controller]) -> dict[str, Any]:
    """`make` builds the controller that made the record."""
    theta, steps = freeway.theta_best, len(record.count) - 1
    ahead = min(round(LOOK_AHEAD_S / freeway.step_s), steps)
    starts = range(0, steps - ahead + 1, max(ahead // 4, 1))
    far = np.array([replay(record, theta, k, ahead)[0][-1] - record.count[k + ahead] for k in starts])
    return {
        "one_step_rmse_veh": float(np.sqrt(np.mean(one_step_errors(record, theta) ** 2))),
        "ten_minute_rmse_veh": float(np.sqrt(np.mean(far**2))),
        **_geh(replay(record, theta)[1], record.outflow, freeway),
        "closed_loop": _geh(closed_loop_outflow(record, freeway, make), record.outflow, freeway),
    }


def _geh(modelled: Array, real: Array, freeway: Freeway) -> dict[str, float]:
    """Over whole hours; a shorter run is scaled up to one."""
    steps = len(real) - 1
    hour = min(round(3600 / freeway.step_s), steps)
    modelled, real = (
        freeway.to_veh_h(flow[1 : 1 + steps // hour * hour].reshape(-1, hour, freeway.cells).mean(axis=1))
        for flow in (modelled, real)
    )
    geh = np.sqrt(2 * (modelled - real) ** 2 / np.maximum(modelled + real, 1e-9))
    return {"geh_under_5_share": float(np.mean(geh < GOOD_GEH)), "geh_max": float(geh.max())}
