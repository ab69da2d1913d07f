"""The freeway corridors of a network, and the one that --from and --to choose."""

import heapq
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, dropwhile, pairwise
from shlex import quote

from setpc_sumo.errors import InputError, suggest
from setpc_sumo.network.continuation import Continuation, is_crossing, road_size
from setpc_sumo.network.roads import Network, Road

FREEWAY_SPEED_M_S = 19.4  # 70 km/h
# Tried in turn where no freeway has an on-ramp: netedit's default speed limit of 50 km/h, then any.
LOWER_SPEEDS_M_S = (13.8, 0.0)
MIN_LENGTH_M = 300.0
MAX_RAMP_M = 2000.0  # a longer road of several lanes that joins or leaves a freeway is a branch of it


@dataclass(frozen=True)
class Corridor:
    """The mainline's roads in driving order. Positions are metres along them, without junction interiors."""

    roads: tuple[Road, ...]

    @cached_property
    def offsets_m(self) -> list[float]:
        """Where each road starts, and last where the corridor ends."""
        return list(accumulate((road.length_m for road in self.roads), initial=0.0))

    @property
    def length_m(self) -> float:
        return self.offsets_m[-1]

    @cached_property
    def entries(self) -> list[tuple[int, Road]]:
        """Each joining road, with the index of the mainline road that it enters."""
        main = set(self.roads)
        joining = [(i, s) for i, road in enumerate(self.roads) if i for s in road.incoming if s not in main]
        # Two at one node go by their lanes, so that a ramp keeps its number when its edge is split.
        return sorted(joining, key=lambda at: (at[0], at[1].outgoing[self.roads[at[0]]][0].to_lane, at[1].id))

    @cached_property
    def exits(self) -> list[tuple[int, Road]]:
        """Each leaving road, with the index of the mainline road that starts beside it."""
        main = set(self.roads)
        return [(i, s) for i, road in enumerate(self.roads[:-1], 1) for s in road.outgoing if s not in main]

    @cached_property
    def shortcuts(self) -> list[tuple[int, Road]]:
        """Each mainline road that also leads to an earlier or later one, with the index of that one.

        A ring has one: its last road runs back into the corridor.
        """
        main = set(self.roads)
        return [
            (i, side)
            for i, (before, road) in enumerate(pairwise(self.roads), 1)
            for side in road.incoming
            if side in main and side is not before
        ]

    @property
    def is_slow(self) -> bool:
        """Whether its speed limits are below those of a freeway."""
        return not _is_freeway(list(self.roads), FREEWAY_SPEED_M_S)

    @property
    def flags(self) -> str:
        return f"--from {quote(self.roads[0].id)} --to {quote(self.roads[-1].id)}"

    def locate(self, position_m: float) -> tuple[Road, float]:
        """Return the road at a position, and the distance along that road."""
        index = min(bisect_right(self.offsets_m, position_m), len(self.roads)) - 1
        return self.roads[index], position_m - self.offsets_m[index]

    def spans(self, start_m: float, end_m: float) -> dict[Road, tuple[float, float]]:
        """Return the part of each road that lies between two positions."""
        return {
            road: (max(start_m - offset, 0.0), min(end_m - offset, road.length_m))
            for road, offset in zip(self.roads, self.offsets_m, strict=False)
            if offset < end_m and offset + road.length_m > start_m
        }

    def describe(self) -> str:
        ramps = f"{len(self.entries)} on, {len(self.exits)} off"
        return f"{self.flags} ({self.length_m / 1000:.1f} km; ramps: {ramps})"


def find_corridors(network: Network) -> list[Corridor]:
    """Return every freeway, the largest first. Each branch of a fork includes the road before the fork.

    Many networks are drawn without setting a speed limit. So if no freeway has an on-ramp, slower roads
    count too, as long as they have one and pass no crossing. Where there is a fast road, they must
    include it or be joined by it, so that a street is not taken in place of a freeway without ramps.
    """
    ways = Continuation()
    chains = list(_chains(network, ways))
    freeways = _corridors(chains, ways, FREEWAY_SPEED_M_S)
    if any(corridor.entries for corridor in freeways):
        return freeways
    fast_roads = {road for corridor in freeways for road in corridor.roads}
    for speed_m_s in LOWER_SPEEDS_M_S:
        if slower := [
            corridor
            for corridor in _corridors(chains, ways, speed_m_s)
            if corridor.entries and (not fast_roads or fast_roads.intersection(_with_entries(corridor)))
        ]:
            return slower
    return freeways


def _with_entries(corridor: Corridor) -> list[Road]:
    return [*corridor.roads, *(road for _, road in corridor.entries)]


def _corridors(chains: list[list[Road]], ways: Continuation, min_speed_m_s: float) -> list[Corridor]:
    chains = [_without_slow_ends(chain, min_speed_m_s) for chain in chains]
    chains = [chain for chain in chains if _is_freeway(chain, min_speed_m_s)]
    owner = {road: chain for chain in chains for road in chain}
    chains = [chain for chain in chains if not _is_ramp(chain, owner, ways)]
    owner = {road: chain for chain in chains for road in chain}
    corridors = [Corridor(tuple(_with_trunk(chain, owner, ways))) for chain in chains]
    # Beside a real freeway, the fast stub of a crossing road is not worth listing.
    longest_m = max((corridor.length_m for corridor in corridors if corridor.entries), default=0.0)
    corridors = [corridor for corridor in corridors if corridor.length_m >= min(MAX_RAMP_M, longest_m / 4)]
    return sorted(corridors, key=lambda corridor: -_size(corridor.roads))


def _size(roads: Iterable[Road]) -> float:
    return sum(road.length_m * road_size(road) for road in roads)


def choose_corridor(
    network: Network,
    corridors: list[Corridor],
    from_edge: str | None,
    to_edge: str | None,
    used: Collection[Road],
) -> Corridor:
    """Return the corridor that --from and --to name, or else the largest in use that has an on-ramp."""
    first, last = _named(network, from_edge, "--from"), _named(network, to_edge, "--to")
    by_use = sorted(corridors, key=lambda corridor: -_size(road for road in corridor.roads if road in used))
    if first and last:
        chosen = Corridor(tuple(_way_between(network, corridors, first, last)))
    elif end := first or last:
        whole = next((c.roads for c in by_use if end in c.roads), None)
        whole = whole or next(tuple(chain) for chain in _chains(network, Continuation()) if end in chain)
        chosen = Corridor(whole[whole.index(end) :] if first else whole[: whole.index(end) + 1])
    elif corridors:
        chosen = next((corridor for corridor in by_use if corridor.entries), corridors[0])
    else:
        raise InputError(
            f"{network.path}: no freeway was found: no road with an on-ramp runs {MIN_LENGTH_M:.0f} m "
            "without a crossing. If there is one, name its first and last edge with --from and --to."
        )
    if not chosen.entries:
        raise InputError(
            f"{network.path}: the freeway {chosen.flags} has no on-ramp, so there is nothing to meter. "
            "Add one in netedit, or choose a stretch that starts before a merge with --from and --to."
        )
    return chosen


def without_unused_ends(corridor: Corridor, used: Collection[Road], head: bool, tail: bool) -> Corridor:
    """Return the corridor without the empty roads at its `head` and its `tail`.

    Vehicles would appear or vanish inside a cell there. Each on-ramp that is in use stays inside.
    """
    indices = [index for index, road in enumerate(corridor.roads) if road in used]
    if not indices:
        return corridor
    merges = [index for index, road in corridor.entries if road in used and corridor.roads[index] in used]
    first = indices[0] if head and indices[0] not in merges else 0
    shorter = Corridor(corridor.roads[first : indices[-1] + 1 if tail else None])
    return shorter if shorter.entries else corridor


def _named(network: Network, edge: str | None, flag: str) -> Road | None:
    if edge is not None and edge not in network.roads:
        raise InputError(
            f"{network.path}: {flag}: there is no edge '{edge}' for cars. {suggest(edge, network.roads)}"
        )
    return None if edge is None else network.roads[edge]


def _chains(network: Network, ways: Continuation) -> Iterator[list[Road]]:
    """Yield the chains of roads that continue one another. Every road lies in exactly one."""
    following = {
        road: after
        for road in network.roads.values()
        if (after := ways.after(road)) and ways.is_through(road, after)
    }
    followers = set(following.values())
    # What is left after the open chains are rings. Cut each where no ramp joins, before a long road.
    ring_starts = sorted(
        (road for road in network.roads.values() if road in followers),
        key=lambda road: (len(road.incoming), len(road.incoming[0].outgoing), -road.length_m),
    )
    seen: set[Road] = set()
    for start in (*(road for road in network.roads.values() if road not in followers), *ring_starts):
        chain: list[Road] = []
        road: Road | None = start
        while road and road not in seen:
            seen.add(road)
            chain.append(road)
            road = following.get(road)
        if chain:
            yield chain


def _without_slow_ends(chain: list[Road], min_speed_m_s: float) -> list[Road]:
    """Return a chain without the streets that it starts from and runs into."""
    for _ in range(2):
        chain = list(dropwhile(lambda road: road.speed_m_s < min_speed_m_s, reversed(chain)))
    return chain


def _length_m(roads: list[Road]) -> float:
    return sum(road.length_m for road in roads)


def _is_freeway(chain: list[Road], min_speed_m_s: float) -> bool:
    fast = [road for road in chain if road.speed_m_s >= min_speed_m_s]
    return _length_m(fast) >= max(MIN_LENGTH_M, _length_m(chain) / 2)


def _attachments(
    chain: list[Road], owner: dict[Road, list[Road]], ways: Continuation
) -> tuple[Road | None, Road | None]:
    """Return the roads of other chains that this one leaves and joins. A street crossing is neither."""
    before, after = ways.before(chain[0]), ways.after(chain[-1])
    leaves = before and owner.get(before, chain) is not chain and not is_crossing(before, chain[0])
    joins = after and owner.get(after, chain) is not chain and not is_crossing(chain[-1], after)
    return before if leaves else None, after if joins else None


def _is_ramp(chain: list[Road], owner: dict[Road, list[Road]], ways: Continuation) -> bool:
    """Tell whether a fast chain is only a ramp: it joins or leaves another, and is narrow or short."""
    wide_m = _length_m([road for road in chain if len(road.lanes) > 1])
    return any(_attachments(chain, owner, ways)) and wide_m < MAX_RAMP_M


def _with_trunk(chain: list[Road], owner: dict[Road, list[Road]], ways: Continuation) -> list[Road]:
    """Return a branch together with the freeway before it leaves and after it joins."""
    before, after = _attachments(chain, owner, ways)
    head = owner[before][: owner[before].index(before) + 1] if before else []
    tail = owner[after][owner[after].index(after) :] if after else []
    # A branch that returns to its own trunk has the trunk's ends, which could not tell the two apart.
    return chain if head and tail and owner[head[0]] is owner[tail[0]] else [*head, *chain, *tail]


def _way_between(network: Network, corridors: list[Corridor], first: Road, last: Road) -> list[Road]:
    """Return the roads from `first` to `last`: along a corridor that has both, else by large roads."""
    for roads in (corridor.roads for corridor in corridors):
        if first in roads and last in roads[roads.index(first) :]:
            return list(roads[roads.index(first) : roads.index(last) + 1])
    listed = {pair for corridor in corridors for pair in pairwise(corridor.roads)}
    came_from: dict[str, str | None] = {}
    queue: list[tuple[float, str, str]] = [(0.0, first.id, "")]
    while queue and last.id not in came_from:
        cost, name, previous = heapq.heappop(queue)
        if name not in came_from:
            came_from[name], road = previous or None, network.roads[name]
            for after in road.outgoing:
                step = after.length_m / road_size(after) * (1 if (road, after) in listed else 10)
                heapq.heappush(queue, (cost + step, after.id, name))
    if last.id not in came_from:
        choices = "; ".join(corridor.flags for corridor in corridors[:6])
        raise InputError(
            f"{network.path}: no road leads from '{first.id}' to '{last.id}'. Check their order and "
            f"direction.{f' The corridors are: {choices}.' if choices else ''}"
        )
    way = [last]
    while step_back := came_from[way[-1].id]:
        way.append(network.roads[step_back])
    return way[::-1]
