"""Speeds and through ratios from steps in provably free flow (equations 19 to 23).

There a cell follows x' = (1 - v) x + g x_before + inflow, with g = beta v of the cell before. That is
linear in (g, v), so each cell's feasible pairs form a polygon, and its extent is an LP in two unknowns.
"""

import numpy as np

from setpc_sumo.model.box import TOLERANCE, Array
from setpc_sumo.model.compiled import kernel
from setpc_sumo.model.ctm import CAPACITY, SPEED, THROUGH
from setpc_sumo.model.embedding import supply


@kernel
def _surely_free(i: int, high: Array, lower: Array, upper: Array) -> bool:
    if high[i] > lower[CAPACITY, i] / upper[SPEED, i]:
        return False
    sent = upper[THROUGH, i] * upper[SPEED, i] * high[i]
    return i + 1 == len(high) or sent <= supply(i + 1, high[i + 1], lower)


@kernel
def _cut(polygon: Array, g_factor: float, v_factor: float, limit: float) -> Array:
    """The part of the polygon with g_factor * g + v_factor * v <= limit."""
    kept = np.empty((2 * len(polygon), 2))
    size = 0
    for n in range(len(polygon)):
        following = (n + 1) % len(polygon)
        here = g_factor * polygon[n, 0] + v_factor * polygon[n, 1] - limit
        there = g_factor * polygon[following, 0] + v_factor * polygon[following, 1] - limit
        if here <= 0:
            kept[size, 0], kept[size, 1] = polygon[n, 0], polygon[n, 1]
            size += 1
        if (here <= 0) != (there <= 0):
            for axis in range(2):
                span = polygon[following, axis] - polygon[n, axis]
                kept[size, axis] = polygon[n, axis] + span * here / (here - there)
            size += 1
    return kept[:size]


@kernel
def _narrow(lower: Array, upper: Array, row: int, i: int, least: float, most: float) -> None:
    least, most = least - 1e-12, most + 1e-12
    lower[row, i] = min(max(lower[row, i], least), upper[row, i])
    upper[row, i] = max(min(upper[row, i], most), lower[row, i])


@kernel
def tighten_free_flow(lower: Array, upper: Array, data: Array, error: Array) -> bool:
    """Tighten the box in place from stacked window data. False means that the data contradicts it."""
    for i in range(lower.shape[1]):
        before = max(i - 1, 0)
        g_low = lower[THROUGH, before] * lower[SPEED, before] if i > 0 else 0.0
        g_high = upper[THROUGH, before] * upper[SPEED, before] if i > 0 else 0.0
        v_low, v_high = lower[SPEED, i], upper[SPEED, i]
        polygon = np.array(((g_low, v_low), (g_high, v_low), (g_high, v_high), (g_low, v_high)))
        slack = error[i] + TOLERANCE
        for k in range(data.shape[1] - 1):
            low, high = data[0, k], data[1, k]
            if _surely_free(i, high, lower, upper) and _surely_free(before, high, lower, upper):
                polygon = _cut(
                    polygon, low[before], -low[i], data[1, k + 1, i] - low[i] - data[2, k, i] + slack
                )
                polygon = _cut(
                    polygon, -high[before], high[i], high[i] + data[3, k, i] - data[0, k + 1, i] + slack
                )
        if len(polygon) == 0:
            return False
        _narrow(lower, upper, SPEED, i, polygon[:, 1].min(), polygon[:, 1].max())
        if i > 0:
            g_low, g_high = polygon[:, 0].min(), polygon[:, 0].max()
            _narrow(
                lower, upper, THROUGH, before, g_low / upper[SPEED, before], g_high / lower[SPEED, before]
            )
            _narrow(
                lower, upper, SPEED, before, g_low / upper[THROUGH, before], g_high / lower[THROUGH, before]
            )
    return True
