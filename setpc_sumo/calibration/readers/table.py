"""Loads a delimited table in chunks, and keeps only compact arrays of it."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TextIO

import numpy as np
import pandas as pd

from setpc_sumo.calibration.readers.account import Account, Column, quoted
from setpc_sumo.calibration.readers.columns import distinct_texts, named_columns
from setpc_sumo.calibration.readers.layout import Layout
from setpc_sumo.calibration.readers.names import MEASURES, meaning_of
from setpc_sumo.calibration.readers.records import MAX_DETECTORS
from setpc_sumo.calibration.readers.times import TimeReader, spelling_of
from setpc_sumo.calibration.readers.values import numbers, plain_label
from setpc_sumo.calibration.readers.vocabulary import words_of
from setpc_sumo.errors import InputError
from setpc_sumo.model.box import Array

CHUNK_CHARACTERS = 4 * 2**20
MAX_ROWS = 50_000_000

NUMERIC_ROLES = (
    *MEASURES,
    "observed",
    "imputed",
    "samples",
    "lane_points",
    "vehicle_length",
    "vehicle_seconds",
)
TIME_ROLES = ("time", "end", "duration")
HEADER_REPEATS = "repeats of the header"


@dataclass
class Labels:
    """A column with few different values: each row's value is `names[code]`, and "" is an empty cell."""

    codes: np.ndarray
    names: list[str]


@dataclass
class Table:
    rows: int = 0
    values: dict[Column, Array] = field(default_factory=dict)
    labels: dict[Column, Labels] = field(default_factory=dict)  # with unknown columns, which may be needed
    times: list[TimeReader] = field(default_factory=list)


def load_table(text: TextIO, layout: Layout, account: Account) -> Table:
    """Read every row that --where lets through."""
    loader = _Loader(layout, account)
    for chunk in _chunks(text, layout, loader, account):
        loader.add(chunk)
    return loader.finish()


def _chunks(text: TextIO, layout: Layout, loader: "_Loader", account: Account) -> Iterator[pd.DataFrame]:
    for _ in range(layout.first_line):
        text.readline()
    header = layout.separator.join(f"c{column.index}" for column in account.columns) + "\n"
    rows = 0
    while block := text.read(CHUNK_CHARACTERS) + text.readline():
        lines = block.count("\n")
        if (rows := rows + lines) > MAX_ROWS:
            raise InputError(f"{account.source}: has more than the limit of {MAX_ROWS:,} rows. Split it.")
        for _ in range(100 if block.count('"') % 2 else 0):  # a quoted remark runs on past the chunk
            block += (line := text.readline())
            if line.count('"') % 2:
                break
        types = loader.types()
        try:
            chunk = pd.read_csv(
                io.BytesIO((header + block.replace("\0", "")).encode(errors="replace")),
                sep=layout.separator,
                decimal=layout.decimal,
                usecols=[column.index for column in types],
                dtype={f"c{column.index}": kind for column, kind in types.items() if kind},
                index_col=False,
                skipinitialspace=True,
                low_memory=False,
            )
        except (ValueError, OverflowError, csv.Error) as error:
            raise InputError(
                f"{account.source}: after line {layout.first_line + rows - lines}: cannot be read as a table "
                f"({str(error).strip()[-80:]}). Look for a quote that is not closed."
            ) from error
        if len(chunk := chunk.dropna(how="all")):
            yield chunk


class _Loader:
    def __init__(self, layout: Layout, account: Account) -> None:
        self._decimal, self._account, self._rows = layout.decimal, account, 0
        self._numbers: dict[Column, list[Array]] = {c: [] for c in account.with_role(*NUMERIC_ROLES)}
        self._times = [
            TimeReader(column, spelling_of(distinct_texts(column, layout.sample)), layout.decimal)
            for column in account.with_role(*TIME_ROLES)
        ]
        skipped = (*NUMERIC_ROLES, *TIME_ROLES, "ignore", "lane_in_use")
        self._codes: dict[Column, list[np.ndarray]] = {
            c: [] for c in account.columns if c.role not in skipped
        }
        self._names: dict[Column, dict[str, int]] = {column: {} for column in self._codes}
        self._wanted = {
            column: {value.strip().casefold() for value in (values, *values.split(","))}
            for name, values in account.options.where.items()
            for column in named_columns("where", name, account)
        }
        self._refused: dict[str, None] = {}
        self._header_rows: list[int] = []

    def types(self) -> dict[Column, str | None]:
        """Return the columns to read, each with its type for pandas."""
        # Not "category", for which pandas reads the ids 3.1 and 3.10 as one number.
        as_text = [*self._codes, *(reader.column for reader in self._times), *self._wanted]
        return dict.fromkeys(self._numbers) | dict.fromkeys(as_text, "object")

    def add(self, chunk: pd.DataFrame) -> None:
        account = self._account
        account.rows += len(chunk)
        is_header = self._header_mask(chunk)
        keep = ~is_header
        account.left_out[HEADER_REPEATS] += int(is_header.sum())
        for column, wanted in self._wanted.items():
            codes, labels = _factorize(chunk[f"c{column.index}"])
            matches = np.array([label.casefold() in wanted for label in labels])
            self._refused |= dict.fromkeys(labels[:20] if len(self._refused) < 20 else [])
            account.left_out["not chosen by --where"] += int((keep & ~matches[codes]).sum())
            keep &= matches[codes]
        self._header_rows += (self._rows + np.cumsum(keep)[is_header]).tolist()
        if not len(chunk := chunk if keep.all() else chunk[keep]):
            return
        self._rows += len(chunk)
        for column, parts in self._numbers.items():
            values = numbers(chunk[f"c{column.index}"], self._decimal, column)
            parts.append(np.where(np.abs(values) < 1e12, values, np.nan).astype(np.float32))
        for reader in self._times:
            reader.add(chunk[f"c{reader.column.index}"])
        for column in list(self._codes):
            self._encode(column, chunk[f"c{column.index}"])

    def _header_mask(self, chunk: pd.DataFrame) -> np.ndarray:
        """Mark the rows that repeat the header, as files do that were joined end to end."""
        columns = self._account.with_role(*MEASURES)
        cells = [chunk[f"c{column.index}"] for column in columns]
        if len(cells) < 2 or any(own.dtype.kind in "fiub" for own in cells):
            return np.zeros(len(chunk), bool)
        is_header = np.array(cells[0].astype(object) != cells[1].astype(object))
        for own in cells:
            codes, labels = _factorize(own)
            is_header &= np.array([t[:1].isalpha() and meaning_of(t).role in MEASURES for t in labels])[codes]
        for column, own in zip(columns, cells, strict=True):
            for name in own[is_header].unique():
                if words_of(name) not in words_of(column.name):
                    raise InputError(
                        f"{self._account.source}: a second table begins in it, with '{name}' in the place of "
                        f"'{column.name}'. Give each table a file of its own."
                    )
        return is_header

    def _encode(self, column: Column, cells: pd.Series) -> None:
        names = self._names[column]
        codes, labels = _factorize(cells)
        present = np.bincount(codes % len(labels), minlength=len(labels)) > 0
        known = [
            names.setdefault(t, len(names)) if used else 0 for t, used in zip(labels, present, strict=True)
        ]
        if len(names) <= MAX_DETECTORS:
            self._codes[column].append(np.array(known, np.int8 if len(names) < 128 else np.int16)[codes])
        elif column.role is None:  # too many values to be a key
            del self._codes[column], self._names[column]
        else:
            raise InputError(
                f"{self._account.source}: the column '{column.name}' has more than the limit of "
                f"{MAX_DETECTORS:,} values for a {column.role}. If it holds something else, add "
                f"{self._account.options.flag('ignore', column.handle)}; else split the file."
            )

    def finish(self) -> Table:
        if not self._rows and self._refused:
            raise InputError(
                f"{self._account.source}: no row is left after --where. The values there are "
                f"{quoted(filter(None, self._refused))}."
            )
        if not self._rows:
            raise InputError(f"{self._account.source}: has a header but no rows of data. Export it again.")
        table = Table(self._rows, times=self._times)
        table.values = {column: np.concatenate(self._numbers.pop(column)) for column in list(self._numbers)}
        for column, names in self._names.items():
            table.labels[column] = Labels(np.concatenate(self._codes.pop(column)), list(names))
        if 0 < len(self._header_rows) < MAX_DETECTORS:
            block = np.searchsorted(self._header_rows, np.arange(self._rows), side="right").astype(np.int16)
            blocks = [f"table {number + 1}" for number in range(len(self._header_rows) + 1)]
            table.labels[Column(-1, HEADER_REPEATS)] = Labels(block, blocks)
        for column in self._wanted:
            column.chosen = True
        return table


def _factorize(cells: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Return a code for each cell and the label of each code. An empty cell has -1, and so the last label."""
    codes, spellings = pd.factorize(cells)
    return codes, [*(plain_label(str(text)) for text in spellings.tolist()), ""]
