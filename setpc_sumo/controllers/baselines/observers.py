"""Point observers for the paper's baselines: a Luenberger observer, and what every observer is fed."""

from dataclasses import dataclass

import numpy as np

from setpc_sumo.estimation.sensing.readings import Readings
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array, Box
from setpc_sumo.model.freeway import Freeway

# A count inferred from loop occupancy is trusted this much, against 1 for a lane-area detector's.
LOOP_TRUST = 0.2


@dataclass(frozen=True)
class Sample:
    """One step's data, for each cell."""

    count: Array  # zero where unmeasured
    trust: Array  # zero there too
    inflow: Array  # from ramps and the entrance, during the step that just ended
    bounds: Box  # the state set


def make_sample(freeway: Freeway, readings: Readings, demand: Array, bounds: Box) -> Sample:
    """Gather one step's measurements for an observer.

    `demand`, at the entrance and then each ramp, stands in for flows that nobody counted.
    """
    working = ~np.isnan(readings.station_count)
    cell = freeway.stations.cell[working]
    stations = np.bincount(cell, minlength=freeway.cells)
    by_loops = np.bincount(cell, readings.station_count[working], freeway.cells) / np.maximum(stations, 1)
    has_area = ~np.isnan(readings.area_count)
    flows = np.r_[readings.border_flow[0], readings.ramp_flow]
    flows = np.where(np.isnan(flows), demand, flows)
    return Sample(
        count=np.where(has_area, readings.area_count, by_loops),
        trust=np.where(has_area, 1.0, LOOP_TRUST * (stations > 0)),
        inflow=freeway.cell_inflow(flows[0], flows[1:]),
        bounds=bounds,
    )


def first_guess(sample: Sample, share: float) -> Array:
    return sample.bounds.lower + share * sample.bounds.width


class Luenberger:
    """x = f(x_before, u) + K (y - C f(x_before, u)), with a constant tridiagonal gain K.

    A measured cell that is fuller than predicted got more from upstream or could send less downstream.
    Either way its neighbour is fuller than believed too, so both neighbours' gains are positive.
    """

    def __init__(self, gain: float, neighbour_gain: float, first_guess_share: float) -> None:
        self._gain, self._neighbour_gain, self._first_guess_share = gain, neighbour_gain, first_guess_share
        self._count: Array | None = None

    def update(self, sample: Sample, theta: Array) -> Array:
        if self._count is None:
            self._count = first_guess(sample, self._first_guess_share)
            return self._count
        predicted = ctm.step(self._count, sample.inflow, theta)
        surprise = sample.trust * (sample.count - predicted)
        beside = np.convolve(surprise, [1, 0, 1])[1:-1] * (sample.trust == 0)
        corrected = predicted + self._gain * surprise + self._neighbour_gain * beside
        self._count = np.clip(corrected, 0.0, np.maximum(theta[ctm.JAM], sample.count))
        return self._count
