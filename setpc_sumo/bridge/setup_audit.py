"""Noticing what in a run's set-up would mislead its reader, although SUMO can run it."""

from collections.abc import Iterator
from statistics import mean

from setpc_sumo.bridge.backend import Connection
from setpc_sumo.bridge.trips import TripLedger, origin_name
from setpc_sumo.network.binaries import version_warnings
from setpc_sumo.network.notes import quoted
from setpc_sumo.scenario.schema import OnRamp, ScenarioSpec

CAR_SPACING_M = 7.5  # SUMO's default car with its gap
FEWEST_FOR_A_MEAN = 20  # vehicles; until a ramp has had so many, its first few may all be trucks
JUNCTION_ALLOWANCE = 1.05  # a queue also stands inside the junctions between a ramp's edges


class SetupAudit:
    """Looks at the simulation as it starts, so that `warnings` needs no SUMO."""

    def __init__(self, connection: Connection, spec: ScenarioSpec, trips: TripLedger) -> None:
        self._trips = trips
        self._lane_m = [(ramp, _lane_m(connection, ramp)) for ramp in spec.on_ramps if ramp.edges]
        self._at_start = [*version_warnings(connection.getVersion()[1]), *_running_signals(connection, spec)]

    def warnings(self) -> list[str]:
        return [*self._at_start, *self._overstated_storage()]

    def _overstated_storage(self) -> Iterator[str]:
        for ramp, lane_m in self._lane_m:
            seen_m = self._trips.spacings_m[origin_name(ramp)]
            spacing_m = mean(seen_m) if len(seen_m) >= FEWEST_FOR_A_MEAN else min([CAR_SPACING_M, *seen_m])
            standing_veh = lane_m / spacing_m
            if ramp.metered and (ramp.storage_veh or 0) > JUNCTION_ALLOWANCE * standing_veh + ramp.lanes:
                yield (
                    f"The on-ramp '{ramp.id}' has storage_veh = {ramp.storage_veh:g}, but its {lane_m:.0f} m "
                    f"of lanes hold only {standing_veh:.0f} standing vehicles, and about a fifth fewer in a "
                    "moving queue. The rest would block the street. Lower it, or add feeders to `edges`."
                )


def _lane_m(connection: Connection, ramp: OnRamp) -> float:
    return sum(
        connection.edge.getLaneNumber(edge) * connection.lane.getLength(f"{edge}_0") for edge in ramp.edges
    )


def _running_signals(connection: Connection, spec: ScenarioSpec) -> Iterator[str]:
    """Name the signals that stop a ramp's traffic, and that no controller drives."""
    driven = {
        (ramp.signal, link)
        for ramp in spec.on_ramps
        if ramp.metered
        for link in (*ramp.links, *ramp.green_links)
    }
    stopped_edges = {
        name: {edge for link, edge in _stopped_links(connection, name) if (name, link) not in driven}
        for name in connection.trafficlight.getIDList()
    }
    for ramp in spec.on_ramps:
        edges = {*ramp.edges, *ramp.merge_edges}
        if names := [name for name, stopped in stopped_edges.items() if stopped & edges]:
            yield (
                f"The on-ramp '{ramp.id}' has a signal that keeps its own program under every controller, "
                f"`none` too: {quoted(names)}."
            )


def _stopped_links(connection: Connection, signal: str) -> set[tuple[int, str]]:
    """Return each link to which a signal's present program ever shows red, with the edge that it leaves."""
    lights = connection.trafficlight
    program, lanes = lights.getProgram(signal), lights.getControlledLinks(signal)
    return {
        (link, lane.rpartition("_")[0])
        for logic in lights.getAllProgramLogics(signal)
        if logic.programID == program
        for phase in logic.phases
        for link, (colour, ways) in enumerate(zip(phase.state, lanes, strict=False))
        if colour in "ru"
        for lane, _, _ in ways
    }
