"""True cell counts and ramp queues, from vehicle positions. For scoring only."""

import math
from bisect import bisect_right
from collections.abc import Collection, Iterable

import numpy as np

from setpc_sumo.bridge.backend import Connection
from setpc_sumo.model.box import Array
from setpc_sumo.scenario.schema import ScenarioSpec

OUTSIDE = -1
# A vehicle that has lost this much time on a ramp is part of its queue.
QUEUED_DELAY_S = 20.0


def _junction_edges(connection: Connection, edge: str, toward: Collection[str] | None = None) -> set[str]:
    """The internal edges that follow `edge`, optionally only those that lead to the given edges."""
    lanes, found = connection.lane, set()
    pending = [f"{edge}_{index}" for index in range(connection.edge.getLaneNumber(edge))]
    while pending:
        for link in lanes.getLinks(pending.pop()):
            target, via = link[0], link[4]
            if via and (toward is None or lanes.getEdgeID(target) in toward):
                found.add(lanes.getEdgeID(via))
                pending.append(via)
    return found


class CellCensus:
    """A vehicle is in the cell that holds its front, or whose ramp it is on past the passage loop."""

    def __init__(self, connection: Connection, spec: ScenarioSpec, mainline: Iterable[str]) -> None:
        self._connection, self._cells = connection, len(spec.cells)
        index = {cell.id: i for i, cell in enumerate(spec.cells)}
        borders = [spec.cells[0].start_m, *(cell.end_m for cell in spec.cells)]
        owners = [OUTSIDE, *range(self._cells), OUTSIDE]
        # For each edge: the positions at which its owner changes, and the owner of each stretch.
        self._edges: dict[str, tuple[list[float], list[int]]] = {}
        offset = 0.0
        for edge in mainline:
            end = offset + connection.lane.getLength(f"{edge}_0")
            first, last = bisect_right(borders, offset), bisect_right(borders, end - 1e-6)
            self._add(edge, [border - offset for border in borders[first:last]], owners[first : last + 1])
            offset = end
        loops = connection.inductionloop
        for ramp in spec.on_ramps:
            for edge in ramp.merge_edges:
                self._add(edge, [], [index[ramp.cell]])
        cuts = [
            (ramp.passage_loops, [OUTSIDE, index[ramp.cell]]) for ramp in spec.on_ramps if ramp.merge_edges
        ]
        cuts += [(ramp.loops, [index[ramp.cell], OUTSIDE]) for ramp in spec.off_ramps]
        for names, sides in cuts:
            for loop in names:
                self._edges[connection.lane.getEdgeID(loops.getLaneID(loop))] = (
                    [loops.getPosition(loop)],
                    sides,
                )

    def _add(self, edge: str, cuts: list[float], owners: list[int]) -> None:
        self._edges[edge] = cuts, owners
        for inner in _junction_edges(self._connection, edge):
            self._edges[inner] = [], owners[-1:]

    def take(self) -> tuple[Array, Array]:
        """Each cell's count and mean speed in km/h."""
        edges, vehicles = self._connection.edge, self._connection.vehicle
        count, speed = [0] * (self._cells + 1), [0.0] * (self._cells + 1)  # the last entry is OUTSIDE
        for edge, (cuts, owners) in self._edges.items():
            if cuts:
                for vehicle in edges.getLastStepVehicleIDs(edge):
                    owner = owners[bisect_right(cuts, vehicles.getLanePosition(vehicle))]
                    count[owner] += 1
                    speed[owner] += vehicles.getSpeed(vehicle)
            elif on_edge := edges.getLastStepVehicleIDs(edge):
                count[owners[0]] += len(on_edge)
                speed[owners[0]] += sum(map(vehicles.getSpeed, on_edge))
        mean = [3.6 * total / n if n else math.nan for total, n in zip(speed, count, strict=True)]
        return np.array(count[:-1], dtype=float), np.array(mean[:-1])


class RampCensus:
    """Delay on each ramp. Vehicles that cannot be inserted onto a full ramp are in its queue too."""

    def __init__(self, connection: Connection, spec: ScenarioSpec) -> None:
        self._connection, self._ramps = connection, spec.on_ramps
        self._edges = [
            [*ramp.edges, *(n for edge in ramp.edges for n in _junction_edges(connection, edge, ramp.edges))]
            for ramp in spec.on_ramps
        ]
        # The time loss at which a vehicle's wait on the ramp was zero.
        self._baseline: list[dict[str, float]] = [{} for _ in spec.on_ramps]

    def take(self) -> tuple[Array, Array, Array]:
        """Each ramp's queue, its vehicles beyond storage, and the longest wait."""
        edges, vehicles = self._connection.edge, self._connection.vehicle
        rows = []
        for r, ramp in enumerate(self._ramps):
            before, baseline, waits = self._baseline[r], {}, []
            for edge in self._edges[r]:
                for vehicle in edges.getLastStepVehicleIDs(edge):
                    loss = vehicles.getTimeLoss(vehicle)
                    if vehicle in before:
                        baseline[vehicle] = before[vehicle]
                    else:
                        began_here = vehicles.getRoute(vehicle)[0] in ramp.edges
                        baseline[vehicle] = -vehicles.getDepartDelay(vehicle) if began_here else loss
                    waits.append(loss - baseline[vehicle])
            self._baseline[r] = baseline
            outside = [vehicle for edge in ramp.edges for vehicle in edges.getPendingVehicles(edge)]
            queue = sum(wait >= QUEUED_DELAY_S for wait in waits) + len(outside)
            overflow = max(len(waits) + len(outside) - (ramp.storage_veh or math.inf), 0.0)
            rows.append((queue, overflow, max([0.0, *waits, *map(vehicles.getDepartDelay, outside[:1])])))
        queue_veh, overflow_veh, wait_s = np.array(rows, dtype=float).T
        return queue_veh, overflow_veh, wait_s
