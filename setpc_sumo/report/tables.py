"""Results as rows of text, for the terminal and for the page."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import pandas as pd

from setpc_sumo.report.names import controller_name, fallback_mark, marked_name, name_in_sentence
from setpc_sumo.report.verdict import DELAY
from setpc_sumo.stored.comparison import Row
from setpc_sumo.stored.statistics import BY_ORIGIN, MEASURES, RAMP_WAITS

_SHOWN = {key: measure for key, measure in MEASURES.items() if measure.shown}
_WAIT = MEASURES["max_ramp_wait_s"]
# These depend on the machine's load more than on the seed, so the page shows no test of them.
_DECISION_TIMES = ("solve_time_median_s", "solve_time_max_s")
# Other measures can be near zero, so their differences keep their unit.
_IN_PERCENT = (
    DELAY,
    "total_time_spent_veh_h",
    "mainline_travel_time_mean_s",
    "mainline_travel_time_p95_s",
    "fuel_kg",
    "co2_kg",
)
_OVER_LIMIT = ("waits_over_limit", "waits_over_limit_blocked")
# In one run these are whole numbers. Only their means need a decimal.
_COUNTS = ("max_ramp_queue_veh", "fallback_steps", *_OVER_LIMIT)


@dataclass(frozen=True)
class Entry:
    text: str
    finding: str = ""  # "better", "worse", "unclear" and so on, for the colour
    note: str = ""  # in small type after the text


@dataclass(frozen=True)
class TextTable:
    columns: list[str]
    rows: dict[str, list[Entry]]  # by heading

    def parts(self, max_columns: int) -> list["TextTable"]:
        """Split the table into tables of about equal width. Paper cannot scroll sideways."""
        count = math.ceil(len(self.columns) / max_columns)
        cuts = [math.ceil(n * len(self.columns) / count) for n in range(1, count + 1)]
        return [
            TextTable(self.columns[a:b], {heading: row[a:b] for heading, row in self.rows.items()})
            for a, b in pairwise([0, *cuts])
        ]


def means_table(means: Sequence[Mapping[str, Any]]) -> TextTable:
    """Return a column of means for each controller. Summaries of single runs serve as well."""
    rows: dict[str, list[Entry]] = {}
    for key in _SHOWN:
        if key == _WAIT.key:
            rows |= waits_table(means).rows
        elif key not in _OVER_LIMIT:
            rows |= _measure_row(means, key)
    return TextTable(_names(means), rows)


def _measure_row(means: Sequence[Mapping[str, Any]], key: str) -> dict[str, list[Entry]]:
    """Return a measure's row by its heading, or nothing if no controller has a value."""
    values = [row.get(key) for row in means]
    if all(value is None for value in values):
        return {}
    whole = key in _COUNTS and all(value is None or value == round(value) for value in values)
    measure = replace(MEASURES[key], decimals=0) if whole else MEASURES[key]
    return {measure.heading: [Entry(measure.text(value)) for value in values]}


def waits_table(means: Sequence[Mapping[str, Any]]) -> TextTable:
    """Return each ramp's mean and longest wait with its limit, and the drivers who waited beyond a limit."""
    limits_s = {ramp: limit for row in means for ramp, limit in (row.get("max_wait_s") or {}).items()}

    def entry(row: Mapping[str, Any], ramp: str) -> Entry:
        wait = (row.get(RAMP_WAITS) or {}).get(ramp) or {}
        over = round(wait.get("max_s") or 0) > limits_s.get(ramp, math.inf)
        return Entry(f"{_WAIT.text(wait.get('mean_s'))} / {_WAIT.text(wait.get('max_s'))}", "worse" * over)

    def heading(ramp: str) -> str:
        limit = f"; limit {limits_s[ramp]:,g}" if ramp in limits_s else ""
        return f"Wait on {ramp}, mean / longest (s{limit})"

    rows = {heading(ramp): [entry(row, ramp) for row in means] for ramp in _keys(means, RAMP_WAITS)}
    rows = rows or _measure_row(means, _WAIT.key)  # the first release stored no waits by ramp
    for key in _OVER_LIMIT:
        rows |= _measure_row(means, key)
    return TextTable(_names(means), rows)


def main_table(means: Sequence[Row], differences: Sequence[Row], reference: str | None) -> TextTable:
    """Return the table of means, with the change in delay from the reference and its interval."""
    changes = {
        row["controller"]: row
        for row in differences
        if (row["baseline"], row["measure"]) == (reference, DELAY)
    }
    table, rows = means_table(means), {}
    in_percent = all(map(_has_percent, changes.values()))
    for heading, entries in table.rows.items():
        rows[heading] = entries
        if heading == MEASURES[DELAY].heading and changes:
            found = [changes.get(row["controller"]) for row in means]
            texts = [_difference_texts(row, in_percent) if row else ("–", "") for row in found]
            unit = "%" if in_percent else MEASURES[DELAY].unit
            rows[f"Change in delay ({unit})"] = [Entry(mean) for mean, _ in texts]
            if any(interval for _, interval in texts):
                rows[f"95% interval of the change ({unit})"] = [
                    Entry(interval or "–") for _, interval in texts
                ]
    return TextTable(table.columns, rows)


def origin_delays(means: Sequence[Mapping[str, Any]]) -> dict[str, list[float | None]]:
    """Return each origin's delay in veh·h under each controller, by the origin's label."""
    return {
        f"From {origin}": [(row.get(BY_ORIGIN) or {}).get(origin) for row in means]
        for origin in _keys(means, BY_ORIGIN)
    }


def origins_table(means: Sequence[Mapping[str, Any]], reference: str | None) -> TextTable:
    """Return each origin's delay, with its change from the reference controller."""
    column = next((n for n, row in enumerate(means) if row["controller"] == reference), 0)
    rows = {}
    for origin, delays in origin_delays(means).items():
        base = delays[column]
        changes = [None if None in (base, d) or n == column else d - base for n, d in enumerate(delays)]  # type: ignore[operator]
        rows[origin] = [
            Entry(MEASURES[DELAY].text(delay), note="" if change is None else f"({change:+z,.1f})")
            for delay, change in zip(delays, changes, strict=True)
        ]
    return TextTable(_names(means), rows)


def differences_table(differences: Sequence[Row], means: Sequence[Row]) -> TextTable:
    """Return a column for each pair of controllers."""
    found = {(row["controller"], row["baseline"], row["measure"]): row for row in differences}
    pairs = list(dict.fromkeys(key[:2] for key in found))
    rows = {}
    for key, measure in _SHOWN.items():
        if key not in _DECISION_TIMES and any(cells := [found.get((*pair, key)) for pair in pairs]):
            in_percent = all(_has_percent(row) for row in cells if row)
            entries = [_difference_entry(row, in_percent) if row else Entry("–") for row in cells]
            rows[measure.label if in_percent else measure.heading] = entries
    of = {row["controller"]: row for row in means}
    columns = [f"{marked_name(of[a])} against {marked_name(of[b], name_in_sentence(b))}" for a, b in pairs]
    return TextTable(columns, rows)


def _has_percent(row: Row) -> bool:
    """Tell whether a difference can be shown in percent, with its interval if it has one.

    Few seeds may leave the baseline's mean so uncertain that a percentage of it has no bounds.
    """
    bounded = row["lower"] is None or row["lower_percent"] is not None
    return row["measure"] in _IN_PERCENT and row["difference_percent"] is not None and bounded


def _difference_texts(row: Row, in_percent: bool) -> tuple[str, str]:
    """Return a difference and its interval, such as "-12.0" and "-15.1 to -8.2"."""
    mean, lower, upper = (
        f"{row[f'{end}_percent'] or 0:+z,.1f}" if in_percent else MEASURES[row["measure"]].text(row[end], "+")
        for end in ("difference", "lower", "upper")
    )
    return mean, "" if row["lower"] is None else f"{lower} to {upper}"


def _difference_entry(row: Row, in_percent: bool) -> Entry:
    finding = row["finding"]
    if finding == "same":
        return Entry(finding, finding)
    mean, interval = _difference_texts(row, in_percent)
    text = mean + "%" * in_percent + (f" {finding}" if finding in ("better", "worse") else "")
    return Entry(text, finding, interval and f"({interval})")


def delay_by_seed(runs: Sequence[Row]) -> TextTable:
    rows: dict[str, list[Entry]] = {}
    for run in runs:
        entry = Entry(run["status"])
        if run["summary"]:
            summary = with_fallback_share(run["summary"])
            entry = Entry(MEASURES[DELAY].text(summary[DELAY]), note=fallback_mark(summary))
        rows.setdefault(f"Seed {run['seed']}", []).append(entry)
    return TextTable(list(map(controller_name, dict.fromkeys(run["controller"] for run in runs))), rows)


def with_fallback_share(summary: Mapping[str, Any]) -> Row:
    """Return a run's summary with the `fallback_share` that a row of means has."""
    return {**summary, "fallback_share": summary["fallback_steps"] / max(summary["decisions"], 1)}


def _names(means: Sequence[Mapping[str, Any]]) -> list[str]:
    return [marked_name(row) for row in means]


def _keys(means: Sequence[Mapping[str, Any]], table: str) -> list[str]:
    return list(dict.fromkeys(key for row in means for key in row.get(table) or {}))


def summary_frame(summary: Mapping[str, Any]) -> pd.DataFrame:
    """Return a run's single figures as one row."""
    return pd.DataFrame(
        [{key: value for key, value in summary.items() if not isinstance(value, dict | list)}]
    )


def origins_frame(means: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Return a row for each case, controller and origin, with its delay and its waits."""
    rows = []
    for row in means:
        labels = {key: row[key] for key in ("case", "demand_scale", "layout", "controller") if key in row}
        # `max_wait_s` is the longest wait here, so a varied key of that name needs another.
        labels |= {f"varied_{k}" if k == "max_wait_s" else k: v for k, v in row.get("values", {}).items()}
        for origin, delay in (row.get(BY_ORIGIN) or {}).items():
            wait = (row.get(RAMP_WAITS) or {}).get(origin) or {}
            waits = {"mean_wait_s": wait.get("mean_s"), "max_wait_s": wait.get("max_s")}
            rows.append(
                labels
                | {"origin": origin, "delay_veh_h": delay}
                | waits
                | {"fallback_share": row["fallback_share"]}
            )
    return pd.DataFrame(rows)


def guarantee_rows(summary: Mapping[str, Any]) -> dict[str, Any] | None:
    """Return the check of the paper's theorems as text, if the run has one."""
    if not (guarantees := summary.get("guarantees")):
        return None

    def text(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, Mapping):
            return ", ".join(f"{key.replace('_', ' ')}: {text(item)}" for key, item in value.items())
        return f"{value:.4g}" if isinstance(value, float) else str(value)

    checks = {key: value for key, value in guarantees.items() if key not in ("notes", "theorems_apply")}
    return {
        "controller": name_in_sentence(summary["controller"]),
        "apply": guarantees.get("theorems_apply"),
        "notes": guarantees.get("notes", []),
        "checks": {k.replace("_", " ").capitalize(): text(v) for k, v in checks.items() if v is not None},
    }
