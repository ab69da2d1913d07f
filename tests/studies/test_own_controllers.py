"""A user's controllers in a comparison: labels, the subject, varied keys, and the check before the runs."""

import functools
import json
import sys
import threading

import numpy as np
import pandas as pd
import pytest

from setpc_sumo import Decision, InputError, compare, controller, load_scenario, run
from setpc_sumo.cli.app import app
from setpc_sumo.controllers import registry
from setpc_sumo.scenario.bounds import write_bounds
from setpc_sumo.simulation.own_controllers import check_first_decisions
from setpc_sumo.simulation.run import start_plant
from setpc_sumo.stored.comparison import load_comparison
from setpc_sumo.studies.compare.cases import make_cases, parse_vary
from setpc_sumo.studies.compare.entrants import choose_subject, label_controllers
from tests.support.commands import copy_scenario

STORAGE = "on_ramps.r1.storage_veh"


@pytest.fixture(scope="module")
def short():
    return load_scenario("paper-known", {"end_s": 300, "ctm.demand_noise": 0.2})


def own_classes():
    """Local classes, which a worker can no more import than those of a notebook."""

    class Rising:
        def __init__(self, rate_veh_h, fallback=None):
            self.rate_veh_h, self.fallback = rate_veh_h, fallback

        def decide(self, observation):
            self.rate_veh_h += 1
            return Decision([self.rate_veh_h] * len(observation.ramp_count_veh), fallback=self.fallback)

    class Scheduled:
        def __init__(self, freeway, schedule=lambda time_s: 500):
            self.ramps, self.schedule = len(freeway.ramps.ids), schedule

        def decide(self, observation):
            return Decision([self.schedule(observation.time_s)] * self.ramps)

    return Rising, Scheduled


@pytest.fixture(scope="module")
def study(short):
    rising, scheduled = own_classes()
    controllers = {
        "first <1>": rising(300),
        "broken": rising(400, "no plan"),
        "open": "none",
        "slow": controller("fixed", rate_veh_h=250),
        "class": scheduled,
    }
    vary = {"slow.rate_veh_h": np.array([250, 350]), STORAGE: [None]}
    return controllers, compare(short, controllers, seeds="1-2", subject="first <1>", vary=vary, jobs=1)


def test_every_run_gets_a_fresh_copy_of_an_object(short, study):
    controllers, result = study
    assert controllers["first <1>"].rate_veh_h == 300
    runs = result.to_pandas("runs").query("controller == 'first <1>' and seed == 2")
    assert set(runs["delay_veh_h"]) == {run(short, own_classes()[0](300), seed=2).summary["delay_veh_h"]}


def test_the_subject_meets_all_and_all_meet_no_control_under_its_label(study):
    controllers, result = study
    pairs = set(
        result.to_pandas("differences")[["controller", "baseline"]].itertuples(index=False, name=None)
    )
    others = ["broken", "slow", "class"]
    assert pairs == {*(("first <1>", b) for b in [*others, "open"]), *((a, "open") for a in others)}
    assert list(result.to_pandas("means").query("case == 1")["controller"]) == list(controllers)


def test_each_case_has_its_values_and_a_run_to_replay(study):
    _, result = study
    assert list(result.to_pandas("runs").query("controller == 'slow'")["slow.rate_veh_h"]) == [250, 350] * 2
    shown = [result.shown_runs(case) for case in result.record["cases"]]
    assert [set(runs["slow"].to_pandas("ramps")["rate_veh_h"]) for runs in shown] == [{250}, {350}]
    assert set(shown[1]["class"].to_pandas("ramps")["rate_veh_h"]) == {500}
    assert len({run["key"] for run in result.record["runs"]}) == 2 * 6  # what a key cannot affect runs once


def test_the_printed_table_marks_a_controller_that_mostly_fell_back(study):
    headings = [line for line in str(study[1]).splitlines() if "first <1>  " in line]
    assert len(headings) == 2 and all(line.count("fallbacks") == 1 for line in headings)
    assert all("broken [100% fallbacks]" in line for line in headings)


def test_the_command_takes_modules_labels_and_other_sumo_files(tmp_path, monkeypatch, capfd):
    path = copy_scenario("merge", tmp_path)
    (tmp_path / "meters").mkdir()
    (tmp_path / "meters" / "own.py").write_text(
        "from setpc_sumo import Decision\n"
        "class Steady:\n"
        "    def __init__(self, freeway, rate_veh_h): self.rate_veh_h = rate_veh_h\n"
        "    def decide(self, observation): return Decision([self.rate_veh_h])\n"
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    flags = (
        "--controllers meters.own:Steady,fast=meters.own:Steady --subject fast --seeds 1 --end 30 --jobs 1"
    )
    flags += " --set meters.own:Steady.rate_veh_h=300 --set fast.rate_veh_h=700"
    flags += ' --vary sumo.arguments=[],["--scale","0"] --out out --json'
    app(["compare", str(path), *flags.split()], standalone_mode=False)
    record, stored = json.loads(capfd.readouterr().out), load_comparison("out")
    assert [row["total_time_spent_veh_h"] > 0 for row in record["means"]] == [True, True, False, False]
    assert [set(run.to_pandas("ramps")["rate_veh_h"]) for run in stored.shown_runs().values()] == [
        {300},
        {700},
    ]
    assert {row["controller"] for row in record["differences"]} == {"fast"}


def test_functions_among_the_settings_reach_the_workers_and_the_result_is_saved_later(
    short, tmp_path, monkeypatch
):
    monkeypatch.setattr(registry, "_registered", {"scheduled": own_classes()[1]})
    both = [controller("scheduled", schedule=lambda time_s, rate=rate: rate) for rate in (300, 400)]
    result = compare(short, both, seeds=[1], jobs=1)
    saved = load_comparison(result.save(tmp_path))
    assert [set(run.to_pandas("ramps")["rate_veh_h"]) for run in saved.shown_runs().values()] == [
        {300},
        {400},
    ]
    assert saved.record == json.loads(json.dumps(result.record))
    assert "scheduled (schedule=&lt;lambda&gt;) 2" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_faulty_controller_stops_the_comparison_before_any_run(short, tmp_path):
    faulty = functools.partial(own_classes()[1], schedule=lambda time_s: 1 / (time_s - 60))
    with pytest.raises(InputError, match=r"'mine' failed its check.*at 60 s.*ZeroDivisionError.*, line \d"):
        compare(short, {"none": "none", "mine": faulty}, out=tmp_path, jobs=1)
    with pytest.raises(InputError, match="cannot be sent to a worker"):
        compare(short, ["none", own_classes()[0](threading.Lock())], out=tmp_path, jobs=1)
    assert not list(tmp_path.iterdir())


class Answering:
    def __init__(self, answer):
        self.decide = answer


def check(scenario, candidate):
    with start_plant(scenario, 1, None, False, ()) as running:
        check_first_decisions(scenario, candidate, 1, running.plant)


@pytest.mark.parametrize(
    ("candidate", "message"),
    [
        (Answering(lambda seen: [600.0] * 4), r"returned a list\. Return Decision"),
        (Answering(lambda seen: Decision(600.0)), r"shape \(\)\. Give a list of 4"),
        (Answering(lambda seen: Decision(np.ones((1, 4)))), r"shape \(1, 4\)"),
        (Answering(lambda seen: Decision(["fast"] * 4)), "is \\['fast'"),
        (Answering(lambda seen: Decision([1, np.nan, 1, 1])), "'r2' was NaN"),
        (Answering(lambda seen: Decision([1] * 4, state_estimate=[1])), "state_estimate"),
        (lambda observation: observation @ [1.0], "was called as <lambda>"),
        (lambda freeway: None, "returned a NoneType"),
    ],
)
def test_the_check_says_what_is_wrong(short, candidate, message):
    with pytest.raises(InputError, match=message):
        check(short, candidate)


def test_the_check_waits_for_the_first_readings(short):
    times_s = []

    def answer(seen):
        times_s.append(seen.time_s)
        return Decision([np.nan if seen.time_s < 240 else seen.cell_estimate_veh[0]] * 4)

    check(short, Answering(answer))
    assert times_s[-1] == 240


def test_controllers_in_a_list_get_labels_that_tell_them_apart():
    rising = own_classes()[0]
    given = ["fixed", "fixed", controller("fixed", rate_veh_h=300), rising(1), second := rising(2)]
    labelled = label_controllers(given)
    assert list(labelled) == ["fixed", "fixed (rate_veh_h=300)", "Rising", "Rising 2"]
    assert (choose_subject(labelled, None), choose_subject(labelled, second)) == (None, "Rising 2")
    assert choose_subject(label_controllers(["none", second]), None) == "Rising"
    assert choose_subject(label_controllers({"mine": second, "theirs": "setpc"}), None) == "theirs"


def test_varied_values_are_read_as_those_of_set_are(short):
    texts = ["a=1, 2.5,true,x", 'sensing.unmeasured_cells=[],[c1,c2],["c,3"]', "b={k=1,l=2},'p,q'"]
    expected = [[1, 2.5, True, "x"], [[], ["c1", "c2"], ["c,3"]], [{"k": 1, "l": 2}, "p,q"]]
    assert list(parse_vary(texts).values()) == expected
    for wrong in (["a"], ["a=1,"], ["=1"], ["a=[1,2"], ["a=1", "a=2"]):
        with pytest.raises(InputError, match="--vary"):
            parse_vary(wrong)
    cases = make_cases(short, parse_vary([f"{STORAGE}=40,40.0,none", "name=none"]), ["all", "loops"])
    assert [case.scenario.spec.on_ramps[0].storage_veh for case in cases] == [40, 40, None, None]
    assert {case.scenario.spec.name for case in cases} == {"none"}


def test_varied_bounds_files_are_found_from_the_working_folder(short, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_bounds(short.bounds.model_copy(update={"origin": "mine"}), tmp_path / "mine.toml")
    assert make_cases(short, {"bounds": ["mine.toml"]}, [])[0].scenario.bounds.origin == "mine"


def test_run_takes_a_layout(tmp_path):
    flags = ["run", "merge", "--controller=none", "--layout=field", "--end=15", "--no-figures", "--out"]
    app([*flags, str(tmp_path)], standalone_mode=False)
    assert pd.read_csv(tmp_path / "cells.csv")["measured_veh"].isna().all()
