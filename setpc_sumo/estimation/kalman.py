"""The best estimate inside the state set: a Kalman filter with its noise on flows, to conserve vehicles.

Where a border is counted, the count moves the estimate. Where it is not, the CTM does, and occupancy
readings shift vehicles back and forth across that border. The entrance flow is one more state, so
that it is inferred when no station counts it.
"""

import numpy as np

from setpc_sumo.estimation.readings import Readings
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.freeway import Freeway

# Occupancy tells a cell's count well up to this share of the critical count, and poorly beyond it.
FREE_FLOW_SHARE = 0.8
ENTRANCE_DRIFT = 0.02  # of capacity, in one step


class CountFilter:
    def __init__(self, freeway: Freeway) -> None:
        self._freeway = freeway
        cells, stations = freeway.cells, freeway.stations
        self._mean = np.append(freeway.initial_count.middle, freeway.demand_best[0])
        self._covariance = np.diag(np.append(freeway.initial_count.width, freeway.demand.width[0]) ** 2 / 12)
        self._started = False
        self.count = freeway.initial_count.middle
        # Border b takes from cell b - 1 and gives to cell b.
        self._incidence = np.zeros((cells + 1, cells + 1))
        self._incidence[:cells] = np.eye(cells, cells + 1) - np.eye(cells, cells + 1, 1)
        index = np.arange(cells)[:, None]
        touches = (stations.cell == index) | (stations.border == index)
        full = freeway.full_occupancy_count
        self._station_scale = np.where(touches, full[:, None] / full[stations.cell], np.nan)
        self._has_ramp = np.bincount(freeway.ramps.cell, minlength=cells) > 0

    @property
    def entrance_flow(self) -> float:
        return float(self._mean[-1])

    def update(self, readings: Readings, ramp_guess: Array, theta: Array, within: Box) -> None:
        if self._started:
            self._predict(readings, ramp_guess, theta)
        self._started = True
        value, deviation = self._measurements(readings, theta)
        seen = np.flatnonzero(~np.isnan(value))
        if len(seen):
            rows = self._covariance[seen]
            gain = np.linalg.solve(rows[:, seen] + np.diag(deviation[seen] ** 2 + 1e-6), rows).T
            self._mean += gain @ (value[seen] - self._mean[seen])
            covariance = self._covariance - gain @ rows
            self._covariance = (covariance + covariance.T) / 2
        # As with the set's totals, only a clear margin overrules what the loops have counted.
        margin = self._freeway.errors.model
        self._mean[:-1] = Box(np.maximum(within.lower - margin, 0), within.upper + margin).clip(
            self._mean[:-1]
        )
        self.count = within.clip(self._mean[:-1])
        self._mean[-1] = min(max(self._mean[-1], 0.0), theta[ctm.CAPACITY, 0])

    def _predict(self, readings: Readings, ramp_guess: Array, theta: Array) -> None:
        freeway, count = self._freeway, self._mean[:-1]
        cells, share = freeway.cells, freeway.errors.loop_share
        outflow = ctm.outflow(count, theta)
        through = theta[ctm.THROUGH]

        def merged(counted: Array, modelled: Array) -> tuple[Array, Array]:
            """Flow and variance: the count where there is one, else the model with Poisson scatter."""
            missing = np.isnan(counted)
            flow = np.where(missing, modelled, counted)
            return flow, np.where(missing, 0.5 + flow / 2, (share * flow) ** 2 / 3)

        border, border_variance = merged(readings.border_flow, np.append(self._mean[-1], through * outflow))
        exits, exit_variance = merged(readings.exit_flow, (1 - through) * outflow)
        ramp, ramp_variance = merged(readings.ramp_flow, ramp_guess)

        free = outflow >= theta[ctm.SPEED] * count - 1e-9
        slope = np.where(free, through * theta[ctm.SPEED], 0.0)
        sensitivity = np.diag(slope, -1)  # of each border's flow to each state
        sensitivity[0, -1] = 1.0
        sensitivity[~np.isnan(readings.border_flow)] = 0.0
        jacobian = np.eye(cells + 1) + self._incidence @ sensitivity

        self._mean += self._incidence @ border
        self._mean[:-1] += freeway.cell_inflow(0.0, ramp) - exits
        drift = (ENTRANCE_DRIFT * theta[ctm.CAPACITY, 0]) ** 2
        own = np.append(exit_variance + freeway.cell_inflow(0.0, ramp_variance), drift)
        self._covariance = (
            jacobian @ self._covariance @ jacobian.T
            + (self._incidence * border_variance) @ self._incidence.T
            + np.diag(own)
        )

    def _measurements(self, readings: Readings, theta: Array) -> tuple[Array, Array]:
        """Each state's measured value and its standard deviation."""
        by_station = self._station_scale * readings.station_count
        stations = (~np.isnan(by_station)).sum(axis=1)
        by_loops = np.where(stations > 0, np.nansum(by_station, axis=1) / np.maximum(stations, 1), np.nan)
        # A queue at a merge can hide between the stations, so there the estimate itself raises doubt.
        densest = np.fmax.reduce(by_station, axis=1, initial=0.0)
        densest = np.maximum(densest, self._mean[:-1] * self._has_ramp)
        crowding = np.maximum(densest - FREE_FLOW_SHARE * ctm.critical_count(theta), 0.0)
        loop_deviation = 1 + np.sqrt(densest) + crowding

        has_area = ~np.isnan(readings.area_count)
        entrance = readings.border_flow[0]
        return (
            np.append(np.where(has_area, readings.area_count, by_loops), entrance),
            np.append(
                np.where(has_area, self._freeway.errors.area / 2, loop_deviation), np.sqrt(entrance + 1)
            ),
        )
