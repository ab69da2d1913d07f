import json
from pathlib import Path

import pandas as pd

from tests.support.commands import cli

CONTRACT = {
    *(
        "total_time_spent_veh_h",
        "delay_veh_h",
        "vehicles_arrived",
        "final_vehicles",
        "teleports",
        "collisions",
    ),
    *("max_ramp_queue_veh", "max_ramp_wait_s", "state_coverage", "state_width_veh"),
    *("solve_time_median_s", "solve_time_max_s", "fallback_steps"),
}


def test_json_is_alone_on_standard_output_even_when_sumo_talks(tmp_path):
    done = cli(
        "run", "merge", "--end", "120", "--set", "caution=0.2", "--json", "--out", tmp_path, "--", "--verbose"
    )
    summary = json.loads(done.stdout)
    assert "Loading" in done.stderr
    assert all(summary[key] is not None for key in CONTRACT)
    assert json.loads((tmp_path / "summary.json").read_text()) == summary
    assert json.loads((tmp_path / "settings.json").read_text())["controller_settings"]["caution"] == 0.2
    assert len(pd.read_csv(tmp_path / "cells.csv")) == 3 * (120 / 5 + 1)
    assert len(list(tmp_path.rglob("*.png"))) >= 3
    assert "Set-PC" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_bad_input_is_one_line_and_status_two(tmp_path):
    done = cli("run", "merge", "--set", "cauton=1", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert len(done.stderr.splitlines()) == 1 and "Did you mean 'caution'" in done.stderr
    assert not list(tmp_path.iterdir())


def test_notes_of_a_set_up_are_told_from_warnings(tmp_path):
    config = Path(__file__).parents[2] / "networks" / "merge" / "merge.sumocfg"
    flags = "--controller none --end 30 --no-figures -- --scale 0"
    lines = cli("run", config, *flags.split(), cwd=tmp_path).stderr.splitlines()
    assert lines[0].startswith("Note: Took the corridor")
    assert [line[:27] for line in lines if not line.startswith("Note: ")] == ["Warning: No vehicle entered"]


def test_scenarios_lists_what_is_bundled():
    names = [row["name"] for row in json.loads(cli("scenarios", "--json").stdout)["scenarios"]]
    assert names == ["corridor", "four-cell", "merge", "paper-known", "paper-sumo", "paper-unknown", "urban"]
