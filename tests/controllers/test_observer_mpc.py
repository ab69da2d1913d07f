import numpy as np
import pytest
from scipy.optimize import approx_fprime

from setpc_sumo.controllers.baselines.observers import Luenberger, Sample
from setpc_sumo.controllers.baselines.observers_mhe import model_misfit
from setpc_sumo.model import ctm
from setpc_sumo.model.box import Box
from setpc_sumo.simulation.run import run
from setpc_sumo.simulation.scenarios import load_scenario
from tests.support.closed_loop import paper_scenario
from tests.support.problems import paper_theta

BASELINES = ("mpc-luenberger", "mpc-mhe", "mpc-joint-mhe")
JAM = (30, 30, 30, 120)


def cells_of(name, steps, measured, **settings):
    scenario = paper_scenario("paper-known", steps, measured, JAM, **{name: settings | {"horizon_steps": 40}})
    return run(scenario, name).tables["cells"]


@pytest.mark.parametrize("name", BASELINES)
def test_with_every_cell_measured_a_baseline_does_what_setpc_does(name):
    expected = cells_of("setpc", 25, "1234")["true_veh"].to_numpy()
    assert cells_of(name, 25, "1234")["true_veh"].to_numpy() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", BASELINES)
def test_the_estimate_finds_unmeasured_cells(name):
    cells = cells_of(name, 60, "12")
    error = (cells["estimate_veh"] - cells["true_veh"]).abs()
    assert error.iloc[:4].max() > 30 and error.iloc[-4:].max() < 0.1


def test_a_low_first_guess_hides_the_jam_in_the_last_cell():
    last = cells_of("mpc-luenberger", 80, "13", first_guess_share=0.5).iloc[-1]
    assert last["estimate_veh"] <= 40 < last["true_veh"] - 15


def test_the_luenberger_correction_reaches_the_cell_upstream_of_a_detector():
    theta, inflow, trust = paper_theta(2), np.array([5.0, 0.0]), np.array([0.0, 1.0])
    errors = []
    for neighbour_gain in (0.0, 0.5):
        observer, count = Luenberger(1.0, neighbour_gain, 1.0), np.array([10.0, 10.0])
        for _ in range(4):
            bounds = Box(count * trust, np.where(trust, count, 35.0))
            error = observer.update(Sample(count * trust, trust, inflow, bounds), theta) - count
            count = ctm.step(count, inflow, theta)
        errors.append(abs(error[0]))
    assert errors == pytest.approx([25 * 0.5**3, 25 * (0.5 - 0.5 * 0.45) ** 3])


def test_both_horizon_estimates_stay_in_the_set_and_the_joint_one_is_the_gloomier():
    totals = []
    for name in ("mpc-mhe", "mpc-joint-mhe"):
        cells = cells_of(name, 6, "1")
        assert cells["estimate_veh"].between(cells["lower_veh"] - 1e-9, cells["upper_veh"] + 1e-9).all()
        totals.append(cells["estimate_veh"].sum())
    assert totals[1] > totals[0] + 50


@pytest.mark.parametrize("seed", range(3))
def test_the_misfit_and_its_gradient_follow_the_ctm(seed):
    random, theta = np.random.default_rng(seed), paper_theta()
    path, inflow = random.choice([20.0, 50.0, 130.0], (5, 4)) + random.random((5, 4)), random.random((5, 4))

    def misfit(flat):
        rows = flat.reshape(path.shape)
        return sum(((rows[k + 1] - ctm.step(rows[k], inflow[k + 1], theta)) ** 2).sum() for k in range(4))

    value, gradient = model_misfit(path, inflow, theta)
    assert value == pytest.approx(misfit(path.ravel()))
    assert gradient.ravel() == pytest.approx(approx_fprime(path.ravel(), misfit, 1e-6), abs=1e-3)


@pytest.mark.parametrize("name", BASELINES)
def test_in_sumo_a_baseline_follows_a_cell_that_only_loops_see(name):
    result = run(load_scenario("merge", {"end_s": 450, "sensing.unmeasured_cells": ["c2"]}), name)
    cells = result.tables["cells"].query("cell == 'c2'")
    assert (cells["estimate_veh"] - cells["true_veh"]).abs().mean() < 0.3 * cells["true_veh"].mean()
    assert result.summary["fallback_steps"] == 0
