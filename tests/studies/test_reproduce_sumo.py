import json

import pandas as pd
import pytest

from setpc_sumo.cli.reproduce import _print_controllers, _print_departures
from setpc_sumo.controllers.registry import resolve_settings
from setpc_sumo.errors import InputError
from setpc_sumo.simulation.run import run
from setpc_sumo.simulation.scenarios import load_scenario
from setpc_sumo.studies.paper import in_sumo
from setpc_sumo.studies.paper.runner import reproduce


def last_cell(result):
    return result.tables["cells"].query("cell == 'c4'")["true_veh"].iloc[-6:].mean()


def test_on_its_own_road_the_papers_controller_plans_every_decision_and_clears_the_jam():
    scenario = load_scenario("paper-sumo", {"end_s": 360})
    planned, uncontrolled = run(scenario, "setpc-paper"), run(scenario, "none")
    assert planned.settings["controller_parts"]["formulation"] == "WorstCase"
    assert planned.summary["fallback_steps"] == 0 and planned.summary["state_coverage"] > 0.95
    assert last_cell(planned) < 45 and last_cell(uncontrolled) > 110


def test_the_exact_planner_runs_there():
    keys = {"end_s": 30, "setpc-paper.planner": "exact", "setpc-paper.horizon_steps": 4}
    result = run(load_scenario("paper-sumo", keys | {"setpc-paper.terminal": "soft"}), "setpc-paper")
    assert result.summary["decisions"] == 4 and result.summary["fallback_steps"] == 0


@pytest.mark.parametrize("road", ["paper-sumo", "merge"])
def test_each_stage_makes_its_own_departure_and_no_other(road):
    _, *stages = (
        resolve_settings(name, scenario.spec.controllers.get(name, {}), road)
        for _, scenario, name in in_sumo.walk_to_default(load_scenario(road))
    )
    departures = [*in_sumo.DEPARTURES.values(), ("preset", "release_spare")]
    for before, after, keys in zip(stages[:-1], stages[1:], departures, strict=True):
        assert {key for key in after if after[key] != before[key]} == set(keys)


def test_a_stage_is_paired_with_the_one_before_seed_by_seed():
    runs = pd.DataFrame({"name": [*"ababab"], "delay_veh_h": [10, 9, 50, 48, 90, 87]})
    runs = runs.assign(road="r", growth_veh_h=0, state_coverage=1, decisions=10, fallback_steps=[9, 0] * 3)
    first, second = in_sumo.SUMO_EXPERIMENTS["sumo"].means(runs)
    assert first["change_veh_h"] is None and first["fallback_share"] == pytest.approx(0.9)
    # The differences are -1, -2 and -3, and Student's t for three of them is 4.303.
    assert second["change_veh_h"] == pytest.approx(-2)
    assert second["change_upper_veh_h"] == pytest.approx(-2 + 4.303 / 3**0.5, abs=1e-3)


def test_both_experiments_store_their_figures_and_show_their_fallbacks(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(in_sumo, "QUICK_END_S", {"paper-sumo": 40, "merge": 20})
    monkeypatch.setattr(in_sumo, "DEPARTURES", {})
    monkeypatch.setattr(in_sumo, "LAYOUTS", ((1, 3),))
    summary = reproduce(["sumo"], tmp_path, quick=True, seeds=[1], jobs=1)
    assert summary == json.loads((tmp_path / "reproduce.json").read_text())
    departures, controllers = (summary["experiments"][name] for name in ("sumo", "sumo-controllers"))
    for content in (departures, controllers):
        assert (tmp_path / content["figure"]).read_bytes().startswith(b"\x89PNG")
    assert {row["controller"] for row in controllers["means"]} > {"none", *in_sumo.COMPARED}
    _print_departures(departures["means"])
    _print_controllers(controllers["means"])
    printed = [line.split()[-1] for line in capsys.readouterr().out.splitlines() if "As printed" in line]
    assert printed == ["0%", "100%"]


def test_seeds_are_refused_for_the_ctm(tmp_path):
    with pytest.raises(InputError, match="--seeds"):
        reproduce(["alinea"], tmp_path, seeds=[1])


def test_the_papers_alinea_has_the_papers_state_set():
    scenario = in_sumo.as_known(in_sumo.measuring(load_scenario("paper-sumo", {"end_s": 400}), (1, 3)))
    upper = run(scenario, in_sumo.PAPERS_ALINEA).tables["cells"].query("cell == 'c2'")["upper_veh"]
    # No detector sees this cell, so only the embedding can have brought its bound down.
    assert upper.iloc[0] > 300 and upper.iloc[-1] < 150
