"""Noticing traffic that escapes the scenario's meters and loops."""

from collections import Counter
from collections.abc import Iterable
from itertools import compress

import numpy as np

from setpc_sumo.bridge.trips import MAINLINE, TripLedger
from setpc_sumo.bridge.truth import OUTSIDE, Census
from setpc_sumo.model.box import Array
from setpc_sumo.scenario.schema import ScenarioSpec
from setpc_sumo.scenario.units import BORDER_TOLERANCE_M

# A single vehicle is no pattern: a collision or a teleport can carry one over a loop.
FEWEST_REPORTED = 2


class EntryAudit:
    """Every vehicle in a cell must have crossed the first station's loops or an on-ramp's passage loops."""

    def __init__(self, spec: ScenarioSpec, trips: TripLedger) -> None:
        self._spec, self._trips = spec, trips
        positions_m = [station.position_m for station in spec.active_stations if station.loops]
        self._entrance_is_counted = any(m <= spec.cells[0].start_m + BORDER_TOLERANCE_M for m in positions_m)
        last_m = max(positions_m, default=0.0) - BORDER_TOLERANCE_M
        self._last_station_cell = sum(cell.end_m < last_m for cell in spec.cells[:-1])
        metered = [ramp for ramp in spec.on_ramps if ramp.metered]
        self._metered = {ramp.id for ramp in metered}
        self._past_meter = {edge for ramp in metered for edge in ramp.merge_edges if edge not in ramp.edges}
        self._counted = set(trips.running)  # and not yet seen in a cell
        self._inside: set[str] = set()
        self._leaving: set[str] = set()
        self._been_inside: set[str] = set()
        self._uncounted: dict[str, tuple[str, str]] = {}  # with where it came from, and the cell
        self._latest: set[str] = set()
        self._bypassed: dict[str, str] = {}  # with the ramp

    def depart(self, vehicles: Iterable[str]) -> None:
        """Note routes that start past a meter, or join its ramp there, even if a loop counts them."""
        for vehicle in vehicles:
            trip = self._trips.running.get(vehicle)
            if trip and trip.entry_edge in self._past_meter:
                self._bypassed[vehicle] = trip.origin

    def count(self, vehicles: Iterable[str], by_meter: bool = False) -> None:
        """Note vehicles that crossed the loops of an entry, metered or not."""
        for vehicle in vehicles:
            self._counted.add(vehicle)
            self._leaving.discard(vehicle)  # it is counted on its way round a ring
            self._uncounted.pop(vehicle, None)  # a loop may lie a few metres inside the cell
            if not by_meter:
                self._bypassed.pop(vehicle, None)

    def leave(self, vehicles: Iterable[str]) -> None:
        """Note vehicles that crossed the last station. On a ring they can be back before the next census."""
        self._leaving.update(vehicles)

    def check(self, census: Census) -> Array:
        """Note those who came in uncounted since the last census, and return how many came into each cell."""
        inside = set(compress(census.vehicles, (census.cell != OUTSIDE).tolist()))
        newcomers, entered = inside - self._inside, np.zeros(len(self._spec.cells))
        for vehicle in newcomers:
            entered[census.cell[census.vehicles.index(vehicle)]] += 1
        self._leaving &= inside
        self._latest = set()
        for vehicle in (newcomers | self._leaving) - self._counted:
            cell = int(census.cell[census.vehicles.index(vehicle)])
            if vehicle in self._leaving and cell >= self._last_station_cell:
                continue  # it has not gone round
            self._leaving.discard(vehicle)
            trip = self._trips.running.get(vehicle)
            if trip and (self._entrance_is_counted or trip.origin != MAINLINE):
                source = MAINLINE if vehicle in self._been_inside else trip.origin
                self._uncounted[vehicle] = source, self._spec.cells[cell].id
                self._latest.add(vehicle)
        self._inside = inside
        self._counted -= inside
        self._been_inside |= inside
        if len(self._been_inside) > 2 * len(self._trips.running):  # forget those that have arrived
            self._been_inside &= self._trips.running.keys()
        return entered

    def warnings(self) -> list[str]:
        # Those of the latest census may be about to cross their loop.
        entries = {name: entry for name, entry in self._uncounted.items() if name not in self._latest}
        unmetered = self._bypassed | {name: o for name, (o, _) in entries.items() if o in self._metered}
        by_cell = Counter(cell for name, (_, cell) in entries.items() if name not in unmetered)
        return [
            f"{count} vehicles reached the mainline from the on-ramp '{ramp}' without passing its meter. "
            "Check for trips that start past the meter, and for lanes or roads that lead round it."
            for ramp, count in sorted(Counter(unmetered.values()).items())
            if count >= FEWEST_REPORTED
        ] + [
            f"{count} vehicles entered the cell '{cell}' without crossing a loop, so its counts do not "
            "add up. Check for trips that start inside it, and for roads that the scenario does not list."
            for cell, count in sorted(by_cell.items())
            if count >= FEWEST_REPORTED
        ]
