import pytest

from setpc_sumo.simulation.scenarios import load_scenario
from setpc_sumo.studies.compare.soundness import find_warnings

SEEDS = [11, 12, 13, 14, 15]
KINDS = {name: name for name in ("none", "alinea", "setpc")}


def warnings_for(tuned=(), overrides=None, **setpc_summary):
    """Five seeds of three controllers, of which only Set-PC's runs have anything to report."""
    labels = {"case": 1, "status": "complete"}
    runs = [
        labels | {"controller": name, "seed": seed, "summary": {"decisions": 400} | extra}
        for name, extra in (("none", {}), ("alinea", {}), ("setpc", setpc_summary))
        for seed in SEEDS
    ]
    scenario = load_scenario("merge", overrides)
    return find_warnings(scenario, runs, [{"paired_seeds": SEEDS}], dict.fromkeys(tuned, (1, 2)), KINDS)


@pytest.mark.parametrize("tuned", [(), ("alinea",), ("alinea", "setpc")])
def test_a_comparison_that_does_not_favour_setpc_has_no_warning(tuned):
    assert warnings_for(tuned) == []


def test_tuning_setpc_alone_is_unfair():
    (warning,) = warnings_for(["setpc"])
    assert "Not tuned: ALINEA." in warning


def test_a_collision_is_one_warning_and_a_jam_teleport_another():
    assert [text[:17] for text in warnings_for(collisions=1, teleports=1)] == ["Vehicles collided"]
    assert "10 under Set-PC" in warnings_for(collisions=1, teleports=3)[0]


def test_only_frequent_fallbacks_are_a_warning():
    assert warnings_for(fallback_steps=1) == []
    assert "25 under Set-PC" in warnings_for(fallback_steps=5)[0]


def test_an_outage_that_the_user_asked_for_is_no_warning():
    faults = [{"detector": "c1"}]
    assert "detectors of c1" in warnings_for(detector_faults=faults)[0]
    outages = {"sensing.outages": [{"id": "c1", "kind": "dead", "begin_s": 0, "end_s": 60}]}
    assert warnings_for(overrides=outages, detector_faults=faults) == []


def test_a_runs_own_warning_is_passed_on_once():
    text = "3 vehicle(s) went round the meter of 'on1'."
    assert warnings_for(warnings=[text]) == [f"Set-PC on seed 11, and 4 more run(s): {text}"]


@pytest.mark.parametrize(
    ("change", "tuned_on", "expected"),
    [
        ({}, {"alinea": [9]}, None),
        ({}, {"alinea": [3, 4, 9]}, "ALINEA was tuned on seeds 3-4"),
        ({"teleports": 2}, {}, "10 under ALINEA"),
        ({"discarded_vehicles": 3, "vehicles_arrived": 97}, {}, "discarded"),
        ({"final_vehicles": 7}, {}, "same arrivals on seeds 0-4"),
    ],
)
def test_each_flaw_gets_one_warning(change, tuned_on, expected):
    common = {"case": 1, "status": "complete"}
    runs = [
        common | {"controller": name, "seed": seed, "summary": {"vehicles_arrived": 100} | extra}
        for name, extra in (("none", {}), ("alinea", change))
        for seed in range(5)
    ]
    warnings = find_warnings(
        load_scenario("merge"), runs, [{"paired_seeds": list(range(5))}], tuned_on, KINDS
    )
    assert [expected in warning for warning in warnings] == ([True] if expected else [])
