import os
import signal
import subprocess
import sys
import time

import pytest

from setpc_sumo.planning.exact import ExactPlanner
from setpc_sumo.planning.lp import Lp
from setpc_sumo.planning.problem import PlanningError
from setpc_sumo.planning.realtime import RealtimePlanner
from tests.support.commands import cli, hear_ctrl_c
from tests.support.problems import paper_problem

# A market split problem: tiny, but far too hard to finish.
ENDLESS_SOLVES = """
import random, pyomo.environ as pyo
from setpc_sumo.solvers import solve_model
random.seed(1)
model = pyo.ConcreteModel()
model.x, model.rows = pyo.Var(range(60), domain=pyo.Binary), pyo.ConstraintList()
for weights in ([random.randrange(100) for _ in model.x] for _ in range(7)):
    model.rows.add(sum(w * x for w, x in zip(weights, model.x.values())) == sum(weights) // 2)
model.goal = pyo.Objective(expr=model.x[0])
for solver, limit_s in (("scip", 1), ("scip", 20), ("highs", 1), ("gurobi", 20)):
    solve_model(model, solver, time_limit_s=0.01)
    try:
        print(flush=True)
        solve_model(model, solver, time_limit_s=limit_s)
        print(solver, "swallowed it", flush=True)
    except KeyboardInterrupt:
        print("heard", flush=True)
"""


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
def test_no_solver_swallows_ctrl_c():
    answers = []
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS_SOLVES], stdout=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c
    ) as process:
        for line in process.stdout:
            if line == "\n":
                time.sleep(0.3)
                process.send_signal(signal.SIGINT)
            elif "heard" in line or "swallowed" in line:
                answers.append(line.strip())
    assert answers == ["heard"] * 4


@pytest.mark.parametrize("command", ["run", "compare"])
def test_a_gurobi_without_a_licence_is_an_error_before_any_run(tmp_path, command):
    (licence := tmp_path / "gurobi.lic").write_text("TYPE=PIP\nEXPIRATION=2020-01-01\n")
    arguments = ["paper-known", "--set", "setpc.solver=gurobi", "--out", tmp_path / "out"]
    done = cli(command, *arguments, env=os.environ | {"GRB_LICENSE_FILE": str(licence)})
    assert done.returncode == 2
    assert "Gurobi cannot start" in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


def test_the_exact_planner_keeps_its_warm_start_on_a_time_out():
    problem, start = paper_problem(20), RealtimePlanner(Lp(), 1, 30)
    exact = ExactPlanner("scip", 0.0, 1e-9, start)
    plan = exact.solve(problem)
    assert plan.is_warm_start and plan.cost == pytest.approx(start.solve(problem).cost)
    assert exact.outcome.timed_out and exact.outcome.value is None
    with pytest.raises(PlanningError):
        ExactPlanner("scip", 0.0, 1e-9).solve(problem)
