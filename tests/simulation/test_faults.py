"""Things break: detectors, the road, SUMO, the disk and the user's patience."""

import json
import resource
import signal
import subprocess
import time

import numpy as np
import psutil
import pytest

from setpc_sumo import Decision, RunError, load_result, load_scenario, run
from tests.support.commands import COMMAND, cli, copy_scenario, hear_ctrl_c


@pytest.mark.parametrize("kind, reported", [("dead", "dead"), ("stuck", "stuck"), ("spike", "spiking")])
def test_faulty_detectors_are_noticed_hidden_and_reported(kind, reported):
    outages = [{"id": name, "begin_s": 300, "end_s": 750, "kind": kind} for name in ("c1", "s2", "ramp")]
    result = run(
        load_scenario("merge", {"end_s": 900, "demand_scale": 1.1, "sensing.outages": outages}), seed=11
    )
    faults = {(fault["detector"], fault["fault"]): fault for fault in result.summary["detector_faults"]}
    assert {("c1", reported), ("s2", reported)} <= set(faults)
    assert kind == "stuck" or ("ramp", reported) in faults  # a quiet ramp may well keep its count
    assert {detector for detector, _ in faults} <= {"c1", "s2", "ramp"}
    assert sum("treated as unmeasured" in warning for warning in result.summary["warnings"]) == len(faults)
    cells = result.to_pandas("cells")
    assert cells.query("cell == 'c1' and 540 <= time_s < 750")["measured_veh"].max() < 80 or kind != "spike"
    hidden = cells.query("cell == 'c1' and measured_veh.isna()")["time_s"]
    assert 290 <= faults["c1", reported]["first_s"] <= hidden.min() <= 520 and len(hidden) > 15
    after = cells.query("time_s > 810")
    assert after["true_veh"].between(after["lower_veh"], after["upper_veh"]).all()


def test_healthy_detectors_raise_no_alarm_in_a_jam():
    assert (
        run(load_scenario("merge", {"end_s": 1200, "demand_scale": 1.6}), "none").summary["detector_faults"]
        == []
    )


def with_incident(tmp_path):
    """A broken-down car closes one lane of the merge cell for ten minutes."""
    path = copy_scenario("merge", tmp_path)
    (tmp_path / "incident.add.xml").write_text(
        '<additional><vehicle id="broken" depart="200"><route edges="upstream merge downstream"/>'
        '<stop lane="upstream_0" endPos="2900" duration="600"/></vehicle></additional>'
    )
    return load_scenario(path, {"sumo.additional": ["merge.add.xml", "incident.add.xml"], "end_s": 1800})


@pytest.mark.parametrize("trouble", ["incident", "surge"])
def test_setpc_does_no_worse_than_no_control_when_the_model_is_wrong(tmp_path, trouble):
    surge = {"demand_scale": 1.35, "end_s": 1500}
    scenario = with_incident(tmp_path) if trouble == "incident" else load_scenario("merge", surge)
    none, setpc = (run(scenario, name, seed=11) for name in ("none", "setpc"))
    assert none.to_pandas("cells")["true_veh"].max() > 120
    assert setpc.summary["total_time_spent_veh_h"] <= none.summary["total_time_spent_veh_h"]
    assert setpc.summary["state_coverage"] >= 0.99 and setpc.summary["fallback_steps"] == 0


class Saboteur:
    def __init__(self, act):
        self._act = act

    def decide(self, observation):
        if observation.time_s == 60:
            self._act()
        return Decision(np.array([900.0]))


def sumo_children(process):
    return [child for child in process.children(recursive=True) if child.name() == "sumo"]


def test_when_sumo_dies_the_run_so_far_is_kept_beside_the_earlier_result(tmp_path):
    scenario = load_scenario("merge", {"end_s": 120})
    run(scenario, "none", out=tmp_path)
    earlier = (tmp_path / "summary.json").read_bytes()
    with pytest.raises(RunError, match=r"SUMO stopping.*partial-1"):
        run(
            scenario,
            Saboteur(lambda: sumo_children(psutil.Process())[0].kill()),
            backend="traci",
            out=tmp_path,
        )
    partial = load_result(tmp_path / "partial-1")
    assert partial.summary["status"] == "partial" and partial.to_pandas("steps")["time_s"].max() == 60
    assert (tmp_path / "summary.json").read_bytes() == earlier
    assert not sumo_children(psutil.Process())


def test_a_controller_that_raises_closes_sumo(tmp_path):
    with pytest.raises(RunError, match="ZeroDivisionError"):
        run("merge", Saboteur(lambda: 1 / 0), out=tmp_path)
    assert load_result(tmp_path).summary["status"] == "partial"
    assert run(load_scenario("merge", {"end_s": 15}), "none").summary["status"] == "complete"


def test_ctrl_c_keeps_a_partial_result_and_leaves_no_sumo(tmp_path):
    arguments = ["run", "merge", "--controller", "none", "--backend", "traci", "--out", tmp_path]
    arguments += ["--", "--summary-output", tmp_path / "progress.xml"]
    process = subprocess.Popen(
        [*COMMAND, *arguments], stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c
    )
    while process.poll() is None and not any(
        "<step " in p.read_text() for p in tmp_path.glob("progress.xml")
    ):
        time.sleep(0.05)
    (sumo,) = sumo_children(psutil.Process(process.pid))
    process.send_signal(signal.SIGINT)
    message = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and "interrupted" in message and "Traceback" not in message
    summary = load_result(tmp_path).summary
    assert summary["status"] == "partial" and summary["delay_veh_h"] is not None
    assert not sumo.is_running()


def test_a_full_disk_spares_the_earlier_result(tmp_path):
    run(load_scenario("paper-known", {"end_s": 120}), "none", out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    done = cli("run", "paper-known", "--controller", "none", "--out", tmp_path, preexec_fn=small_disk)
    assert done.returncode == 1 and "Free some space" in done.stderr and "Traceback" not in done.stderr
    assert all(path.read_bytes() == content for path, content in before.items())
    partial = load_result(tmp_path / "partial-1")
    assert partial.summary["status"] == "partial" and len(partial.to_pandas("steps")) == 601
    assert json.loads(before[tmp_path / "summary.json"])["status"] == "complete"
