"""The results against each varied key, as series for the page and as a still figure."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from setpc_sumo.report import style
from setpc_sumo.report.names import case_name, marked_name, name_in_sentence, value_text
from setpc_sumo.stored.comparison import Row, of_case
from setpc_sumo.stored.statistics import MEASURES

_DELAY, _WAIT = MEASURES["delay_veh_h"], MEASURES["max_ramp_wait_s"]
# The marks at one value stand side by side, over this share of an axis of numbers, or of a category.
_SPREAD_OF_NUMBERS, _SPREAD_OF_CATEGORY = 0.05, 0.5


@dataclass(frozen=True)
class Line:
    name: str
    colour: str
    positions: list[float]
    values: list[float | None]  # None where the controller has no result
    margins: list[float | None]  # half of each 95% interval


@dataclass(frozen=True)
class Panel:
    caption: str
    quantity: str
    unit: str
    decimals: int
    lines: list[Line]


@dataclass(frozen=True)
class Sweep:
    """The cases that differ in one key alone. Only values that are all numbers are joined by lines."""

    key: str
    title: str  # what these cases have in common, if other cases differ in it
    numeric: bool
    positions: list[float]
    ticks: list[str]
    panels: list[Panel]


def sweeps(record: Mapping[str, Any]) -> list[Sweep]:
    """Return a sweep for each varied key, and for each layout and value of the other keys."""
    found = []
    for key in record["varied"]:
        groups: dict[str, list[Row]] = {}
        for case in record["cases"]:
            others = [value for other, value in case["values"].items() if other != key]
            groups.setdefault(json.dumps([case["layout"], *others]), []).append(case)
        for cases in groups.values():
            if len(cases) > 1:
                title = case_name(cases[0], without=key) if len(groups) > 1 else ""
                found.append(_sweep(record, key, title, cases))
    return found


def _sweep(record: Mapping[str, Any], key: str, title: str, cases: list[Row]) -> Sweep:
    numeric = all(type(case["values"][key]) in (int, float) for case in cases)
    cases = sorted(cases, key=lambda case: case["values"][key]) if numeric else cases
    positions = [float(case["values"][key] if numeric else n) for n, case in enumerate(cases)]
    names, reference = record["controllers"], record["reference"]
    colours = style.controller_colours(names)

    def rows_of(table: str, name: str, **wanted: Any) -> list[Row]:
        """Return a row for each case, which is empty where the controller has no result."""
        rows = [row for row in record[table] if (wanted | {"controller": name}).items() <= row.items()]
        return [next(iter(of_case(rows, case)), {}) for case in cases]

    def line(name: str, rows: Sequence[Row], column: str) -> Line:
        spread = _SPREAD_OF_NUMBERS * (positions[-1] - positions[0]) if numeric else _SPREAD_OF_CATEGORY
        # Lines can be followed where they overlap, but intervals and single marks cannot.
        offset = (
            0
            if numeric and column != "difference"
            else spread * ((names.index(name) + 0.5) / len(names) - 0.5)
        )
        most_fallbacks = max(rows_of("means", name), key=lambda row: row.get("fallback_share") or 0)
        return Line(
            marked_name(most_fallbacks | {"controller": name}),
            colours[name],
            [position + offset for position in positions],
            [row.get(column) for row in rows],
            [None if row.get("lower") is None else (row["upper"] - row["lower"]) / 2 for row in rows],
        )

    delays, waits = ([line(name, rows_of("means", name), m.key) for name in names] for m in (_DELAY, _WAIT))
    panels = [Panel("Mean delay", "Delay", _DELAY.unit, _DELAY.decimals, delays)]
    if tested := [name for name in names if reference and name != reference]:
        changes = [
            line(name, rows_of("differences", name, baseline=reference, measure=_DELAY.key), "difference")
            for name in tested
        ]
        caption = f"Change in delay from {name_in_sentence(reference)}"
        panels.append(Panel(caption, "Change", _DELAY.unit, _DELAY.decimals, changes))
    panels.append(Panel(_WAIT.label, "Wait", _WAIT.unit, _WAIT.decimals, waits))
    return Sweep(key, title, numeric, positions, [value_text(case["values"][key]) for case in cases], panels)


def varied_figure(found: Sequence[Sweep]) -> Figure:
    """Draw a row for each sweep."""
    columns = len(found[0].panels)
    figure = Figure(figsize=(style.WIDTH_IN, 0.4 + 3.1 * len(found)), dpi=style.DPI, layout="constrained")
    entries: dict[str, Artist] = {}
    for sweep, row in zip(found, figure.subfigures(len(found), squeeze=False).flat, strict=True):
        row.suptitle(style.plain(sweep.title, 110) or " ", x=0.01, ha="left", fontsize=10, fontweight="bold")
        for panel, axes in zip(sweep.panels, row.subplots(1, columns), strict=True):
            entries |= _draw_panel(axes, sweep, panel)
    figure.legend(
        list(entries.values()),
        list(entries),
        loc="outside lower center",
        ncols=min(len(entries), 5),
        frameon=False,
        fontsize=9,
    )
    return figure


def _draw_panel(axes: Axes, sweep: Sweep, panel: Panel) -> dict[str, Artist]:
    """Return the legend's entries."""
    entries: dict[str, Artist] = {}
    for line in panel.lines:
        values, margins = (np.array(series, dtype=float) for series in (line.values, line.margins))
        axes.errorbar(line.positions, values, margins, fmt="none", ecolor=line.colour, capsize=2, linewidth=1)
        marks = axes.plot(line.positions, values, "o-" if sweep.numeric else "o", color=line.colour, ms=4)
        entries[style.plain(line.name, 60)] = marks[0]
    axes.axhline(0, color=style.GREY, linewidth=0.6)
    ticks = [style.plain(tick, 24) for tick in sweep.ticks]
    slanted: dict[str, Any] = (
        {"rotation": 30, "ha": "right"} if len(ticks) * max(map(len, ticks)) > 32 else {}
    )
    axes.set_xticks(sweep.positions, ticks, **slanted)
    axes.margins(x=0.06 if sweep.numeric else 0.5 / len(ticks))
    axes.set(xlabel=style.plain(sweep.key), ylabel=f"{panel.quantity} ({panel.unit})")
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    style.title(axes, style.plain(panel.caption))
    return entries
