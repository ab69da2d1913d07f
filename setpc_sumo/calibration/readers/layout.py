"""The layout of a delimited table, from its first lines: separator, header, format and decimal mark."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, zip_longest

from setpc_sumo.calibration.readers.account import Account, Column
from setpc_sumo.calibration.readers.columns import Rows, find_columns
from setpc_sumo.calibration.readers.formats import PLAIN_TABLE, Format, candidate_formats
from setpc_sumo.calibration.readers.names import MEASURES, lane_of, meaning_of
from setpc_sumo.calibration.readers.options import ReadOptions
from setpc_sumo.calibration.readers.times import spelling_of
from setpc_sumo.calibration.readers.units import split_unit
from setpc_sumo.calibration.readers.values import is_number
from setpc_sumo.calibration.readers.vocabulary import VEHICLES, without, words_of
from setpc_sumo.errors import InputError

SAMPLE_CHARACTERS = 2**20
MAX_LINES_ABOVE_HEADER = 50
MAX_COLUMNS = 1000
SEPARATORS = (",", ";", "\t", "|", " ")


class NoTable(InputError):
    """Nothing here looks like detector data. In a workbook, another sheet may."""


@dataclass(frozen=True)
class Layout:
    separator: str
    first_line: int  # the lines to skip before the data
    decimal: str
    sample: Rows  # the first rows of data


def find_layout(text: str, account: Account) -> Layout:
    """Find the layout from the start of a table, and enter its format and columns in the account."""
    source, options = account.source, account.options
    if not text.strip():
        raise NoTable(f"{source}: is empty. Export the data again.")
    if "\0" in text[:4096]:
        line = text.partition("\0")[0].count("\n") + 1
        raise InputError(
            f"{source}: is not text, since line {line} holds a NUL byte. Remove such bytes, or give CSV, "
            ".xlsx, Parquet or SUMO's XML."
        )
    lines = text.split("\n")[: -1 if len(text) >= SAMPLE_CHARACTERS else None]
    top = {separator: _split(lines[:MAX_LINES_ABOVE_HEADER], separator) for separator in SEPARATORS}
    separator, line, header, account.format = _find_header(top, options, source)
    rows = _split(lines, separator)
    if account.format.row:
        header = account.format.made_up_header(max(len(cells) for cells in rows))
    else:
        header, line = _whole_header(header, rows, line)
        _check_widths(rows[line:], len(header), line, separator, source)
    find_columns(header, rows[line:], account)
    numeric = account.with_role(*MEASURES, "position", "length")
    account.has_readings = any(
        is_number(cells[column.index])
        for cells in rows[line : line + 1000]
        for column in account.with_role(*MEASURES)
        if column.index < len(cells)
    )
    decimal = options.decimal or _decimal_mark(rows[line:], numeric, line, separator, source)
    return Layout(separator, line, decimal, rows[line:])


def _split(lines: list[str], separator: str) -> Rows:
    """Split each line into cells by itself, so that a stray quote cannot shift the line numbers."""
    quoted = csv.excel()
    quoted.delimiter, quoted.skipinitialspace = separator, True
    return [
        next(csv.reader([line[:100_000]], quoted))[:MAX_COLUMNS]
        if '"' in line or (separator == " " and line)
        else line.split(separator)[:MAX_COLUMNS]
        for line in lines
    ]


def _find_header(
    top: dict[str, Rows], options: ReadOptions, source: str
) -> tuple[str, int, list[str], Format]:
    """Return the separator, the line after the header, the header and the format."""
    formats = candidate_formats(options.format)
    best: tuple[int, str, int, list[str]] = (0, ",", 0, [])
    has_columns = any(_usual_width(rows) > 1 for separator, rows in top.items() if separator != " ")
    for separator, rows in top.items():
        if separator == " " and best[0] > 1:  # spaces would also split names and titles into words
            break
        if best[0] and all(len(cells) < 2 for cells in rows):
            continue
        for line, cells in enumerate(rows):
            for known in formats:
                if known.heads(cells):
                    return separator, line + 1, cells, known
                if best[0] < 2 and known.has_row(cells):
                    return separator, line, [], known
            is_title = has_columns and len(cells) == 1
            score = 0 if is_title else _header_score(cells, options)
            if score > best[0] and (separator != " " or _heads_numbers(rows, line)):
                best = (score, separator, line + 1, cells)
    if options.format not in (None, "table"):
        raise NoTable(
            f"{source}: does not have the columns of --format {options.format}. Leave the flag out."
        )
    if best[0]:
        return *best[1:], PLAIN_TABLE
    separator = max(top, key=lambda mark: (mark != " " and _usual_width(top[mark]) > 1, mark != ","))
    if _usual_width(top[separator]) < 2:
        separator = " "
    rows, width = top[separator], _usual_width(top[separator])
    first = next((line for line, cells in enumerate(rows) if len(cells) == width and any(cells)), 0)
    if options.columns:
        if any(is_number(cell) for cell in rows[first]):
            return separator, first, [f"column {number + 1}" for number in range(width)], PLAIN_TABLE
        return separator, first + 1, rows[first], PLAIN_TABLE
    raise NoTable(
        f"{source}: line {first + 1}: found no column of flow, speed, density or occupancy in "
        f"{separator.join(rows[first])[:80]!r}. Point them out by name or number, as in "
        f"{options.flag('column', 'flow=2')} {options.flag('column', 'speed=3')}. If each column is a "
        "station, give a file for each quantity, named like flow_veh_h.csv and speed_kmh.csv."
    )


def _header_score(cells: list[str], options: ReadOptions) -> int:
    """Count the roles that a row names; zero unless it could head readings or a list of stations."""
    roles = {meaning_of(cell).role for cell in cells if not is_number(cell)} - {None}
    names = {words_of(cell) for cell in cells if options.columns}
    flagged = {
        role
        for role, name in options.columns.items()
        if not name.isdigit() and names & {words_of(name), words_of(name.partition("+")[0])}
    }
    roles |= flagged
    facts = roles & {"station", "detector", "lanes", "postmile", "position"}
    if not (roles & set(MEASURES) or (len(facts) > 1 and roles & {"station", "detector"})):
        return 0
    # A title with a word such as "flow" has fewer cells than the header, and a row of data has numbers.
    if not flagged and len(roles) < 3 and any(is_number(cell) for cell in cells):
        return 0
    return len(roles) + len(flagged) + (sum(bool(cell.strip()) for cell in cells) > len(roles))


def _usual_width(rows: Rows) -> int:
    widths = Counter(len(cells) for cells in rows if any(cells))
    return widths.most_common(1)[0][0] if widths else 0


def _heads_numbers(rows: Rows, line: int) -> bool:
    below = rows[line + 1] if line + 1 < len(rows) else []
    return len(below) == len(rows[line]) and any(is_number(cell) for cell in below)


def _whole_header(header: list[str], rows: Rows, line: int) -> tuple[list[str], int]:
    """Join a header of several rows: names with units below, or lanes and directions over repeated names."""
    above = rows[line - 2] if line > 1 else []
    names = [words_of(name) for name in header if meaning_of(name).role in MEASURES]
    if sum(bool(cell.strip()) for cell in above) > 1 and not any(map(is_number, above)):
        if len(set(names)) < len(names):  # a merged cell has its text in its first column only
            above = list(accumulate(above + [""] * len(header), _filled))
            header = [f"{group} {name}".strip() for group, name in zip(above, header, strict=False)]
        elif names and all(map(_is_unit, names)):
            header = _with_units(above, header)
    while line < len(rows) and _continues_header(rows[line]):
        header, line = _with_units(header, rows[line]), line + 1
    return header, line


def _filled(last: str, cell: str) -> str:
    return cell.strip() or last


def _with_units(names: list[str], units: list[str]) -> list[str]:
    pairs = zip_longest(names, units, fillvalue="")
    return [f"{name.strip()} ({unit.strip()})" if unit.strip() else name for name, unit in pairs]


def _is_unit(text: str) -> bool:
    found = (split_unit(role, words_of(text)) for role in MEASURES)
    return any(unit and not without(VEHICLES, rest) for unit, rest in found)


def _continues_header(cells: list[str]) -> bool:
    cells = [cell.strip() for cell in cells if cell.strip()]
    if any(spelling_of([cell]) for cell in cells):
        return False
    return any(_is_unit(cell) or lane_of(cell).lane.isdecimal() or lane_of(cell).direction for cell in cells)


def _check_widths(rows: Rows, width: int, first_line: int, separator: str, source: str) -> None:
    """Refuse rows with numbers beyond the last column, since their values may have shifted."""
    longer = [line for line, cells in enumerate(rows) if any(is_number(cell) for cell in cells[width:])]
    if len(longer) > len(rows) / 100:
        raise InputError(
            f"{source}: line {first_line + longer[0] + 1}: has more values than the header's {width} names. "
            f"Name every column, and put quotes around values that hold {separator!r}."
        )


def _decimal_mark(rows: Rows, columns: list[Column], first_line: int, separator: str, source: str) -> str:
    votes = Counter[str]()
    doubtful: tuple[int, str] | None = None
    for line, cells in enumerate(rows):
        if votes.total() > 200:
            break
        for cell in (cells[column.index].strip() for column in columns if column.index < len(cells)):
            if cell.isdigit():
                continue
            if re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", cell):  # 1.234: a thousand, or just above one?
                if "," in cell or separator == ";":
                    doubtful = doubtful or (line, cell)
            elif last := re.search(r"([.,])\d+(?:[eE][-+]?\d+)?[^\d.,]*$", cell[:40]):
                votes[last[1]] += cell.count(last[1]) == 1
    if votes.total():
        return votes.most_common(1)[0][0]
    if doubtful and separator != ",":
        raise InputError(
            f"{source}: line {first_line + doubtful[0] + 1}: in '{doubtful[1]}', the mark could be a decimal "
            "mark or separate thousands. Give the decimal mark with --decimal . or --decimal ,"
        )
    return "."
