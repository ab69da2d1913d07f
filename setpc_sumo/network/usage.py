"""Which roads a scenario's traffic uses."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree.ElementTree import Element

from setpc_sumo.network.demand import DemandIndex, junction_key, route_index, vehicles_in
from setpc_sumo.network.roads import Network, Road

_NEW_WAYS = ("destProbReroute", "routeProbReroute", "parkingAreaReroute")  # that a rerouter hands out


@dataclass
class Journeys:
    """Where vehicles go, as far as their files say."""

    routed_edges: set[str] = field(default_factory=set)
    # For the trips that SUMO routes itself: the edges or junctions at which each leg may start and end.
    starts: set[str] = field(default_factory=set)
    ends: set[str] = field(default_factory=set)
    complete: bool = True  # false if some go where the files do not tell

    def add(self, top: Element, index: DemandIndex) -> None:
        """Record the journeys of a top-level element."""
        if any(
            element.tag in _NEW_WAYS
            or (element.tag == "personTrip" and "car" in element.get("modes", ""))
            or (element.tag in ("rerouter", "calibrator") and element.get("file"))
            for element in top.iter()
        ):
            self.complete = False
        for vehicle, calibrated_edge in vehicles_in(top):
            routes = index.routes(vehicle)
            for route in routes:
                first = route_index(vehicle, "departEdge", route)
                first = route.index(calibrated_edge) if calibrated_edge in route else first
                self.routed_edges.update(route[first : route_index(vehicle, "arrivalEdge", route) + 1])
            if not routes and not calibrated_edge:
                self._add_trip(vehicle, index)

    def _add_trip(self, trip: Element, index: DemandIndex) -> None:
        via = [*trip.get("via", "").split(), *(edge for edge, _ in index.stops(trip))]
        places = [index.origins(trip), *([edge] for edge in via), index.destinations(trip)]
        self.complete &= all(places) and not trip.attrib.keys() & {"viaXY", "viaLonLat", "viaJunctions"}
        for starts, ends in pairwise(places):
            self.starts.update(starts)
            self.ends.update(ends)


def used_roads(network: Network, journeys: Journeys) -> set[Road]:
    """Return the roads that traffic may use. Where that cannot be told, or there is none, return them all.

    A trip may use any road that leads from some start to some end.
    """
    roads = network.roads.values()
    starts = [road for road in roads if {road.id, junction_key(road.from_node)} & journeys.starts]
    ends = [road for road in roads if {road.id, junction_key(road.to_node)} & journeys.ends]
    used = _reached(starts, lambda road: road.outgoing) & _reached(ends, lambda road: road.incoming)
    # Roads know no U-turns, so a trip that needs one seems to lead nowhere.
    named = journeys.starts | journeys.ends
    stranded = any(road.id in named and road not in used for road in roads)
    used.update(road for road in roads if road.id in journeys.routed_edges)
    return used if used and journeys.complete and not stranded else set(roads)


def _reached(first: Iterable[Road], neighbours: Callable[[Road], Iterable[Road]]) -> set[Road]:
    reached = set(first)
    pending = list(reached)
    while pending:
        new = set(neighbours(pending.pop())) - reached
        reached |= new
        pending += new
    return reached
