"""Turning a metering rate into green, yellow and red."""

import math

from setpc_sumo.scenario.schema import OnRamp

# One car for each green. Shorter greens fall short of the rate, and without yellow cars brake hard.
GREEN_S, YELLOW_S = 2.0, 1.0
# After a green this long, vehicles approach at speed and need more warning.
FLOWING_GREEN_S, FLOWING_YELLOW_S = 10.0, 3.0
EPSILON_S = 1e-6


class Meter:
    """Releases vehicles at the commanded rate.

    A credit, in vehicles, grows at that rate, and each vehicle over the passage loops takes one from it. The
    meter turns green when there is credit for a vehicle in each lane. A loop that miscounts makes the meter
    as far off, and without a working loop each green is taken to pass one vehicle a lane.
    """

    def __init__(self, ramp: OnRamp) -> None:
        self.ramp = ramp
        self.rate_veh_h = float("inf")
        self.passage_gain = (
            1.0  # what its loop counts for each vehicle; NaN once that is known to have failed
        )
        self.colour = "G"
        # Every other short green, with its yellow, belongs to the lanes that give way to another lane.
        self.minor_lanes_turn = False
        self._lanes, self._max_rate_veh_h = ramp.lanes, ramp.applied_max_rate_veh_h
        self._credit = 0.0
        self._age_s, self._yellow_s = FLOWING_GREEN_S, YELLOW_S

    def step(self, passed: int, step_length_s: float) -> None:
        """Choose the colour for the next simulation step, after `passed` vehicles crossed in the last one."""
        lanes = self._lanes
        resting = self.rate_veh_h >= self._max_rate_veh_h
        if resting:
            self._credit = lanes
        else:
            # Unused credit must not pile up into a platoon, nor debt into a long red.
            counted = self.passage_gain * passed
            if math.isnan(counted):
                counted = (self.colour == "G") * lanes * step_length_s / GREEN_S
            credit = self._credit + self.rate_veh_h * step_length_s / 3600 - counted
            self._credit = min(max(credit, -3.0 * lanes), 3.0 * lanes)
        self._age_s += step_length_s
        age_s = self._age_s + EPSILON_S
        due = self._credit >= lanes
        if self.colour == "G":
            # Above about 1,200 veh/h single greens cannot keep up, and the credit then extends them.
            if not resting and age_s >= GREEN_S and self._credit < 2.0 * lanes:
                self._yellow_s = FLOWING_YELLOW_S if age_s >= FLOWING_GREEN_S else YELLOW_S
                self._switch("y")
            elif age_s >= GREEN_S:
                self.minor_lanes_turn = False
        elif self.colour == "y":
            if age_s >= self._yellow_s:
                self._switch("G" if due else "r")
        elif due or age_s >= self.ramp.max_red_s:
            self._switch("G")

    def _switch(self, colour: str) -> None:
        self.colour, self._age_s = colour, 0.0
        if colour == "G":
            self.minor_lanes_turn = not self.minor_lanes_turn
