"""The time for one MPC problem against the number of cells, by the real-time and the exact method."""

import time
from dataclasses import replace
from typing import Any

from pandas import DataFrame

from setpc_sumo.controllers.assembly import make_estimator, make_formulation, make_planner
from setpc_sumo.controllers.settings import SetPcSettings
from setpc_sumo.model.box import Box
from setpc_sumo.planning.exact import ExactPlanner
from setpc_sumo.planning.problem import PlanningError
from setpc_sumo.studies.paper.cases import bundled, stretch


def time_against_size(quick: bool) -> DataFrame:
    """Time one problem of each size in CPU seconds. They are solved in turn, with no earlier plan."""
    horizon, time_limit_s = (15, 5.0) if quick else (300, 60.0)
    sizes = {"realtime": (4, 5, 6, 7, 8, 12, 16, 24), "exact": (4, 6, 8)}
    for planner in sizes:
        _solve(planner, 2, 2, time_limit_s)  # loads the kernels and the solvers
    return DataFrame(
        [_solve(planner, cells, horizon, time_limit_s) for planner in sizes for cells in sizes[planner]]
    )


def _solve(planner_name: str, cells: int, horizon: int, time_limit_s: float) -> dict[str, Any]:
    demand = bundled("paper-known").freeway.demand_best[1:]
    scenario = stretch([demand[0], *[demand[-1]] * (cells - 1)])
    freeway, spec = scenario.freeway, scenario.spec
    assert spec.ctm is not None
    changes = {"planner": planner_name, "horizon_steps": horizon, "time_limit_s": time_limit_s}
    settings = SetPcSettings.model_validate(
        spec.controllers["setpc"] | changes | {"terminal_queue_veh": None}
    )
    start = Box.point([cell.initial_veh for cell in spec.ctm.cells])
    problem = replace(
        make_formulation(freeway, settings).problem(make_estimator(freeway, settings)), count=start
    )
    planner = make_planner(freeway, settings)
    started = time.process_time()
    try:
        cost: float | None = planner.solve(problem).cost
    except PlanningError:
        cost = None
    cpu_s = time.process_time() - started
    outcome = planner.outcome if isinstance(planner, ExactPlanner) else None
    return {
        "planner": planner_name,
        "cells": cells,
        "horizon": horizon,
        "cpu_s": cpu_s,
        "finished": outcome.optimal if outcome else cost is not None,
        "cost": cost,
        "proven_bound": outcome.bound if outcome else None,
    }
