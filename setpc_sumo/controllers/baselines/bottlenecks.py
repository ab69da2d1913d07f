"""What the feedback baselines measure: the load of each ramp's bottleneck, and its set-point.

Both are in percent occupancy, whichever detectors they come from, so that one gain suits every source.
"""

from typing import Literal

import numpy as np

from setpc_sumo.interfaces import Observation
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Mask
from setpc_sumo.model.freeway import Freeway

Source = Literal["count", "occupancy", "upper"]

# A station further than this from a merge says less about it than the state estimate does.
LOOP_REACH_M = 1000.0
# In a shorter time too few vehicles cross a loop for its occupancy or flow to mean much.
LOOP_AVERAGING_S = 15.0
# A cell downstream counts as a bottleneck from this multiple of its critical count. A platoon that has
# passed the merge lifts it above critical for a moment, and holding the ramp for that would gain nothing.
DOWNSTREAM_ALLOWANCE = 1.3


class Bottlenecks:
    """Reads each ramp's merge, and the cells past it that no other meter protects."""

    def __init__(self, freeway: Freeway, source: Source, downstream_m: float) -> None:
        self._freeway, self._source = freeway, source
        self._downstream = downstream_cells(freeway, downstream_m)
        self._occupancy = np.full(len(freeway.stations.ids), np.nan)
        self.reads_loops = np.zeros(len(freeway.ramps.ids), dtype=bool)  # for each ramp, in the last step
        self._downstream_setpoint = self.percent(
            DOWNSTREAM_ALLOWANCE * ctm.critical_count(freeway.theta_best)
        )

    def percent(self, count: Array) -> Array:
        """Convert each cell's count of vehicles to percent occupancy."""
        return 100 * count / self._freeway.full_occupancy_count

    def at_merge(self, observation: Observation, count: Array) -> tuple[Array, Array]:
        """Return the measurement and the set-point at each ramp's merge. Call it once in each step."""
        freeway, ramps = self._freeway, self._freeway.ramps
        measured = self.percent(count)[ramps.cell]
        setpoint = 100 * ramps.setpoint_count / freeway.full_occupancy_count[ramps.cell]
        if self._source != "occupancy" or not freeway.stations.ids:
            return measured, setpoint
        reading = observation.station_occupancy
        smoothed = smooth(self._occupancy, reading, freeway.step_s)
        self._occupancy = np.where(np.isnan(self._occupancy), reading, smoothed)
        occupancy = _nearest(self._occupancy, freeway.loop_distance_m)
        self.reads_loops = ~np.isnan(occupancy)
        return (
            np.where(self.reads_loops, 100 * occupancy, measured),
            np.where(self.reads_loops, 100 * ramps.setpoint_occupancy, setpoint),
        )

    def flow_veh_h(self, observation: Observation) -> Array:
        """Return the flow through each merge, or NaN where no station counts it.

        It is read where occupancy is. For a count it is read as near as can be to the end of the cell.
        """
        freeway, stations = self._freeway, self._freeway.stations
        if not stations.ids:
            return np.full(len(freeway.ramps.ids), np.nan)
        past_merge_m = stations.position_m - freeway.ramps.merge_position_m[:, None]
        distance_m = np.where(past_merge_m > 0, past_merge_m, np.inf)
        distance_m[stations.border == freeway.ramps.cell[:, None] + 1] = 0.0
        distance_m[self.reads_loops] = freeway.loop_distance_m[self.reads_loops]
        return freeway.to_veh_h(_nearest(observation.station_passed_veh, distance_m))

    def most_loaded(
        self, count: Array, measured: Array, setpoint: Array, scale: float
    ) -> tuple[Array, Array]:
        """Replace a merge's measurement and set-point where a cell downstream has less room left.

        `scale` multiplies the downstream cells' set-points.
        """
        load, limit = self.percent(count), scale * self._downstream_setpoint
        room = np.where(self._downstream, limit - load, np.inf)
        cell, tighter = room.argmin(axis=1), room.min(axis=1) < setpoint - measured
        return np.where(tighter, load[cell], measured), np.where(tighter, limit[cell], setpoint)


def _nearest(reading: Array, distance_m: Array) -> Array:
    """Return, for each ramp, the reading of the nearest working station, or NaN if none is within reach."""
    distance_m = np.where(np.isnan(reading), np.inf, distance_m)
    return np.where(distance_m.min(axis=1) <= LOOP_REACH_M, reading[distance_m.argmin(axis=1)], np.nan)


def downstream_cells(freeway: Freeway, reach_m: float) -> Mask:
    """Mark, for each ramp (row), the cells past its merge cell and before that of the next metered ramp.

    Only cells that start less than `reach_m` past the merge cell count.
    """
    ramps, cells = freeway.ramps, np.arange(freeway.cells)
    merge = ramps.cell[:, None]
    next_merge = np.where(ramps.metered & (ramps.cell > merge), ramps.cell, freeway.cells).min(axis=1)
    end_m = np.cumsum(freeway.length_m)
    start_m = np.append(0.0, end_m[:-1])
    return (cells > merge) & (cells < next_merge[:, None]) & (start_m - end_m[merge] < reach_m)


def smooth(before: Array, reading: Array, interval_s: float) -> Array:
    """Average a loop's readings over about LOOP_AVERAGING_S. Those of a longer interval pass unchanged."""
    weight = min(interval_s / LOOP_AVERAGING_S, 1.0)
    return before + weight * (reading - before)


def free_flow_slope(freeway: Freeway) -> Array:
    """Return the flow in veh/h that one more point of occupancy carries through each cell in free flow."""
    return freeway.to_veh_h(freeway.theta_best[ctm.SPEED] * freeway.full_occupancy_count / 100)
