"""The falling branch of the fundamental diagram: wave speed and jam density."""

from typing import NamedTuple

import numpy as np

from setpc_sumo.calibration.readers.records import groups
from setpc_sumo.calibration.stations.cleaning import Station
from setpc_sumo.calibration.stations.free_flow import CONGESTED
from setpc_sumo.calibration.stations.spread import around, student_t
from setpc_sumo.model.box import Array, Mask
from setpc_sumo.scenario.bounds import Interval

BANDS = 14  # of speed, between standstill and the congested threshold
MIN_ROWS = 15
MIN_BANDS = 3
FOLDS = 6
FLAT = 0.95  # flows within this share of the highest one lie on the diagram's flat top
MIN_DENSITY_RANGE = 1.2
WAVE_RANGE_KMH = (3.0, 80.0)
LEAST_ERROR = 0.06  # of the wave speed: a road's branch is never quite a line
WIDEST_RATIO = 8.0  # of upper to lower bound; a wider result says less than the prior


class Branch(NamedTuple):
    wave_speed_kmh: Interval
    jam_density_veh_km: Interval


class _Line(NamedTuple):
    wave: float
    jam: float
    slope_error: float  # standard error, as a share of the wave speed
    points: int
    lever: float  # the share of a slope's error that reaches the jam density


def band_medians(flow: Array, density: Array, light_speed: float) -> tuple[Array, Array]:
    """The median density and flow in each band of speed, from the slowest band to the fastest.

    Each band then counts once, however long the road stayed in it, and stray rows do not count.
    """
    band = (flow / density * BANDS / (CONGESTED * light_speed)).astype(int)
    fewest = max(2, len(flow) // 300)
    members = [rows for _, rows in groups(band) if len(rows) >= fewest]
    return np.array([_median(density[m]) for m in members]), np.array([_median(flow[m]) for m in members])


def _median(values: Array) -> float:
    """Several times as quick as numpy's on the short arrays here."""
    ordered = np.sort(values)
    return (float(ordered[(len(values) - 1) // 2]) + float(ordered[len(values) // 2])) / 2


def congested_branch(station: Station, congested: Mask, light_speed: float, coverage: float) -> Branch | None:
    """None unless the queues seen were of different enough densities to give a slope."""
    flow, density = station.flow[congested], station.density[congested]
    if len(flow) < MIN_ROWS or (line := _line(flow, density, light_speed)) is None:
        return None
    # A day seldom shows the whole branch, so the error comes from leaving out stretches of days in turn.
    fold = np.arange(len(flow)) * FOLDS // len(flow)
    refits = [_line(flow[fold != left], density[fold != left], light_speed) for left in range(FOLDS)]
    logs = np.log([(refit.wave, refit.jam) for refit in refits if refit])
    if len(logs) < FOLDS - 2:
        return None
    resampled = np.sqrt(len(logs) - 1) * logs.std(axis=0)
    scatter = np.hypot(line.slope_error, LEAST_ERROR) * np.array([1, line.lever])
    wave_margin, jam_margin = np.maximum(
        student_t(coverage, len(logs) - 1) * resampled, student_t(coverage, line.points + 2) * scatter
    )
    if 2 * wave_margin > np.log(WIDEST_RATIO):
        return None
    return Branch(around(line.wave, wave_margin), around(line.jam, jam_margin))


def _line(flow: Array, density: Array, light_speed: float) -> _Line | None:
    density, flow = band_medians(flow, density, light_speed)
    if len(flow) <= MIN_BANDS:
        return None
    # The flat top is the discharge of a queue, or a queue's front passing. The branch starts below it.
    below = int(np.argmax(flow >= FLAT * flow.max()))
    density, flow = density[:below], flow[:below]
    if below < MIN_BANDS or density.max() < MIN_DENSITY_RANGE * density.min():
        return None
    # Theil and Sen's slope, with pairs that lie far apart counting for more.
    first, second = np.triu_indices(below, 1)
    run, rise = density[first] - density[second], flow[first] - flow[second]
    apart = np.abs(run) > 0.25 * np.ptp(density)
    wave = -_median(rise[apart] / run[apart])
    if not WAVE_RANGE_KMH[0] < wave < WAVE_RANGE_KMH[1]:
        return None
    jam = _median(density + flow / wave)
    residual = flow - wave * (jam - density)
    slope_error = np.sqrt((residual**2).sum() / (below - 2) / ((density - density.mean()) ** 2).sum())
    return _Line(wave, jam, slope_error / wave, below, max(1 - density.mean() / jam, 0.3))
