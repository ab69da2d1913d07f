"""Every command and every Python call that writes leaves the user's files alone, and knows its own."""

import resource
import shutil
from contextlib import contextmanager
from fnmatch import fnmatch
from pathlib import Path

import pytest

from setpc_sumo import InputError, RunError, calibrate, load_result, load_scenario, run
from setpc_sumo.cli.app import app
from setpc_sumo.folders import contents
from setpc_sumo.folders.ownership import Ownership
from setpc_sumo.network.folder import publish
from setpc_sumo.studies.tune.tuned_table import copy_scenario
from tests.support.folders import put, snapshot

ROOT = Path(__file__).parents[2]
EARLIER = ROOT / "tests" / "stored" / "written-by-ba4423c"
TABLE = ROOT / "calibration" / "example" / "detectors.csv"


def command(*words):
    app(list(map(str, words)), standalone_mode=False)


@pytest.mark.parametrize(
    ("words", "name"),
    [
        (["run", "merge"], "stations.csv"),
        (["run", "merge"], "settings.json"),
        (["run", "merge"], "corridor.png"),
        (["run", EARLIER / "road.sumocfg"], "report.html"),
        (["run", EARLIER / "road.sumocfg"], "scenario/detectors.add.xml"),
        (["compare", "merge"], "shown/slides.txt"),
        (["compare", "merge"], "means.csv/mine.txt"),
        (["compare", "merge"], "ramps.png"),
        (["tune", "merge", "--controller", "alinea"], "scenario/merge.rou.xml"),
        (["tune", "merge", "--controller", "alinea"], "alinea-trials.csv"),
        (["tune", "merge", "--controller", "alinea"], "scenario.toml"),
        (["init", EARLIER / "road.sumocfg"], "map.png"),
        (["calibrate", TABLE], "diagrams/001-sketch.png"),
        (["calibrate", "merge"], "bounds.toml"),
        (["calibrate", "merge"], "validation.png"),
        (["reproduce", "--quick"], "alinea.csv"),
        (["report", EARLIER / "run"], "summary.csv"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_a_taken_name_is_refused_before_the_work(tmp_path, words, name):
    put(tmp_path, {name: "mine = 1"})
    with pytest.raises(InputError, match=f"{name.partition('/')[0]}.*another --out"):
        command(*words, "--out", tmp_path)
    assert snapshot(tmp_path) == {name: b"mine = 1"}


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda out: run("merge", out=out), "cells.csv"),
        (lambda out: load_result(EARLIER / "run").save(out), "summary.json"),
        (lambda out: load_result(EARLIER / "run").plot(out), "space-time.png"),
        (lambda out: calibrate("merge", out=out), "bounds.toml"),
    ],
)
def test_python_refuses_a_taken_name_too(tmp_path, call, name):
    put(tmp_path, {name: "mine"})
    with pytest.raises(InputError, match=f"{name}: was not written by setpc-sumo"):
        call(tmp_path)
    assert snapshot(tmp_path) == {name: b"mine"}


@pytest.mark.parametrize(
    "folder",
    [
        *(EARLIER / name for name in ("run", "comparison", "scenario", "calibration")),
        *(EARLIER.with_name("written-by-0.1.0") / name for name in ("run", "comparison")),
    ],
    ids=lambda folder: f"{folder.parent.name}/{folder.name}",
)
def test_every_file_of_an_earlier_release_counts_as_the_products(folder):
    assert set(Ownership(folder).kinds) == {name for name in snapshot(folder) if name != ".setpc-init.json"}


@pytest.mark.parametrize(
    ("kind", "name"),
    [("run", "stations.csv"), ("run", "ramps.png"), ("comparison", "shown/1/notes.txt")],
)
def test_a_users_file_in_an_earlier_releases_folder_does_not(tmp_path, kind, name):
    folder = shutil.copytree(EARLIER / kind, tmp_path / kind)
    put(folder, {name: "id,x\n1,2\n"})
    assert set(snapshot(folder)) - set(Ownership(folder).kinds) == {name}


def test_a_run_without_figures_leaves_no_page_of_the_earlier_run(tmp_path):
    out = shutil.copytree(EARLIER / "run", tmp_path / "run")
    command("run", "paper-known", "--controller", "none", "--end", "60", "--no-figures", "--out", out)
    assert load_result(out).summary["scenario"] == "paper-known"
    assert not [name for name in snapshot(out) if name.endswith((".html", ".png", "speeds.csv", ".log"))]


@contextmanager
def disk_that_holds(size_bytes):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_full_disk_during_the_report_leaves_the_earlier_run_and_its_page(tmp_path):
    out = shutil.copytree(EARLIER / "run", tmp_path / "run")
    with pytest.raises(RunError, match=r"Free some space.*partial-1"), disk_that_holds(2**20):
        command("run", "paper-known", "--controller", "none", "--end", "60", "--out", out)
    assert load_result(out / "partial-1").summary["status"] == "complete"
    assert not (out / "partial-1" / "report.html").exists()
    shutil.rmtree(out / "partial-1")
    assert snapshot(out) == snapshot(EARLIER / "run")


def test_a_report_writes_only_names_that_were_checked_before_the_work(tmp_path):
    command("report", EARLIER / "comparison", "--out", tmp_path)
    names = [f"{n}*" if n.endswith("/") else n for n in (*contents.REPORT_NAMES, *contents.COMPARISON.names)]
    assert [n for n in Ownership(tmp_path).kinds if not any(fnmatch(n, pattern) for pattern in names)] == []


def test_init_works_again_after_a_full_disk(tmp_path):
    put(made := tmp_path / "made", {"scenario.toml": "first", "map.png": "first"})
    publish(made, tmp_path / "out", [], force=False)
    before = snapshot(tmp_path / "out")
    put(made, {"scenario.toml": "second", "map.png": "large" * 2**18})
    with pytest.raises(RunError, match="Free some space"), disk_that_holds(2**20):
        publish(made, tmp_path / "out", [], force=False)
    assert snapshot(tmp_path / "out") == before
    publish(made, tmp_path / "out", [], force=False)
    assert (tmp_path / "out" / "scenario.toml").read_text() == "second"


def test_tune_keeps_an_edit_to_its_copy_of_a_bundled_road(tmp_path):
    for _ in range(2):
        copy_scenario(load_scenario("merge"), tmp_path)
    put(tmp_path, {"scenario/merge.rou.xml": "<routes/>"})
    with pytest.raises(InputError, match=r"merge\.rou\.xml: was edited"):
        copy_scenario(load_scenario("merge"), tmp_path)
