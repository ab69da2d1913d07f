"""SUMO starts, and stays off the terminal, whatever its config and its surroundings hold."""

import os
import subprocess
import sys

import libsumo
import pytest

from setpc_sumo import InputError, RunError, attach, load_scenario, run, sumo_command
from setpc_sumo.network.binaries import check_version, missing_library_advice
from setpc_sumo.network.programs import connected_sumo
from tests.bridge.small_road import small_road
from tests.network.sketches import PLAIN
from tests.support.commands import copy_scenario, edit

BACKENDS = ["libsumo", "traci"]
UTM = "+proj=utm +zone=33 +ellps=WGS84 +datum=WGS84 +units=m +no_defs"
SHORT = {"end_s": 90}


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("where", ["config", "arguments", "sumo.arguments"])
def test_a_port_for_other_clients_is_not_waited_on(tmp_path, backend, where):
    config = '<traci_server><remote-port value="8813"/><num-clients value="2"/></traci_server>'
    words = ["--remote-port=8813", "--num-clients", "2"]
    overrides = SHORT | {"sumo.arguments": words * (where == "sumo.arguments")}
    scenario = small_road(tmp_path, config=config * (where == "config"), overrides=overrides)
    result = run(scenario, "none", backend=backend, sumo_arguments=words * (where == "arguments"))
    assert result.summary["vehicles_arrived"] > 0


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_folder_with_a_comma_runs_and_gets_its_outputs(tmp_path, backend):
    folder = tmp_path / "A7, north"
    path = copy_scenario("merge", folder)
    edit(folder / "merge.sumocfg", "</configuration>", '<summary value="steps.xml"/></configuration>')
    (folder / "mine.add.xml").write_text('<additional><edgeData id="d" file="edges.xml"/></additional>')
    (folder / "merge.sumocfg").rename(folder / "peak,v2.sumocfg")
    files = {"sumo.config": "peak,v2.sumocfg", "sumo.additional": ["merge.add.xml", "mine.add.xml"]}
    scenario = load_scenario(path, SHORT | files)
    assert run(scenario, "none", backend=backend, out=folder / "out,1").summary["final_vehicles"] > 0
    assert "<step " in (folder / "steps.xml").read_text() and "<edge " in (folder / "edges.xml").read_text()


def test_a_folder_with_a_comma_is_set_up_and_attached_to(tmp_path):
    scenario = small_road(tmp_path / "A7, north", None, sketch=PLAIN, overrides=SHORT)
    libsumo.start(sumo_command(scenario, seed=1))
    try:
        metering = attach(libsumo, scenario, "none")
        for _ in range(90):
            libsumo.simulationStep()
    finally:
        libsumo.close()
    assert metering.result().summary["vehicles_arrived"] == run(scenario).summary["vehicles_arrived"] > 0


def test_a_file_with_a_comma_in_its_own_name_is_refused_by_name(tmp_path):
    path = copy_scenario("merge", tmp_path)
    (tmp_path / "merge.add.xml").rename(tmp_path / "loops, v2.add.xml")
    with pytest.raises(InputError, match=r"loops, v2\.add\.xml: SUMO splits paths at commas\. Rename"):
        run(load_scenario(path, {"sumo.additional": ["loops, v2.add.xml"]}), "none")


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("prefix", ["", '<output-prefix value="run1-"/>', '<log value="mine.log"/>'])
def test_a_talkative_config_leaves_the_terminal_alone(tmp_path, capfd, backend, prefix):
    switches = ("verbose", "duration-log.statistics", "print-options")
    config = "".join(f'<{name} value="true"/>' for name in switches) + '<no-step-log value="false"/>'
    scenario = small_road(tmp_path, config=config + prefix, overrides=SHORT)
    result = run(scenario, "none", backend=backend, out=tmp_path / "out")
    assert capfd.readouterr() == ("", "") and result.summary["vehicles_arrived"] > 0
    if "output-prefix" not in prefix:  # it would move the log, so none is kept
        assert "Loading net-file" in (tmp_path / ("mine.log" if prefix else "out/sumo.log")).read_text()


def test_proj_does_not_complain_of_its_database_in_a_fresh_process(tmp_path):
    small_road(tmp_path, None, sketch=PLAIN)
    edit(tmp_path / "my.net.xml", 'projParameter="!"', f'projParameter="{UTM}"')
    bare = {name: value for name, value in os.environ.items() if not name.startswith(("PROJ_", "SUMO_"))}
    loop = "import setpc_sumo, traci; traci.start(setpc_sumo.sumo_command('my.sumocfg')); traci.close()"
    done = subprocess.run(
        [sys.executable, "-c", loop], env=bare, cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0 and "proj" not in (done.stdout + done.stderr).lower(), done.stderr


@pytest.mark.parametrize("backend", BACKENDS)
def test_what_sumo_refuses_is_bad_input_in_sumos_words(backend):
    with pytest.raises(InputError, match=r"SUMO did not accept.*'no-such-option'"):
        run("merge", "none", backend=backend, sumo_arguments=["--no-such-option"])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no call that tells a process's group")
def test_sumo_is_outside_the_process_group_that_gets_ctrl_c(tmp_path):
    with connected_sumo(sumo_command("merge"), tmp_path / "console", AssertionError) as connection:
        assert os.getpgid(connection._process.pid) != os.getpgid(0)


@pytest.mark.parametrize("old", ["SUMO 1.15.0", "Eclipse SUMO sumo Version v1_12_0+0123-abc", "SUMO 0.32.0"])
def test_a_sumo_that_is_too_old_is_named_with_the_way_out(old):
    check_version("SUMO 1.18.0")
    with pytest.raises(RunError, match=r"needs 1\.18 or later\. Unset SUMO_HOME"):
        check_version(old)


def test_a_missing_system_library_is_named_with_its_package():
    loader = "sumo: error while loading shared libraries: libGL.so.1: cannot open shared object file"
    assert "apt-get install libgl1" in missing_library_advice(loader)
    assert missing_library_advice("Error: no such edge") is None
