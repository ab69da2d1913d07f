from dataclasses import replace

import numpy as np
import pytest

from setpc_sumo.errors import InputError
from setpc_sumo.estimation.sets.exact import ExactTightener
from setpc_sumo.estimation.sets.parameters import tighten_realtime
from setpc_sumo.model.box import Box
from setpc_sumo.model.ctm import CAPACITY, SPEED, THROUGH
from setpc_sumo.simulation.run import run
from setpc_sumo.simulation.scenarios import load_scenario
from tests.support.problems import paper_theta
from tests.support.windows import observe, paper_box, small_window


def free_flow_window(box, steps=2):
    count = np.array([20.0, 10.0])
    inflows = np.tile([12.0, 3.0], (steps, 1))
    return observe(paper_theta(2), box, count, Box.point(count), inflows, np.ones(2, dtype=bool))


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 6])
def test_the_exact_box_holds_the_truth_and_lies_inside_the_realtime_box(seed):
    truth, box, window = small_window(seed)
    exact, realtime = ExactTightener("scip", 30)(box, window), tighten_realtime(box, window)
    assert exact.holds(truth, 0).all()
    assert exact.width.sum() < box.width.sum()
    assert realtime.holds(exact.lower, 1e-5 * truth).all() and realtime.holds(exact.upper, 1e-5 * truth).all()


@pytest.mark.parametrize("seed", [1, 6])
def test_scip_and_gurobi_agree(seed):
    _, box, window = small_window(seed)
    scip, gurobi = (ExactTightener(solver, 30)(box, window) for solver in ("scip", "gurobi"))
    assert scip.lower == pytest.approx(gurobi.lower, rel=1e-5)
    assert scip.upper == pytest.approx(gurobi.upper, rel=1e-5)


def test_two_steps_of_free_flow_pin_speeds_and_the_through_ratio():
    box = paper_box(2)
    exact = ExactTightener("scip", 30)(box, free_flow_window(box))
    assert exact.width[SPEED].max() < 1e-4 and exact.width[THROUGH, 0] < 1e-4
    assert (exact.width[CAPACITY] == box.width[CAPACITY]).all()


def test_model_error_leaves_the_interval_that_it_should():
    box = paper_box(2)
    window = replace(free_flow_window(box, steps=1), model_error=np.array([0.4, 50.0]))
    exact = ExactTightener("scip", 30)(box, window)
    # 10 +- 0.4 of 20 vehicles left the first cell.
    assert [exact.lower[SPEED, 0], exact.upper[SPEED, 0]] == pytest.approx([0.48, 0.52], abs=1e-5)


@pytest.mark.parametrize("solver", ["scip", "gurobi"])
def test_data_that_no_parameter_explains_gives_no_box(solver):
    box = paper_box(2)
    window = free_flow_window(box)
    box.lower[SPEED, 0] = 0.52
    assert ExactTightener(solver, 30)(box, window) is None


def partly_measured_window(steps):
    count, first_set = np.array([30.0, 120, 30, 120]), Box(np.zeros(4), np.full(4, 170.0))
    inflows = np.tile([10.0, 1, 1, 1], (steps, 1))
    return observe(
        paper_theta(), paper_box(), count, first_set, inflows, np.array([True, False, True, False])
    )


def test_a_time_out_keeps_the_truth_and_is_counted(caplog):
    tighten = ExactTightener("scip", 0.02)
    assert tighten(paper_box(), partly_measured_window(5)).holds(paper_theta(), 0).all()
    assert 0 < tighten.unfinished <= tighten.solves
    assert "estimator_time_limit_s" in caplog.text


def test_past_gurobis_free_size_the_message_names_scip():
    with pytest.raises(InputError, match=r"too large for the Gurobi licence.*'scip'"):
        ExactTightener("gurobi", 5)(paper_box(), partly_measured_window(20))


def test_a_setting_selects_the_exact_estimator_in_a_run():
    overrides = {"end_s": 60, "sensing.unmeasured_cells": [], "setpc.horizon_steps": 15}
    widths = {}
    for method in ("realtime", "exact"):
        table = run(load_scenario("paper-unknown", overrides | {"setpc.estimator": method})).tables[
            "parameters"
        ]
        last = table.groupby(["parameter", "cell"]).last()
        widths[method] = ((last["upper"] - last["lower"]) / last["upper"]).sum()
    assert widths["exact"] < widths["realtime"] - 1e-3
