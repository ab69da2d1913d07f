"""`max_wait_s` binds every controller."""

import numpy as np
import pytest

from setpc_sumo import Decision, controller, load_scenario, run
from setpc_sumo.scenario.layouts import with_layout

# The jam in the last cell makes every controller want its ramp shut for minutes.
ROAD = {"end_s": 480, "max_wait_s": 90}


class Shut:
    def decide(self, observation):
        return Decision(np.zeros(len(observation.ramp_count_veh)))


def longest_s(summary):
    return max(wait["max_unblocked_s"] for wait in summary["ramp_waits"].values())


@pytest.mark.parametrize(
    ("who", "layout"),
    [("setpc", "all"), ("setpc", "field"), ("hero", "all"), (Shut(), "all"), (Shut(), "field")],
)
def test_nobody_waits_a_tenth_longer_than_the_limit(who, layout):
    summary = run(with_layout(load_scenario("four-cell", ROAD), layout), who).summary
    assert 55 < longest_s(summary) <= 99
    assert summary["max_wait_s"] == dict.fromkeys(["on1", "on2", "on3", "on4"], 90)


def test_a_ramps_own_limit_overrides_the_scenarios_and_those_over_it_are_counted():
    keys = ROAD | {"on_ramps.on1.max_wait_s": 300, "on_ramps.on4.max_wait_s": 10}
    summary = run(load_scenario("four-cell", keys), Shut()).summary
    assert summary["ramp_waits"]["on1"]["max_s"] > 99 > summary["ramp_waits"]["on2"]["max_s"]
    assert summary["waits_over_limit"] > 0  # a bunch of arrivals loses more than 10 s at any meter


def test_without_a_limit_a_wait_of_over_four_minutes_is_pointed_out():
    summary = run(load_scenario("four-cell", {"end_s": 540}), Shut()).summary
    assert summary["waits_over_limit"] is None
    assert any("set max_wait_s" in warning for warning in summary["warnings"])


def test_a_users_constraint_that_the_limit_overrules_is_a_counted_fallback():
    def ceiling(model, freeway):
        for k in model.steps:
            model.rate_veh_h[k, "on4"].setub(300)

    summary = run(
        load_scenario("four-cell", ROAD | {"end_s": 240}), controller("setpc", extend_model=ceiling)
    ).summary
    assert summary["fallbacks"].keys() == {"the limit on waiting"}


def test_a_fixed_plan_changes_the_rate_by_time_of_day_and_by_ramp():
    plan = [{"begin_s": 20, "rate_veh_h": 300, "ramps": ["on2"]}, {"begin_s": 40}]
    result = run(load_scenario("four-cell", {"end_s": 50}), controller("fixed", rate_veh_h=600, plan=plan))
    rate = result.to_pandas("ramps").pivot(index="time_s", columns="ramp", values="rate_veh_h")
    assert rate.loc[[15, 20, 40], ["on1", "on2"]].to_numpy().tolist() == [
        [600, 600],
        [600, 300],
        [1800, 1800],
    ]
