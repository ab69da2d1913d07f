"""Joins a station's quantities by time, where they come in separate files or sheets."""

import re

import numpy as np

from setpc_sumo.calibration.readers.intervals import interval_of
from setpc_sumo.calibration.readers.names import MEASURES
from setpc_sumo.calibration.readers.records import Detector, Readings, concatenate
from setpc_sumo.calibration.readers.sums import add_up
from setpc_sumo.calibration.readers.units import split_unit
from setpc_sumo.calibration.readers.vocabulary import MEASURE_WORDS, VEHICLES, has, without, words_of
from setpc_sumo.errors import InputError


def name_alike(parts: list[Detector]) -> None:
    """Give one id to stations that are named after files such as K1_flow.csv and K1_speed_kmh.csv."""
    alike: dict[str, list[Detector]] = {}
    for part in (part for part in parts if not part.account.with_role("station", "loop")):
        rest = f"_ {words_of(part.id)}"
        for role in ("flow", *_measures(part)):
            rest = without(f"{MEASURE_WORDS[role]}|{VEHICLES}", split_unit(role, rest)[1])
        kept = [word for word in re.findall(r"[^\W_]+", part.id) if has(words_of(word), rest)]
        alike.setdefault("_".join(kept) or "station", []).append(part)
    for name, members in alike.items():
        for part in members if len({*map(_measures, members)} - {()}) > 1 else ():
            part.id = name


def _measures(part: Detector) -> tuple[str, ...]:
    return tuple(role for role in MEASURES if role in part.readings)


def side_by_side(parts: list[Detector]) -> Readings:
    """Return the parts' rows one after another, with one row for the different quantities of a time."""
    rows = concatenate([part.readings for part in parts])
    if len({*map(_measures, parts)}) == 1 or not all("time" in part.readings for part in parts):
        return rows
    order = np.argsort(rows["time"], kind="stable")
    starts = np.flatnonzero(np.diff(rows["time"][order], prepend=-np.inf))
    low, high = ({n: f.reduceat(v[order], starts) for n, v in rows.items()} for f in (np.fmin, np.fmax))
    if len(starts) == len(order) or any((low[role] < high[role]).any() for role in MEASURES if role in rows):
        return rows  # other days, or a conflict, which the cleaning reports
    if len(intervals := {s for part in parts if (s := interval_of(part.readings["time"]))}) > 1:
        lengths = " and ".join(f"{seconds:g} s" for seconds in sorted(intervals))
        raise InputError(f"{parts[-1].place}: the files have intervals of {lengths}. Export them alike.")
    lanes = [name.removeprefix("flow ") for name in low if name.startswith("flow ")]
    if lanes and all(f"speed {lane}" in low for lane in lanes):
        low["speed"] = add_up([{r: low[f"{r} {lane}"] for r in ("flow", "speed")} for lane in lanes])["speed"]
    return low
