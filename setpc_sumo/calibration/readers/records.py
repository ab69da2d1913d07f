"""What the readers take and what they give."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from setpc_sumo.errors import InputError
from setpc_sumo.model.box import Array, Indices

Kind = Literal["mainline", "on-ramp", "off-ramp", "other"]
Readings = dict[str, np.ndarray]  # times in double precision, and the rest often in single

DAY_S = 86_400.0
MAX_DETECTORS = 10_000
MAX_LANES = 100


@dataclass(frozen=True)
class ReadOptions:
    """What a table does not say about itself. Each field is a flag of `calibrate`."""

    columns: Mapping[str, str] = field(default_factory=dict)  # role: the column's name or number
    units: Mapping[str, str] = field(default_factory=dict)  # role: its unit, as the user typed it
    interval_s: float | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal {self.decimal}: give a point or a comma.")
        if self.interval_s is not None and not 1 <= self.interval_s <= DAY_S:
            raise InputError(f"--interval {self.interval_s:g}: give seconds, from 1 to {DAY_S:.0f}.")


@dataclass
class Detector:
    """A station across the road, or one lane of it in SUMO's output.

    `readings` holds arrays of one length, NaN where a value is missing, under some of these names:
    time (s), flow (veh/h), speed (km/h), density (veh/km), occupancy (0 to 1), observed (0 to 1), and
    for a lane-area detector vehicles (the mean number on it). A metadata file gives no readings.
    """

    id: str
    source: str
    readings: Readings = field(default_factory=dict)
    per_lane: frozenset[str] = frozenset()  # readings that are for one lane and not for all
    sumo_type: Literal["loop", "area"] | None = None
    kind: Kind | None = None
    lanes: float | None = None
    road: str | None = None  # freeway and direction, as in 405-S
    position_m: float | None = None  # grows in the driving direction
    postmile: float | None = None
    length_m: float | None = None

    @property
    def rows(self) -> int:
        return len(next(iter(self.readings.values()), ()))

    @property
    def postmile_sign(self) -> int | None:
        """Whether postmiles rise (1) or fall (-1) along the way: they rise to the north and the east."""
        return {"N": 1, "E": 1, "S": -1, "W": -1}.get((self.road or "").rpartition("-")[2])


def concatenate(parts: list[Readings]) -> Readings:
    """One part after another. A reading that a part lacks is missing there."""
    if len(parts) == 1:
        return parts[0]
    sizes = [len(next(iter(part.values()))) for part in parts]
    return {
        name: np.concatenate(
            [
                part[name] if name in part else np.full(size, np.nan, np.float32)
                for part, size in zip(parts, sizes, strict=True)
            ]
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }


def groups(labels: np.ndarray) -> Iterator[tuple[int, Indices]]:
    """Each label with the places where it occurs, in their order."""
    order = np.argsort(labels, kind="stable")
    changes = np.flatnonzero(np.diff(labels[order])) + 1
    for start, end in pairwise([0, *changes.tolist(), len(order)] if len(order) else []):
        yield int(labels[order[start]]), order[start:end]


def interval_of(time: Array) -> float | None:
    """The usual time between readings, to a tenth of a second."""
    steps = np.diff(np.unique(time[np.isfinite(time)]))
    return (round(float(np.quantile(steps, 0.25, method="lower")), 1) or None) if len(steps) else None


def across_lanes(lanes: list[Readings]) -> Readings:
    """Readings of lanes side by side, row for row, as those of the whole road."""
    names = [name for name in lanes[0] if all(name in lane for lane in lanes)]
    stacked = {name: np.array([lane[name] for lane in lanes], dtype=float) for name in names}
    for name in set(names) - {"time"}:
        stacked[name][stacked[name] < 0] = np.nan  # an error code must not vanish in a sum
    road = {
        name: values.sum(axis=0) if name in ("flow", "density", "vehicles") else values.mean(axis=0)
        for name, values in stacked.items()
    }
    if "time" in stacked:
        road["time"] = lanes[0]["time"]
    if "speed" in stacked:  # the space mean, which keeps flow = density x speed
        speed = stacked["speed"]
        with np.errstate(all="ignore"):
            present = [stacked[name] for name in ("vehicles", "density") if name in stacked]
            if present:
                weight = present[0]
            elif "flow" in stacked:
                weight = np.where(stacked["flow"] == 0, 0, stacked["flow"] / speed)
            else:
                weight = stacked.get("occupancy", np.ones_like(speed))
            road["speed"] = np.where(weight == 0, 0, weight * speed).sum(axis=0) / weight.sum(axis=0)
    return road


def on_common_times(lanes: list[Readings]) -> list[Readings]:
    """The lanes row for row, over every time at which one of them was read."""
    frames = [pd.DataFrame(lane).dropna(subset="time").drop_duplicates("time") for lane in lanes]
    times = np.unique(np.concatenate([frame["time"] for frame in frames]))
    aligned = [frame.set_index("time").reindex(times) for frame in frames]
    return [{"time": times, **{name: frame[name].to_numpy() for name in frame}} for frame in aligned]
