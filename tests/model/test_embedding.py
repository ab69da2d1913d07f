import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from setpc_sumo.model import ctm, embedding
from setpc_sumo.model.box import Box

seeds = st.integers(0, 2**32 - 1)


def random_box(random):
    cells = random.integers(1, 6)
    least = ctm.parameters(cells, speed=0.2, wave=0.05, jam=120, capacity=10, drop=0.6, through=0.5)
    most = ctm.parameters(cells, speed=0.7, wave=0.3, jam=200, capacity=30, drop=1, through=1)
    return Box(*np.sort(random.uniform(least, most, (2, 6, cells)), axis=0))


def draw(random, box):
    """Each entry on its own is an end of its interval or a point inside it, so corners come up often."""
    inside = random.uniform(box.lower, box.upper)
    return np.choose(random.integers(0, 3, inside.shape), [box.lower, box.upper, inside])


def draw_count(random, theta):
    critical = ctm.critical_count(theta)
    anywhere = random.uniform(0, theta[ctm.JAM])
    special = [0 * critical, critical, np.nextafter(critical, np.inf), theta[ctm.JAM], anywhere, anywhere]
    return np.minimum(np.choose(random.integers(0, 6, len(critical)), special), theta[ctm.JAM])


@given(seeds)
@settings(max_examples=300)
def test_on_a_point_the_embedding_is_the_ctm(seed):
    random = np.random.default_rng(seed)
    theta = draw(random, random_box(random))
    count, inflow = draw_count(random, theta), random.uniform(0, 5, theta.shape[1])
    moved = embedding.step(Box.point(count), Box.point(inflow), Box.point(theta))
    for side in (moved.lower, moved.upper):
        np.testing.assert_allclose(side, ctm.step(count, inflow, theta), atol=1e-10)


@given(seeds)
@settings(max_examples=600)
def test_the_embedding_holds_every_trajectory_from_inside_the_box(seed):
    random = np.random.default_rng(seed)
    box = random_box(random)
    theta = draw(random, box)
    count = draw_count(random, theta)
    below, above = random.uniform(0, 20, (2, len(count))) * random.integers(0, 2, (2, len(count)))
    bounds = Box(np.maximum(count - below, 0), count + above)
    for _ in range(12):
        inflow = Box(*np.sort(random.uniform(0, 4, (2, len(count))), axis=0))
        count, bounds = ctm.step(count, draw(random, inflow), theta), embedding.step(bounds, inflow, box)
        assert bounds.holds(count, 1e-9).all()


@given(seeds)
@settings(max_examples=200)
def test_a_smaller_box_moves_inside_a_larger_one(seed):
    random = np.random.default_rng(seed)
    box = random_box(random)
    theta = draw(random, box)
    count = draw_count(random, theta)
    wide, none = Box(count / 2, count + 10), Box.point(0 * count)
    outer = embedding.step(wide, none, box)
    inner = embedding.step(wide.shrink(count, random.random()), none, box.shrink(theta, random.random()))
    assert outer.holds(inner.lower).all() and outer.holds(inner.upper).all()
