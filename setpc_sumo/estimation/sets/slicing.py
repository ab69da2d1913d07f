"""Cut slices off the parameter box wherever the embedding, run on the slice alone, contradicts the data."""

import numpy as np

from setpc_sumo.model.box import TOLERANCE, Array
from setpc_sumo.model.compiled import kernel
from setpc_sumo.model.embedding import cell_bound

# A cell's parameters are tested on this many cells to each side, so the work grows linearly.
REACH = 3
FIRST_SLICE = 1 / 64  # of the interval
MAX_SLICES = 24


@kernel
def contradicts(lower: Array, upper: Array, data: Array, error: Array, first: int, last: int) -> bool:
    """Whether no theta in [lower, upper] explains cells first..last-1.

    `data` stacks the window's lower and upper counts, then its lower and upper inflows.
    """
    low, high = data[0, 0].copy(), data[1, 0].copy()
    next_low, next_high = low.copy(), high.copy()
    for k in range(data.shape[1] - 1):
        for i in range(max(first - 1, 0), min(last + 1, len(low))):
            next_low[i], next_high[i] = data[0, k + 1, i], data[1, k + 1, i]
            if first <= i < last:
                slack = error[i] + TOLERANCE
                next_low[i] = max(next_low[i], cell_bound(i, low, high, lower, upper) + data[2, k, i] - slack)
                next_high[i] = min(
                    next_high[i], cell_bound(i, high, low, upper, lower) + data[3, k, i] + slack
                )
                if next_low[i] > next_high[i]:
                    return True
        low, high, next_low, next_high = next_low, next_high, low, high
    return False


@kernel
def _shave(lower: Array, upper: Array, row: int, i: int, rising: bool, data: Array, error: Array) -> None:
    """Move one end of one interval inward, in slices that double after a cut and halve after a miss."""
    moving, fixed = (lower, upper) if rising else (upper, lower)
    far = fixed[row, i]
    first, last = max(i - REACH, 0), min(i + REACH + 1, lower.shape[1])
    size = (far - moving[row, i]) * FIRST_SLICE
    for attempt in range(MAX_SLICES):
        if abs(size) < TOLERANCE:
            break
        if abs(size) < abs(far - moving[row, i]):
            fixed[row, i] = moving[row, i] + size
            if contradicts(lower, upper, data, error, first, last):
                moving[row, i] = fixed[row, i]
                size *= 2
                continue
        if attempt == 0:
            break
        size /= 4
    fixed[row, i] = far


@kernel
def shave(lower: Array, upper: Array, data: Array, error: Array) -> None:
    """Tighten every interval of the box, in place."""
    for i in range(lower.shape[1]):
        for row in range(lower.shape[0]):
            for rising in (True, False):
                _shave(lower, upper, row, i, rising, data, error)


def stack(count_lower: Array, count_upper: Array, inflow_lower: Array, inflow_upper: Array) -> Array:
    data = np.zeros((4, *count_lower.shape))
    data[0], data[1], data[2, :-1], data[3, :-1] = count_lower, count_upper, inflow_lower, inflow_upper
    return data
