"""A run means what the same options mean in plain SUMO, and writes the same outputs."""

import subprocess

import pytest

from setpc_sumo import run
from setpc_sumo.network.binaries import sumo_binary
from setpc_sumo.network.xml import iter_elements
from tests.bridge.small_road import flow, small_road
from tests.support.commands import cli

SPREAD_TO_THE_END = '<flow id="all" route="main" begin="0" number="20" departLane="free"/>'


def plain_sumo(folder, *arguments):
    command = [sumo_binary("sumo"), "-c", "my.sumocfg", "--seed", "1", *arguments]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


@pytest.mark.parametrize(
    ("config", "overrides", "arguments"),
    [
        ("", {"end_s": 60}, []),
        ('<end value="3600"/>', {"end_s": 60}, []),
        ('<end value="30"/>', {}, ["-e", "0:01:00"]),
    ],
)
def test_a_flow_without_an_end_is_spread_up_to_the_runs(config, overrides, arguments, tmp_path):
    scenario = small_road(tmp_path, SPREAD_TO_THE_END, config=config, overrides=overrides)
    summary = run(scenario, "none", sumo_arguments=arguments).summary
    assert (summary["vehicles_arrived"] + summary["final_vehicles"], summary["simulated_s"]) == (20, 60)


def test_an_end_of_minus_one_runs_until_the_road_is_empty(tmp_path):
    scenario = small_road(tmp_path, flow("main", 4, end_s=20), config='<end value="10"/>')
    assert run(scenario, "none", sumo_arguments=["--end", "-1"]).summary["vehicles_arrived"] == 5


def test_a_run_may_end_before_a_flow_without_an_end_begins(tmp_path):
    demand = flow("main", 4, end_s=20) + '<flow id="late" route="ramp" begin="600" period="9"/>'
    assert run(small_road(tmp_path, demand, overrides={"end_s": 30}), "none").summary["final_vehicles"] == 5


@pytest.mark.parametrize("backend", ["libsumo", "traci"])
def test_outputs_are_written_as_parquet(backend, tmp_path):
    config = '<output.format value="parquet"/><summary-output value="steps.out"/>'
    run(small_road(tmp_path, config=config, overrides={"end_s": 30}), "none", backend=backend)
    written = (tmp_path / "steps.out").read_bytes()
    assert written[:4] == written[-4:] == b"PAR1"


def test_unfinished_routes_are_written_once(tmp_path):
    config = '<vehroutes value="routes.xml"/><vehroute-output.write-unfinished value="true"/>'
    scenario = small_road(tmp_path, flow("main", 4, end_s=100), config=config)

    def vehicles():
        return [dict(vehicle.attrib) for vehicle in iter_elements(tmp_path / "routes.xml")]

    plain_sumo(tmp_path)
    end = str(float(vehicles()[0]["arrival"]) + 1)  # so that a vehicle arrives in the last step
    plain_sumo(tmp_path, "--end", end)
    expected = vehicles()
    run(scenario, "none", sumo_arguments=["--end", end])
    assert vehicles() == expected and len(expected) > 10


@pytest.mark.parametrize("name", ["mainline", "elsewhere"])
def test_a_ramp_keeps_its_own_delay_whatever_its_name(name, tmp_path):
    scenario = small_road(tmp_path, overrides={"end_s": 60})
    usual = run(scenario, "fixed").summary["delay_by_origin_veh_h"]
    renamed = run(scenario.with_overrides({"on_ramps.on1.id": name}), "fixed").summary
    assert renamed["delay_by_origin_veh_h"] == {
        "mainline": usual["mainline"],
        f"{name} (on-ramp)": usual["on1"],
    }


def test_a_comparison_runs_with_an_output_that_reads_a_list_of_edges(tmp_path):
    (tmp_path / "selection.txt").write_text("edge:AB\n")
    small_road(tmp_path, additional='<edgeData id="d" file="flows.xml" edgesFile="selection.txt"/>')
    flags = "--controllers none --seeds 11 --end 10 --jobs 1"
    done = cli("compare", "scenario", *flags.split(), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
