import numpy as np
import pytest

from setpc_sumo import Observation, load_scenario
from setpc_sumo.estimation.sensing.ramps import RampCounts
from setpc_sumo.estimation.sensing.storage import RampStorage


def watch(storage, seconds, count, occupancy, flow_veh_h=600):
    """Show the ramp of `merge` in one state for a while, and return its storage after that."""
    passed, covered = np.array([flow_veh_h / 720]), np.array([occupancy])
    readings = Observation(0.0, *np.zeros((6, 1)), passed, np.zeros(1), ramp_entrance_occupancy=covered)
    for _ in range(seconds // 5):
        storage.update(readings, np.array([count]))
    return storage.holds[0]


def ramp(**overrides):
    return RampStorage(load_scenario("merge", {"on_ramps.ramp.storage_veh": 100} | overrides).freeway)


def test_a_queue_over_the_entrance_lowers_storage_just_below_the_count_and_it_recovers():
    storage = ramp()
    assert 0.9 * watch(storage, 1200, count=60, occupancy=0.9) == pytest.approx(57)
    assert watch(storage, 1200, count=10, occupancy=0.1) > 98


def test_slow_arrivals_on_a_half_empty_ramp_lower_nothing():
    assert watch(ramp(), 600, count=50, occupancy=0.5) == 100


def test_a_quickly_served_queue_fills_the_ramp_with_fewer_vehicles():
    assert watch(ramp(), 1200, count=70, occupancy=0.5, flow_veh_h=500) == 100
    assert watch(ramp(), 1200, count=70, occupancy=0.5, flow_veh_h=1400) < 80


def test_a_ramp_that_may_spill_back_is_never_full():
    assert watch(ramp(allow_spillback=True), 600, count=60, occupancy=1.0) == np.inf


def test_a_ramp_that_stays_full_keeps_the_doubt_that_its_miscounting_loops_have_built_up():
    keys = {"on_ramps.ramp.storage_veh": 30, "sensing.loop_bias": 0.03}
    counts, one, rate = RampCounts(load_scenario("merge", keys).freeway), np.ones(1), np.ones(1)
    # The passage loop counts 3% too many, so the count sinks while 27 vehicles stay on the ramp.
    for step in range(627):
        passed, covered = 1.03 * one * (step >= 27), 0.6 * one * (step >= 27)
        readings = Observation(
            0.0, *np.zeros((4, 1)), np.nan * one, one, passed, 0 * one, ramp_entrance_occupancy=covered
        )
        counts.update(readings, rate)
    assert counts.count[0] < 24
    assert 27 <= counts.count[0] + counts.doubt[0] <= 30
