"""The true queues and waits on the on-ramps. For scoring only."""

import math
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from setpc_sumo.bridge.backend import Connection
from setpc_sumo.bridge.trips import TripLedger
from setpc_sumo.bridge.truth import edge_of, junction_lanes
from setpc_sumo.bridge.vehicles import Traffic
from setpc_sumo.model.box import Array
from setpc_sumo.scenario.schema import ScenarioSpec

# A vehicle that has lost this much time on a ramp is part of its queue.
QUEUED_DELAY_S = 20.0
# A ramp is full once a vehicle has waited this long to be inserted. Shorter waits happen on an empty ramp
# too, when several vehicles are due at once.
BLOCKED_DELAY_S = 10.0
# The mainline's queue has reached a meter once vehicles cover the loops just past it for this share of 15 s.
BLOCKED_OCCUPANCY, BLOCKING_S = 0.6, 15.0


class RampQueues:
    """Measures waits: the time that a vehicle loses on a ramp before the meter, or in getting onto it."""

    def __init__(self, connection: Connection, spec: ScenarioSpec, trips: TripLedger) -> None:
        self._connection, self._ramps, self._trips = connection, spec.on_ramps, trips
        self._edges = []
        for ramp in spec.on_ramps:
            inner = (edge_of(lane) for e in ramp.edges for lane in junction_lanes(connection, e, ramp.edges))
            self._edges.append(list(dict.fromkeys([*ramp.edges, *inner])))
        self._ramp_edges = {edge for ramp in spec.on_ramps for edge in ramp.edges}
        # For each vehicle that was on a ramp at the last `take`, the time loss at which its wait was zero.
        self._baseline_s: dict[str, float] = {}
        self._present: list[Collection[str]] = [() for _ in spec.on_ramps]
        self._taken_s = -math.inf
        self._served: list[list[tuple[float, bool]]] = [
            [] for _ in spec.on_ramps
        ]  # each wait; was it blocked?
        self._limits_s, self._gain = spec.wait_limits_s, min(spec.step_s / BLOCKING_S, 1.0)
        self._past_meter = np.zeros(len(spec.on_ramps))  # the passage loops' recent occupancy
        self._blocked_s = np.full(len(spec.on_ramps), -math.inf)  # when the mainline last blocked each ramp
        self._passed: set[str] = set()  # vehicles whose wait is booked, until they have left the ramp's edges

    def take(self, traffic: Traffic, now_s: float) -> tuple[Array, Array, Array]:
        """Return each ramp's queue, its overflow, and the longest wait of those now in the queue."""
        rows, baseline_s = [], {}
        for number, ramp in enumerate(self._ramps):
            waits = {}
            for edge in self._edges[number]:
                for vehicle in traffic.on_edge(edge):
                    loss_s = traffic.time_loss_s(vehicle)
                    baseline_s[vehicle] = zero_s = self._baseline(vehicle, loss_s)
                    waits[vehicle] = loss_s - zero_s
            self._present[number] = waits
            pending = [self._connection.edge.getPendingVehicles(edge) for edge in ramp.edges]
            outside = sum(map(len, pending))
            outside_s = max(
                (self._connection.vehicle.getDepartDelay(p[0]) for p in pending if p), default=0.0
            )
            queue = sum(wait_s >= QUEUED_DELAY_S for wait_s in waits.values()) + outside
            storage = ramp.storage_veh or math.inf
            # A moving queue fills the road with fewer vehicles than `storage_veh`.
            if outside_s >= BLOCKED_DELAY_S:
                storage = min(storage, len(waits))
            rows.append((queue, max(len(waits) + outside - storage, 0.0), max([outside_s, *waits.values()])))
        self._baseline_s, self._taken_s = baseline_s, now_s
        self._passed &= baseline_s.keys()
        queue_veh, overflow_veh, wait_s = np.array(rows, dtype=float).T
        return queue_veh, overflow_veh, wait_s

    def note_blocking(self, passage_occupancy: Array, now_s: float) -> None:
        self._past_meter += self._gain * (np.nan_to_num(passage_occupancy) - self._past_meter)
        self._blocked_s[self._past_meter > BLOCKED_OCCUPANCY] = now_s

    def serve(self, number: int, vehicles: Iterable[str], now_s: float) -> None:
        """Book the waits of vehicles that have just crossed a ramp's passage loops."""
        for vehicle in vehicles:
            if vehicle in self._trips.running:
                wait_s = self._wait_s(vehicle)
                self._served[number].append((wait_s, self._blocked_s[number] > now_s - wait_s))
                self._passed.add(vehicle)

    def totals(self, now_s: float) -> dict[str, Any]:
        """Return the summary's figures on waiting. Those who still wait count with their wait so far."""
        result, over_limit = {}, [0, 0]
        for number, (ramp, present) in enumerate(zip(self._ramps, self._present, strict=True)):
            waiting = [
                self._wait_s(vehicle)
                for vehicle, trip in self._trips.running.items()
                if vehicle not in self._passed
                and (
                    vehicle in present or (trip.first_edge in ramp.edges and trip.departed_s >= self._taken_s)
                )
            ]
            waiting += [
                now_s - t.scheduled_s for t in self._trips.waiting.values() if t.first_edge in ramp.edges
            ]
            waits = self._served[number] + [
                (wait_s, self._blocked_s[number] > now_s - wait_s) for wait_s in waiting
            ]
            result[ramp.id] = {
                "mean_s": sum(wait_s for wait_s, _ in waits) / max(len(waits), 1),
                "max_s": max((wait_s for wait_s, _ in waits), default=0.0),
                "max_unblocked_s": max((wait_s for wait_s, blocked in waits if not blocked), default=0.0),
            }
            for wait_s, blocked in waits:
                over_limit[int(blocked)] += wait_s > self._limits_s.get(ramp.id, math.inf)
        counts = zip(("waits_over_limit", "waits_over_limit_blocked"), over_limit, strict=True)
        return {"ramp_waits": result} | (dict(counts) if self._limits_s else {})

    def _wait_s(self, vehicle: str) -> float:
        loss_s = self._trips.time_loss_s(vehicle)
        return loss_s - self._baseline(vehicle, loss_s)

    def _baseline(self, vehicle: str, loss_s: float) -> float:
        """Return the time loss at which the vehicle's wait was zero. Waiting to be inserted counts."""
        if vehicle in self._baseline_s:
            return self._baseline_s[vehicle]
        trip = self._trips.running.get(vehicle)
        return -trip.depart_delay_s if trip and trip.first_edge in self._ramp_edges else loss_s
