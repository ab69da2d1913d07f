"""Each cell's traffic, averaged over the last minutes.

In microscopic traffic one step's flow is mostly chance, and contradicts no parameter. The errors of
successive steps largely cancel, so means over minutes do.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.interfaces import Traffic
from setpc_sumo.model.box import Array, Mask, zero_nan
from setpc_sumo.model.freeway import Freeway


@dataclass(frozen=True)
class Window:
    """Means for each cell. Flows are in vehicles a step."""

    count: Array
    outflow: Array  # by the mainline and the exits together
    exit_flow: Array
    ramp_flow: Array
    ramp_demand: Array
    vehicles: Array  # that left the cell during the window
    speed: Array  # in cells a step
    is_counted: Mask  # the window has filled, and the outflow was counted throughout
    is_steady: Mask  # and the count has hardly changed. Means of a jam and of free flow describe neither


class WindowMeans:
    def __init__(self, freeway: Freeway) -> None:
        self._freeway = freeway
        # Running totals, so that each window is one subtraction.
        longest = round(limits.PROVING_WINDOW_S / freeway.step_s)
        self._totals = deque([np.zeros((8, freeway.cells))], maxlen=max(longest, 2) + 1)

    def add(self, traffic: Traffic) -> None:
        by_cell, count = self._freeway.cell_inflow, traffic.count
        flows = (
            traffic.outflow,
            zero_nan(traffic.exit_flow),
            by_cell(0, traffic.ramp_passed),
            by_cell(0, traffic.ramp_arrived),
        )
        totals = self._totals[-1] + np.array([count, *flows, count**2, traffic.is_watched, count])
        totals[-1] = count
        self._totals.append(totals)

    def window(self, length_s: float) -> Window:
        totals, steps = self._totals, max(round(length_s / self._freeway.step_s), 2)
        means = (totals[-1] - totals[-1 - min(steps, len(totals) - 1)]) / steps
        count, outflow, exits, passed, arrived, square, counted, growth = means
        is_counted = (counted > 1 - 1e-9) & (count > 1)
        is_steady = is_counted & (square - count**2 < (limits.STEADY_SCATTER * count) ** 2)
        is_steady &= np.abs(growth * steps) < 3 * limits.STEADY_SCATTER * count
        # Vehicles that the cell gained have driven about half of it without leaving.
        speed = (outflow + growth / 2) / np.maximum(count, 1e-9)
        vehicles = np.maximum(outflow * steps, 1.0)
        return Window(count, outflow, exits, passed, arrived, vehicles, speed, is_counted, is_steady)
