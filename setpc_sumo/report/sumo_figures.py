"""The figures of `reproduce sumo`, each drawn from its stored table alone."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter
from pandas import DataFrame

from setpc_sumo.report.names import controller_name, counted
from setpc_sumo.report.style import GREY, LIMIT, SET, TIME_LABEL, TRUTH, legend, panels, title

NOTED_FALLBACK_SHARE = 0.05
_MEASURED_LINES = {"1 2 3 4": (SET, "-"), "1 3": ("#e69f00", "--"), "1": ("#cc79a7", "-.")}


def departures(table: DataFrame) -> Figure:
    """Draw a row for each road: every stage's delay, and its change from the stage above."""
    roads = table.groupby("road", sort=False)
    figure, grid = panels(len(roads), 2, 2.6, left_in=2.7)
    for (delays, changes), (road, stages) in zip(grid, roads, strict=True):
        _delay_bars(delays, stages)
        _intervals(changes, stages)
        title(delays, f"{road}: mean delay (veh·h)")
        title(changes, "Change from the row above, with 95% interval")
        for axes, names in ((delays, stages["name"]), (changes, [""] * len(stages))):
            axes.set_yticks(range(len(stages)), names)
            axes.set_ylim(len(stages) - 0.4, -0.6)
    seeds = counted(table["seeds"].max(), "seed")
    legend(figure, [], f"From the paper's controller to the default, one departure at a time, on {seeds}")
    return figure


def _delay_bars(axes: Axes, stages: DataFrame) -> None:
    delay, share = stages["delay_veh_h"].to_numpy(), stages["fallback_share"].to_numpy()
    noted = share >= NOTED_FALLBACK_SHARE
    colours = [GREY, *(LIMIT if is_noted else SET for is_noted in noted[1:])]
    texts = [
        f"{d:.0f}" + f" [{s:.0%} fallbacks]" * n for d, s, n in zip(delay, share, noted.tolist(), strict=True)
    ]
    axes.bar_label(axes.barh(range(len(stages)), delay, 0.65, color=colours), texts, padding=3, fontsize=9)
    axes.set_xlim(0, max((delay * np.where(noted, 1.75, 1.15)).max(), 1.0))


def _intervals(axes: Axes, stages: DataFrame) -> None:
    change, lower, upper = (stages[f"change{end}_veh_h"].to_numpy(float) for end in ("", "_lower", "_upper"))
    axes.axvline(0, color=GREY, lw=0.8)
    axes.hlines(range(len(stages)), lower, upper, color=TRUTH, lw=1.2)
    axes.plot(change, range(len(stages)), "o", color=TRUTH, ms=4)


def controllers(table: DataFrame) -> Figure:
    """Draw the paper's comparison, and beside it Set-PC on the calibrated bounds."""
    figure, grid = panels(2, 3, 2.4)
    known = table[table["bounds"] == "known"].groupby("controller", sort=False)
    shown = [(f"{controller_name(str(name))}, known parameters", runs) for name, runs in known]
    shown.append(("Set-PC (paper), calibrated bounds", table[table["bounds"] == "calibrated"]))
    for axes, (heading, runs) in zip(grid.flat, shown, strict=True):
        _vehicles(axes, table[table["controller"] == "none"], GREY, "-", "no control")
        for (name, measured), lines in runs.groupby(["controller", "measured"], sort=False):
            if name == "setpc-dual-mode":
                _vehicles(axes, lines, "#009e73", "-", "dual mode, all measured")
            else:
                _vehicles(axes, lines, *_MEASURED_LINES[str(measured)], f"measured: {measured}")
        if (
            share := runs.groupby(["controller", "measured"])["fallback"].mean().max()
        ) >= NOTED_FALLBACK_SHARE:
            axes.text(0.03, 0.92, f"[up to {share:.0%} fallbacks]", color=LIMIT, transform=axes.transAxes)
        title(axes, heading)
        axes.set(
            yscale="log", yticks=[200, 500, 1000, 2000], ylim=(150, 1.1 * max(table["vehicles"].max(), 500))
        )
        axes.yaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
    for axes in grid[-1]:
        axes.set_xlabel(TIME_LABEL)
    for axes in grid[:, 0]:
        axes.set_ylabel("Vehicles, queues included")
    legend(figure, list(grid.flat), f"Mean and range of {counted(table['seed'].nunique(), 'seed')}")
    return figure


def _vehicles(axes: Axes, runs: DataFrame, colour: str, dashes: str, label: str) -> None:
    # SUMO places the jam during its first step.
    vehicles = runs[runs["time_s"] > 0].groupby("time_s")["vehicles"].agg(["mean", "min", "max"])
    axes.fill_between(vehicles.index / 60, vehicles["min"], vehicles["max"], color=colour, alpha=0.15, lw=0)
    axes.plot(vehicles.index / 60, vehicles["mean"], dashes, color=colour, lw=1.5, label=label)
