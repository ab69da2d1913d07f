"""SUMO as a plant: detectors in, signal phases out, and the truth kept aside."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from setpc_sumo.bridge.audit import EntryAudit
from setpc_sumo.bridge.backend import Connection
from setpc_sumo.bridge.detectors import Detectors
from setpc_sumo.bridge.emissions import Emissions
from setpc_sumo.bridge.launch import sumo_table
from setpc_sumo.bridge.meters import Meter
from setpc_sumo.bridge.queues import RampQueues
from setpc_sumo.bridge.setup_audit import SetupAudit
from setpc_sumo.bridge.signals import Signal
from setpc_sumo.bridge.travel_times import TravelTimes
from setpc_sumo.bridge.trips import TripLedger
from setpc_sumo.bridge.truth import PROFILE_EVERY_S, Mainline, SpeedProfile
from setpc_sumo.bridge.vehicles import read_traffic
from setpc_sumo.interfaces import Observation, Truth
from setpc_sumo.model.box import Array
from setpc_sumo.scenario.loading import Scenario


class SumoPlant:
    """`advance` steps SUMO itself. In a user's own loop, `sense` and `actuate` follow each step.

    `keeps_arrived` says that SUMO was started with `keep-after-arrival`, which makes scoring quicker.
    `shared` says that a user's loop drives the same simulation.
    """

    def __init__(
        self,
        connection: Connection,
        scenario: Scenario,
        end_s: float | None = None,
        *,
        keeps_arrived: bool = False,
        shared: bool = False,
    ) -> None:
        spec, edges = scenario.spec, sumo_table(scenario).mainline
        self._connection, self._spec, self._end_s = connection, spec, end_s
        self.step_length_s: float = connection.simulation.getDeltaT()
        self.time_s: float = connection.simulation.getTime()
        self._steps_a_decision, self._steps = round(spec.step_s / self.step_length_s), 0
        self._detectors = Detectors(connection, spec)
        self._meters = {r: Meter(ramp) for r, ramp in enumerate(spec.on_ramps) if ramp.metered}
        by_signal = defaultdict(list)
        for meter in self._meters.values():
            by_signal[str(meter.ramp.signal)].append(meter)
        self._signals = [Signal(connection, name, meters, shared) for name, meters in by_signal.items()]
        self._trips = TripLedger(connection, spec, edges, follows_vehicles=not keeps_arrived)
        self._setup_audit = SetupAudit(connection, spec, self._trips)
        self._travel_times = TravelTimes(connection, edges, self._trips)
        self._emissions = Emissions(connection) if spec.emissions else None
        self._mainline = Mainline(connection, spec, edges)
        self._profile = SpeedProfile(self._mainline, self.time_s)
        self._queues = RampQueues(connection, spec, self._trips)
        self._audit = EntryAudit(spec, self._trips)

    def sense(self, now_s: float) -> bool:
        """Read the simulation step that ended at `now_s`. True means that a decision is due."""
        start_s, self.time_s = self.time_s, now_s
        self._steps += 1
        detectors, audit = self._detectors, self._audit
        detectors.poll(start_s, now_s)
        departed = self._trips.step(start_s, now_s)
        self._travel_times.step(start_s, departed)
        if self._emissions:
            self._emissions.step(start_s, now_s)
        if self._steps == 1 and not self._spec.starts_empty:
            audit.count(departed)  # they are the starting state
        elif departed:
            audit.depart(departed)
        if detectors.stations:
            audit.count(detectors.stations[0].just_passed)
            audit.leave(detectors.stations[-1].just_passed)
        for number, passage in enumerate(detectors.passages):
            if passage.just_passed:
                audit.count(passage.just_passed, by_meter=number in self._meters)
                self._queues.serve(number, passage.just_passed, now_s)
        due = self._steps % self._steps_a_decision == 0
        if not due and self._spec.step_s > PROFILE_EVERY_S and now_s >= self._profile.due_s - 1e-6:
            self._profile.add(now_s, self._mainline.census(read_traffic(self._connection)))
        return due

    def command(self, rate_veh_h: Array, passage_gain: Array | None = None) -> None:
        for r, meter in self._meters.items():
            meter.rate_veh_h = float(rate_veh_h[r])
            meter.passage_gain = 1.0 if passage_gain is None else float(passage_gain[r])

    def actuate(self) -> None:
        """Set the signals for the coming simulation step."""
        # The first step stays green, or SUMO would drop the vehicles that start just before a meter.
        for r, meter in self._meters.items() if self._steps else ():
            meter.step(len(self._detectors.passages[r].just_passed), self.step_length_s)
        for signal in self._signals:
            signal.show(self.time_s)

    def release_signals(self) -> None:
        for signal in self._signals:
            signal.release()

    def advance(self, rate_veh_h: Array, passage_gain: Array | None = None) -> bool:
        self.command(rate_veh_h, passage_gain)
        while not self._finished():
            self.actuate()
            self._connection.simulationStep()
            if self.sense(self._connection.simulation.getTime()):
                return True
        return False

    def _finished(self) -> bool:
        """A run ends at its end time, or once the road is empty and no more vehicles can come."""
        if self._end_s is not None and self.time_s >= self._end_s - 1e-6:
            return True
        if self._trips.running or self._connection.simulation.getMinExpectedNumber():
            return False
        # SUMO does not expect the vehicles that calibrators will insert. Without an end it stops, too.
        calibrators = self._connection.calibrator
        return self._end_s is None or not calibrators.getIDList()

    def observe(self) -> tuple[Observation, Truth]:
        traffic = read_traffic(self._connection)
        census = self._mainline.census(traffic)
        entered = self._audit.check(census)
        if self._steps:
            self._profile.add(self.time_s, census)
        state = *self._mainline.cell_state(census), *self._queues.take(traffic, self.time_s)
        truth = Truth(*state, self._trips.vehicles(), self._trips.arrived, self._profile.take(), entered)
        observation = self._detectors.observe(self.time_s)
        self._queues.note_blocking(observation.ramp_passage_occupancy, self.time_s)
        if self._steps == 0 and not self._spec.starts_empty:
            # SUMO places the first vehicles during its first step, so the road only looks empty.
            observation = replace(
                observation,
                cell_count_veh=observation.cell_count_veh * np.nan,
                station_occupancy=observation.station_occupancy * np.nan,
            )
        return observation, truth

    def time_spent_veh_h(self) -> float:
        return self._trips.time_spent_veh_h()

    def totals(self) -> dict[str, Any]:
        totals = self._trips.totals() | self._travel_times.totals()
        totals |= self._emissions.totals() if self._emissions else {}
        warnings = self._audit.warnings() + [text for signal in self._signals for text in signal.warnings()]
        warnings += self._setup_audit.warnings()
        if not (totals["total_time_spent_veh_h"] or totals["vehicles_arrived"]):
            warnings.append(
                "No vehicle entered the road. Check the demand's times against the run's, and give --end if "
                "calibrators make all the demand. To make demand, see 'No demand yet' in "
                "docs/your-network.md."
            )
        return totals | self._queues.totals(self.time_s) | {"warnings": warnings}
