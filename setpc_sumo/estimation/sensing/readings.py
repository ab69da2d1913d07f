"""An Observation, restated for each cell and border, with its error bounds."""

from dataclasses import dataclass

import numpy as np

from setpc_sumo.interfaces import Observation
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.freeway import Freeway


@dataclass(frozen=True)
class Readings:
    """Counts at the end of a step, and flows during it. NaN means not measured."""

    count: Box  # what the detectors alone allow
    area_count: Array
    station_count: Array  # each station's occupancy, as a count of the cell that it lies in
    border_flow: Array  # cells + 1 entries; the first is the entrance
    exit_flow: Array  # for each cell; zero where it has no off-ramp
    ramp_flow: Array


def read(observation: Observation, freeway: Freeway) -> Readings:
    stations, errors, cells = freeway.stations, freeway.errors, freeway.cells
    area = observation.cell_count_veh
    station_count = observation.station_occupancy * freeway.full_occupancy_count[stations.cell]

    # Each station bounds its own cell, and lane-area detectors overrule them all.
    slack = errors.occupancy[stations.cell] + errors.occupancy_share[stations.cell] * station_count
    lower, upper = np.full(cells, np.nan), np.full(cells, np.nan)
    np.fmin.at(lower, stations.cell, station_count - slack)
    np.fmax.at(upper, stations.cell, station_count + slack)
    by_loops = np.isnan(area)
    count = Box(np.where(by_loops, lower, area - errors.area), np.where(by_loops, upper, area + errors.area))

    border_flow = np.full(cells + 1, np.nan)
    on_border = stations.border >= 0
    np.fmax.at(border_flow, stations.border[on_border], observation.station_passed_veh[on_border])
    if not freeway.has_entrance:
        border_flow[0] = 0.0
    exits = exit_flow(observation, freeway)
    return Readings(count, area, station_count, border_flow, exits, observation.ramp_passed_veh)


def exit_flow(observation: Observation, freeway: Freeway) -> Array:
    """Return the vehicles that left each cell by its off-ramps, or NaN where some may leave uncounted."""
    flow = np.bincount(freeway.off_ramp_cell, observation.exit_passed_veh, freeway.cells).astype(float)
    flow[freeway.loses_uncounted] = np.nan
    return flow


def flow_bounds(counted: Array, greatest: Array, share: float) -> Box:
    """The flows that loop counts allow. A flow that nobody counted runs from zero to `greatest`."""
    missing = np.isnan(counted)
    return Box(
        np.where(missing, 0.0, counted * (1 - share)), np.where(missing, greatest, counted * (1 + share))
    )
