import json
import subprocess
import sys
import tomllib

import pytest

from setpc_sumo.cli.app import app
from setpc_sumo.errors import InputError
from setpc_sumo.simulation.scenarios import load_scenario
from setpc_sumo.studies.compare.comparing import compare
from setpc_sumo.studies.tune.race import confirm, race
from setpc_sumo.studies.tune.search import Search
from setpc_sumo.studies.tune.space import distributions, edge_warnings, search_space
from setpc_sumo.studies.tune.trials import OVERFLOW_PRICE
from setpc_sumo.studies.tune.tuned_table import (
    copy_scenario,
    is_users_file,
    note_text,
    read_tuning_notes,
    write_settings,
)
from setpc_sumo.studies.tune.tuning import default_trials, tune


def test_tuning_writes_a_usable_copy_and_repeats_from_its_runs(tmp_path):
    overrides = {"end_s": 900, "on_ramps.r1.storage_veh": 5}
    original = load_scenario("paper-known").path.read_bytes()
    flags = [word for key, value in overrides.items() for word in ("--set", f"{key}={value}")]
    flags += ["--controller", "fixed", "--seeds", "1-2", "--trials", "7", "--jobs", "2", "--json"]
    command = [sys.executable, "-m", "setpc_sumo", "tune", "paper-known", *flags, "--out", tmp_path]
    result = json.loads(subprocess.check_output(command, timeout=300))
    assert load_scenario("paper-known").path.read_bytes() == original
    assert result["fresh_seeds"] == [3, 4]
    assert {trial["status"] for trial in result["trials"]} >= {"confirmed", "dropped"}
    assert result["score_veh_h"] < result["default_score_veh_h"]
    first = result["trials"][0]
    assert first["ramp_overflow_veh_h"] > 0
    assert first["score_veh_h"] == first["delay_veh_h"] + OVERFLOW_PRICE * first["ramp_overflow_veh_h"]

    store, scenario = tmp_path / "runs", load_scenario("paper-known", overrides)
    again = tune(
        scenario, "fixed", trials_file=tmp_path / "again.csv", store=store, seeds=[1, 2], trials=7, jobs=1
    )
    assert again.rows() == result["trials"]
    assert again.reused_runs == len(list(store.iterdir()))

    tuned = load_scenario(result["scenario"], overrides)
    record = compare(
        tuned, ["fixed"], seeds=[2, 3], out=tmp_path / "compared", store=store, report=False
    ).record
    assert all(run["reused"] for run in record["runs"])  # so the file holds exactly what ran
    assert any("Fixed rate was tuned on seeds 2-3" in warning for warning in record["warnings"])


def test_the_search_starts_as_told_and_closes_in():
    space = distributions("own", {"gain": (1.0, 1000.0), "helpers": (1, 4), "source": ["a", "b"]})
    assert (space["gain"].log, space["helpers"].log) == (True, False)
    starts = [{"gain": 2.0, "helpers": 1, "source": "a"}, {"gain": 0.1, "helpers": 1, "source": "c"}]
    search, tried = Search(space, starts, 30), []
    for index in range(30):
        tried.append(search.ask())
        search.tell(index, None if tried[-1]["helpers"] == 4 else abs(tried[-1]["gain"] - 300))
    assert tried[:2] == starts
    assert all(isinstance(settings["helpers"], int) for settings in tried)
    assert sum(100 < settings["gain"] < 900 for settings in tried[-20:]) >= 10  # chance gives 6


def test_the_search_seed_decides_the_proposals():
    def proposals(seed):
        search = Search(distributions("own", {"gain": (1.0, 2.0)}), [], 12, seed)
        return [search.ask() for _ in range(3)]

    assert proposals(1) == proposals(1) != proposals(2)


class Formula:
    """Scores a trial by a formula of its gain and the seed, in place of a simulation."""

    def __init__(self, delay):
        self.delay = delay

    def start(self, trial, seeds):
        trial.run_keys |= dict.fromkeys(seeds, "")

    def finish(self, trial):
        for seed in trial.run_keys:
            delay = self.delay(trial.settings["gain"], seed)
            trial.summaries[seed] = {"delay_veh_h": delay, "ramp_overflow_veh_h": 0.0}


def raced(delay):
    runner, seeds = Formula(delay), [1, 2, 3, 4, 5]
    search = Search(distributions("own", {"gain": (0.0, 1.0)}), [{"gain": 0.1}], 24)
    trials = race(runner, search, 24, 1, seeds, lambda trial: None)
    return trials, confirm(runner, trials, seeds, [6, 7])


def test_hopeless_trials_are_dropped_and_the_best_is_still_found():
    trials, best = raced(lambda gain, seed: seed * (1 + abs(gain - 0.7)))
    assert best.settings["gain"] == pytest.approx(0.7, abs=0.05)
    assert list(best.summaries) == list(trials[0].summaries) == [1, 2, 3, 4, 5, 6, 7]
    assert sum(len(trial.summaries) for trial in trials) < 0.7 * 24 * 5
    assert all(len(trial.summaries) == 1 for trial in trials[10:] if abs(trial.settings["gain"] - 0.7) > 0.4)


def test_a_lead_that_fresh_seeds_do_not_repeat_leaves_the_defaults():
    trials, best = raced(lambda gain, seed: 10 - gain if seed <= 5 else 10 + 9 * gain)
    assert best is trials[0]
    assert min(trial.score_veh_h([1]) for trial in trials) < best.score_veh_h([1])


def test_where_settings_change_nothing_each_trial_costs_one_run():
    trials, best = raced(lambda gain, seed: 1.0)
    assert best is trials[0]
    assert sum(len(trial.summaries) for trial in trials) == 5 + 23


def test_the_budget_grows_with_the_settings_that_can_vary():
    def budget(count):
        return default_trials(
            distributions("own", {"one": ["a"]} | dict.fromkeys("abcdefgh"[:count], (0, 9)))
        )

    assert [budget(count) for count in (1, 4, 8)] == [10, 20, 40]


def test_a_winner_at_an_edge_is_warned_of_unless_nothing_lies_beyond():
    space = search_space("fixed", ranges=["rate_veh_h=0,1000"])
    assert edge_warnings("fixed", space, {"rate_veh_h": 500.0}) == []
    assert edge_warnings("fixed", space, {"rate_veh_h": 0.0}) == []
    (warning,) = edge_warnings("fixed", space, {"rate_veh_h": 980.0})
    assert warning.endswith("--range rate_veh_h=0,1500.")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fresh_seeds": [5, 6]}, "already uses 5"),
        ({"trials": 0}, "--trials"),
        ({"search_seed": -1}, "--search"),
    ],
)
def test_bad_flags_are_refused(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        tune(
            load_scenario("paper-known"), "fixed", trials_file=tmp_path / "t.csv", store=tmp_path, **arguments
        )


@pytest.mark.parametrize(
    "text", ["rate_veh_h", "rate_veh_h=9,1", "rate_veh_h=1,inf", "rate_veh_h=-5,5", "rat=1,2"]
)
def test_a_bad_range_is_refused(text):
    with pytest.raises(InputError, match="--range"):
        search_space("fixed", ranges=[text])


@pytest.mark.parametrize(
    "tables",
    [
        "",
        "[controllers.alinea] # mine\nperiod_s = 60 # kept\n\n# next\n[sensing]",
        "[controllers.fixed]\nx = 1\n[sensing]\nloop_noise = 0\n[controllers.hero]\nx = 1\n",
        "[controllers.alinea]\nperiod_s = 60\n[sensing]\nloop_noise = 0\n[controllers.hero]\nx = 1\n",
        "controllers = { fixed = { x = 1 } }\n",
        "[controllers]\nalinea = { period_s = 60 }\n",
        "controllers.alinea.period_s = 60\n[sensing]\nloop_noise = 0\n",
    ],
)
def test_writing_keeps_all_else_and_replaces_its_own_note(tmp_path, tables):
    path, text = tmp_path / "scenario.toml", f"# top\nformat = 1\n{tables}"
    path.write_text(text)
    for gain, seeds in ((5.0, [1, 2, 3]), (7.5, [4, 9])):
        write_settings(path, "alinea", {"gain_veh_h": gain}, note_text("alinea", seeds, "16 trials"))
    expected, written = tomllib.loads(text), path.read_text()
    expected.setdefault("controllers", {}).setdefault("alinea", {})["gain_veh_h"] = 7.5
    assert tomllib.loads(written) == expected
    assert all(
        comment in written
        for comment in ("# top", "# mine", "# kept", "# next\n[sensing]")
        if comment in text
    )
    assert written.count("# Tuned") == 1
    assert read_tuning_notes(path)["alinea"].seeds == [4, 9]


def test_a_copy_gathers_tunings_but_never_replaces_another_scenario(tmp_path):
    merge = load_scenario("merge")
    assert (is_users_file("merge", merge), is_users_file(str(merge.path), merge)) == (False, True)
    write_settings(copy_scenario(merge, tmp_path), "fixed", {"rate_veh_h": 777.0}, "A note")
    copy = load_scenario(copy_scenario(merge, tmp_path))
    assert copy.spec.controllers["fixed"] == {"rate_veh_h": 777.0}
    assert copy.file(copy.spec.sumo.config).resolve().is_relative_to(tmp_path.resolve())
    with pytest.raises(InputError, match="holds another scenario"):
        copy_scenario(load_scenario("paper-known"), tmp_path)


def test_nothing_to_search_and_a_bad_space_are_refused():
    with pytest.raises(InputError, match="nothing to tune"):
        search_space("none")
    with pytest.raises(InputError, match="holds every setting"):
        search_space("fixed", ["rate_veh_h"])
    with pytest.raises(InputError, match=r"gain: \(2, 1\)"):
        distributions("own", {"gain": (2, 1)})


def test_a_setting_that_is_not_searched_is_shown_with_the_result(tmp_path, capsys):
    path = copy_scenario(load_scenario("paper-known"), tmp_path)
    write_settings(path, "alinea", {"period_s": 60}, "Set by hand.")
    flags = ["--controller", "alinea", "--seeds", "1", "--trials", "1", "--end", "120", "--jobs", "1"]
    app(["tune", str(path), *flags, "--out", str(tmp_path / "out")], standalone_mode=False)
    assert "period_s = 60  (not searched" in capsys.readouterr().out
