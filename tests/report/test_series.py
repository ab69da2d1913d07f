"""The numbers behind the replay, from small tables whose answers are known."""

import numpy as np
import pandas as pd
import pytest

from setpc_sumo.report.bottlenecks import bounds_over_time, flow_and_density, why_unchanged
from setpc_sumo.report.series import MAX_FRAMES, MAX_STRETCHES, Frames, traffic_field
from setpc_sumo.stored.run import StoredRun


def grid(times, key, ids, **columns):
    return pd.DataFrame({"time_s": np.repeat(times, len(ids)), key: list(ids) * len(times), **columns})


def stored(times, cells=("c1",), step_s=5, scenario=None, **tables):
    """A run on cells of 500 m, in which cell n holds n vehicles at 80 km/h."""
    road = [{"id": cell, "start_m": 500 * n, "end_m": 500 * (n + 1)} for n, cell in enumerate(cells)]
    counts = list(range(1, len(cells) + 1)) * len(times)
    settings = {"scenario": {"step_s": step_s, "cells": road, **(scenario or {})}}
    return StoredRun(
        {}, settings, {"cells": grid(times, "cell", cells, true_veh=counts, speed_kmh=80.0)} | tables
    )


def test_frames_average_short_steps_and_are_empty_after_a_run_has_ended():
    frames = Frames.covering([stored(np.arange(100, 135, 5)), stored(np.arange(100, 150, 5))])
    assert frames.times_s.tolist() == [100, 115, 130, 145]
    table = grid(np.arange(100, 135, 5), "ramp", ["r"], queue=range(7))
    np.testing.assert_equal(frames.average(table, "queue", "ramp", ["r"]), [[0, 2, 5, np.nan]])


def test_the_fine_speeds_are_used_and_weighted_by_their_vehicles():
    speeds = grid(
        [5, 10], "position_m", [50, 150], speed_kmh=[10, np.nan, 100, np.nan], density_veh_km=[90, 0, 10, 0]
    )
    run = stored([0, 5, 10, 15], speeds=speeds)
    field = traffic_field(run, Frames.covering([run]))
    assert field.borders_km == pytest.approx([0, 0.1, 0.2])
    np.testing.assert_equal(field.speed_kmh[:, 1], [19, np.nan])


def test_short_gaps_between_vehicles_are_drawn_and_empty_road_is_not():
    nan = np.nan
    speed = np.array([nan, 100, nan, 80, nan, nan, nan, nan, nan, 80, nan])
    speeds = grid(
        [15], "position_m", range(50, 1100, 100), speed_kmh=speed, density_veh_km=10.0 * (speed > 0)
    )
    run = stored([0, 15], speeds=speeds)
    drawn = traffic_field(run, Frames.covering([run])).speed_kmh[:, 1]
    np.testing.assert_allclose(drawn, [nan, 100, 90, 80, 80, 80, nan, 80, 80, 80, nan])


def test_a_long_run_on_a_long_road_keeps_its_order_and_stays_small():
    run = stored(np.arange(1500) * 15, [f"c{n}" for n in range(200)], step_s=15)
    field = traffic_field(run, Frames.covering([run]))
    assert np.all(np.array(field.speed_kmh.shape) <= (MAX_STRETCHES, MAX_FRAMES + 1))
    assert field.borders_km[[0, -1]].tolist() == [0, 100]
    assert field.density_veh_km[:, -1] == pytest.approx(np.arange(3, 400, 4))


def test_a_cells_outflow_is_what_its_last_loops_and_its_exits_counted():
    times = [0, 15]
    road = {"stations": [{"id": "s", "position_m": 500}], "off_ramps": [{"id": "x", "cell": "c1"}]}
    loops = {
        "stations": grid(times, "station", ["s"], flow_veh_h=3000),
        "exits": grid(times, "ramp", ["x"], flow_veh_h=400),
    }
    run = stored(times, ["c1", "c2"], scenario=road, **loops)
    with_loops, without = (
        flow_and_density(run, cell, Frames.covering([run])) for cell in run.settings["scenario"]["cells"]
    )
    assert (with_loops["flow"][-1], with_loops["density"][-1]) == (3400, 2)
    assert without["flow"][-1] == 4 * 80


def test_bounds_hold_until_their_next_row():
    rows = [
        (0, "c1", "capacity_veh_h", 3000, 5000),
        (0, "c1", "free_flow_speed_kmh", 80, 100),
        (0, "c1", "capacity_drop_ratio", 0.8, 1),
        (30, "c1", "capacity_veh_h", 3600, 4000),
    ]
    table = pd.DataFrame(rows, columns=["time_s", "cell", "parameter", "lower", "upper"])
    run = stored(np.arange(0, 50, 5), parameters=table)
    critical = bounds_over_time(run, "c1", Frames.covering([run]))["critical_density_veh_km"]
    assert critical["lower"].tolist() == [30, 30, 36, 36]
    assert critical["upper"].tolist() == [62.5, 62.5, 50, 50]
    assert np.isnan(critical["best"]).all()


@pytest.mark.parametrize(
    ("capacity", "settings", "measured", "why"),
    [
        ((3000, 3000), {}, 1, "give this value exactly"),
        ((3000, 5000), {"window_steps": 0}, 1, "switched off"),
        ((3000, 5000), {}, 1, "the density reached 2 veh/km, and the critical density may be as high as 62"),
        ((100, 120), {}, np.nan, "No detector counted"),
        ((100, 120), {}, 1, "fitted every value"),
    ],
)
def test_bounds_that_stayed_have_a_reason(capacity, settings, measured, why):
    given = {"capacity_veh_h": capacity, "free_flow_speed_kmh": (80, 100), "capacity_drop_ratio": (0.8, 1)}
    rows = [(0, "c1", name, *ends) for name, ends in given.items()]
    run = stored(
        [0, 15], parameters=pd.DataFrame(rows, columns=["time_s", "cell", "parameter", "lower", "upper"])
    )
    run.settings["controller_settings"], run.tables["cells"]["measured_veh"] = settings, measured
    assert why in why_unchanged(run, "c1", Frames.covering([run]))["capacity_veh_h"]
