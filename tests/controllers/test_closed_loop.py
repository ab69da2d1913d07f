"""The paper's theorems, step by step along closed-loop runs."""

from itertools import pairwise

import numpy as np
import pytest

from setpc_sumo.simulation.run import run
from tests.support.closed_loop import Watched, paper_scenario

EQUILIBRIUM_VEH = 150.59
DEMAND = np.array([19.17, 1.67, 1.67, 1.67])


@pytest.fixture(scope="module")
def theorem_2():
    """The paper's own example: queues must be gone at the end of the horizon."""
    settings = {"terminal_queue_veh": 0, "horizon_steps": 100}
    return Watched(paper_scenario("paper-known", 100, "1234", (30, 30, 30, 120), setpc=settings), "setpc")


@pytest.fixture(scope="module")
def theorem_1():
    scenario = paper_scenario("paper-unknown", 80, "13", setpc_dual_mode={"horizon_steps": 160})
    return Watched(scenario, "setpc-dual-mode")


def stage_cost(problem):
    return problem.cost.cell @ problem.count.upper + problem.cost.queue @ problem.queue


def test_every_plan_reaches_the_terminal_set_once_the_first_does(theorem_1, theorem_2):
    for watched in (theorem_1, theorem_2):
        plans = [plan for plan in watched.plans if plan is not None]
        assert len(plans) > 10 and all(plan.reaches_terminal_set for plan in plans)
        assert watched.result.summary["fallback_steps"] == 0


def test_the_linear_cost_falls_by_the_stage_cost_less_the_demands_share(theorem_2):
    for problem, (plan, following) in zip(theorem_2.problems, pairwise(theorem_2.plans), strict=False):
        allowed = problem.cost.terminal_cell @ DEMAND - stage_cost(problem)
        assert following.cost - plan.cost <= allowed + 1e-2
    assert theorem_2.plans[-1].cost < theorem_2.plans[0].cost - 1000


def test_the_cost_that_is_zero_inside_falls_by_the_stage_cost_until_entry(theorem_1):
    plans = [plan for plan in theorem_1.plans if plan is not None]
    assert theorem_1.plans[-1] is None  # the local rule has taken over
    for problem, (plan, following) in zip(theorem_1.problems, pairwise(plans), strict=False):
        assert following.cost <= plan.cost - stage_cost(problem) + 1e-2


def test_the_input_to_state_bound_holds_with_the_papers_constants(theorem_2):
    vehicles = theorem_2.result.tables["steps"]["vehicles"].to_numpy()
    a2, a3 = 101 * 6.878, 6.878
    transient, offset = a2 * 210, (a3 + 1) * a2 * DEMAND.sum()
    # That bound is hundreds of times the traffic. What the theorem is after is that the jam is gone for good.
    assert vehicles.max() > 230 and vehicles[-10:] == pytest.approx(EQUILIBRIUM_VEH, rel=0.02)
    reported = theorem_2.result.summary["guarantees"]["input_to_state_bound"]
    assert [reported["transient_veh"], reported["offset_veh"]] == pytest.approx([transient, offset])
    assert reported["held"]


@pytest.mark.parametrize(("measured", "steps"), [("1", 480), ("", 660)])
def test_known_parameters_need_no_more_detectors_to_settle(measured, steps):
    summary = run(paper_scenario("paper-known", steps, measured, setpc={"horizon_steps": 50})).summary
    assert summary["final_vehicles"] == pytest.approx(EQUILIBRIUM_VEH, rel=0.01)
    assert summary["state_coverage"] == 1 and summary["fallback_steps"] == 0


def test_open_loop_gains_what_the_capacity_drop_costs():
    vehicles = run(paper_scenario("paper-known", 600, start=(30, 30, 30, 120)), "none").tables["steps"][
        "vehicles"
    ]
    assert vehicles.iloc[-1] == pytest.approx(827, abs=0.5)
    assert vehicles.diff().iloc[-100:].to_numpy() == pytest.approx(1.17, abs=0.005)


def test_with_all_cells_measured_speeds_and_through_ratios_are_found():
    watched = Watched(paper_scenario("paper-unknown", 40, "1234"), "setpc-dual-mode")
    last = watched.result.tables["parameters"].groupby(["parameter", "cell"]).last()
    for name, truth in (("free_flow_speed_kmh", 60), ("through_ratio", 0.9)):
        lower, upper = last.loc[name, "lower"], last.loc[name, "upper"]
        assert (
            (upper - lower).max() < 0.001 and (lower <= truth + 1e-9).all() and (upper >= truth - 1e-9).all()
        )
