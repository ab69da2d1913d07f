"""The paper's case at T = 300: decisions against the exact MILP, solved cold on HiGHS to a 1% gap.

Run from the project's root: python -m benchmarks.planner_speed [MILP_TIME_LIMIT_S]
"""

import sys
import time

from setpc_sumo import load_scenario, run
from setpc_sumo.planning.exact import ExactPlanner
from setpc_sumo.planning.lp import Lp
from setpc_sumo.planning.problem import PlanningError
from setpc_sumo.planning.realtime import RealtimePlanner
from tests.support.problems import paper_problem


def main(time_limit_s: float) -> None:
    start = {"ctm.cells.c2.initial_veh": 30, "sensing.unmeasured_cells": [], "end_s": 200 * 60}
    decision_s = {}
    for name, overrides in (("paper-known", start), ("paper-unknown", {"end_s": 40 * 60})):
        summary = run(load_scenario(name, overrides | {"setpc.horizon_steps": 300})).summary
        decision_s[name] = summary["solve_time_median_s"]
        print(
            f"{name}: median decision {1000 * decision_s[name]:.1f} ms, {summary['fallback_steps']} fallbacks"
        )

    problem = paper_problem(300)
    realtime = RealtimePlanner(Lp(), 2, 60).solve(problem)
    exact, started = ExactPlanner("highs", 0.01, time_limit_s), time.perf_counter()
    try:
        exact.solve(problem)
    except PlanningError as error:
        print(f"The MILP found no plan ({error})")
    exact_s, outcome = time.perf_counter() - started, exact.outcome
    assert outcome is not None
    reached = "" if outcome.optimal else "more than "
    print(
        f"Exact MILP: {reached}{exact_s:.1f} s, {reached}{exact_s / decision_s['paper-known']:,.0f} decisions"
    )
    print(
        f"Cost: real time {realtime.cost:,.0f}; MILP {outcome.value}, with the proven bound {outcome.bound}"
    )


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 120.0)
