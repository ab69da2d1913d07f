"""The only place where settings become a controller's parts: an estimator, a formulation and a planner."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from setpc_sumo.controllers import settings as kinds
from setpc_sumo.controllers.baselines import point_estimate
from setpc_sumo.controllers.dual_mode import DualMode
from setpc_sumo.controllers.formulation.conserving import Conserving
from setpc_sumo.controllers.formulation.shared import Formulation
from setpc_sumo.controllers.formulation.worst_case import WorstCase
from setpc_sumo.controllers.mpc import Mpc
from setpc_sumo.controllers.settings import SetPcSettings
from setpc_sumo.errors import InputError
from setpc_sumo.estimation.estimator import Estimator
from setpc_sumo.estimation.sets.estimator import SetMembership
from setpc_sumo.estimation.sets.parameters import ParameterSet, tighten_realtime
from setpc_sumo.estimation.sets.window import Tightener
from setpc_sumo.estimation.tracking.estimator import Tracking
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.planning.problem import Planner
from setpc_sumo.solvers import require


def make_estimator(freeway: Freeway, settings: SetPcSettings) -> Estimator:
    demand_window_s = settings.demand_window_s if settings.demand == "measured" else None
    if freeway.is_microscopic and settings.learning == "minutes" and settings.estimator == "realtime":
        return Tracking(freeway, demand_window_s, learns=settings.window_steps > 0)
    tighten: Tightener = tighten_realtime
    if settings.estimator == "exact":
        from setpc_sumo.estimation.sets.exact import ExactTightener

        require(settings.estimator_solver)
        tighten = ExactTightener(settings.estimator_solver, settings.estimator_time_limit_s)
    return SetMembership(freeway, demand_window_s, ParameterSet(freeway, settings.window_steps, tighten))


def make_formulation(freeway: Freeway, settings: SetPcSettings) -> Formulation:
    return (WorstCase if settings.planning_set == "paper" else Conserving)(freeway, settings)


def make_planner(freeway: Freeway, settings: SetPcSettings) -> Planner:
    # Pyomo takes a second to load. Checking a scenario's settings imports this module, and must not wait.
    from setpc_sumo.planning.exact import ExactPlanner
    from setpc_sumo.planning.extended import ExtendedPlanner
    from setpc_sumo.planning.realtime import RealtimePlanner
    from setpc_sumo.planning.sections import SectionedLp

    require(settings.solver)
    time_limit_s = settings.time_limit_s or freeway.step_s
    if settings.extend_model:
        if settings.planner == "exact" or settings.cost != "linear" or hasattr(settings, "epsilon_veh_h"):
            raise InputError(
                "extend_model adds to the real-time LP. The exact planner, the zero-inside cost and "
                "setpc-dual-mode all decide without it. Use 'setpc' with its default planner and cost."
            )
        plan_step_s = make_formulation(freeway, settings).span * freeway.step_s
        return ExtendedPlanner(settings.extend_model, freeway, plan_step_s, settings.solver, time_limit_s)
    if settings.planner == "exact":
        start = RealtimePlanner(SectionedLp(), settings.passes, time_limit_s)
        return ExactPlanner(settings.solver, settings.gap, time_limit_s, start)
    return RealtimePlanner(SectionedLp(settings.solver), settings.passes, time_limit_s)


@dataclass(frozen=True)
class Recipe:
    """A factory for one of the controllers that plan: its settings, what `tune` searches, and its parts."""

    Settings: type[SetPcSettings]
    search_space: Mapping[str, Any]
    controller: type[Mpc] = Mpc
    observer: Callable[[Formulation], Formulation] | None = None  # replaces the state set by a point

    def __call__(self, freeway: Freeway, **given: Any) -> Mpc:
        settings = self.Settings(**given)
        formulation = make_formulation(freeway, settings)
        return self.controller(
            make_estimator(freeway, settings),
            self.observer(formulation) if self.observer else formulation,
            make_planner(freeway, settings),
        )


_PLAN = {"critical_scale": (0.85, 1.25), "congestion_penalty": (2.0, 100.0), "demand_window_s": (60.0, 900.0)}
_SETS = _PLAN | {"caution": (0.0, 0.6)}
_MHE = _PLAN | {"estimation_steps": (2, 12), "model_weight": (0.01, 2.0)}

SETPC = Recipe(SetPcSettings, _SETS)
SETPC_PAPER = Recipe(kinds.PaperSettings, {"horizon_steps": (24, 144)})
SETPC_DUAL_MODE = Recipe(
    kinds.DualModeSettings, _SETS | {"average_steps": (4, 60), "epsilon_veh_h": (30.0, 900.0)}, DualMode
)
MPC_LUENBERGER = Recipe(
    kinds.LuenbergerSettings,
    _PLAN | {"gain": (0.3, 1.0), "neighbour_gain": (0.0, 1.0)},
    observer=point_estimate.FromLuenberger,
)
MPC_MHE = Recipe(kinds.MheSettings, _MHE, observer=point_estimate.FromMovingHorizon)
MPC_JOINT_MHE = Recipe(
    kinds.JointMheSettings, _MHE | {"pessimism": (0.005, 1.0)}, observer=point_estimate.FromJointMovingHorizon
)
