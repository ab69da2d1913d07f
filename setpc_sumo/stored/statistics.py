"""The measures of a comparison, their means over seeds, and the paired tests of their differences."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import covariance, fmean, stdev, variance
from typing import Any

CONFIDENCE = 0.95
# Summary keys that hold a figure for each origin or ramp. They are summed up over seeds, not tested.
BY_ORIGIN, RAMP_WAITS = "delay_by_origin_veh_h", "ramp_waits"
_WAIT_LIMITS = "max_wait_s"

Summaries = Mapping[str, Mapping[int, Mapping[str, Any]]]  # by controller, then by seed


@dataclass(frozen=True)
class Measure:
    """One figure of a run's summary, and how tables show it."""

    key: str  # in a run's summary
    label: str
    unit: str
    decimals: int
    better: int = -1  # the sign of an improvement; 0 if there is no such thing
    scale: float = 1.0  # from the summary's unit to `unit`
    shown: bool = True  # false: stored in the JSON and CSV files only
    is_maximum: bool = False  # true: over seeds too, since a mean could hide a limit that one of them broke

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, value: float | None, sign: str = "") -> str:
        return "–" if value is None else f"{value * self.scale:{sign}z,.{self.decimals}f}"


MEASURES = {
    measure.key: measure
    for measure in (
        Measure("total_time_spent_veh_h", "Total time spent", "veh·h", 1),
        Measure("delay_veh_h", "Delay", "veh·h", 1),
        Measure("mainline_travel_time_mean_s", "Mainline travel time", "s", 0),
        Measure("mainline_travel_time_p95_s", "Mainline travel time, 95th percentile", "s", 0),
        Measure("fuel_kg", "Fuel", "kg", 1),
        Measure("co2_kg", "CO₂", "kg", 1),
        Measure("peak_throughput_veh_h", "Peak throughput", "veh/h", 0, better=1),
        Measure("max_ramp_wait_s", "Longest wait on any ramp", "s", 0, is_maximum=True),
        Measure("waits_over_limit", "Waits over the limit", "", 1),
        Measure("waits_over_limit_blocked", "Further such waits, with the mainline blocked", "", 1, better=0),
        Measure("max_ramp_queue_veh", "Longest ramp queue", "veh", 1, is_maximum=True),
        Measure("ramp_overflow_veh_h", "Ramp overflow", "veh·h", 2),
        # Jain's index calls a controller unfair for holding only the ramp that needs it.
        Measure("ramp_fairness", "Jain's index of ramp waits", "", 2, better=1, shown=False),
        Measure("solve_time_median_s", "Median decision time", "ms", 1, scale=1000),
        Measure("solve_time_max_s", "Longest decision time", "ms", 0, scale=1000, is_maximum=True),
        Measure("fallback_steps", "Fallback decisions", "", 1),
        Measure("state_coverage", "Truth inside the state set", "%", 1, better=0, scale=100),
        Measure("state_width_veh", "Width of the state set", "veh", 1, better=0),
        Measure("model_skill", "Model skill", "", 2, better=0, shown=False),
    )
}


def paired_difference(values: Sequence[float], baseline: Sequence[float]) -> dict[str, Any]:
    """Return the mean difference with Student's interval, and in percent of the baseline with Fieller's.

    A single pair has no interval, and a baseline of zero has no percentages.
    """
    differences = [value - other for value, other in zip(values, baseline, strict=True)]
    pairs, mean, base = len(differences), fmean(differences), fmean(baseline)
    result: dict[str, Any] = {"seeds": pairs, "difference": mean, "lower": None, "upper": None}
    result |= dict.fromkeys(("difference_percent", "lower_percent", "upper_percent"))
    if pairs > 1:
        margin = _critical_t(pairs) * stdev(differences) / math.sqrt(pairs)
        result |= {"lower": mean - margin, "upper": mean + margin}
    if base > 1e-9:
        result["difference_percent"] = 100 * mean / base
        if pairs > 1 and (ratios := _ratio_interval(differences, baseline)):
            least = -1.0 if min(values) >= 0 else -math.inf  # what is never negative cannot fall by more
            result |= {"lower_percent": 100 * max(ratios[0], least), "upper_percent": 100 * ratios[1]}
    return result


def _ratio_interval(top: Sequence[float], bottom: Sequence[float]) -> tuple[float, float] | None:
    """Return Fieller's (1954) interval for the ratio of two paired means, or None if it has no bounds.

    It holds each ratio r for which the t-test cannot tell the mean of `top - r * bottom` from zero. So it
    allows for the chance in both means, and leaves out zero exactly when the absolute interval does.
    """
    spread, top_mean, bottom_mean = _critical_t(len(top)) ** 2 / len(top), fmean(top), fmean(bottom)
    # The ends are the roots of a r^2 - 2 b r + c.
    a = bottom_mean**2 - spread * variance(bottom)
    b = top_mean * bottom_mean - spread * covariance(top, bottom)
    c = top_mean**2 - spread * variance(top)
    if a <= 0:  # the mean of `bottom` may itself be zero
        return None
    root = math.sqrt(max(b * b - a * c, 0.0))
    return (b - root) / a, (b + root) / a


def _critical_t(pairs: int) -> float:
    from scipy.special import stdtrit  # scipy.stats takes a second longer to import

    return float(stdtrit(pairs - 1, (1 + CONFIDENCE) / 2))


def p_value(difference: Mapping[str, Any]) -> float | None:
    """Return the two-sided p-value of the paired t-test, or None if there is only one pair.

    It is worked out from the interval, because comparisons stored without p-values have that too.
    """
    from scipy.special import stdtr

    if difference["lower"] is None:
        return None
    if _is_zero(difference):
        return 1.0
    pairs = difference["seeds"]
    standard_error = (difference["upper"] - difference["lower"]) / 2 / _critical_t(pairs)
    t = abs(difference["difference"]) / standard_error if standard_error else math.inf
    return float(2 * stdtr(pairs - 1, -t))


def holm_corrected(rows: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Return the differences with `p_value`, `p_holm` and a `finding` that allows for their number.

    Among many comparisons, some look clear by chance. Holm's method (1979) keeps the chance of even one
    false finding at 5%. It is applied to each measure, over all pairs of controllers and all cases.
    """
    tested = [{**row, "p_value": p_value(row), "p_holm": None} for row in rows]
    for key in {row["measure"] for row in tested}:
        family = [row for row in tested if row["measure"] == key and row["p_value"] is not None]
        largest = 0.0
        for rank, row in enumerate(sorted(family, key=lambda row: row["p_value"])):
            largest = max(largest, (len(family) - rank) * row["p_value"])
            row["p_holm"] = min(largest, 1.0)
    return [row | {"finding": _finding(row)} for row in tested]


def _finding(row: Mapping[str, Any]) -> str:
    if _is_zero(row):
        return "same"
    if row["p_holm"] is None:
        return "untested"
    if row["p_holm"] >= 1 - CONFIDENCE:
        return "unclear"
    return "better" if row["difference"] * MEASURES[row["measure"]].better > 0 else "worse"


def _is_zero(difference: Mapping[str, Any]) -> bool:
    return all(abs(difference[end] or 0) < 1e-9 for end in ("difference", "lower", "upper"))


def shared_seeds(summaries: Summaries) -> list[int]:
    """Return the seeds that every controller finished. Means over different seeds could not be compared."""
    return sorted(set.intersection(*map(set, summaries.values()))) if summaries else []


def means(summaries: Summaries) -> list[dict[str, Any]]:
    """Return a row for each controller, with its means over the shared seeds, or for "longest" its maxima."""
    seeds, keys = shared_seeds(summaries), (*MEASURES, BY_ORIGIN, RAMP_WAITS, _WAIT_LIMITS)
    return [
        {"controller": controller, "seeds": len(seeds)}
        | {key: _over_seeds(key, [runs[seed].get(key) for seed in seeds]) for key in keys}
        | {"fallback_share": _fallback_share([runs[seed] for seed in seeds])}
        for controller, runs in summaries.items()
        if seeds
    ]


def _over_seeds(key: str, values: Sequence[Any], is_maximum: bool = False) -> Any:
    """Sum up numbers, or tables of numbers key by key. Missing values are left out."""
    if tables := [value for value in values if isinstance(value, Mapping)]:
        names = dict.fromkeys(name for table in tables for name in table)
        return {
            name: _over_seeds(
                key, [table.get(name) for table in tables], (key, name) == (RAMP_WAITS, "max_s")
            )
            for name in names
        }
    numbers = list(filter(_is_number, values))
    is_maximum = is_maximum or (key in MEASURES and MEASURES[key].is_maximum)
    return None if not numbers else max(numbers) if is_maximum else fmean(numbers)


def _fallback_share(summaries: Sequence[Mapping[str, Any]]) -> float:
    fallbacks, decisions = (
        sum(s.get(key) or 0 for s in summaries) for key in ("fallback_steps", "decisions")
    )
    return fallbacks / max(decisions, 1)


def mostly_fallbacks(row: Mapping[str, Any]) -> bool:
    """Tell whether a row of means shows more of a fallback's work than of the controller's own method."""
    return bool((row.get("fallback_share") or 0) > 0.5)


def reference_controller(
    labels: Sequence[str], subject: str | None = "setpc", kinds: Mapping[str, str] | None = None
) -> str | None:
    """Return the controller that all others are compared with: `none`, or else the first baseline.

    `kinds` has the controllers' names, where those are not their labels.
    """
    baselines = [label for label in labels if label != subject]
    return min(baselines, key=lambda label: (kinds or {}).get(label, label) != "none", default=None)


def differences(
    summaries: Summaries, subject: str | None = "setpc", reference: str | None = None
) -> list[dict[str, Any]]:
    """Compare the subject with every other controller, and those with the reference, on every measure."""
    labels, seeds = list(summaries), shared_seeds(summaries)
    reference = reference if reference in labels else reference_controller(labels, subject)
    others = [label for label in labels if label not in (subject, reference)]
    pairs = [(label, reference) for label in labels if reference and label != reference]
    pairs += [(subject, label) for label in others if subject and subject in labels]
    shares = {label: _fallback_share([runs[seed] for seed in seeds]) for label, runs in summaries.items()}
    rows = []
    for controller, baseline in pairs:
        for key, measure in MEASURES.items():
            both = [(summaries[controller][s].get(key), summaries[baseline][s].get(key)) for s in seeds]
            if measure.better and (both := [pair for pair in both if all(map(_is_number, pair))]):
                rows.append(
                    {"controller": controller, "baseline": baseline, "measure": key}
                    | paired_difference(*zip(*both, strict=True))
                    | {"controller_fallback_share": shares[controller]}
                    | {"baseline_fallback_share": shares[baseline]}
                )
    return holm_corrected(rows)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
