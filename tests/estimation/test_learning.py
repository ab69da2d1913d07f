"""What windows of traffic teach, first from traffic written by hand and then in SUMO."""

import numpy as np
import pytest

from setpc_sumo import load_scenario, run
from setpc_sumo.estimation.tracking.learning import Learner
from setpc_sumo.interfaces import Traffic
from setpc_sumo.model.box import Box
from setpc_sumo.model.ctm import CAPACITY, DROP, THROUGH
from tests.support.commands import copy_scenario

MERGE, FREE_KMH = 2, 105.0
WIDE = {
    "free_flow_speed_kmh": (55.0, 80.0, 110.0),
    "capacity_veh_h": (3000.0, 4000.0, 5000.0),
    "capacity_drop_ratio": (0.7, 0.92, 1.0),
}


class Road:
    """The cells of `merge` under wide bounds, after ten minutes of light traffic."""

    def __init__(self, **more_bounds):
        scenario = load_scenario("merge")
        cells = [type(c).model_validate(c.model_dump() | WIDE | more_bounds) for c in scenario.bounds.cells]
        bounds = scenario.bounds.model_copy(update={"cells": cells})
        self.freeway = type(scenario)(scenario.path, scenario.spec, bounds).freeway
        self.learnt = Learner(self.freeway)
        self.carry(2000, FREE_KMH, queue=0)

    def carry(
        self, flow_veh_h, speed_kmh, minutes=11, before_kmh=FREE_KMH, exit_share=0.0, queue=50, storage=300
    ):
        """Feed steady traffic at `speed_kmh` in the merge, and return whether the bounds held throughout."""
        freeway, ramp = self.freeway, np.ones(1)
        flow = np.full(freeway.cells, flow_veh_h * freeway.step_s / 3600)
        count = flow_veh_h / np.array([FREE_KMH, before_kmh, speed_kmh])
        traffic = Traffic(
            *(count, Box.point(count), flow[0], flow, flow > 0, exit_share * flow),
            *(queue * ramp, 0 * ramp, ramp, np.array([0 * ramp, ramp]), storage * ramp),
        )
        return sum(not self.learnt.update(traffic) for _ in range(round(minutes * 60 / freeway.step_s))) == 0

    @property
    def capacity(self):
        rows = self.learnt.theta_set.lower, self.learnt.theta, self.learnt.theta_set.upper
        return self.freeway.to_veh_h(np.array([row[CAPACITY, MERGE] for row in rows]))

    @property
    def critical(self):
        return np.array([self.learnt.critical_set.lower, self.learnt.target, self.learnt.critical_set.upper])[
            :, MERGE
        ]


def test_a_flow_that_a_meter_limits_raises_the_lower_bound_and_leaves_the_upper():
    road = Road()
    assert road.carry(3800, 95)
    lower, best, upper = road.capacity
    assert 3050 < lower < 3800 and best >= 4000 and upper == pytest.approx(5000)


def test_traffic_that_has_lost_speed_bounds_capacity_from_both_sides():
    road = Road()
    assert road.carry(4300, 80, minutes=20)
    lower, best, upper = road.capacity
    assert 3450 < lower < 4300 < upper < 4900 and best == pytest.approx(4300, rel=0.01)


def test_traffic_that_arrives_slowly_bounds_nothing_from_above():
    road = Road()
    road.carry(3600, 75, before_kmh=75)
    assert road.capacity[2] == pytest.approx(5000) and road.critical[2] == pytest.approx(62.5)


def test_a_healthy_count_and_a_queue_cut_the_critical_counts_interval_from_each_side():
    road = Road()
    assert road.critical == pytest.approx([37.5, 50, 62.5])
    road.carry(46 * 97, 97, queue=0)
    road.carry(58 * 55, 55, queue=0)
    assert road.critical[[0, 2]] == pytest.approx([0.93 * 46, 58], abs=2)


@pytest.mark.parametrize(
    ("speed_kmh", "ramp", "change"),
    [(92, {}, 1), (72, {}, -1), (92, {"queue": 0}, 0), (92, {"queue": 20, "storage": 25}, 0)],
    ids=["fast", "slow", "nobody is held", "no storage for a mistake"],
)
def test_the_target_moves_toward_where_speed_begins_to_fail_if_that_is_worth_the_risk(
    speed_kmh, ramp, change
):
    road = Road()
    road.carry(50 * speed_kmh, speed_kmh, minutes=8, **ramp)
    assert np.sign(round(road.critical[1] / 50 - 1, 1)) == change


def test_a_jam_and_its_clearing_leave_the_critical_count_as_it_was():
    road = Road()
    before = road.critical
    for count, speed_kmh in ((160, 22), (120, 30), (80, 45)):
        road.carry(count * speed_kmh, speed_kmh, minutes=5)
    road.carry(3000, FREE_KMH)
    assert road.critical == pytest.approx(before, rel=0.02)


@pytest.mark.parametrize(("discharge_veh_h", "ratio"), [(3650, 0.85), (4300, 1.0)])
def test_a_standing_queue_shows_the_drop_or_that_there_is_none(discharge_veh_h, ratio):
    road = Road()
    road.carry(4300, 80, minutes=20)
    road.carry(discharge_veh_h, 30, minutes=25)
    assert road.learnt.theta[DROP, MERGE] == pytest.approx(ratio, abs=0.02)
    assert 0.7 <= road.learnt.theta_set.lower[DROP, MERGE] < discharge_veh_h / 4300 - 0.05


def test_traffic_past_an_exit_narrows_the_through_ratio_around_its_share():
    road = Road(through_ratio=(0.5, 0.7, 0.99))
    road.freeway.loses_uncounted[:] = False
    road.carry(3000, 100, minutes=30, exit_share=0.1)
    theta = road.learnt.theta_set
    assert 0.8 < theta.lower[THROUGH, 0] < 0.9 < theta.upper[THROUGH, 0] < 0.99
    assert road.learnt.theta[THROUGH, 0] == pytest.approx(0.9, abs=0.01)


def test_a_merge_held_below_its_known_discharge_is_allowed_more():
    road = Road()
    road.carry(4400, 30)
    road.carry(50 * 80, 80, minutes=8)
    assert road.critical[1] > 1.03 * 50


def test_a_slow_short_cell_gets_the_target_that_carries_its_capacity_once_a_queue_is_held():
    road = Road()
    road.carry(2000, 85, minutes=90, before_kmh=85, queue=0)
    assert road.critical[1] == pytest.approx(50)
    road.carry(2000, 85, minutes=1, before_kmh=85)
    # 4,000 veh/h, for the 42 s that 1 km takes at 85 km/h and the 8 s that a full merge costs.
    assert road.critical[1] == pytest.approx(4000 / 3600 * (3600 / 85 + 8), rel=0.02)


@pytest.mark.parametrize(
    ("count", "speeds_kmh", "ramp", "is_guarded"),
    [
        (50, (85, 85), {}, False),
        (50, (95, 75), {}, True),
        (42, (95, 95), {}, True),
        (50, (85, 85), {"queue": 20, "storage": 40}, True),
    ],
    ids=["calm", "erratic", "calm but not slowed", "no storage for a mistake"],
)
def test_a_merge_that_stays_calm_at_its_target_is_tried_without_a_meter(count, speeds_kmh, ramp, is_guarded):
    road = Road()
    for speed_kmh in 10 * speeds_kmh:
        road.carry(count / 50 * road.critical[1] * speed_kmh, speed_kmh, minutes=2, **ramp)
    assert (road.learnt.theta[DROP, MERGE] < 1) == is_guarded


def test_a_calm_merge_is_guarded_again_once_its_queue_has_shown_a_drop():
    road = Road()
    road.carry(50 * 85, 85, minutes=40)
    assert road.learnt.theta[DROP, MERGE] == 1
    road.carry(3650, 30, minutes=15)
    road.carry(50 * 85, 85, minutes=60)
    assert road.learnt.theta[DROP, MERGE] < 0.9


def test_bounds_reopen_when_the_road_changes():
    road = Road()
    road.carry(4300, 80, minutes=20)
    assert not road.carry(3000, 68, minutes=20)
    lower, best, upper = road.capacity
    assert lower < 0.87 * 3000 < 3000 < upper < 3500 and best == pytest.approx(3000, rel=0.03)


@pytest.fixture(scope="module")
def first_day(tmp_path_factory):
    """`merge` straight from its SUMO files, with the bounds of `init`."""
    folder = tmp_path_factory.mktemp("day")
    copy_scenario("merge", folder)
    scenario = load_scenario(folder / "merge.sumocfg", {"end_s": 3900}, workspace=folder / "set-up")
    return scenario, run(scenario, seed=1, out=folder / "result"), folder / "result" / "bounds.toml"


def test_one_run_in_sumo_about_halves_the_merges_capacity_interval(first_day):
    scenario, result, _ = first_day
    merge = scenario.spec.on_ramps[0].cell
    rows = result.to_pandas("parameters").query(f"cell == '{merge}' and parameter == 'capacity_veh_h'")
    first, last = rows.iloc[0], rows.iloc[-1]
    assert last.upper - last.lower < 0.55 * (first.upper - first.lower)
    # Held for 40 minutes, this merge carries about 3,750 veh/h without a meter, and 4,100 with one.
    assert last.lower < 3750 and last.upper > 4100
    assert result.summary["state_coverage"] >= 0.97 and not result.summary["metering_seems_harmful"]


def test_the_next_day_starts_from_the_bounds_that_the_first_ended_with(first_day):
    scenario, result, bounds = first_day
    ended = result.to_pandas("parameters").groupby(["cell", "parameter"]).last()
    following = run(scenario.with_overrides({"bounds": str(bounds), "end_s": 30}))
    began = following.to_pandas("parameters").groupby(["cell", "parameter"]).first()
    columns = ["lower", "best", "upper"]
    assert began[columns].to_numpy() == pytest.approx(ended[columns].to_numpy(), rel=0.002)


def test_a_window_of_zero_turns_learning_off():
    result = run(load_scenario("merge", {"end_s": 900, "demand_scale": 1.3, "setpc.window_steps": 0}))
    values = result.to_pandas("parameters").groupby(["cell", "parameter"])[["lower", "best", "upper"]]
    assert (values.nunique() == 1).all(axis=None)
