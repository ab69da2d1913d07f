"""Metering rates as signal phases."""

from collections.abc import Sequence

from setpc_sumo.bridge.backend import Connection
from setpc_sumo.scenario.schema import OnRamp

GREEN_S, YELLOW_S = (
    2.0,
    1.0,
)  # one car for each green; shorter greens fall short, and no yellow means hard braking
# After a green this long, vehicles approach at speed and need more warning.
FLOWING_GREEN_S, FLOWING_YELLOW_S = 10.0, 3.0
_EPSILON_S = 1e-6


class Meter:
    """A credit grows at the commanded rate, and the passage loop debits it. Green needs credit."""

    def __init__(self, ramp: OnRamp) -> None:
        self.ramp = ramp
        self.rate_veh_h = float("inf")
        self.colour = "G"
        self._lanes, self._greatest = ramp.lanes, ramp.greatest_rate_veh_h
        self._credit = 0.0
        self._age_s, self._yellow_s = FLOWING_GREEN_S, YELLOW_S

    def step(self, passed: int, step_length_s: float) -> None:
        lanes = self._lanes
        resting = self.rate_veh_h >= self._greatest
        if resting:
            self._credit = lanes
        else:
            # Unused credit must not pile up into a platoon, nor debt into a long red.
            credit = self._credit + self.rate_veh_h * step_length_s / 3600 - passed
            self._credit = min(max(credit, -3.0 * lanes), 3.0 * lanes)
        self._age_s += step_length_s
        age_s = self._age_s + _EPSILON_S
        due = self._credit >= lanes
        if self.colour == "G":
            # Above about 1,200 veh/h single greens cannot keep up, and the credit then extends them.
            if not resting and age_s >= GREEN_S and self._credit < 2.0 * lanes:
                self._yellow_s = FLOWING_YELLOW_S if age_s >= FLOWING_GREEN_S else YELLOW_S
                self._switch("y")
        elif self.colour == "y":
            if age_s >= self._yellow_s:
                self._switch("G" if due else "r")
        elif due or age_s >= self.ramp.max_red_s:
            self._switch("G")

    def _switch(self, colour: str) -> None:
        self.colour, self._age_s = colour, 0.0


class Signal:
    """One traffic light with its meters.

    Setting a state stops the light's program, so links that are not ours replay it, at its fixed timings.
    """

    def __init__(self, connection: Connection, name: str, meters: Sequence[Meter]) -> None:
        self._lights, self._name, self._meters = connection.trafficlight, name, meters
        lights = self._lights
        logics = {logic.programID: logic for logic in lights.getAllProgramLogics(name)}
        self._program = lights.getProgram(name)
        logic = logics.get(self._program) or next(iter(logics.values()))
        self._phases = [(max(phase.duration, 0.001), phase.state) for phase in logic.phases]
        self._phase, self._switch_s = lights.getPhase(name) % len(self._phases), lights.getNextSwitch(name)
        self._held = [link for meter in meters for link in meter.ramp.green_links]
        self._green = {link: self._green_of(link) for meter in meters for link in meter.ramp.links}
        self._shown: tuple[object, ...] = ()

    def _green_of(self, link: int) -> str:
        """A ramp that meets a mainline held green must yield, as must one that always did."""
        colours = {state[link] for _, state in self._phases}
        return "g" if self._held or ("g" in colours and "G" not in colours) else "G"

    def show(self, now_s: float) -> None:
        while now_s + _EPSILON_S >= self._switch_s:
            self._phase = (self._phase + 1) % len(self._phases)
            self._switch_s += self._phases[self._phase][0]
        wanted = (self._phase, *[meter.colour for meter in self._meters])
        if wanted == self._shown:
            return
        self._shown = wanted
        state = list(self._phases[self._phase][1])
        for link in self._held:
            state[link] = "G"
        for meter in self._meters:
            for link in meter.ramp.links:
                state[link] = self._green[link] if meter.colour == "G" else meter.colour
        self._lights.setRedYellowGreenState(self._name, "".join(state))

    def release(self) -> None:
        self._lights.setProgram(self._name, self._program)
