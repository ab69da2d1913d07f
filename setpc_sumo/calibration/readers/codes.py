"""Finds the cells without a valid reading: codes for "no value", and rows marked as faulty."""

from collections import Counter

import numpy as np
import pandas as pd

from setpc_sumo.calibration.readers.account import Account, Column
from setpc_sumo.calibration.readers.names import MEASURES
from setpc_sumo.calibration.readers.table import Table
from setpc_sumo.calibration.readers.values import numbers
from setpc_sumo.calibration.readers.vocabulary import FAULTY, QUALITY, has, words_of
from setpc_sumo.model.box import Array

# All nines, or the largest value of a byte or a word. With these, less evidence is needed.
USUAL_CODES = np.array(
    [99, 99.9, 127, 199, 250, 254, 255, 888, 998, 999, 999.9, 8888, 9998, 9999, 32767, 65535, 99999, 999999],
    np.float32,
)
FASTEST_MEAN_SPEED_KMH = 160.0
MIN_SPIKE_CELLS = 3
MAX_STATUSES = 40


def blank_codes(column: Column, values: Array, account: Account) -> None:
    """Replace the codes among a measure's values with NaN, and record them in the account."""
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    is_code = (distinct < 0) | np.isin(distinct, np.array(account.options.missing, np.float32))
    if not account.format.sumo_type:  # a simulation can give the very same value again and again
        is_code[~is_code] = _spikes(column, distinct[~is_code], counts[~is_code])
    if is_code.any():
        values[np.isin(values, distinct[is_code])] = np.nan
        found = Counter(
            {f"{code:g}": int(n) for code, n in zip(distinct[is_code], counts[is_code], strict=True)}
        )
        account.no_value.setdefault(column.name, Counter()).update(dict(found.most_common(10)))


def blank_faulty_rows(table: Table, decimal: str, account: Account) -> None:
    """Replace the measures with NaN in the rows that have a fault flag set, or are called "error" or so."""
    for column in (column for column in account.with_role(None, "faulty") if column in table.labels):
        labels, flag = table.labels[column], account.options.flag
        is_status = len(labels.names) <= MAX_STATUSES
        faulty = np.array([is_status and has(f"^(?:{FAULTY})$", words_of(name)) for name in labels.names])
        if column.role == "faulty":
            faulty |= np.abs(numbers(pd.Series(labels.names, dtype=object), decimal, column)) > 0
        if faulty.any() and (column.role or not faulty.all()):
            rows = faulty[labels.codes]
            for measure in account.with_role(*MEASURES):
                table.values[measure][rows] = np.nan
            column.role, column.basis = "status", column.basis if column.role else "values"
            account.used.add(column)
            account.note(
                f"{rows.sum():,} rows that '{column.name}' marks as faulty were taken as missing. To keep "
                f"them, add {flag('ignore', column.handle)}."
            )
        elif len(labels.names) > 1 and not column.chosen and has(QUALITY, words_of(column.name)):
            choice = flag("where", f"{column.handle}=VALUE")
            account.note(f"the codes in '{column.name}' are not known. To keep the good rows, add {choice}.")


def _spikes(column: Column, distinct: Array, counts: np.ndarray) -> np.ndarray:
    is_code = np.zeros(len(distinct), bool)
    usual = np.isin(distinct, USUAL_CODES)
    # Among real values, a usual code is far more frequent than its neighbours. 99 is too common a speed.
    for place in np.flatnonzero(usual & (distinct >= 250) & (counts >= MIN_SPIKE_CELLS)).tolist():
        neighbours = np.delete(counts[max(place - 5, 0) : place + 6], min(place, 5))
        is_code[place] = not len(neighbours) or counts[place] >= max(
            4 * neighbours.mean(), 2 * neighbours.max()
        )
    # Above them, a code stands alone. There may be several, so go down from the top.
    factor = column.unit.factor if column.unit else 1.0
    for place in range(len(distinct) - 1, max(len(distinct) - 6, 0), -1):
        value, below = distinct[place], distinct[place - 1]
        if column.role == "speed":
            alone = value > 1.1 * below and (value * factor > FASTEST_MEAN_SPEED_KMH)
            alone |= usual[place] and value > 1.15 * below and value * factor > 140
        elif column.role == "occupancy":
            alone = value > 100 and (usual[place] or value > 1.5 * below)
        else:
            alone = value > 1.15 * below if usual[place] else value > 2 * below and place >= 10
            alone &= counts[place] >= MIN_SPIKE_CELLS or value > 2 * below
            alone &= usual[place] or counts[place] >= MIN_SPIKE_CELLS
        is_code[place] |= alone
        if not is_code[place] and not usual[place - 1]:
            break
    return is_code
