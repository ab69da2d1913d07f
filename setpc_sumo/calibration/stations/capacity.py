"""Capacity and its drop, from the days on which a station broke down by itself."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from setpc_sumo.calibration.stations.cleaning import Station
from setpc_sumo.calibration.stations.neighbours import Downstream
from setpc_sumo.calibration.stations.spread import MAD_TO_SIGMA, across_days, as_share
from setpc_sumo.model.box import Array, Indices, Mask
from setpc_sumo.scenario.bounds import Interval

BRIEF_S, SUSTAINED_S = 300.0, 900.0
QUEUE_S = 600.0  # slow traffic must last this long to count as a queue
RISE_S, MAX_RISE = 1800.0, 0.04
QUEUE_VEH_KM_LANE = 18.0  # 55 m from one vehicle to the next
# A queue that begins below this share of the highest sustained flow, or below this flow, has another cause.
HEAVY, HEAVY_VEH_H_LANE = 0.7, 800.0
USUAL_SPREAD = 0.012
MIN_CONGESTED_ROWS = 10  # in a table without times


def _rows_in(station: Station, seconds: float) -> int:
    return int(np.clip(round(seconds / (station.interval_s or seconds)), 1, len(station.flow)))


def _mean_flow(station: Station, seconds: float) -> Array:
    return uniform_filter1d(station.flow, _rows_in(station, seconds), mode="mirror")


def sustained_flow(station: Station) -> float:
    """Return a flow that the road held for 15 minutes, less its noise: a lower bound on capacity."""
    if not station.interval_s:
        return float(np.quantile(station.flow, 0.95))
    return float(np.quantile(_mean_flow(station, SUSTAINED_S), 0.99)) * (1 - _noise(station))


def _noise(station: Station) -> float:
    """Return the relative standard deviation of a 15-minute flow in busy traffic."""
    flow = station.flow
    curvature = (np.abs(np.diff(flow, 2)) / flow[1:-1])[flow[1:-1] >= np.median(flow[1:-1])]
    share = MAD_TO_SIGMA * float(np.median(curvature)) / np.sqrt(6 * _rows_in(station, SUSTAINED_S))
    return min(share, 0.2)


def least_queue_density(station: Station, sustained_veh_h: float, light_speed_kmh: float) -> float:
    """Return the density in veh/km below which slow traffic is weather, works or a fault, and no queue."""
    return max(0.8 * sustained_veh_h / light_speed_kmh, QUEUE_VEH_KM_LANE * _real_lanes(station))


def _real_lanes(station: Station) -> float:
    """Return the fewest lanes, but none in a simulation, whose drivers may queue at any flow and density."""
    return 0 if station.detector.sumo_type else station.detector.lanes or 1


def queues(station: Station, congested: Mask) -> Mask:
    """Mark the rows in a lasting queue. Brief spells of slow traffic do not count."""
    return median_filter(congested.astype(np.uint8), size=2 * min(_rows_in(station, QUEUE_S), 60) - 1) > 0


class Breakdown(NamedTuple):
    day: Indices
    before: Indices  # the day's rows up to the last queue that began here


def breakdowns(station: Station, queued: Mask, downstream: Downstream) -> list[Breakdown]:
    """Find the days on which heavy traffic broke down here, and no queue spilled back from downstream."""
    rows = _rows_in(station, RISE_S)
    lately = maximum_filter1d(_mean_flow(station, SUSTAINED_S), rows, origin=(rows - 1) // 2)
    heavy = lately >= max(HEAVY * sustained_flow(station), HEAVY_VEH_H_LANE * _real_lanes(station))
    onset = queued & ~np.concatenate([[True], queued[:-1]]) & heavy & ~downstream.blocked
    congested = [day for day in station.days() if (queued & heavy)[day].any()]
    own = [Breakdown(day, day[day <= day[onset[day]][-1]]) for day in congested if onset[day].any()]
    if downstream.free.any():  # a lasting queue with free traffic beyond it leaves no doubt
        discharging = queued & downstream.free
        return [found for found in own if discharging[found.day].sum() >= _rows_in(station, SUSTAINED_S)]
    # A rare exception among many days is more likely noise in another station's speed.
    return own if len(own) > len(congested) / 4 else []


def capacity_by_day(station: Station, found: list[Breakdown], coverage: float) -> Interval:
    """Bound capacity by the highest 15-minute flow before a breakdown and the highest 5-minute flow."""
    sustained_flows, brief_flows = _mean_flow(station, SUSTAINED_S), _mean_flow(station, BRIEF_S)
    days = [breakdown.before for breakdown in found]
    sustained = across_days([sustained_flows[day].max() for day in days], coverage, USUAL_SPREAD)
    brief = across_days([brief_flows[breakdown.day].max() for breakdown in found], coverage, USUAL_SPREAD)
    # Under a rising demand the flow at breakdown lies above any mean before it, by about one brief rise.
    peaks = np.array([day[sustained_flows[day].argmax()] for day in days])
    earlier = np.maximum(peaks - _rows_in(station, RISE_S), [day[0] for day in days])
    growth = float(np.median(1 - sustained_flows[earlier] / sustained_flows[peaks]))
    rise = min(growth * BRIEF_S / RISE_S, MAX_RISE)
    upper = brief.upper * (1 + rise)
    lower = min(sustained.lower, brief.lower) * (1 + rise - _noise(station))
    return Interval(
        lower, float(np.clip((sustained.best * (1 + rise) + brief.best) / 2, lower, upper)), upper
    )


def capacity_without_times(station: Station, free_flow_speed_kmh: float) -> Interval:
    """Bound capacity by the median flow at the critical density and nearly the highest flow seen."""
    best, upper = (float(flow) for flow in np.quantile(station.flow, [0.99, 0.999]))
    critical = np.abs(station.density * free_flow_speed_kmh / best - 1) < 0.1
    usual = float(np.median(station.flow[critical])) if critical.any() else best
    return Interval(min(usual, best) * (1 - 2 * USUAL_SPREAD), best, upper * (1 + 2 * USUAL_SPREAD))


def drop_ratio(station: Station, discharging: Mask, capacity: Interval, coverage: float) -> Interval | None:
    """Bound the capacity drop ratio: a queue's discharge flow over capacity.

    `discharging` marks the rows with a queue here and free traffic downstream.
    """
    days = [day for day in station.days(discharging) if len(day) >= max(_rows_in(station, SUSTAINED_S), 3)]
    if not days:
        return None
    flow = across_days([np.median(station.flow[day]) for day in days], coverage, USUAL_SPREAD)
    return as_share(flow.lower / capacity.upper, flow.best / capacity.best, flow.upper / capacity.lower)
