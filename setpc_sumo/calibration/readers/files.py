"""Reads detector files by what they hold, whatever they are called, and joins what they say."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from setpc_sumo.calibration.readers.account import Account
from setpc_sumo.calibration.readers.joining import join_detectors
from setpc_sumo.calibration.readers.layout import NoTable
from setpc_sumo.calibration.readers.matrix import as_long_table
from setpc_sumo.calibration.readers.options import DAY_S, ReadOptions
from setpc_sumo.calibration.readers.reading import read_table
from setpc_sumo.calibration.readers.records import Detector
from setpc_sumo.calibration.readers.source import first_bytes, open_text
from setpc_sumo.calibration.readers.sumo import xml_as_csv
from setpc_sumo.errors import InputError

RUN_S = 1000 * DAY_S  # runs of SUMO all start at zero, so they are set this far apart, as if on other days


def read_detector_files(paths: Sequence[Path], options: ReadOptions) -> tuple[list[Detector], list[Account]]:
    """Return every detector once, with its readings from all files; and how each table was read."""
    paths = list(dict.fromkeys(paths))
    detectors: list[Detector] = []
    runs = Counter[tuple[str, str]]()
    for path in paths:
        for detector in _read_file(path, options.for_file(path, paths), alone=len(paths) == 1):
            if detector.sumo_type and "time" in detector.readings:
                run = (detector.id, detector.sumo_type)
                detector.readings["time"] = detector.readings["time"] + RUN_S * runs[run]
                runs[run] += 1
            detectors.append(detector)
    accounts = list(dict.fromkeys(detector.account for detector in detectors))
    _check_shared_flags(accounts)
    return join_detectors(detectors), accounts


def _converter(path: Path) -> Callable[[Path, Path], dict[str, Path]] | None:
    """Return what turns the file into CSV files, or None for text. The libraries are slow to import."""
    if first_bytes(path).startswith(b"PK\x03\x04"):
        from setpc_sumo.calibration.readers.workbook import sheets_as_csv

        return sheets_as_csv
    if first_bytes(path).startswith(b"PAR1"):
        from setpc_sumo.calibration.readers.parquet import parquet_as_csv

        return parquet_as_csv
    with open_text(path) as text:
        return xml_as_csv if text.read(4096).lstrip().startswith("<") else None


def _read_file(path: Path, options: ReadOptions, *, alone: bool) -> list[Detector]:
    name = re.sub(r"(\.(csv|tsv|txt|dat|xlsx|parquet|gz))+$", "", path.name, flags=re.IGNORECASE) or "station"
    name, source = (text.encode(errors="replace").decode() for text in (name, str(path)))
    tables, problems = {}, []
    with TemporaryDirectory() as folder:
        files = convert(path, Path(folder)) if (convert := _converter(path)) else {"": path}
        scratch, alone = Path(folder) / "long.txt", alone and len(files) == 1
        for title, file in files.items():
            account = Account(f"{source}, '{title}'" if len(files) > 1 else source, options)
            try:
                table = as_long_table(file, [title, name], scratch, account, alone=alone)
                tables[title] = read_table(table, name, account)
            except InputError as problem:
                # Only a sheet of readings has a say. PeMS adds one that describes the report in words.
                problems.append(problem if account.has_readings else NoTable(problem))
    tables = {title: found for title, found in tables.items() if len(files) == 1 or _has_numbers(found)}
    problems.sort(key=lambda problem: isinstance(problem, NoTable))
    if problems and not (tables and isinstance(problems[0], NoTable)):
        raise problems[0]
    if not tables:
        raise InputError(f"{path}: no sheet holds data. Export it again.")
    if skipped := [title for title in files if title not in tables]:
        next(iter(tables.values()))[0].account.note(f"found no readings in the sheet '{skipped[0]}'.")
    return [
        replace(detector, id=title) if detector.id == name and len(tables) > 1 else detector
        for title, found in tables.items()
        for detector in found
    ]


def _has_numbers(detectors: list[Detector]) -> bool:
    return any(not d.readings or any((own > 0).any() for own in d.readings.values()) for d in detectors)


def _check_shared_flags(accounts: list[Account]) -> None:
    """Refuse a flag for all files that fits none of them, or that fits some and contradicts others."""
    for flag, message in accounts[0].unmatched.items():
        if all(flag in account.unmatched for account in accounts):
            raise InputError(message)
    measured = [account for account in accounts if account.has_readings]
    for account in measured if measured[0:1] and measured[0].options.prefix else ():
        for flag in sorted(account.overruled - account.options.own_flags):
            others = [other for other in measured if flag not in other.overruled | other.options.own_flags]
            if others:
                answers = {
                    f"If it is meant for {others[0].source} alone": others[0].options.flag(flag, "VALUE"),
                    "If it is meant for this file too": account.options.flag(flag, "VALUE"),
                }
                raise account.question(
                    f"says something else than --{flag}, which applies to every file.", answers
                )
