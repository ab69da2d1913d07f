"""A SUMO network as a graph of the roads that cars may use."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from sumolib.net import NetReader
from sumolib.net.lane import SUMO_VEHICLE_CLASSES

from setpc_sumo.errors import InputError
from setpc_sumo.network.xml import iter_elements, read_root

Point = tuple[float, float]
Programs = dict[str, list[str]]  # the state of each phase, by signal

# A lane for any of these carries traffic that detectors must count; a footway or a closed shoulder does not.
_TRAFFIC = ("passenger", "hov", "taxi", "bus", "coach", "truck", "delivery", "evehicle", "custom1", "custom2")


@dataclass(frozen=True)
class Link:
    """A connection from one lane to another."""

    from_lane: str
    to_lane: str
    state: str  # SUMO's letter for its right of way
    interior: str  # its lane across the junction, or "" in a network without them
    signal: str | None
    index: int  # within the signal
    always_green: bool  # in every phase of the program that the signal starts with


@dataclass(eq=False)
class Road:
    """An edge that motor traffic may use. Its `outgoing` and `incoming` roads leave out U-turns."""

    id: str
    length_m: float
    speed_m_s: float
    priority: int
    lanes: list[str]  # the lanes for general traffic, which give the road its capacity and storage
    all_lanes: list[str]  # with bus and HOV lanes, whose vehicles detectors must count too
    reserved: bool  # the whole road is for buses or the like; `lanes` then holds all of its lanes
    shape: list[Point]
    from_node: str
    to_node: str
    ends_alone: bool  # no other edge shares the node at its end, but the one that continues it
    two_way: bool  # another edge runs back from its end to its start
    outgoing: dict["Road", list[Link]] = field(default_factory=dict, repr=False)
    incoming: list["Road"] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class Network:
    """The roads of a network file, by their edge ids."""

    path: Path
    roads: dict[str, Road]
    taken_ids: frozenset[str]  # of all edges, nodes and signals


def turn_angle(before: Road, after: Road) -> float:
    """Return the turn from one road into the next, in degrees from straight on (0 to 180)."""
    (ax, ay), (bx, by) = before.shape[-2:]
    (cx, cy), (dx, dy) = after.shape[:2]
    turn = math.degrees(math.atan2(dy - cy, dx - cx) - math.atan2(by - ay, bx - ax))
    return abs((turn + 180) % 360 - 180)


def read_network(
    path: Path, class_shares: Mapping[str, float] | None = None, additional_files: Iterable[Path] = ()
) -> Network:
    """Read a .net.xml.

    `class_shares` gives each vehicle class its share of the traffic, which decides what a lane for general
    traffic is. Without it, all vehicles are passenger cars. A signal program in `additional_files` replaces
    the network's own.
    """
    root = read_root(path)
    if root.tag != "net":
        raise InputError(
            f"{path}: holds <{root.tag}>, not a SUMO network. Give a .sumocfg, or a .net.xml from netconvert."
        )
    # sumolib is fed from the guarded parser, instead of opening the file itself.
    reader = NetReader(withFoes=False)
    programs: Programs = {}
    element = root
    try:
        reader.startElement("net", {"version": "1.0"} | root.attrib)
        for element in iter_elements(path):
            _feed(reader, element)
            programs |= _programs_in(element)
        for file in additional_files:
            for element in iter_elements(file):
                programs |= _programs_in(element)
        element = root
        return _graph(path, reader.getNet(), class_shares or {"passenger": 1.0}, programs)
    except (LookupError, ValueError, AttributeError, TypeError) as error:
        name = element.get("id") or element.get("from")
        raise InputError(
            f"{path}: <{element.tag}>{f' {name!r}' if name else ''} is incomplete or damaged "
            f"({type(error).__name__}: {error}). Build the network again with netconvert."
        ) from None


def _feed(reader: Any, element: Element) -> None:
    reader.startElement(element.tag, element.attrib)
    for child in element:
        _feed(reader, child)
    reader.endElement(element.tag)


def _programs_in(top: Element) -> Programs:
    """Return the signal programs that an element defines. SUMO starts with the last one that it loads."""
    return {
        program.get("id", ""): states
        for program in top.iter("tlLogic")
        if (states := [phase.get("state", "") for phase in program.iter("phase")])
    }


def _graph(path: Path, net: Any, class_shares: Mapping[str, float], programs: Programs) -> Network:
    roads = {edge.getID(): road for edge in net.getEdges() if (road := _road(edge, class_shares))}
    for road in roads.values():
        for edge, connections in net.getEdge(road.id).getOutgoing().items():
            after = roads.get(edge.getID())
            if after is None or _is_u_turn(road, after, connections[0].getDirection()):
                continue
            links = [_link(connection, programs) for connection in connections]
            links = [k for k in links if k.from_lane in road.all_lanes and k.to_lane in after.all_lanes]
            if links:
                road.outgoing[after] = links
                after.incoming.append(road)
    named = (*net.getEdges(), *net.getNodes(), *net.getTrafficLights())
    return Network(path, roads, frozenset(item.getID() for item in named))


def _is_u_turn(road: Road, after: Road, direction: str) -> bool:
    """Tell whether a connection turns back.

    netconvert's label is not enough: one stray geometry point makes it call a straight road a U-turn.
    """
    return direction in ("t", "T") and (after.to_node == road.from_node or turn_angle(road, after) > 120)


def _allows(lane: Any, vehicle_class: str) -> bool:
    # "ignoring" may use every lane, and SUMO still accepts old class names that sumolib does not know.
    return lane.allows(vehicle_class if vehicle_class in SUMO_VEHICLE_CLASSES else "passenger")


def _general_lanes(lanes: list[Any], class_shares: Mapping[str, float]) -> list[Any]:
    """Return the lanes that are open to cars, or to enough other vehicles to fill them like the rest."""

    def is_general(lane: Any) -> bool:
        admitted = {name: share for name, share in class_shares.items() if _allows(lane, name)}
        return "passenger" in admitted or sum(admitted.values()) >= 1 / max(len(lanes), 2)

    return list(filter(is_general, lanes))


def _road(edge: Any, class_shares: Mapping[str, float]) -> Road | None:
    classes = (*_TRAFFIC, *class_shares)
    all_lanes = [lane for lane in edge.getLanes() if any(_allows(lane, name) for name in classes)]
    if edge.getFunction() or not all_lanes:
        return None
    general = _general_lanes(all_lanes, class_shares)
    lanes = general or all_lanes
    length_m, speed_m_s = lanes[0].getLength(), max(lane.getSpeed() for lane in lanes)
    shape = [(point[0], point[1]) for point in lanes[len(lanes) // 2].getShape()]
    if not (0 < length_m < 1e7 and 0 <= speed_m_s < 1e4 and len(shape) > 1):
        raise ValueError(f"the length, speed or shape of '{edge.getID()}'")
    end = edge.getToNode()
    return Road(
        id=edge.getID(),
        length_m=length_m,
        speed_m_s=max(speed_m_s, 0.1),
        priority=edge.getPriority(),
        lanes=[lane.getID() for lane in lanes],
        all_lanes=[lane.getID() for lane in all_lanes],
        reserved=not general,
        shape=shape,
        from_node=edge.getFromNode().getID(),
        to_node=end.getID(),
        ends_alone=len(end.getIncoming()) == len(end.getOutgoing()) == 1,
        two_way=any(back.getToNode() is edge.getFromNode() for back in end.getOutgoing()),
    )


def _link(connection: Any, programs: Programs) -> Link:
    signal, index = connection.getTLSID() or None, connection.getTLLinkIndex()
    colours = {state[index : index + 1] for state in programs.get(signal or "", ())}
    return Link(
        from_lane=connection.getFromLane().getID(),
        to_lane=connection.getToLane().getID(),
        state=connection.getState(),
        interior=connection.getViaLaneID() or "",
        signal=signal,
        index=index,
        always_green=colours <= set("GgOo"),
    )
