"""Open-loop controllers, which read no detector: no control, and a fixed metering rate."""

from typing import Any

import numpy as np

from setpc_sumo.errors import InputError, suggest
from setpc_sumo.interfaces import Decision, Observation
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.scenario.files import Table
from setpc_sumo.scenario.schema import NonNegative


class NoControl:
    """Leave every meter resting in green, so that the road runs as it would without metering."""

    reads_detectors = False

    class Settings(Table):
        pass

    def __init__(self, freeway: Freeway) -> None:
        self._rate = np.full(len(freeway.ramps.ids), np.inf)

    def decide(self, observation: Observation) -> Decision:
        return Decision(self._rate)


class Period(Table):
    begin_s: NonNegative  # on the simulation's clock
    rate_veh_h: NonNegative | None = None  # from each metered lane; left out, the meter rests in green
    ramps: list[str] = []  # left out, every ramp


class FixedRate:
    """Release a set rate from each metered lane, whatever the traffic does.

    That is `rate_veh_h`, until the first period of the `plan` begins. A period lasts until the ramp's next.
    """

    reads_detectors = False

    class Settings(Table):
        rate_veh_h: NonNegative = 900.0
        plan: list[Period] = []

    search_space = {"rate_veh_h": (300.0, 1500.0)}

    def __init__(self, freeway: Freeway, **settings: Any) -> None:
        chosen, self._ramps = self.Settings(**settings), freeway.ramps
        self._first_rate, self._plan = (
            chosen.rate_veh_h,
            sorted(chosen.plan, key=lambda period: period.begin_s),
        )
        for name in (name for period in chosen.plan for name in period.ramps if name not in self._ramps.ids):
            raise InputError(
                f"controllers.fixed.plan: unknown ramp '{name}'. {suggest(name, self._ramps.ids)}"
            )

    def decide(self, observation: Observation) -> Decision:
        ids, rate = self._ramps.ids, np.full(len(self._ramps.ids), self._first_rate)
        for period in self._plan:
            if period.begin_s <= observation.time_s:
                chosen = [ids.index(name) for name in period.ramps or ids]
                rate[chosen] = np.inf if period.rate_veh_h is None else period.rate_veh_h
        return Decision(rate * self._ramps.lanes)
