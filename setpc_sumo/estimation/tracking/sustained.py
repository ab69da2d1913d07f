"""Each cell's traffic, averaged over the last minutes.

In microscopic traffic one step's flow is mostly chance, and contradicts no parameter. The errors of
successive steps largely cancel, so means over minutes do.
"""

from collections import deque
from dataclasses import dataclass, fields

import numpy as np

from setpc_sumo.model.box import Array, Mask, zero_nan

WINDOWS_S = (120.0, 300.0, 600.0)
# A window is steady while its count scatters by less than this share of its mean. A window that holds both
# a jam and free flow has means that describe neither.
STEADY_SCATTER = 0.16


@dataclass(frozen=True)
class Traffic:
    """Values for each cell in one step, or their means, with a row for each window. Flows are in a step."""

    count: Array
    outflow: Array  # by the mainline and the exits together; NaN where nobody counts it
    exit_flow: Array
    ramp_flow: Array
    ramp_demand: Array  # the arrivals at the cell's on-ramps
    blocked: Array  # 1 where the next cell is congested, and so may be what limits the outflow
    kept_speed: Array  # the share of their speed that drivers keep on their way through the cell


@dataclass(frozen=True)
class Windows(Traffic):
    vehicles: Array  # that left the cell during the window
    speed: Array  # in cells a step
    steady: Mask  # also false where the window has not filled yet, or lacks a count


class WindowMeans:
    def __init__(self, step_s: float, cells: int) -> None:
        self._steps = np.maximum(np.round(np.array(WINDOWS_S) / step_s), 2).astype(int)
        # Running totals, so that each window is one subtraction.
        self._totals = deque([np.zeros((len(fields(Traffic)) + 3, cells))], maxlen=int(self._steps.max()) + 1)

    def add(self, step: Traffic) -> None:
        counted = ~np.isnan(step.outflow)
        values = zero_nan(np.array([*vars(step).values(), step.count**2, counted, 0 * step.count]))
        totals = self._totals[-1] + values
        totals[-1] = step.count
        self._totals.append(totals)

    def windows(self) -> Windows:
        totals, steps = self._totals, self._steps[:, None]
        sums = np.array([totals[-1] - totals[-1 - min(n, len(totals) - 1)] for n in self._steps])
        *means, square, counted, growth = (sums / steps[:, None]).transpose(1, 0, 2)
        count, outflow = means[:2]
        steady = (counted > 1 - 1e-9) & (count > 1) & (square - count**2 < (STEADY_SCATTER * count) ** 2)
        # Vehicles that the cell gained have driven about half of it without leaving.
        speed = (outflow + growth / 2) / np.maximum(count, 1e-9)
        return Windows(**vars(Traffic(*means)), vehicles=outflow * steps, speed=speed, steady=steady)
