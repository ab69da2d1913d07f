"""SUMO's loops and lane-area detectors, gathered into an Observation."""

from collections.abc import Callable, Sequence

import numpy as np
from traci.constants import LAST_STEP_VEHICLE_DATA

from setpc_sumo.bridge.backend import Connection, is_libsumo
from setpc_sumo.interfaces import Observation
from setpc_sumo.model.box import Array
from setpc_sumo.scenario.schema import ScenarioSpec

# For each vehicle over a loop: its id, length, entry time, leave time (negative if still there) and type.
VehicleData = Callable[[str], Sequence[tuple[str, float, float, float, str]]]
_SUBSCRIPTION_END_S = 1e12


class LoopGroup:
    """The loops across one road, integrated from their entry and leave times at every simulation step.

    SUMO's own interval and last-step getters disagree with its XML output; this sum matches it.
    """

    def __init__(self, loops: Sequence[str]) -> None:
        self.loops = loops
        self.just_passed: list[str] = []  # the vehicles that reached the loops in the last simulation step
        self._over: list[str] = []
        self._passed, self._length_m = 0, 0.0
        self._covered_s = dict.fromkeys(loops, 0.0)

    def poll(self, vehicle_data: VehicleData, start_s: float, now_s: float) -> None:
        over: list[str] = []
        passed, before = [], self._over
        for loop in self.loops:
            for vehicle, length_m, entry_s, leave_s, _ in vehicle_data(loop):
                self._covered_s[loop] += (now_s if leave_s < 0 else leave_s) - (
                    entry_s if entry_s > start_s else start_s
                )
                # A vehicle that changes lanes above the loops trips two of them, and counts once.
                if vehicle not in before and vehicle not in over:
                    passed.append(vehicle)
                    self._passed += 1
                    self._length_m += length_m
                over.append(vehicle)
        self._over, self.just_passed = over, passed

    def take(self, duration_s: float) -> tuple[float, float, float, float]:
        """Return the vehicles, mean occupancy, speed in km/h and greatest occupancy since the last call."""
        if not self.loops:
            return np.nan, np.nan, np.nan, np.nan
        passed, covered_s, longest_s = (
            self._passed,
            sum(self._covered_s.values()),
            max(self._covered_s.values()),
        )
        speed = 3.6 * self._length_m / covered_s if passed and covered_s > 0 else np.nan
        self._passed, self._length_m, self._covered_s = 0, 0.0, dict.fromkeys(self.loops, 0.0)
        return (
            passed,
            min(covered_s / duration_s / len(self.loops), 1.0),
            speed,
            min(longest_s / duration_s, 1.0),
        )


class Detectors:
    """All of a scenario's detectors. `poll` follows each simulation step, and `observe` each control step."""

    def __init__(self, connection: Connection, spec: ScenarioSpec) -> None:
        self._connection, self._spec = connection, spec
        self.stations = [LoopGroup(station.loops) for station in spec.active_stations]
        self.passages = [LoopGroup(ramp.passage_loops) for ramp in spec.on_ramps]
        self._exits = [LoopGroup(ramp.loops) for ramp in spec.off_ramps]
        self._entrances = [LoopGroup(ramp.entrance_loops) for ramp in spec.on_ramps]
        self._groups = [*self.stations, *self.passages, *self._exits, *self._entrances]
        self._vehicle_data = _vehicle_data(connection)
        unmeasured = {*spec.sensing.unmeasured_cells, *spec.sensing.unmeasured_ramps}
        self._cell_areas = [[] if cell.id in unmeasured else cell.area_detectors for cell in spec.cells]
        self._ramp_areas = [[] if ramp.id in unmeasured else ramp.area_detectors for ramp in spec.on_ramps]
        self._accounted = self._counts(self._ramp_areas)  # vehicles on each ramp whose arrival was reported

    def poll(self, start_s: float, now_s: float) -> None:
        for group in self._groups:
            group.poll(self._vehicle_data, start_s, now_s)

    def observe(self, time_s: float) -> Observation:
        station, passage, exits, entrance = (
            np.array([group.take(self._spec.step_s) for group in groups], dtype=float).reshape(-1, 4).T.copy()
            for groups in (self.stations, self.passages, self._exits, self._entrances)
        )
        ramp_count = self._counts(self._ramp_areas)
        # A vehicle astride the stop line is seen twice for a moment; never report that as a negative arrival.
        arrived = np.maximum(ramp_count + passage[0] - self._accounted, 0.0)
        self._accounted += arrived - passage[0]
        return Observation(
            time_s=time_s,
            cell_count_veh=self._counts(self._cell_areas),
            station_passed_veh=station[0],
            station_occupancy=station[1],
            station_speed_kmh=station[2],
            ramp_count_veh=ramp_count,
            ramp_arrived_veh=np.where(np.isnan(ramp_count), entrance[0], arrived),
            ramp_passed_veh=passage[0],
            exit_passed_veh=exits[0],
            ramp_entrance_occupancy=entrance[3],
            ramp_entered_veh=entrance[0],
            ramp_passage_occupancy=passage[3],
        )

    def _counts(self, areas: Sequence[Sequence[str]]) -> Array:
        """Return the vehicles on each group of lane-area detectors. One on two of them counts once."""
        detector = self._connection.lanearea

        def count(names: Sequence[str]) -> float:
            if len(names) == 1:  # far quicker than fetching a long queue's ids
                return detector.getLastStepVehicleNumber(names[0])
            return len(set().union(*map(detector.getLastStepVehicleIDs, names))) if names else np.nan

        return np.array([count(names) for names in areas], dtype=float)


def _vehicle_data(connection: Connection) -> VehicleData:
    """Return the quickest way to read a loop: a call in libsumo, and a subscription over a socket."""
    domain = connection.inductionloop
    if is_libsumo(connection):
        return domain.getVehicleData

    def subscribed(loop: str) -> Sequence[tuple[str, float, float, float, str]]:
        results = domain.getSubscriptionResults(loop) or {}
        if LAST_STEP_VEHICLE_DATA not in results:  # the first step, or the user's loop has unsubscribed
            # Its own end time keeps this subscription from merging with, or replacing, one of the user's.
            domain.subscribe(loop, [LAST_STEP_VEHICLE_DATA], 0, _SUBSCRIPTION_END_S)
            results = domain.getSubscriptionResults(loop)
        return results[LAST_STEP_VEHICLE_DATA]

    return subscribed
