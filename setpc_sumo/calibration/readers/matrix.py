"""Rewrites a station-by-time table of one quantity, either way round, with a row for each value."""

import csv
import re
from itertools import islice, takewhile
from pathlib import Path

from setpc_sumo.calibration.readers import vocabulary as known
from setpc_sumo.calibration.readers.account import Account
from setpc_sumo.calibration.readers.layout import MAX_LINES_ABOVE_HEADER
from setpc_sumo.calibration.readers.names import MEASURES, meaning_of, role_of_labels, unit_in_name
from setpc_sumo.calibration.readers.source import open_text
from setpc_sumo.calibration.readers.times import spelling_of
from setpc_sumo.calibration.readers.units import unit_name
from setpc_sumo.calibration.readers.values import is_number
from setpc_sumo.errors import InputError

MIN_TIME_COLUMNS = 6
_ID = re.compile(r"[a-z] \d+")  # K1 or T2 is a station here, and no density or time


def as_long_table(path: Path, titles: list[str], target: Path, account: Account, *, alone: bool) -> Path:
    """Write `target` and return it, or `path` for an ordinary table. `titles` name the sheet and file."""
    with open_text(path) as text:
        top = list(islice(text, MAX_LINES_ABOVE_HEADER))
    mark = next((mark for mark in ";\t|" if sum(mark in line for line in top) > 1), ",")
    rows = [_cells(line, mark) for line in top] or [[""]]
    line = max(range(len(rows)), key=lambda n: len(rows[n]) * all(rows[n][1:]))
    below = next((row for row in rows[line + 1 :] if any(map(is_number, row))), [])
    header = rows[line] if below else [""]
    quantity = _quantity(header[0], *titles, *top[:line])
    places = [n for n, cell in enumerate(header) if _is_time(cell) and spelling_of([cell]) != "date"]
    if len(places) >= MIN_TIME_COLUMNS:
        keys, across = header[: places[0]], "time"
        if not quantity:
            raise InputError(
                f"{account.source}: has a column for each interval, but does not say of what. Put the "
                "quantity into the name of the file or sheet, as in flow_veh_h.csv and speed_kmh.csv."
            )
        if keys and meaning_of(keys[0]).role in (None, *MEASURES) and not _is_time(below[0]):
            keys[0] = "station"
    elif alone or not quantity or _is_time(header[0]) or {*MEASURES} & {*account.options.columns}:
        return path  # more likely an ordinary table, whose columns may have unknown names
    else:
        keys = header[: len(key_roles := list(takewhile(bool, map(_key_role, header, below))))]
        places = list(range(len(keys), len(header) - known.has(known.TOTAL, header[-1].lower())))
        names = [header[place] for place in places]
        roles = {known.words_of(name): role for name in names if (role := meaning_of(name).role)}
        across = "value" if "".join(names).lower() == "value" else role_of_labels({*names}) or "station"
        is_ordinary = len({*roles.values()}) > 1 or not all(map(_ID.fullmatch, roles))
        if is_ordinary or not names or "time" not in key_roles or across in key_roles:
            return path
        keys[0] = "time" if _quantity(keys[0]) else keys[0]
    with open_text(path) as text, target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=mark)
        writer.writerow([*keys, across, quantity])
        for row in (_cells(own, mark) for own in islice(text, line + 1, None)):
            writer.writerows([*row[: len(keys)], header[n], row[n]] for n in places if n < len(row))
    account.note(f"was read as a table of {quantity}, with a column for each {across}.")
    return target


def _cells(line: str, mark: str) -> list[str]:
    cells = re.findall(rf' *("[^"]*"|[^{mark}]*) *[{mark}]', line.rstrip(f"{mark} \n") + mark)
    return [cell.strip(' "') for cell in cells]


def _quantity(*texts: str) -> str | None:
    """Return a column's name for the first quantity that a text names alone, with its unit if it has one."""
    for words in (known.words_of(text) for text in texts):
        roles = [role for role, names in known.MEASURE_WORDS.items() if known.has(names, f"_ {words}")]
        if len(roles) == 1:
            unit = next(filter(None, (unit_in_name(roles[0], text) for text in texts)), None)
            return f"{roles[0]} ({unit_name(roles[0], unit)})" if unit else roles[0]
    return None


def _is_time(cell: str) -> bool:
    return bool(re.search(r"\d[:h]\d\d", cell)) or spelling_of([cell]) in ("date", "timestamp")


def _key_role(name: str, value: str) -> str | None:
    """Return the role of a column that says when or where, from its name and its first value."""
    words, times = known.words_of(name), "|".join([known.TIME_NAMES, *known.CLOCK_FIELDS])
    role = "time" if re.fullmatch(times, words) else meaning_of(name).role
    return "time" if _is_time(value) else None if role in MEASURES or _ID.fullmatch(words) else role
