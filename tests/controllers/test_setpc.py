import numpy as np
import pytest

from setpc_sumo.controllers.assembly import SETPC
from setpc_sumo.controllers.mpc import MAX_STALE_STEPS
from setpc_sumo.planning.lp import Lp
from setpc_sumo.planning.realtime import RealtimePlanner
from setpc_sumo.simulation.run import run
from setpc_sumo.simulation.scenarios import load_scenario

BUSY = {"demand_scale": 1.3, "end_s": 900}


def test_the_papers_case_settles_at_the_uncongested_equilibrium():
    summary = run("paper-known").summary
    assert summary["final_vehicles"] == pytest.approx(150.59, rel=0.01)
    assert (summary["state_coverage"], summary["fallback_steps"], summary["set_recoveries"]) == (1, 0, 0)


def test_an_unmeasured_cell_stays_covered_by_a_narrow_set():
    scenario = load_scenario("merge", BUSY | {"sensing.unmeasured_cells": ["c2"]})
    result = run(scenario, seed=11)
    middle = result.to_pandas("cells").query("cell == 'c2'")
    assert middle["measured_veh"].isna().all()
    assert result.summary["state_coverage"] >= 0.99
    assert (middle["upper_veh"] - middle["lower_veh"]).mean() < 20
    assert result.to_pandas("ramps")["rate_veh_h"].min() < 600


def test_caution_does_not_hold_light_traffic_back_where_the_sets_are_wide():
    blind = {
        "sensing.unmeasured_cells": ["c1", "c2", "c3"],
        "sensing.removed_stations": ["s1", "s2", "s3", "s4"],
    }
    settings = {"setpc.caution": 0.3, "demand_scale": 0.7, "end_s": 900}
    summary = run(load_scenario("merge", blind | settings), seed=11).summary
    assert summary["state_width_veh"] > 10
    assert summary["max_ramp_queue_veh"] <= 5


def test_light_traffic_is_left_alone():
    result = run(load_scenario("merge", {"demand_scale": 0.6, "end_s": 900}), seed=11)
    assert result.summary["max_ramp_queue_veh"] <= 3
    assert (result.to_pandas("ramps")["rate_veh_h"] == 1800).mean() > 0.9


def test_every_late_solve_is_counted_and_no_ramp_stays_red():
    scenario = load_scenario("merge", BUSY | {"setpc.time_limit_s": 1e-9})
    result = run(scenario, seed=11)
    # Only a free road is planned without a solver.
    late = (result.to_pandas("steps")["status"] == "out of time").sum()
    assert result.summary["fallback_steps"] == late > result.summary["decisions"] / 2
    assert result.summary["fallbacks"]["local rule"] > result.summary["fallbacks"]["shifted plan"]
    flow = result.to_pandas("ramps").query("time_s > 240")["flow_veh_h"]
    assert flow.rolling(15).max().min() > 0  # something passes in any 75 s
    assert flow.min() < 500


class Unreliable(Lp):
    """HiGHS, whose answers turn to nonsense for a while."""

    calls = 0

    def solve(self, *arguments):
        self.calls += 1
        rate = super().solve(*arguments)
        return rate * np.nan if 10 < self.calls <= 17 else rate


def test_nonsense_falls_back_to_the_shifted_plan_then_to_the_local_rule():
    scenario = load_scenario("paper-known", {"end_s": 1500})
    controller = SETPC(scenario.freeway, **scenario.spec.controllers["setpc"])
    controller.planner = RealtimePlanner(Unreliable(), 1, 30)
    result = run(scenario, controller)
    stale, local = ["shifted plan"] * MAX_STALE_STEPS, ["local rule"] * (7 - MAX_STALE_STEPS)
    assert result.to_pandas("steps")["fallback"].fillna("").tolist() == [""] * 10 + stale + local + [""] * 9
    assert result.summary["fallback_steps"] == 7


def test_a_hard_terminal_set_out_of_reach_is_counted():
    summary = run(load_scenario("paper-known", {"end_s": 120, "setpc.horizon_steps": 3})).summary
    assert summary["fallbacks"] == {"soft terminal set": 3}


@pytest.mark.parametrize("method", [{"planner": "exact"}, {"planner": "pyomo"}, {"estimator": "exact"}])
def test_the_exact_methods_run_in_sumo(method):
    settings = {"horizon_steps": 5, "window_steps": 1, "estimator_time_limit_s": 0.2} | method
    summary = run(load_scenario("merge", {"end_s": 30, "controllers.setpc": settings})).summary
    assert (summary["decisions"], summary["fallback_steps"]) == (7, 0)
