"""The least metering rates that keep a limit on waiting, or a ramp's storage. All are in vehicles a step."""

import numpy as np

from setpc_sumo.estimation.thresholds import STANDING_OCCUPANCY
from setpc_sumo.interfaces import Traffic
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway

# A meter turns green a few seconds after it is told to, and the first driver then has to move off.
METER_LAG_S = 10.0
# Queue control closes its error in this time. If it were quicker, every few arrivals would release a platoon.
QUEUE_CONTROL_S = 30.0
# What a meter passes from each lane with one car for each green. It falls short of higher rates.
METER_FLOW_VEH_S = 1100 / 3600


def due(freeway: Freeway, traffic: Traffic, steps: Array, demand: Array) -> Array:
    """Return how many must have passed each meter (column) within `steps`, for none to wait too long."""
    ramps = freeway.ramps
    longest = np.minimum(ramps.max_wait_steps, 1e9) + ramps.travel_steps - METER_LAG_S / freeway.step_s
    waiting = traffic.ramp_count + traffic.ramp_count_doubt + traffic.entered_by(steps - longest, demand)
    return np.where(np.isinf(ramps.max_wait_steps), -np.inf, waiting)


def wait_rate(freeway: Freeway, traffic: Traffic, spread_s: float) -> Array:
    """Return the rates that keep the limit on waiting, with a bunch of drivers spread over `spread_s`."""
    ramps = freeway.ramps
    limits = ramps.max_wait_steps[np.isfinite(ramps.max_wait_steps)]
    if not len(limits):
        return np.zeros(len(ramps.ids))
    steps = np.arange(2.0, max(limits.max(), 3))[:, None]
    soon = np.minimum(steps, max(spread_s / freeway.step_s, 2))
    later = (steps - soon) * METER_FLOW_VEH_S * freeway.step_s * ramps.lanes
    return np.maximum(((due(freeway, traffic, steps, 0 * ramps.lanes) - later) / soon).max(axis=0), 0.0)


def queue_rate(
    freeway: Freeway, traffic: Traffic, demand: Array, target: Array, period_s: float = 0.0
) -> Array:
    """Return the rates that bring the number of vehicles on each ramp to `target`."""
    return demand + (traffic.ramp_count - target) * freeway.step_s / max(period_s, QUEUE_CONTROL_S)


def least_rate(freeway: Freeway, traffic: Traffic, entrance_occupancy: Array) -> Array:
    """Return the rates below which no controller may go, if a ramp's wait is limited.

    They step in as late as possible. A wait in the street is a wait too, and no detector sees how long it is,
    so such a ramp is also kept from overflowing.
    """
    ramps, recent = freeway.ramps, len(traffic.ramp_entries) - 1
    demand = traffic.ramp_entries[recent] / recent
    overflowing = queue_rate(freeway, traffic, demand, traffic.ramp_storage - 2 * ramps.lanes)
    rate = np.maximum(wait_rate(freeway, traffic, QUEUE_CONTROL_S / 2), overflowing)
    rate = np.where((entrance_occupancy > STANDING_OCCUPANCY) & np.isinf(ramps.storage), np.inf, rate)
    return np.where(np.isinf(ramps.max_wait_steps), 0.0, rate)
