"""The state set: the embedding's prediction, cut down by measurements and by conservation of vehicles."""

from itertools import pairwise

import numpy as np

from setpc_sumo.estimation.sensing.readings import Readings, flow_bounds
from setpc_sumo.model import embedding
from setpc_sumo.model.box import TOLERANCE, Array, Box
from setpc_sumo.model.ctm import CAPACITY, JAM
from setpc_sumo.model.freeway import Freeway

Stretch = tuple[int, int]  # the cells from one counted border up to the next


class StateSet:
    """Bounds on each cell's count, predicted and cut by the readings (equations 13e and 13a, Lemma 1)."""

    def __init__(self, freeway: Freeway) -> None:
        self._freeway = freeway
        self._totals: dict[Stretch, tuple[float, float]] = {}
        self.count = freeway.initial_count
        # The same, but where the readings contradict the prediction it is the prediction. Scoring uses it,
        # because a set that was just reset to the readings would hold the truth under any model.
        self.before_recovery = freeway.initial_count
        self.inflow: Box | None = None  # into each cell from ramps and entrance, during the last step
        self._started = False
        self._had_area = np.zeros(freeway.cells, dtype=bool)

    def update(self, readings: Readings, theta: Box) -> bool:
        """Move the set one step on. False means that the data contradicted it, and it was widened."""
        freeway, errors = self._freeway, self._freeway.errors
        jam = theta.upper[JAM] + errors.model
        allowed = Box(
            np.fmax(readings.count.lower, 0.0),
            np.where(readings.count.lower > jam, readings.count.upper, np.fmin(readings.count.upper, jam)),
        )
        predicted = self.count
        if self._started:
            greatest = freeway.theta.upper[CAPACITY] + errors.model
            border = flow_bounds(readings.border_flow, np.append(greatest[0], greatest), errors.loop_share)
            ramp = flow_bounds(readings.ramp_flow, 1.25 * freeway.ramps.max_rate, errors.loop_share)
            exits = flow_bounds(readings.exit_flow, greatest, errors.loop_share)
            self.inflow = Box(
                freeway.cell_inflow(border.lower[0], ramp.lower),
                freeway.cell_inflow(border.upper[0], ramp.upper),
            )
            self._move_totals(readings, border, exits, self.inflow)
            moved = embedding.step(self.count, self.inflow, theta)
            predicted = Box(moved.lower - errors.model, moved.upper + errors.model)
        self._started = True

        count = predicted.intersect(allowed)
        contradicted = count.lower > count.upper + TOLERANCE
        # Whatever misled the model in one cell came from, or went to, its neighbours.
        suspect = np.convolve(contradicted, [1, 1, 1])[1:-1] > 0
        # A detector that has just been found faulty may have misled its cell and its total for a while.
        has_area = ~np.isnan(readings.area_count)
        failed, self._had_area = self._had_area & ~has_area, has_area
        suspect |= failed
        self._totals |= {stretch: (0.0, np.inf) for stretch in self._totals if failed[slice(*stretch)].any()}
        lower, upper = (
            np.where(suspect, allowed.lower, count.lower),
            np.where(suspect, allowed.upper, count.upper),
        )
        standing = Box(
            np.where(contradicted, predicted.lower, count.lower),
            np.where(contradicted, predicted.upper, count.upper),
        )
        conserved = [self._conserve(stretch, lower, upper, allowed) for stretch in self._totals]
        self.count = Box(np.minimum(lower, upper), np.maximum(lower, upper))
        for stretch, held in zip(self._totals, conserved, strict=True):
            suspect[slice(*stretch)] |= not held
        self.before_recovery = Box(
            np.where(suspect, standing.lower, self.count.lower),
            np.where(suspect, standing.upper, self.count.upper),
        )
        return all(conserved) and not contradicted.any()

    def _move_totals(self, readings: Readings, border: Box, exits: Box, inflow: Box) -> None:
        """Update the bounds on the vehicles between each pair of counted borders.

        That total changes by exactly what the loops counted, whatever the model's error.
        """
        totals = {}
        for start, end in pairwise(np.flatnonzero(~np.isnan(readings.border_flow)).tolist()):
            cells = slice(start, end)
            least, most = self._totals.get((start, end)) or (
                self.count.lower[cells].sum(),
                self.count.upper[cells].sum(),
            )
            least += (inflow.lower[cells] - exits.upper[cells]).sum() - border.upper[end]
            most += (inflow.upper[cells] - exits.lower[cells]).sum() - border.lower[end]
            if start > 0:  # the entrance is part of `inflow` already
                least, most = least + border.lower[start], most + border.upper[start]
            totals[start, end] = least, most
        self._totals = totals

    def _conserve(self, stretch: Stretch, lower: Array, upper: Array, allowed: Box) -> bool:
        """Narrow the stretch's cells, in place, to what its total leaves for each."""
        cells = slice(*stretch)
        least, most = self._totals[stretch]
        low, high = lower[cells].sum(), upper[cells].sum()
        # A total carries its history. Error bounds on occupancy fail now and then, and one such step must
        # not spoil it for good, so it gives way only to a clear margin or to a lane-area count.
        margin = (self._freeway.errors.model * ~self._had_area)[cells]
        slack = margin.sum()
        consistent = least <= high + TOLERANCE and most >= low - TOLERANCE
        if not consistent:  # doubt the model first, and the counts only if the detectors disagree too
            lower[cells], upper[cells] = (
                np.maximum(allowed.lower[cells] - margin, 0),
                allowed.upper[cells] + margin,
            )
            low, high, slack = lower[cells].sum(), upper[cells].sum(), 0.0
            if least > high or most < low:
                least, most = low, high
        self._totals[stretch] = max(least, low - slack, 0.0), min(most, high + slack)
        lower[cells], upper[cells] = (
            np.maximum(lower[cells], least - (high - upper[cells])),
            np.minimum(upper[cells], most - (low - lower[cells])),
        )
        return bool(consistent)
