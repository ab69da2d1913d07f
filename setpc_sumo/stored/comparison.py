"""A comparison's stored form: comparison.json, three CSV tables, and the runs that its figures show."""

import itertools
import json
import os
import shutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from setpc_sumo.errors import InputError, suggest
from setpc_sumo.folders.contents import COMPARISON
from setpc_sumo.folders.writing import all_or_none, claim, writing
from setpc_sumo.stored import statistics
from setpc_sumo.stored.run import StoredRun, read_json, read_run, write_csv, write_json

FORMAT = 1
RECORD, SHOWN = "comparison.json", "shown"
TABLES = ("means", "differences", "runs")
CASE_KEYS = ("case", "demand_scale", "layout", "values")  # in every row of every table
MAX_RECORD_BYTES = 2**30  # it holds the summary of each of up to 100,000 runs

Row = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    record: dict[str, Any]
    folder: Path

    def to_pandas(self, table: str = "means") -> pd.DataFrame:
        """Return the table "means", "differences" or "runs". Each varied key is a column."""
        if table not in TABLES:
            raise InputError(f"A comparison has no table '{table}'. {suggest(table, TABLES)}")
        return pd.DataFrame([_flat(row) for row in self.record[table]])

    def shown_runs(self, case: Row | None = None) -> dict[str, StoredRun]:
        """Read a case's runs of one seed, by label. The default is the first case that has any."""
        cases = [case] if case else self.record["cases"]
        if (shown := next((each["shown"] for each in cases if each["shown"]), None)) is None:
            return {}
        runs = (read_run(self.folder / SHOWN / str(int(number))) for number in shown["folders"])
        return {
            label: replace(run, summary=run.summary | {"controller": label})
            for label, run in zip(shown["controllers"], runs, strict=True)
        }

    def reanalysed(self) -> "Comparison":
        """Return the comparison with its statistics worked out anew, as an earlier release's need."""
        return Comparison(self.record | analyse(self.record), self.folder)

    def write_tables(self, folder: Path) -> list[Path]:
        for table in TABLES:
            write_csv(folder / f"{table}.csv", self.to_pandas(table), FORMAT)
        return [folder / f"{table}.csv" for table in TABLES]


def of_case(rows: Iterable[Row], case: Row) -> list[Row]:
    return [row for row in rows if row["case"] == case["case"]]


def summaries_of(runs: Iterable[Row]) -> statistics.Summaries:
    """Return the summaries of those runs that finished, by controller and then by seed."""
    summaries: dict[str, dict[int, Row]] = {}
    for run in runs:
        by_seed = summaries.setdefault(run["controller"], {})
        if run["summary"]:
            by_seed[run["seed"]] = run["summary"]
    return {label: by_seed for label, by_seed in summaries.items() if by_seed}


def analyse(record: Mapping[str, Any]) -> dict[str, list[Row]]:
    """Return the tables "means" and "differences" that follow from a record's runs."""
    means: list[Row] = []
    differences: list[Row] = []
    for case in record["cases"]:
        labels, summaries = {key: case[key] for key in CASE_KEYS}, summaries_of(of_case(record["runs"], case))
        means += [labels | row for row in statistics.means(summaries)]
        pairs = statistics.differences(summaries, record["subject"], record["reference"])
        differences += [labels | row for row in pairs]
    return {"means": means, "differences": statistics.holm_corrected(differences)}  # over all cases together


def _flat(row: Row) -> Row:
    """Return a row's single figures, with the varied keys' values after the case's number."""
    values = {k: json.dumps(v) if isinstance(v, dict | list) else v for k, v in row["values"].items()}
    merged = {**row, **(row.get("summary") or {}), "controller": row["controller"]}
    left_out = {"summary", "format", *(key for key, item in merged.items() if isinstance(item, dict | list))}
    single = {key: item for key, item in merged.items() if key not in left_out}
    return {"case": row["case"]} | values | single | values


def save_comparison(
    record: dict[str, Any],
    shown: list[Path],
    out: Path,
    write_report: Callable[[Comparison, Path], object] | None = None,
) -> Path:
    """Store a comparison, with its report if `write_report` is given, and return where it went.

    It replaces an earlier one all at once. The runs in `shown` are copied, so that the report can be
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
    return folder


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
    record = read_json(path, FORMAT, MAX_RECORD_BYTES)
    if missing := [key for key in ("status", "cases", "shown", "settings", *TABLES) if key not in record]:
        raise InputError(f"{path}: the key '{missing[0]}' is missing. Run the comparison again.")
    if "varied" not in record:
        try:
            _add_later_keys(record)
        except (LookupError, TypeError) as error:
            raise InputError(f"{path}: was changed ({error!r}). Run the comparison again.") from error
    return Comparison(record, Path(folder))


def _add_later_keys(record: dict[str, Any]) -> None:
    """Complete a record of release 0.1.0, which varied only the demand, and showed only one case."""
    names, cases, shown = record["controllers"], record["cases"], record["shown"]
    subject = "setpc" if "setpc" in names else None
    record |= {
        "varied": ["demand_scale"] if len({case["demand_scale"] for case in cases}) > 1 else [],
        "kinds": {name: name for name in names},
        "subject": subject,
        "reference": statistics.reference_controller(names, subject),
    }
    numbers = {(case["demand_scale"], case["layout"]): number for number, case in enumerate(cases, 1)}
    for row in itertools.chain(cases, *(record[table] for table in TABLES)):
        row["case"] = numbers[row["demand_scale"], row["layout"]]
        row["values"] = {key: row[key] for key in record["varied"]}
    for case in cases:
        case["shown"] = None
    if shown:
        cases[numbers[shown["demand_scale"], shown["layout"]] - 1]["shown"] = {
            "seed": shown["seed"],
            "controllers": shown["controllers"],
            "folders": list(range(1, len(shown["controllers"]) + 1)),
        }
