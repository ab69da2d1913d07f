"""Configs as users write them, and the promise that their files keep their bytes and their meaning."""

import gzip
import subprocess
from dataclasses import replace

import pytest

from setpc_sumo.errors import InputError
from setpc_sumo.network import xml
from setpc_sumo.network.binaries import sumo_binary
from setpc_sumo.network.config import read_config
from setpc_sumo.network.initialise import initialise
from setpc_sumo.simulation.run import run
from setpc_sumo.simulation.scenarios import load_scenario
from tests.network import sketches


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def plain_sumo(config, *arguments):
    subprocess.run([sumo_binary("sumo"), "-c", config, *arguments], check=True, capture_output=True)


def write_config(folder, options):
    (folder / "n.xml").write_text("<net/>")
    (folder / "c.sumocfg").write_text(f'<configuration><n value="n.xml"/>{options}</configuration>')
    return folder / "c.sumocfg"


def test_synonyms_clock_times_and_path_spellings(tmp_path):
    (tmp_path / "my data").mkdir()
    files = [tmp_path / "my data" / name for name in ("a.xml", "b.xml", "c.xml")]
    for file in files:
        file.touch()
    options = (
        r'<input><routes value="my data\a.xml, my%20data/b.xml"/><a v="my data/c.xml"/></input>'
        '<b value="7:30:00"/><end>1:00:00:10</end><step-length value="0.25"/><verbose vale="typo"/>'
    )
    config = read_config(write_config(tmp_path, options))
    assert [*config.route_files, *config.additional_files] == files
    assert (config.begin_s, config.end_s, config.step_length_s) == (27_000, 86_410, 0.25)
    assert config.options["net-file"] == "n.xml"


@pytest.mark.parametrize("options", ["", '<end value="-1"/>', '<mesosim value="false"/>'])
def test_defaults(options, tmp_path):
    config = read_config(write_config(tmp_path, options))
    assert (config.begin_s, config.end_s, config.step_length_s) == (0, None, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ('<mesosim value="true"/>', "mesoscopic.*Remove the option"),
        ('<r value="gone.xml"/>', r"route-files: there is no file .*gone\.xml"),
        ('<end value="7:30"/>', "end: '7:30' is not a time"),
        ('<begin value="nan"/>', "begin: 'nan' is not a time"),
        ('<step-length value="0"/>', "step-length"),
        ("\n\n<end>", "line 3: not valid XML"),
        ('<include href="c.sumocfg"/>', "goes in a circle"),
    ],
)
def test_bad_configs_name_the_cause(options, message, tmp_path):
    with pytest.raises(InputError, match=rf"c\.sumocfg: .*{message}"):
        read_config(write_config(tmp_path, options))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b'<!DOCTYPE net [<!ENTITY a "b">]><net>&a;</net>', "entities"),
        (gzip.compress(b"<net>" + b"<edge/>" * 999)[:-20], "gzip archive is damaged"),
        (b"<routes/>", "holds <routes>"),
        (b'<net><edge id="e" from="a" to="b"><lane id="e_0"/></edge></net>', "'e' is incomplete.*netconvert"),
        (b"<net>" + b"<a>" * 200, "nested"),
        (b"<configuration/>", "no network files"),
    ],
    ids=["empty", "entities", "cut gzip", "routes", "no lengths", "deep", "no net"],
)
def test_broken_files_name_the_cause(data, message, tmp_path):
    (tmp_path / "file.xml").write_bytes(data)
    with pytest.raises(InputError, match=rf"file\.xml: .*{message}"):
        initialise(tmp_path / "file.xml", tmp_path / "out")


def test_an_archive_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(xml, "MAX_XML_BYTES", 2**16)
    (tmp_path / "big.gz").write_bytes(gzip.compress(b"<net>" + b"<edge/>" * 2**15 + b"</net>"))
    with pytest.raises(InputError, match="larger than the limit"):
        list(xml.iter_elements(tmp_path / "big.gz"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gbk"])
def test_includes_and_encodings(encoding, tmp_path):
    (tmp_path / "part.xml").write_text(
        f'<?xml version="1.0" encoding="{encoding}"?><a><b id="匝道"/></a>', encoding
    )
    (tmp_path / "all.xml").write_text('<a><include href="part.xml"/><b id="last"/></a>')
    assert [element.get("id") for element in xml.iter_elements(tmp_path / "all.xml")] == ["匝道", "last"]


def test_an_odd_config_runs_and_its_files_stay_as_they_were(tmp_path):
    folder = tmp_path / "my project" / "in put"
    sketches.PLAIN.build(folder)
    for name in ("my.net.xml", "my.rou.xml"):
        (folder / f"{name}.gz").write_bytes(gzip.compress((folder / name).read_bytes()))
        (folder / name).unlink()
    (folder / "mine.add.xml").write_text(
        '<additional><e1Detector id="mine" lane="RB_0" pos="-20" freq="60" file="loop.xml"/></additional>'
    )
    config = folder.parent / "odd.sumo.cfg"
    config.write_text(
        r'<configuration><net value="in put\my.net.xml.gz"/><routes value="in put\my.rou.xml.gz"/>'
        r'<additional value="in put\mine.add.xml"/><begin value="0:01:40"/><step-length value="0.4"/>'
        '<lateral-resolution value="1.6"/><tripinfo-output value="trips.xml"/></configuration>'
    )
    before = contents(folder.parent)
    scenario = load_scenario(config, workspace=tmp_path / "out")
    assert round(scenario.spec.step_s / 0.4, 6).is_integer()
    summary = run(scenario, "alinea").summary
    assert summary["vehicles_arrived"] == 50 and summary["final_vehicles"] == 0  # those after 100 s
    after = contents(folder.parent)
    assert {path: after[path] for path in before} == before
    assert after.keys() - before.keys() == {folder / "loop.xml", folder.parent / "trips.xml"}
    assert sum(int(row.get("nVehContrib")) for row in xml.iter_elements(folder / "loop.xml")) == 15


def trips(path):
    return [dict(trip.attrib) for trip in xml.iter_elements(path)]


def test_without_control_the_trips_are_those_of_plain_sumo(tmp_path):
    config = sketches.SIGNALLED.build(tmp_path)
    green = tmp_path / "green.add.xml"
    green.write_text(
        '<additional><tlLogic id="M" type="static" programID="green"><phase duration="9999" state="G"/>'
        "</tlLogic></additional>"
    )
    plain_sumo(config, "-a", green, "--seed", "3", "--tripinfo-output", tmp_path / "plain.xml")
    scenario = load_scenario(config, workspace=tmp_path / "out")
    run(scenario, "none", seed=3, sumo_arguments=["--tripinfo-output", str(tmp_path / "ours.xml")])
    assert len(trips(tmp_path / "plain.xml")) == 87
    assert trips(tmp_path / "ours.xml") == trips(tmp_path / "plain.xml")


@pytest.mark.parametrize("oddity", ["default speeds", "calibrators alone"])
def test_a_split_ramp_leaves_the_time_spent_of_plain_sumo(oddity, tmp_path):
    slow = replace(sketches.PLAIN, edges="AB 2 13.89; BC 3 13.89; CD 2 13.89; RB 1 13.89")
    sketch = slow if oddity == "default speeds" else sketches.PLAIN
    config = sketch.build(tmp_path, '<additional-files value="my.add.xml"/><end value="500"/>')
    calibrators = ""
    if oddity == "calibrators alone":
        (tmp_path / "my.rou.xml").write_text("<routes/>")
        calibrators = "".join(
            f'<route id="{edge}" edges="{edge} BC CD"/><calibrator id="{edge}" edge="{edge}" pos="10">'
            f'<flow begin="60" end="300" route="{edge}" vehsPerHour="600"/></calibrator>'
            for edge in ("AB", "RB")
        )
    (tmp_path / "my.add.xml").write_text(f"<additional>{calibrators}</additional>")
    plain_sumo(config, "--seed", "1", "--tripinfo-output", tmp_path / "plain.xml")
    plain = xml.iter_elements(tmp_path / "plain.xml")
    times_s = [float(trip.get("duration")) + float(trip.get("departDelay")) for trip in plain]
    summary = run(load_scenario(config, workspace=tmp_path / "out"), "none").summary
    assert summary["vehicles_arrived"] == len(times_s) > 70
    assert summary["total_time_spent_veh_h"] == pytest.approx(sum(times_s) / 3600, rel=0.03)


def test_the_users_detectors_are_reused_where_they_fit(tmp_path):
    config = sketches.SIGNALLED.build(tmp_path, '<additional-files value="mine.add.xml"/>')
    loops = {"pass": ("MB_0", 1.5), "stray": ("AB_0", 300), "setpc_s0_0": ("AB_1", 500)}
    loops |= {f"merge{lane}": (f"BC_{lane}", 140 + lane / 2) for lane in range(3)}
    rows = (
        f'<inductionLoop id="{n}" lane="{lane}" pos="{at}" file="NUL"/>' for n, (lane, at) in loops.items()
    )
    area = '<laneAreaDetector id="queue" lane="RM_0" pos="0" endPos="-0.1" file="NUL"/>'
    (tmp_path / "mine.add.xml").write_text(f"<additional>{''.join(rows)}{area}</additional>")
    result = initialise(config, tmp_path / "out", draw_map=False)
    assert set(result.reused_detectors) == {"pass", "queue", "merge0", "merge1", "merge2"}
    assert run(load_scenario(result.scenario_path, {"end_s": 120}), "alinea").summary["vehicles_arrived"] > 0


@pytest.mark.parametrize(
    ("detectors", "reused"),
    [
        ('<e2Detector id="d" lane="RM_0" pos="0" length="291"/>', True),
        ('<e2Detector id="d" lanes="RM_0"/>', True),
        ('<e2Detector id="d" lane="RM_0" pos="0" endPos="-7"/>', False),  # misses the first car
        ('<e2Detector id="d" lane="RM_0" endPos="-0.1" length="50"/>', False),  # the last 50 m only
        ('<e2Detector id="d" lane="RM_0" pos="0" endPos="-0.1" vTypes="bus"/>', False),
        ('<e1Detector id="d" lane="MB_0" pos="2"/>', True),
        ('<e1Detector id="d" lane="MB_0" pos="2" length="9"/>', False),
        ('<e1Detector id="d" lane="CX_0" pos="3"/><e1Detector id="e" lane="CX_1" pos="4"/>', True),
        ('<e1Detector id="d" lane="CX_0" pos="1"/><e1Detector id="e" lane="CX_1" pos="11"/>', False),
        ('<e1Detector id="d" lane="CX_0" pos="2"/>', False),  # one lane of two
    ],
)
def test_a_detector_is_reused_only_if_it_covers_what_it_is_taken_for(detectors, reused, with_exit, tmp_path):
    (with_exit.parent / "mine.add.xml").write_text(f"<additional>{detectors}</additional>")
    assert bool(initialise(with_exit, tmp_path, draw_map=False).reused_detectors) == reused


@pytest.fixture(scope="module")
def with_exit(tmp_path_factory):
    sketch = sketches.SIGNALLED.plus(nodes="X 1400 -80", edges="CX 2 22", links="BC0 CX0")
    return sketch.build(tmp_path_factory.mktemp("exit"), '<additional-files value="mine.add.xml"/>')


def test_bounds_follow_the_vehicle_types(tmp_path):
    config = sketches.SIGNALLED.build(tmp_path)

    def merge_cell(types):
        (tmp_path / "my.rou.xml").write_text(f'<routes>{types}<trip id="a" type="t" depart="0"/></routes>')
        scenario = load_scenario(config, workspace=tmp_path / "out")
        return next(cell for cell in scenario.bounds.cells if cell.id == scenario.spec.on_ramps[0].cell)

    usual = merge_cell('<vType id="t"/><vType id="unused" tau="9"/>')
    assert usual.capacity_veh_h.best == pytest.approx(2 * 2100, rel=0.05)  # as measured for SUMO's default
    careful = merge_cell('<vType id="t" tau="3" length="10" speedFactor="normc(0.5,0.1,0.2,2)"/>')
    assert careful.capacity_veh_h.upper < usual.capacity_veh_h.lower
    assert careful.free_flow_speed_kmh.best == pytest.approx(usual.free_flow_speed_kmh.best / 2, rel=0.01)
    assert careful.jam_density_veh_km.best == pytest.approx(usual.jam_density_veh_km.best * 0.6, rel=0.02)
    with pytest.raises(InputError, match=r"my\.rou\.xml: sumo stopped: .*tau.*Correct the vehicle type"):
        merge_cell('<vType id="t" tau="1,5"/>')
