import re

import pytest

from setpc_sumo.simulation.run import run
from setpc_sumo.simulation.scenarios import load_scenario
from setpc_sumo.theory.guarantees import check_before_run

CAUSES = ("unmetered", "stay shut", "so wide", "allows only", "final queues", "too short")


def causes(scenario, controller, settings=None):
    warnings = check_before_run(scenario, controller, settings)
    assert len(warnings) <= 1
    return [cause for cause in CAUSES if cause in " ".join(warnings)]


@pytest.mark.parametrize(
    ("name", "controller"),
    [
        ("paper-sumo", "setpc-paper"),
        ("paper-sumo", "mpc-mhe"),
        ("paper-known", "setpc"),
        ("paper-unknown", "setpc-dual-mode"),
        ("merge", "setpc"),
        ("merge", "alinea"),
    ],
)
def test_a_controller_that_can_plan_gets_no_warning(name, controller):
    assert check_before_run(load_scenario(name), controller) == []


def test_merge_lets_in_more_unmetered_traffic_than_the_paper_allows():
    scenario = load_scenario("merge")
    [warning] = check_before_run(scenario, "setpc-paper")
    upper = next(source.flow_veh_h.upper for source in scenario.bounds.demand if source.id == "entrance")
    assert f"up to {upper:,.0f} veh/h reach 'c3' unmetered" in warning
    assert check_before_run(scenario, "setpc-paper", {"terminal": "soft"}) == []


def test_only_the_assumption_that_fails_is_named():
    short_ramp = load_scenario("paper-unknown", {"on_ramps.r1.storage_veh": 10})
    assert causes(short_ramp, "setpc-dual-mode") == ["stay shut"]
    assert causes(load_scenario("paper-unknown"), "setpc-dual-mode", {"terminal_queue_veh": 0}) == [
        "final queues"
    ]


def test_the_advised_horizon_is_the_least_that_passes():
    scenario = load_scenario("paper-known")
    [warning] = check_before_run(scenario, "setpc", {"horizon_steps": 5})
    advised = int(re.search(r"horizon_steps to (\d+)", warning)[1])
    assert causes(scenario, "setpc", {"horizon_steps": advised - 1}) == ["too short"]
    assert check_before_run(scenario, "setpc", {"horizon_steps": advised}) == []


def test_a_set_that_is_entered_and_left_again_gets_no_shorter_horizon_as_advice():
    empty = {f"ctm.cells.c{n}.initial_veh": 0 for n in (1, 2, 3, 4)} | {"starts_empty": True, "end_s": 60}
    scenario = load_scenario("paper-unknown", empty | {"on_ramps.r1.metered": False})
    checks = run(scenario, "setpc-dual-mode").summary["guarantees"]
    assert checks["least_horizon_steps"] == 1 and not checks["horizon_long_enough"]
    notes = " ".join(checks["notes"])
    assert "driven it out again" in notes and "One of 1 does" not in notes
