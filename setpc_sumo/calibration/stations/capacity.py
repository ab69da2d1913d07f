"""Capacity and its drop, from the days on which a station broke down by itself."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from setpc_sumo.calibration.stations.cleaning import Station
from setpc_sumo.calibration.stations.neighbours import Downstream
from setpc_sumo.calibration.stations.spread import MAD_TO_SIGMA, across_days, as_share
from setpc_sumo.model.box import Array, Indices, Mask
from setpc_sumo.scenario.bounds import Interval

BRIEF_S, SUSTAINED_S = 300.0, 900.0
QUEUE_S = 600.0  # slow traffic must last this long to count as a queue
USUAL_SPREAD = 0.015
MIN_CONGESTED_ROWS = 10  # in a table without times


def _rows_in(station: Station, seconds: float) -> int:
    return int(np.clip(round(seconds / (station.interval_s or seconds)), 1, len(station.flow)))


def _mean_flow(station: Station, seconds: float) -> Array:
    return uniform_filter1d(station.flow, _rows_in(station, seconds), mode="mirror")


def sustained_flow(station: Station) -> float:
    """A flow that the road surely carries."""
    if not station.interval_s:
        return float(np.quantile(station.flow, 0.95))
    return float(np.quantile(_mean_flow(station, SUSTAINED_S), 0.99)) * (1 - _noise(station))


def _noise(station: Station) -> float:
    """The scatter of a sustained flow in busy traffic, as a share of it."""
    flow = station.flow
    curvature = (np.abs(np.diff(flow, 2)) / flow[1:-1])[flow[1:-1] >= np.median(flow[1:-1])]
    share = MAD_TO_SIGMA * float(np.median(curvature)) / np.sqrt(6 * _rows_in(station, SUSTAINED_S))
    return min(share, 0.2)


def queues(station: Station, congested: Mask) -> Mask:
    """The congested rows, without moments of slow traffic."""
    return median_filter(congested.astype(np.uint8), size=2 * min(_rows_in(station, QUEUE_S), 60) - 1) > 0


def breakdown_days(station: Station, queued: Mask, downstream: Downstream) -> list[Indices]:
    """The days with a queue that began here, and did not come from downstream."""
    onset = queued & ~np.concatenate([[True], queued[:-1]])
    congested = [day for day in station.days() if queued[day].any()]
    own = [day for day in congested if (onset[day] & ~downstream.blocked[day]).any()]
    if downstream.free.any():  # a lasting queue with free traffic beyond it leaves no doubt
        discharging = queued & downstream.free
        return [day for day in own if discharging[day].sum() >= _rows_in(station, SUSTAINED_S)]
    # A rare exception among many days is more likely noise in the neighbour's speed.
    return own if len(own) > len(congested) / 4 else []


def capacity_by_day(station: Station, days: list[Indices], coverage: float) -> Interval:
    """From the flow that held for 15 minutes, less its noise, up to the flow that held for 5."""
    sustained, brief = (
        across_days([flow[day].max() for day in days], coverage, USUAL_SPREAD)
        for flow in (_mean_flow(station, SUSTAINED_S), _mean_flow(station, BRIEF_S))
    )
    lower, upper = sustained.lower * (1 - _noise(station)), max(brief.upper, sustained.upper)
    return Interval(lower, float(np.clip((sustained.best + brief.best) / 2, lower, upper)), upper)


def capacity_without_times(station: Station, free_flow_speed_kmh: float) -> Interval:
    """From the usual flow at the critical density, up to nearly the highest flow of all."""
    best, upper = (float(flow) for flow in np.quantile(station.flow, [0.99, 0.999]))
    critical = np.abs(station.density * free_flow_speed_kmh / best - 1) < 0.1
    usual = float(np.median(station.flow[critical])) if critical.any() else best
    return Interval(min(usual, best) * (1 - 2 * USUAL_SPREAD), best, upper * (1 + 2 * USUAL_SPREAD))


def drop_ratio(station: Station, discharging: Mask, capacity: Interval, coverage: float) -> Interval | None:
    """`discharging` marks the rows with a queue here and free traffic downstream."""
    days = [day for day in station.days(discharging) if len(day) >= max(_rows_in(station, SUSTAINED_S), 3)]
    if not days:
        return None
    flow = across_days([np.median(station.flow[day]) for day in days], coverage, USUAL_SPREAD)
    return as_share(flow.lower / capacity.upper, flow.best / capacity.best, flow.upper / capacity.lower)
