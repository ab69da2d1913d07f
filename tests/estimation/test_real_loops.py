"""The estimate, its set and the model's score in SUMO, with real loops and with a wrong model."""

from dataclasses import replace

import numpy as np
import pytest

from setpc_sumo import Decision, InputError, load_scenario, run
from setpc_sumo.scenario.bounds import Interval
from setpc_sumo.scenario.layouts import with_layout


def test_with_field_loops_a_jam_is_known_narrowly_and_cleared():
    scenario = with_layout(load_scenario("four-cell", {"end_s": 900}), "field")
    result = run(scenario, seed=2)
    assert result.summary["state_coverage"] >= 0.95 and not result.summary["detector_faults"]
    late = result.to_pandas("cells").query("time_s > 600")
    assert (late["estimate_veh"] - late["true_veh"]).abs().mean() < 4 and late["true_veh"].max() < 75
    assert (late["upper_veh"] - late["lower_veh"]).mean() < 30
    ramps = result.to_pandas("ramps")
    assert ramps["count_veh"].isna().all() and ramps["estimate_veh"].max() > 40


def test_a_users_controller_gets_the_estimate_on_a_road_without_lane_area_detectors():
    class Watcher:
        def decide(self, observation):
            self.last = observation
            return Decision([900.0])

    keys = {"end_s": 300, "on_ramps.ramp.area_detectors": []}
    keys |= {f"cells.c{n}.area_detectors": [] for n in (1, 2, 3)}
    watcher = Watcher()
    true = run(load_scenario("merge", keys), watcher).to_pandas("cells")["true_veh"][-3:]
    assert np.isnan(watcher.last.cell_count_veh).all() and 5 < watcher.last.ramp_estimate_veh[0] < 30
    assert watcher.last.cell_estimate_veh == pytest.approx(true.to_numpy(), abs=4)


def test_a_meter_whose_loop_has_died_goes_on_metering_by_time():
    outage = {"id": "on4", "kind": "dead", "part": "passage", "begin_s": 120}
    scenario = load_scenario(
        "four-cell", {"end_s": 600, "fixed.rate_veh_h": 400, "sensing.outages": [outage]}
    )
    result = run(scenario, "fixed")
    (fault,) = result.summary["detector_faults"]
    assert (fault["detector"], fault["part"]) == ("on4", "passage")
    assert result.to_pandas("ramps").query("ramp == 'on4'")["queue_veh"].iloc[-1] > 15


@pytest.mark.parametrize(
    ("outage", "message"),
    [
        ({"id": "s1", "begin_s": 90, "end_s": 60}, "end_s is not after begin_s"),
        ({"id": "s1", "part": "passage"}, "only an on-ramp"),
        ({"id": "s2"}, "is removed"),
        ({"id": "c1"}, "no lane-area detectors"),
    ],
)
def test_an_outage_that_can_never_happen_is_refused(outage, message):
    sensing = {"outages": [outage], "removed_stations": ["s2"], "unmeasured_cells": ["c1"]}
    with pytest.raises(InputError, match=message):
        run(load_scenario("merge", {"end_s": 10, "sensing": sensing}), "none")


def test_an_outage_after_the_end_of_the_run_is_refused():
    with pytest.raises(InputError, match="after the run's end"):
        run(load_scenario("merge", {"end_s": 60, "sensing.outages": [{"id": "s1", "begin_s": 90}]}), "none")


def test_a_model_with_a_third_of_the_true_speed_has_negative_skill_and_the_run_says_so():
    scenario = load_scenario("merge", {"end_s": 600})
    cells = [
        cell.model_copy(update={"free_flow_speed_kmh": Interval(*np.divide(cell.free_flow_speed_kmh, 3))})
        for cell in scenario.bounds.cells
    ]
    wrong = replace(scenario, bounds=scenario.bounds.model_copy(update={"cells": cells}))
    fitting, slow = (run(each, "none").summary for each in (scenario, wrong))
    assert fitting["model_skill"] > 0.2 and not fitting["warnings"]
    assert slow["model_skill"] < 0 and "does not fit this road" in slow["warnings"][0]
    assert list(slow["model_skill_by_cell"]) == ["c1", "c2", "c3"]
