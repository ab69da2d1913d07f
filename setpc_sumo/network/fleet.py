"""A scenario's vehicles: their speeds, headways and lengths, and how SUMO inserts them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar
from xml.etree.ElementTree import Element

from setpc_sumo.network.config import SumoConfig, is_true
from setpc_sumo.network.demand import VEHICLE_TAGS, DemandIndex, junction_key, vehicle_count, vehicles_in
from setpc_sumo.network.roads import Road
from setpc_sumo.network.usage import Journeys
from setpc_sumo.network.vehicle_types import DEFAULT_TYPE, TYPE_TAGS, VehicleType, ask_for_types
from setpc_sumo.network.xml import iter_with_files

SAMPLED_VEHICLES = 20_000  # or flows, of each file: enough to see its traffic, however long it is
RARE_SHARE = 0.05  # of a road's departures; rarer ones are single vehicles that were placed on the road
_OFF_FREEWAY = ("pedestrian", "bicycle", "moped", "scooter", "wheelchair", "tram", "rail", "subway", "ship")
_NO_CONFIG = SumoConfig(Path(), Path(), (), (), begin_s=0.0, end_s=None, step_length_s=1.0, options={})

Key = TypeVar("Key")


@dataclass(frozen=True)
class Departure:
    """A vehicle's departPos and departSpeed, as its file spells them."""

    position: str
    speed: str

    def fixed_position_m(self, road: Road) -> float:
        """Return where on the road the vehicle starts, or 0 if SUMO chooses."""
        return _position_m(self.position, road)

    def fixed_speed_m_s(self, vehicle: VehicleType, road: Road) -> float:
        """Return the speed at which the vehicle must start, or 0 if SUMO may lower it to fit."""
        if self.speed in ("desired", "speedLimit"):
            return vehicle.free_speed_m_s(road.speed_m_s)
        return _finite(self.speed)


@dataclass(frozen=True)
class Fleet:
    """The mix of vehicles in a scenario."""

    shares: dict[VehicleType, float]
    class_shares: dict[str, float]  # of all vehicles, by vClass
    departures: dict[str, dict[Departure, float]]  # numbers of vehicles, by their first edge or junction
    types_by_origin: dict[str, dict[VehicleType, float]]  # the same vehicles, by their type
    arrivals: dict[str, dict[str, float]]  # the same vehicles, by their last edge or junction and arrivalPos
    journeys: Journeys
    step_length_s: float  # SUMO's
    extrapolates: bool  # a vehicle that is due between two steps is inserted as far as it would have come

    def departures_on(self, road: Road) -> dict[Departure, float]:
        """Return how many vehicles start on a road in each way."""
        return self.departures.get(junction_key(road.from_node), {}) | self.departures.get(road.id, {})

    def first_arrival_m(self, road: Road) -> float:
        """Return how far along a road its vehicles start to vanish, as their arrivalPos says."""
        arrivals = self.arrivals.get(road.id, {})
        rare = RARE_SHARE * sum(arrivals.values())
        named_m = {"max": road.length_m, "center": road.length_m / 2}  # "random" is anywhere from the start
        return min(
            (
                named_m.get(place, _position_m(place, road))
                for place, count in arrivals.items()
                if count > rare
            ),
            default=road.length_m,
        )

    def starting_on(self, roads: Iterable[Road], cars_only: bool = False) -> "Fleet":
        """Return the mix of the vehicles that start on these roads, or the whole fleet if none do."""
        counts = (
            (vehicle, count)
            for road in roads
            for origin in (road.id, junction_key(road.from_node))
            for vehicle, count in self.types_by_origin.get(origin, {}).items()
            if vehicle.vehicle_class == "passenger" or not cars_only
        )
        return replace(self, shares=_shares(counts) or self.shares)

    def mean(self, value: Callable[[VehicleType], float]) -> float:
        return sum(share * value(vehicle) for vehicle, share in self.shares.items())

    def spread(self, value: Callable[[VehicleType], float]) -> float:
        """Return the coefficient of variation: the standard deviation over the mean."""
        mean = self.mean(value)
        return math.sqrt(self.mean(lambda vehicle: (value(vehicle) - mean) ** 2)) / mean

    @property
    def length_m(self) -> float:
        return self.mean(lambda vehicle: vehicle.length_m)

    @property
    def spacing_m(self) -> float:
        return self.mean(lambda vehicle: vehicle.length_m + vehicle.min_gap_m)


def read_fleet(config: SumoConfig | None) -> Fleet:
    """Read the vehicles of a config. A bare network, which has no config, gets SUMO's default car."""
    config = config or _NO_CONFIG
    options = config.options
    definitions: list[tuple[Element, Path]] = []
    vehicles: dict[tuple[str, str], float] = defaultdict(float)  # by type and origin
    departures: dict[str, dict[Departure, float]] = defaultdict(lambda: defaultdict(float))
    arrivals: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    index, journeys = DemandIndex(), Journeys()
    for top, path in _sample(config):
        if top.tag in TYPE_TAGS:
            definitions.append((top, path))
        index.add(top)
        journeys.add(top, index)
        for element, calibrated_edge in vehicles_in(top):
            count = max(_finite(vehicle_count(element, top, config)), 0)
            speed = element.get("departSpeed", options.get("default.departspeed", "0"))
            departure = Departure(element.get("departPos", "base"), speed)
            origins = [calibrated_edge] if calibrated_edge else index.origins(element) or [""]
            for destination in (destinations := index.destinations(element)):
                arrivals[destination][element.get("arrivalPos", "max")] += count / len(destinations)
            for origin in origins:
                vehicles[element.get("type", DEFAULT_TYPE), origin] += count / len(origins)
                departures[origin][departure] += count / len(origins)
    mixes = ask_for_types(definitions, options.get("default.carfollowmodel", "Krauss"))
    # Where the user's own code adds all vehicles, the types that the files define are the best guess.
    vehicles = vehicles or {(top.attrib["id"], ""): 1.0 for top, _ in definitions}
    counts = [
        (origin, vehicle, count * share)
        for (name, origin), count in vehicles.items()
        for vehicle, share in mixes.get(name, [])
        if not vehicle.vehicle_class.startswith(_OFF_FREEWAY)
    ]
    types_by_origin: dict[str, dict[VehicleType, float]] = defaultdict(lambda: defaultdict(float))
    for origin, vehicle, count in counts:
        types_by_origin[origin][vehicle] += count
    return Fleet(
        shares=_shares((vehicle, count) for _, vehicle, count in counts) or _shares(mixes[DEFAULT_TYPE]),
        class_shares=_shares((vehicle.vehicle_class, count) for _, vehicle, count in counts),
        departures=departures,
        types_by_origin=types_by_origin,
        arrivals=arrivals,
        journeys=journeys,
        step_length_s=config.step_length_s,
        extrapolates=is_true(options.get("extrapolate-departpos", "")),
    )


def _sample(config: SumoConfig) -> Iterator[tuple[Element, Path]]:
    """Yield the elements at the start of each file that may hold traffic, in SUMO's loading order."""
    for path in (*config.additional_files, *config.route_files):
        seen = 0
        for top, file in iter_with_files(path):
            yield top, file
            if (seen := seen + (top.tag in VEHICLE_TAGS)) >= SAMPLED_VEHICLES:
                break


def _position_m(text: str, road: Road) -> float:
    """Return the place on a road that a number means, or 0 for a word. A negative one counts from the end."""
    position_m = _finite(text)
    return min(max(position_m + road.length_m * (position_m < 0), 0.0), road.length_m)


def _finite(value: str | float) -> float:
    """Return the number in `value`, or 0 if it holds a word or no usable number."""
    try:
        return float(value) if abs(float(value)) < 1e12 else 0.0
    except ValueError:
        return 0.0


def _shares(counts: Iterable[tuple[Key, float]]) -> dict[Key, float]:
    """Return each key's share of all counts. A key may come more than once."""
    totals: dict[Key, float] = defaultdict(float)
    for key, count in counts:
        totals[key] += count
    whole = sum(totals.values())
    return {key: count / whole for key, count in totals.items() if count > 0}
