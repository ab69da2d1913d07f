"""Finding the ramp meters that the user drew, on the roads that lead to one merge."""

from collections.abc import Collection
from dataclasses import dataclass

from setpc_sumo.network.continuation import is_crossing
from setpc_sumo.network.roads import Link, Road

MAX_STORAGE_M = 3000.0
MAX_WEAVE_M = 1000.0  # before the merge; a road that forks further back is no part of the interchange


@dataclass(frozen=True)
class Branch:
    """One stream of traffic to a merge, and its meter if it has one."""

    road: Road  # the last one before the meter
    approach: list[Road]  # from there to the mainline, in driving order
    links: list[Link]  # the meter's


def find_branches(
    last: Road, merge: Road, mainline: Collection[Road], taken: Collection[Link]
) -> list[Branch]:
    """Return the streams that enter the mainline road `merge` from `last`. The links `taken` meter others.

    A signal on the ramp itself is the meter, even if a weave follows. Where ramps join, each has its own.
    Failing those, a signal at the merge will do.
    """
    metered = [branch for branch in _metered(last, mainline) if branch.links[0] not in taken]
    if not metered:
        return [Branch(last, [], _meter_links(last, merge))]
    # A ramp that joins past another's meter is a ramp of its own, which can be given one.
    onward = {road: branch.approach[i:] for branch in metered for i, road in enumerate(branch.approach)}
    known = {*onward, *mainline, *(branch.road for branch in metered)}
    return metered + [
        Branch(side, approach, [])
        for joined, approach in onward.items()
        for side in joined.incoming
        if side not in known
        and len(side.outgoing) == 1
        and not (side.reserved or leaves_the_mainline(side, mainline))
    ]


def _metered(last: Road, mainline: Collection[Road]) -> list[Branch]:
    """Go upstream on every way, as far as the first signal or street."""
    on_trunk = trunk(last, roads_into(last, mainline))
    found, seen, pending = [], {last, *mainline}, [[last]]
    for way in pending:
        after, distance_m = way[0], sum(road.length_m for road in way)
        for road in after.incoming if distance_m < MAX_STORAGE_M else ():
            if road in seen or (road.reserved and road not in on_trunk):
                continue
            seen.add(road)
            if links := _meter_links(road, after):
                is_street_signal = any(len(other.outgoing) > 1 for other in after.incoming)
                if road in on_trunk or not (is_street_signal or leaves_the_mainline(road, mainline)):
                    found.append(Branch(road, way, links))
            elif len(road.outgoing) == 1 or (
                distance_m < MAX_WEAVE_M and not (road.two_way or is_crossing(road, after))
            ):
                pending.append([road, *way])
    return found


def _meter_links(road: Road, after: Road) -> list[Link]:
    """Return the links that a meter at the end of `road` would drive: none, unless a signal stops cars there.

    A bus or HOV lane whose signal never stops it is a bypass, as is any lane that has no signal.
    """
    signalled = [link for link in road.outgoing[after] if link.signal]
    for_cars = [link for link in signalled if link.from_lane in road.lanes]
    if len({link.signal for link in for_cars}) != 1:
        return []
    return [
        link
        for link in signalled
        if link.signal == for_cars[0].signal and (link in for_cars or not link.always_green)
    ]


def leaves_the_mainline(road: Road, mainline: Collection[Road]) -> bool:
    """Tell whether a road is an off-ramp, or the one continuation of an off-ramp."""
    seen = set()
    while len(road.incoming) == 1 and road not in seen:
        seen.add(road)
        if (road := road.incoming[0]) in mainline:
            return True
    return False


def roads_into(last: Road, mainline: Collection[Road]) -> dict[Road, float]:
    """Return the roads from which all traffic must take `last`, each with the distance to the end of that.

    A queue on these roads blocks nobody who is going elsewhere.
    """
    distances_m = {last: last.length_m}
    pending = [last]
    while pending:
        road = pending.pop(0)
        for feeder in road.incoming if distances_m[road] < MAX_STORAGE_M else ():
            is_new = feeder not in distances_m and feeder not in mainline
            if is_new and distances_m.keys() >= feeder.outgoing.keys():
                distances_m[feeder] = distances_m[road] + feeder.length_m
                pending.append(feeder)
    return distances_m


def trunk(last: Road, roads: Collection[Road]) -> list[Road]:
    """Return those of the `roads` that all cars take to reach `last`, going upstream from it."""
    taken = [last]
    while True:
        feeders = [road for road in taken[-1].incoming if not road.reserved] or taken[-1].incoming
        if len(feeders) != 1 or feeders[0] not in roads or feeders[0] in taken:
            return taken
        taken.append(feeders[0])
