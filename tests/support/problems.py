"""Seeded MPC problems, shared by the tests and the benchmarks."""

import numpy as np

from setpc_sumo.model import ctm, equilibria
from setpc_sumo.model.box import Box
from setpc_sumo.planning.problem import Cost, Problem


def paper_theta(cells=4):
    return ctm.parameters(cells, speed=0.5, wave=1 / 6, jam=160, capacity=20, drop=0.9, through=0.9)


def make_problem(count, theta, arrivals, steps, queue=None, **cost_changes):
    """One ramp into each cell, with the paper's linear cost."""
    cells = len(count.lower)
    ones = np.ones(cells)
    cost = {
        "cell": ones,
        "queue": ones,
        "terminal_cell": equilibria.terminal_weights(ones, theta.lower),
        "terminal_queue": ones,
        "cell_limit": np.inf * ones,
        "queue_limit": np.inf * ones,
        "limit_penalty": 0.0,
        "congestion": 0 * ones,
    }
    return Problem(
        count=count,
        queue=0 * ones if queue is None else queue,
        theta=theta,
        arrivals=Box(np.tile(arrivals.lower, (steps, 1)), np.tile(arrivals.upper, (steps, 1))),
        unmetered=Box.point(np.zeros((steps, cells))),
        ramp_cell=np.arange(cells),
        min_rate=0 * ones,
        max_rate=40 * ones,
        storage=np.full((steps + 1, cells), np.inf),
        cost=Cost(**cost | cost_changes),
    )


def paper_problem(steps, count=(30, 30, 30, 120)):
    arrivals = Box.point([19.17, 1.67, 1.67, 1.67])
    limits = {"cell_limit": np.full(4, 40.0), "limit_penalty": np.inf}
    return make_problem(Box.point(count), Box.point(paper_theta()), arrivals, steps, **limits)


def small_problem(seed, **cost_changes):
    """Two or three unlike cells, with uncertain counts, parameters and demand."""
    random = np.random.default_rng(seed)
    cells, steps = random.integers(2, 4), random.integers(5, 9)
    centre = paper_theta(cells) * random.uniform(0.9, 1.05, (6, cells))
    spread = random.uniform(0, 0.05, (6, cells))
    spread[ctm.JAM] = 0
    count = random.choice([25.0, 40.0, 60.0, 110.0], cells) + random.uniform(-10, 10, cells)
    doubt = random.uniform(0, 8, cells)
    demand = np.r_[random.uniform(12, 19), random.uniform(1, 6, cells - 1)]
    return make_problem(
        Box(count - doubt, count + doubt),
        Box(centre * (1 - spread), centre * (1 + spread)),
        Box(0.95 * demand, 1.05 * demand),
        steps,
        queue=random.uniform(0, 30, cells),
        **cost_changes,
    )
