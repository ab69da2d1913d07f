"""The settings of Set-PC and of the controllers that share its planner. The defaults suit SUMO."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from setpc_sumo.scenario.files import Table
from setpc_sumo.scenario.schema import NonNegative, Positive, Ratio, Share
from setpc_sumo.solvers import SolverName

MAX_HORIZON_STEPS = 2000

# The controller as printed: the worst case of the whole sets, the initial demand bounds, and a hard terminal
# set (equation 16). `preset = "paper"` makes these the defaults.
PAPER = {
    "learning": "steps",
    "demand": "bounds",
    "caution": 1,
    "planning_set": "paper",
    "critical_scale": 1,
    "congestion_penalty": 0,
    "terminal": "hard",
    "terminal_set": "paper",
    "terminal_queue_weight": 1,
    "release_spare": False,
}


class SetPcSettings(Table):
    preset: Literal["default", "paper"] = "default"
    horizon_steps: Annotated[int, Field(ge=1, le=MAX_HORIZON_STEPS)] = 24  # T
    window_steps: Annotated[int, Field(ge=0, le=200)] = 5  # L; 0 keeps the initial parameter bounds
    learning: Literal["minutes", "steps"] = "minutes"  # in SUMO, what the model's error is bounded over
    demand: Literal["measured", "bounds"] = "measured"  # "bounds" keeps the initial ones, as the paper does
    demand_window_s: Positive = 240.0

    caution: Share = 0.2  # 0 plans on the best estimate, 1 on the whole set
    planning_set: Literal["conserving", "paper"] = "conserving"
    critical_scale: Annotated[float, Field(ge=0.5, le=2)] = 1.0  # times the best estimate's critical count
    plan_step_s: Positive = 15.0  # one step of the horizon, rounded down to whole decisions
    recent_s: NonNegative = 60.0  # the traffic of this long corrects the model that is planned on
    rate_window_s: NonNegative = 30.0  # a meter gets the plan's mean rate over this time
    breakdown_margin: NonNegative = 0.2  # above critical, before the conserving set plans on a capacity drop

    cost: Literal["linear", "zero-inside"] = "linear"  # Theorem 2's, or Theorem 1's
    queue_weight: Positive = 1.0  # a mainline vehicle weighs 1
    terminal_queue_weight: NonNegative | None = None  # left out: a little above its cell's terminal weight
    congestion_penalty: NonNegative = 30.0  # a step and vehicle above critical, times the capacity drop
    terminal_set: Literal["critical", "invariant", "uncongested", "paper", "none"] = "critical"
    terminal_queue_veh: NonNegative | None = None  # left out: queues may end anywhere
    terminal: Literal["soft", "hard"] = "soft"
    terminal_penalty: NonNegative = 0.0  # for each vehicle outside a soft terminal set
    storage_share: Ratio = 0.9
    storage_lasts_s: NonNegative = 1200.0  # the plan rations each ramp's free storage over this time
    release_spare: bool = True  # where no queue is planned, also admit arrivals beyond the forecast

    planner: Literal["realtime", "pyomo", "exact"] = "realtime"  # "pyomo" is another name for "realtime"
    solver: SolverName = "highs"
    passes: Annotated[int, Field(ge=1, le=1000)] = 1  # LPs for one decision
    gap: Share = 0.01  # at which the exact planner stops
    time_limit_s: Positive | None = None  # for one plan; left out: one model step
    estimator: Literal["realtime", "exact"] = "realtime"
    estimator_solver: Literal["scip", "gurobi"] = "scip"
    estimator_time_limit_s: Positive = 5.0  # for each bound
    extend_model: Callable[[Any, Any], object] | None = None  # adds to the Pyomo model; Python only

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, given: Any) -> Any:
        is_paper = (
            isinstance(given, dict) and given.get("preset", cls.model_fields["preset"].default) == "paper"
        )
        return PAPER | given if is_paper else given


class PaperSettings(SetPcSettings):
    preset: Literal["default", "paper"] = "paper"
    horizon_steps: Annotated[int, Field(ge=1, le=MAX_HORIZON_STEPS)] = 72


class DualModeSettings(SetPcSettings):
    # The local rule releases the mean arrivals of this many steps. A short window passes demand's peaks on.
    average_steps: Annotated[int, Field(ge=1, le=10_000)] = 31
    epsilon_veh_h: NonNegative = 240.0  # released on top of that mean, to drain a queue
    blocked_veh: Positive = 10.0  # released in that window but unable to enter: the mainline has jammed
    jam_step_share: Ratio = 0.25  # of the jam density's interval, taken off after each such jam


class ObserverSettings(SetPcSettings):
    caution: Share = 0.0  # a point estimate has no set to be cautious about
    # Where the first guess lies between the lower (0) and upper (1) end of the first state set.
    # Too low a guess can hide a jam for good, and too high a one only wastes time.
    first_guess_share: Share = 1.0


class LuenbergerSettings(ObserverSettings):
    gain: Ratio = 1.0  # the share of a measured cell's error that is corrected in one step
    neighbour_gain: Share = 0.0  # and the share of it that goes to an unmeasured cell next to it


class MheSettings(ObserverSettings):
    estimation_steps: Annotated[int, Field(ge=1, le=200)] = 5
    # Both weigh squared vehicles, against 1 for a lane-area detector's residual.
    prior_weight: Positive = 0.002
    model_weight: Positive = 0.2


class JointMheSettings(MheSettings):
    pessimism: NonNegative = 0.05  # the weight of the plan's cost against the fit to the data
