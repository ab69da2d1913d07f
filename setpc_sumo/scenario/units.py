"""The one place where seconds, metres, km/h and veh/h become vehicles, cells and steps."""

import numpy as np

from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.freeway import ErrorBounds, Freeway, Ramps, Stations
from setpc_sumo.scenario.bounds import PARAMETERS, Bounds, Setpoint
from setpc_sumo.scenario.schema import ENTRANCE, ScenarioSpec

# A station this close to a cell border counts the vehicles that cross the border.
BORDER_TOLERANCE_M = 1.0


def theta_scale(length_m: Array, step_s: float) -> Array:
    """Multiply physical parameters (rows as in PARAMETERS) by this to get `theta`; divide to get back."""
    speed = step_s / 3.6 / length_m
    return ctm.parameters(len(length_m), speed=speed, wave=speed, jam=length_m / 1000, capacity=step_s / 3600)


def to_freeway(spec: ScenarioSpec, bounds: Bounds) -> Freeway:
    by_id = {cell.id: cell for cell in bounds.cells}
    cells = [by_id[cell.id] for cell in spec.cells]
    index = {cell.id: i for i, cell in enumerate(spec.cells)}
    length_m = np.array([cell.end_m - cell.start_m for cell in spec.cells])
    borders_m = np.array([spec.cells[0].start_m, *(cell.end_m for cell in spec.cells)])
    lanes = np.array([cell.lanes for cell in spec.cells])
    physical = np.array([[getattr(cell, name) for cell in cells] for name in PARAMETERS])
    lower, best, upper = (physical[:, :, side] * theta_scale(length_m, spec.step_s) for side in range(3))
    full_occupancy_count = length_m * lanes / bounds.vehicle_length_m
    ramps = _ramps(spec, bounds, index, ctm.critical_count(best), full_occupancy_count)

    # A SUMO road whose bounds give the entrance no demand gets all its traffic from ramps, like the paper's.
    closed = any(source.id == ENTRANCE and not source.flow_veh_h.upper for source in bounds.demand)
    has_entrance = any(demand.id == ENTRANCE for demand in spec.ctm.demand) if spec.ctm else not closed
    greatest = np.concatenate([[upper[ctm.CAPACITY, 0] * has_entrance], ramps.max_rate])
    demand = np.outer([0.0, 0.25, 1.0], greatest)
    sources = [ENTRANCE, *ramps.ids]
    for source in bounds.demand:
        demand[:, sources.index(source.id)] = np.array(source.flow_veh_h) * spec.step_s / 3600

    sensing = spec.sensing
    miscount = (1 + _share(sensing.loop_noise)) * (1 + _share(sensing.loop_bias)) - 1
    longer_step = max(spec.step_s / (bounds.step_s or spec.step_s), 1.0)
    return Freeway(
        step_s=spec.step_s,
        cell_ids=tuple(index),
        length_m=length_m,
        borders_m=borders_m,
        lanes=lanes,
        ramps=ramps,
        stations=_stations(spec, borders_m, bounds.vehicle_length_m),
        off_ramp_ids=tuple(ramp.id for ramp in spec.off_ramps),
        off_ramp_cell=np.array([index[ramp.cell] for ramp in spec.off_ramps], dtype=np.int64),
        has_entrance=has_entrance,
        is_microscopic=spec.sumo is not None,
        theta=Box(lower, upper),
        theta_best=best,
        demand=Box(demand[0], demand[2]),
        demand_best=demand[1],
        initial_count=Box(np.zeros(len(cells)), upper[ctm.JAM] * (not spec.starts_empty)),
        full_occupancy_count=full_occupancy_count,
        # Declared noise is a known property of the detectors, so it adds to their calibrated error.
        errors=ErrorBounds(
            model=np.array([cell.model_error_veh for cell in cells]) * longer_step,
            area=np.array([cell.area_error_veh for cell in cells]) + sensing.area_noise_veh,
            occupancy=np.array([cell.occupancy_error_veh for cell in cells]),
            occupancy_share=np.array([cell.occupancy_error_share for cell in cells]) + miscount,
            loop_share=bounds.loop_error_share + miscount,
            loop_bias=bounds.loop_error_share + _share(sensing.loop_bias),
            speed_share=_share(sensing.speed_error),
        ),
    )


def _share(noise: float) -> float:
    """Noise is a share of the true value; error bounds are a share of the reading."""
    return noise / max(1 - noise, 0.01)


def _ramps(spec: ScenarioSpec, bounds: Bounds, index: dict[str, int], critical: Array, full: Array) -> Ramps:
    ramps = spec.on_ramps
    cell = np.array([index[ramp.cell] for ramp in ramps], dtype=np.int64)
    calibrated = {setpoint.id: setpoint for setpoint in bounds.setpoints}
    setpoints = [calibrated.get(ramp.id, Setpoint(id=ramp.id)) for ramp in ramps]
    return Ramps(
        ids=tuple(ramp.id for ramp in ramps),
        cell=cell,
        metered=np.array([ramp.metered for ramp in ramps]),
        lanes=np.array([float(ramp.lanes) for ramp in ramps]),
        min_rate=np.array([ramp.applied_min_rate_veh_h for ramp in ramps]) * spec.step_s / 3600,
        max_rate=np.array([ramp.applied_max_rate_veh_h for ramp in ramps]) * spec.step_s / 3600,
        storage=np.array([np.inf if spec.allow_spillback else ramp.storage_veh or np.inf for ramp in ramps]),
        max_wait_steps=np.array([spec.wait_limits_s.get(ramp.id, np.inf) for ramp in ramps]) / spec.step_s,
        travel_steps=np.array([ramp.travel_time_s for ramp in ramps]) / spec.step_s,
        merge_position_m=np.array(
            [ramp.position_m or spec.cells[i].start_m for ramp, i in zip(ramps, cell, strict=True)]
        ),
        setpoint_count=np.array([s.count_veh or critical[i] for s, i in zip(setpoints, cell, strict=True)]),
        setpoint_occupancy=np.array(
            [s.occupancy or critical[i] / full[i] for s, i in zip(setpoints, cell, strict=True)]
        ),
    )


def _stations(spec: ScenarioSpec, borders: Array, vehicle_length_m: float) -> Stations:
    stations = spec.active_stations
    position = np.array([station.position_m for station in stations])
    distance = np.abs(position[:, None] - borders)
    cell = np.clip(np.searchsorted(borders, position - BORDER_TOLERANCE_M) - 1, 0, len(spec.cells) - 1)
    lanes = [len(station.loops) or spec.cells[i].lanes for station, i in zip(stations, cell, strict=True)]
    return Stations(
        ids=tuple(station.id for station in stations),
        position_m=position,
        cell=cell,
        full_density_veh_m=np.array(lanes) / vehicle_length_m,
        border=np.where(distance.min(axis=1) <= BORDER_TOLERANCE_M, distance.argmin(axis=1), -1),
    )
