"""Whether a hard terminal set can be reached at all (Proposition 2), and what to change if it cannot."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from setpc_sumo.controllers.assembly import make_estimator, make_formulation
from setpc_sumo.controllers.settings import MAX_HORIZON_STEPS, SetPcSettings
from setpc_sumo.model.box import Box
from setpc_sumo.model.ctm import CAPACITY, DROP, THROUGH
from setpc_sumo.model.equilibria import equilibrium_flow
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.planning import horizon
from setpc_sumo.planning.problem import Problem
from setpc_sumo.scenario.loading import Scenario


@dataclass(frozen=True)
class Remedy:
    """A change toward the paper's assumptions, with the words that ask for it."""

    apply: Callable[[Problem], Problem]
    advice: str


def terminal_set_warnings(scenario: Scenario, settings: SetPcSettings) -> list[str]:
    """Return a warning if no plan ends in the terminal set, even from the most favourable start.

    It names changes that together bring the set within reach, none of which can be left out.
    """
    problem = _most_favourable_problem(scenario, settings)
    if horizon.is_feasible(problem):
        return []
    needed = _remedies(problem, scenario.freeway)
    for remedy in tuple(needed):
        others = [other for other in needed if other is not remedy]
        if _steps_to_reach(problem, others):
            needed = others
    advice, steps = [remedy.advice for remedy in needed], _steps_to_reach(problem, needed)
    if steps is None:
        advice = [f"No horizon up to {MAX_HORIZON_STEPS:,} steps reaches it. Use a longer step_s."]
    elif steps > problem.steps:
        advice.append(
            f"The horizon of {problem.steps} steps is too short. Set horizon_steps to {steps} or more."
        )
    opening = (
        "The terminal set is out of reach, so decisions will be fallbacks and no test of the paper's method."
    )
    return [" ".join([opening, *advice, 'Or set terminal = "soft".'])]


def _most_favourable_problem(scenario: Scenario, settings: SetPcSettings) -> Problem:
    """Return the first problem, if every cell that has a detector turns out to be empty."""
    freeway, spec = scenario.freeway, scenario.spec
    seen = np.array(
        [
            bool(spec.ctm or cell.area_detectors) and cell.id not in spec.sensing.unmeasured_cells
            for cell in spec.cells
        ]
    )
    seen[freeway.stations.cell] = True
    problem = make_formulation(freeway, settings).problem(make_estimator(freeway, settings))
    return replace(problem, count=Box(np.zeros(freeway.cells), problem.count.upper * ~seen))


def _steps_to_reach(problem: Problem, remedies: Sequence[Remedy]) -> int | None:
    """Return the least horizon, from the problem's own up, that the remedies make feasible."""
    for remedy in remedies:
        problem = remedy.apply(problem)
    if horizon.is_feasible(problem):
        return problem.steps
    least = horizon.least_horizon(problem, MAX_HORIZON_STEPS)
    return least if least and least > problem.steps else None


def _remedies(problem: Problem, freeway: Freeway) -> list[Remedy]:
    """List every change that could help, the hardest first: those are the first to be left out."""
    ids, theta = freeway.cell_ids, problem.theta
    unmetered = equilibrium_flow(problem.unmetered.upper[-1], theta.upper[THROUGH])
    discharge = theta.lower[DROP] * theta.lower[CAPACITY]
    busiest = int((unmetered / discharge).argmax())
    limit_share = problem.cost.cell_limit / problem.critical
    tightest = int(limit_share.argmin())

    return [
        Remedy(
            _with_known_parameters,
            "The parameter bounds are so wide that the embedding, which fills a cell at the upper speed and "
            "drains it at the lower, invents too much traffic. Narrow them.",
        ),
        Remedy(
            lambda p: replace(p, unmetered=Box.point(0 * p.unmetered.upper)),
            "The paper meters all traffic, or needs the rest below the dropped capacity. These bounds let up "
            f"to {freeway.to_veh_h(unmetered)[busiest]:,.0f} veh/h reach '{ids[busiest]}' unmetered, where "
            f"that capacity may be {freeway.to_veh_h(discharge)[busiest]:,.0f}. Meter all of it, as "
            "paper-sumo does.",
        ),
        Remedy(
            lambda p: replace(p, min_rate=0 * p.min_rate, storage=np.full_like(p.storage, np.inf)),
            "The paper needs ramps that can stay shut. Set their min_rate_veh_h to 0, set allow_spillback, "
            "and leave out max_wait_s.",
        ),
        Remedy(
            lambda p: replace(p, cost=replace(p.cost, cell_limit=np.maximum(p.cost.cell_limit, p.critical))),
            f"The terminal set allows only {problem.cost.cell_limit[tightest]:.1f} vehicles in "
            f"'{ids[tightest]}'. Raise the lower bounds on demand, from which the paper derives it, or set "
            'terminal_set = "critical".',
        ),
        Remedy(
            lambda p: replace(p, cost=replace(p.cost, queue_limit=np.full(p.ramps, np.inf))),
            "The paper limits the final queues only where demand is known and feasible. Raise "
            "terminal_queue_veh, or leave it out.",
        ),
    ]


def _with_known_parameters(problem: Problem) -> Problem:
    known = replace(problem, theta=Box.point(problem.theta.middle))
    # A terminal set comes from the worst parameters too, so it grows as the critical count does.
    limit = problem.cost.cell_limit * known.critical / problem.critical
    return replace(known, cost=replace(known.cost, cell_limit=limit))
