"""Numbers as people and spreadsheets write them. What cannot be read becomes NaN."""

import re
import unicodedata

import numpy as np
import pandas as pd

from setpc_sumo.calibration.readers.account import Column
from setpc_sumo.calibration.readers.units import parse_unit
from setpc_sumo.model.box import Array

_YES_OR_NO = dict.fromkeys(("true", "yes", "y", "t"), 1.0) | dict.fromkeys(("false", "no", "n", "f"), 0.0)


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?", cell.strip()[:40]))


def numbers(cells: pd.Series, decimal: str, column: Column) -> Array:
    if cells.dtype.kind in "fiub":
        return cells.to_numpy(dtype=float)
    codes, spellings = pd.factorize(cells)
    values = [_number(str(spelling), decimal, column) for spelling in spellings]
    return np.array([*values, np.nan])[codes]


def _number(text: str, decimal: str, column: Column) -> float:
    text = unicodedata.normalize("NFKC", text[:60]).strip().replace("−", "-")
    if column.role in ("imputed", "observed", "faulty") and text.isalpha():
        return _YES_OR_NO.get(text.casefold(), np.nan)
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
    return column.unit is not None and parse_unit(column.role or "", text) == column.unit


def plain_label(text: str) -> str:
    """Return a label without control characters, and without the '.0' that a spreadsheet adds to an id."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).strip()[:200]
    return re.sub(r"^(\d{4,})[.,]0$", r"\1", text)  # a shorter one may be a milepost
