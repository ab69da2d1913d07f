import numpy as np
import pytest
from scipy import stats

from setpc_sumo.stored.statistics import differences, holm_corrected, means, paired_difference


def delays(**by_controller):
    return {
        name: {seed: {"delay_veh_h": value} for seed, value in enumerate(values) if value is not None}
        for name, values in by_controller.items()
    }


def test_the_interval_is_that_of_the_paired_t_test():
    values, baseline = [91.0, 140.0, 77.0, 120.0, 99.0], [100.0, 151.0, 80.0, 135.0, 104.0]
    result = paired_difference(values, baseline)
    assert (result["lower"], result["upper"]) == pytest.approx(
        stats.ttest_rel(values, baseline).confidence_interval()
    )
    assert result["difference_percent"] == pytest.approx(100 * (sum(values) / sum(baseline) - 1))


def test_the_ends_of_the_percent_interval_are_where_the_t_test_begins_to_reject():
    values, baseline = np.array([31.0, 60.0, 27.0, 48.0, 39.0]), np.array([60.0, 151.0, 50.0, 135.0, 84.0])
    result = paired_difference(values, baseline)
    for end in ("lower_percent", "upper_percent"):
        assert stats.ttest_rel(values, (1 + result[end] / 100) * baseline).pvalue == pytest.approx(0.05)


def test_delay_cannot_fall_by_more_than_all_of_it():
    assert paired_difference([0, 0, 9, 0, 0], [90, 100, 110, 95, 105])["lower_percent"] == -100


def test_a_baseline_that_may_be_zero_gives_no_percent_interval():
    result = paired_difference([1.0, 2.0], [3.0, 40.0])
    assert result["upper"] > 0 and result["lower_percent"] is result["upper_percent"] is None


@pytest.mark.parametrize("seeds", [5, 10])
@pytest.mark.parametrize(
    ("ratio", "shared_spread", "own_spread"), [(0.3, 0.0, 0.3), (0.5, 0.3, 0.1), (3, 0.0, 0.3)]
)
def test_the_percent_interval_holds_the_true_change_in_95_percent(seeds, ratio, shared_spread, own_spread):
    """Delays are skewed, and a seed's traffic may raise both. An interval without bounds counts as a miss."""
    random, trials = np.random.default_rng(seeds), 500
    traffic = random.lognormal(0, shared_spread, (trials, 1, seeds))
    samples = traffic * random.lognormal(0, own_spread, (trials, 2, seeds)) * [[ratio], [1]]
    found = (paired_difference(*sample) for sample in samples.tolist())
    intervals = [(r["lower_percent"], r["upper_percent"]) for r in found if r["lower_percent"] is not None]
    assert 0.92 <= sum(lower <= 100 * (ratio - 1) <= upper for lower, upper in intervals) / trials <= 0.98


def corrected(pairs, measure="delay_veh_h"):
    return holm_corrected([{"measure": measure, **paired_difference(*pair)} for pair in pairs])


@pytest.mark.parametrize(
    ("values", "baseline", "measure", "expected"),
    [
        ([1, 2, 3], [11, 12, 14], "delay_veh_h", "better"),
        ([1, 2, 3], [11, 12, 13], "delay_veh_h", "better"),
        ([1, 2, 3], [11, 12, 14], "peak_throughput_veh_h", "worse"),
        ([1, 20, 3], [11, 12, 14], "delay_veh_h", "unclear"),
        ([0, 0], [0, 0], "delay_veh_h", "same"),
        ([1], [11], "delay_veh_h", "untested"),
    ],
)
def test_only_a_significant_difference_makes_a_finding(values, baseline, measure, expected):
    assert corrected([(values, baseline)], measure)[0]["finding"] == expected


def test_holm_multiplies_the_ordered_p_values_and_keeps_their_order():
    noise, zeros = [-2.0, -1.0, 0.0, 1.0, 2.0], [0.0] * 5
    pairs = [([value - shift for value in noise], zeros) for shift in (2.2, 9.0, 2.1, 0.1)]
    second, first, third, fourth = (stats.ttest_rel(*pair).pvalue for pair in pairs)
    rows = corrected(pairs)
    assert 2 * third < 3 * second and max(second, third) < 0.05
    assert [row["p_value"] for row in rows] == pytest.approx([second, first, third, fourth])
    assert [row["p_holm"] for row in rows] == pytest.approx([3 * second, 4 * first, 3 * second, fourth])
    assert [row["finding"] for row in rows] == ["unclear", "better", "unclear", "unclear"]
    assert holm_corrected(rows) == rows
    assert holm_corrected([rows[0], *corrected(pairs, "max_ramp_wait_s")])[0]["finding"] == "better"


def test_a_longest_figure_is_the_maximum_over_seeds_and_the_others_are_means():
    def summary(wait_s):
        longest = dict.fromkeys(("max_ramp_wait_s", "max_ramp_queue_veh", "solve_time_max_s"), wait_s)
        return longest | {"delay_veh_h": wait_s, "ramp_waits": {"a": {"mean_s": wait_s, "max_s": wait_s}}}

    (row,) = means({"setpc": {seed: summary(wait_s) for seed, wait_s in enumerate([200, 260, 200, None])}})
    assert row["ramp_waits"] == {"a": {"mean_s": 220, "max_s": 260}}
    assert [row[key] for key in summary(0)][:4] == [260, 260, 260, 220]
    assert row["delay_by_origin_veh_h"] is None


def test_fallbacks_are_a_share_of_all_decisions():
    runs = {1: {"fallback_steps": 90, "decisions": 100}, 2: {"fallback_steps": 30, "decisions": 300}}
    assert means({"setpc": runs})[0]["fallback_share"] == 0.3


def test_a_seed_that_one_controller_lost_is_dropped_for_all():
    rows = means(delays(none=[10, 1000, 30], setpc=[5, None, 15]))
    assert [(row["seeds"], row["delay_veh_h"]) for row in rows] == [(2, 20), (2, 10)]


def test_any_subject_meets_all_others_once():
    summaries = delays(alinea=[2, 3], none=[4, 5], mine=[2, 2], setpc=[1, 1])
    for subject, count in (("mine", 5), ("none", 5), (None, 3)):
        pairs = [(row["controller"], row["baseline"]) for row in differences(summaries, subject)]
        assert len(set(map(frozenset, pairs))) == len(pairs) == count
        assert not subject or {b for a, b in pairs if a == subject} == set(summaries) - {subject}


def test_all_meet_no_control_and_setpc_meets_all():
    rows = differences(delays(alinea=[2, 3], none=[4, 5], hero=[2, 2], setpc=[1, 1]))
    assert sorted((row["controller"], row["baseline"]) for row in rows) == [
        *(("alinea", "none"), ("hero", "none")),
        *(("setpc", "alinea"), ("setpc", "hero"), ("setpc", "none")),
    ]
