"""The real-time planner against the exact MILP, on small problems with uncertain states and parameters.

Run from the project's root: python -m benchmarks.planner_quality [PROBLEMS]
"""

import sys

import numpy as np

from setpc_sumo.planning.exact import ExactPlanner, rates_of
from setpc_sumo.planning.lp import Lp
from setpc_sumo.planning.realtime import RealtimePlanner
from setpc_sumo.planning.rollout import roll_out
from tests.support.problems import small_problem

PASSES = (1, 2, 8, 20)


def main(problems: int) -> None:
    gaps, mismatch, disagreement = [], 0.0, 0.0
    for seed in range(problems):
        problem = small_problem(seed)
        start = RealtimePlanner(Lp(), max(PASSES), 60)
        highs, gurobi = (ExactPlanner(solver, 1e-4, 120, start) for solver in ("highs", "gurobi"))
        optimum = highs.solve(problem).cost
        disagreement = max(disagreement, abs(gurobi.solve(problem).cost / optimum - 1))
        assert highs.model is not None and highs.outcome is not None and highs.outcome.optimal
        rollout = roll_out(problem, rates_of(highs.model)).count
        for variable, side in ((highs.model.upper, rollout.upper), (highs.model.lower, rollout.lower)):
            mismatch = max(mismatch, np.abs([v.value for v in variable.values()] - side.ravel()).max())
        gaps.append([RealtimePlanner(Lp(), n, 60).solve(problem).cost / optimum - 1 for n in PASSES])
    print(f"MILP trajectory against the embedding's rollout: at most {mismatch:.1e} vehicles apart")
    print(f"Gurobi's optimum against HiGHS's: at most {disagreement:.3%} apart")
    for passes, column in zip(PASSES, np.array(gaps).T, strict=True):
        print(f"passes = {passes:2}: {column.mean():.2%} too dear on average, {column.max():.2%} at worst")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
