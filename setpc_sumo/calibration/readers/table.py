"""A delimited table, read in chunks and split into its detectors."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import TextIO

import numpy as np
import pandas as pd

from setpc_sumo.calibration.readers import pems
from setpc_sumo.calibration.readers.columns import MEASURES, Column
from setpc_sumo.calibration.readers.layout import SAMPLE_CHARACTERS, Layout, find_layout
from setpc_sumo.calibration.readers.measures import in_standard_units, usable_measures
from setpc_sumo.calibration.readers.records import (
    DAY_S,
    MAX_DETECTORS,
    MAX_LANES,
    Detector,
    Readings,
    ReadOptions,
    groups,
    interval_of,
)
from setpc_sumo.calibration.readers.units import MILE_KM
from setpc_sumo.calibration.readers.values import TimeReader, numbers
from setpc_sumo.errors import InputError

CHUNK_CHARACTERS = 8 * 2**20
MAX_ROWS = 50_000_000

_TEXTS = ("station", "lane", "kind", "freeway", "direction", "time", "date")
_FACTS = ("kind", "freeway", "direction", "lanes", "postmile", "position", "length")  # same in every row


def read_table(
    opener: Callable[[], AbstractContextManager[TextIO]], source: str, name: str, options: ReadOptions
) -> tuple[list[Detector], list[str]]:
    """The table's detectors, and notes for the user. Without a station column, there is one: `name`."""
    with opener() as text:
        layout = find_layout(text.read(SAMPLE_CHARACTERS), options, source)
    table = _Table(layout, usable_measures(layout, source), source, name)
    with opener() as text:
        for chunk in _chunks(text, layout, table.columns, source):
            table.add(chunk)
    return table.detectors(options), table.notes


def _chunks(text: TextIO, layout: Layout, columns: list[Column], source: str) -> Iterator[pd.DataFrame]:
    for _ in range(layout.first_line):
        text.readline()
    header = layout.separator.join(f"c{index}" for index in range(layout.width)) + "\n"
    rows = 0
    while block := text.read(CHUNK_CHARACTERS) + text.readline():
        lines = block.count("\n")
        if (rows := rows + lines) > MAX_ROWS:
            raise InputError(f"{source}: has more than the limit of {MAX_ROWS:,} rows. Split it.")
        for _ in range(100 if block.count('"') % 2 else 0):  # a quoted remark runs on past the chunk
            block += (line := text.readline())
            if line.count('"') % 2:
                break
        try:
            chunk = pd.read_csv(
                io.BytesIO((header + block.replace("\0", "")).encode(errors="replace")),
                sep=layout.separator,
                decimal=layout.decimal,
                usecols=[column.index for column in columns],
                dtype={f"c{column.index}": object for column in columns if column.role in _TEXTS},
                index_col=False,
                skipinitialspace=True,
                low_memory=False,
            )
        except (ValueError, OverflowError, csv.Error) as error:
            raise InputError(
                f"{source}: after line {layout.first_line + rows - lines}: cannot be read as a table "
                f"({str(error).strip()[-80:]}). Look for a quote that is not closed."
            ) from error
        if len(chunk := chunk.dropna(how="all")):
            yield chunk


class _Table:
    """Keeps only compact arrays of each chunk, so that memory grows with the rows and not the text."""

    def __init__(self, layout: Layout, measures: list[Column], source: str, name: str) -> None:
        self._layout, self._measures, self._source, self._name = layout, measures, source, name
        self.notes: list[str] = []
        others = [column for column in layout.columns if column.role not in MEASURES]
        if layout.clearinghouse:
            others.append(Column(pems.SAMPLES_COLUMN, "Samples", "samples"))
        self.columns = [*measures, *others]
        self._times = {c.role: TimeReader(c, layout.decimal) for c in others if c.role in ("time", "date")}
        self._numbers: dict[Column, list[np.ndarray]] = {
            column: [] for column in self.columns if column.role not in (*_TEXTS, *_FACTS)
        }
        self._labels: dict[str, dict[str, int]] = {"station": {}, "lane": {}}
        self._codes: dict[str, list[np.ndarray]] = {"station": [], "lane": []}
        self._facts: dict[int, dict[str, object]] = {}

    def add(self, chunk: pd.DataFrame) -> None:
        cells = {column: chunk[f"c{column.index}"] for column in self.columns}
        for column, parts in self._numbers.items():
            values = numbers(cells[column], self._layout.decimal, column)
            parts.append(np.where(np.abs(values) < 1e12, values, np.nan).astype(np.float32))
        for column in self.columns:
            if column.role in self._times:
                self._times[column.role].add(cells[column])
            elif column.role in self._labels:
                self._codes[column.role].append(self._encode(column, cells[column]))
        if not self._layout.column("station"):
            self._labels["station"] = {self._name: 0}
            self._codes["station"].append(np.zeros(len(chunk), np.int16))
        self._note_facts(cells)

    def _encode(self, column: Column, cells: pd.Series) -> np.ndarray:
        labels = self._labels[column.role]
        codes, spellings = pd.factorize(cells)
        ids = [_plain_id(text) for text in spellings.tolist()]
        known = [labels.setdefault(text, len(labels)) if text else -1 for text in ids]
        if len(labels) > (limit := MAX_DETECTORS if column.role == "station" else MAX_LANES):
            raise InputError(
                f"{self._source}: the column '{column.name}' has more than the limit of {limit:,} "
                f"{column.role}s. If it holds something else, rename it; else split the file."
            )
        return np.array([*known, -1], np.int16)[codes]

    def _note_facts(self, cells: dict[Column, pd.Series]) -> None:
        codes, first = np.unique(self._codes["station"][-1], return_index=True)
        new = [(int(code), row) for code, row in zip(codes, first, strict=True) if code not in self._facts]
        self._facts.update({code: {} for code, _ in new})
        for column in (column for column in self.columns if column.role in _FACTS):
            found = cells[column].iloc[[row for _, row in new]]
            values = found if column.role in _TEXTS else numbers(found, self._layout.decimal, column)
            for (code, _), value in zip(new, values, strict=True):
                if not pd.isna(value):
                    self._facts[code][column.role] = value

    def detectors(self, options: ReadOptions) -> list[Detector]:
        ids = list(self._labels["station"])
        if not ids and self._codes["station"]:
            raise InputError(f"{self._source}: the station column is empty. Fill it in, or remove it.")
        if not ids:
            raise InputError(f"{self._source}: has a header but no rows of data. Export it again.")
        time = self._time()
        values = {column: np.concatenate(self._numbers.pop(column)) for column in list(self._numbers)}
        lane = np.concatenate(self._codes["lane"]) if self._codes["lane"] else None
        lanes_in_rows = self._lanes_in_rows()
        detectors = []
        for code, rows in groups(np.concatenate(self._codes["station"])):
            if code < 0:
                self.notes.append(f"{self._source}: left out {len(rows):,} rows that name no station.")
                continue
            if len(rows) == 1 and ids[code].casefold() in ("total", "totals", "sum"):
                continue
            detector = self._described(ids[code], self._facts[code])
            if self._measures:
                own = {column: array[rows] for column, array in values.items()}
                times: Readings = {} if time is None else {"time": time[rows]}
                interval_s = options.interval_s or (interval_of(times["time"]) if times else None)
                if self._layout.clearinghouse:
                    interval_s = interval_s or pems.POINT_S
                    if interval_s == pems.POINT_S:
                        detector.lanes = lanes_in_rows.get(detector.id)
                in_standard_units(detector, own, times, None if lane is None else lane[rows], interval_s)
            if self._measures or self._facts[code].keys() & {"lanes", "postmile", "position"}:
                detectors.append(detector)
        if not detectors:
            raise InputError(f"{self._source}: has neither readings nor the lanes or positions of stations.")
        return detectors

    def _time(self) -> np.ndarray | None:
        parts = {role: self._times.pop(role).seconds() for role in list(self._times)}
        if "time" in parts and parts["time"] is None:
            self.notes.append(
                f"{self._source}: the times are plain numbers without a unit, and were not used. "
                "Give --time-unit s, min or h to take the bounds across days."
            )
            return None
        date, time = parts.get("date"), parts.get("time")
        if date is not None and time is not None and np.isfinite(date).any():
            # A time that carries its own date needs none added.
            time = np.where(np.abs(time) < 1000 * DAY_S, date + time, time)
        elif time is None and date is not None and (interval_of(date) or DAY_S) < DAY_S:
            time = date
        if time is not None and self._measures and np.isnan(time).mean() > 0.5:
            column = self._layout.column("time") or self._layout.column("date")
            assert column is not None
            texts = (cells[column.index] for cells in self._layout.sample if len(cells) > column.index)
            raise InputError(
                f"{self._source}: most times in the column '{column.name}' cannot be read; the first is "
                f"{next(texts, '')[:40]!r}. Write them like 2024-05-31 07:05, or pick --column time=NAME."
            )
        return time

    def _lanes_in_rows(self) -> dict[str, int]:
        lanes: dict[str, int] = {}
        for cells in self._layout.sample if self._layout.clearinghouse else ():
            if count := pems.lanes_in_row(cells):
                lanes[_plain_id(cells[1])] = max(count, lanes.get(_plain_id(cells[1]), 0))
        return lanes

    def _described(self, name: str, facts: dict[str, object]) -> Detector:
        def number(role: str) -> float | None:
            value = facts.get(role)
            return float(value) if isinstance(value, float) and abs(value) < 1e9 else None

        def metres(role: str, factor: float | None = None) -> float | None:
            column, value = self._layout.column(role), number(role)
            factor = column.unit.factor if column and column.unit else factor
            return None if value is None or factor is None else value * factor

        freeway = _plain_id(str(facts.get("freeway", "")))
        direction = str(facts.get("direction", "")).strip().upper()
        if re.fullmatch(r"[NSEW]B?|(NORTH|SOUTH|EAST|WEST) ?(BOUND)?", direction):
            direction = direction[0]
        lanes = number("lanes")
        return Detector(
            id=name,
            source=self._source,
            kind=pems.kind_of(str(facts.get("kind", ""))),
            lanes=lanes if lanes and 1 <= lanes <= MAX_LANES else None,
            road="-".join(filter(None, (freeway, direction))) or None,
            position_m=metres("position"),
            postmile=number("postmile"),
            # A list of postmiles gives its lengths in miles too.
            length_m=metres("length", 1000 * MILE_KM if self._layout.column("postmile") else None),
        )


def _plain_id(text: str) -> str:
    """Without the '.0' that a spreadsheet adds to a long number, and without control characters."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).strip()[:200]
    return re.sub(r"^(\d{3,})[.,]0$", r"\1", text)
