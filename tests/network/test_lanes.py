"""Bus and HOV lanes, closed lanes, rings, and signals where lanes join: each works as it was drawn."""

from dataclasses import replace

import pytest

from setpc_sumo import load_scenario, run
from setpc_sumo.network.initialise import initialise
from setpc_sumo.network.xml import iter_elements
from tests.network import sketches
from tests.network.balance import worst_count_errors

TWO_LANES = replace(
    sketches.SIGNALLED,
    edges="AB 2 30; BC 3 30; CD 2 30; RM 2 17; MB 2 17",
    links=f"{sketches.SIGNALLED.links}; MB1 BC0; RM0 MB0; RM1 MB1",
    allow="RM1 hov; MB1 hov",
)
# Each has a lane or a road for vehicles of the class hov, which no signal stops.
BYPASSES = {
    "uncontrolled lane": replace(TWO_LANES, links=f"{TWO_LANES.links} uncontrolled"),
    "lane beside a new meter": TWO_LANES.plus(nodes="M 730 -40"),
    "lane of a split edge": replace(
        sketches.PLAIN,
        edges="AB 2 30; BC 3 30; CD 2 30; RB 2 17",
        links=f"{sketches.PLAIN.links}; RB1 BC0",
        allow="RB1 hov",
    ),
    "lane that ends at the meter": replace(
        TWO_LANES,
        edges=TWO_LANES.edges.replace("MB 2", "MB 1"),
        links=f"{sketches.SIGNALLED.links}; RM0 MB0; RM1 MB0 uncontrolled",
        allow="RM1 hov",
    ),
    "road of its own": replace(
        sketches.SIGNALLED.plus(nodes="J 810 -20; H 600 -140"),
        edges="AB 2 30; BC 3 30; CD 2 30; RM 1 17; MJ 1 17; HJ 1 17; JB 1 17",
        links=sketches.PLAIN.links.replace("RB", "JB"),
        allow="HJ0 hov",
    ),
}


def write_demand(folder, ramp, pool_start):
    (folder / "my.rou.xml").write_text(
        f"""<routes><vType id="pool" vClass="hov" lcKeepRight="0" lcSpeedGain="0"/>
        <flow id="main" from="AB" to="CD" end="300" period="4" departLane="free" departSpeed="avg"/>
        <flow id="car" from="{ramp}" to="CD" end="300" period="6" departSpeed="avg"/>
        <flow id="pool" type="pool" {pool_start} to="CD" end="300" period="20" departSpeed="avg"/>
        </routes>"""
    )


@pytest.mark.parametrize("name", BYPASSES)
def test_cars_are_metered_while_the_bypass_flows_and_is_counted(name, tmp_path):
    config = BYPASSES[name].build(tmp_path)
    edge = "RB" if "split" in name else "RM"
    write_demand(tmp_path, edge, 'from="HJ"' if "road" in name else f'from="{edge}" departLane="1"')
    result = initialise(config, tmp_path / "out", draw_map=False)
    ramp, bypass = result.spec.on_ramps
    assert (ramp.metered, ramp.lanes, bypass.metered, result.summary()["on_ramps"]) == (True, 1, False, 1)
    assert 0.7 < ramp.storage_veh * 7.5 / result.survey.network.roads[edge].length_m < 0.85
    assert any("bypass the meter of on1" in note for note in result.notes)

    scenario = load_scenario(result.scenario_path, {"end_s": 360, "fixed.rate_veh_h": 300})
    outcome = run(scenario, "fixed", sumo_arguments=["--tripinfo-output", str(tmp_path / "trips.xml")])
    passed = outcome.to_pandas("ramps").groupby("ramp")["flow_veh_h"].sum() * result.spec.step_s / 3600
    assert (passed["on1"], passed["on1_bypass"]) == (pytest.approx(30, abs=3), pytest.approx(15))
    pool = [trip for trip in iter_elements(tmp_path / "trips.xml") if trip.get("vType") == "pool"]
    assert max(float(trip.get("timeLoss")) for trip in pool) < 30
    assert outcome.summary["collisions"] == 0
    assert max(worst_count_errors(outcome, result.spec)) <= 1


def test_a_reserved_lane_that_the_users_signal_stops_is_metered_too(tmp_path):
    (ramp,) = initialise(TWO_LANES.build(tmp_path), tmp_path / "out", draw_map=False).spec.on_ramps
    assert (ramp.links, ramp.lanes, len(ramp.passage_loops), len(ramp.entrance_loops)) == ([0, 1], 1, 2, 2)


def test_a_lane_that_a_program_in_an_additional_file_never_stops_is_a_bypass(tmp_path):
    config = TWO_LANES.build(tmp_path, '<additional-files value="meter.add.xml"/>')
    phases = "".join(f'<phase duration="3" state="{state}"/>' for state in ("GG", "yG", "rG"))
    (tmp_path / "meter.add.xml").write_text(
        f'<additional><tlLogic id="M" type="static" programID="mine">{phases}</tlLogic></additional>'
    )
    ramp, bypass = initialise(config, tmp_path / "out", draw_map=False).spec.on_ramps
    assert (ramp.links, bypass.id) == ([0], "on1_bypass")


def test_a_ramp_for_buses_alone_gets_no_meter(tmp_path):
    sketch = replace(sketches.CLOSE_RAMPS, allow="SD0 bus", routes="AB BC CD DE EF")
    result = initialise(sketch.build(tmp_path), tmp_path / "out", draw_map=False)
    assert [ramp.metered for ramp in result.spec.on_ramps] == [True, False]
    assert any("on2 (SD) is closed to general traffic" in note for note in result.notes)


@pytest.mark.parametrize(("trucks_veh_h", "lanes"), [(0, 2), (100, 2), (900, 3)])
def test_a_lane_closed_to_cars_adds_capacity_only_if_others_fill_it(trucks_veh_h, lanes, tmp_path):
    sketch = replace(
        sketches.SIGNALLED.plus(nodes="D 2600 0"),
        edges="AB 2 30; BC 3 30; CD 3 30; RM 1 17; MB 1 17",
        links="AB0 BC1; AB1 BC2; MB0 BC0; BC0 CD0; BC1 CD1; BC2 CD2",
        allow="CD0 truck",
    )
    config = sketch.build(tmp_path)
    (tmp_path / "my.rou.xml").write_text(
        f"""<routes><vType id="truck" vClass="truck" length="5"/>
        <flow id="cars" from="AB" to="CD" end="3600" vehsPerHour="1200"/>
        <flow id="trucks" type="truck" from="AB" to="CD" end="3600" number="{trucks_veh_h}"/></routes>"""
    )
    scenario = load_scenario(config, workspace=tmp_path / "out")
    assert scenario.spec.cells[-1].lanes == lanes
    assert scenario.bounds.cells[-1].capacity_veh_h.best == pytest.approx(lanes * 2343, rel=0.05)
    assert len(scenario.spec.stations[-1].loops) == 3


def test_traffic_that_comes_round_a_ring_is_counted(tmp_path):
    sketch = replace(
        sketches.RING.plus(nodes="Z -1200 0", edges="ZA 3 30"),
        edges=f"{sketches.RING.edges.replace('AB 2', 'AB 3')}; ZA 3 30",
        routes="ZA AB BC CD DE EF FG GH HA; RB BC CD DE EF FG GH HA AB BC CD DX",
    )
    result = initialise(sketch.build(tmp_path), tmp_path / "out", draw_map=False)
    assert (result.summary()["from"], result.summary()["to"]) == ("ZA", "HA")
    assert any("from HA into AB are counted" in note for note in result.notes)
    outcome = run(load_scenario(result.scenario_path, {"end_s": 420}), "none")
    assert outcome.to_pandas("ramps").query("ramp == 'return1'")["flow_veh_h"].sum() > 0
    assert not outcome.summary["warnings"]
    # The return's loops lie just before the junction, so each of its two lanes can be a vehicle ahead.
    assert max(worst_count_errors(outcome, result.spec)) <= 2


def test_two_lanes_that_join_at_the_signal_are_metered_without_collisions(tmp_path):
    sketch = replace(
        sketches.SIGNALLED,
        edges="AB 2 30; BC 3 30; CD 2 30; RM 2 17; MB 1 17",
        links=f"{sketches.SIGNALLED.links}; RM0 MB0; RM1 MB0",
    )
    config = sketch.build(tmp_path, '<additional-files value="turns.add.xml"/>')
    phases = "".join(f'<phase duration="3" state="{state}"/>' for state in ("Gr", "yr", "rG", "ry"))
    (tmp_path / "turns.add.xml").write_text(
        f'<additional><tlLogic id="M" type="static" programID="turns">{phases}</tlLogic></additional>'
    )
    flows = (
        f'<flow id="f{lane}" from="RM" to="CD" end="300" period="6" departLane="{lane}" departSpeed="17"/>'
        for lane in (0, 1)
    )
    (tmp_path / "my.rou.xml").write_text(f"<routes>{''.join(flows)}</routes>")
    scenario = load_scenario(config, {"end_s": 300, "fixed.rate_veh_h": 300}, workspace=tmp_path / "out")
    for controller, flow_veh_h in (("none", 1200), ("fixed", 600)):  # the fixed rate is for each lane
        outcome = run(scenario, controller)
        assert outcome.summary["collisions"] == 0
        ramps = outcome.to_pandas("ramps").query("time_s > 60")
        assert ramps["flow_veh_h"].mean() == pytest.approx(flow_veh_h, rel=0.1)


def test_a_ramp_with_its_own_lane_does_not_give_way_at_a_signalled_merge(tmp_path):
    sketch = sketches.PLAIN.plus(nodes="B 900 0 traffic_light")
    losses_s = []
    for name, road in (("signal", sketch), ("plain", sketches.PLAIN)):
        overrides = {"end_s": 240, "on_ramps.on1.metered": name == "signal"}
        scenario = load_scenario(road.build(tmp_path / name), overrides, workspace=tmp_path / name / "out")
        run(scenario, "none", sumo_arguments=["--tripinfo-output", str(tmp_path / "trips.xml")])
        trips = [trip for trip in iter_elements(tmp_path / "trips.xml") if trip.get("id").startswith("f1")]
        losses_s.append(sum(float(trip.get("timeLoss")) for trip in trips) / len(trips))
    assert losses_s[0] == pytest.approx(losses_s[1], abs=1)
