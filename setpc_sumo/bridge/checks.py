"""Check a scenario against its SUMO files before SUMO starts."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from setpc_sumo.bridge.backend import Connection
from setpc_sumo.bridge.launch import Launch, sumo_table
from setpc_sumo.errors import InputError, suggest
from setpc_sumo.network.binaries import check_version
from setpc_sumo.network.demand import NO_TRAFFIC_ADVICE, holds_traffic
from setpc_sumo.network.xml import iter_elements
from setpc_sumo.scenario.loading import Scenario


@dataclass
class Inventory:
    """The ids that a simulation knows."""

    edges: dict[str, float] = field(default_factory=dict)  # with their lengths
    connected: set[tuple[str, str]] = field(default_factory=set)
    signals: dict[str, int] = field(default_factory=dict)  # with their numbers of links
    loops: set[str] = field(default_factory=set)
    areas: set[str] = field(default_factory=set)


def check_before_start(scenario: Scenario, launch: Launch) -> None:
    _check_step(scenario, launch.step_length_s)
    if launch.end_s is not None and launch.end_s <= launch.config.begin_s:
        raise InputError(
            f"The end, {launch.end_s:g} s, is not after the begin time of {launch.config.path}, "
            f"{launch.config.begin_s:g} s. Give --end on the simulation's clock."
        )
    has_demand = launch.route_files or "load-state" in launch.config.options | launch.options
    if not (has_demand or any(map(holds_traffic, launch.additional_files))):
        raise InputError(
            f"{launch.config.path}: there is no traffic, since it names no routes. {NO_TRAFFIC_ADVICE}"
        )
    inventory = _read_inventory(launch)
    _check_ids(scenario, inventory)
    mainline = sumo_table(scenario).mainline
    for before, edge in pairwise(mainline):
        if (before, edge) not in inventory.connected:
            raise InputError(
                f"{scenario.path}: sumo.mainline: '{before}' does not lead to '{edge}'. "
                "List every mainline edge, in driving order."
            )
    last, length_m = scenario.spec.cells[-1], sum(inventory.edges[edge] for edge in mainline)
    if last.end_m > length_m + 1:
        raise InputError(
            f"{scenario.path}: cells.{last.id}.end_m: the mainline is only {length_m:.0f} m long. Lower it."
        )


def check_running(scenario: Scenario, connection: Connection) -> None:
    """Check a scenario against a simulation that somebody else started."""
    check_version(connection.getVersion()[1])
    _check_step(scenario, connection.simulation.getDeltaT())
    lights = connection.trafficlight
    inventory = Inventory(
        edges=dict.fromkeys(connection.edge.getIDList(), 0.0),
        signals={name: len(lights.getRedYellowGreenState(name)) for name in lights.getIDList()},
        loops=set(connection.inductionloop.getIDList()),
        areas=set(connection.lanearea.getIDList()),
    )
    try:
        _check_ids(scenario, inventory)
    except InputError as error:
        advice = "Start SUMO with setpc_sumo.sumo_command(scenario), which loads its detectors and signals. "
        advice += "Add files of your own with +a, since -a replaces the scenario's."
        raise InputError(f"{error} {advice}") from None


def _check_step(scenario: Scenario, step_length_s: float) -> None:
    steps = scenario.spec.step_s / step_length_s
    if steps < 1 or abs(steps - round(steps)) > 1e-6:
        raise InputError(
            f"{scenario.path}: step_s: {scenario.spec.step_s:g} s is not a multiple of SUMO's step of "
            f"{step_length_s:g} s. Use {max(int(steps), 1) * step_length_s:g}."
        )


def _check_ids(scenario: Scenario, inventory: Inventory) -> None:
    for place, kind, names, known in _references(scenario, inventory):
        for name in names:
            if name not in known:
                raise InputError(
                    f"{scenario.path}: {place}: unknown {kind} '{name}'. {suggest(name, sorted(known))}"
                )
    for ramp in scenario.spec.on_ramps:
        place = f"{scenario.path}: on_ramps.{ramp.id}"
        needed = ("signal", "links", "passage_loops") if ramp.metered else ()
        if missing := [key for key in needed if not getattr(ramp, key)]:
            raise InputError(f"{place}: a metered ramp needs `{missing[0]}`. Add it, or set metered = false.")
        links = inventory.signals.get(ramp.signal or "", 0)
        if ramp.metered and max(ramp.links + ramp.green_links) >= links:
            raise InputError(
                f"{place}.links: the signal '{ramp.signal}' has only the links 0 to {links - 1}."
            )


def _references(
    scenario: Scenario, known: Inventory
) -> Iterator[tuple[str, str, Iterable[str], Collection[str]]]:
    spec = scenario.spec
    yield "sumo.mainline", "edge", sumo_table(scenario).mainline, known.edges
    for cell in spec.cells:
        yield f"cells.{cell.id}.area_detectors", "lane-area detector", cell.area_detectors, known.areas
    for station in spec.active_stations:
        yield f"stations.{station.id}.loops", "induction loop", station.loops, known.loops
    for exit_ramp in spec.off_ramps:
        yield f"off_ramps.{exit_ramp.id}.loops", "induction loop", exit_ramp.loops, known.loops
    for ramp in spec.on_ramps:
        place = f"on_ramps.{ramp.id}"
        yield f"{place}.edges", "edge", ramp.edges, known.edges
        yield f"{place}.merge_edges", "edge", ramp.merge_edges, known.edges
        yield f"{place}.signal", "signal", [ramp.signal] if ramp.signal else [], known.signals
        yield f"{place}.passage_loops", "induction loop", ramp.passage_loops, known.loops
        yield f"{place}.entrance_loops", "induction loop", ramp.entrance_loops, known.loops
        yield f"{place}.area_detectors", "lane-area detector", ramp.area_detectors, known.areas


def _read_inventory(launch: Launch) -> Inventory:
    inventory = Inventory()
    for path in (launch.net_file, *launch.additional_files):
        for element in iter_elements(path):
            name = element.get("id", "")
            if element.tag == "edge" and (lane := element.find("lane")) is not None:
                inventory.edges[name] = float(lane.get("length", 0))
            elif element.tag == "connection":
                inventory.connected.add((element.get("from", ""), element.get("to", "")))
            elif element.tag == "tlLogic" and (phase := element.find("phase")) is not None:
                inventory.signals[name] = len(phase.get("state", ""))
            elif element.tag in ("inductionLoop", "e1Detector"):
                inventory.loops.add(name)
            elif element.tag in ("laneAreaDetector", "e2Detector"):
                inventory.areas.add(name)
    return inventory
