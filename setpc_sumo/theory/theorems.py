"""The part of the guarantee check that concerns the MPC problem, and the theorems' other assumptions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pandas import DataFrame

from setpc_sumo.controllers.assembly import make_estimator, make_formulation
from setpc_sumo.controllers.settings import (
    MAX_HORIZON_STEPS,
    PAPER,
    DualModeSettings,
    ObserverSettings,
    SetPcSettings,
)
from setpc_sumo.model import equilibria
from setpc_sumo.model.box import TOLERANCE, Array, Box
from setpc_sumo.model.ctm import CAPACITY, JAM, THROUGH, critical_count
from setpc_sumo.planning import horizon
from setpc_sumo.planning.problem import MARGIN, Problem
from setpc_sumo.scenario.ctm_truth import true_theta
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.scenario.schema import Ctm

# The theorems have conditions of their own for these of the paper's settings.
_FREE_SETTINGS = ("learning", "terminal_set", "terminal_queue_weight")


def check_theorems(
    scenario: Scenario, controller: Any, tables: Mapping[str, DataFrame], demand: Array, notes: list[str]
) -> dict[str, Any]:
    """Check the conditions of Theorems 1 and 2, and append a sentence to `notes` for each that fails."""
    settings, truth = controller.settings, scenario.spec.ctm
    problem = _deciding_problem(scenario, settings, tables, demand)
    # A soft terminal set in SUMO needs no longer horizon, so the costly search for one is spared.
    longest = MAX_HORIZON_STEPS if truth or settings.terminal == "hard" else problem.steps
    least = horizon.least_horizon(problem, longest)
    checks: dict[str, Any] = {
        "horizon_steps": problem.steps,
        "least_horizon_steps": least,
        "horizon_long_enough": horizon.is_feasible(problem),
        "terminal_set_invariant": horizon.is_invariant(problem),
    }
    if not checks["horizon_long_enough"]:
        notes.append(_horizon_note(problem.steps, least, longest))
    if not checks["terminal_set_invariant"]:
        notes.append("The terminal set is not invariant, so a feasible plan may have no feasible successor.")
    if isinstance(settings, ObserverSettings):
        notes.append("The theorems are about Set-PC, and this controller plans on a point estimate.")
        return checks
    notes += _shared_objections(scenario, settings, tables)
    if not truth:
        return checks
    notes += _plant_objections(scenario, truth, demand)
    if isinstance(settings, DualModeSettings):
        notes += _dual_mode_objections(scenario, truth, settings, problem, demand)
        checks["theorem"] = None if notes else "bounded queues"
    else:
        notes += _linear_cost_objections(problem)
        if not notes:
            checks["theorem"] = "input-to-state stability"
            checks["input_to_state_bound"] = input_to_state_bound(problem, tables["steps"]["vehicles"])
    return checks


def _horizon_note(steps: int, least: int | None, longest: int) -> str:
    if least and least <= steps:
        return (
            f"The road is inside the terminal set at step {least}, but traffic that cannot be held has "
            f"driven it out again by step {steps}, where the plan ends. A longer horizon does not help."
        )
    note = f"A horizon of {steps} steps does not reach the terminal set."
    if least:
        return f"{note} One of {least} does."
    return f"{note} No horizon up to {longest:,} steps does." if longest > steps else note


def input_to_state_bound(problem: Problem, vehicles: Any) -> dict[str, Any]:
    """Check Theorem 2's bound (equation 18): at most transient_veh * decay**t + offset_veh vehicles."""
    cost, demand = problem.cost, problem.arrivals.upper[0].sum() + problem.unmetered.upper[0].sum()
    stage = np.r_[cost.cell, cost.queue]
    a1 = stage.min()
    a2 = (problem.steps + 1) * max(stage.max(), cost.terminal_cell.max(), cost.terminal_queue.max())
    # The paper's d is the terminal weight. Queues left in the terminal set cost more, which d must cover.
    a3 = cost.terminal_cell.max() + cost.queue @ cost.queue_limit / max(demand, TOLERANCE)
    decay = 1 - a1 / a2
    transient = a2 / a1 * (problem.count.upper.sum() + problem.queue.sum())
    offset = (a3 + (1 - decay) * a2) / (a1 * (1 - decay)) * demand
    share = np.asarray(vehicles) / (transient * decay ** np.arange(len(vehicles)) + offset + TOLERANCE)
    return {
        "transient_veh": float(transient),
        "decay": float(decay),
        "offset_veh": float(offset),
        "held": bool(share.max() <= 1),
        "largest_share_used": float(share.max()),
    }


def _deciding_problem(
    scenario: Scenario, settings: SetPcSettings, tables: Mapping[str, DataFrame], demand: Array
) -> Problem:
    """On the CTM the first problem, which the theorems start from. In SUMO, that of the fullest road."""
    freeway = scenario.freeway
    lower, upper, best = (
        tables["cells"][column].to_numpy(float).reshape(-1, freeway.cells)
        for column in ("lower_veh", "upper_veh", "estimate_veh")
    )
    step = 0
    if not scenario.spec.ctm:
        step = int(best.sum(axis=1).argmax())
        freeway = replace(freeway, demand=Box.point(demand), demand_best=demand)
    count = Box(lower[step], upper[step]).shrink(best[step], settings.caution)
    if isinstance(settings, ObserverSettings):
        count = Box.point(best[step])
    elif settings.planning_set == "conserving":
        count = Box.point(count.upper)
    problem = make_formulation(freeway, settings).problem(make_estimator(freeway, settings))
    return replace(problem, count=count)


def _shared_objections(
    scenario: Scenario, settings: SetPcSettings, tables: Mapping[str, DataFrame]
) -> Iterator[str]:
    freeway, errors = scenario.freeway, scenario.freeway.errors
    ramps = freeway.ramps
    if changes := [
        f"{key} = {str(value).lower()}"
        for key, value in PAPER.items()
        if getattr(settings, key) != value and key not in _FREE_SETTINGS
    ]:
        yield f"The controller is not set as the paper's. That takes {', '.join(changes)}."
    by_loops = len(freeway.stations.ids) and (errors.occupancy.any() or errors.occupancy_share.any())
    if errors.model.any() or errors.area.any() or errors.loop_share or by_loops:
        yield "The bounds allow model or detector error, and the theorems allow none."
    if np.isfinite(ramps.storage).any() or ramps.min_rate[ramps.metered].any():
        yield "A ramp has limited storage or a least rate, and the theorems need ramps that can stay shut."
    if freeway.theta.width[JAM].any():
        yield "The jam density is uncertain, and the theorems need it known."
    if fallbacks := int(tables["steps"]["fallback"].notna().sum()):
        yield f"{fallbacks} decision(s) were made by a fallback."


def _plant_objections(scenario: Scenario, truth: Ctm, demand: Array) -> Iterator[str]:
    freeway = scenario.freeway
    if truth.demand_amplitude or truth.demand_noise:
        yield "Demand varies over time, and the theorems need it constant."
    if not (
        freeway.theta.holds(true_theta(scenario, truth)).all()
        and freeway.demand.holds(demand).all()
        and freeway.initial_count.holds([cell.initial_veh for cell in truth.cells]).all()
    ):
        yield "The true parameters, demand or starting counts lie outside their initial bounds."
    if (demand[1:] > freeway.ramps.max_rate).any():
        yield "A ramp's demand exceeds its greatest rate."
    if scenario.spec.sensing.outages or freeway.ramps.travel_steps.any():
        yield "Detector outages or ramp travel times hide a queue, and the theorems need every queue known."


def _dual_mode_objections(
    scenario: Scenario, truth: Ctm, settings: DualModeSettings, problem: Problem, demand: Array
) -> Iterator[str]:
    freeway, theta = scenario.freeway, true_theta(scenario, truth)
    if not problem.cost.zero_inside or settings.terminal_queue_veh is not None:
        yield "Theorem 1 needs cost = zero-inside and a terminal set that leaves the queues free."
    uncongested = equilibria.uncongested_count(freeway.cell_inflow(demand[0], demand[1:]), theta)
    if (problem.cost.cell_limit > uncongested + TOLERANCE).any():
        yield "Theorem 1 needs a terminal set below the uncongested equilibrium: terminal_set = uncongested."
    extra = freeway.to_per_step(np.where(freeway.ramps.metered, settings.epsilon_veh_h, 0.0))
    flow = equilibria.equilibrium_flow(freeway.cell_inflow(demand[0], demand[1:] + extra), theta[THROUGH])
    if extra.any() and (flow > theta[CAPACITY]).any():
        yield "Demand plus epsilon_veh_h exceeds a cell's capacity."


def _linear_cost_objections(problem: Problem) -> Iterator[str]:
    cost = problem.cost
    if problem.theta.width.any() or problem.arrivals.width.any() or problem.unmetered.width.any():
        yield "Theorem 2 needs known parameters and demand. With unknown ones, setpc-dual-mode has Theorem 1."
    elif cost.zero_inside:
        yield "Theorem 2 needs cost = linear. The cost that is zero inside belongs to setpc-dual-mode."
    elif np.isinf(cost.queue_limit).any():
        yield "Theorem 2 needs a terminal set that limits the queues. Set terminal_queue_veh."
    elif (cost.cell_limit > critical_count(problem.theta.lower) + MARGIN).any():
        yield "Theorem 2's terminal weights hold only in free flow. Set terminal_set = invariant."
