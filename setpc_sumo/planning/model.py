"""The MPC problem with its regimes fixed: the one statement of the LP, as a Pyomo model.

docs/method.md has the same problem as equations. The model's data are Pyomo variables too, so that
`compiling` can turn it once into arrays that any decision's numbers refill.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pyomo.environ as pyo

from setpc_sumo.model.box import Array
from setpc_sumo.model.ctm import JAM, SPEED, THROUGH, WAVE
from setpc_sumo.planning.problem import MARGIN, Problem
from setpc_sumo.planning.regimes import Regimes


def ramp_data(problem: Problem, queue_limit: Array) -> dict[str, Array]:
    """Return the numbers of `ramps_and_cost`. Those that change over the horizon have a row for each step."""
    cost, steps = problem.cost, np.ones((problem.steps, 1))
    return {
        "first_count": problem.count.upper,
        "first_queue": problem.queue,
        "arrivals": problem.arrivals.lower,
        "rate_floor": problem.rate_floor,
        "rate_limit": steps * problem.max_rate,
        "queue_limit": queue_limit[1:],
        "uncrowded_limit": problem.uncrowded_queue[1:],
        "crowding_price": cost.crowding * np.ones(problem.ramps),
        "critical_limit": steps * problem.critical,
        "cell_price": steps * cost.cell,
        "queue_price": steps * cost.queue,
        "congestion_price": steps * cost.congestion,
        "last_cell_price": cost.terminal_cell,
        "last_queue_price": cost.terminal_queue,
        "terminal_limit": np.concatenate(
            [cost.cell_limit - MARGIN, cost.queue_limit - problem.queue_spread[-1]]
        ),
        "terminal_price": np.array([cost.finite_penalty]),
    }


def lp_data(problem: Problem, regimes: Regimes) -> dict[str, Array]:
    """Return the numbers of `lp_model`. A product of two of them has to be passed as one."""
    low, high, free = problem.theta.lower, problem.theta.upper, regimes.flows_freely
    terminal = problem.cells + problem.ramps
    return ramp_data(problem, regimes.queue_limit) | {
        # Where a cell surely flows freely, v x stands in its balance directly, which saves most pivots.
        "own_share": regimes.from_own + free * low[SPEED],
        "upstream_share": regimes.from_upstream,
        "fixed_inflow": regimes.constant + problem.unmetered.upper,
        "speed": ~free * low[SPEED],
        "outflow_limit": ~free * regimes.outflow_limit,
        "through": high[THROUGH],
        "next_wave": ~free[:, :-1] * low[WAVE, 1:],
        "supply_limit": np.where(regimes.blocked[:, :-1], np.inf, low[WAVE, 1:] * low[JAM, 1:]),
        "count_limit": regimes.count_limit[1:],
        "terminal_slack": np.full(terminal, 0.0 if regimes.hard_terminal else np.inf),
    }


def declare_data(model: pyo.ConcreteModel, data: Mapping[str, Array]) -> None:
    """Give `model.data` a variable for each number."""
    for name, values in data.items():
        model.data.add_component(name, pyo.Var(*map(range, values.shape)))


def ramps_and_cost(
    data: Mapping[str, Array], ramp_cell: Sequence[int], guarded: Sequence[int]
) -> pyo.ConcreteModel:
    """State all but the mainline's dynamics: what the LP and the exact MILP share.

    `count` is the upper bound on each cell's vehicles, and `queue` the lower bound on each ramp's.
    """
    model = pyo.ConcreteModel()
    model.data = given = pyo.Block()
    declare_data(model, data)
    end, cells = data["cell_price"].shape
    model.steps, model.times = pyo.RangeSet(0, end - 1), pyo.RangeSet(0, end)
    model.cells, model.ramps = pyo.RangeSet(0, cells - 1), pyo.RangeSet(0, len(ramp_cell) - 1)
    model.count = count = pyo.Var(model.times, model.cells, domain=pyo.NonNegativeReals)
    model.queue = queue = pyo.Var(model.times, model.ramps, domain=pyo.NonNegativeReals)
    model.rate = rate = pyo.Var(model.steps, model.ramps)
    model.congestion = congestion = pyo.Var(model.steps, guarded, domain=pyo.NonNegativeReals)
    model.crowding = crowding = pyo.Var(model.steps, model.ramps, domain=pyo.NonNegativeReals)
    last = [*(count[end, i] for i in model.cells), *(queue[end, r] for r in model.ramps)]
    model.outside = outside = pyo.Var(range(len(last)), domain=pyo.NonNegativeReals)
    model.rules = pyo.ConstraintList()
    require = model.rules.add

    for i in model.cells:
        require(count[0, i] == given.first_count[i])
    for r in model.ramps:
        require(queue[0, r] == given.first_queue[r])
        for k in model.steps:
            require(queue[k + 1, r] == queue[k, r] + given.arrivals[k, r] - rate[k, r])
            require(queue[k + 1, r] <= given.queue_limit[k, r])
            require(queue[k + 1, r] - crowding[k, r] <= given.uncrowded_limit[k, r])
            require(rate[k, r] >= given.rate_floor[k, r])
            require(rate[k, r] <= given.rate_limit[k, r])
    for k, i in congestion:
        require(count[k + 1, i] - congestion[k, i] <= given.critical_limit[k, i])
    for n, state in enumerate(last):
        require(state - outside[n] <= given.terminal_limit[n])

    feeding = [[r for r in model.ramps if ramp_cell[r] == i] for i in model.cells]
    model.metered_inflow = pyo.Expression(
        model.steps, model.cells, rule=lambda _, k, i: sum(rate[k, r] for r in feeding[i])
    )
    model.stage_cost = pyo.Expression(
        model.steps,
        rule=lambda _, k: (
            sum(given.cell_price[k, i] * count[k, i] for i in model.cells)
            + sum(given.queue_price[k, r] * queue[k, r] for r in model.ramps)
        ),
    )
    model.other_cost = pyo.Expression(
        expr=sum(given.last_cell_price[i] * count[end, i] for i in model.cells)
        + sum(given.last_queue_price[r] * queue[end, r] for r in model.ramps)
        + sum(given.congestion_price[k, i] * congestion[k, i] for k, i in congestion)
        + sum(given.crowding_price[r] * crowding[k, r] for k, r in crowding)
        + sum(given.terminal_price[0] * outside[n] for n in outside)
    )
    model.cost = pyo.Objective(expr=pyo.quicksum(model.stage_cost.values()) + model.other_cost)
    return model


def lp_model(
    data: Mapping[str, Array], ramp_cell: Sequence[int], guarded: Sequence[int]
) -> pyo.ConcreteModel:
    """State the LP for data of this shape. Only the `guarded` cells have a price on congestion."""
    model = ramps_and_cost(data, ramp_cell, guarded)
    given, count, require = model.data, model.count, model.rules.add
    model.outflow = outflow = pyo.Var(model.steps, model.cells, domain=pyo.NonNegativeReals)
    for k, i in outflow:
        inflow = given.fixed_inflow[k, i] + model.metered_inflow[k, i]
        if i > 0:
            inflow += given.upstream_share[k, i] * count[k, i - 1]
        require(count[k + 1, i] == count[k, i] - given.own_share[k, i] * count[k, i] + inflow - outflow[k, i])
        require(count[k + 1, i] <= given.count_limit[k, i])
        require(outflow[k, i] <= given.speed[k, i] * count[k, i])
        require(outflow[k, i] <= given.outflow_limit[k, i])
        if i + 1 in model.cells:
            sent = given.through[i] * outflow[k, i]
            require(sent + given.next_wave[k, i] * count[k, i + 1] <= given.supply_limit[k, i])
    for n in model.outside:
        require(model.outside[n] <= given.terminal_slack[n])
    return model
