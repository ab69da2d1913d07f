"""AD-ALINEA: local feedback whose set-point moves toward the occupancy that carries the most flow."""

from collections import deque
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from setpc_sumo.controllers.baselines.alinea import PiAlinea, PiSettings
from setpc_sumo.controllers.baselines.bottlenecks import free_flow_slope
from setpc_sumo.interfaces import Observation
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway

SAMPLE_S = 30.0  # occupancy and flow are averaged over this time

# Below, occupancy is a share of the first set-point, and flow a share of what that carries in free flow.
# The fundamental diagram thus has a slope of 1 in free flow and of 0 at capacity.
NEAR_SETPOINT = 0.25  # a sample further from the set-point says nothing about the slope there
RISING_SLOPE, FALLING_SLOPE = 0.25, -0.1  # the paper's D+ and D-
LOWEST_SETPOINT, HIGHEST_SETPOINT = 0.6, 1.5
# A set-point on the diagram's flat top shows no slope, yet risks a breakdown. So it is lowered after this
# many samples without a move, and a rising slope has to win the step back.
PATIENCE_SAMPLES = 20
# The Kalman filter's variances, for the flow at the set-point and for the slope.
FIRST_VARIANCE = np.diag([0.3, 0.3]) ** 2
DRIFT_VARIANCE = np.diag([0.01, 0.1]) ** 2  # in each sample
SAMPLE_VARIANCE = 0.08**2


class AdAlineaSettings(PiSettings):
    setpoint_step: Annotated[float, Field(ge=0, le=0.5)] = 0.03  # one move, as a share of the first set-point


class CriticalOccupancy:
    """Tracks the occupancy at which one merge's flow is greatest, as a share of the first set-point.

    A Kalman filter fits the line flow = E + D (occupancy - estimate) to the samples near the estimate.
    A clearly positive slope D raises the estimate by one step, and a clearly negative one lowers it.
    """

    def __init__(self, step: float) -> None:
        self.estimate = 1.0
        self._step = step
        self._line, self._covariance = np.array([1.0, 0.0]), FIRST_VARIANCE
        self._samples_since_move = 0

    def update(self, occupancy: float, flow: float) -> None:
        offset = occupancy - self.estimate
        if np.isnan(flow) or not abs(offset) < NEAR_SETPOINT * self.estimate:
            return
        regressor, covariance = np.array([1.0, offset]), self._covariance + DRIFT_VARIANCE
        gain = covariance @ regressor / (regressor @ covariance @ regressor + SAMPLE_VARIANCE)
        self._line = self._line + gain * (flow - regressor @ self._line)
        self._covariance = covariance - np.outer(gain, regressor @ covariance)
        self._samples_since_move += 1
        if self._line[1] > RISING_SLOPE:
            self._move(self._step)
        elif self._line[1] < FALLING_SLOPE or self._samples_since_move >= PATIENCE_SAMPLES:
            self._move(-self._step)

    def _move(self, change: float) -> None:
        """Move the estimate and forget the slope, so that the next move needs fresh evidence."""
        moved = min(max(self.estimate + change, LOWEST_SETPOINT), HIGHEST_SETPOINT)
        flow, slope = self._line
        self._line = np.array([flow + slope * (moved - self.estimate), 0.0])
        self.estimate, self._samples_since_move = moved, 0


class AdAlinea(PiAlinea):
    """AD-ALINEA (Smaragdis, Papageorgiou and Kosmatopoulos, 2004), on PI-ALINEA's regulator."""

    Settings = AdAlineaSettings
    search_space = {**PiAlinea.search_space, "setpoint_step": (0.005, 0.1)}

    def __init__(self, freeway: Freeway, **settings: Any) -> None:
        super().__init__(freeway, **settings)
        step, ramps = AdAlineaSettings(**settings).setpoint_step, freeway.ramps
        self._critical = [CriticalOccupancy(step) for _ in ramps.ids]
        self._slope = free_flow_slope(freeway)[ramps.cell]
        # The vehicles counted in a cell leave it, on average, half its travel time later. Compared with the
        # flow of the same moment, every platoon would look like congestion.
        half_travel_steps = 0.5 / freeway.theta_best[ctm.SPEED, ramps.cell]
        self._lag_steps = np.maximum(np.round(half_travel_steps), 1).astype(int)
        self._history: deque[Array] = deque(maxlen=int(self._lag_steps.max()) + 1)
        self._pairs: list[tuple[Array, Array]] = []

    @property
    def setpoint_factor(self) -> Array:
        """Each merge's set-point now, as a share of its first."""
        return np.array([critical.estimate for critical in self._critical])

    def _adapt(self, observation: Observation, measured: Array, setpoint: Array) -> Array:
        self._history.appendleft(measured / setpoint)
        if len(self._history) == self._history.maxlen:
            lag = np.where(self._bottlenecks.reads_loops, 0, self._lag_steps)
            occupancy = np.array(self._history)[lag, np.arange(len(lag))]
            self._pairs.append(
                (occupancy, self._bottlenecks.flow_veh_h(observation) / self._slope / setpoint)
            )
        if len(self._pairs) * self._freeway.step_s >= SAMPLE_S:
            for critical, occupancy, flow in zip(self._critical, *np.mean(self._pairs, axis=0), strict=True):
                critical.update(float(occupancy), float(flow))
            self._pairs.clear()
        return self.setpoint_factor * setpoint
