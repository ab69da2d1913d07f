"""The detectors that a scenario needs: the user's own where they fit, and new ones elsewhere."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from setpc_sumo.network.cells import EDGE_MARGIN_M
from setpc_sumo.network.corridors import Corridor
from setpc_sumo.network.roads import Network, Road
from setpc_sumo.network.xml import iter_elements

LOOP_TAGS, AREA_TAGS = ("inductionLoop", "e1Detector"), ("laneAreaDetector", "e2Detector")
SAME_LINE_M = 2.0  # loops drawn by hand are seldom exactly abreast
SAME_END_M = 2.0  # a lane-area detector that is out by more would miss a car, or see one too many
# SUMO keeps a detector's vehicles until its period ends, and searches them at every reading.
PERIOD_S = "60"

Spans = dict[Road, tuple[float, float]]


class DetectorPlan:
    """Hands out detector ids for places, and collects the new detectors in `root`."""

    def __init__(self, network: Network, additional_files: Iterable[Path]) -> None:
        self.root = Element("additional")  # the new detectors
        self.reused: list[str] = []
        self._lengths = {lane: road.length_m for road in network.roads.values() for lane in road.all_lanes}
        self._taken: set[str] = set()
        self._loops: dict[str, list[tuple[float, str]]] = defaultdict(list)
        self._areas: dict[tuple[str, ...], list[tuple[float, float, str]]] = defaultdict(list)
        for path in additional_files:
            for element in iter_elements(path):
                if element.tag in LOOP_TAGS + AREA_TAGS:
                    self._taken.add(element.get("id", ""))
                    with suppress(LookupError, ValueError):  # SUMO itself will report a broken one
                        self._offer(element)

    def own_stations_m(self, corridor: Corridor) -> list[float]:
        """Return the positions at which the user's loops cross every lane of the mainline."""
        return [
            round(offset_m + at_m, 2)
            for road, offset_m in zip(corridor.roads, corridor.offsets_m, strict=False)
            for at_m, _ in self._loops[road.lanes[0]]
            if EDGE_MARGIN_M <= at_m <= road.length_m - EDGE_MARGIN_M
            and self._own_row(road.all_lanes, at_m, SAME_LINE_M)
        ]

    def loops(
        self, name: str, lanes: Sequence[str], position_m: float, within_m: float = SAME_LINE_M
    ) -> list[str]:
        """Return a row of loops, one on each lane: the user's own if they lie `within_m`, else new ones."""
        if own := self._own_row(lanes, position_m, within_m):
            self.reused += own
            return own
        return self.new_loops(name, [(lane, position_m) for lane in lanes])

    def new_loops(self, name: str, places: Iterable[tuple[str, float]], **attributes: str) -> list[str]:
        """Add a loop at each place, which is a lane and a position on it, with further SUMO attributes."""
        return [
            self._add("inductionLoop", f"{name}_{index}", lane=lane, pos=f"{position_m:.2f}", **attributes)
            for index, (lane, position_m) in enumerate(places)
        ]

    def areas(self, name: str, spans: Spans, reserved_lanes: bool = True) -> list[str]:
        """Return lane-area detectors that cover these stretches and the junctions between them."""
        names = []
        for index, (lanes, start_m, end_m) in enumerate(_lane_runs(spans, reserved_lanes)):
            own = (
                detector
                for first_m, last_m, detector in self._areas[tuple(lanes)]
                if max(abs(first_m - start_m), abs(last_m - end_m)) <= SAME_END_M
            )
            if detector := next(own, None):
                self.reused.append(detector)
            else:
                place = {"lane": lanes[0]} if len(lanes) == 1 else {"lanes": " ".join(lanes)}
                place |= {"pos": f"{start_m:.2f}", "endPos": f"{end_m:.2f}"}
                detector = self._add("laneAreaDetector", f"{name}_{index}", **place)
            names.append(detector)
        return names

    def _own_row(self, lanes: Sequence[str], position_m: float, within_m: float) -> list[str]:
        """Return the user's loops near a position, if every lane has one and they lie abreast.

        A vehicle that changes lanes between staggered loops would be counted twice, or not at all.
        """
        if not all(self._loops[lane] for lane in lanes):
            return []
        row = [min(self._loops[lane], key=lambda loop: abs(loop[0] - position_m)) for lane in lanes]
        places_m = [at_m for at_m, _ in row]
        near = all(abs(at_m - position_m) <= within_m for at_m in places_m)
        return [name for _, name in row] if near and max(places_m) - min(places_m) <= SAME_LINE_M else []

    def _add(self, tag: str, name: str, **place: str) -> str:
        name = f"setpc_{name}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        SubElement(self.root, tag, {"id": name, **place, "period": PERIOD_S, "file": "NUL"})
        return name

    def _offer(self, element: Element) -> None:
        """Record where one of the user's detectors lies, so that it can be reused."""
        if any(element.get(key) for key in ("vTypes", "nextEdges", "detectPersons")):
            return  # it sees only some of the traffic
        lanes = tuple((element.get("lanes") or element.attrib["lane"]).split())
        if element.tag in AREA_TAGS:
            self._areas[lanes].append((*area_ends_m(element, self._lengths), element.attrib["id"]))
        elif not float(element.get("length", 0)):  # a longer loop reads a higher occupancy
            at_m = float(element.attrib["pos"])
            self._loops[lanes[0]].append((at_m + self._lengths[lanes[0]] * (at_m < 0), element.attrib["id"]))


def area_ends_m(element: Element, lengths_m: Mapping[str, float]) -> tuple[float, float]:
    """Return a lane-area detector's start on its first lane, and its end on its last.

    A detector with one lane and a `length` may run on beyond that lane. Its ends then lie outside the lane.
    """
    lanes = (element.get("lanes") or element.attrib["lane"]).split()
    start_m = float(element.get("pos", 0))
    start_m += lengths_m[lanes[0]] * (start_m < 0)
    end_m = float(element.get("endPos", lengths_m[lanes[-1]]))
    end_m += lengths_m[lanes[-1]] * (end_m < 0)
    if "length" in element.attrib and "lanes" not in element.attrib:
        if "pos" in element.attrib and "endPos" in element.attrib:
            return start_m, end_m  # SUMO ignores the length
        length_m = float(element.attrib["length"])
        return (end_m - length_m, end_m) if "endPos" in element.attrib else (start_m, start_m + length_m)
    return start_m, end_m


def _lane_runs(spans: Spans, reserved_lanes: bool) -> Iterator[tuple[list[str], float, float]]:
    """Yield runs of consecutive lanes, each with its start on the first and its end on the last.

    Roads come in driving order. Runs may overlap, since a vehicle that two of them see counts once.
    """
    road_of = {lane: road for road in spans for lane in (road.all_lanes if reserved_lanes else road.lanes)}
    links = [
        link
        for road, (_, end_m) in spans.items()
        for after, group in road.outgoing.items()
        if after in spans and end_m >= road.length_m and spans[after][0] == 0
        for link in group
        if link.from_lane in road_of and link.to_lane in road_of
    ]
    onward = defaultdict(list)
    for link in links:
        onward[link.from_lane].append(link)
    open_lanes, open_links = dict.fromkeys(road_of), dict.fromkeys(links)
    for first in road_of:
        if first not in open_lanes:
            continue
        del open_lanes[first]
        run = [first]
        while step := next((link for link in onward[run[-1]] if link.to_lane in open_lanes), None):
            del open_lanes[step.to_lane], open_links[step]
            run.append(step.to_lane)
        start_m, end_m = spans[road_of[first]][0], spans[road_of[run[-1]]][1]
        # Where this lane runs into a covered one, go on through the junction.
        if step := next((link for link in onward[run[-1]] if link.interior), None):
            del open_links[step]
            run.append(step.to_lane)
            end_m = min(1.0, spans[road_of[step.to_lane]][1])
        yield run, start_m, end_m
