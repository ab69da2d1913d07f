"""The layout of a delimited table, from its first lines: separator, header, columns and decimal mark."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from setpc_sumo.calibration.readers import pems
from setpc_sumo.calibration.readers.columns import MEASURES, Column, find_columns, header_score
from setpc_sumo.calibration.readers.records import ReadOptions
from setpc_sumo.calibration.readers.units import parse_unit
from setpc_sumo.errors import InputError

SAMPLE_CHARACTERS = 2**20
MAX_LINES_ABOVE_HEADER = 50
MAX_COLUMNS = 1000
SEPARATORS = (",", ";", "\t", "|", " ")

Rows = list[list[str]]


class NoTable(InputError):
    """Nothing here looks like detector data. In a workbook, another sheet may."""


@dataclass(frozen=True)
class Layout:
    separator: str
    first_line: int  # the lines to skip before the data
    width: int
    columns: list[Column]
    decimal: str
    sample: Rows  # the first rows of data
    clearinghouse: bool = False

    def column(self, role: str) -> Column | None:
        return next((column for column in self.columns if column.role == role), None)


def find_layout(text: str, options: ReadOptions, source: str) -> Layout:
    if not text.strip():
        raise NoTable(f"{source}: is empty. Export the data again.")
    if "\0" in text[:4096]:
        raise InputError(f"{source}: is not text. Give CSV, .xlsx, or SUMO's XML, gzipped or not.")
    lines = text.split("\n")[: -1 if len(text) >= SAMPLE_CHARACTERS else None]
    top = {separator: _split(lines[:MAX_LINES_ABOVE_HEADER], separator) for separator in SEPARATORS}
    separator, line, header = _find_header(top, options, source)
    clearinghouse = header == pems.CLEARINGHOUSE_HEADER
    if line < len(lines) and _holds_units(below := _split([lines[line]], separator)[0]):
        header = [f"{name} ({unit})" if unit.strip() else name for name, unit in _pairs(header, below)]
        line += 1
    columns = find_columns(header, options, source)
    rows = _split(lines[line:], separator)
    if not clearinghouse:
        _check_widths(rows, len(header), line, separator, source)
    numeric = [column for column in columns if column.role in (*MEASURES, "position", "length")]
    decimal = options.decimal or _decimal_mark(rows, numeric, line, separator, source)
    return Layout(separator, line, len(header), columns, decimal, rows, clearinghouse)


def _split(lines: list[str], separator: str) -> Rows:
    """Line by line, so that a stray quote cannot shift the line numbers."""
    quoted = csv.excel()
    quoted.delimiter, quoted.skipinitialspace = separator, True
    return [
        next(csv.reader([line[:100_000]], quoted))[:MAX_COLUMNS]
        if '"' in line or (separator == " " and line)
        else line.split(separator)[:MAX_COLUMNS]
        for line in lines
    ]


def _find_header(top: dict[str, Rows], options: ReadOptions, source: str) -> tuple[str, int, list[str]]:
    """The separator, the line after the header, and the header, which is made up where there is none."""
    best: tuple[int, str, int, list[str]] = (0, ",", 0, [])
    for separator, rows in top.items():
        if separator == " " and best[0] > 1:  # spaces would also split names and titles into words
            break
        if best[0] and all(len(cells) < 2 for cells in rows):
            continue
        for line, cells in enumerate(rows):
            if pems.is_clearinghouse_row(cells) and best[0] < 2:
                return separator, line, pems.CLEARINGHOUSE_HEADER
            score = header_score(cells, options)
            if score > best[0] and (separator != " " or _heads_numbers(rows, line)):
                best = (score, separator, line + 1, cells)
    if best[0]:
        return best[1:]
    separator = max(top, key=lambda mark: (mark != " " and _usual_width(top[mark]) > 1, mark != ","))
    if _usual_width(top[separator]) < 2:
        separator = " "
    rows, width = top[separator], _usual_width(top[separator])
    first = next((line for line, cells in enumerate(rows) if len(cells) == width and any(cells)), 0)
    if options.columns:
        if any(_is_number(cell) for cell in rows[first]):
            return separator, first, [f"column {number + 1}" for number in range(width)]
        return separator, first + 1, rows[first]
    raise NoTable(
        f"{source}: line {first + 1}: found no column of flow, speed, density or occupancy in "
        f"{separator.join(rows[first])[:80]!r}. Point them out by name or number, as in "
        "--column flow=2 --column speed=3."
    )


def _usual_width(rows: Rows) -> int:
    widths = Counter(len(cells) for cells in rows if any(cells))
    return widths.most_common(1)[0][0] if widths else 0


def _heads_numbers(rows: Rows, line: int) -> bool:
    below = rows[line + 1] if line + 1 < len(rows) else []
    return len(below) == len(rows[line]) and any(_is_number(cell) for cell in below)


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?", cell.strip()[:40]))


def _pairs(header: list[str], below: list[str]) -> list[tuple[str, str]]:
    return list(zip(header, below + [""] * len(header), strict=False))


def _holds_units(cells: list[str]) -> bool:
    if any(re.match(r"\s*[-+.]?\d", cell) for cell in cells):
        return False
    return any(parse_unit(role, cell) for cell in cells for role in MEASURES)


def _check_widths(rows: Rows, width: int, first_line: int, separator: str, source: str) -> None:
    """Numbers beyond the last column mean that the ones before have slipped."""
    longer = [line for line, cells in enumerate(rows) if any(_is_number(cell) for cell in cells[width:])]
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
