"""Where the vehicles of a route or additional file start and end, however the file spells it."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element

from setpc_sumo.errors import InputError
from setpc_sumo.network.config import SumoConfig, parse_time
from setpc_sumo.network.xml import iter_elements

VEHICLE_TAGS = ("vehicle", "trip", "flow")
_FLOW_TAGS = ("flow", "personFlow", "containerFlow")
NO_TRAFFIC_ADVICE = (
    "Make routes, name them in a .sumocfg, and give that to setpc-sumo. SUMO's flowrouter.py makes them from "
    'loop counts, as "No demand yet" in docs/your-network.md shows, and its randomTrips.py makes random ones.'
)
STOPPING_PLACES = ("busStop", "trainStop", "containerStop", "parkingArea", "chargingStation")
# With these values of departPos, SUMO picks a place anywhere along the first edge.
ANYWHERE = ("free", "random", "random_free", "random_location", "last")
MAX_REPEATS = 1000  # of a route, as far as an index into it is followed

Route = tuple[str, ...]


def junction_key(node: str) -> str:
    """Return the name that stands for a junction among edge ids, which never hold a space."""
    return f"junction {node}"


def edge_of(element: Element) -> str:
    """Return the edge that an element's `lane` or `edge` attribute names, or "" if it has neither."""
    return element.get("lane", "").rpartition("_")[0] or element.get("edge", "")


def vehicles_in(top: Element) -> Iterator[tuple[Element, str | None]]:
    """Yield each vehicle, trip and flow, with the edge of the calibrator that inserts it, if one does."""
    calibrated_edge = edge_of(top) if top.tag == "calibrator" else None
    return ((element, calibrated_edge) for element in top.iter() if element.tag in VEHICLE_TAGS)


def vehicle_count(element: Element, top: Element, config: SumoConfig) -> float:
    """Return about how many vehicles an element inserts. `top` is the element itself, or one around it.

    A flow that neither it nor the config gives an end is taken to last an hour.
    """
    if element.tag != "flow":
        return 1.0
    with suppress(ValueError, KeyError, ZeroDivisionError):  # SUMO itself reports a broken flow
        if "number" in element.attrib:
            return float(element.attrib["number"])
        if per_hour := element.get("vehsPerHour") or element.get("perHour"):
            per_second = float(per_hour) / 3600
        elif (period := element.get("period", "")).startswith("exp("):
            per_second = float(period[4:-1])
        else:
            per_second = 1 / parse_time(period) if period else float(element.attrib["probability"])
        times = top.attrib | element.attrib  # an <interval> gives its times to the flows in it
        begin_s = parse_time(times["begin"]) if "begin" in times else config.begin_s
        end_s = parse_time(times["end"]) if "end" in times else config.end_s or begin_s + 3600
        return per_second * (end_s - begin_s)
    return 0.0


def open_flow_begins_s(path: Path, until_s: float) -> Iterator[float]:
    """Yield the begin of each flow that states no end, until a single vehicle departs after `until_s`."""
    with suppress(InputError):  # SUMO itself reports a broken file
        for top in iter_elements(path):
            with suppress(ValueError):  # a word, such as "triggered"
                if parse_time(top.get("depart", "0")) > until_s:
                    return
                if top.tag in _FLOW_TAGS and "end" not in top.attrib:
                    yield parse_time(top.get("begin", "0"))


def holds_traffic(path: Path) -> bool:
    """Tell whether a route or additional file has anything that can put a vehicle on the road."""
    sources = {*VEHICLE_TAGS, "person", "personFlow", "calibrator"}
    return any(element.tag in sources for top in iter_elements(path) for element in top.iter())


class DemandIndex:
    """The named routes, districts (TAZ) and stopping places that vehicles refer to.

    SUMO wants each of them defined before it is used, so one pass in SUMO's loading order finds them all.
    """

    def __init__(self) -> None:
        self._routes: dict[str, list[Route]] = {}  # a distribution has several
        self._districts: dict[tuple[str, str], list[str]] = {}  # by id, and "from" or "to"
        self._stopping_places: dict[tuple[str, str], tuple[str, str | None]] = {}

    def add(self, top: Element) -> None:
        """Record whatever a top-level element defines."""
        name = top.get("id", "")
        if top.tag == "taz":
            for end, tag in (("from", "tazSource"), ("to", "tazSink")):
                members = [member.get("id", "") for member in top.iter(tag)]
                self._districts[name, end] = [*top.get("edges", "").split(), *members]
        elif top.tag in STOPPING_PLACES:
            self._stopping_places[_stop_kind(top.tag), name] = edge_of(top), top.get("endPos")
        for element in (*top.iter("route"), *top.iter("routeDistribution")):
            if "id" in element.attrib:
                self._routes[element.attrib["id"]] = self._routes_in(element)

    def routes(self, vehicle: Element) -> list[Route]:
        """Return every route that a vehicle may be given. A trip, which SUMO routes itself, has none."""
        own = [child for child in vehicle if child.tag in ("route", "routeDistribution")]
        return self._routes_in(own[0]) if own else self._routes.get(vehicle.get("route", ""), [])

    def origins(self, vehicle: Element) -> list[str]:
        """Return the edges or junctions at which a vehicle may start."""
        if routes := self.routes(vehicle):
            return [route[route_index(vehicle, "departEdge", route)] for route in routes]
        return self.trip_ends(vehicle, "from")

    def destinations(self, vehicle: Element) -> list[str]:
        """Return the edges or junctions at which a vehicle may end."""
        if routes := self.routes(vehicle):
            return [route[route_index(vehicle, "arrivalEdge", route)] for route in routes]
        return self.trip_ends(vehicle, "to")

    def trip_ends(self, trip: Element, end: str) -> list[str]:
        """Return the edges or junctions at a trip's `end`, which is "from" or "to"."""
        if end in trip.attrib:
            return [trip.attrib[end]]
        if name := trip.get(f"{end}Taz") or trip.get(f"{end}Junction"):
            return self._districts.get((name, end), [junction_key(name)])
        if f"{end}XY" in trip.attrib or f"{end}LonLat" in trip.attrib:
            return []
        stops = self.stops(trip)
        return [stops[0 if end == "from" else -1][0]] if stops else []

    def stops(self, vehicle: Element) -> list[tuple[str, str | None]]:
        """Return the edge and the `endPos` of each of a vehicle's stops."""
        places = []
        for stop in vehicle.iter("stop"):
            key = next(
                ((_stop_kind(k), stop.attrib[k]) for k in STOPPING_PLACES if k in stop.attrib), ("", "")
            )
            places.append(self._stopping_places.get(key) or (edge_of(stop), stop.get("endPos")))
        return places

    def _routes_in(self, element: Element) -> list[Route]:
        if edges := element.get("edges", "").split():
            repeat = element.get("repeat", "")
            return [tuple(edges) * (1 + min(int(repeat), MAX_REPEATS) if repeat.isdecimal() else 1)]
        names = f"{element.get('refId', '')} {element.get('routes', '')}".split()
        named = [route for name in names for route in self._routes.get(name, [])]
        return named + [route for child in element.findall("route") for route in self._routes_in(child)]


def route_index(vehicle: Element, key: str, route: Route) -> int:
    """Return the index that `departEdge` or `arrivalEdge` gives, or else that of the route's own end."""
    text = vehicle.get(key, "")
    if text.isdecimal() and int(text) < len(route):
        return int(text)
    return 0 if key == "departEdge" else len(route) - 1


def _stop_kind(tag: str) -> str:
    return "busStop" if tag == "trainStop" else tag  # two names for one thing
