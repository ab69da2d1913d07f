"""Wide intervals, meant to hold for any freeway, for what the data does not show."""

import math

from setpc_sumo.scenario.bounds import Interval

FREE_FLOW_SPEED_KMH = Interval(60, 100, 140)
WAVE_SPEED_KMH = Interval(8, 20, 40)
JAM_DENSITY_VEH_KM_LANE = Interval(70, 130, 200)
CAPACITY_VEH_H_LANE = Interval(1200, 2000, 2600)
CAPACITY_DROP_RATIO = Interval(0.7, 0.9, 1)
THROUGH_RATIO = Interval(0.5, 1, 1)
VEHICLE_LENGTH_M = Interval(4.5, 6, 8)  # a vehicle and the loop that sees it


def priors(lanes: float | None, sustained_flow_veh_h: float = 0.0) -> dict[str, Interval]:
    """Return the prior bounds of a road with this many lanes.

    A flow that the road was seen to carry is the lower bound on capacity, and gives one on unknown lanes.
    """
    fewest = lanes or max(1, math.ceil(sustained_flow_veh_h / CAPACITY_VEH_H_LANE.upper))
    count = Interval(fewest, fewest, fewest) if lanes else Interval(fewest, fewest + 1, 2 * fewest + 3)
    capacity = _product(CAPACITY_VEH_H_LANE, count)
    return {
        "free_flow_speed_kmh": FREE_FLOW_SPEED_KMH,
        "wave_speed_kmh": WAVE_SPEED_KMH,
        "jam_density_veh_km": _product(JAM_DENSITY_VEH_KM_LANE, count),
        "capacity_veh_h": Interval(
            sustained_flow_veh_h or capacity.lower,
            max(capacity.best, 1.05 * sustained_flow_veh_h),
            max(capacity.upper, 1.25 * sustained_flow_veh_h),
        ),
        "capacity_drop_ratio": CAPACITY_DROP_RATIO,
        "through_ratio": THROUGH_RATIO,
    }


def _product(first: Interval, second: Interval) -> Interval:
    return Interval(*(float(a * b) for a, b in zip(first, second, strict=True)))
