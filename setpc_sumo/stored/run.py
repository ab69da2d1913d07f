"""A run's stored form: summary.json, settings.json and one CSV file for each table."""

import contextlib
import itertools
import json
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from setpc_sumo.errors import InputError, suggest
from setpc_sumo.folders.contents import RUN
from setpc_sumo.folders.ownership import Ownership
from setpc_sumo.folders.writing import all_or_none, claim, free_place, writing
from setpc_sumo.scenario.files import MAX_FILE_BYTES, decode, read_text

FORMAT = 1
SUMMARY = "summary.json"
TABLES = ("steps", "cells", "ramps", "stations", "exits", "parameters")
OPTIONAL_TABLES = ("speeds",)  # only runs in SUMO have them
COVERAGE_TOLERANCE_VEH = 1e-6
_TEXT_COLUMNS = ("cell", "ramp", "station", "parameter", "status", "fallback")
# Spreadsheets run a cell that starts like this as a formula. An apostrophe keeps it text.
_NEEDS_GUARD = re.compile(r"^(?=[=+\-@\t\r'])")


@dataclass(frozen=True)
class StoredRun:
    """A run's summary, settings and tables, and `texts`: further files, by name, such as its final bounds."""

    summary: dict[str, Any]
    settings: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    texts: dict[str, str] = field(default_factory=dict)

    def to_pandas(self, table: str = "cells") -> pd.DataFrame:
        """Return a copy of one table. Raises InputError if the result has none of that name."""
        if table not in self.tables:
            raise InputError(f"This result has no table '{table}'. {suggest(table, self.tables)}")
        return self.tables[table].copy()

    def save(self, folder: str | Path) -> Path:
        """Store the result in `folder`, and return where it went.

        A complete result replaces an earlier one. A partial one goes beside it, to `partial-N`. Raises
        InputError if a file of yours has a name that is needed, and RunError if the files cannot be
        written. The folder's earlier files then stay as they are.
        """
        folder = Path(folder)
        with claim(folder, RUN):
            return self.write(folder if self.summary["status"] == "complete" else free_place(folder, RUN))

    def write(
        self,
        folder: Path,
        write_report: Callable[["StoredRun", Path], object] | None = None,
        spare: Path | None = None,
    ) -> Path:
        """Replace the result in `folder` all at once, report included. `spare` is as for `writing`."""
        with writing(folder, RUN, spare=spare) as staging:
            self.write_files(staging, _text_file_names(folder, list(self.texts)))
            if write_report:
                with all_or_none(staging) as part:
                    write_report(self, part)
        return folder

    def write_files(self, folder: Path, text_files: dict[str, str] | None = None) -> None:
        """Write into an empty folder. `text_files` has the texts' file names, if those are not their own."""
        text_files = text_files or {name: name for name in self.texts}
        # The summary says "partial" until everything else has been written.
        cause = self.summary["stopped_by"] or "a failure to write the tables"
        write_json(folder / SUMMARY, self.summary | {"status": "partial", "stopped_by": cause})
        write_json(folder / "settings.json", self.settings | ({"texts": text_files} if text_files else {}))
        for name, table in self.tables.items():
            write_csv(folder / f"{name}.csv", table)
        for name, text in self.texts.items():
            with _whole_file(folder / text_files[name]) as part:
                part.write_text(text, encoding="utf-8")
        write_json(folder / SUMMARY, self.summary)


def _text_files(folder: Path) -> dict[str, str]:
    """Return the file that holds each text of the result in `folder`."""
    try:
        files = read_json(folder / "settings.json").get("texts")
    except InputError:
        return {}
    listed = files.items() if isinstance(files, dict) else ()
    return {name: file for name, file in listed if Path(str(file)).name == file and (folder / file).is_file()}


def _text_file_names(folder: Path, names: list[str]) -> dict[str, str]:
    """Return each name, numbered if it is taken in `folder`, as bounds.toml is beside a scenario."""
    kinds = Ownership(folder).kinds

    def free(name: str) -> str:
        numbered = (f"{Path(name).stem}-{n}{Path(name).suffix}" for n in itertools.count(1))
        files = itertools.chain([name], numbered)
        return next(f for f in files if kinds.get(f) == RUN.kind or not os.path.lexists(folder / f))

    return {name: free(name) for name in names}


@contextlib.contextmanager
def _whole_file(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which becomes `path` only once the writing has succeeded."""
    part = path.with_name(path.name + ".part")
    try:
        yield part
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)


def write_json(path: Path, content: Any) -> None:
    with _whole_file(path) as part:
        part.write_text(json.dumps(content, indent=2, default=str) + "\n", encoding="utf-8")


def write_csv(path: Path, table: pd.DataFrame, format_number: int = FORMAT) -> None:
    guarded = table.assign(format=format_number)
    for column in table.columns:
        if pd.api.types.is_float_dtype(table[column]):
            # Times, counts and rates repeat, so formatting each distinct value once is several times quicker.
            codes, values = pd.factorize(table[column])
            guarded[column] = np.array([*(f"{value:.10g}" for value in values.tolist()), ""], dtype=object)[
                codes
            ]
        elif not pd.api.types.is_numeric_dtype(table[column]):
            cells = table[column]
            if pd.api.types.infer_dtype(cells) != "string":  # a varied key's value may be a list
                cells = cells.map(lambda cell: json.dumps(cell) if isinstance(cell, list | dict) else cell)
            texts = {text: _NEEDS_GUARD.sub("'", text) for text in cells.unique() if isinstance(text, str)}
            guarded[column] = cells.replace({old: new for old, new in texts.items() if old != new})
    with _whole_file(path) as part:
        guarded.to_csv(part, index=False, lineterminator="\n")


def read_json(path: Path, newest_format: int = FORMAT, max_bytes: int = MAX_FILE_BYTES) -> dict[str, Any]:
    is_large = path.is_file() and MAX_FILE_BYTES < path.stat().st_size <= max_bytes
    try:
        content = json.loads(decode(path.read_bytes()) if is_large else read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error}). Run the command that made it again.") from error
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise InputError(f"{path}: has no format number, so setpc-sumo did not write it. Check the path.")
    if content["format"] > newest_format:
        raise InputError(f"{path}: has format {content['format']}, which is too new. Upgrade setpc-sumo.")
    return content


def read_run(folder: str | Path) -> StoredRun:
    """Read what `run` stored. A partial result may lack some of its files."""
    folder = Path(folder)
    summary = read_json(folder / SUMMARY)

    def wanted(path: Path) -> bool:
        return summary.get("status") != "partial" or path.exists()

    settings = read_json(folder / "settings.json") if wanted(folder / "settings.json") else {}
    settings.pop("texts", None)
    names = [name for name in TABLES if wanted(folder / f"{name}.csv")]
    names += [name for name in OPTIONAL_TABLES if (folder / f"{name}.csv").exists()]
    tables = {name: _read_table(folder / f"{name}.csv") for name in names}
    texts = {name: read_text(folder / file) for name, file in _text_files(folder).items()}
    return StoredRun(summary, settings, tables, texts)


def _read_table(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            path, dtype=dict.fromkeys(_TEXT_COLUMNS, str), keep_default_na=False, na_values=[""]
        )
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Run the command that made it again.") from error
    if "format" not in table.columns:
        raise InputError(f"{path}: has no format column, so it was changed after the run. Run it again.")
    for column in set(_TEXT_COLUMNS) & set(table.columns):
        table[column] = table[column].str.removeprefix("'")
    return table.drop(columns="format")
