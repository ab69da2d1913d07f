import pytest

from benchmarks.freeway_scale import freeway
from setpc_sumo import run
from setpc_sumo.planning import sections


def test_a_long_freeway_planned_in_sections_does_as_well_as_planned_whole(monkeypatch):
    # Rationing would share storage along the whole freeway, and a section sees only six cells beyond its own.
    scenario = freeway(40).with_overrides({"controllers.setpc": {"horizon_steps": 20, "storage_lasts_s": 0}})
    in_sections, uncontrolled = run(scenario).summary, run(scenario, "none").summary
    monkeypatch.setattr(sections, "WHOLE_CELLS", 40)
    whole = run(scenario).summary
    assert in_sections["fallback_steps"] == 0
    assert in_sections["delay_veh_h"] == pytest.approx(whole["delay_veh_h"], rel=0.03)
    assert in_sections["delay_veh_h"] != whole["delay_veh_h"] < 0.9 * uncontrolled["delay_veh_h"]


def test_a_section_that_cannot_take_the_planned_arrivals_still_gets_a_plan():
    assert run(freeway(100).with_overrides({"end_s": 600})).summary["fallback_steps"] == 0
