"""A corridor's cells, stations and ramps as scenario entries, each with its detectors."""

from bisect import bisect_left
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from setpc_sumo.errors import InputError
from setpc_sumo.network import cells as cutting
from setpc_sumo.network.corridors import Corridor
from setpc_sumo.network.demand import ANYWHERE
from setpc_sumo.network.detectors import DetectorPlan, Spans
from setpc_sumo.network.fleet import RARE_SHARE, Fleet
from setpc_sumo.network.on_ramps import first_metres, ramp_entries, ring_entry
from setpc_sumo.network.priors import fastest_m_s
from setpc_sumo.network.ramps import Ramp
from setpc_sumo.network.roads import Network
from setpc_sumo.scenario.schema import MAX_CELLS, Cell, OffRamp, OnRamp, Station

MERGE_STATION_M = 150.0  # past the start of a merge, where ALINEA's loops work
NEAR_STATION_M = 50.0
EXIT_LOOPS_WITHIN_M = 10.0  # the user's own serve up to this far from the usual place
MIN_APPROACH_M = 300.0  # of mainline before the first merge


@dataclass(frozen=True)
class Layout:
    """The keys of a scenario that describe the road."""

    step_s: float
    cells: list[Cell]
    stations: list[Station]
    on_ramps: list[OnRamp]
    off_ramps: list[OffRamp]


def lay_out(
    network: Network,
    corridor: Corridor,
    ramps: list[Ramp],
    fleet: Fleet,
    detectors: DetectorPlan,
    unmetered: Collection[str],
) -> Layout:
    """Cut the corridor into cells, and take the detectors for every part of it from `detectors`."""
    own_m = detectors.own_stations_m(corridor)
    cut = _cut(network, corridor, ramps, fleet, own_m)
    borders = cut.borders_m

    def cell_at(position_m: float) -> str | None:
        return f"c{bisect_left(borders, position_m)}" if borders[0] < position_m < borders[-1] else None

    cells = []
    for number, (start_m, end_m) in enumerate(pairwise(borders), 1):
        joining = [ramp for ramp in ramps if start_m < ramp.position_m < end_m]
        spans = corridor.spans(start_m, end_m)
        lanes = sum(len(road.lanes) * (end - start) for road, (start, end) in spans.items()) / (
            end_m - start_m
        )
        areas = detectors.areas(f"c{number}", _cell_spans(corridor, start_m, end_m, joining, fleet))
        cells.append(
            Cell(id=f"c{number}", start_m=start_m, end_m=end_m, lanes=round(lanes, 2), area_detectors=areas)
        )
    stations = []
    for number, position_m in enumerate(_station_positions(corridor, ramps, borders, own_m)):
        road, along_m = corridor.locate(position_m)
        loops = detectors.loops(f"s{number}", road.all_lanes, along_m)
        stations.append(Station(id=f"s{number}", position_m=position_m, loops=loops))
    on_ramps = [
        entry
        for ramp in ramps
        if (cell := cell_at(ramp.position_m))
        for entry in ramp_entries(ramp, cell, fleet, detectors, bool(ramp.links) and ramp.id not in unmetered)
    ]
    on_ramps += [
        ring_entry(f"return{number}", corridor, index, cell, detectors)
        for number, (index, road) in enumerate(corridor.shortcuts, 1)
        if road is corridor.roads[-1] and (cell := cell_at(corridor.offsets_m[index]))
    ]
    exits = [(corridor.offsets_m[index], road) for index, road in corridor.exits]
    exits += [(ramp.position_m, road) for ramp in ramps for road in ramp.exits]
    off_ramps = [
        OffRamp(
            id=f"off{number}",
            cell=cell,
            position_m=round(at_m, 2),
            loops=detectors.loops(f"off{number}", road.all_lanes, first_metres(road), EXIT_LOOPS_WITHIN_M),
        )
        for number, (at_m, road) in enumerate(sorted(exits, key=lambda place: place[0]), 1)
        if (cell := cell_at(at_m))
    ]
    return Layout(cut.step_s, cells, stations, on_ramps, off_ramps)


def last_insertion_m(corridor: Corridor, fleet: Fleet) -> float:
    """Return how far along the corridor's first edge its traffic is inserted."""
    road = corridor.roads[0]
    departures = fleet.departures_on(road)
    rare = RARE_SHARE * sum(departures.values())
    return max(
        (
            road.length_m if departure.position in ANYWHERE else departure.fixed_position_m(road)
            for departure, count in departures.items()
            if count > rare
        ),
        default=0.0,
    )


def first_arrival_m(corridor: Corridor, fleet: Fleet) -> float:
    """Return how far along the corridor the traffic of its last edge starts to vanish."""
    return corridor.offsets_m[-2] + fleet.first_arrival_m(corridor.roads[-1])


def _cut(
    network: Network, corridor: Corridor, ramps: list[Ramp], fleet: Fleet, own_m: list[float]
) -> cutting.Cut:
    first_merge_m, inserted_m = ramps[0].position_m, last_insertion_m(corridor, fleet)
    wanted_m = min(cutting.ENTRANCE_M, first_merge_m - cutting.EDGE_MARGIN_M - 1)
    if inserted_m and first_merge_m - inserted_m >= MIN_APPROACH_M:
        wanted_m = max(wanted_m, inserted_m + cutting.EDGE_MARGIN_M)  # so that the first loops count them all
    start_m = cutting.loop_site(corridor, wanted_m)
    # A ramp too near an end of the corridor for loops to stand between them stays outside the cells.
    inside = [
        ramp
        for ramp in ramps
        if start_m and start_m < ramp.position_m and cutting.loop_site(corridor, ramp.position_m)
    ]
    end_m = first_arrival_m(corridor, fleet)  # so that the last loops count them all
    if end_m < max(ramp.merge_end_m for ramp in ramps):
        end_m = corridor.length_m
    cut = None
    if start_m and inside and corridor.length_m <= MAX_CELLS * cutting.LONGEST_M:
        speeds = {road: fastest_m_s(fleet, road) for road in corridor.roads}
        cut = cutting.cut_cells(
            corridor, inside, (start_m, end_m), speeds.__getitem__, fleet.step_length_s, set(own_m)
        )
    if cut is None or len(cut.borders_m) > MAX_CELLS + 1:
        raise InputError(
            f"{network.path}: the corridor {corridor.describe()} cannot be cut into 1 to {MAX_CELLS} cells "
            "with a merge inside. Choose one with more road around its ramps, or a shorter one, "
            "with --from and --to."
        )
    return cut


def _cell_spans(corridor: Corridor, start_m: float, end_m: float, ramps: list[Ramp], fleet: Fleet) -> Spans:
    """Return what a cell's lane-area detectors cover: its mainline, and its ramps past their meters."""
    # A detector sees a vehicle until its rear has left, so it ends one vehicle before the border.
    spans = corridor.spans(start_m, end_m - min(fleet.length_m, cutting.EDGE_MARGIN_M - 2))
    past_meters = dict.fromkeys(road for ramp in ramps for road in ramp.approach)
    for road in past_meters:
        spans[road] = (0.0 if past_meters.keys() & road.incoming else first_metres(road), road.length_m)
    return spans


def _station_positions(
    corridor: Corridor, ramps: list[Ramp], borders_m: list[float], own_m: list[float]
) -> list[float]:
    """Return the cell borders, and a place in each merge that has no border near the right spot."""
    positions = list(borders_m)
    for ramp in ramps:
        merge_m = ramp.merge_end_m - ramp.position_m
        wanted_m = ramp.position_m + min(MERGE_STATION_M, max(0.6 * merge_m, merge_m - 60))
        fitting = [
            at_m
            for at_m in (*positions, *own_m)
            if at_m > ramp.position_m and abs(at_m - wanted_m) <= NEAR_STATION_M
        ]
        site = fitting[0] if fitting else cutting.loop_site(corridor, wanted_m)
        if site and site not in positions and borders_m[0] < site < borders_m[-1]:
            positions.append(site)
    return sorted(positions)
