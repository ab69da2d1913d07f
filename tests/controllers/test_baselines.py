"""The feedback baselines: their control laws on the CTM, where the answer is known, and then in SUMO."""

import numpy as np
import pytest

from setpc_sumo.controllers.baselines.ad_alinea import CriticalOccupancy
from setpc_sumo.controllers.baselines.bottlenecks import downstream_cells
from setpc_sumo.controllers.baselines.metaline import design_gains
from setpc_sumo.controllers.registry import find_factory, resolve_settings
from setpc_sumo.simulation.run import run
from setpc_sumo.simulation.scenarios import load_scenario

FEEDBACK = ["alinea", "pi-alinea", "ad-alinea", "metaline", "hero"]
CRITICAL_VEH = 40  # of each of the paper's cells


def four_cells(controller, settings, flows=(900, 100, 300, 500), **keys):
    """The paper's road on the CTM, fully measured. With these flows only the last merge is over capacity."""
    overrides = {
        "sensing.unmeasured_cells": [],
        "ctm.demand": [{"id": f"r{i}", "flow_veh_h": flow} for i, flow in enumerate(flows, 1)],
        **{f"ctm.cells.c{i}.initial_veh": 20 for i in range(1, 5)},
        "controllers": {controller: settings},
        "end_s": 7200,
    }
    return load_scenario("paper-known", overrides | keys)


def series(controller, settings, *flows, **keys):
    """Each cell's true count, and each ramp's queue and rate, over time."""
    result = run(four_cells(controller, settings, *flows, **keys), controller)
    ramps = result.to_pandas("ramps").pivot(index="time_s", columns="ramp")
    count = result.to_pandas("cells").pivot(index="time_s", columns="cell", values="true_veh")
    return count, ramps["queue_veh"], ramps["rate_veh_h"]


SMALL_RAMPS = {f"on_ramps.r{i}.storage_veh": 100 for i in range(2, 5)}


@pytest.mark.parametrize("controller", ["alinea", "pi-alinea", "metaline"])
@pytest.mark.parametrize("step_s", [20, 60])
def test_default_gains_hold_the_set_point_until_queue_control_takes_over(controller, step_s):
    keys = SMALL_RAMPS | {"step_s": step_s, "end_s": 4800}
    count, queue, _ = series(controller, {"setpoint_scale": 0.85}, (900, 100, 300, 250), **keys)
    assert count.loc[2100:2400, "c4"].to_numpy() == pytest.approx(0.85 * CRITICAL_VEH, abs=1.5)
    assert queue["r4"].max() == pytest.approx(90, abs=3)


def test_given_gains_act_on_the_mean_of_each_period():
    settings = {"gain_veh_h": 8, "proportional_gain_veh_h": 20, "period_s": 120, "setpoint_scale": 0.8}
    count, _, rate = series("pi-alinea", settings, (600, 100, 300, 500))
    # Once a queue stands, and the rate is between its limits.
    error = (100 * (32 - count["c4"]) / 160).rolling(2).mean().loc[900:2400:2]
    held = rate["r4"].loc[900:2400:2]
    assert held.to_numpy() == pytest.approx(rate["r4"].shift(-1).loc[900:2400:2].to_numpy())
    assert held.diff().abs().max() > 1
    assert held.diff()[1:].to_numpy() == pytest.approx((8 * error + 20 * error.diff())[1:].to_numpy())


@pytest.mark.parametrize(("controller", "period_s"), [("alinea", 30), ("pi-alinea", 15), ("hero", 15)])
def test_a_given_gain_keeps_its_period_at_a_short_step(controller, period_s):
    def rates(**period):
        settings = {"gain_veh_h": 8, "setpoint_scale": 0.6, **period}
        return series(controller, settings, step_s=5, end_s=900)[2]

    assert rates().equals(rates(period_s=period_s))
    assert not rates().equals(rates(period_s=5))


def test_a_ramp_protects_a_bottleneck_downstream_of_its_merge():
    narrow = {"ctm.cells.c4.capacity_veh_h": 700, "on_ramps.r4.metered": False}
    flows = (700, 0, 500, 0)
    watching, *_ = series("pi-alinea", {}, flows, **narrow)
    local, *_ = series("pi-alinea", {"downstream_m": 0}, flows, **narrow)
    assert watching.loc[3600:, "c4"].mean() == pytest.approx(1.3 * CRITICAL_VEH, abs=2)
    assert local["c4"].iloc[-1] > 2 * CRITICAL_VEH


def test_a_ramp_watches_only_cells_within_reach_that_no_other_meter_protects():
    freeway = four_cells("none", {}, **{"on_ramps.r2.metered": False, "on_ramps.r3.metered": False}).freeway
    assert downstream_cells(freeway, 9000)[0].tolist() == [False, True, True, False]
    assert downstream_cells(freeway, 1500)[0].tolist() == [False, True, False, False]


def test_hero_stores_vehicles_upstream_before_the_ramp_is_full():
    settings = {"setpoint_scale": 0.95}
    _, queue, _ = series("hero", settings, **SMALL_RAMPS)
    _, alone, _ = series("pi-alinea", settings, **SMALL_RAMPS)
    _, one_helper, _ = series("hero", settings | {"helpers": 1}, **SMALL_RAMPS)
    assert queue.loc[1260, "r3"] > 15 + alone.loc[1260, "r3"]
    assert queue.loc[1260, "r4"] < alone.loc[1260, "r4"] - 10
    assert queue.loc[:1500, "r2"].max() > 5 + one_helper.loc[:1500, "r2"].max()


def test_metaline_reacts_to_a_platoon_before_it_reaches_the_merge():
    def peak(coupling):
        """The mainline's queue is released through empty cells, toward a merge held at its set-point."""
        keys = {f"ctm.cells.c{i}.initial_veh": count for i, count in enumerate((38, 0, 0, 30), 1)}
        keys |= {"on_ramps.r2.metered": False, "on_ramps.r3.metered": False, "end_s": 1500}
        settings = {"coupling": coupling, "setpoint_scale": 0.8, "windup_margin_veh_h": 1200}
        count, *_ = series("metaline", settings, (900, 0, 0, 1100), **keys)
        return count.loc[240:, "c4"].max()

    assert peak(1) < peak(0) - 1


def test_ramps_into_one_cell_share_metaline_s_gains():
    alone = design_gains(four_cells("none", {}, **{"on_ramps.r3.metered": False}).freeway, 1)
    shared = design_gains(four_cells("none", {}, **{"on_ramps.r3.cell": "c4"}).freeway, 1)
    assert not alone[0][2].any() and alone[0][3, 3] > 0
    assert shared[0][2] == pytest.approx(alone[0][3] / 2)
    assert shared[1][2:, 2:].sum() == pytest.approx(alone[1][3, 3])


@pytest.mark.parametrize("critical", [0.8, 1.25])
def test_the_critical_occupancy_is_found_from_above_and_below(critical):
    random, tracker = np.random.default_rng(1), CriticalOccupancy(step=0.03)
    for _ in range(240):
        occupancy = tracker.estimate + random.normal(0, 0.1)
        flow = min(occupancy, critical - 0.3 * (occupancy - critical))
        tracker.update(occupancy, flow + random.normal(0, 0.05))
    assert tracker.estimate == pytest.approx(critical, abs=0.1)


def test_ad_alinea_recovers_from_a_set_point_that_is_far_too_low():
    def late_count(controller, stations):
        keys = {"stations": stations, "ctm.demand_amplitude": 0.5, "ctm.demand_period_s": 900}
        keys |= {f"on_ramps.r{i}.metered": False for i in range(1, 4)}
        count, *_ = series(controller, {"setpoint_scale": 0.7}, (0, 0, 700, 700), **keys)
        return count.loc[5400:, "c4"].mean()

    station = [{"id": "end", "position_m": 8000}]
    assert late_count("pi-alinea", station) == pytest.approx(0.7 * CRITICAL_VEH, abs=1)
    assert late_count("ad-alinea", station) == pytest.approx(CRITICAL_VEH, abs=4)
    # Without a count of the flow there is nothing to learn from.
    assert late_count("ad-alinea", []) == late_count("pi-alinea", [])


@pytest.mark.parametrize("controller", FEEDBACK)
def test_defaults_lie_well_inside_the_search_space(controller):
    defaults = resolve_settings(controller, {}, "test")
    for key, (low, high) in find_factory(controller).search_space.items():
        assert 1.1 * low < (defaults[key] or 1.08) < high / 1.1, key
        for end in (low, high):
            resolve_settings(controller, {key: end}, "test")


def test_anti_windup_lets_alinea_act_at_once():
    def rate_after_first_excess(margin):
        settings = {"windup_margin_veh_h": margin, "setpoint_scale": 1, "gain_veh_h": 70}
        overrides = {"demand_scale": 1.35, "step_s": 15, "end_s": 480, "controllers.alinea": settings}
        scenario = load_scenario("merge", overrides)
        result = run(scenario, "alinea", seed=11)
        count = result.to_pandas("cells").query("cell == 'c3'")["true_veh"]
        first_excess = np.flatnonzero(count > scenario.freeway.ramps.setpoint_count[0])[0]
        return result.to_pandas("ramps")["rate_veh_h"].iloc[first_excess + 1]

    assert rate_after_first_excess(200) < rate_after_first_excess(5000) - 300


def test_without_its_station_alinea_falls_back_to_the_state_estimate():
    sensing = {"removed_stations": ["s2", "s3", "s4"]}
    overrides = {"demand_scale": 1.4, "end_s": 600, "sensing": sensing, "alinea.source": "occupancy"}
    assert run(load_scenario("merge", overrides), "alinea").to_pandas("ramps")["rate_veh_h"].min() < 600
