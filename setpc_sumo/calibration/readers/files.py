"""Reads detector files by what they hold, whatever they are called, and joins what they say."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from setpc_sumo.calibration.readers.layout import NoTable
from setpc_sumo.calibration.readers.records import DAY_S, MAX_DETECTORS, Detector, ReadOptions, concatenate
from setpc_sumo.calibration.readers.source import first_bytes, open_text
from setpc_sumo.calibration.readers.sumo import read_sumo_output
from setpc_sumo.calibration.readers.table import read_table
from setpc_sumo.errors import InputError

RUN_S = 1000 * DAY_S  # runs of SUMO all start at zero, so they are set this far apart, as if on other days
_FACTS = ("kind", "lanes", "road", "position_m", "postmile", "length_m")


def read_detector_files(paths: Sequence[Path], options: ReadOptions) -> tuple[list[Detector], list[str]]:
    """Every detector once, with its readings from all files and its metadata; and notes for the user."""
    parts: list[Detector] = []
    listed: dict[str, Detector] = {}
    notes: list[str] = []
    runs = Counter[str]()
    for path in dict.fromkeys(paths):
        detectors, file_notes = _read_file(path, options)
        notes += file_notes
        for detector in detectors:
            if detector.sumo_type:
                detector.readings["time"] = detector.readings["time"] + RUN_S * runs[detector.id]
                runs[detector.id] += 1
            if detector.readings:
                parts.append(detector)
            else:
                listed[detector.id] = detector
    measured: dict[str, list[Detector]] = {}
    while parts:
        # A PeMS web report does not name its station, but the file's name often does.
        names = [parts[-1].id, *re.findall(r"\d{5,}", parts[-1].id)]
        name = next((name for name in names if name in listed), names[0])
        measured[name] = [replace(parts.pop(), id=name), *measured.pop(name, [])]
    if len(measured or listed) > MAX_DETECTORS:
        raise InputError(
            f"{paths[-1]}: brings the stations past the limit of {MAX_DETECTORS:,}. Give fewer files."
        )
    if not measured:
        return list(listed.values()), notes
    detectors = [_joined(measured.pop(name), listed) for name in list(reversed(measured))]
    if listed and not any(detector.id in listed for detector in detectors):
        notes.append(
            f"{next(iter(listed.values())).source}: lists none of the stations that have data. For a table "
            "without a station column, put the station's id into the file's name."
        )
    return detectors, notes


def _read_file(path: Path, options: ReadOptions) -> tuple[list[Detector], list[str]]:
    name = re.sub(r"(\.(csv|tsv|txt|dat|xlsx|gz))+$", "", path.name, flags=re.IGNORECASE) or "station"
    name = name.encode(errors="replace").decode()
    if first_bytes(path).startswith(b"PK\x03\x04"):
        return _read_workbook(path, name, options)
    with open_text(path) as text:
        is_xml = text.read(4096).lstrip().startswith("<")
    if not is_xml:
        return read_table(partial(open_text, path), str(path), name, options)
    with open_text(path) as text:
        return read_sumo_output(text, str(path)), []


def _read_workbook(path: Path, name: str, options: ReadOptions) -> tuple[list[Detector], list[str]]:
    from setpc_sumo.calibration.readers.workbook import sheets_as_csv  # openpyxl is slow to import

    tables, problems = {}, []
    for title, content in sheets_as_csv(path):
        try:
            tables[title] = read_table(
                partial(io.StringIO, content), f"{path}, sheet '{title}'", name, options
            )
        except InputError as problem:
            problems.append(problem)
    # PeMS adds a sheet that describes the report, in words that could pass for a header.
    tables = {title: table for title, table in tables.items() if _has_numbers(table[0])}
    if not tables:
        problems.sort(key=lambda problem: isinstance(problem, NoTable))
        raise problems[0] if problems else InputError(f"{path}: no sheet holds data. Export it again.")
    detectors = [
        replace(detector, id=title) if detector.id == name and len(tables) > 1 else detector
        for title, (found, _) in tables.items()
        for detector in found
    ]
    notes = [note for _, found_notes in tables.values() for note in found_notes]
    notes += [f"Left out {problem}" for problem in problems if not isinstance(problem, NoTable)]
    return detectors, notes


def _has_numbers(detectors: list[Detector]) -> bool:
    return any(
        not detector.readings or any((array > 0).any() for array in detector.readings.values())
        for detector in detectors
    )


def _joined(parts: list[Detector], listed: dict[str, Detector]) -> Detector:
    first = parts[0]
    if other := next(
        (p for p in parts if (p.per_lane, p.sumo_type) != (first.per_lane, first.sumo_type)), None
    ):
        raise InputError(
            f"{other.source}: gives '{first.id}' in another form than {first.source} does, such as for each "
            "lane and for all lanes. Calibrate them apart."
        )
    joined = replace(first, readings=concatenate([part.readings for part in parts]))
    metadata = [listed[first.id]] if first.id in listed else []
    for fact in _FACTS:
        known = (getattr(part, fact) for part in (*metadata, *parts))
        setattr(joined, fact, next((value for value in known if value is not None), None))
    return joined
