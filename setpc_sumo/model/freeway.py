"""All that a controller may know before a run: layout, meters, detectors and initial bounds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from setpc_sumo.model.box import Array, Box, Indices, Mask
from setpc_sumo.model.ctm import THROUGH

# ALINEA's loops work best this far past the point where the ramp joins.
LOOP_OFFSET_M = 150.0


@dataclass(frozen=True)
class Ramps:
    """One entry for each on-ramp. Rates are in vehicles a step."""

    ids: tuple[str, ...]
    cell: Indices
    metered: Mask
    lanes: Array
    min_rate: Array
    max_rate: Array  # at or above it, the meter rests in green
    storage: Array  # vehicles; infinite where unlimited
    max_wait_steps: Array  # infinite where unlimited
    travel_steps: Array  # free-flow time from the ramp's start to its meter
    merge_position_m: Array
    setpoint_count: Array  # calibrated ALINEA set-point on the fed cell's count
    setpoint_occupancy: Array  # the same on the nearest station's occupancy


@dataclass(frozen=True)
class Stations:
    """One entry for each cross-section of induction loops on the mainline, in driving order."""

    ids: tuple[str, ...]
    position_m: Array
    cell: Indices  # the cell it lies in; on a border, the upstream one
    border: Indices  # the border it counts (0 is the entrance), or -1 inside a cell
    full_density_veh_m: Array  # the density over all its lanes if its loops were covered all the time


@dataclass(frozen=True)
class ErrorBounds:
    """Bounds on what the model and the detectors get wrong. All zero is the paper's case."""

    model: Array  # vehicles a step, for each cell
    area: Array  # vehicles, for each cell's lane-area count
    occupancy: Array  # vehicles, for a count inferred from loop occupancy...
    occupancy_share: Array  # ...plus this share of the inferred count
    loop_share: float  # share of the vehicles that a loop counts, in any one step
    loop_bias: float  # the part of that share which may be the same in every step
    speed_share: float  # of a station's speed


@dataclass(frozen=True)
class Freeway:
    step_s: float
    cell_ids: tuple[str, ...]
    length_m: Array
    borders_m: Array  # along the mainline; one more than there are cells
    lanes: Array
    ramps: Ramps
    stations: Stations
    off_ramp_ids: tuple[str, ...]
    off_ramp_cell: Indices
    has_entrance: bool  # whether unmetered traffic enters the first cell
    is_microscopic: bool  # single vehicles, on ramps and exits that take time to drive; not the CTM
    theta: Box
    theta_best: Array
    demand: Box  # vehicles a step: the entrance, then each ramp
    demand_best: Array
    initial_count: Box
    full_occupancy_count: Array  # each cell's count if its loops were covered all the time
    errors: ErrorBounds

    @property
    def cells(self) -> int:
        return len(self.cell_ids)

    @cached_property
    def loses_uncounted(self) -> Mask:
        """Cells whose bounds let traffic leave, although the scenario lists no off-ramp there."""
        has_off_ramp = np.bincount(self.off_ramp_cell, minlength=self.cells) > 0
        return (self.theta.lower[THROUGH] < 1) & ~has_off_ramp

    @cached_property
    def detectors(self) -> dict[str, tuple[str, int]]:
        """Each cell's, station's and ramp's id, with its kind and its index in an Observation."""
        kinds = {"cell": self.cell_ids, "station": self.stations.ids, "ramp": self.ramps.ids}
        return {name: (kind, index) for kind, names in kinds.items() for index, name in enumerate(names)}

    @cached_property
    def loop_distance_m(self) -> Array:
        """How far each station (column) is from the best spot for each ramp's (row) local feedback."""
        return np.abs(self.stations.position_m - self.ramps.merge_position_m[:, None] - LOOP_OFFSET_M)

    def cell_inflow(self, entrance: float, ramp_flow: Array) -> Array:
        """The entrance and ramp flows, summed by the cell that they feed."""
        inflow = np.bincount(self.ramps.cell, weights=ramp_flow, minlength=self.cells).astype(float)
        inflow[0] += entrance
        return inflow

    def to_veh_h(self, per_step: Array) -> Array:
        return per_step * (3600 / self.step_s)

    def to_per_step(self, veh_h: Array) -> Array:
        return veh_h * (self.step_s / 3600)
