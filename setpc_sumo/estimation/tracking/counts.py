"""The vehicles in each cell of microscopic traffic, from loops: counted in and out, and held to travel times.

Travel times bound a count with no memory of any earlier error, but are vague about a queue between two
stations. Counting in and out is exact about that queue, but drifts when loops miscount. So the estimate and
its bounds move as the loops count, and within a few travel times they fade toward what travel times say.
"""

import numpy as np

from setpc_sumo.estimation import thresholds as limits
from setpc_sumo.estimation.thresholds import Counting
from setpc_sumo.estimation.tracking.pieces import Pieces, cut_into_pieces
from setpc_sumo.estimation.tracking.travel_times import BEST, LOWER, UPPER, node_flows, paces, timed_counts
from setpc_sumo.interfaces import Observation
from setpc_sumo.model.box import Array, Box, Mask
from setpc_sumo.model.compiled import kernel
from setpc_sumo.model.freeway import Freeway

DRIFT = 3  # the state's last row: by how much of what they may miscount the loops seem to be off
COVERED, DRIVEN, WEIGHT, SLOWNESS = range(4)  # the rows of the stations' fading sums


@kernel
def _read_stations(
    road: Pieces, sums: Array, occupancy: Array, speed_kmh: Array, step_s: float, rules: Counting
) -> tuple[Array, Array, Array]:
    """Return the stations' sums one step on, and the pace and density at each node, or NaN."""
    nodes, kept = len(road.station), max(1 - step_s / rules.speed_mean_s, 0.0)
    following, pace, density = np.zeros_like(sums), np.full(nodes, np.nan), np.full(nodes, np.nan)
    for node, station in enumerate(road.station):
        if station >= 0 and not np.isnan(occupancy[station]):
            # Speed weighted by occupancy is the mean over space, which is the one that links flow to density.
            covered = kept * sums[COVERED, node] + occupancy[station]
            driven = (
                kept * sums[DRIVEN, node]
                + occupancy[station] * np.fmax(speed_kmh[station], 0.0) * step_s / 3.6
            )
            weight, free = kept * sums[WEIGHT, node] + 1, road.free_pace[min(node, nodes - 2)]
            pace[node] = min((covered + 1e-4) / (driven + 1e-4 / free), 30 * free)
            density[node] = covered / weight * road.full_density_veh_m[node]
            slowness = max(
                pace[node] / free,
                1 + (sums[SLOWNESS, node] - 1) * max(1 - step_s / rules.queue_memory_s, 0.0),
            )
            following[COVERED, node], following[DRIVEN, node] = covered, driven
            following[WEIGHT, node], following[SLOWNESS, node] = weight, min(slowness, 8.0)
    return following, pace, density


@kernel
def _follow_stretch(
    state: Array, timed: Array, change: float, slack: float, gain: float, patience: float, rules: Counting
) -> tuple[float, float, float, float]:
    """Return the state of the road between two working stations, which gained `change`, within `slack`.

    A slow station proves a queue, but a fast one does not disprove it. So after slow traffic the estimate
    comes down `patience` times as slowly as it goes up.
    """
    least, likely, most = timed[LOWER].sum(), timed[BEST].sum(), timed[UPPER].sum()
    drift = state[DRIFT].sum()
    best = state[BEST].sum() + change + drift * slack
    drift = min(max(drift + rules.drift_gain * gain * (likely - best) / patience**4, -1.0), 1.0)
    best = max(best + gain * (likely - best) / (patience if likely < best else 1.0), 0.0)
    # The two loops are seldom both at their worst.
    lower, upper = state[LOWER].sum() + change - slack / 2, state[UPPER].sum() + change + slack / 2
    # A travel time can be wrong for a moment, so what it cuts gives way over a few steps.
    lower, best, upper = [(value + min(max(value, least), most)) / 2 for value in (lower, best, upper)]
    return min(lower, best), best, max(upper, best), drift


@kernel
def _follow(
    road: Pieces,
    state: Array,
    timed: Array,
    slowness: Array,
    change: Array,
    slack: Array,
    is_counted: Mask,
    area: Array,
    rules: Counting,
) -> Array:
    """Return each piece's lower bound, estimate, upper bound and drift, one step on."""
    following, start = np.zeros_like(state), 0
    following[:DRIFT] = timed
    for end in range(1, len(is_counted)):
        if is_counted[end] and is_counted[start]:
            travel_steps, vagueness = 0.0, np.empty(end - start)
            slow = max(slowness[start], slowness[end]) - rules.queue_slowness
            for p in range(start, end):
                travel_steps += road.free_pace[p] * (road.position_m[p + 1] - road.position_m[p])
                if (
                    road.is_merge[p] and p + 1 < end
                ):  # only counting can show a queue that no station stands in
                    slow = max(slow, 0.25)
                has_area = road.cell[p] >= 0 and not np.isnan(area[road.cell[p]])
                vagueness[p - start] = 1e-6 if has_area else (timed[UPPER, p] - timed[LOWER, p] + 0.1) ** 2
            gain, patience = (
                min(1 / (rules.forgetting * travel_steps), 0.5),
                1 + rules.patience * max(slow, 0.0),
            )
            part, share = slice(start, end), vagueness / vagueness.sum()
            lower, best, upper, drift = _follow_stretch(
                state[:, part], timed[:, part], change[part].sum(), slack[part].sum(), gain, patience, rules
            )
            # What travel times do not explain is where they are vaguest.
            unexplained = best - timed[BEST, part].sum()
            for p in range(start, end):
                following[BEST, p] = max(timed[BEST, p] + share[p - start] * unexplained, 0.0)
                following[LOWER, p] = lower if end == start + 1 else min(timed[LOWER, p], following[BEST, p])
                following[UPPER, p] = upper if end == start + 1 else max(timed[UPPER, p], following[BEST, p])
                following[DRIFT, p] = share[p - start] * drift
        if is_counted[end]:
            start = end
    return following


@kernel
def _by_cell(road: Pieces, state: Array, area: Array, area_error: Array, rules: Counting) -> Array:
    """Return each cell's bounds and estimate. A lane-area count overrules the loops, and resets `state`."""
    cells = np.empty((3, len(area)))
    for i in range(len(area)):
        pieces = state[:DRIFT, road.border[i] : road.border[i + 1]]
        best = pieces[BEST].sum()
        if np.isnan(area[i]):
            scatter = rules.scatter * np.sqrt(best + 1)
            lower, upper = pieces[LOWER].sum() - scatter, pieces[UPPER].sum() + scatter
        else:
            for p in range(pieces.shape[1]):
                pieces[:, p] += (area[i] - best) * pieces[BEST, p] / (best + 1e-9)
            lower, best, upper = area[i] - area_error[i], area[i], area[i] + area_error[i]
        cells[LOWER, i], cells[BEST, i], cells[UPPER, i] = max(lower, 0.0), best, upper
    return cells


class CellCounts:
    """Its arrays are replaced and never changed, so that a shallow copy keeps an earlier state.

    The two rings of running totals are the exception: going on from an earlier state overwrites their end.
    """

    def __init__(self, freeway: Freeway, rules: Counting = limits.COUNTING) -> None:
        self._freeway, self._road, self._rules = freeway, cut_into_pieces(freeway), rules
        nodes, rows = len(self._road.station), 2 * round(limits.MEMORY_S / freeway.step_s) + 6
        self._totals, self._ramp_totals = np.zeros((rows, nodes)), np.zeros((rows, len(freeway.ramps.ids)))
        self._now, self._starts_empty = -1, not freeway.initial_count.upper.any()
        self._sums, self._state = np.zeros((4, nodes)), np.zeros((4, nodes - 1))

    def update(self, observation: Observation, exit_flow: Array, ramp_flow: Array) -> None:
        freeway, road, rules, step_s = self._freeway, self._road, self._rules, self._freeway.step_s
        self._now = now = self._now + 1
        self._sums, pace, density = _read_stations(
            road, self._sums, observation.station_occupancy, observation.station_speed_kmh, step_s, rules
        )
        pace = paces(road, pace, self._sums[SLOWNESS], rules)
        counted = np.append(observation.station_passed_veh, np.nan)[road.station]
        if not (freeway.has_entrance and freeway.stations.ids):
            counted[0] = freeway.demand_best[0]
        exits = np.where(road.ends_cell, exit_flow[road.cell], 0.0)
        history = self._totals, self._ramp_totals, now, rules.meter_to_merge_s / step_s
        row, last = now % len(self._totals), (now - 1) % len(self._totals)
        self._ramp_totals[row] = self._ramp_totals[last] + ramp_flow
        flow = node_flows(road, counted, exits, pace[BEST], *history)
        self._totals[row] = self._totals[last] + flow
        timed = timed_counts(road, pace, density, *history, self._starts_empty)

        guessed, is_counted = np.isnan(exits), ~np.isnan(counted)
        exits = np.where(guessed, flow[1:] * road.exit_share / (1 - road.exit_share), exits)
        change = flow[:-1] + np.bincount(road.ramp_piece, ramp_flow, len(exits)) - flow[1:] - exits
        slack = np.abs(flow[:-1] + flow[1:]) * max(freeway.errors.loop_bias, 0.01) + guessed * exits
        # On a road that starts full there is nothing to count from, until the stations have shown its
        # density.
        follows = is_counted & (self._starts_empty or now * step_s > rules.speed_mean_s / 2)
        area = observation.cell_count_veh
        self._state = _follow(
            road, self._state, timed, self._sums[SLOWNESS], change, slack, follows, area, rules
        )
        lower, self.count, upper = _by_cell(road, self._state, area, freeway.errors.area, rules)
        self.count_set, self.entrance_flow = Box(lower, upper), float(flow[road.border[0]])
        ends = road.border[1:]
        self.outflow, self.is_watched = flow[ends] + exits[ends - 1], is_counted[ends]
