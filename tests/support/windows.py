"""Seeded windows of data with their true parameters, shared by the tests and the benchmarks."""

import numpy as np

from setpc_sumo.estimation.sets.window import Window
from setpc_sumo.model import ctm, embedding
from setpc_sumo.model.box import Box
from tests.support.problems import paper_theta


def paper_box(cells=4):
    return Box(
        ctm.parameters(cells, speed=0.4, wave=0.1, jam=150, capacity=16, drop=0.9, through=0.7),
        ctm.parameters(cells, speed=0.6, wave=0.3, jam=170, capacity=24, drop=0.9, through=0.95),
    )


def observe(truth, box, count, first_set, inflows, measured, errors=None):
    """The window that the paper's state estimator builds. `errors` disturb each step of the plant."""
    errors = np.zeros_like(inflows) if errors is None else errors
    error_bound = np.abs(errors).max(axis=0)

    def update(predicted, count):
        upper = np.minimum(predicted.upper, box.upper[ctm.JAM])
        return Box(
            np.where(measured, count, np.maximum(predicted.lower, 0)), np.where(measured, count, upper)
        )

    sets = [update(first_set, count)]
    for inflow, error in zip(inflows, errors, strict=True):
        count = ctm.step(count, inflow, truth) + error
        sets.append(
            update(embedding.step(sets[-1], Box(inflow - error_bound, inflow + error_bound), box), count)
        )
    counts = Box(np.array([s.lower for s in sets]), np.array([s.upper for s in sets]))
    return Window(counts, Box.point(inflows), error_bound)


def small_window(seed, cells=None, steps=None):
    """(truth, box, window) for two or three unlike cells. Some are unmeasured, and some have model error."""
    random = np.random.default_rng(seed)
    cells, steps = cells or random.integers(2, 4), steps or random.integers(1, 4)
    truth = paper_theta(cells) * random.uniform(0.9, 1.05, (6, cells))
    below, above = random.uniform(0, 0.15, (2, 6, cells))
    upper = truth * (1 + above)
    upper[[ctm.DROP, ctm.THROUGH]] = np.minimum(upper[[ctm.DROP, ctm.THROUGH]], 1.0)
    box = Box(truth * (1 - below), upper)
    count = random.choice([20.0, 38.0, 60.0, 110.0], cells) + random.uniform(-8, 8, cells)
    first_set = Box(count - random.uniform(0, 6, cells), count + random.uniform(0, 6, cells))
    inflows = random.uniform(0, 1, (steps, cells)) * np.r_[18, np.full(cells - 1, 4)]
    measured = random.random(cells) < 0.7
    measured[random.integers(cells)] = True
    errors = random.uniform(-0.3, 0.3, (steps, cells)) * (random.random() < 0.3)
    return truth, box, observe(truth, box, count, first_set, inflows, measured, errors)
