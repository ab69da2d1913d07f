"""Counting by travel time: a piece of road holds the vehicles that entered it within the last travel time.

That needs no memory of an earlier count, so it carries no earlier error. Times are in steps. `totals` is a
ring of running totals with a row for each step, in which `now` is the newest.
"""

import numpy as np

from setpc_sumo.estimation.thresholds import Counting
from setpc_sumo.estimation.tracking.pieces import Pieces
from setpc_sumo.model.box import Array
from setpc_sumo.model.compiled import kernel

LOWER, BEST, UPPER = range(3)


@kernel
def within(totals: Array, column: int, now: int, steps: float) -> float:
    """Return what a running total has gained in the last `steps`, or as far back as it is known."""
    known = min(steps, max(now, 0), len(totals) / 2 - 2)
    whole, size = int(known), len(totals)
    earlier = totals[(now - whole) % size, column]
    earlier += (known - whole) * (totals[(now - whole - 1) % size, column] - earlier)
    return totals[now % size, column] - earlier


@kernel
def paces(road: Pieces, pace: Array, slowness: Array, rules: Counting) -> Array:
    """Return each piece's least, likely and greatest pace, from the nearest working station on each side.

    `pace` is NaN at a node without one. `slowness` is a station's greatest recent pace over its free pace.
    """
    nodes, position = len(pace), road.position_m
    result, before = np.empty((3, nodes - 1)), -1
    for p in range(nodes - 1):
        before, after = before if np.isnan(pace[p]) else p, p + 1
        while after < nodes and np.isnan(pace[after]):
            after += 1
        one, other = before if before >= 0 else after, after if after < nodes else before
        first = last = road.free_pace[p]
        share, slowest = 0.0, 1.0
        if one < nodes:
            first, last, slowest = pace[one], pace[other], max(slowness[one], slowness[other])
        if one < other:
            share = ((position[p] + position[p + 1]) / 2 - position[one]) / (position[other] - position[one])
        # A queue at a merge grows upstream, and only a station in the merge is sure to show it.
        is_unwatched = after == nodes or (road.is_merge[p] and after > p + 1)
        # Near a queue, waves stand between the stations that neither of them shows.
        doubt = rules.pace_error + max(slowest - rules.queue_slowness, is_unwatched * rules.pace_error / 2)
        fastest = min(first, last)
        result[LOWER, p] = max(
            fastest / (1 + doubt), min(fastest, road.free_pace[p]) / (1 + rules.pace_error)
        )
        result[BEST, p] = first * (last / first) ** share
        result[UPPER, p] = max(first, last) * (1 + doubt)
    return result


@kernel
def node_flows(
    road: Pieces,
    counted: Array,
    exits: Array,
    pace: Array,
    totals: Array,
    ramp_totals: Array,
    now: int,
    approach: float,
) -> Array:
    """Return the vehicles that passed each node. Where no station counted them, it is those that were due."""
    flow, first = counted.copy(), 0
    while first < len(flow) and np.isnan(flow[first]):
        first += 1
    if first > 0:  # the first working station's recent flow, less what joined on the way to it
        recent = 2 * approach
        flow[0] = within(totals, first, now - 1, recent) / recent if first < len(flow) else 0.0
        for p in range(min(first, len(flow) - 1) - 1, -1, -1):
            flow[0] /= 1 - road.exit_share[p]
            for r in range(len(road.ramp_piece)):
                if road.ramp_piece[r] == p:
                    flow[0] = max(flow[0] - within(ramp_totals, r, now, recent) / recent, 0.0)
    due = np.zeros(len(pace))
    for r, p in enumerate(road.ramp_piece):
        lag = approach + pace[p] * road.ramp_m[r]
        due[p] += within(ramp_totals, r, now, lag + 1) - within(ramp_totals, r, now, lag)
    for p in range(len(pace)):
        if np.isnan(flow[p + 1]):
            lag = max(pace[p] * (road.position_m[p + 1] - road.position_m[p]) - 1, 0.0)
            due[p] += within(totals, p, now - 1, lag + 1) - within(totals, p, now - 1, lag)
            flow[p + 1] = due[p] * (1 - road.exit_share[p]) if np.isnan(exits[p]) else due[p] - exits[p]
    return flow


@kernel
def timed_counts(
    road: Pieces,
    pace: Array,
    density: Array,
    totals: Array,
    ramp_totals: Array,
    now: int,
    approach: float,
    starts_empty: bool,
) -> Array:
    """Return the least, likely and greatest count of each piece. `density` is that at each node's station."""
    counts, known = np.empty_like(pace), min(now, len(totals) / 2 - 2)
    for side in range(3):
        for p in range(pace.shape[1]):
            length_m = road.position_m[p + 1] - road.position_m[p]
            steps = pace[side, p] * length_m
            counts[side, p] = within(totals, p, now, steps)
            if steps > known and not (starts_empty and known == now):  # some entered before any count
                seen = np.fmax(np.fmax(density[p], density[p + 1]) * length_m, 0.0)
                counts[side, p] += (1 - known / steps) * (0.0, seen, road.jam_count[p])[side]
        for r, p in enumerate(road.ramp_piece):
            steps = approach * (0.5, 1.0, 1.5)[side] + pace[side, p] * road.ramp_m[r]
            counts[side, p] += within(ramp_totals, r, now, steps)
        for p in range(pace.shape[1]):
            counts[side, p] = min(max(counts[side, p], 0.0), road.jam_count[p])
    return counts
