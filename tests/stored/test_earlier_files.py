"""Files that earlier releases wrote must open whole in every later one. Never make them anew.

They came from `init road.sumocfg`, then `run` and `compare` on that scenario (in the first release after
`tune`), and from `calibrate` on a table of detector data. In written-by-ba4423c, the pages are cut short,
the pictures are shrunk, and folders are taken out of the paths in logs and notes.
"""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import pytest

from setpc_sumo import load_result, load_scenario, run
from setpc_sumo.cli.app import app
from setpc_sumo.controllers.registry import resolve_settings
from setpc_sumo.scenario.bounds import read_bounds
from setpc_sumo.stored.comparison import load_comparison
from setpc_sumo.studies.tune.tuned_table import read_tuning_notes

FIRST, SECOND = (Path(__file__).parent / f"written-by-{release}" for release in ("0.1.0", "ba4423c"))


@pytest.fixture(params=[FIRST, SECOND], ids=lambda folder: folder.name)
def earlier(request):
    return request.param


def parse(path):
    text = path.read_text(encoding="utf-8")
    return json.loads(text) if path.suffix == ".json" else tomllib.loads(text)


def assert_holds(opened, written):
    """Later versions may add keys, but may not drop or change any."""
    if isinstance(written, dict):
        for key, value in written.items():
            assert_holds(opened[key], value)
    elif isinstance(written, list):
        for pair in zip(opened, written, strict=True):
            assert_holds(*pair)
    else:
        assert opened == written


def test_a_run_opens_with_every_key_row_and_column(earlier):
    result = load_result(earlier / "run")
    assert_holds(result.summary, parse(earlier / "run/summary.json"))
    settings = parse(earlier / "run/settings.json")
    assert set(result.texts) == set(settings.pop("texts", ()))
    assert_holds(result.settings, settings)
    for path in set(earlier.glob("run/*.csv")) - {earlier / "run/summary.csv", earlier / "run/origins.csv"}:
        header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
        table = result.to_pandas(path.stem)
        assert len(table) == len(rows)
        assert set(header) - set(table.columns) == {"format"}


def test_a_comparison_opens_with_its_runs(earlier):
    comparison, written = (
        load_comparison(earlier / "comparison"),
        parse(earlier / "comparison/comparison.json"),
    )
    assert_holds(comparison.record, written)
    assert list(comparison.to_pandas("runs")["seed"]) == [run["seed"] for run in written["runs"]]
    assert [run.summary["controller"] for run in comparison.shown_runs().values()] == written["controllers"]


@pytest.mark.parametrize("source", [FIRST / "run", FIRST / "comparison", SECOND / "run"])
def test_a_report_is_made_from_earlier_results(tmp_path, source):
    folder = shutil.copytree(source, tmp_path / "copy")
    app(["report", str(folder)], standalone_mode=False)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "setpc" in page and "<img" in page


def test_a_scenario_opens_and_runs_with_every_key_of_the_earlier_result(tmp_path, earlier):
    path = shutil.copytree(earlier, tmp_path / "copy") / "scenario" / "scenario.toml"
    scenario, then = load_scenario(path), load_result(earlier / "run")
    assert_holds(scenario.spec.model_dump(mode="json"), parse(path))
    now = run(scenario.with_overrides({"end_s": then.summary["simulated_s"]}))
    assert set(then.summary) <= set(now.summary) and set(then.settings) <= set(now.settings)
    for name, table in then.tables.items():
        assert set(table.columns) <= set(now.to_pandas(name).columns)
    assert now.summary["final_vehicles"] == then.summary["final_vehicles"]


def test_the_seeds_of_an_earlier_tuning_are_read():
    assert read_tuning_notes(FIRST / "scenario" / "scenario.toml")["alinea"].seeds == [1]


@pytest.mark.parametrize(
    "path",
    sorted([*FIRST.glob("**/*bounds.toml"), *SECOND.glob("*/bounds.toml")]),
    ids=lambda path: path.parent.name,
)
def test_bounds_open_with_every_value(path):
    assert_holds(read_bounds(path).model_dump(mode="json"), parse(path))


def test_every_earlier_controller_setting_is_accepted():
    for group in parse(FIRST / "settings.toml")["group"]:
        for controller in group.pop("controllers"):
            for key, values in group.items():
                for value in values:
                    assert resolve_settings(controller, {key: value}, "settings.toml")[key] == value
