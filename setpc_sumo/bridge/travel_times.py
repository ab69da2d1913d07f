"""How long vehicles take from the start of the mainline to its end. For scoring only."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from setpc_sumo.bridge.backend import Connection
from setpc_sumo.bridge.trips import TripLedger

FASTEST_M_S = 60.0


class TravelTimes:
    """Times the vehicles that drive the whole mainline, from its first edge until they leave its last.

    A trip that starts on the first edge is timed from its scheduled departure, so that a queue which
    reaches the entrance still counts. If it also ends on the last edge, its time is the `duration` plus the
    `departDelay` of SUMO's trip output.
    """

    def __init__(self, connection: Connection, mainline: Sequence[str], trips: TripLedger) -> None:
        self._on_edge, self._trips = connection.edge.getLastStepVehicleIDs, trips
        self._first, self._last = (_watched(connection, edges) for edges in (mainline, mainline[::-1]))
        self._approaching: set[str] = set()
        self._entered_s = {
            name: trip.scheduled_s for name, trip in trips.running.items() if trip.first_edge in self._first
        }
        self._leaving: set[str] = set()
        self._times_s: list[float] = []

    def step(self, start_s: float, departed: Iterable[str]) -> None:
        """Book the simulation step that began at `start_s`, the time with which SUMO stamps its events."""
        running = self._trips.running
        for name in departed:
            self._entered_s.pop(name, None)  # an id may be used again
            if (trip := running.get(name)) and trip.first_edge in self._first:
                self._entered_s[name] = trip.scheduled_s
            elif trip and trip.entry_edge == self._first[0]:
                self._approaching.add(name)
        if self._approaching:
            entering = self._approaching & self._on(self._first)
            self._entered_s |= dict.fromkeys(entering, start_s)
            self._approaching -= entering
        before, self._leaving = self._leaving, self._on(self._last)
        for name in before - self._leaving:
            if name in self._entered_s:
                self._times_s.append(start_s - self._entered_s.pop(name))
        if len(self._entered_s) + len(self._approaching) > 2 * len(running):  # those that took an exit
            self._entered_s = {name: time_s for name, time_s in self._entered_s.items() if name in running}
            self._approaching &= running.keys()

    def _on(self, edges: Sequence[str]) -> set[str]:
        return set().union(*map(self._on_edge, edges))

    def totals(self) -> dict[str, Any]:
        """Return the summary's figures. Vehicles that are still on their way do not count."""
        times_s = np.sort(self._times_s)  # so that the sum does not depend on the order of a set
        return {
            "mainline_trips": len(times_s),
            "mainline_travel_time_mean_s": float(times_s.mean()) if len(times_s) else None,
            "mainline_travel_time_p95_s": float(np.percentile(times_s, 95)) if len(times_s) else None,
        }


def _watched(connection: Connection, edges: Sequence[str]) -> Sequence[str]:
    """Return enough of the first edges that no vehicle can cross them all within one step."""
    reach_m = FASTEST_M_S * connection.simulation.getDeltaT()
    for count, edge in enumerate(edges, start=1):
        if (reach_m := reach_m - connection.lane.getLength(f"{edge}_0")) <= 0:
            return edges[:count]
    return edges
