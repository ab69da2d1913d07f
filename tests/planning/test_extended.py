import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

from setpc_sumo import InputError, load_scenario, run
from setpc_sumo.controllers.registry import controller


def extended(rule, name="setpc", **settings):
    def extend(model, freeway):
        model.mine = pyo.Constraint(model.steps, rule=rule)

    return controller(name, extend_model=extend, **settings)


def rates(result):
    return result.to_pandas("ramps").pivot(index="time_s", columns="ramp", values="rate_veh_h")


@pytest.mark.parametrize("demand_scale", [0.3, 1.5])
def test_a_ceiling_binds_every_rate_on_a_free_road_and_on_a_ramp_that_overflows(demand_scale):
    road = {"end_s": 420, "demand_scale": demand_scale, "on_ramps.ramp.storage_veh": 20}
    result = run(load_scenario("merge", road), extended(lambda m, k: m.rate_veh_h[k, "ramp"] <= 400))
    assert rates(result)["ramp"].max() == pytest.approx(400) and result.summary["fallback_steps"] == 0
    assert result.settings["controller_parts"]["planner"] == "ExtendedPlanner"


def test_a_floor_and_a_shared_ceiling_hold_while_a_jam_asks_for_shut_ramps():
    def extend(model, freeway):
        model.mine = pyo.Constraint(
            model.steps, rule=lambda m, k: m.rate_veh_h[k, "on3"] + m.rate_veh_h[k, "on4"] <= 900
        )
        for k in model.steps:
            model.rate_veh_h[k, "on4"].setlb(600)

    scenario = load_scenario("four-cell", {"end_s": 150})
    applied = rates(run(scenario, controller("setpc", extend_model=extend)))
    assert applied["on4"].min() >= 600 - 1e-3 > rates(run(scenario))["on4"].min()
    assert (applied["on3"] + applied["on4"]).max() <= 900 + 1e-3


def test_an_extension_that_adds_nothing_meters_like_the_default():
    scenario = load_scenario("four-cell", {"end_s": 300})
    plain, idle = run(scenario), run(scenario, controller("setpc", extend_model=lambda model, freeway: None))
    assert idle.summary["delay_veh_h"] == pytest.approx(plain.summary["delay_veh_h"], rel=0.1)
    assert rates(idle)["on4"].min() == 240


def test_a_constraint_that_the_traffic_makes_impossible_is_a_counted_fallback():
    def extend(model, freeway):
        for k in model.steps:
            model.rate_veh_h[k, "r1"].setub(600)
            model.queue_veh[k, "r1"].setub(120)

    scenario = load_scenario("paper-known", {"end_s": 600, "controllers.setpc": {"horizon_steps": 8}})
    result = run(scenario, controller("setpc", extend_model=extend))
    fell_back = result.to_pandas("steps")["fallback"].notna().to_numpy()
    assert fell_back.any() and not fell_back[0]
    assert (rates(result)["r1"].to_numpy()[~fell_back] <= 600 + 1e-3).all()


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda m, k: m.rate_veh_h[k, "ramp"] * m.queue_veh[k, "ramp"] <= 9, r"'mine\[0\]' is not linear"),
        (lambda m, k: pyo.sqrt(m.count_veh[k, "c3"]) <= 9, "not linear"),
        (lambda m, k: m.rate_veh_h[k, "ramp"] <= 100, "has no solution"),
        (lambda m, k: m.rate_veh_h[k, "rmap"] <= 600, "KeyError.*rmap"),
    ],
)
def test_a_model_that_cannot_work_gets_a_clear_error(rule, message):
    with pytest.raises(InputError, match=message):
        run(load_scenario("merge", {"end_s": 10}), extended(rule))


def test_controllers_that_decide_without_the_lp_refuse_an_extension():
    with pytest.raises(InputError, match="decide without it"):
        run("paper-known", extended(lambda m, k: pyo.Constraint.Skip, "setpc-dual-mode"))


def test_gurobi_keeps_a_users_constraint_too():
    ceiling = extended(lambda m, k: m.rate_veh_h[k, "ramp"] <= 400, solver="gurobi", horizon_steps=6)
    assert np.allclose(rates(run(load_scenario("merge", {"end_s": 20}), ceiling)), 400)


def test_a_run_that_plans_nothing_does_not_load_pyomo():
    script = (
        "import sys, setpc_sumo as s; s.run(s.load_scenario('paper-known', {'end_s': 60}), 'alinea');"
        "sys.exit('pyomo' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_the_examples_keep_their_street_and_shorten_their_queue(capsys):
    for example in ("shared_street", "own_cost"):
        runpy.run_path(str(Path(__file__).parents[2] / "examples" / f"{example}.py"))
    joint_rate, _, plain_queue, dear_queue = map(int, re.findall(r"\d+", capsys.readouterr().out))
    assert joint_rate == 1500 and dear_queue < plain_queue - 10
