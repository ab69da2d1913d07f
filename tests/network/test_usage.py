"""The corridor is where the traffic runs, and a network without any gets advice that works."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from setpc_sumo import InputError, load_scenario, run
from setpc_sumo.network.binaries import sumo_binary
from setpc_sumo.network.initialise import initialise
from tests.network import sketches
from tests.support.commands import cli

MANUAL = Path(__file__).parents[2] / "docs" / "your-network.md"
RAMP = '<flow id="r" from="RM" to="CD" end="100" period="9"/>'
WHOLE = '<route id="whole" edges="ZA AB BC CD DE"/>'


@pytest.fixture(scope="module")
def long_road(tmp_path_factory):
    """Return a function that sets up, for a demand, the usual road with one more edge at each end."""
    folder = tmp_path_factory.mktemp("long")
    sketch = sketches.SIGNALLED.plus(nodes="Z -1000 0; E 2900 0", edges="ZA 2 30; DE 2 30")
    config = sketch.build(folder, '<junction-taz value="true"/>')

    def set_up(demand, *ends):
        (folder / "my.rou.xml").write_text(f"<routes>{demand}</routes>")
        return initialise(config, folder / "out", *ends, draw_map=False)

    return set_up


def main(attributes):
    return f'<flow id="m" end="100" period="2" departLane="free" departSpeed="avg" {attributes}/>'


@pytest.mark.parametrize(
    ("demand", "mainline"),
    [
        (main('from="AB" to="CD"') + RAMP, "AB BC CD"),
        (main('from="ZA" to="CD"') + RAMP, "ZA AB BC CD"),
        (main('fromJunction="A" toJunction="E"') + RAMP, "AB BC CD DE"),
        (WHOLE + main('route="whole" departEdge="1" arrivalEdge="3"'), "AB BC CD"),
        (RAMP, "ZA AB BC CD"),  # the ramp needs a mainline to join
        (main('fromXY="-900,0" to="CD"') + RAMP, "ZA AB BC CD DE"),  # only SUMO can tell where it starts
        (WHOLE, "ZA AB BC CD DE"),  # the user's own code adds the vehicles
    ],
    ids=["trips", "end only", "junctions", "part of a route", "ramp only", "coordinates", "no vehicles"],
)
def test_empty_ends_are_left_out_with_a_note(demand, mainline, long_road):
    result = long_road(demand)
    assert result.spec.sumo.mainline == mainline.split()
    left_out = ", ".join(f"'{edge}'" for edge in ("ZA", "DE") if edge not in mainline)
    notes = [note for note in result.notes if "no trip uses" in note]
    advice = "To take the whole road, give --from ZA --to DE."
    assert notes == [f"Left out {left_out}, which no trip uses. {advice}"] * bool(left_out)


def test_an_end_that_the_user_names_stays(long_road):
    result = long_road(main('from="AB" to="CD"') + RAMP, "ZA")
    assert result.spec.sumo.mainline == ["ZA", "AB", "BC", "CD"]
    assert any("Some trips start on AB, inside a cell" in note for note in result.notes)


def test_no_vehicle_appears_or_vanishes_inside_a_cell(long_road):
    result = long_road(main('from="AB" to="CD" arrivalPos="650"') + RAMP)
    summary = run(load_scenario(result.scenario_path), "none").summary
    assert 550 < result.spec.cells[-1].end_m - result.survey.corridor.offsets_m[2] < 650
    assert summary["warnings"] == [] and summary["vehicles_arrived"] == 62


def test_of_two_directions_the_one_with_traffic_is_taken(tmp_path):
    config = sketches.TWO_WAYS.build(tmp_path)
    (tmp_path / "my.rou.xml").write_text(f"""<routes>{main('from="ab" to="bc"')}</routes>""")
    assert initialise(config, tmp_path / "out", draw_map=False).spec.sumo.mainline == ["ab", "bc"]


def test_a_bare_network_says_that_it_has_no_traffic_and_how_to_make_some(tmp_path):
    sketches.SIGNALLED.build(tmp_path)
    result = initialise(tmp_path / "my.net.xml", tmp_path / "out", draw_map=False)
    assert any("no traffic" in note and '"No demand yet"' in note for note in result.notes)
    with pytest.raises(InputError, match=r'there is no traffic.*loop counts.*"No demand yet"'):
        run(result.scenario_path)


def test_calibration_says_so_if_the_routes_hold_no_vehicle(long_road, tmp_path):
    done = cli("calibrate", long_road(WHOLE).scenario_path, "--seeds", "1", "--jobs", "1", cwd=tmp_path)
    assert done.returncode == 2 and "There is no traffic" in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="the recipe is written for a POSIX shell")
def test_the_manuals_recipe_makes_demand_from_loop_counts(tmp_path):
    sketches.WEAVE.build(tmp_path)
    for made_by_the_recipe in ("my.rou.xml", "my.sumocfg"):
        (tmp_path / made_by_the_recipe).unlink()
    section = MANUAL.read_text(encoding="utf-8").partition("## No demand yet")[2]
    loops, counts, commands = re.findall(r"```\w+\n(.*?)```", section, flags=re.DOTALL)[:3]
    for place, lane in {"before": "AB", "onramp": "RB", "offramp": "CX", "after": "CD"}.items():
        loops = loops.replace(f'lane="{place}_', f'lane="{lane}_')
    (tmp_path / "loops.xml").write_text(loops)
    (tmp_path / "counts.csv").write_text(counts)
    path = os.pathsep.join(
        [str(Path(sys.executable).parent), str(Path(sumo_binary("sumo")).parent), os.defpath]
    )
    subprocess.run(["sh", "-ec", commands], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)

    scenario = load_scenario(tmp_path / "my.sumocfg", workspace=tmp_path / "out")
    result = run(scenario, "none")
    passed_veh = [
        result.to_pandas(table)["flow_veh_h"].sum() * scenario.spec.step_s / 3600
        for table in ("ramps", "exits")
    ]
    assert [result.summary["vehicles_arrived"], *passed_veh] == pytest.approx([500, 90, 50])
