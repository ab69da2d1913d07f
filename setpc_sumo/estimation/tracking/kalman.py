"""The best estimate of each cell's count, and of each loop's miscount: a Kalman filter on flows.

Vehicles move between cells as the loops count them, and as the CTM predicts where no loop does, so none is
lost or invented. A loop that is off by a fixed share would make such a count drift without end. Each loop's
miscount is therefore a state of the filter too, which occupancy and lane-area counts reveal within minutes.
The flow at the entrance is one more state, so that it is inferred when no station counts it.
"""

from dataclasses import dataclass

import numpy as np

from setpc_sumo.estimation.sensing.readings import Readings
from setpc_sumo.estimation.sensing.stations import StationView
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Box, Mask
from setpc_sumo.model.freeway import Freeway

# A long freeway is filtered in sections, so that the work grows with its length and not with the cube.
SECTION_CELLS = 24
ENTRANCE_DRIFT = 0.02  # of capacity, in 15 s
# Occupancy misjudges a cell's count for minutes on end, so its readings are worth less than they scatter.
OCCUPANCY_DOUBT = 1.0
MODEL_SCATTER = 0.5  # the variance of a flow that nobody counted, for each vehicle of it


@dataclass(frozen=True)
class _Flows:
    """One step's flows: over each border, off each cell's exits, and then from each on-ramp."""

    value: Array
    counted: Mask
    variance: Array
    slope: Array  # of each border's flow, to the count of the cell before it


class CountFilter:
    def __init__(self, freeway: Freeway) -> None:
        self._freeway = freeway
        firsts = range(0, freeway.cells, SECTION_CELLS)
        self._sections = [_Section(freeway, i, min(i + SECTION_CELLS, freeway.cells)) for i in firsts]
        self._started = False
        self.count = freeway.initial_count.middle
        # Each flow's true value over its counted one, less 1, in the order of `_Flows`.
        self.correction = np.zeros(2 * freeway.cells + 1 + len(freeway.ramps.ids))

    @property
    def entrance_flow(self) -> float:
        return float(self._sections[0].mean[-1])

    def update(
        self, readings: Readings, stations: StationView, ramp_guess: Array, theta: Array, within: Box
    ) -> None:
        """Move the estimate one step on. `ramp_guess` stands in for ramp flows that nobody counted."""
        errors = self._freeway.errors
        flows = self._flows(readings, stations, ramp_guess, theta) if self._started else None
        self._started = True
        has_area = ~np.isnan(readings.area_count)
        measured = np.where(has_area, readings.area_count, stations.count)
        deviation = np.where(has_area, errors.area / 2, OCCUPANCY_DOUBT * stations.count_deviation)
        # Occupancy can bound a count wrongly for a moment, so only a clear margin overrules the loops.
        allowed = Box(np.maximum(within.lower - errors.model, 0), within.upper + errors.model)
        count = np.empty_like(self.count)
        for section in self._sections:
            cells = section.cells
            if flows:
                section.predict(flows)
            section.correct(measured[cells], deviation[cells], readings.border_flow[0])
            count[cells] = section.keep_within(allowed, theta[ctm.CAPACITY, 0])
            self.correction[section.flows] = section.correction
        self.count = within.clip(count)

    def _flows(self, readings: Readings, stations: StationView, ramp_guess: Array, theta: Array) -> _Flows:
        # In free flow the loops know the speed better than the model, which holds the speed at capacity.
        theta = theta.copy()
        theta[ctm.SPEED] = np.fmax(theta[ctm.SPEED], np.minimum(stations.speed, 1.0))
        outflow, through = ctm.outflow(self.count, theta), theta[ctm.THROUGH]
        free = outflow >= theta[ctm.SPEED] * self.count - 1e-9
        counts = np.concatenate([stations.border_flow, readings.exit_flow, readings.ramp_flow])
        modelled = np.concatenate(
            [[self.entrance_flow], through * outflow, (1 - through) * outflow, ramp_guess]
        )
        counted = ~np.isnan(counts)
        value = np.where(counted, counts, modelled)
        noise = (self._freeway.errors.loop_share * value) ** 2 / 3
        variance = np.where(counted, noise, MODEL_SCATTER * (self._freeway.step_s / 15 + value))
        return _Flows(value, counted, variance, np.append(0.0, free * through * theta[ctm.SPEED]))


class _Section:
    """Consecutive cells. The states are their counts, their loops' miscounts and the entrance flow."""

    def __init__(self, freeway: Freeway, first: int, end: int) -> None:
        self.cells, self._size = slice(first, end), end - first
        size, total = self._size, freeway.cells
        leaves = np.union1d(freeway.off_ramp_cell, np.flatnonzero(freeway.loses_uncounted))
        exits = leaves[(first <= leaves) & (leaves < end)]
        ramps = np.flatnonzero((first <= freeway.ramps.cell) & (freeway.ramps.cell < end))
        self.flows = np.r_[first : end + 1, total + 1 + exits, 2 * total + 1 + ramps]
        # What each flow adds to each cell.
        own = np.eye(size)
        over_borders = np.eye(size, size + 1) - np.eye(size, size + 1, 1)
        self._effect = np.c_[over_borders, -own[:, exits - first], own[:, freeway.ramps.cell[ramps] - first]]

        self._has_entrance = first == 0
        initial, unknown = freeway.initial_count, np.ones(len(self.flows))
        self.mean = np.r_[initial.middle[self.cells], 0 * unknown, freeway.demand_best[0]]
        widths = np.r_[
            initial.width[self.cells], 2 * freeway.errors.loop_bias * unknown, freeway.demand.width[0]
        ]
        self._covariance = np.diag(widths**2 / 12)
        self._drift = (ENTRANCE_DRIFT * freeway.theta_best[ctm.CAPACITY, 0]) ** 2 * freeway.step_s / 15

    @property
    def correction(self) -> Array:
        return self.mean[self._size : -1]

    def predict(self, flows: _Flows) -> None:
        size, effect = self._size, self._effect
        value, counted = flows.value[self.flows], flows.counted[self.flows]
        jacobian = np.eye(len(self.mean))
        modelled_slope = (flows.slope[self.flows[1 : size + 1]]) * ~counted[1 : size + 1]
        jacobian[:size, :size] += effect[:, 1 : size + 1] * modelled_slope
        jacobian[:size, size:-1] = effect * (value * counted)
        jacobian[0, -1] = self._has_entrance and not counted[0]
        self.mean[:size] += effect @ (value * (1 + self.correction * counted))
        covariance = jacobian @ self._covariance @ jacobian.T
        covariance[:size, :size] += (effect * flows.variance[self.flows]) @ effect.T
        covariance[-1, -1] += self._drift
        self._covariance = covariance

    def correct(self, count: Array, deviation: Array, entrance_flow: float) -> None:
        """Take the measured counts, each with its standard deviation. NaN is no measurement."""
        value = np.append(count, entrance_flow if self._has_entrance else np.nan)
        variance = np.append(deviation**2, entrance_flow + 1)
        seen = np.flatnonzero(~np.isnan(value))
        if len(seen):
            states = np.where(seen == self._size, -1, seen)
            rows = self._covariance[states]
            gain = np.linalg.solve(rows[:, states] + np.diag(variance[seen] + 1e-6), rows).T
            self.mean += gain @ (value[seen] - self.mean[states])
            covariance = self._covariance - gain @ rows
            self._covariance = (covariance + covariance.T) / 2

    def keep_within(self, allowed: Box, max_entrance_flow: float) -> Array:
        """Clip the estimate to what is possible, and return the counts."""
        count = np.clip(self.mean[: self._size], allowed.lower[self.cells], allowed.upper[self.cells])
        self.mean[: self._size], self.mean[-1] = count, min(max(self.mean[-1], 0.0), max_entrance_flow)
        return count
