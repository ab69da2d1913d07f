"""A comparison's outcome in plain words, for the terminal and for the page."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from setpc_sumo.report.model_fit import model_fit
from setpc_sumo.report.names import (
    case_name,
    controller_name,
    counted,
    joined,
    name_in_sentence,
    named_or_counted,
)
from setpc_sumo.stored.comparison import Row, of_case
from setpc_sumo.stored.statistics import BY_ORIGIN, MEASURES, RAMP_WAITS, mostly_fallbacks

DELAY = "delay_veh_h"
# The measures that a verdict names if they got worse. Decision time is not one: planning is always slower.
_COSTS = (
    "max_ramp_wait_s",
    "max_ramp_queue_veh",
    "ramp_overflow_veh_h",
    "peak_throughput_veh_h",
    "waits_over_limit",
    "mainline_travel_time_mean_s",
    "mainline_travel_time_p95_s",
    "fuel_kg",
    "co2_kg",
)
_MAX_RAMPS_NAMED = 6


@dataclass(frozen=True)
class Verdict:
    case: str
    tone: str  # "better", "worse" or "unclear"
    headline: str
    details: list[str]


def verdicts(record: Mapping[str, Any]) -> list[Verdict]:
    """Return a verdict for each case."""
    return [_verdict(record, case) for case in record["cases"]]


def run_verdict(summary: Mapping[str, Any]) -> Verdict:
    """Describe a single run, which has nothing to be compared with."""
    spent, delay = (MEASURES[key].text(summary[key]) for key in ("total_time_spent_veh_h", DELAY))
    headline = f"Under {name_in_sentence(summary['controller'])}, vehicles spent {spent} veh·h on their trips"
    headline += "." if summary[DELAY] is None else f", and {delay} veh·h of that was delay."
    headline = " ".join([headline, *_mostly_fallbacks([summary])])
    details = [
        *(_waits(summary) or [f"The longest wait on a ramp was {summary['max_ramp_wait_s']:,.0f} s."]),
        *_waits_over_limit(summary),
        f"The longest ramp queue held {counted(summary['max_ramp_queue_veh'], 'vehicle')}.",
        *_fallbacks(summary["controller"], [{"controller": summary["controller"], "summary": summary}]),
        *model_fit([summary]),
        "One run cannot say whether this is good. The compare command tests it against other controllers.",
    ]
    return Verdict("", "unclear", headline, details)


def _verdict(record: Mapping[str, Any], case: Row) -> Verdict:
    differences, means = of_case(record["differences"], case), of_case(record["means"], case)
    delays = [row for row in differences if row["measure"] == DELAY]
    absent = [name for name in record["controllers"] if name not in {row["controller"] for row in means}]
    details = [f"No paired run of {_listed(absent, 'or')} finished."] if absent else []
    runs = [
        run for run in of_case(record["runs"], case) if run["summary"] and run["seed"] in case["paired_seeds"]
    ]
    fit = model_fit([run["summary"] for run in runs])
    if not delays:
        headline = " ".join(
            ["There is nothing to compare: that takes two controllers.", *_mostly_fallbacks(means)]
        )
        return Verdict(case_name(case), "unclear", headline, details + fit)
    subjects = list(dict.fromkeys(row["controller"] for row in delays))
    subjects = [record["subject"]] if record["subject"] in subjects else subjects
    delays = [row for row in delays if row["controller"] in subjects]
    headline = " ".join(_headline(name, [r for r in delays if r["controller"] == name]) for name in subjects)
    headline = " ".join([headline, _least_delay(means), *_mostly_fallbacks(means)])
    if len(case["paired_seeds"]) == 1:
        headline += " One seed proves nothing."
    details += map(_delay_sentence, delays)
    by_name = {row["controller"]: row for row in means}
    for name in subjects:
        reference = next(row["baseline"] for row in delays if row["controller"] == name)
        details += _gains_by_origin(by_name[name], by_name[reference]) + _waits(by_name[name])
    for row in means:
        if row["controller"] in subjects or row.get("waits_over_limit"):
            details += _waits_over_limit(row)
    for row in delays:
        pair = [
            r for r in differences if (r["controller"], r["baseline"]) == (row["controller"], row["baseline"])
        ]
        details += _costs(pair)
    for name in subjects:
        details += _fallbacks(name, runs)
    findings = {row["finding"] for row in delays}
    tone = (
        "worse" if "worse" in findings else "better" if findings == {"better"} and not absent else "unclear"
    )
    return Verdict(case_name(case), tone, headline, details + fit)


def _headline(subject: str, delays: list[Row]) -> str:
    """Say in one sentence how a controller's delay compares. Losses come first, so nobody misses them."""

    def kind(row: Row) -> str:
        untested = "more" if row["difference"] > 0 else "less"
        return untested if row["finding"] == "untested" else str(row["finding"])

    phrases = {
        "worse": "causes more delay than",
        "more": "caused more delay than",
        "better": "causes less delay than",
        "less": "caused less delay than",
        "unclear": "shows no clear difference in delay from",
        "same": "gives the same delay as",
    }
    clauses = [
        f"{phrase} {_listed(names, 'or' if key == 'unclear' else 'and')}"
        for key, phrase in phrases.items()
        if (names := [row["baseline"] for row in delays if kind(row) == key])
    ]
    return f"{controller_name(subject)} {', and '.join(clauses)}."


def _least_delay(means: list[Row]) -> str:
    """Name the controller with the least delay, which need not be the subject. Ties are as printed."""
    least = MEASURES[DELAY].text(min(row[DELAY] for row in means))
    best = [row["controller"] for row in means if MEASURES[DELAY].text(row[DELAY]) == least]
    if len(best) == len(means):
        return f"The delay was {least} veh·h under each."
    return f"The delay was least under {_listed(best, 'and')}: {least} veh·h."


def _mostly_fallbacks(means: Sequence[Mapping[str, Any]]) -> list[str]:
    names = [row["controller"] for row in means if mostly_fallbacks(row)]
    return [f"Most decisions of {_listed(names, 'and')} were fallbacks."] if names else []


def _delay_sentence(row: Row) -> str:
    start = f"{controller_name(row['controller'])} against {name_in_sentence(row['baseline'])}:"
    if row["finding"] == "same":
        return f"{start} no difference in delay."
    share = "" if row["difference_percent"] is None else f" ({abs(row['difference_percent']):,.1f}%)"
    text = f"{start} {abs(row['difference']):,.1f} veh·h{share} {_direction(row['difference'])} delay"
    if row["lower"] is None:
        return f"{text}."
    chance = " This may be chance." if row["finding"] == "unclear" else ""
    p_holm = "< 0.001" if row["p_holm"] < 0.001 else f"= {row['p_holm']:.3f}"
    interval = _interval(row["lower"], row["upper"])
    if row["lower_percent"] is not None:
        interval += f", or {row['lower_percent']:+z,.1f}% to {row['upper_percent']:+z,.1f}%"
    return f"{text} over {row['seeds']} seeds (95% interval: {interval}; Holm-corrected p {p_holm}).{chance}"


def _direction(change: float) -> str:
    return "more" if change > 0 else "less"


def _amount(change: float) -> str:
    return f"{abs(change):,.1f} veh·h {_direction(change)}"


def _interval(lower: float, upper: float) -> str:
    """Return text such as "3.0 to 9.0 veh·h less", or "3.0 veh·h less to 9.0 veh·h more"."""
    if _direction(lower) != _direction(upper):
        return f"{_amount(lower)} to {_amount(upper)}"
    nearer, further = sorted((lower, upper), key=abs)
    return f"{abs(nearer):,.1f} to {_amount(further)}"


def _gains_by_origin(means: Row, reference: Row) -> list[str]:
    """Say how the delay changed for mainline traffic and for ramp traffic, and which ramps paid."""
    own, other = means.get(BY_ORIGIN), reference.get(BY_ORIGIN)
    if not own or not other:
        return []
    changes = {origin: (own.get(origin) or 0) - (other.get(origin) or 0) for origin in own}
    mainline = changes.pop("mainline", 0.0)
    name, baseline = (name_in_sentence(row["controller"]) for row in (means, reference))
    text = (
        f"Under {name}, mainline traffic had {_amount(mainline)} delay than under {baseline}, "
        f"and ramp traffic {_amount(sum(changes.values()))}."
    )
    # The sum over all ramps can show a gain while one ramp's drivers pay for it.
    paid = sorted((ramp for ramp in changes if round(changes[ramp], 1) > 0), key=lambda ramp: -changes[ramp])
    if paid and len(changes) > 1:
        parts = [f"'{ramp}' (+{changes[ramp]:,.1f} veh·h)" for ramp in paid]
        text += f" Delay rose for traffic from {joined(named_or_counted(parts, 'other ramp'))}."
    return [text]


def _waits(means: Mapping[str, Any]) -> list[str]:
    """Give each ramp's mean and longest wait, the longest first."""
    waits = {ramp: wait for ramp, wait in (means.get(RAMP_WAITS) or {}).items() if wait["mean_s"] is not None}
    named = sorted(waits, key=lambda ramp: -waits[ramp]["max_s"])[:_MAX_RAMPS_NAMED]
    if not named:
        return []
    parts = [f"{waits[r]['mean_s']:,.0f} s on '{r}' (longest {waits[r]['max_s']:,.0f} s)" for r in named]
    text = f"Under {name_in_sentence(means['controller'])}, the mean wait was {joined(parts)}."
    if others := len(waits) - len(named):
        text += f" The longest wait was shorter on {counted(others, 'other ramp')}."
    return [text]


def _waits_over_limit(means: Mapping[str, Any]) -> list[str]:
    over, blocked = means.get("waits_over_limit"), means.get("waits_over_limit_blocked")
    if over is None:
        return []

    def drivers(count: float) -> str:
        if means.get("seeds", 1) > 1 and count:
            return f"{count:,.1f} drivers a run" if count >= 0.1 else "under 0.1 drivers a run"
        return counted(count, "driver") if count else "no driver"

    limits = set((means.get("max_wait_s") or {}).values())
    limit = f"the limit of {limits.pop():,g} s" if len(limits) == 1 else "their ramp's limit"
    text = f"Under {name_in_sentence(means['controller'])}, {drivers(over)} waited longer than {limit}"
    return [
        text + (f", apart from {drivers(blocked)} while the mainline blocked the ramp." if blocked else ".")
    ]


def _costs(pair: list[Row]) -> list[str]:
    """Name the other measures on which a controller does worse than its baseline."""
    costs = []
    for row in pair:
        measure = MEASURES[row["measure"]]
        seems_worse = row["finding"] == "untested" and row["difference"] * measure.better < 0
        visible = round(row["difference"] * measure.scale, measure.decimals) != 0
        if measure.key in _COSTS and visible and (row["finding"] == "worse" or seems_worse):
            label = re.sub("^.(?=[a-z])", lambda first: first[0].lower(), measure.label)  # but not "CO₂"
            costs.append(f"{label} ({measure.text(row['difference'], '+')} {measure.unit}".strip() + ")")
    controller, baseline = controller_name(pair[0]["controller"]), name_in_sentence(pair[0]["baseline"])
    return [f"{controller} does worse than {baseline} on {joined(costs)}."] if costs else []


def _fallbacks(controller: str, runs: list[Row]) -> list[str]:
    summaries = [run["summary"] for run in runs if run["controller"] == controller and run["summary"]]
    fallbacks, decisions = (
        sum(summary[key] for summary in summaries) for key in ("fallback_steps", "decisions")
    )
    if not fallbacks:
        return []
    return [
        f"A fallback made {fallbacks:,} of the {decisions:,} decisions of {name_in_sentence(controller)} "
        f"({fallbacks / decisions:.1%}), so its result is not its planner's alone."
    ]


def _listed(controllers: list[str], conjunction: str) -> str:
    return joined(map(name_in_sentence, controllers), conjunction)
