"""The XML output of SUMO's induction loops (E1) and lane-area detectors (E2)."""

import math
from array import array
from typing import TextIO
from xml.etree.ElementTree import ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from setpc_sumo.calibration.readers.records import MAX_DETECTORS, Detector, Readings
from setpc_sumo.errors import InputError

DEFAULT_VEHICLE_LENGTH_M = 5.0

_LOOP = ("flow", "harmonicMeanSpeed", "speed", "occupancy", "length")
_AREA = ("sampledSeconds", "meanSpeed", "meanOccupancy", "nVehEntered")


class _Intervals:
    """A parser target that keeps each <interval> as a row of numbers, and builds no tree."""

    def __init__(self, source: str) -> None:
        self._source = source
        self.root: str | None = None
        self.rows: dict[tuple[str, bool], array[float]] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.root = self.root or tag
        is_loop = "nVehContrib" in attributes
        if tag != "interval" or not (is_loop or "meanOccupancy" in attributes):
            return
        key = (attributes.get("id", "").strip() or "detector", is_loop)
        if key not in self.rows and len(self.rows) >= MAX_DETECTORS:
            raise InputError(
                f"{self._source}: has more than the limit of {MAX_DETECTORS:,} detectors. Split it."
            )
        row = self.rows.setdefault(key, array("d"))
        row.extend(_seconds(attributes.get(name, "")) for name in ("begin", "end"))
        row.extend(_number(attributes.get(name, "")) for name in (_LOOP if is_loop else _AREA))

    def close(self) -> None:
        """The parser calls this at the end."""


def read_sumo_output(text: TextIO, source: str) -> list[Detector]:
    intervals = _Intervals(source)
    parser = DefusedXMLParser(target=intervals)
    try:
        parser.feed(text.read(2**16).lstrip())
        while block := text.read(2**20):
            parser.feed(block)
        parser.close()
    except DefusedXmlException as error:
        raise InputError(
            f"{source}: declares XML entities, which are not read. Remove its DOCTYPE."
        ) from error
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(
            f"{source}: is not well-formed XML ({error}). If SUMO was still writing it, let the run finish."
        ) from error
    if not intervals.rows:
        raise InputError(
            f"{source}: <{intervals.root}> holds no <interval> of an induction loop (E1) or a lane-area "
            "detector (E2). Give the file that a detector's `file` attribute names, after a run."
        )
    detectors = []
    for (name, is_loop), row in intervals.rows.items():
        begin, end, *values = np.array(row).reshape(-1, 2 + len(_LOOP if is_loop else _AREA)).T
        duration = np.where(end > begin, end - begin, np.nan)
        # A run's last interval can be a few seconds long, and its flow is then far off.
        whole = ~(duration < 0.5 * np.fmax.reduce(duration))
        with np.errstate(all="ignore"):
            readings = _loop(*values) if is_loop else _area(duration, *values)
        readings = {key: series[whole] for key, series in {"time": begin, **readings}.items()}
        detectors.append(Detector(name, source, readings, sumo_type="loop" if is_loop else "area", lanes=1))
    return detectors


def _loop(
    flow: np.ndarray, harmonic: np.ndarray, time_mean: np.ndarray, occupancy: np.ndarray, length: np.ndarray
) -> Readings:
    """Speed is -1 where no vehicle passed; a vehicle may then be standing on the loop."""
    speed = 3.6 * np.where(np.isnan(harmonic), time_mean, harmonic)
    length_m = np.median(length[length > 0]) if (length > 0).any() else DEFAULT_VEHICLE_LENGTH_M
    density = np.where(speed > 0, flow / speed, occupancy * 10 / length_m)
    return {"flow": flow, "density": density, "occupancy": occupancy / 100}


def _area(
    duration: np.ndarray, seconds: np.ndarray, speed: np.ndarray, occupancy: np.ndarray, entered: np.ndarray
) -> Readings:
    """The flow counts lane changes into the detector too, so it is only an upper bound."""
    return {
        "flow": entered * 3600 / duration,
        "speed": np.where(speed >= 0, 3.6 * speed, np.nan),
        "occupancy": occupancy / 100,
        "vehicles": seconds / duration,
    }


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if abs(value) < 1e12 else math.nan


def _seconds(text: str) -> float:
    """Seconds, or [days:]hours:minutes:seconds as SUMO writes with --human-readable-time."""
    parts = reversed(text.split(":"))
    return sum(_number(part) * unit for part, unit in zip(parts, (1, 60, 3600, 86_400), strict=False))
