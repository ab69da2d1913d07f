"""A comparison's stored form: comparison.json, three CSV tables, and the runs that its figures show."""

import itertools
import os
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from setpc_sumo.errors import InputError, suggest
from setpc_sumo.folders.contents import COMPARISON
from setpc_sumo.folders.writing import all_or_none, claim, writing
from setpc_sumo.stored.run import StoredRun, read_json, read_run, write_csv, write_json

FORMAT = 1
RECORD, SHOWN = "comparison.json", "shown"
TABLES = ("means", "differences", "runs")

Row = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    record: dict[str, Any]
    folder: Path

    def to_pandas(self, table: str = "means") -> pd.DataFrame:
        if table not in TABLES:
            raise InputError(f"A comparison has no table '{table}'. {suggest(table, TABLES)}")
        return pd.DataFrame([_flat(row) for row in self.record[table]])

    def shown_runs(self) -> dict[str, StoredRun]:
        """Read the runs behind the figures: one of each controller, all of the same case and seed."""
        controllers = self.record["shown"]["controllers"] if self.record["shown"] else []
        return {name: read_run(self.folder / SHOWN / str(n)) for n, name in enumerate(controllers, 1)}

    def write_tables(self, folder: Path) -> list[Path]:
        for table in TABLES:
            write_csv(folder / f"{table}.csv", self.to_pandas(table), FORMAT)
        return [folder / f"{table}.csv" for table in TABLES]


def of_case(rows: Iterable[Row], case: Row) -> list[Row]:
    return [row for row in rows if all(row[key] == case[key] for key in ("demand_scale", "layout"))]


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    merged = {**row, **(row.get("summary") or {})}
    nested = {key for key, value in merged.items() if isinstance(value, dict | list)}
    return {key: value for key, value in merged.items() if key not in {*nested, "summary", "format"}}


def save_comparison(
    record: dict[str, Any],
    shown: list[Path],
    out: Path,
    write_report: Callable[[Comparison, Path], object] | None = None,
) -> Comparison:
    """Store a comparison, with its report if `write_report` is given, in place of an earlier one.

    Either every file is replaced or none is. The runs in `shown` are copied, so that the report can be
    rebuilt without the run store.
    """
    with claim(out, COMPARISON):
        folder = out if record["status"] == "complete" else _place_for_partial(record, out)
        with writing(folder, COMPARISON) as staging:
            for number, run in enumerate(shown, 1):
                shutil.copytree(run, staging / SHOWN / str(number), ignore=shutil.ignore_patterns(".*"))
            staged = Comparison(record, staging)
            staged.write_tables(staging)
            write_json(staging / RECORD, record)
            if write_report:
                with all_or_none(staging) as part:
                    write_report(staged, part)
    return Comparison(record, folder)


def _place_for_partial(record: dict[str, Any], out: Path) -> Path:
    """Return the folder for a partial comparison: `out`, or else `partial-N` inside it.

    It may replace only another partial comparison, and only one whose finished runs it has too.
    """

    def finished(content: dict[str, Any]) -> set[str]:
        return {run["key"] for run in content["runs"] if run["status"] == "complete"}

    def is_free(place: Path) -> bool:
        try:
            earlier = load_comparison(place).record
        except InputError:
            return not os.path.lexists(place / RECORD if place == out else place)
        return earlier["status"] == "partial" and finished(earlier) <= finished(record)

    return next(filter(is_free, itertools.chain([out], (out / f"partial-{n}" for n in itertools.count(1)))))


def load_comparison(folder: str | Path) -> Comparison:
    path = Path(folder) / RECORD
    record = read_json(path, FORMAT)
    if missing := [key for key in ("status", "cases", "shown", "settings", *TABLES) if key not in record]:
        raise InputError(f"{path}: the key '{missing[0]}' is missing. Run the comparison again.")
    return Comparison(record, Path(folder))
