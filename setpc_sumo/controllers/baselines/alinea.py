"""ALINEA and PI-ALINEA: local feedback at each ramp, with anti-windup and queue control.

HERO, METALINE and AD-ALINEA are built on the same loop, `Feedback`.
"""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from setpc_sumo.controllers.baselines.bottlenecks import Bottlenecks, Source, free_flow_slope, smooth
from setpc_sumo.controllers.limits import queue_rate, wait_rate
from setpc_sumo.estimation.sensing.demand import DemandForecast
from setpc_sumo.interfaces import Decision, Observation
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.scenario.files import Table
from setpc_sumo.scenario.schema import NonNegative, Positive, Ratio

# Real traffic carries its greatest flow a little above the calibrated set-point, and survives a short spell
# there. The CTM itself loses capacity at once, so there it keeps a scale of 1.
SETPOINT_SCALE = 1.08
# Fewer vehicles than this in each lane are passing the meter, rather than queuing at it.
SHORT_QUEUE_VEH = 3.0
DEMAND_WINDOW_S = 300.0  # arrivals are averaged over this time

Scale = Annotated[float, Field(ge=0, le=100)]


class FeedbackSettings(Table):
    source: Source = "count"
    setpoint_scale: Annotated[float, Field(gt=0, le=10)] | None = None  # times the calibrated set-point
    downstream_m: NonNegative = 3000.0  # how far past the merge a bottleneck is looked for
    period_s: Positive | None = None  # between updates; if left out, see `Feedback.__init__`
    gain_scale: Annotated[Scale, Field(gt=0)] = 1.0  # times the integral gain
    windup_margin_veh_h: Positive = 500.0  # the rate stays within this of the flow that really passed
    storage_share: Ratio = 0.9  # queue control holds the ramp at this share of its storage
    wait_spread_s: Positive = 90.0  # drivers who are due by a limit on waiting are released over this time


class AlineaSettings(FeedbackSettings):
    gain_veh_h: Positive | None = None  # for each percentage point of error, in each period
    windup_margin_veh_h: Positive = 250.0


class PiSettings(FeedbackSettings):
    gain_veh_h: Positive | None = None
    proportional_gain_veh_h: NonNegative | None = None  # for each point by which the error changed
    proportional_scale: Scale = 1.0  # times the proportional gain


class Feedback:
    """A proportional-integral regulator at each ramp. Subclasses choose the gains, and may couple the ramps.

    Between its limits the rate follows r(k) = r(k-1) + K_I e(k) + K_P (e(k) - e(k-1)), where the error e is
    the set-point minus the measurement, in percent occupancy.
    """

    # One for each ramp, in veh/h for each percentage point.
    _integral_gain: Array
    _proportional_gain: Array

    def __init__(self, freeway: Freeway, settings: FeedbackSettings, default_period_s: float = 0.0) -> None:
        """Set the regulator up.

        Without `period_s` it updates every `default_period_s`, or in every model step.

        A user's `gain_veh_h` acts once in each period, so it needs a period that does not follow the step.
        """
        self._freeway, self._settings = freeway, settings
        self._demand = DemandForecast(freeway, DEMAND_WINDOW_S)
        self._bottlenecks = Bottlenecks(freeway, settings.source, settings.downstream_m)
        self._setpoint_scale = settings.setpoint_scale or (SETPOINT_SCALE if freeway.is_microscopic else 1.0)
        ramps = freeway.ramps
        self._period_steps = max(round((settings.period_s or default_period_s) / freeway.step_s), 1)
        self._period_s = self._period_steps * freeway.step_s
        self._min_rate = freeway.to_veh_h(ramps.min_rate)
        self._max_rate = freeway.to_veh_h(ramps.max_rate)
        self._samples: list[tuple[Array, Array, Array]] = []
        self._passed_veh_h = np.zeros(len(ramps.ids))
        self._integral = self._max_rate.copy()
        self._rate = np.full(len(ramps.ids), np.inf)

    def decide(self, observation: Observation) -> Decision:
        assert observation.traffic is not None, "the control loop's monitor adds it"
        self._traffic = traffic = observation.traffic
        self._demand.update(traffic)
        self._samples.append((*self._measure(observation), observation.ramp_passed_veh))
        if len(self._samples) == self._period_steps:
            measured, setpoint, passed = np.mean(self._samples, axis=0)
            self._samples.clear()
            local_rate = self._regulate(setpoint - measured, self._freeway.to_veh_h(passed))
            self._rate = self._coordinate(local_rate, measured / setpoint)
        keeping_storage = self._queue_rate(self._settings.storage_share * traffic.ramp_storage)
        keeping_wait = self._freeway.to_veh_h(wait_rate(self._freeway, traffic, self._settings.wait_spread_s))
        rate = np.maximum(self._rate, np.maximum(keeping_storage, keeping_wait))
        return Decision(rate, state_set=traffic.count_set, state_estimate=traffic.count)

    @property
    def _queue(self) -> Array:
        return self._traffic.queue(self._freeway.ramps.travel_steps)

    @property
    def _count(self) -> Array:
        """The vehicles in each cell, as the setting `source` wants them."""
        return self._traffic.count_set.upper if self._settings.source == "upper" else self._traffic.count

    def _measure(self, observation: Observation) -> tuple[Array, Array]:
        """Return the measurement and the set-point of each ramp's bottleneck, in percent occupancy."""
        scale = self._setpoint_scale
        measured, setpoint = self._bottlenecks.at_merge(observation, self._count)
        setpoint = self._adapt(observation, measured, scale * setpoint)
        return self._bottlenecks.most_loaded(self._count, measured, setpoint, scale)

    def _adapt(self, observation: Observation, measured: Array, setpoint: Array) -> Array:
        """Return each merge's set-point for this step. AD-ALINEA moves it."""
        return setpoint

    def _integral_change(self, error: Array) -> Array:
        """Return what one period adds to the integral term. METALINE adds the other cells' part."""
        return self._integral_gain * error

    def _coordinate(self, rate: Array, load: Array) -> Array:
        """Return the rates to apply, given each measurement as a share of its set-point. HERO lowers some."""
        return rate

    def _regulate(self, error: Array, passed_veh_h: Array) -> Array:
        """Advance the regulator by one period, and return its rates."""
        lanes = self._freeway.ramps.lanes
        self._passed_veh_h = smooth(np.nan_to_num(self._passed_veh_h), passed_veh_h, self._period_s)
        ceiling = np.fmin(self._passed_veh_h + self._settings.windup_margin_veh_h * lanes, self._max_rate)
        proportional = self._proportional_gain * error
        unlimited = self._integral + self._integral_change(error)
        # Anti-windup: the integral stops where the rate meets a limit. It thus keeps the rate that last
        # suited the merge, and the meter returns to that as soon as a jam has cleared.
        integral = np.clip(
            unlimited,
            np.minimum(self._integral, self._min_rate - proportional),
            np.maximum(self._integral, ceiling - proportional),
        )
        self._integral = np.maximum(np.minimum(integral, ceiling), self._min_rate)
        # The ceiling keeps a queue from leaving as one platoon. Without a queue the meter may as well rest.
        idle = (error > 0) & (self._queue < SHORT_QUEUE_VEH * lanes)
        rate = np.where(idle, unlimited + proportional, np.minimum(self._integral + proportional, ceiling))
        return np.clip(rate, self._min_rate, self._max_rate)

    def _queue_rate(self, target: Array) -> Array:
        """Return the rates that bring the number of vehicles on each ramp to `target`."""
        rate = queue_rate(self._freeway, self._traffic, self._demand.level[1:], target, self._period_s)
        return self._freeway.to_veh_h(rate)

    def _gain(self, given: float | None, slopes: float, limit: float) -> Array:
        """Return the user's gain for each ramp, or else `slopes` times its merge's free-flow slope.

        That suits any number of lanes and any speed. So that a long period or a short cell cannot make it
        oscillate, it is at most `limit` times the gain that would remove a whole error in one period.
        """
        freeway, cell = self._freeway, self._freeway.ramps.cell
        if given is not None:
            return np.full(len(cell), given)
        deadbeat = freeway.full_occupancy_count / 100 * 3600 / self._period_s
        return np.minimum(slopes * free_flow_slope(freeway), limit * deadbeat)[cell]


class Alinea(Feedback):
    """ALINEA (Papageorgiou, Hadj-Salem and Blosseville, 1991): r(k) = r(k-1) + K (set-point - measurement).

    The appendix of the Set-PC paper prints the opposite sign.
    """

    Settings = AlineaSettings
    search_space: dict[str, Any] = {
        "setpoint_scale": (0.85, 1.3),
        "gain_scale": (0.2, 5.0),
        "windup_margin_veh_h": (80.0, 800.0),
    }
    SLOPES_A_MINUTE = 6.0

    def __init__(self, freeway: Freeway, **settings: Any) -> None:
        chosen = AlineaSettings(**settings)
        super().__init__(freeway, chosen, default_period_s=30.0 if chosen.gain_veh_h else 0.0)
        slopes = self.SLOPES_A_MINUTE * self._period_s / 60
        self._integral_gain = chosen.gain_scale * self._gain(chosen.gain_veh_h, slopes, limit=0.5)
        self._proportional_gain = np.zeros_like(self._integral_gain)


class PiAlinea(Feedback):
    """PI-ALINEA (Wang and others, 2014): ALINEA plus a proportional term, which reacts before a jam forms."""

    Settings: type[PiSettings] = PiSettings
    search_space: dict[str, Any] = {
        "setpoint_scale": (0.85, 1.3),
        "gain_scale": (0.15, 6.0),
        "proportional_scale": (0.3, 3.0),
    }
    SLOPES_A_MINUTE, PROPORTIONAL_SLOPES = 0.55, 1.6

    def __init__(self, freeway: Freeway, **settings: Any) -> None:
        chosen = self.Settings(**settings)
        super().__init__(freeway, chosen, default_period_s=15.0 if chosen.gain_veh_h else 0.0)
        slopes = self.SLOPES_A_MINUTE * self._period_s / 60
        self._integral_gain = chosen.gain_scale * self._gain(chosen.gain_veh_h, slopes, limit=0.15)
        self._proportional_gain = chosen.proportional_scale * self._gain(
            chosen.proportional_gain_veh_h, self.PROPORTIONAL_SLOPES, limit=0.7
        )
