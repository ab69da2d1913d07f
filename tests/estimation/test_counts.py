"""Counting vehicles from loops alone, on readings whose answer can be worked out by hand."""

import numpy as np
import pytest

from tests.support.traffic import Loops


def test_1800_vehicles_an_hour_at_90_km_h_put_20_into_a_kilometre():
    traffic = Loops().show(300)
    assert traffic.count == pytest.approx([20, 20, 20], abs=0.1)
    assert traffic.count_set.holds([20, 20, 20]).all() and traffic.count_set.width.max() < 10


def test_a_ramps_vehicles_count_from_its_meter_to_the_end_of_the_cell():
    loops = Loops()
    loops.show(300, entering=720, passing=0, rate=0)
    traffic = loops.show(300, [1800, 1800, 1800, 2520, 2520], entering=720)
    assert traffic.count[2] == pytest.approx(20 + 0.2 * (15 + 270 / 25), abs=0.3)


@pytest.mark.parametrize("removed", [["s1", "s3"], ["s0", "s2", "s4"]])
def test_half_of_the_stations_give_the_same_counts(removed):
    traffic = Loops(**{"sensing.removed_stations": removed}).show(400)
    assert traffic.count == pytest.approx([20, 20, 20], abs=0.5)


def test_loops_that_miscount_are_off_by_that_share_and_no_more_after_an_hour():
    traffic = Loops(**{"sensing.loop_bias": 0.05}).show(3600, 3600)
    assert traffic.count == pytest.approx([40, 40, 40], rel=0.06)


def test_a_queue_is_counted_in_and_out_while_a_station_is_slow():
    loops = Loops()
    loops.show(300, 3600)
    # For two minutes, 1,200 veh/h more enter the last cell than leave it.
    traffic = loops.show(120, [3600, 3600, 3600, 2400, 2400], [90, 90, 90, 20, 50])
    assert traffic.count[2] == pytest.approx(40 + 40, abs=10) and traffic.count_set.holds(80)[2]


def test_a_road_that_starts_jammed_is_known_within_a_minute():
    traffic = Loops(starts_empty=False).show(60, 2400, 20)
    assert traffic.count == pytest.approx([120, 120, 120], rel=0.1)


@pytest.mark.parametrize("kind", ["dead", "stuck", "spike"])
@pytest.mark.parametrize("broken", [["s0"], ["s2"], ["s4"], ["s1", "s2"]])
def test_a_faulty_station_is_listed_and_leaves_no_trace_in_the_counts(broken, kind):
    outages = [{"id": name, "kind": kind, "begin_s": 300, "end_s": 380} for name in broken]
    loops = Loops(**{"sensing.outages": outages})
    loops.show(600, 3600)
    assert loops.faults() == {(name, kind.replace("spike", "spiking")) for name in broken}
    counts = np.array([seen.cell_estimate_veh for seen in loops.seen[50:]])
    # Until a silence is doubted, which takes one step here, it is believed.
    assert np.abs(counts - 40).max() < 6 and counts[-1] == pytest.approx(40, abs=1)


def test_the_end_of_demand_is_no_fault_and_leaves_an_empty_road():
    loops = Loops()
    loops.show(300, 3600)
    for emptied, seconds in enumerate([40, 40, 35, 5], 1):
        loops.show(seconds, [0] * emptied + [3600] * (5 - emptied))
    assert loops.show(200, 0).count.max() < 1 and not loops.faults()


def test_a_jam_that_drains_after_the_end_of_demand_is_no_fault():
    loops = Loops()
    loops.show(300, 3600, 25)
    for emptied, seconds in enumerate([150, 150, 120, 10], 1):
        loops.show(seconds, [0] * emptied + [3600] * (5 - emptied), [25, 25, 25, 90, 90])
    assert not loops.faults()


def test_unused_green_empties_a_ramp_whose_entrance_loop_counts_too_many():
    loops = Loops()
    loops.show(150, entering=900, passing=0, rate=0)
    held = loops.show(1200, entering=900, passing=600, rate=600)
    assert held.ramp_count[0] == pytest.approx(37.5 + 100, abs=1)
    driving_up = 300 * 150 / 3600
    assert loops.show(300, entering=300).ramp_count[0] == pytest.approx(driving_up, abs=3)


@pytest.mark.parametrize("part", ["queue", "passage"])
def test_a_dead_ramp_loop_is_listed_and_the_queue_is_carried_on(part):
    outage = {"id": "ramp", "kind": "dead", "part": part, "begin_s": 600, "end_s": 780}
    healthy, broken = Loops(), Loops(**{"sensing.outages": [outage]})
    for loops in (healthy, broken):
        loops.show(160, entering=900, passing=0, rate=0)
        loops.show(700, entering=900, passing=700, rate=700)
    assert broken.faults() == {("ramp", "dead")} and not healthy.faults()
    assert broken.seen[-1].ramp_estimate_veh == pytest.approx(healthy.seen[-1].ramp_estimate_veh, abs=2)
