"""Each on-ramp: its roads, its meter if it has one, and the place for a meter if not."""

from dataclasses import dataclass
from itertools import pairwise

from setpc_sumo.network.corridors import Corridor
from setpc_sumo.network.own_meters import Branch, find_branches, leaves_the_mainline, roads_into, trunk
from setpc_sumo.network.roads import Link, Road

METER_DISTANCE_M = 175.0  # before the merge, which leaves room to gather speed
MIN_METERED_LENGTH_M = 80.0  # on a shorter ramp, the first few cars would queue into the street
MIN_PART_M = 12.0  # of an edge that is split
MAX_ACCELERATION_LANE_M = 600.0  # an added lane that runs further is a lane gain
PLAIN_MERGE_M = 130.0  # where no lane ends, merging disturbs about this much road


@dataclass(frozen=True)
class Ramp:
    """A road that joins the corridor, divided at its meter. Without a meter, all of it is storage.

    Ramps that join each other before the merge share the end of their approach.
    """

    id: str
    position_m: float  # where it joins
    merge_end_m: float  # where its acceleration lane ends
    storage: list[Road]  # before the meter, nearest first, feeders included
    approach: list[Road]  # from the meter to the mainline, in driving order
    links: list[Link]  # the meter's; none if there is no meter
    bypass: list[tuple[Road, Link]]  # links that lead past the meter, each with the road that it leaves
    exits: list[Road]  # roads that leave the approach, as at the end of a weave
    green_links: list[int]  # the freeway traffic's links in the same signal
    distance_to_meter_m: dict[Road, float]  # from the start of each road before it

    @property
    def roads(self) -> list[Road]:
        return [*self.storage, *self.approach]

    @property
    def entrances(self) -> list[Road]:
        """The roads at the upstream ends of the storage."""
        return [road for road in self.storage if not any(feeder in self.storage for feeder in road.incoming)]

    @property
    def has_reserved_bypass(self) -> bool:
        """Whether the ramp has a lane or a road on which buses or HOVs pass the queue."""
        return any(road in self.storage or road.reserved for road, _ in self.bypass)


@dataclass(frozen=True)
class MeterSite:
    """The place for a new signal: `position_m` along the road, or the node at its end if that is None."""

    ramp: str
    road: Road
    position_m: float | None


def find_ramps(corridor: Corridor) -> list[Ramp]:
    """Return the corridor's on-ramps in driving order, each with the signal that can meter it."""
    ramps: list[Ramp] = []
    mainline = set(corridor.roads)
    for index, last in corridor.entries:
        taken = {link for ramp in ramps for link in ramp.links}
        branches = find_branches(last, corridor.roads[index], mainline, taken)
        # By the road furthest upstream, so that a ramp keeps its number when its edge is split.
        for branch in sorted(branches, key=lambda b: trunk(b.road, roads_into(b.road, mainline))[-1].id):
            ramps.append(_ramp(corridor, index, branch, branches, ramps))
    return ramps


def _ramp(
    corridor: Corridor, index: int, branch: Branch, branches: list[Branch], earlier: list[Ramp]
) -> Ramp:
    """Return the ramp of one of the `branches` that join the mainline road `index`."""
    road, approach, links = branch.road, branch.approach, branch.links
    distances_m, storage = roads_into(road, set(corridor.roads)), [road]
    for feeder in distances_m:
        if (
            feeder not in storage
            and not feeder.reserved
            and any(after in storage for after in feeder.outgoing)
        ):
            storage.append(feeder)
    # What joins or leaves a road that ramps share is counted with the first of them.
    own = [part for part in approach if not any(part in ramp.approach for ramp in earlier)]
    past_meters = {part for other in branches for part in other.approach}
    known = past_meters | {other.road for other in branches} | set(corridor.roads)
    merge = corridor.roads[index]
    bypass = [(road, link) for link in road.outgoing[(*approach, merge)[0]] if links and link not in links]
    bypass += [
        (side, link)
        for part in own
        for side in part.incoming
        if side not in known
        for link in side.outgoing[part]
    ]
    freeway_links = [*corridor.roads[index - 1].outgoing[merge]]
    freeway_links += [
        link for side, link in bypass if leaves_the_mainline(side, corridor.roads) and side is not road
    ]
    return Ramp(
        id=f"on{len(earlier) + 1}",
        position_m=corridor.offsets_m[index],
        merge_end_m=_merge_end_m(corridor, index),
        storage=storage,
        approach=approach,
        links=links,
        bypass=bypass,
        # Loops on a road that other traffic enters too could not tell who left the ramp.
        exits=list(
            dict.fromkeys(
                side
                for part in own
                for side in part.outgoing
                if side not in known and past_meters.issuperset(side.incoming)
            )
        ),
        green_links=sorted(
            {link.index for link in freeway_links if links and link.signal == links[0].signal}
        ),
        distance_to_meter_m=distances_m,
    )


def meter_site(ramp: Ramp) -> MeterSite | None:
    """Return the place for a new meter, or None if the ramp is too short for one.

    An existing node near the right place is preferred, because splitting an edge renames a part of it.
    """
    distances_m = ramp.distance_to_meter_m
    roads = trunk(ramp.storage[0], distances_m)
    whole_m = max(distances_m[road] for road in ramp.storage)
    if whole_m < MIN_METERED_LENGTH_M:
        return None
    wanted_m = min(METER_DISTANCE_M, 0.4 * whole_m)
    # The meter stands before a bus or HOV road joins, so that this road stays a bypass.
    joined = [i for i, road in enumerate(roads[:-1]) if len(road.incoming) > 1]
    roads = roads[joined[0] + 1 :] if joined else roads
    nodes = {
        road: distances_m[after]
        for after, road in pairwise(roads)
        if road.ends_alone and _can_take_a_signal(road.outgoing[after])
    }
    near = [
        road for road, at_m in nodes.items() if 0.45 * wanted_m <= at_m <= min(2 * wanted_m, 0.7 * whole_m)
    ]
    if near:
        return MeterSite(ramp.id, min(near, key=lambda road: abs(nodes[road] - wanted_m)), None)
    sites: list[tuple[float, Road, float | None]] = [(at_m, road, None) for road, at_m in nodes.items()]
    for road in roads:
        if road.length_m >= 3 * MIN_PART_M:
            along_m = min(max(distances_m[road] - wanted_m, MIN_PART_M), road.length_m - MIN_PART_M)
            sites.append((distances_m[road] - along_m, road, along_m))
    if not sites:
        return None
    _, road, position_m = min(sites, key=lambda site: abs(site[0] - wanted_m))
    return MeterSite(ramp.id, road, position_m)


def _can_take_a_signal(links: list[Link]) -> bool:
    """Tell whether a node can take a new signal: it has none yet, and no two lanes join there."""
    return len({link.to_lane for link in links}) == len(links) and not any(link.signal for link in links)


def _merge_end_m(corridor: Corridor, index: int) -> float:
    roads, offsets = corridor.roads, corridor.offsets_m
    widest = len(roads[index].lanes)
    end_m = offsets[index] + PLAIN_MERGE_M
    for i in range(index + 1, len(roads)):
        if offsets[i] - offsets[index] > MAX_ACCELERATION_LANE_M or widest <= len(roads[index - 1].lanes):
            break
        if len(roads[i].lanes) < widest:
            widest, end_m = len(roads[i].lanes), offsets[i]
    return end_m
