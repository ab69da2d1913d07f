"""Numbers and times as people and spreadsheets write them. What cannot be read becomes NaN."""

import re
import unicodedata
import warnings

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from setpc_sumo.calibration.readers.columns import Column
from setpc_sumo.calibration.readers.records import DAY_S
from setpc_sumo.calibration.readers.units import parse_unit
from setpc_sumo.model.box import Array

_SPREADSHEET_DAYS_TO_1970 = 25_569
_CLOCK = re.compile(r"(\d{1,3}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?", re.IGNORECASE)


def numbers(cells: pd.Series, decimal: str, column: Column) -> Array:
    if cells.dtype.kind in "fiub":
        return cells.to_numpy(dtype=float)
    codes, spellings = pd.factorize(cells)
    values = [_number(str(spelling), decimal, column) for spelling in spellings]
    return np.array([*values, np.nan])[codes]


def _number(text: str, decimal: str, column: Column) -> float:
    text = unicodedata.normalize("NFKC", text[:60]).strip().replace("−", "-")
    if column.role == "imputed" and text.isalpha():
        return float(text.casefold() in ("true", "yes", "y", "t"))
    if column.role == "postmile":  # three decimals are usual, and thousands are never grouped
        text = re.sub("[.,]", decimal, text)
    grouping = re.escape("., '’".replace(decimal, ""))
    whole = rf"[1-9]\d{{0,2}}(?:[{grouping}]\d{{3}})+|\d*"
    match = re.fullmatch(rf"([-+]?(?:{whole})(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?) ?(\D.*)?", text)
    # A unit beside the number is fine, as long as it is the column's own.
    if not match or (match[2] and match[2] != "%" and not _is_own_unit(match[2], column)):
        return np.nan
    try:
        return float(re.sub(f"[{grouping}]", "", match[1]).replace(decimal, "."))
    except ValueError:
        return np.nan


def _is_own_unit(text: str, column: Column) -> bool:
    return column.unit is not None and parse_unit(column.role, text) == column.unit


class TimeReader:
    """Reads a column of dates or times, chunk by chunk, into seconds.

    Whether 03/04 is in March shows only over the whole file, so both readings are kept until the end.
    """

    def __init__(self, column: Column, decimal: str) -> None:
        self._column, self._decimal = column, decimal
        self._numeric: bool | None = None
        self._month_first: list[Array] = []
        self._day_first: list[Array] = []

    def add(self, cells: pd.Series) -> None:
        codes, spellings = pd.factorize(cells)
        texts = pd.Series([text.strip() for text in spellings.tolist()], dtype=object)
        if self._numeric is None and len(texts):
            first = numbers(texts[:50], self._decimal, self._column)
            self._numeric = bool(np.isfinite(first).mean() > 0.5)
        values = self._numbers(texts) if self._numeric else _seconds(texts, day_first=False)
        month_first = day_first = np.append(values, np.nan)[codes]
        if not self._numeric and _order_matters(texts):
            day_first = np.append(_seconds(texts, day_first=True), np.nan)[codes]
        self._month_first.append(month_first)
        self._day_first.append(day_first)

    def _numbers(self, texts: pd.Series) -> Array:
        values = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float, copy=True)
        unread = np.isnan(values) | (self._decimal == ",")
        values[unread] = numbers(texts[unread], self._decimal, self._column)
        return values

    def seconds(self) -> Array | None:
        """None if the column holds plain numbers whose unit cannot be told."""
        # The right order reads every date, and puts the days next to each other.
        time = min(map(np.concatenate, (self._month_first, self._day_first)), key=_disorder)
        time[~(np.abs(time) < 1e15)] = np.nan
        if not self._numeric or np.isnan(time).all():
            return time
        typical = np.nanmedian(time)
        if self._column.unit:
            return time * self._column.unit.factor
        if 5e8 < typical < 5e9 or 5e11 < typical < 5e12:  # since 1970, in seconds or milliseconds
            return time if typical < 5e9 else time / 1000
        if np.nanmin(time) > 3e4 and typical < 7e4 and np.nanmax(time % 1) > 0:
            return np.round((time - _SPREADSHEET_DAYS_TO_1970) * DAY_S)
        return time * DAY_S if self._column.role == "date" else None


def _disorder(time: Array) -> tuple[int, float]:
    known = time[np.isfinite(time)]
    return len(time) - len(known), float(np.ptp(known)) if len(known) else 0.0


def _order_matters(texts: pd.Series) -> bool:
    return any(re.match(r"\d\d?[-/.]\d\d?[-/.]\d\d", text) for text in texts[:20])


def _seconds(texts: pd.Series, day_first: bool) -> Array:
    start = [text for text in texts[:20] if re.search(r"\d", text)]
    if not start:
        return np.full(len(texts), np.nan)
    if _CLOCK.fullmatch(start[0]):
        return np.array([_clock_seconds(text) for text in texts])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas remarks on the day order, which is settled later
        pattern = _pattern(max(start, key=len)[:60], day_first)
        seconds = _parse(texts, pattern or "mixed", day_first)
        if pattern and " " in pattern:  # spreadsheets leave out the time at midnight
            unread = np.isnan(seconds)
            seconds[unread] = _parse(texts[unread], pattern.rpartition(" %H")[0] or pattern, day_first)
    return seconds


def _pattern(example: str, day_first: bool) -> str | None:
    if re.match(r"\d{4}-\d\d-\d\d(?!.*[AaPp][Mm])", example):
        return "ISO8601"
    if match := re.fullmatch(
        r"\d\d?([-/.])\d\d?\1(\d{4}|\d\d)(,? +\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?)?", example
    ):
        mark, year, clock, second, noon = match.groups()
        date = ("%d/%m/" if day_first else "%m/%d/").replace("/", mark) + ("%Y" if len(year) == 4 else "%y")
        if not clock:
            return date
        hours = f"{'%I' if noon else '%H'}:%M{':%S' if second else ''}"
        return f"{date}{',' * clock.startswith(',')} {hours}{noon[:-2] + '%p' if noon else ''}"
    try:
        return guess_datetime_format(example, dayfirst=day_first)
    except (ValueError, OverflowError, ArithmeticError):
        return None


def _parse(texts: pd.Series, pattern: str, day_first: bool) -> Array:
    try:
        stamps = pd.to_datetime(texts, format=pattern, dayfirst=day_first, errors="coerce", utc=True)
        since_1970 = stamps.dt.as_unit("ms") - pd.Timestamp(0, unit="ms", tz="UTC").as_unit("ms")
    except (ValueError, OverflowError, re.error):
        return np.full(len(texts), np.nan)
    return since_1970.dt.total_seconds().to_numpy(dtype=float, copy=True)


def _clock_seconds(text: str) -> float:
    if not (match := _CLOCK.fullmatch(text)):
        return np.nan
    hour = int(match[1]) % 12 + 12 * (match[4].lower() == "pm") if match[4] else int(match[1])
    return hour * 3600 + int(match[2]) * 60 + float(match[3] or 0)
