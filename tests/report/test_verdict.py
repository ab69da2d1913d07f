import pytest

from setpc_sumo.report.harm import with_harm_decided
from setpc_sumo.report.model_fit import model_fit
from setpc_sumo.report.tables import differences_table, main_table, means_table
from setpc_sumo.report.verdict import verdicts
from setpc_sumo.stored.comparison import analyse

CASE = {"case": 1, "demand_scale": 1.0, "layout": "all", "values": {}}


def record_of(delays, subject="setpc", **setpc_extra):
    usual = {"decisions": 100, "fallback_steps": 0, "ramp_overflow_veh_h": 0.0, "total_time_spent_veh_h": 500}
    usual["delay_by_origin_veh_h"] = {"mainline": 60.0, "north": 30.0, "south": 10.0}
    extra = {name: setpc_extra if name == "setpc" else {} for name in delays}
    runs = [
        CASE | {"controller": name, "seed": seed, "summary": usual | {"delay_veh_h": delay} | extra[name]}
        for name, values in delays.items()
        for seed, delay in enumerate(values)
    ]
    record = {"controllers": list(delays), "kinds": {name: name for name in delays}, "runs": runs}
    record |= {"subject": subject, "reference": next(iter(delays)), "warnings": []}
    record["cases"] = [CASE | {"paired_seeds": list(range(len(delays["setpc"])))}]
    return record | analyse(record)


def verdict_of(setpc, alinea, **extra):
    return verdicts(record_of({"none": [100.0] * len(setpc), "alinea": alinea, "setpc": setpc}, **extra))[0]


@pytest.mark.parametrize(
    ("setpc", "alinea", "tone", "words"),
    [
        ([40, 41, 42], [60, 62, 61], "better", "Set-PC causes less delay than no control and ALINEA."),
        ([60, 62, 61], [40, 41, 42], "worse", "Set-PC causes more delay than ALINEA, and causes less"),
        ([40, 62, 41], [60, 41, 50], "unclear", "no clear difference in delay from ALINEA"),
        ([40, 41, 42], [40, 41, 42], "unclear", "the same delay as ALINEA"),
        # Against ALINEA, p is 0.035. That is enough in the last of Holm's steps, but not in an earlier one.
        ([40, 41, 42], [44, 47, 50], "better", "less delay than no control and ALINEA"),
        ([96, 94, 92], [100, 100, 100], "unclear", "no clear difference in delay from no control"),
        ([60, 62, 61], [40, 41, 42], "worse", "The delay was least under ALINEA: 41.0 veh·h."),
        ([40, 41, 42], [40, 41, 42], "unclear", "least under ALINEA and Set-PC: 41.0 veh·h."),
        ([40], [60], "unclear", "One seed proves nothing"),
    ],
)
def test_the_headline_claims_no_more_than_the_intervals(setpc, alinea, tone, words):
    verdict = verdict_of(setpc, alinea)
    assert verdict.tone == tone
    assert words in verdict.headline


def test_an_interval_is_given_in_the_words_of_its_difference():
    against_none, against_alinea, *_ = verdict_of([40, 41, 42], [38, 41, 47]).details
    assert "59.0 veh·h (59.0%) less delay over 3 seeds" in against_none
    assert "(95% interval: 56.5 to 61.5 veh·h less, or -61.5% to -56.5%;" in against_none
    assert "(95% interval: 10.0 veh·h less to 8.0 veh·h more," in against_alinea
    assert ["chance" in sentence for sentence in (against_none, against_alinea)] == [False, True]


def test_a_win_names_its_costs_and_its_fallbacks():
    details = " ".join(verdict_of([40, 41], [60, 62], ramp_overflow_veh_h=2.0, fallback_steps=5).details)
    assert "worse than ALINEA on ramp overflow (+2.00 veh·h)" in details
    assert "A fallback made 10 of the 200 decisions" in details


def test_a_ramp_that_paid_is_named_although_the_ramps_gained_in_sum():
    by_origin = {"mainline": 20.0, "north": 5.0, "south": 15.0}
    details = " ".join(verdict_of([40, 40], [60, 62], delay_by_origin_veh_h=by_origin).details)
    assert "ramp traffic 20.0 veh·h less. Delay rose for traffic from 'south' (+5.0 veh·h)." in details


def test_counts_have_a_decimal_only_where_a_mean_needs_it():
    table = means_table([{"controller": "none", "max_ramp_queue_veh": 39.0, "fallback_steps": 0.4}])
    assert [row[0].text for row in table.rows.values()] == ["39", "0.4"]


def test_each_ramps_waits_are_given_and_jains_index_is_not():
    waits = {"north": {"mean_s": 2.0, "max_s": 9.0}, "south": {"mean_s": 80.0, "max_s": 300.0}}
    details = " ".join(verdict_of([40, 41], [60, 62], ramp_waits=waits).details)
    assert "80 s on 'south' (longest 300 s) and 2 s on 'north' (longest 9 s)" in details
    table = means_table([{"controller": "none", "ramp_waits": waits, "ramp_fairness": 0.5}])
    assert table.columns == ["No control"]
    assert {heading: row[0].text for heading, row in table.rows.items()} == {
        "Wait on north, mean / longest (s)": "2 / 9",
        "Wait on south, mean / longest (s)": "80 / 300",
    }


def test_the_subject_is_tested_against_all_others():
    headline = verdict_of([60, 62, 61], [40, 41, 42], subject="alinea").headline
    assert headline.startswith("ALINEA causes less delay than no control and Set-PC.")


def test_a_limit_and_the_waits_over_it_stand_beside_the_longest_wait():
    limit = {"max_wait_s": {"north": 240}, "waits_over_limit": 3, "waits_over_limit_blocked": 1}
    limit["ramp_waits"] = {"north": {"mean_s": 80.0, "max_s": 250.0}}
    details = " ".join(verdict_of([40, 41], [60, 62], **limit).details)
    assert "3.0 drivers a run waited longer than the limit of 240 s, apart from 1.0 drivers a run" in details
    rows = means_table([{"controller": "setpc", "max_ramp_queue_veh": 9, **limit}]).rows
    assert next(iter(rows)) == "Wait on north, mean / longest (s; limit 240)"
    entries = [(row[0].text, row[0].finding) for row in rows.values()]
    assert entries == [("80 / 250", "worse"), ("3", ""), ("1", ""), ("9", "")]


def test_travel_time_fuel_and_co2_are_shown_only_where_the_runs_have_them():
    agency = {"mainline_travel_time_mean_s": 150.2, "mainline_travel_time_p95_s": 200, "co2_kg": 3.0}
    rows = means_table([{"controller": "none", "fuel_kg": None, **agency}]).rows
    assert [row[0].text for row in rows.values()] == ["150", "200", "3.0"]


@pytest.mark.parametrize(
    ("none", "heading", "text"),
    [([100, 100, 100], "Delay", "-50.0% better"), ([10, 100, 190], "Delay (veh·h)", "-50.0")],
)
def test_a_percentage_without_bounds_gives_way_to_the_unit(none, heading, text):
    record = record_of({"none": none, "setpc": [49, 50, 51]})
    assert differences_table(record["differences"], record["means"]).rows[heading][0].text == text
    unit = "%" if "%" in text else "veh·h"
    assert (
        main_table(record["means"], record["differences"], "none").rows[f"Change in delay ({unit})"][1].text
        == "-50.0"
    )


@pytest.mark.parametrize(
    ("delays", "flagged", "said"),
    [
        ({"none": [100], "setpc": [90]}, True, None),
        ({"none": [100], "setpc": [101]}, False, None),
        ({"none": [100], "setpc": [101]}, True, "Set-PC (+1.0 veh·h) had more delay than no control."),
        ({"none": [100], "hero": [120], "setpc": [90]}, True, ": HERO (+20.0 veh·h) had more delay"),
        ({"hero": [120], "setpc": [90]}, True, "under Set-PC, drivers waited at the meters"),
    ],
)
def test_no_control_decides_whether_metering_did_harm(delays, flagged, said):
    record = record_of(delays, metering_seems_harmful=flagged)
    record["warnings"] = ["Other.", "Set-PC on seed 0: Metering seems to have cost more than it saved: ..."]
    other, *harm = with_harm_decided(record)
    assert other == "Other."
    assert [said in text for text in harm] == ([True] if said else [])


@pytest.mark.parametrize(
    ("skills", "by_cell", "start"),
    [
        ([0.2, 0.4, None], {"c1": 0.3}, "The CTM fits this road: a minute ahead, it errs 30% less"),
        (
            [0.1],
            {"a": -0.1, "b": None, "c": -0.5},
            "The CTM fits this road, except in cells 'c' (-0.50) and 'a'",
        ),
        ([-0.4], {"c1": -0.4}, "The CTM does not fit this road, above all in cell 'c1' (-0.40): a minute"),
    ],
)
def test_a_sentence_says_whether_and_where_the_ctm_fits(skills, by_cell, start):
    (sentence,) = model_fit([{"model_skill": skill, "model_skill_by_cell": by_cell} for skill in skills])
    assert sentence.startswith(start)
    assert model_fit([{"model_skill": None}, {}]) == []
