"""A probe run's tables as arrays, and its sustained flows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from setpc_sumo.errors import InputError
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.network.demand import NO_TRAFFIC_ADVICE

# Capacity and its drop show only in flows that last. One step's flow is mostly chance.
SUSTAINED_S = 300.0


@dataclass(frozen=True)
class ProbeRecord:
    """Row t holds the counts at step t, and the vehicles that moved during the step before it."""

    demand_scale: float
    time_s: Array
    count: Array
    area_count: Array
    border_flow: Array  # cells + 1 columns
    exit_flow: Array
    ramp_flow: Array  # summed by cell
    arrivals: Array  # the entrance, then each ramp
    occupancy: Array
    station_flow: Array
    station_speed_kmh: Array

    @property
    def outflow(self) -> Array:
        return self.border_flow[:, 1:] + self.exit_flow

    @property
    def inflow(self) -> Array:
        """From the ramps and the entrance."""
        inflow = self.ramp_flow.copy()
        inflow[:, 0] += self.border_flow[:, 0]
        return inflow


def record_of(tables: Mapping[str, pd.DataFrame], freeway: Freeway, scale: float) -> ProbeRecord:
    steps, stations = len(tables["steps"]), freeway.stations
    if steps < 2:  # a run ends as soon as no more vehicles can come
        raise InputError(f"There is no traffic to calibrate on. {NO_TRAFFIC_ADVICE}")

    def wide(table: str, column: str) -> Array:
        # Without the first row: a scenario's initial traffic appears out of nowhere in the first step.
        return tables[table][column].to_numpy(dtype=float).reshape(steps, len(tables[table]) // steps)[1:]

    def vehicles(table: str, column: str = "flow_veh_h") -> Array:
        return freeway.to_per_step(wide(table, column))

    by_cell = np.eye(freeway.cells)
    count, station_flow = wide("cells", "true_veh"), vehicles("stations")
    ramp_flow = np.nan_to_num(vehicles("ramps")) @ by_cell[freeway.ramps.cell]
    exit_flow = np.nan_to_num(vehicles("exits")) @ by_cell[freeway.off_ramp_cell]
    border = np.full((steps - 1, freeway.cells + 1), np.nan)
    border[:, stations.border[stations.border >= 0]] = station_flow[:, stations.border >= 0]
    if np.isnan(border).all():
        raise InputError(
            "Calibration needs a station on at least one cell border. Add one under [[stations]]."
        )
    # A border that nobody counts follows from its neighbour, by conservation.
    gained = ramp_flow - exit_flow - np.diff(count, axis=0, prepend=count[:1])
    for i in range(freeway.cells):
        border[:, i + 1] = np.where(np.isnan(border[:, i + 1]), border[:, i] + gained[:, i], border[:, i + 1])
    for i in reversed(range(freeway.cells)):
        border[:, i] = np.where(np.isnan(border[:, i]), border[:, i + 1] - gained[:, i], border[:, i])
    return ProbeRecord(
        demand_scale=scale,
        time_s=wide("steps", "time_s")[:, 0],
        count=count,
        area_count=wide("cells", "measured_veh"),
        border_flow=np.nan_to_num(border),
        exit_flow=exit_flow,
        ramp_flow=ramp_flow,
        arrivals=np.nan_to_num(np.c_[border[:, 0], vehicles("ramps", "arrivals_veh_h")]),
        occupancy=wide("stations", "occupancy"),
        station_flow=station_flow,
        station_speed_kmh=wide("stations", "speed_kmh"),
    )


@dataclass(frozen=True)
class Windows:
    """Means over overlapping stretches of SUSTAINED_S, from all runs; flows in vehicles a step."""

    count: Array
    outflow: Array
    through_flow: Array
    entering: Array  # from the mainline
    ramp_flow: Array
    occupancy: Array
    arrivals: Array
    demand_scale: Array
    overlap: int  # windows that share their steps, and so count as one sample


def sustained(records: list[ProbeRecord], step_s: float) -> Windows:
    span = max(round(SUSTAINED_S / step_s), 1)
    stride = max(span // 5, 1)
    if any(len(record.count) <= span for record in records):
        raise InputError(f"Calibration needs runs longer than {SUSTAINED_S:g} s. Raise --end, or add demand.")

    def means(series: list[Array]) -> Array:
        return np.concatenate(
            [sliding_window_view(s[1:], span, axis=0)[::stride].mean(axis=-1) for s in series]
        )

    return Windows(
        # A step's flow belongs to the count half a step earlier.
        count=means([(r.count + np.roll(r.count, 1, axis=0)) / 2 for r in records]),
        outflow=means([r.outflow for r in records]),
        through_flow=means([r.border_flow[:, 1:] for r in records]),
        entering=means([r.border_flow[:, :-1] for r in records]),
        ramp_flow=means([r.ramp_flow for r in records]),
        occupancy=means([r.occupancy for r in records]),
        arrivals=means([r.arrivals for r in records]),
        demand_scale=means([np.full(len(r.count), r.demand_scale) for r in records]),
        overlap=span // stride,
    )
