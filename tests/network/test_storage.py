"""A ramp's storage and entrance loops, held to a ramp that really fills in SUMO."""

from dataclasses import replace

import libsumo
import numpy as np
import pytest

from setpc_sumo import Decision, load_scenario, run
from setpc_sumo.bridge.launch import plan_launch
from setpc_sumo.network.initialise import initialise
from tests.network import sketches


class Recorder:
    """Meters at 600 veh/h, and keeps what the ramp's detectors report."""

    def __init__(self):
        self.rows = []

    def decide(self, observation):
        self.rows.append(
            (observation.time_s, observation.ramp_count_veh[0], observation.ramp_entrance_occupancy[0])
        )
        return Decision(np.array([600.0]))


@pytest.mark.parametrize(
    ("vehicle", "departure"),
    [
        ("", 'departSpeed="avg"'),
        ("", 'departSpeed="desired"'),
        ('tau="1.6" length="7"', 'departPos="60"'),
        ('sigma="0.9"', 'departPos="random" departSpeed="max"'),
        ('carFollowModel="IDM" tau="1.6" decel="3"', 'departSpeed="17"'),
    ],
)
def test_a_full_ramp_holds_its_storage_and_covers_the_entrance_loops(vehicle, departure, tmp_path):
    config = sketches.SIGNALLED.build(tmp_path)
    (tmp_path / "my.rou.xml").write_text(
        f"""<routes><vType id="ramp" {vehicle}/><vType id="elsewhere" length="18" tau="3"/>
        <flow id="main" type="elsewhere" from="AB" to="CD" end="600" period="20"/>
        <flow id="light" type="ramp" from="RM" to="CD" end="120" period="12" {departure}/>
        <flow id="heavy" type="ramp" from="RM" to="CD" begin="120" end="600" period="2" {departure}/>
        </routes>"""
    )
    scenario, recorder = load_scenario(config, {"end_s": 600}, workspace=tmp_path / "out"), Recorder()
    run(scenario, recorder)
    time_s, count_veh, occupancy = np.array(recorder.rows).T
    assert count_veh[time_s > 400].mean() == pytest.approx(scenario.spec.on_ramps[0].storage_veh, rel=0.15)
    assert occupancy[time_s > 400].mean() > 0.5
    assert 0 < occupancy[time_s < 120].mean() < 0.15


def test_each_lane_of_each_feeder_has_an_entrance_loop(tmp_path):
    sketch = replace(sketches.FEEDERS, edges=sketches.FEEDERS.edges.replace("PR 1", "PR 2"))
    result = initialise(sketch.build(tmp_path), tmp_path / "out", draw_map=False)
    places = sketches.detector_places(tmp_path / "out")
    loops = {places[name] for name in result.spec.on_ramps[0].entrance_loops}
    assert loops == {("PR_0", 25), ("PR_1", 25), ("QR_0", 25)}


def flows(*ways):
    """Return a flow for each first edge with its further attributes, due between SUMO's steps."""
    return "".join(
        f'<flow id="f{number}" from="{edge}" to="CD" end="100" period="9.05" {more}/>'
        for number, (edge, more) in enumerate(ways)
    )


ENTRANCES = {
    "a very short feeder": (
        sketches.FEEDERS.plus(nodes="P 425 -122"),
        flows(("PR", ""), ("QR", "")),
    ),
    "trips from halfway": (sketches.FEEDERS, flows(("PR", ""), ("QR", ""), ("RB", ""))),
    "a side street": (
        sketches.PLAIN.plus(
            nodes="P 200 -130; Q 300 -320; X 600 -400",
            edges="PR 1 14; QR 1 14; RX 1 14",
            links="PR0 RB0; QR0 RB0; QR0 RX0",
        ),
        flows(("PR", ""), ("QR", "")),
    ),
    "two places of insertion": (sketches.SIGNALLED, flows(("RM", ""), ("RM", 'departPos="90"'))),
    "insertion at speed": (
        replace(sketches.SIGNALLED, edges=sketches.SIGNALLED.edges.replace("1 17", "1 40")),
        flows(("RM", 'departSpeed="max"')),
    ),
}


@pytest.mark.parametrize("name", ENTRANCES)
def test_every_vehicle_crosses_exactly_one_entrance_loop(name, tmp_path):
    sketch, demand = ENTRANCES[name]
    config = sketch.build(tmp_path, '<extrapolate-departpos value="true"/>')
    (tmp_path / "my.rou.xml").write_text(f"<routes>{demand}</routes>")
    scenario = load_scenario(config, workspace=tmp_path / "out")
    crossings = set()
    libsumo.start(["sumo", *plan_launch(scenario, seed=1).arguments(tmp_path)])
    try:
        for _ in range(140):
            libsumo.simulationStep()
            for loop in scenario.spec.on_ramps[0].entrance_loops:
                crossings |= {(vehicle, loop) for vehicle, *_ in libsumo.inductionloop.getVehicleData(loop)}
    finally:
        libsumo.close()
    assert len(crossings) == len(dict(crossings)) == 12 * demand.count("<flow")


def test_a_note_tells_when_vehicles_appear_past_the_entrance_loops(tmp_path):
    config = replace(sketches.SIGNALLED, flow={"departPos": "random"}).build(tmp_path)
    notes = initialise(config, tmp_path / "out", draw_map=False).notes
    assert any("appear on RM past the entrance loops" in note for note in notes)


def test_a_note_tells_when_insertion_leaves_no_room_for_a_queue(tmp_path):
    config = replace(sketches.PLAIN, edges="AB 2 30; BC 3 30; CD 2 30; RB 1 45").build(tmp_path)
    (tmp_path / "my.rou.xml").write_text(
        '<routes><flow id="f" from="RB" to="CD" end="600" period="4" departSpeed="desired"/></routes>'
    )
    result = initialise(config, tmp_path / "out", draw_map=False)
    assert result.spec.on_ramps[0].storage_veh < 5
    assert "SUMO needs 225 m of free road to insert a vehicle on RB" in result.notes[-1]
