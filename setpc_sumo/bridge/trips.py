"""Time spent and delay of every trip, as SUMO's trip output defines them. For scoring only."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from setpc_sumo.bridge.backend import Connection, is_sumo_error
from setpc_sumo.bridge.incidents import Incidents, statistic
from setpc_sumo.bridge.vehicles import read_time_losses
from setpc_sumo.network.config import parse_time
from setpc_sumo.scenario.schema import OnRamp, ScenarioSpec

# The origins besides the on-ramps. A trip from elsewhere never joins the corridor.
MAINLINE, ELSEWHERE = "mainline", "elsewhere"
SAMPLED_SPACINGS = 100


def origin_name(ramp: OnRamp) -> str:
    """Return the name under which a ramp's trips are booked: its id, unless that names another origin."""
    return f"{ramp.id} (on-ramp)" if ramp.id in (MAINLINE, ELSEWHERE) else ramp.id


class Trip(NamedTuple):
    scheduled_s: float
    depart_delay_s: float
    first_edge: str
    origin: str
    entry_edge: str  # the route's first edge that belongs to the mainline or to an on-ramp

    @property
    def departed_s(self) -> float:
        return self.scheduled_s + self.depart_delay_s


class TripLedger:
    """Books each trip's duration and SUMO's own `timeLoss` and `departDelay`, by origin.

    SUMO forgets a vehicle as it arrives, unless it was started with `keep-after-arrival`. With that option,
    a trip costs a few queries at each end. Without it, set `follows_vehicles`: the ledger then reads every
    vehicle's time loss at every step, and its totals need no SUMO, so they outlive a reload.
    """

    def __init__(
        self, connection: Connection, spec: ScenarioSpec, mainline: Iterable[str], follows_vehicles: bool
    ) -> None:
        self._connection, self._follows = connection, follows_vehicles
        self._simulation, self._vehicle = connection.simulation, connection.vehicle
        self._origin_of = {edge: origin_name(ramp) for ramp in spec.on_ramps for edge in ramp.merge_edges}
        self._origin_of |= {edge: origin_name(ramp) for ramp in spec.on_ramps for edge in ramp.edges}
        self._origin_of |= dict.fromkeys(mainline, MAINLINE)
        self.running: dict[str, Trip] = {}
        self.waiting: dict[str, Trip] = {}  # due, but not yet inserted; as of the last step or `totals`
        self.arrived = 0
        # The road that each of an origin's first vehicles takes up in a standing queue.
        self.spacings_m: dict[str, list[float]] = defaultdict(list)
        self._spent_s = 0.0
        self._delay_s = dict.fromkeys([MAINLINE, *map(origin_name, spec.on_ramps)], 0.0)
        self._loss_s: dict[str, float] = {}
        self._earlier_loss_s: dict[str, float] = {}
        self._incidents = Incidents(connection)
        # SUMO discards vehicles that wait longer than max-depart-delay. They must not drop out of the score.
        limit_s = parse_time(self._simulation.getOption("max-depart-delay"))
        self._longest_wait_s = limit_s if limit_s >= 0 else math.inf
        self._undeparted: dict[str, Trip] = {}
        self._discarded: list[Trip] = []
        self._now_s, self._step_length_s = self._simulation.getTime(), self._simulation.getDeltaT()
        self._depart(self._vehicle.getIDList())
        if self._longest_wait_s < math.inf:
            self._load(self._vehicle.getLoadedIDList())
        self._read_unfinished(self._now_s)

    def step(self, start_s: float, now_s: float) -> list[str]:
        """Book the simulation step that just ended, and return the vehicles that departed in it."""
        self._now_s = now_s
        if self._longest_wait_s < math.inf:
            self._load(self._simulation.getLoadedIDList())
        departed = self._depart(self._simulation.getDepartedIDList())
        for name in self._simulation.getArrivedIDList():
            if name in self.running:
                loss_s = self.time_loss_s(name)
                if self._follows:  # its last step cannot be read, and is taken to be like the one before
                    loss_s += loss_s - self._earlier_loss_s.get(name, loss_s)
                self._finish(name, start_s, loss_s)  # SUMO stamps an arrival with the start of its step
                self.arrived += 1
        if self._follows:
            self._read_unfinished(start_s)
            self._incidents.update()
        return departed

    def time_loss_s(self, name: str) -> float:
        return self._loss_s.get(name, 0.0) if self._follows else self._vehicle.getTimeLoss(name)

    def vehicles(self) -> int:
        """Return how many vehicles are on the road or waiting to enter it."""
        waiting = len(self.waiting) if self._follows else statistic(self._connection, "vehicles.waiting")
        return len(self.running) + waiting

    def time_spent_veh_h(self) -> float:
        """Return the time spent so far, at far less cost than `totals`."""
        if not self._follows:
            self._read_waiting()
        unfinished = (*self.running.values(), *self.waiting.values(), *self._discarded)
        return (self._spent_s + sum(self._now_s - trip.scheduled_s for trip in unfinished)) / 3600

    def totals(self) -> dict[str, Any]:
        """Return the summary's figures. Unfinished, waiting and discarded trips count up to now."""
        if not self._follows:
            self._read_unfinished(self._now_s)
            self._incidents.update()
        delay_s = dict(self._delay_s)
        for name, trip in self.running.items():
            delay_s[trip.origin] += trip.depart_delay_s + self._loss_s.get(name, 0.0)
        for trip in (*self.waiting.values(), *self._discarded):
            delay_s[trip.origin] += self._now_s - trip.scheduled_s
        if not delay_s.get(ELSEWHERE):
            delay_s.pop(ELSEWHERE, None)
        return {
            "total_time_spent_veh_h": self.time_spent_veh_h(),
            "delay_veh_h": sum(delay_s.values()) / 3600,
            "delay_by_origin_veh_h": {origin: seconds / 3600 for origin, seconds in delay_s.items()},
            "vehicles_arrived": self.arrived,
            "final_vehicles": len(self.running) + len(self.waiting),
            "discarded_vehicles": len(self._discarded),
            "teleports": self._incidents.teleports,
            "collisions": self._incidents.collisions,
        }

    def _trip(self, name: str, departed: bool) -> Trip:
        route, delay_s = self._vehicle.getRoute(name), self._vehicle.getDepartDelay(name)
        departed_s = self._vehicle.getDeparture(name) if departed else self._now_s
        if departed and departed_s > self._now_s - 1.5 * self._step_length_s:
            route = route[self._vehicle.getRouteIndex(name) :]  # `departEdge` skips the start of a route
        entry = next((edge for edge in route if edge in self._origin_of), "")
        origin = self._origin_of.get(entry, ELSEWHERE)
        self._delay_s.setdefault(origin, 0.0)
        return Trip(departed_s - delay_s, delay_s, route[0], origin, entry)

    def _depart(self, names: Iterable[str]) -> list[str]:
        departed = []
        for name in names:
            self._undeparted.pop(name, None)
            try:
                trip = self._trip(name, departed=True)
            except Exception as error:  # it may have been removed in the step that inserted it
                if not is_sumo_error(error):
                    raise
                continue
            if name in self.running and self.running[name] != trip:  # removed, and added again under its id
                self._finish(name, trip.departed_s, self._loss_s.get(name, 0.0))
            self.running[name] = trip
            if len(spacings_m := self.spacings_m[trip.origin]) < SAMPLED_SPACINGS:
                spacings_m.append(self._vehicle.getLength(name) + self._vehicle.getMinGap(name))
            departed.append(name)
        return departed

    def _finish(self, name: str, end_s: float, loss_s: float) -> None:
        trip = self.running.pop(name)
        self._spent_s += end_s - trip.scheduled_s
        self._delay_s[trip.origin] += trip.depart_delay_s + loss_s

    def _load(self, names: list[str]) -> None:
        """Remember newly loaded vehicles, in case SUMO discards them."""
        known = set(self._vehicle.getLoadedIDList()) if names else set()
        for name in names:
            if name in known and name not in self.running:
                self._undeparted[name] = self._trip(name, departed=False)
            elif name not in known and self._is_discarded_at_once(name):
                self._delay_s.setdefault(ELSEWHERE, 0.0)
                self._discarded.append(Trip(self._now_s, 0.0, "", ELSEWHERE, ""))

    def _is_discarded_at_once(self, name: str) -> bool:
        """Tell why a vehicle that was just loaded is gone. Most often `scale` has left it out.

        A flow's vehicles, named flow.0, flow.1 and so on, are scaled before they are loaded.
        """
        return self._longest_wait_s < self._step_length_s and bool(re.search(r"\.\d+$", name))

    def _read_unfinished(self, removed_s: float) -> None:
        """Read the running and waiting trips, and close those that a client removed at `removed_s`."""
        before_s, loss_s = self._loss_s, read_time_losses(self._connection, self._now_s)
        self._depart(loss_s.keys() - self.running.keys())  # such as those of a state that was just loaded
        hidden = self.running.keys() - loss_s.keys()
        known = set(self._vehicle.getLoadedIDList()) if hidden or self._undeparted else set()
        for name in sorted(hidden):
            if name in known:  # teleporting
                loss_s[name] = self._vehicle.getTimeLoss(name)
            else:
                self._finish(name, removed_s, before_s.get(name, 0.0))
        self._earlier_loss_s, self._loss_s = before_s, loss_s
        self._read_waiting()
        for name in sorted(self._undeparted.keys() - known):
            trip = self._undeparted.pop(name)
            if self._now_s - trip.scheduled_s > self._longest_wait_s:
                self._discarded.append(trip)

    def _read_waiting(self) -> None:
        self.waiting = {
            name: self.waiting.get(name) or self._trip(name, departed=False)
            for name in self._simulation.getPendingVehicles()
        }
