"""A meter that the user drew is the meter, and any other signal on a ramp is named."""

import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from setpc_sumo import load_scenario, run
from setpc_sumo.network.binaries import sumo_binary
from setpc_sumo.network.initialise import initialise
from setpc_sumo.network.xml import iter_elements
from tests.network import sketches
from tests.network.balance import worst_count_errors

# The ramps PM and QN, each with a signal, join at J.
JOINING = replace(
    sketches.PLAIN,
    nodes="A 0 0; B 900 0; C 1150 0; D 1900 0; J 760 -40; "
    "P 300 -100; M 620 -60 traffic_light; Q 400 -350; N 650 -130 traffic_light",
    edges="AB 2 30; BC 3 30; CD 2 30; PM 1 17; MJ 1 17; QN 1 17; NJ 1 17; JB 1 17",
    links=sketches.PLAIN.links.replace("RB", "JB"),
    routes="AB BC CD; PM MJ JB BC CD; QN NJ JB BC CD",
)
# Past the meter M, entering traffic shares VW with the traffic that leaves the freeway at X.
WEAVING = sketches.Sketch(
    nodes="A 0 0; X 500 0; B 900 0; C 1150 0; D 1900 0; V 620 -30; W 830 -30; O 1050 -160; "
    "R 250 -200; M 560 -60 traffic_light",
    edges="AX 2 30; XB 2 30; BC 3 30; CD 2 30; XV 1 20; RM 1 14; MV 1 17; VW 2 20; WB 1 20; WO 1 17",
    links="XB0 BC1; XB1 BC2; WB0 BC0; BC1 CD0; BC2 CD1; MV0 VW0; XV0 VW1; VW0 WO0; VW1 WB0",
    routes="AX XB BC CD; RM MV VW WB BC CD; AX XV VW WO; RM MV VW WO; AX XV VW WB BC CD",
)
# Each with the signal and the storage of its metered ramps.
ROADS = {
    "two meters": (JOINING, [("M", "PM"), ("N", "QN")]),
    "one meter of two": (JOINING.plus(nodes="N 650 -130"), [("M", "PM"), ("on2_meter", "QN")]),
    "one signal where they join": (
        JOINING.plus(nodes="M 620 -60; N 650 -130; J 760 -40 traffic_light"),
        [("J", "PM MJ"), ("J", "QN NJ")],
    ),
    "before a weave": (WEAVING, [("M", "RM")]),
    "at a weave": (WEAVING.plus(nodes="M 560 -60; V 620 -30 traffic_light"), [("V", "RM MV")]),
}


@pytest.mark.parametrize("name", ROADS)
def test_each_ramp_is_held_by_its_own_signal_and_every_vehicle_is_counted(name, tmp_path):
    sketch, meters = ROADS[name]
    result = initialise(sketch.build(tmp_path), tmp_path / "out", draw_map=False)
    metered = [ramp for ramp in result.spec.on_ramps if ramp.metered]
    assert [(ramp.signal, " ".join(ramp.edges)) for ramp in metered] == meters

    outcome = run(load_scenario(result.scenario_path, {"end_s": 240, "fixed.rate_veh_h": 300}), "fixed")
    flows_veh_h = outcome.to_pandas("ramps").query("time_s > 60").groupby("ramp")["flow_veh_h"].mean()
    assert [flows_veh_h[ramp.id] for ramp in metered] == pytest.approx([300] * len(meters), abs=41)
    assert (outcome.summary["warnings"], outcome.summary["collisions"]) == ([], 0)
    # Loops at the end of a lane count a vehicle a moment before it is in the cell.
    assert max(worst_count_errors(outcome, result.spec)) <= 2


def test_an_exit_past_the_meter_is_an_off_ramp_of_the_merges_cell(tmp_path):
    sketch = replace(WEAVING, edges=WEAVING.edges.replace("; XV 1 20", ""), routes="AX XB BC CD")
    sketch = replace(sketch, links=WEAVING.links.replace("XV0 VW1", "MV0 VW1"))
    scenario = load_scenario(sketch.build(tmp_path), workspace=tmp_path / "out")
    (ramp,), (way_out,) = scenario.spec.on_ramps, scenario.spec.off_ramps
    cell = next(cell for cell in scenario.bounds.cells if cell.id == ramp.cell)
    assert (ramp.signal, way_out.cell) == ("M", ramp.cell) and cell.through_ratio.lower < 1


def test_sumos_own_ramp_metering_game_gets_its_meter(tmp_path):
    game = Path(sumo_binary("sumo")).parents[1] / "tools" / "game" / "ramp.sumocfg"
    if not game.exists():
        pytest.skip("this SUMO was installed without its games")
    ramp = initialise(game, tmp_path, draw_map=False).spec.on_ramps[0]
    assert (ramp.metered, ramp.signal, ramp.edges) == (True, "gneJ16", ["gneE15"])


def test_without_control_two_meters_hold_nobody(tmp_path):
    config = JOINING.build(tmp_path)
    plain = [sumo_binary("sumo"), "-c", config, "--seed=1", "--tls.all-off", "--tripinfo", tmp_path / "t.xml"]
    subprocess.run(plain, check=True, capture_output=True)
    delay_s = sum(
        float(t.get("timeLoss")) + float(t.get("departDelay")) for t in iter_elements(tmp_path / "t.xml")
    )
    summary = run(load_scenario(config, workspace=tmp_path / "out"), "none").summary
    assert summary["delay_veh_h"] * 3600 == pytest.approx(delay_s, rel=0.02)


@pytest.mark.parametrize(
    ("sketch", "unmetered", "meters", "named"),
    [
        (JOINING.plus(nodes="B 900 0 traffic_light"), [], ["M", "N"], "B"),
        (JOINING, ["QN"], ["M"], "N"),
        (
            sketches.SIGNALLED.plus(nodes="P 200 -130; R 450 -120 traffic_light", edges="PR 1 14"),
            [],
            ["M"],
            "R",
        ),
        # W is a signal in the middle of a street, and R the crossing from which the ramp starts.
        (
            sketches.STREETS.plus(nodes="W 150 -120 traffic_light; Z -200 -120", edges="ZW 1 14; WZ 1 14"),
            [],
            ["on1_meter"],
            "R",
        ),
    ],
    ids=["at the merge", "unmetered", "before the meter", "in the streets"],
)
def test_a_signal_that_is_left_running_is_named(sketch, unmetered, meters, named, tmp_path):
    result = initialise(sketch.build(tmp_path), tmp_path / "out", draw_map=False, unmetered=unmetered)
    assert [ramp.signal for ramp in result.spec.on_ramps if ramp.metered] == meters
    assert any(
        note.endswith(f"keep their program under every controller: '{named}'.") for note in result.notes
    )
