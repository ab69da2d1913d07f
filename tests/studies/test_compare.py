import json
import os
import signal
import subprocess
import time

import psutil
import pytest

from setpc_sumo import Decision
from setpc_sumo.controllers import registry
from setpc_sumo.controllers.baselines.open_loop import FixedRate
from setpc_sumo.errors import InputError, RunError
from setpc_sumo.simulation.scenarios import load_scenario
from setpc_sumo.stored.comparison import load_comparison
from setpc_sumo.studies.compare.cases import make_cases
from setpc_sumo.studies.compare.comparing import compare
from tests.support.commands import COMMAND, hear_ctrl_c


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})


@pytest.fixture
def short():
    return load_scenario("paper-known", {"end_s": 600, "ctm.demand_noise": 0.2})


def test_the_command_prints_json_and_a_repeat_makes_only_what_changed(tmp_path):
    flags = ["--controllers", "none,fixed", "--seeds", "1-2", "--demand-scales", "0.5,1", "--end", "210"]
    places = ["--jobs", "1", "--store", tmp_path / "store", "--out", tmp_path / "first", "--json"]
    done = subprocess.run(
        [*COMMAND, "compare", "merge", *flags, *places], capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    first = json.loads(done.stdout)
    low, _, high, _ = (row["total_time_spent_veh_h"] for row in first["means"])
    assert low < 0.75 * high
    assert "Too few seeds" in done.stderr and "merge, runs: 8 of 8" in done.stderr
    assert {"report.html", "means.csv", "space-time.png"} <= {p.name for p in (tmp_path / "first").iterdir()}

    changed = load_scenario("merge", {"end_s": 210, "fixed.rate_veh_h": 250})
    second = compare(
        changed,
        ["none", "fixed"],
        seeds=[1, 2],
        out=tmp_path / "first",
        store=tmp_path / "store",
        jobs=1,
        report=False,
    )
    assert [run["reused"] for run in second.record["runs"]] == [True, False, True, False]
    assert second.record["means"][0] == first["means"][2] | {"case": 1, "values": {}}
    # Nothing of the first comparison's report is left to be taken for the second's.
    left = {path.name for path in (tmp_path / "first").glob("[!.]*")}
    assert left == {"comparison.json", "means.csv", "differences.csv", "runs.csv", "shown"}


def test_runs_scored_in_different_ways_are_never_mixed(tmp_path, short):
    first = compare(short, ["none"], seeds=[1, 2], out=tmp_path, jobs=1, report=False).record["runs"][0]
    other = first["summary"] | {"scoring": 1}
    (tmp_path / "runs" / first["key"] / "summary.json").write_text(json.dumps(other))
    with pytest.raises(RunError, match="scored in another way"):
        compare(short, ["none"], seeds=[1, 2], out=tmp_path, jobs=1, report=False)


def test_a_crash_loses_no_other_run_and_no_earlier_result(tmp_path, short):
    class Late:
        """Passes the check before the runs."""

        def __init__(self, act):
            self.act = act

        def decide(self, observation):
            if observation.time_s > 300:
                self.act()
            return Decision([600.0] * len(observation.ramp_count_veh))

    registry.register_controller("dies", lambda freeway: Late(lambda: os._exit(3)))
    registry.register_controller("fails", lambda freeway: Late(lambda: int("no gain")))
    registry.register_controller("own", lambda freeway: FixedRate(freeway, rate_veh_h=300))
    earlier = compare(short, ["none"], seeds=[1], out=tmp_path, jobs=1, report=False)
    result = compare(short, ["none", "dies", "fails", "own"], seeds=[1], out=tmp_path, jobs=1, report=False)
    runs = {run["controller"]: run for run in result.record["runs"]}
    assert "exit status 3" in runs["dies"]["error"]
    assert "no gain" in runs["fails"]["error"]
    assert [row["controller"] for row in result.record["means"]] == ["none", "own"]
    assert (result.record["status"], result.folder) == ("partial", tmp_path / "partial-1")
    assert load_comparison(tmp_path).record == earlier.record
    assert not [child for child in psutil.Process().children() if "batch.workers" in str(child.cmdline())]


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_stopping_keeps_finished_runs_and_leaves_no_process(tmp_path, stop):
    flags = ["--controllers", "none", "--seeds", "1-500", "--end", "120", "--jobs", "1", "--out", tmp_path]
    process = psutil.Popen(
        [*COMMAND, "compare", "merge", *flags],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        preexec_fn=hear_ctrl_c,
    )
    try:
        while not list(tmp_path.glob("runs/*/summary.json")):
            assert process.poll() is None
            time.sleep(0.05)
        workers = process.children(recursive=True)
        process.send_signal(getattr(signal, stop))
        status = process.wait(120)
    finally:
        if process.poll() is None:
            process.kill()
    assert workers
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in psutil.wait_procs(workers, 3)[1])
    if stop == "SIGINT":
        record = load_comparison(tmp_path).record
        assert (status, record["status"], record["stopped_by"]) == (1, "partial", "an interrupt")
        assert "This result is partial" in (tmp_path / "report.html").read_text(encoding="utf-8")
    scenario = load_scenario("merge", {"end_s": 120})
    assert compare(scenario, ["none"], seeds=[1], out=tmp_path, report=False).record["runs"][0]["reused"]


def test_the_alternating_layouts_split_the_detectors_between_them():
    corridor = load_scenario("corridor")
    stations = [station.id for station in corridor.spec.active_stations]
    kept = [
        list(case.scenario.freeway.stations.ids) for case in make_cases(corridor, {}, ["all", "odd", "even"])
    ]
    assert kept == [stations, stations[::2], stations[1::2]]


def test_the_field_layout_has_only_loops_and_they_err():
    (case,) = make_cases(merge := load_scenario("merge", {"sensing.loop_noise": 0.2}), {}, ["field"])
    sensing = case.scenario.spec.sensing
    assert sensing.unmeasured_cells == [cell.id for cell in merge.spec.cells]
    assert (sensing.removed_stations, sensing.loop_bias, sensing.loop_noise) == ([], 0.03, 0.2)
    assert make_cases(load_scenario("merge"), {}, ["field"])[0].scenario.spec.sensing.loop_noise > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"controllers": ["alinae"]}, "Did you mean 'alinea'"),
        ({"controllers": []}, "--controllers"),
        ({"layouts": ["od"]}, "Did you mean 'odd'"),
        ({"controllers": "none"}, "give a list"),
        ({"controllers": {"mine": object()}}, "'mine' has no method decide"),
        ({"controllers": {1: "none"}}, "the label 1"),
        ({"controllers": ["none", "fixed"], "subject": "fixd"}, "--subject fixd.*Did you mean 'fixed'"),
        ({"vary": {"demand_scale": [1, float("nan")]}}, "--vary demand_scale=NaN"),
        ({"vary": {"demand_scal": [1]}}, "Did you mean 'demand_scale'"),
        ({"vary": {"fixed.rate_veh": [1]}}, "Did you mean 'rate_veh_h'"),
        ({"vary": {"on_ramps.r9.metered": [True]}}, "known id"),
        ({"vary": {"end_s": 60}}, "give a list of values"),
        ({"vary": {"end_s": []}}, "at least one value"),
        ({"vary": {"end_s": range(60, 10**9)}}, "the limit is 1,000"),
        ({"seeds": 5}, "in a list or a range"),
        ({"seeds": [-1]}, "--seeds"),
        ({"jobs": 0}, "--jobs"),
        ({"store": __file__}, "is a file"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(tmp_path, short, arguments, message):
    with pytest.raises(InputError, match=message):
        compare(short, **{"controllers": ["none"], "out": tmp_path} | arguments)
    assert not list(tmp_path.iterdir())
