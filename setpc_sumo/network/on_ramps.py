"""The `on_ramps` entries of a scenario: every way into a cell from the side, with its detectors.

Traffic that no meter can hold gets an unmetered entry of its own, which has loops and nothing else. The
controller then counts and forecasts it apart from the traffic that it meters.
"""

from setpc_sumo.network.corridors import Corridor
from setpc_sumo.network.detectors import DetectorPlan
from setpc_sumo.network.fleet import Fleet
from setpc_sumo.network.ramps import Ramp
from setpc_sumo.network.roads import Road
from setpc_sumo.network.storage import FIRST_CAR_M, entrance_loop_sites, storage_veh
from setpc_sumo.scenario.schema import OnRamp

FIRST_METRES = 2.0  # where loops lie past a stop line or a diverge
BEFORE_END_M = 0.5  # vehicles wait 1 m before the end of their lane, so this is past the stop line


def first_metres(road: Road) -> float:
    """Return the position of the loops that count the vehicles entering a road."""
    return min(FIRST_METRES, road.length_m / 2)


def ramp_entries(ramp: Ramp, cell: str, fleet: Fleet, detectors: DetectorPlan, metered: bool) -> list[OnRamp]:
    """Return the ramp's entry, followed by one for its bypass if it has one."""
    last, storage = ramp.storage[0], ramp.storage[::-1]
    passage_loops, bypass_loops = _passage_loops(ramp, detectors)
    queue = {road: (0.0, road.length_m) for road in storage}
    entry = OnRamp(
        id=ramp.id,
        cell=cell,
        position_m=round(ramp.position_m, 2),
        metered=metered,
        lanes=len({link.from_lane for link in ramp.links}.intersection(last.lanes)) or len(last.lanes),
        edges=[road.id for road in storage],
        merge_edges=[road.id for road in ramp.approach],
        signal=ramp.links[0].signal if ramp.links else None,
        links=sorted({link.index for link in ramp.links}),
        green_links=ramp.green_links,
        passage_loops=passage_loops,
        entrance_loops=_entrance_loops(ramp, fleet, detectors) if ramp.links else [],
        area_detectors=detectors.areas(
            f"{ramp.id}_queue", queue, reserved_lanes=not ramp.has_reserved_bypass
        ),
        storage_veh=storage_veh(ramp, fleet),
        travel_time_s=min(round(_travel_time_s(ramp, fleet)), 3600),
    )
    if not bypass_loops:
        return [entry]
    return [entry, _unmetered(f"{ramp.id}_bypass", cell, ramp.position_m, len(bypass_loops), bypass_loops)]


def ring_entry(name: str, corridor: Corridor, index: int, cell: str, detectors: DetectorPlan) -> OnRamp:
    """Return the entry for traffic that comes round a ring, from the corridor's end into road `index`."""
    last = corridor.roads[-1]
    places = [(lane, max(last.length_m - BEFORE_END_M, 0.0)) for lane in last.all_lanes]
    # Other vehicles end their trips here, or turn off, and must not be counted.
    loops = detectors.new_loops(f"{name}_passage", places, nextEdges=corridor.roads[index].id)
    return _unmetered(name, cell, corridor.offsets_m[index], len(last.lanes), loops)


def _unmetered(name: str, cell: str, position_m: float, lanes: int, loops: list[str]) -> OnRamp:
    return OnRamp(
        id=name, cell=cell, position_m=round(position_m, 2), metered=False, lanes=lanes, passage_loops=loops
    )


def _passage_loops(ramp: Ramp, detectors: DetectorPlan) -> tuple[list[str], list[str]]:
    """Return the loops that count the vehicles passing the meter, and those that count its bypass."""
    name, bypass_name = f"{ramp.id}_passage", f"{ramp.id}_bypass"
    last, bypass, bypass_loops = ramp.storage[0], ramp.bypass, []
    # Loops lie just past the signal, unless it stands at the merge or other traffic joins there.
    if (
        ramp.approach
        and all(road is last or road.reserved for road in ramp.approach[0].incoming)
        and {link.to_lane for _, link in bypass}.isdisjoint(link.to_lane for link in ramp.links)
    ):
        first = ramp.approach[0]
        beside = {link.to_lane for _, link in bypass}.intersection(first.all_lanes)
        lanes = [lane for lane in first.all_lanes if lane not in beside]
        loops = detectors.loops(name, lanes, first_metres(first))
        bypass_loops = detectors.loops(bypass_name, sorted(beside), first_metres(first)) if beside else []
        bypass = [(road, link) for road, link in bypass if link.to_lane not in beside]
    else:
        metered_lanes = {link.from_lane for link in ramp.links}
        bypass = [(road, link) for road, link in bypass if link.from_lane not in metered_lanes]
        beside = {link.from_lane for _, link in bypass}
        lanes = [lane for lane in last.all_lanes if lane not in beside]
        onward = [
            link for first in ramp.approach[:1] for link in last.outgoing[first] if link.from_lane in lanes
        ]
        if onward and all(link.interior for link in onward):  # the cell begins in the junction
            loops = detectors.new_loops(name, [(link.interior, 0.0) for link in onward])
        else:
            loops = _loops_at_end(name, last, lanes, detectors)
    # The rest of the bypass is counted at the ends of its own lanes.
    for road in dict.fromkeys(road for road, _ in bypass):
        lanes = sorted({link.from_lane for side, link in bypass if side is road})
        bypass_loops += _loops_at_end(bypass_name, road, lanes, detectors)
    return loops, bypass_loops


def _loops_at_end(name: str, road: Road, lanes: list[str], detectors: DetectorPlan) -> list[str]:
    return detectors.loops(name, lanes, max(road.length_m - BEFORE_END_M, 0.0), within_m=BEFORE_END_M - 0.1)


def _entrance_loops(ramp: Ramp, fleet: Fleet, detectors: DetectorPlan) -> list[str]:
    """Return new loops that are longer than the gap between waiting vehicles, so that a queue covers them."""
    sites = entrance_loop_sites(ramp, fleet)
    gap_m = fleet.spacing_m - fleet.length_m
    length_m = min(gap_m + 0.5, FIRST_CAR_M - 0.5, *(road.length_m / 2 for road in sites))
    places = [
        (lane, at_m)
        for road, at_m in sites.items()
        for lane in (road.lanes if ramp.has_reserved_bypass else road.all_lanes)
    ]
    return detectors.new_loops(f"{ramp.id}_entrance", places, length=f"{length_m:.2f}")


def _travel_time_s(ramp: Ramp, fleet: Fleet) -> float:
    """Return the free-flow time to the meter from the furthest end of the storage."""
    time_s: dict[Road, float] = {}
    for road in ramp.storage:
        onward_s = min((time_s[after] for after in road.outgoing if after in time_s), default=0.0)
        time_s[road] = onward_s + road.length_m / _speed_m_s(fleet, road)
    return max(time_s.values())


def _speed_m_s(fleet: Fleet, road: Road) -> float:
    return fleet.mean(lambda vehicle: vehicle.free_speed_m_s(road.speed_m_s))
