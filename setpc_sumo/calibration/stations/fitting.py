"""The bounds of each mainline station: fitted where its data shows them, and priors elsewhere."""

from dataclasses import dataclass, field

import numpy as np

from setpc_sumo.calibration.stations import capacity, priors
from setpc_sumo.calibration.stations.cleaning import MIN_STATION_ROWS, Station
from setpc_sumo.calibration.stations.congested import MIN_BRANCH_ROWS, Branch, congested_branch
from setpc_sumo.calibration.stations.free_flow import CONGESTED, free_flow_speed, light_traffic_speed
from setpc_sumo.calibration.stations.neighbours import Road, Span
from setpc_sumo.calibration.stations.ramps import through_ratio
from setpc_sumo.model.box import Mask
from setpc_sumo.scenario.bounds import PARAMETERS, Interval

SPEED, WAVE, JAM, CAPACITY, DROP, THROUGH = PARAMETERS
SMALL_RAMP_SHARE = 0.05

# How each parameter grows with the vehicle length, when that turns occupancy into density or flow.
_LENGTH_POWERS = {"density": {SPEED: 1, WAVE: 1, JAM: -1}, "flow": {CAPACITY: -1, JAM: -1}}


@dataclass
class Fit:
    station: Station
    intervals: dict[str, Interval]
    identified: set[str] = field(default_factory=set)
    sustained_flow_veh_h: float = 0.0
    congested_rows: int = 0
    remarks: list[str] = field(default_factory=list)  # each completes "Station X: ..."

    def found(self, name: str, interval: Interval | None) -> None:
        if interval is not None:
            self.intervals[name] = interval
            self.identified.add(name)


def fit_stations(stations: list[Station], spans: dict[str, Span], coverage: float) -> list[Fit]:
    # A few unusable rows under one name are a row of totals or a slip, and not a station.
    mainline = [s for s in stations if s.is_mainline and not (s.problem and s.rows_read < MIN_STATION_ROWS)]
    measured = (station for station in mainline if len(station.flow))
    light_speeds = {station.id: speed for station in measured if (speed := light_traffic_speed(station))}
    by_road: dict[str | None, list[Station]] = {}
    for station in stations:
        by_road.setdefault(station.detector.road, []).append(station)
    roads = {name: Road(members, spans, light_speeds) for name, members in by_road.items()}
    return [_fit(s, light_speeds.get(s.id), roads[s.detector.road], coverage) for s in mainline]


def _fit(station: Station, light_speed: float | None, road: Road, coverage: float) -> Fit:
    if not len(station.flow):
        return Fit(station, priors.priors(station.detector.lanes))
    sustained = capacity.sustained_flow(station)
    fit = Fit(station, priors.priors(station.detector.lanes, sustained), sustained_flow_veh_h=sustained)
    fit.found(THROUGH, through_ratio(station, road.exits_after(station), coverage, before=True))
    if light_speed is None:
        fit.remarks.append("never seen in free flow, so nothing was fitted. Check the units, or add nights.")
        return fit
    fit.found(SPEED, free_flow_speed(station, light_speed, coverage))
    congested = station.speed < CONGESTED * light_speed
    fit.congested_rows = int(congested.sum())
    dense = congested & (station.density > capacity.least_queue_density(station, sustained, light_speed))
    has_queues = dense.sum() >= MIN_BRANCH_ROWS
    if branch := _branch(station, congested, light_speed, road, coverage) if has_queues else None:
        fit.found(WAVE, branch.wave_speed_kmh)
        fit.found(JAM, branch.jam_density_veh_km)
    if station.interval_s:
        _fit_capacity(fit, capacity.queues(station, dense), road, coverage)
    elif dense.sum() >= capacity.MIN_CONGESTED_ROWS:
        fit.found(CAPACITY, capacity.capacity_without_times(station, fit.intervals[SPEED].best))
    if CAPACITY not in fit.identified and not fit.remarks:
        fit.remarks.append("hardly ever congested, so the data shows only a lower bound on capacity.")
    elif not branch:
        fit.remarks.append("the queues are too few or too much alike to show wave speed and jam density.")
    if station.from_occupancy:
        _widen_for_vehicle_length(fit, _LENGTH_POWERS[station.from_occupancy])
    return fit


def _branch(
    station: Station, congested: Mask, light_speed: float, road: Road, coverage: float
) -> Branch | None:
    """Fit a station's congested branch, allowing for an on-ramp upstream of it.

    The branch limits only the mainline's inflow, but a station past an on-ramp counts the ramp's too.
    """
    own = congested_branch(station.flow[congested], station.density[congested], light_speed, coverage)
    inflow = road.queued_inflow(station)
    known = congested & (inflow > 0)
    if own is None or known.sum() < MIN_BRANCH_ROWS:
        return own
    if mainline := congested_branch(inflow[known], station.density[known], light_speed, coverage):
        return mainline.including(own)
    return own if np.median(inflow[known] / station.flow[known]) > 1 - SMALL_RAMP_SHARE else None


def _fit_capacity(fit: Fit, queued: Mask, road: Road, coverage: float) -> None:
    station = fit.station
    if not queued.any():
        return
    downstream = road.downstream(station)
    breakdowns = capacity.breakdowns(station, queued, downstream)
    if not breakdowns:
        fit.remarks.append(
            "no lasting queue began here in heavy traffic, so the data shows only a lower bound on capacity."
        )
        return
    fit.found(CAPACITY, capacity.capacity_by_day(station, breakdowns, coverage))
    fit.found(DROP, capacity.drop_ratio(station, queued & downstream.free, fit.intervals[CAPACITY], coverage))
    if DROP in fit.identified and fit.intervals[DROP].best > 0.97:
        fit.remarks.append(
            "a bottleneck with little or no capacity drop, so metering has little to gain there."
        )


def _widen_for_vehicle_length(fit: Fit, powers: dict[str, int]) -> None:
    length = priors.VEHICLE_LENGTH_M
    for name in fit.identified & set(powers):
        least, most = sorted((end / length.best) ** powers[name] for end in (length.lower, length.upper))
        lower, best, upper = fit.intervals[name]
        fit.intervals[name] = Interval(lower * least, best, upper * most)
        fit.identified.remove(name)
    fit.remarks.append(
        f"the {fit.station.from_occupancy} comes from occupancy, with vehicles taken as {length.lower:g} to "
        f"{length.upper:g} m long. Give --vehicle-length to identify what depends on it."
    )
