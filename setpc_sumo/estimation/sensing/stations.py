"""What the mainline loops say about each cell: how fast it moves, and roughly how many vehicles it holds."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from setpc_sumo.estimation.sensing.readings import Readings
from setpc_sumo.interfaces import Observation
from setpc_sumo.model.box import Array, Indices, Mask, zero_nan
from setpc_sumo.model.ctm import SPEED
from setpc_sumo.model.freeway import Freeway

SMOOTHING_S = 30.0
# A cell includes its on-ramps past their meters, and a vehicle spends about this long there.
METER_TO_MERGE_S = 15.0
# A station this near a cell's end, with no ramp between, can count that border when no station stands on it.
BORDER_REACH_M = 200.0
CREEP_M_S = 1.0
# Below this share of the free speed, a queue can stand between two stations without either one showing it.
STEADY_SPEED_SHARE = 0.7
QUEUE_DOUBT = 6.0


@dataclass(frozen=True)
class StationView:
    """One step's values. NaN means that no working station tells."""

    count: Array  # for each cell
    count_deviation: Array  # the standard deviation to give that count in a filter
    speed: Array  # for each cell, in cells a step
    kept_speed: Array  # the slowest speed in a cell over that at its first station; 0 with only one station
    border_flow: Array  # for each border: counted on it, or close before it


class StationReader:
    """Interpolates density and speed between the stations in and at the ends of each cell."""

    def __init__(self, freeway: Freeway) -> None:
        self._freeway, stations = freeway, freeway.stations
        self._gain = min(freeway.step_s / SMOOTHING_S, 1.0)
        # Speed weighted by occupancy is the mean over space, which is the one that links flow to density.
        self._occupancy, self._occupancy_times_speed = np.zeros((2, len(stations.ids)))
        self._free_speed = freeway.theta.upper[SPEED]

        # One entry for each pair of a cell and a station that lies in it or at its start.
        starts_cell = np.flatnonzero((stations.border > 0) & (stations.border < freeway.cells))
        self._station = np.r_[np.arange(len(stations.ids)), starts_cell]
        self._cell = np.r_[stations.cell, stations.border[starts_cell]]
        self._weight = self._nearest_share()
        self._ramp_metres, self._exit_metres = self._unseen_metres()
        self._stand_in, self._stand_in_border, self._stand_in_m = self._stand_ins()
        self._beyond_stand_in = np.zeros(len(self._stand_in))

    def read(self, observation: Observation, readings: Readings) -> StationView:
        freeway, station, cell = self._freeway, self._station, self._cell
        occupancy = observation.station_occupancy
        working = ~np.isnan(occupancy)
        speed_m_s = zero_nan(observation.station_speed_kmh) / 3.6
        self._occupancy += self._gain * zero_nan(occupancy - self._occupancy)
        self._occupancy_times_speed += self._gain * zero_nan(
            occupancy * speed_m_s - self._occupancy_times_speed
        )
        cell_m_s = freeway.length_m[cell] / freeway.step_s
        speed = np.where(
            self._occupancy[station] > 1e-4,
            np.maximum(self._occupancy_times_speed / (self._occupancy + 1e-12), CREEP_M_S)[station]
            / cell_m_s,
            self._free_speed[cell],
        )
        weight = self._weight * working[station]
        total_weight = np.bincount(cell, weight, freeway.cells)
        total_weight = np.where(total_weight > 0, total_weight, np.nan)

        def over_cells(values: Array) -> Array:
            return np.bincount(cell, weight * zero_nan(values), freeway.cells) / total_weight

        ramp_flow, exit_flow = zero_nan(readings.ramp_flow), zero_nan(readings.exit_flow)
        unseen = (self._ramp_metres @ ramp_flow + self._exit_metres * exit_flow[cell]) / freeway.length_m[
            cell
        ]
        density = occupancy * freeway.stations.full_density_veh_m
        count = over_cells(density[station] * freeway.length_m[cell] + unseen / speed)
        count += (
            freeway.cell_inflow(0.0, ramp_flow) * freeway.is_microscopic * METER_TO_MERGE_S / freeway.step_s
        )

        mean_density = self._occupancy * freeway.stations.full_density_veh_m
        typical = over_cells(mean_density[station] * freeway.length_m[cell])
        slowest = np.zeros(freeway.cells)
        np.maximum.at(
            slowest, cell, working[station] * (1 - speed / self._free_speed[cell] / STEADY_SPEED_SHARE)
        )
        # Shorter steps bring more readings, each with fewer vehicles and so more scatter.
        deviation = (1 + np.sqrt(typical) + QUEUE_DOUBT * slowest * typical) * np.sqrt(15 / freeway.step_s)
        border_flow = self._border_flow(observation, readings, mean_density)
        return StationView(
            count, deviation, 1 / over_cells(1 / speed), self._kept_speed(speed, working), border_flow
        )

    def _kept_speed(self, speed: Array, working: Mask) -> Array:
        cell, station, cells = self._cell, self._station, self._freeway.cells
        position = np.where(working[station], self._freeway.stations.position_m[station], np.nan)
        first_m, entering, slowest = np.full((3, cells), np.nan)
        np.fmin.at(first_m, cell, position)
        first, later = position == first_m[cell], position > first_m[cell]
        entering[cell[first]] = speed[first]
        np.fmin.at(slowest, cell[later], speed[later])
        return np.minimum(zero_nan(slowest / entering), 1.0)

    def _border_flow(self, observation: Observation, readings: Readings, density: Array) -> Array:
        """Return the flow over each cell border, using a station just before it where none is on it.

        What passes such a station reaches the border too, less what the road between them takes up.
        """
        beyond = density[self._stand_in] * self._stand_in_m
        passed = observation.station_passed_veh[self._stand_in] - (beyond - self._beyond_stand_in)
        self._beyond_stand_in = beyond
        flow = readings.border_flow.copy()
        counted = flow[self._stand_in_border]
        flow[self._stand_in_border] = np.where(np.isnan(counted), passed, counted)
        return flow

    def _nearest_share(self) -> Array:
        """The share of its cell that is nearer to each station than to any other."""
        weight, borders = np.zeros(len(self._cell)), self._freeway.borders_m
        position = self._freeway.stations.position_m[self._station]
        for cell in np.unique(self._cell):
            pairs = np.flatnonzero(self._cell == cell)
            pairs = pairs[np.argsort(position[pairs])]
            middles = (position[pairs][1:] + position[pairs][:-1]) / 2
            weight[pairs] = np.abs(np.diff(np.r_[borders[cell], middles, borders[cell + 1]])) + 1e-9
        return weight

    def _unseen_metres(self) -> tuple[sparse.csr_array, Array]:
        """Over how many of the cell's metres each ramp's traffic is missing from a station's density.

        A station before a merge misses the ramp's vehicles. One past it sees them, although most of the cell
        does not hold them, which gives a negative length. Exits are at the cell's end.
        """
        freeway, ramps = self._freeway, self._freeway.ramps
        start, end = freeway.borders_m[self._cell], freeway.borders_m[self._cell + 1]
        position = freeway.stations.position_m[self._station]
        pair, ramp = np.nonzero(self._cell[:, None] == ramps.cell)
        merge = ramps.merge_position_m[ramp]
        metres = np.where(position[pair] <= merge, end[pair], start[pair]) - merge
        by_ramp = sparse.csr_array((metres, (pair, ramp)), shape=(len(self._cell), len(ramps.ids)))
        return by_ramp, np.where(position >= end - 1, end - start, 0.0) * freeway.is_microscopic

    def _stand_ins(self) -> tuple[Indices, Indices, Array]:
        """The stations that can count the end of their cell, with that border and the distance to it."""
        freeway, stations = self._freeway, self._freeway.stations
        last_merge_m = np.full(freeway.cells, -np.inf)
        np.maximum.at(last_merge_m, freeway.ramps.cell, freeway.ramps.merge_position_m)
        distance_m = freeway.borders_m[stations.cell + 1] - stations.position_m
        able = np.flatnonzero(
            (stations.border < 0)
            & (distance_m > 0)
            & (distance_m <= BORDER_REACH_M)
            & (stations.position_m > last_merge_m[stations.cell])
            & ~np.isin(stations.cell, freeway.off_ramp_cell)
        )
        return able, stations.cell[able] + 1, distance_m[able]
