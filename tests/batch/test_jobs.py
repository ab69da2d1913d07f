import importlib.util
import os
import shutil
import sys

import pytest

from setpc_sumo.batch import code_hash
from setpc_sumo.batch.inputs import stage_inputs
from setpc_sumo.batch.jobs import run_queue
from setpc_sumo.controllers import registry
from setpc_sumo.controllers.baselines.open_loop import FixedRate
from setpc_sumo.errors import InputError, RunError
from setpc_sumo.simulation.results import load_result
from setpc_sumo.simulation.run import run
from setpc_sumo.simulation.scenarios import load_scenario
from setpc_sumo.solvers import solver_options

SIGN = '<vss><step time="0" speed="{}"/></vss>'


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})


def users_scenario(folder):
    """merge, with outputs and with inputs that only other files name."""
    merge = load_scenario("merge")
    shutil.copytree(merge.path.parent, folder)
    (folder / "parts").mkdir()
    (folder / "parts" / "speeds.xml").write_text(SIGN.format(15))
    (folder / "parts" / "sign.xml").write_text(
        '<additional><variableSpeedSign id="v" lanes="upstream_0 upstream_1" file="speeds.xml"/></additional>'
    )
    (folder / "own.add.xml").write_text(
        '<additional><include href="parts/sign.xml"/>'
        f'<inductionLoop id="own" lane="upstream_0" pos="9" period="60" file="{folder / "loop.xml"}"/>'
        "</additional>"
    )
    config = folder / merge.spec.sumo.config
    outputs = '<tripinfo-output value="trips.xml"/></configuration>'
    config.write_text(config.read_text().replace("</configuration>", outputs))
    overrides = {
        "bounds": str(merge.file(merge.spec.bounds)),
        "sumo.additional": [*merge.spec.sumo.additional, "own.add.xml"],
        "demand_scale": 1.2,
        "sumo.arguments": [f"--summary-output={folder}/summary.xml", "--scale=1.25", "--seed=7", "-e", "150"],
    }
    return load_scenario(folder, overrides)


def test_a_queued_run_equals_a_plain_one_and_writes_none_of_the_users_outputs(tmp_path):
    scenario = users_scenario(tmp_path / "user")
    before = set((tmp_path / "user").rglob("*"))
    with run_queue(scenario, tmp_path / "store", jobs=1) as queue:
        keys = [queue.submit(scenario, "none", seed) for seed in (2, 3)]
        queue.wait(keys)
    assert set((tmp_path / "user").rglob("*")) == before
    queued, plain = load_result(tmp_path / "store" / keys[1]), run(scenario, "none", seed=3)
    assert (tmp_path / "user" / "loop.xml").exists()
    for key in ("total_time_spent_veh_h", "delay_veh_h", "final_vehicles", "simulated_s"):
        assert queued.summary[key] == plain.summary[key]
    assert queued.settings["scenario"] == plain.settings["scenario"]


def test_inputs_go_by_their_content_not_their_place(tmp_path_factory):
    def digest(scenario):
        return stage_inputs(scenario, tmp_path_factory.mktemp("staged")).digest

    here, there = (users_scenario(tmp_path_factory.mktemp("user") / "s") for _ in range(2))
    assert digest(here) == digest(there)
    there.file("parts/speeds.xml").write_text(SIGN.format(16))
    assert digest(here) != digest(there)


def test_a_key_follows_what_affects_the_run_and_nothing_else(tmp_path):
    scenario = load_scenario("paper-known", {"end_s": 120})
    with run_queue(scenario, tmp_path, jobs=1) as queue:

        def key(overrides, seed=1):
            return queue.submit(scenario.with_overrides(overrides), "fixed", seed)

        assert key({}) == key({"controllers.alinea.gain_veh_h": 9}) == key({"description": "new"})
        bounds = str(load_scenario("paper-unknown").file(load_scenario("paper-unknown").spec.bounds))
        changes = [
            {},
            {"controllers.fixed.rate_veh_h": 9},
            {"end_s": 180},
            {"demand_scale": 2},
            {"bounds": bounds},
        ]
        assert len({key({}, seed=2), *map(key, changes)}) == len(changes) + 1


def test_a_key_follows_the_checkpoint_that_a_setting_names(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "_registered", {"trained": lambda freeway, checkpoint: None})
    scenario, keys = load_scenario("paper-known", {"trained.checkpoint": str(tmp_path / "weights")}), []
    for weights in ("1", "1", "2"):
        (tmp_path / "weights").write_text(weights)
        with run_queue(scenario, jobs=1) as queue:
            keys.append(queue.submit(scenario, "trained", 1))
    assert keys[0] == keys[1] != keys[2]


def test_a_key_follows_every_file_of_the_package(tmp_path, monkeypatch):
    assert {"network/config.py", "planning/realtime.py"} <= set(code_hash.installed_versions())
    monkeypatch.setattr(code_hash, "_PACKAGE", tmp_path)
    (tmp_path / "network").mkdir()
    scenario, keys = load_scenario("paper-known", {"end_s": 60}), []
    for text in ("A = 1\n", "A = 1\r\n", "A = 2\n"):
        (tmp_path / "network" / "config.py").write_bytes(text.encode())
        with run_queue(scenario, jobs=1) as queue:
            keys.append(queue.submit(scenario, "none", 1))
    assert keys[0] == keys[1] != keys[2]


def test_run_all_takes_names_and_objects_and_raises_a_runs_error():
    scenario = load_scenario("paper-known", {"end_s": 120, "fixed.rate_veh_h": 300})
    with run_queue(scenario, jobs=1) as queue:
        results = queue.run_all(
            [(scenario, FixedRate(scenario.freeway, rate_veh_h=200), 1), (scenario, "fixed", 1)]
        )
        assert [set(result.tables["ramps"]["rate_veh_h"]) for result in results] == [{200}, {300}]
        with pytest.raises(InputError, match="decide"):
            queue.run_all([(scenario, object(), 1)])


def test_a_worker_gives_each_solver_one_thread(monkeypatch):
    class ThreadReport:
        def decide(self, observation):
            import highspy

            highs = highspy.Highs()
            highs.setOptionValue("threads", 2)  # refused once HiGHS's pool has another size
            limits = solver_options("gurobi", 1)["Threads"], solver_options("scip", 1)["lp/threads"]
            raise RunError(f"{highs.run().name} {limits} {os.environ['OPENBLAS_NUM_THREADS']}")

    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.setenv(name, "8")
    scenario = load_scenario("paper-known")
    with run_queue(scenario, jobs=1) as queue, pytest.raises(RunError, match=r"kError \(1, 1\) 1"):
        queue.run_all([(scenario, ThreadReport(), 1)])


def test_a_users_controller_is_hashed_with_what_it_imports(tmp_path, monkeypatch):
    (tmp_path / "own_meter.py").write_text("def make(freeway):\n    import own_gains\n")
    (tmp_path / "own_gains.py").write_text("GAIN = 1\n")
    spec = importlib.util.spec_from_file_location("own_meter", tmp_path / "own_meter.py")
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "own_meter", module)
    spec.loader.exec_module(module)
    first = code_hash.pack_users_code(module.make, "own").digest
    assert code_hash.pack_users_code(module.make, "own").digest == first
    (tmp_path / "own_gains.py").write_text("GAIN = 2\n")
    assert code_hash.pack_users_code(module.make, "own").digest != first


def test_an_entry_point_runs_in_a_worker(tmp_path, monkeypatch):
    (tmp_path / "plugged_meter.py").write_text(
        "from setpc_sumo.controllers.baselines.open_loop import FixedRate\n"
        "def make(freeway):\n    return FixedRate(freeway, rate_veh_h=123)\n"
    )
    (info := tmp_path / "plugged-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: plugged\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[{registry.ENTRY_POINT_GROUP}]\nplugged = plugged_meter:make\n")
    monkeypatch.syspath_prepend(tmp_path)
    scenario = load_scenario("paper-known", {"end_s": 120})
    with run_queue(scenario, tmp_path / "store", jobs=1) as queue:
        queue.wait([key := queue.submit(scenario, "plugged", 1)])
    assert set(load_result(tmp_path / "store" / key).tables["ramps"]["rate_veh_h"]) == {123}
