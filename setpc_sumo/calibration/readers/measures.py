"""A table's measured columns: whether they are enough, and their values in standard units."""

import numpy as np

from setpc_sumo.calibration.readers import pems
from setpc_sumo.calibration.readers.columns import MEASURES, Column
from setpc_sumo.calibration.readers.layout import Layout
from setpc_sumo.calibration.readers.records import (
    MAX_LANES,
    Detector,
    Readings,
    across_lanes,
    groups,
    on_common_times,
)
from setpc_sumo.calibration.readers.units import CHOICES
from setpc_sumo.errors import InputError
from setpc_sumo.model.box import Array


def usable_measures(layout: Layout, source: str) -> list[Column]:
    """The measured columns whose unit is known. Asks for the others if they are needed."""
    measures = [column for column in layout.columns if column.role in MEASURES]
    # An occupancy's values tell percent from fraction.
    usable = [column for column in measures if column.unit or column.role == "occupancy"]
    unknown = {column.role: column for column in measures if column not in usable}
    if unknown and not {"flow", "speed"} <= (roles := {column.role for column in usable}):
        if "density" in roles and roles & {"flow", "speed"}:
            return usable
        names = ", ".join(f"'{column.name}'" for column in unknown.values())
        flags = "; ".join(f"--{role}-unit ({CHOICES[role]})" for role in unknown)
        raise InputError(f"{source}: the header gives no unit for {names}. What are the units? Add {flags}.")
    return usable


def in_standard_units(
    detector: Detector,
    values: dict[Column, Array],
    times: Readings,
    lane: np.ndarray | None,
    interval_s: float | None,
) -> None:
    """Fill in a detector's readings from its rows, with lanes summed, and the lanes that the rows show."""
    readings = dict(times)
    by_lane: dict[int, Readings] = {}
    for column, array in values.items():
        if column.role in MEASURES:
            converted = array * np.float32(_factor(column, array, interval_s, detector))
            (readings if column.lane is None else by_lane.setdefault(column.lane, {}))[column.role] = (
                converted
            )
        elif column.role == "observed":
            is_share = "%" not in column.name and not (array > 1).any()
            readings["observed"] = array if is_share else array / 100
        elif column.role == "imputed":
            readings.setdefault("observed", 1 - np.nan_to_num(array))
        elif interval_s and (array > 0).any():  # PeMS's samples or lane points
            period_s = pems.SAMPLE_S if column.role == "samples" else pems.POINT_S
            lanes = round(float(np.quantile(array[array > 0], 0.9)) * period_s / interval_s)
            detector.lanes = detector.lanes or (lanes if 1 <= lanes <= MAX_LANES else None)
    detector.per_lane = frozenset(column.role for column in values if column.unit and column.unit.per_lane)

    # A table of many stations has columns for the widest one's lanes.
    used = [part for part in by_lane.values() if any(np.isfinite(array).any() for array in part.values())]
    if used:
        if "flow" not in readings:
            detector.lanes = len(used)
        readings = {**across_lanes(used), **readings}
    if lane is not None and len(rows := [rows for code, rows in groups(lane) if code >= 0]) > 1:
        if not times:
            raise InputError(
                f"{detector.source}: has a row for each lane but no times to match them by. "
                "Add a time column, or sum the lanes."
            )
        parts = [{name: array[own] for name, array in readings.items()} for own in rows]
        readings = across_lanes(on_common_times(parts))
        detector.lanes, detector.per_lane = len(rows), frozenset()
    detector.readings = readings


def _factor(column: Column, array: Array, interval_s: float | None, detector: Detector) -> float:
    if column.unit is None:
        return 0.01 if (array > 1).sum() > len(array) / 20 else 1.0
    if not column.unit.per_interval:
        return column.unit.factor
    if interval_s:
        return 3600 / interval_s
    if len(array) > 1:
        raise InputError(
            f"{detector.source}: '{column.name}' counts vehicles in an interval whose length the file does "
            "not show. How long is it? Add --interval SECONDS."
        )
    return np.nan
