import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from setpc_sumo.planning.horizon import is_feasible, least_horizon
from setpc_sumo.planning.rollout import roll_out
from setpc_sumo.scenario.bounds import Interval
from setpc_sumo.simulation.run import run
from setpc_sumo.simulation.scenarios import load_scenario
from tests.support.closed_loop import paper_scenario
from tests.support.problems import paper_problem


def guarantees(scenario, controller="setpc"):
    checks = run(scenario, controller).summary["guarantees"]
    assert json.loads(json.dumps(checks, allow_nan=False)) == checks
    assert checks["theorems_apply"] == (not checks["notes"]) == (checks["theorem"] is not None)
    return checks


def test_theorem_2_covers_the_known_case():
    checks = guarantees(paper_scenario("paper-known", 1))
    assert checks["theorem"] == "input-to-state stability" and checks["input_to_state_bound"]["held"]
    assert checks["demand_share_of_capacity"] == pytest.approx(19.17 / 20)


def test_theorem_1_covers_the_dual_mode_on_an_invariant_set_only():
    name = "setpc-dual-mode"
    assert guarantees(paper_scenario("paper-known", 1), name)["theorem"] == "bounded queues"
    checks = guarantees(paper_scenario("paper-unknown", 1), name)
    assert checks["horizon_long_enough"] and not checks["terminal_set_invariant"]
    assert any("jam density" in note for note in checks["notes"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"demand_scale": 1.1}, "capacity of 'c1'"),
        ({"demand_scale": 0.9}, "outside their initial bounds"),
        ({"ctm.demand_amplitude": 0.05}, "constant"),
        ({"setpc.caution": 0.5}, "caution = 1"),
        ({"setpc.planning_set": "conserving"}, "planning_set = paper"),
        ({"setpc.terminal": "soft"}, "terminal = hard"),
        ({"setpc.terminal_set": "none"}, "free flow"),
        ({"setpc.critical_scale": 1.05}, "critical_scale = 1"),
        ({"sensing.area_noise_veh": 1}, "detector error"),
        ({"on_ramps.r2.storage_veh": 50}, "storage"),
    ],
)
def test_a_broken_assumption_is_named(keys, words):
    checks = guarantees(paper_scenario("paper-known", 1, keys=keys))
    assert words in " ".join(checks["notes"]) and checks["input_to_state_bound"] is None


def test_uncertain_parameters_rule_out_theorem_2():
    scenario = paper_scenario("paper-known", 1)
    cells = [
        cell.model_copy(update={"wave_speed_kmh": Interval(19, 20, 21)}) for cell in scenario.bounds.cells
    ]
    checks = guarantees(replace(scenario, bounds=scenario.bounds.model_copy(update={"cells": cells})))
    assert "known parameters" in " ".join(checks["notes"])


@pytest.mark.parametrize("controller", ["none", "alinea", "mpc-mhe"])
def test_no_theorem_covers_a_baseline(controller):
    assert not guarantees(paper_scenario("paper-known", 1), controller)["theorems_apply"]


def test_unmetered_demand_is_held_to_the_dropped_capacity():
    checks = guarantees(paper_scenario("paper-known", 1, keys={"on_ramps.r1.metered": False}), "none")
    assert checks["demand_feasible"] and not checks["unmetered_demand_below_dropped_capacity"]
    assert checks["unmetered_share_of_dropped_capacity"] == pytest.approx(19.17 / 18)


def test_the_least_horizon_is_the_first_that_needs_no_fallback():
    least = guarantees(paper_scenario("paper-known", 1))["least_horizon_steps"]
    for horizon, enough in ((least - 1, False), (least, True)):
        result = run(paper_scenario("paper-known", 1, setpc={"horizon_steps": horizon}))
        assert result.summary["guarantees"]["horizon_long_enough"] == enough
        assert result.tables["steps"]["fallback"].isna()[0] == enough


def test_empty_terminal_queues_take_the_time_to_drain_them():
    problem = paper_problem(10)
    free = least_horizon(problem, 500)
    emptied = replace(problem, cost=replace(problem.cost, queue_limit=np.zeros(4)))
    least = least_horizon(emptied, 500)
    assert roll_out(problem.over(free), 0.0).reaches_terminal_set and least > 3 * free
    assert is_feasible(emptied.over(least)) and not is_feasible(emptied.over(least - 1))
    assert least_horizon(emptied, least - 1) is None


def test_in_sumo_the_load_comes_from_counted_flows():
    light, heavy = (
        guarantees(load_scenario("merge", {"end_s": 600, "demand_scale": scale})) for scale in (0.5, 1)
    )
    assert heavy["demand_share_of_capacity"] == pytest.approx(2 * light["demand_share_of_capacity"], rel=0.25)
    assert "SUMO" in heavy["notes"][0] and heavy["least_horizon_steps"] >= 1


def test_a_run_without_control_does_not_load_numba():
    script = (
        "import sys; from setpc_sumo import load_scenario, run;"
        "run(load_scenario('paper-known', {'controllers': {}, 'end_s': 60}), 'none'); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "setpc_sumo.theory.guarantees" in loaded and "numba" not in loaded
