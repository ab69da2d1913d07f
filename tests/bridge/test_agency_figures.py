"""Mainline travel time, fuel and CO2 are those of SUMO's own outputs."""

from dataclasses import replace

import numpy as np
import pytest

from setpc_sumo import load_scenario, run
from setpc_sumo.network.xml import iter_elements
from tests.bridge.small_road import DEMAND, Steady, flow, read_trips, small_road, trip_output
from tests.network.sketches import SIGNALLED

TRAVEL_TIME = ("mainline_trips", "mainline_travel_time_mean_s", "mainline_travel_time_p95_s")


def figures_of(times_s):
    return [len(times_s), np.mean(times_s), np.percentile(times_s, 95)]


def test_travel_time_is_that_of_the_trip_output_with_the_wait_to_enter(tmp_path):
    early_exit = '<flow id="short" route="main" arrivalEdge="1" end="200" period="20"/>'
    scenario = small_road(
        tmp_path, flow("main", 0.7) + flow("ramp", 6) + early_exit, overrides={"end_s": 200}
    )
    summary = run(scenario, Steady(600), sumo_arguments=trip_output(tmp_path)).summary
    through = read_trips(tmp_path).query("flow == 'main' and arrival >= 0")
    assert through["departDelay"].mean() > 5
    assert [summary[key] for key in TRAVEL_TIME] == pytest.approx(figures_of(through["spent_s"]), rel=1e-4)
    assert summary["fuel_kg"] is summary["co2_kg"] is None


def test_travel_time_leaves_out_the_roads_before_and_after_the_corridor(tmp_path):
    longer = SIGNALLED.plus(nodes="Z -500 0; E 2500 0", edges="ZA 2 30; DE 2 30")
    config = replace(longer, routes="ZA AB BC CD DE; RM MB BC CD").build(tmp_path)
    scenario = load_scenario(config, from_edge="AB", to_edge="CD", workspace=tmp_path / "scenario")
    output = ["--vehroute-output", str(tmp_path / "routes.xml"), "--vehroute-output.exit-times"]
    summary = run(scenario, "none", sumo_arguments=output).summary
    routes = [own[0] for own in iter_elements(tmp_path / "routes.xml") if own.get("id").startswith("f0")]
    exits_s = np.array([route.get("exitTimes").split() for route in routes], float)
    # SUMO's exit from the edge before comes a junction's length earlier than the entry into the corridor.
    expected = figures_of(exits_s[:, 3] - exits_s[:, 0])
    assert [summary[key] for key in TRAVEL_TIME] == pytest.approx(expected, abs=0.5)


def test_there_is_no_travel_time_before_a_vehicle_has_got_through():
    summary = run(load_scenario("merge", {"end_s": 30}), "none").summary
    assert [summary[key] for key in TRAVEL_TIME] == [0, None, None]


@pytest.mark.parametrize(("backend", "step_s"), [("libsumo", 0.5), ("traci", 1)])
def test_fuel_and_co2_are_those_of_the_emission_device(tmp_path, backend, step_s):
    truck = (
        '<vType id="truck" vClass="truck"/><vehicle id="truck" type="truck" route="main" depart="5">'
        '<stop lane="AB_0" endPos="300" duration="30" parking="true"/></vehicle>'
    )
    config, overrides = f'<step-length value="{step_s}"/>', {"end_s": 120, "emissions": True}
    scenario = small_road(tmp_path, DEMAND + truck, config=config, overrides=overrides)
    output = [*trip_output(tmp_path), "--device.emissions.probability", "1"]
    summary = run(scenario, Steady(300), backend=backend, sumo_arguments=output).summary
    devices = [device for trip in iter_elements(tmp_path / "trips.xml") for device in trip.iter("emissions")]
    for key, name in (("fuel_kg", "fuel_abs"), ("co2_kg", "CO2_abs")):
        assert summary[key] == pytest.approx(sum(float(own.get(name)) for own in devices) / 1e6, rel=5e-3)
