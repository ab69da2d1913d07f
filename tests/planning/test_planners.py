from dataclasses import replace

import numpy as np
import pytest

from setpc_sumo.errors import InputError
from setpc_sumo.model import embedding
from setpc_sumo.model.box import Box
from setpc_sumo.model.ctm import DROP, THROUGH
from setpc_sumo.planning.exact import ExactPlanner, rates_of
from setpc_sumo.planning.lp import Lp
from setpc_sumo.planning.model import lp_data, lp_model
from setpc_sumo.planning.problem import PlanningError
from setpc_sumo.planning.realtime import RealtimePlanner
from setpc_sumo.planning.regimes import regimes_of
from setpc_sumo.planning.rollout import roll_out
from setpc_sumo.solvers import solve_model
from tests.support.problems import paper_problem, small_problem


def realtime(passes=20):
    return RealtimePlanner(Lp(), passes, 30)


def limited(seed):
    """A problem that uses every constraint and penalty."""
    problem = small_problem(seed)
    ones = np.ones(problem.cells)
    cost = replace(
        problem.cost, congestion=2 * ones, cell_limit=35 * ones, queue_limit=20 * ones, limit_penalty=7.0
    )
    unmetered = Box(0 * problem.unmetered.lower + 0.5, 0 * problem.unmetered.lower + 1)
    return replace(
        problem,
        cost=cost,
        min_rate=ones,
        max_rate=25 * ones,
        storage=np.full_like(problem.storage, 45),
        unmetered=unmetered,
    )


def short(problem, steps=5):
    return problem.over(steps)


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_keeps_its_limits_and_follows_the_embedding(seed):
    problem = limited(seed)
    plan = realtime().solve(problem)
    assert (plan.rate >= problem.rate_floor - 1e-9).all() and (plan.rate <= 25).all()
    assert plan.queue.lower.min() >= -1e-9
    assert plan.queue.upper.max() <= max(45, roll_out(problem, 0.0).queue.upper.max()) + 1e-6
    count = problem.count
    for k, rate in enumerate(plan.rate):
        inflow = Box(rate + problem.unmetered.lower[k], rate + problem.unmetered.upper[k])
        count = embedding.step(count, inflow, problem.theta)
    np.testing.assert_allclose(
        [count.lower, count.upper], [plan.count.lower[-1], plan.count.upper[-1]], atol=1e-8
    )


def test_one_lp_holds_nobody_at_a_bottleneck_that_loses_no_capacity():
    problem = paper_problem(24, (30, 30, 30, 30))
    theta = problem.theta.lower.copy()
    theta[[DROP, THROUGH]] = (
        1.0  # more now arrives at the last cell than it can carry, and no exit is blocked
    )
    cost = replace(problem.cost, queue=1.05 + 0 * problem.cost.queue, limit_penalty=0.0)
    cost = replace(cost, terminal_cell=cost.cell, terminal_queue=cost.queue)
    problem = replace(problem, theta=Box.point(theta), cost=cost)
    plan = realtime(passes=1).solve(problem)
    assert (plan.count.upper > problem.critical).any()
    assert plan.queue.upper.max() < 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_the_compiled_lp_reaches_the_optimum_that_pyomo_finds_for_the_same_model(seed):
    compiled = Lp()  # one solver, so that its warm starts and its shorter horizons are checked too
    for problem in (limited(seed), paper_problem(12, (30, 50, 30, 45)), paper_problem(7 + seed)):
        for wish in (0.0, 8.0, np.inf):
            regimes = regimes_of(problem, roll_out(problem, wish))
            data = lp_data(problem, regimes)
            model = lp_model(data, problem.ramp_cell.tolist(), range(problem.cells))
            for name, values in data.items():
                for place, value in np.ndenumerate(np.minimum(values, 1e8)):
                    model.data.component(name)[place].fix(float(value))
            optimum = solve_model(model, "highs", time_limit_s=30).value
            for (k, r), rate in np.ndenumerate(compiled.solve(problem, regimes, 30)):
                model.rate[k, r].bounds = rate - 1e-7, rate + 1e-7
            assert solve_model(model, "highs", time_limit_s=30).value == pytest.approx(optimum, rel=1e-5)
            assert optimum <= roll_out(problem, wish).cost * (1 + 1e-4)


def test_a_plan_never_costs_more_than_the_previous_one():
    for seed in range(10):
        problem = small_problem(seed)
        previous = realtime(60).solve(problem)
        assert realtime(1).solve(problem, previous.rate).cost <= previous.cost + 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_the_milp_follows_the_embedding_and_the_realtime_plan_is_near_it(seed):
    problem = short(limited(seed) if seed % 2 else small_problem(seed))
    exact = ExactPlanner("highs", 1e-5, 60)
    exact.solve(problem)
    assert exact.outcome.optimal
    rollout = roll_out(problem, rates_of(exact.model))
    for variable, side in (
        (exact.model.count, rollout.count.upper),
        (exact.model.lower, rollout.count.lower),
    ):
        np.testing.assert_allclose([v.value for v in variable.values()], side.ravel(), atol=1e-5)
    assert rollout.cost == pytest.approx(exact.outcome.value, rel=1e-5)
    assert exact.outcome.bound * (1 - 1e-5) <= realtime().solve(problem).cost <= 1.03 * exact.outcome.bound


def test_the_cost_that_is_zero_inside_the_terminal_set():
    problem = paper_problem(8, (30, 45, 30, 44))
    cost = replace(problem.cost, zero_inside=True, cell_limit=np.full(4, 30.0))
    problem = replace(problem, cost=replace(cost, terminal_cell=np.zeros(4), terminal_queue=np.zeros(4)))
    exact = ExactPlanner("highs", 1e-5, 60)
    plan = exact.solve(problem)
    assert plan.reaches_terminal_set and plan.cost == pytest.approx(exact.outcome.value, rel=1e-4)
    assert plan.cost < (plan.count.upper[:-1].sum() + plan.queue.upper[:-1].sum()) - 100
    assert plan.cost * (1 - 1e-4) <= realtime().solve(problem).cost <= 1.03 * plan.cost


@pytest.mark.parametrize("solver", ["scip", "gurobi"])
def test_the_solvers_agree(solver):
    problem = short(small_problem(3))
    expected = ExactPlanner("highs", 1e-6, 60).solve(problem).cost
    assert ExactPlanner(solver, 1e-6, 60, realtime(1)).solve(problem).cost == pytest.approx(
        expected, rel=1e-5
    )
    by_pyomo = RealtimePlanner(Lp(solver), 1, 30).solve(problem)
    assert by_pyomo.cost == pytest.approx(realtime(1).solve(problem).cost, rel=1e-4)


def test_past_the_gurobi_licence_the_message_names_the_alternative():
    with pytest.raises(InputError, match=r"too large for the Gurobi licence.*'highs'"):
        RealtimePlanner(Lp("gurobi"), 1, 30).solve(paper_problem(200))


def test_a_late_solve_is_an_error():
    with pytest.raises(PlanningError):
        RealtimePlanner(Lp(), 1, 1e-9).solve(paper_problem(60))


def test_the_papers_case_is_within_a_percent_of_the_best_known_plan():
    plan = realtime(2).solve(paper_problem(300))
    assert plan.reaches_terminal_set
    assert 47_703 <= plan.cost <= 1.01 * 48_178  # the MILP's proven bound and its best plan
