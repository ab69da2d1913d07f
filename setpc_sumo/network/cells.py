"""Cutting a corridor into cells that end at their bottlenecks, and the model step that suits them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from setpc_sumo.network.corridors import Corridor
from setpc_sumo.network.ramps import Ramp
from setpc_sumo.network.roads import Road

ENTRANCE_M = 60.0  # inserted vehicles must start before the first loops
EDGE_MARGIN_M = 10.0
PAST_M = 20.0  # a cell ends this far past its bottleneck or its exit
GRID_M = 100
IDEAL_M, LONGEST_M = 900.0, 2500.0
ROOM = 0.9  # traffic and waves cross at most this share of a cell in a step, so calibration can raise them

# A meter that answers every few seconds can fill the gaps between platoons.
CONTROL_STEP_S = 5
# Steps of the plan, each with its cost: a longer one is cheaper, and a shorter one allows shorter cells.
_USUAL_STEPS_S = ((15, 0.0), (12, 0.03), (10, 0.06))
_SHORT_STEPS_S = (5, 4, 3, 2, 1)
# Costs for each kilometre between a feature and the end of its cell.
_MERGE_COST, _LANE_DROP_COST, _EXIT_COST = 5.0, 3.0, 2.0
_CUT_MERGE_COST, _OWN_LOOPS_BONUS = 5.0, 0.15


@dataclass(frozen=True)
class Cut:
    borders_m: list[float]
    step_s: float
    cost: float


def loop_site(corridor: Corridor, position_m: float) -> float | None:
    """The first place from here on that is clear of its edge's ends, in whole metres."""
    for start_m, end_m in pairwise(corridor.offsets_m):
        site = math.ceil(max(position_m, start_m + EDGE_MARGIN_M))
        if site <= end_m - EDGE_MARGIN_M:
            return site
    return None


def lane_drops_m(corridor: Corridor) -> list[float]:
    """Where a lane ends without leading to an exit."""
    at_exit = {index for index, _ in corridor.exits}
    return [
        corridor.offsets_m[i]
        for i, (before, road) in enumerate(pairwise(corridor.roads), 1)
        if len(road.lanes) < len(before.lanes) and i not in at_exit
    ]


def cut_cells(
    corridor: Corridor,
    ramps: list[Ramp],
    span_m: tuple[float, float],
    fastest_m_s: Callable[[Road], float],
    simulation_step_s: float,
    own_stations_m: Collection[float],
) -> Cut | None:
    """Return the cell borders and the control step, or None if not even one cell fits.

    The cells start at the first position of `span_m`, and end before its second.
    `fastest_m_s` bounds traffic and wave speed together: they must not cross a cell in one model step.
    """
    cutter = _Cutter(corridor, ramps, span_m, fastest_m_s, own_stations_m)

    def in_simulation_steps(wanted_s: float) -> float:
        multiple = max(
            math.floor(wanted_s / simulation_step_s + 1e-9), math.ceil(1 / simulation_step_s - 1e-9)
        )
        return round(multiple * simulation_step_s, 3)

    def attempt(wanted_s: float, several: bool = True) -> Cut | None:
        cut = cutter.cut(in_simulation_steps(wanted_s), several=False)
        is_single = cut is not None and len(cut.borders_m) == 2
        return cutter.cut(in_simulation_steps(wanted_s), several=True) if several and is_single else cut

    usual = [(cut, cost) for step_s, cost in _USUAL_STEPS_S if (cut := attempt(step_s))]
    if usual:
        chosen: Cut | None = min(usual, key=lambda pair: pair[0].cost + pair[1] * corridor.length_m / 1000)[0]
    else:
        # A single cell would average the merge with all that lies before it, so it is the last resort.
        attempts = (attempt(step_s, several) for several in (True, False) for step_s in _SHORT_STEPS_S)
        chosen = next(filter(None, attempts), None)
    return chosen and replace(chosen, step_s=min(chosen.step_s, in_simulation_steps(CONTROL_STEP_S)))


class _Cutter:
    """A shortest path through the places where a border could stand."""

    def __init__(
        self,
        corridor: Corridor,
        ramps: list[Ramp],
        span_m: tuple[float, float],
        fastest_m_s: Callable[[Road], float],
        own_stations_m: Collection[float],
    ) -> None:
        merge_ends = {ramp.merge_end_m for ramp in ramps}
        costs = {corridor.offsets_m[index]: _EXIT_COST for index, _ in corridor.exits}
        costs |= dict.fromkeys(lane_drops_m(corridor), _LANE_DROP_COST) | dict.fromkeys(
            merge_ends, _MERGE_COST
        )
        self._features = sorted(costs)
        self._weights = list(accumulate((costs[at] for at in self._features), initial=0.0))
        self._moments = list(accumulate((costs[at] * at for at in self._features), initial=0.0))

        start_m, last_m = span_m
        spare_m = (PAST_M, EDGE_MARGIN_M + 1)
        wanted = [
            *(at + PAST_M for at in costs),
            *range(0, int(corridor.length_m), GRID_M),
            *(end_m - spare for end_m in (corridor.offsets_m[-2], last_m) for spare in spare_m),
        ]
        sites = {site for at in wanted if (site := loop_site(corridor, at))} | set(own_stations_m)
        self._sites = [start_m, *sorted(site for site in sites if start_m < site < last_m)]
        self._site_costs = [
            _CUT_MERGE_COST * any(ramp.position_m < site < ramp.merge_end_m for ramp in ramps)
            - _OWN_LOOPS_BONUS * (site in own_stations_m)
            for site in self._sites
        ]
        # The fastest road between each site and the one before it.
        self._speeds = [0.0] + [
            max(map(fastest_m_s, corridor.spans(*pair))) for pair in pairwise(self._sites)
        ]
        self._last_merge_m = max(ramp.position_m for ramp in ramps)

    def cut(self, step_s: float, several: bool) -> Cut | None:
        """Return the cheapest cells that suit this step. `several` asks for at least two."""
        sites = self._sites
        best, previous = [0.0] + [math.inf] * (len(sites) - 1), [0] * len(sites)
        for end in range(1, len(sites)):
            speed = 0.0
            for start in range(end - 1, -1, -1):
                length_m, speed = sites[end] - sites[start], max(speed, self._speeds[start + 1])
                if length_m > LONGEST_M and best[end] < math.inf:
                    break
                if several and start == 0 and sites[end] > self._last_merge_m:
                    continue
                if speed * step_s <= ROOM * length_m:
                    cost = best[start] + self._cell_cost(sites[start], sites[end]) + self._site_costs[end]
                    if cost < best[end]:
                        best[end], previous[end] = cost, start
        # A tail that is too short for a cell may stay outside, so that the last cell ends at its bottleneck.
        tail_m = self._speeds[-1] * step_s / ROOM
        last_feature_m = min(self._features[-1], sites[-1])
        ends = {
            end: best[end] + (sites[-1] - site) / 1000
            for end, site in enumerate(sites)
            if site > self._last_merge_m and site >= max(sites[-1] - tail_m, last_feature_m)
        }
        if not ends or min(ends.values()) == math.inf:
            return None
        chosen = [min(ends, key=ends.__getitem__)]
        while chosen[-1]:
            chosen.append(previous[chosen[-1]])
        return Cut([sites[index] for index in reversed(chosen)], step_s, ends[chosen[0]])

    def _cell_cost(self, start_m: float, end_m: float) -> float:
        first, last = bisect_left(self._features, start_m), bisect_right(self._features, end_m)
        weight, moment = (
            self._weights[last] - self._weights[first],
            self._moments[last] - self._moments[first],
        )
        return (weight * end_m - moment) / 1000 + 2 * math.log((end_m - start_m) / IDEAL_M) ** 2
