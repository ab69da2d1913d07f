"""What passes between a plant and a controller, and what the plant keeps to itself for scoring."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from setpc_sumo.model.box import Array, Box, Mask

_LEFT_OUT = np.empty(0)  # becomes all NaN


@dataclass(frozen=True)
class Traffic:
    """What the detectors show when read together, in vehicles and steps. Flows are those of the last step."""

    count: Array  # the best estimate for each cell
    count_set: Box
    entrance_flow: float
    outflow: Array  # from each cell, by the mainline and its exits
    is_watched: Mask  # cells whose outflow is counted, so that `outflow` is more than a guess
    exit_flow: Array  # for each cell; NaN where vehicles leave uncounted
    ramp_count: Array
    ramp_count_doubt: Array  # how far that may be off
    ramp_passed: Array
    ramp_entries: Array  # row k: the vehicles that entered each ramp in the last k steps
    ramp_storage: Array  # lower than stated where a ramp has been seen to fill sooner

    @property
    def ramp_arrived(self) -> Array:
        return self.ramp_entries[1]

    def queue(self, travel_steps: Array) -> Array:
        """Return the vehicles that could pass each meter now: those on the ramp, less those driving up."""
        return np.maximum(self.ramp_count + self.entered_by(-travel_steps, self.ramp_count), 0.0)

    def entered_by(self, steps: Array, demand: Array) -> Array:
        """Return the vehicles that enter each ramp (column) from now until `steps`, at `demand` a step.

        For a time in the past it is negative, and was counted.
        """
        entries, ramps = self.ramp_entries, np.arange(len(demand))
        ago = np.minimum(np.maximum(-steps, 0.0), len(entries) - 1.001)
        row = ago.astype(int)
        past = entries[row, ramps] + (ago - row) * (entries[row + 1, ramps] - entries[row, ramps])
        return np.maximum(steps, 0.0) * demand - past


@dataclass(frozen=True)
class Observation:
    """The detector readings at the end of one control step. They are all that a controller sees.

    Each array follows the order of the scenario's cells, stations, on-ramps or off-ramps. NaN means that
    there is no such detector, or that it is faulty. Counts of passing vehicles cover the step that just
    ended, and are zero in the first observation.

    Attributes:
        time_s: The end of the step, in seconds on the simulation's clock.
        cell_count_veh: Vehicles in each cell, from its lane-area detectors.
        station_passed_veh: Vehicles that crossed each station's loops.
        station_occupancy: The share of the step for which those loops were covered, from 0 to 1, as a
            mean over the lanes.
        station_speed_kmh: The harmonic mean speed over those loops in km/h. NaN when nothing passed.
        ramp_count_veh: Vehicles on each on-ramp before its meter, moving or not, from its lane-area
            detectors.
        ramp_arrived_veh: Vehicles that entered each on-ramp, by those detectors or else its entrance loops.
        ramp_passed_veh: Vehicles that passed each on-ramp's meter.
        exit_passed_veh: Vehicles that left by each off-ramp.
        ramp_entrance_occupancy: The occupancy, from 0 to 1, of the most covered of each on-ramp's
            `entrance_loops`. It is high when the queue fills the ramp.
        ramp_entered_veh: Vehicles that crossed each on-ramp's `entrance_loops`.
        ramp_passage_occupancy: The occupancy of each on-ramp's `passage_loops`. It is high when the
            mainline's queue reaches back to the meter.
        cell_estimate_veh: The best estimate of the vehicles in each cell, from whatever detectors work.
            It is never NaN in a run, and the built-in controllers read the same.
        ramp_estimate_veh: The same for the vehicles on each on-ramp before its meter.
        traffic: All else that is estimated, for the built-in controllers. It may change between releases.

    Example:
        >>> import setpc_sumo
        >>> class Watcher:
        ...     def decide(self, observation: setpc_sumo.Observation) -> setpc_sumo.Decision:
        ...         self.last = observation
        ...         return setpc_sumo.Decision([900.0])
        >>> watcher = Watcher()
        >>> _ = setpc_sumo.run(setpc_sumo.load_scenario("merge", {"end_s": 60}), watcher)
        >>> watcher.last.time_s, len(watcher.last.ramp_count_veh)
        (60.0, 1)
    """

    time_s: float
    cell_count_veh: Array
    station_passed_veh: Array
    station_occupancy: Array
    station_speed_kmh: Array
    ramp_count_veh: Array
    ramp_arrived_veh: Array
    ramp_passed_veh: Array
    exit_passed_veh: Array
    ramp_entrance_occupancy: Array = field(default_factory=lambda: _LEFT_OUT)
    ramp_entered_veh: Array = field(default_factory=lambda: _LEFT_OUT)
    ramp_passage_occupancy: Array = field(default_factory=lambda: _LEFT_OUT)
    cell_estimate_veh: Array = field(default_factory=lambda: _LEFT_OUT)
    ramp_estimate_veh: Array = field(default_factory=lambda: _LEFT_OUT)
    traffic: Traffic | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is _LEFT_OUT:
                like = self.cell_count_veh if name.startswith("cell") else self.ramp_count_veh
                object.__setattr__(self, name, np.full(len(like), np.nan))


# The readings that fail together when the detectors of one site do. A ramp has two: its queue's, and its
# meter's.
DETECTOR_FIELDS = {
    "cell": ("cell_count_veh",),
    "station": ("station_passed_veh", "station_occupancy", "station_speed_kmh"),
    "ramp": ("ramp_count_veh", "ramp_arrived_veh", "ramp_entered_veh", "ramp_entrance_occupancy"),
    "passage": ("ramp_passed_veh", "ramp_passage_occupancy"),
}


@dataclass(frozen=True)
class Decision:
    """A controller's metering rates for the next step, and optionally what it believed.

    Only `rate_veh_h` is needed. The rest is stored with the result, and changes nothing on the road.

    Attributes:
        rate_veh_h: One rate for each on-ramp, in veh/h over all its lanes. Each is clipped to the ramp's
            `min_rate_veh_h` and `max_rate_veh_h`. Infinity rests the meter in green.
        status: A word for how the decision was reached, such as the solver's status.
        fallback: What decided, when the planned method did not. Such decisions are counted.
        cost: The value of the controller's own objective.
        state_set: Lower and upper bounds on the vehicles in each cell.
        state_estimate: The best estimate of the vehicles in each cell.
        parameter_set: Bounds on the model's parameters, in model units (vehicles, cells and steps).
        recoveries: How many sets this step's readings contradicted.
        parameter_estimate: The best estimate of the model's parameters, in model units.
        is_constrained: The rates keep constraints of the user's. If a limit on waiting has to raise one, the
            decision counts as a fallback.

    Example:
        >>> from setpc_sumo import Decision
        >>> Decision([600.0, float("inf")], fallback="last good rates").status
        'ok'
    """

    rate_veh_h: Array
    status: str = "ok"
    fallback: str | None = None
    cost: float | None = None
    state_set: Box | None = None
    state_estimate: Array | None = None
    parameter_set: Box | None = None
    recoveries: int = 0
    parameter_estimate: Array | None = None
    is_constrained: bool = False


class Controller(Protocol):
    """Any object with a `decide` method. It need not inherit from this class.

    Pass one to `run` or `attach`, or give its factory a name with `register_controller`. An exception in
    `decide` ends the run.

    Example:
        >>> import setpc_sumo
        >>> class Steady:
        ...     def decide(self, observation):
        ...         return setpc_sumo.Decision([600.0] * len(observation.ramp_count_veh))
        >>> result = setpc_sumo.run(setpc_sumo.load_scenario("merge", {"end_s": 60}), Steady())
        >>> set(result.to_pandas("ramps")["rate_veh_h"])
        {600.0}
    """

    def decide(self, observation: Observation) -> Decision:
        """Return the metering rates for the next step. Called at the start, and then every `step_s`."""


@dataclass(frozen=True)
class Truth:
    """The real state at the end of a step. It is stored and scored, and never shown to a controller."""

    cell_count_veh: Array
    cell_speed_kmh: Array
    ramp_queue_veh: Array  # held up on the ramp, or waiting to get onto it
    ramp_overflow_veh: Array  # beyond the ramp's storage, or unable to get onto it
    ramp_wait_s: Array  # the longest delay among those now on the ramp
    vehicles: float  # on the road or waiting to enter it
    arrived: float  # since the start
    speed_profile: Array | None = (
        None  # rows time_s, position_m, speed_kmh and density_veh_km; not at every step
    )
    entered_veh: Array | None = None  # came into the corridor in each cell during the step; in SUMO only


class Plant(Protocol):
    """SUMO or the CTM, between two model steps."""

    def observe(self) -> tuple[Observation, Truth]:
        """Return the readings and the real state. Call it once for each model step."""

    def advance(self, rate_veh_h: Array, passage_gain: Array | None = None) -> bool:
        """Apply the rates for one model step. False means the run ended first.

        `passage_gain` is what each meter's loop counts for one vehicle, or NaN if it is known to have failed.
        """

    def time_spent_veh_h(self) -> float:
        """Return the time that all vehicles have spent so far. It is cheap enough for every step."""

    def totals(self) -> Mapping[str, Any]:
        """Return the summary keys that only the plant can know, and its `warnings` if it has any."""
