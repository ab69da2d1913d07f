"""Bounds on the model's and the detectors' errors, measured against the simulation's truth."""

import numpy as np

from setpc_sumo.calibration.probes.records import ProbeRecord
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway

# Runs that were not fitted will show errors a little beyond the largest seen here.
SAFETY = 1.15
# Even perfect loops miss the odd vehicle that SUMO teleports after a collision.
LEAST_LOOP_SHARE = 0.001


def vehicle_length_m(records: list[ProbeRecord], freeway: Freeway) -> float:
    """Occupancy times speed over flow. Stations on borders span the cell's own lanes."""
    covered_m = passed = 0.0
    stations = freeway.stations
    chosen = stations.border >= 0
    for record in records:
        length_m = record.occupancy * record.station_speed_kmh / 3.6 * freeway.step_s
        length_m = (length_m * np.round(freeway.lanes[stations.cell]))[:, chosen]
        covered_m += np.nansum(length_m)
        passed += np.nansum(record.station_flow[:, chosen] * ~np.isnan(length_m))
    return float(np.clip(covered_m / passed, 1, 30)) if passed else 5.0


def one_step_errors(record: ProbeRecord, theta: Array) -> Array:
    predicted = [ctm.step(*pair, theta) for pair in zip(record.count[:-1], record.inflow[1:], strict=True)]
    return record.count[1:] - predicted


def model_error(records: list[ProbeRecord], theta: Array) -> Array:
    """Measured against the best estimate, so that tightening the box never cuts that estimate off."""
    return SAFETY * np.abs(np.concatenate([one_step_errors(record, theta) for record in records])).max(axis=0)


def area_error(records: list[ProbeRecord]) -> Array:
    errors = np.concatenate([np.abs(record.area_count - record.count) for record in records])
    return np.where(np.isnan(errors).all(axis=0), 3.0, np.nan_to_num(errors).max(axis=0) + 1)


def occupancy_error(records: list[ProbeRecord], freeway: Freeway, full_count: Array) -> Array:
    """For each cell, the narrowest (constant, share of the reading) that holds for any one station in it."""
    cell = freeway.stations.cell
    reading = np.concatenate([record.occupancy for record in records]) * full_count[cell]
    miss = np.abs(reading - np.concatenate([record.count for record in records])[:, cell])
    bounds = np.c_[full_count, np.zeros(freeway.cells)]  # a cell without a station: no information
    shares = np.linspace(0, 6, 61)
    for i in np.unique(cell[~np.isnan(reading).all(axis=0)]):
        seen = ~np.isnan(reading) & (cell == i)
        constants = np.quantile(miss[seen] - shares[:, None] * reading[seen], 0.9995, axis=1).clip(1)
        best = np.argmin(constants + shares * np.median(reading[seen]))
        bounds[i] = SAFETY * constants[best], SAFETY * shares[best]
    return bounds


def loop_error_share(records: list[ProbeRecord]) -> float:
    """How far counting in and out drifts from the truth, as a share of the vehicles counted."""
    worst = 0.0
    for record in records:
        through, outflow = (record.border_flow[:, :-1] + record.ramp_flow)[1:], record.outflow[1:]
        drift = np.abs(np.cumsum(through - outflow, axis=0) + record.count[0] - record.count[1:])
        counted = np.cumsum(through + outflow, axis=0)
        worst = max(worst, float((drift / np.maximum(counted, 1000)).max()))
    return min(max(SAFETY * worst, LEAST_LOOP_SHARE), 1.0)
