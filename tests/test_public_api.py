"""Programs and scripts written against version 0.1.0 keep working, and each public name's example runs.

The tables below record that version and what came since. Add to them, but never remove or reorder an entry.
`stored/test_earlier_files.py` holds the same promise for settings, result keys and stored files.
"""

import doctest
import inspect

import numpy as np
import pytest
import typer

import setpc_sumo
from setpc_sumo.cli.app import app
from setpc_sumo.controllers import registry

# The arguments of each public call. Those after * go by keyword only, and = marks an optional one.
CALLS = {
    "attach": "connection scenario controller=",
    "calibrate": "source * scenario= coverage= seeds= jobs= out=",
    "compare": "scenario controllers= * seeds= subject= layouts= vary= out= report= store= jobs= scheduler=",
    "controller": "name",
    "load_result": "folder",
    "load_scenario": "source overrides= * from_edge= to_edge= workspace=",
    "register_controller": "name factory",
    "run": "scenario controller= * seed= out= backend= gui= sumo_arguments= progress=",
    "sumo_command": "scenario * seed= gui=",
    "Decision": "rate_veh_h status= fallback= cost= state_set= state_estimate= parameter_set= recoveries=",
    "Observation": "time_s cell_count_veh station_passed_veh station_occupancy station_speed_kmh "
    "ramp_count_veh ramp_arrived_veh ramp_passed_veh exit_passed_veh",
    "RunResult": "summary settings tables",
}
SCENARIO_FLAGS = "--end --from --to --set --bounds --out --json"
FLAGS = {
    "scenarios": "--json",
    "run": f"{SCENARIO_FLAGS} --controller --seed --gui --backend --figures --no-figures --layout",
    "compare": f"{SCENARIO_FLAGS} --controllers --seeds --demand-scales --layouts --jobs --scheduler --store "
    "--subject --vary",
    "tune": f"{SCENARIO_FLAGS} --controller --seeds --trials --jobs --scheduler --store",
    "init": "--from --to --unmetered --force --out --json",
    "calibrate": "--out --json --coverage --seeds --jobs --end --set --from --to --scenario --map "
    "--start-postmile --station --column --flow-unit --speed-unit --density-unit --occupancy-unit "
    "--time-unit --lanes --interval --vehicle-length --decimal --min-observed --separate-lanes",
    "reproduce": "--quick --seeds --jobs --out --json",
    "report": "--out --json",
}
CONTROLLERS = "setpc setpc-dual-mode none fixed alinea pi-alinea hero mpc-luenberger mpc-mhe mpc-joint-mhe"


@pytest.fixture(autouse=True)
def leave_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})


def test_no_public_name_or_controller_is_lost():
    assert set(setpc_sumo.__all__) >= {*CALLS, "Controller", "InputError", "RunError"}
    assert set(registry.controller_names()) >= set(CONTROLLERS.split())


@pytest.mark.parametrize("name", CALLS)
def test_an_earlier_call_still_fits(name):
    signature = inspect.signature(getattr(setpc_sumo, name))
    in_order, _, by_keyword = (part.replace("=", "").split() for part in CALLS[name].partition("*"))
    bound = signature.bind(*in_order, **{word: word for word in by_keyword})
    assert bound.arguments == {word: word for word in (*in_order, *by_keyword)}
    required = {key for key, value in signature.parameters.items() if value.default is value.empty}
    required -= {key for key, value in signature.parameters.items() if value.kind is value.VAR_KEYWORD}
    assert required <= set(CALLS[name].split())


@pytest.mark.parametrize("command", FLAGS)
def test_no_flag_is_lost(command):
    parameters = typer.main.get_command(app).commands[command].params
    flags = {flag for parameter in parameters for flag in (*parameter.opts, *parameter.secondary_opts)}
    assert flags >= set(FLAGS[command].split())


class EarlierController:
    """Reads every attribute that the first manual listed, and checks that their lengths agree."""

    def __init__(self, freeway, rate_veh_h):
        self.freeway, self.rate_veh_h = freeway, rate_veh_h

    def decide(self, seen):
        road, ramps, stations = self.freeway, self.freeway.ramps, self.freeway.stations
        for ids, *columns in (
            (road.cell_ids, road.length_m, road.lanes, seen.cell_count_veh),
            (ramps.ids, ramps.cell, ramps.metered, ramps.storage),
            (ramps.ids, seen.ramp_count_veh, seen.ramp_arrived_veh, seen.ramp_passed_veh),
            (stations.ids, stations.position_m, stations.cell),
            (stations.ids, seen.station_passed_veh, seen.station_occupancy, seen.station_speed_kmh),
            (road.off_ramp_ids, road.off_ramp_cell, seen.exit_passed_veh),
        ):
            assert {len(column) for column in columns} == {len(ids)}
        fallback = "the first step" if seen.time_s < road.step_s else None
        return setpc_sumo.Decision(np.full(len(ramps.ids), self.rate_veh_h), "ok", fallback)


def test_an_earlier_program_runs_its_own_controller(tmp_path):
    setpc_sumo.register_controller("earlier", EarlierController)
    scenario = setpc_sumo.load_scenario("four-cell", {"end_s": 60, "earlier.rate_veh_h": 500})
    calls = []
    result = setpc_sumo.run(scenario, "earlier", seed=2, progress=lambda *times_s: calls.append(times_s))
    assert result.summary["fallback_steps"] == 1
    assert {total_s for _, total_s in calls} == {60}
    assert 500 in set(result.to_pandas("ramps")["rate_veh_h"])
    result.save(tmp_path / "saved")
    assert setpc_sumo.load_result(tmp_path / "saved").summary == result.summary


@pytest.mark.parametrize("name", setpc_sumo.__all__)
def test_the_example_runs(name):
    docstring = inspect.cleandoc(getattr(setpc_sumo, name).__doc__ or "")
    # It starts with no names, so that it works when a user pastes it.
    example = doctest.DocTestParser().get_doctest(docstring, {}, name, None, 0)
    assert any(step.want for step in example.examples), f"{name} has no example that shows a result"
    failures = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    runner.run(example, out=failures.append)
    assert not failures, "".join(failures)
