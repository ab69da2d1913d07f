"""The manual's examples run, and its links and settings tables are true."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from setpc_sumo import load_scenario
from setpc_sumo.cli.app import app
from setpc_sumo.controllers.registry import BUILT_IN, find_factory
from setpc_sumo.studies.compare.cases import make_cases, parse_vary

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Appended, so that each example takes seconds. A flag's last value counts.
SHORTENED = {
    "run": "--end 60 --no-figures",
    "compare": "--end 60 --seeds 11 --jobs 1",
    "tune": "--end 60 --seeds 1 --trials 1 --jobs 1",
    "calibrate": "--end 420 --seeds 1 --jobs 1",
    "reproduce": "state-bounds",
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), flags=re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def commands(page):
    """Without what needs a screen or a cluster."""
    lines = re.findall(r"^setpc-sumo (.*)", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return [shlex.split(re.sub(r"--gui|--scheduler \S+", "", line), comments=True) for line in lines]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # in this process, since starting each command would take most of the time
    shutil.copytree(ROOT / "calibration", tmp_path / "calibration")
    shutil.copytree(ROOT / "networks" / "merge", tmp_path, dirs_exist_ok=True)
    (tmp_path / "merge.sumocfg").rename(tmp_path / "my.sumocfg")
    counts = pd.read_csv(ROOT / "calibration" / "example" / "detectors.csv").query("station == 'merge'")
    counts = {"time": counts["time"], "Q": counts["flow_veh_h"] / 2, "S": counts["speed_kmh"] / 1.609}
    pd.DataFrame(counts).to_csv(tmp_path / "counts.csv", index=False)
    for name, *arguments in commands(page):
        reads_table = any(argument.endswith(".csv") for argument in arguments)
        shortened = [] if reads_table else SHORTENED.get(name, "").split()
        assert not app([name, *arguments, *shortened], standalone_mode=False), (name, arguments)


def test_the_plugin_page_shows_the_example_that_the_tests_run():
    source = (ROOT / "examples" / "own_loop.py").read_text()
    assert blocks(ROOT / "docs" / "plugin.md", "python")[0] in re.sub(r"  # \d", "", source)


def test_the_comparison_in_python_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    short = 'setpc_sumo.load_scenario("merge", {"end_s": 15}),'
    code = blocks(ROOT / "docs" / "comparing.md", "python")[0].replace('"merge",', short)
    exec(code.replace("range(11, 16),", "[11], jobs=1, report=False,"), {})
    assert "slow against ALINEA" in capsys.readouterr().out


def test_every_what_if_of_the_manual_is_a_valid_key():
    flags = re.findall(
        r"\| `(--vary .*?)` \|\n", (ROOT / "docs" / "comparing.md").read_text(encoding="utf-8")
    )
    assert flags
    for flag in flags:
        assert len(make_cases(load_scenario("merge"), parse_vary(shlex.split(flag)[1:]), ["all"])) > 1


def test_every_setting_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    settings = {key for name in BUILT_IN for key in find_factory(name).Settings.model_fields}
    assert {key for key in settings if f"`{key}`" not in manual} == set()
