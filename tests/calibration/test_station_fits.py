"""Bounds from one station's readings hold the truth, and claim only what the data shows."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration_coverage import outcomes, summarise
from setpc_sumo.calibration.readers.options import ReadOptions
from setpc_sumo.calibration.stations.calibrate import calibrate_files
from setpc_sumo.calibration.stations.options import FitOptions
from setpc_sumo.calibration.stations.spread import across_days
from setpc_sumo.errors import InputError

TRUTH = {"free_flow_speed_kmh": 100, "wave_speed_kmh": 20, "jam_density_veh_km": 240, "capacity_veh_h": 4000}
VEHICLE_M, LANES = 7.0, 2


def readings(days=6, densest=160):
    """A triangular diagram, passed through once a day."""
    random = np.random.default_rng(1)
    hours = [0, 4, 7, 7.2, 8.5, 10, 10.2, 18, 24]
    daily = np.interp(np.arange(288) / 12, hours, [5, 4, 40, 60, 160, 60, 30, 25, 5])
    density = np.tile(daily if densest > 40 else daily.clip(max=densest), days)
    flow = np.minimum(100 * density, 20 * (240 - density))
    noise = random.normal(1, 0.03, (3, len(flow)))
    return pd.DataFrame(
        {
            "time": pd.date_range("2025-03-03", periods=len(flow), freq="5min"),
            "flow_veh_h": flow * noise[0],
            "speed_kmh": flow / density * noise[1],
            "density_veh_km": density * noise[2],
            "occupancy_percent": density / LANES * VEHICLE_M / 10 * noise[2],
        }
    )


def calibrate(tmp_path, table, **options):
    table.to_csv(tmp_path / "station.csv", index=False)
    return calibrate_files([tmp_path / "station.csv"], options=FitOptions(**options))


def assert_holds_the_truth(cell):
    for name, value in TRUTH.items():
        assert getattr(cell, name).lower <= value <= getattr(cell, name).upper, name


@pytest.mark.parametrize("days", [1, 6])
@pytest.mark.parametrize(
    "columns",
    [
        ["time", "flow_veh_h", "speed_kmh"],
        ["time", "flow_veh_h", "density_veh_km"],
        ["time", "speed_kmh", "density_veh_km"],
        ["time", "flow_veh_h", "occupancy_percent"],
        ["flow_veh_h", "speed_kmh"],
    ],
    ids="+".join,
)
def test_any_two_measures_identify_the_diagram(tmp_path, columns, days):
    (cell,) = calibrate(
        tmp_path, readings(days)[columns], lanes=LANES, vehicle_length_m=VEHICLE_M
    ).bounds.cells
    assert_holds_the_truth(cell)
    assert cell.unidentified == ["capacity_drop_ratio", "through_ratio"]
    assert cell.free_flow_speed_kmh.upper - cell.free_flow_speed_kmh.lower < 10


def test_occupancy_without_a_vehicle_length_does_not_identify_speed(tmp_path):
    table = readings()[["time", "flow_veh_h", "occupancy_percent"]]
    (cell,) = calibrate(tmp_path, table, lanes=LANES).bounds.cells
    assert_holds_the_truth(cell)
    assert "free_flow_speed_kmh" in cell.unidentified
    with pytest.raises(InputError, match="--lanes"):
        calibrate(tmp_path, table)


def test_a_station_that_never_congests_keeps_priors(tmp_path):
    result = calibrate(tmp_path, readings(densest=28), lanes=LANES)
    (cell,) = result.bounds.cells
    assert_holds_the_truth(cell)
    assert {"capacity_veh_h", "wave_speed_kmh", "jam_density_veh_km"} < set(cell.unidentified)
    assert 2600 < cell.capacity_veh_h.lower < 3000
    assert "only a lower bound on capacity" in " ".join(result.bounds.notes)


@pytest.mark.parametrize(("hour", "speed_kmh", "lanes"), [(5, 30, 2), (8, 55, 2), (21, 45, 2), (2, 30, None)])
def test_slow_spells_in_light_traffic_are_no_evidence_of_capacity(tmp_path, hour, speed_kmh, lanes):
    table = readings(densest=13)[["time", "flow_veh_h", "speed_kmh"]]
    table.loc[table["time"].dt.hour == hour, "speed_kmh"] *= speed_kmh / 100
    table.to_csv(path := tmp_path / "station.csv", index=False)
    reading = ReadOptions(units={"flow": "veh/h"}, lanes=lanes)
    (cell,) = calibrate_files([path], reading).bounds.cells
    assert {"capacity_veh_h", "wave_speed_kmh", "jam_density_veh_km"} < set(cell.unidentified)
    assert cell.capacity_veh_h.lower == pytest.approx(1300, rel=0.05)


def test_an_incident_in_light_traffic_does_not_lower_capacity(tmp_path):
    days = [readings(3), readings(3, densest=20).assign(time=lambda day: day["time"] + pd.Timedelta("3D"))]
    days[1].loc[days[1]["time"].dt.hour == 12, "speed_kmh"] /= 4
    (cell,) = calibrate(tmp_path, pd.concat(days).iloc[:, :3], lanes=LANES).bounds.cells
    assert 3600 < cell.capacity_veh_h.lower < 4000 < cell.capacity_veh_h.upper < 4500


def test_rows_without_times_are_averaged_over_the_given_interval_if_they_are_in_order(tmp_path):
    def capacity(table, **reading):
        table.to_csv(tmp_path / "lane.csv", index=False)
        return calibrate_files([tmp_path / "lane.csv"], ReadOptions(**reading)).bounds.cells[0].capacity_veh_h

    timed = readings(1).iloc[:, :3].assign(time=pd.date_range("2025-03-03", periods=288, freq="1min"))
    bare = timed.drop(columns="time")
    assert capacity(bare, interval_s=60) == capacity(timed) != capacity(bare)
    assert capacity(bare.sample(frac=1, random_state=1), interval_s=60) == capacity(bare)


def test_faulty_rows_are_dropped_and_counted(tmp_path):
    table = readings()[["time", "flow_veh_h", "speed_kmh"]].assign(**{"% Observed": 100})
    table.loc[10:29, ["flow_veh_h", "% Observed"]] = [5000, 50]
    table.loc[40:44, "speed_kmh"] = np.nan
    table.loc[50:52, "flow_veh_h"] = -1  # a code for no value
    table.loc[60:62, "flow_veh_h"] = [9000, 9100, 9200]
    table.loc[300:329, ["flow_veh_h", "speed_kmh"]] = [1000, 30]
    table.loc[600:606, ["flow_veh_h", "speed_kmh"]] = 0
    table.loc[[150, 450, 750, 1050], "flow_veh_h"] = 7000
    result = calibrate(tmp_path, pd.concat([table, table[-2:]]), lanes=LANES)
    expected = {"imputed": 20, "missing": 8, "impossible": 3, "stuck": 24, "without traffic": 7}
    assert result.report["rows_dropped"] == {**expected, "spikes": 4, "repeated": 2}
    assert_holds_the_truth(result.bounds.cells[0])
    assert result.bounds.cells[0].capacity_veh_h.upper < 4600


def test_counts_of_a_few_seconds_are_averaged_first(tmp_path):
    counts = np.random.default_rng(3).binomial(1, 0.25, 7200)  # 900 veh/h, second by second
    table = pd.DataFrame({"time_s": range(7200), "count": counts, "speed_kmh": np.where(counts, 100, np.nan)})
    (station,) = calibrate(tmp_path, table, lanes=1).report["stations"]
    assert station["rows_used"] == 120 and station["flow_max_veh_h"] < 1800


def test_imputed_data_is_refused_until_accepted(tmp_path):
    table = readings().assign(**{"% Observed": 66.7})
    with pytest.raises(InputError, match=r"imputed.*--min-observed 66"):
        calibrate(tmp_path, table)
    assert_holds_the_truth(calibrate(tmp_path, table, min_observed_percent=66).bounds.cells[0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table[["time", "flow_veh_h"]], "speed or occupancy .* is missing"),
        (lambda table: table.assign(speed_kmh=table["speed_kmh"] / 1.609), "a unit is wrong"),
        (lambda table: table[["flow_veh_h", "speed_kmh"]] * [1, 3.6], "impossible.*--speed-unit"),
        (lambda table: table.assign(time=table["time"].dt.floor("h")), "repeat a time.*--column"),
    ],
)
def test_data_that_cannot_be_right_is_refused(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        calibrate(tmp_path, change(readings(1)))


@pytest.mark.parametrize("coverage", [0.8, 0.95])
def test_the_interval_across_days_holds_another_day_as_often_as_stated(coverage):
    days = np.random.default_rng(2).lognormal(8, 0.04, (600, 31))
    intervals = [across_days(values[1:], coverage, usual_spread=0.03) for values in days]
    inside = [lower <= values[0] <= upper for (lower, _, upper), values in zip(intervals, days, strict=True)]
    assert np.mean(inside) == pytest.approx(coverage, abs=0.04)


@pytest.mark.parametrize("demand", ["surges", "commute"])
def test_bounds_hold_the_truth_of_noisy_ctm_corridors(demand):
    figures = summarise(outcomes(range(1, 7), demand, days=12, noise=0.03, coverage=0.95))
    assert (figures["inside"] >= 0.9).all()
    assert (figures["identified"] > 0).all()
    assert figures.loc["free_flow_speed_kmh", "median_width"] < 0.10
    assert figures.loc["capacity_veh_h", "width_if_identified"] < 0.15
