"""Metering rates and ramp queues over time."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from setpc_sumo.report import style
from setpc_sumo.report.names import controller_name
from setpc_sumo.report.series import Frames
from setpc_sumo.stored.run import StoredRun

MAX_RAMPS = 6
SMOOTHING_S = 120.0  # a step's count is a handful of vehicles, and too noisy to read


def ramps_figure(runs: Mapping[str, StoredRun]) -> Figure:
    """Draw a row for each ramp. A single run also shows its arrivals; several runs differ by colour."""
    scenario = next(iter(runs.values())).settings["scenario"]
    ramps = busiest_ramps(runs)
    colours = style.controller_colours(runs)
    window = max(round(SMOOTHING_S / scenario["step_s"]), 1)
    figure, grid = style.panels(len(ramps), 2, 2.6 if len(ramps) == 1 else 1.4)
    for ramp, (rates, queues) in zip(ramps, grid, strict=True):
        for name, run in runs.items():
            table = run.tables["ramps"]
            table = table[table["ramp"] == ramp["id"]]
            minutes = table["time_s"] / 60
            if len(runs) == 1:
                _draw_flows(rates, table, window)
                queues.plot(minutes, table["queue_veh"], color=style.TRUTH, linewidth=1.2)
            else:
                rate = table["rate_veh_h"].rolling(window, center=True, min_periods=1).mean()
                label = style.plain(controller_name(name))
                rates.plot(minutes, rate, color=colours[name], linewidth=1.2, label=label)
                queues.plot(minutes, table["queue_veh"], color=colours[name], linewidth=1.2)
        if storage := ramp.get("storage_veh"):
            queues.axhline(storage, color=style.LIMIT, linestyle="--", linewidth=1, label="Storage")
        label = style.plain(ramp["id"]) + ("" if ramp["metered"] else " (no meter)")
        style.title(rates, f"{label}: metering rate (veh/h)")
        style.title(queues, f"{label}: queue (veh)")
        for axes in (rates, queues):
            axes.set_ylim(0, max(axes.get_ylim()[1] * 1.03, 1.0))
    start_s = Frames.covering(runs.values()).start_s
    for axes in grid.flat:
        style.time_axis(axes, start_s, labelled=axes in grid[-1])
    total = len(scenario["on_ramps"])
    note = f"The {len(ramps)} longest queues of {total} ramps" if total > len(ramps) else ""
    style.legend(figure, list(grid.T.flat), note)
    return figure


def _draw_flows(axes: Axes, table: pd.DataFrame, window: int) -> None:
    minutes = table["time_s"] / 60
    flows = table[["arrivals_veh_h", "flow_veh_h"]].rolling(window, center=True, min_periods=1).mean()
    axes.step(minutes, table["rate_veh_h"], where="post", color=style.SET, linewidth=0.9, label="Commanded")
    axes.plot(minutes, flows["arrivals_veh_h"], color="#e69f00", linewidth=1.2, label="Arrived (smoothed)")
    axes.plot(minutes, flows["flow_veh_h"], color=style.TRUTH, linewidth=1.2, label="Passed (smoothed)")


def busiest_ramps(runs: Mapping[str, StoredRun]) -> list[dict[str, Any]]:
    """Return the MAX_RAMPS on-ramps with the longest queues, in the scenario's order."""
    ramps = next(iter(runs.values())).settings["scenario"]["on_ramps"]
    queues = pd.concat(run.tables["ramps"][["ramp", "queue_veh"]] for run in runs.values())
    shown = queues.groupby("ramp")["queue_veh"].max().nlargest(MAX_RAMPS).index
    return [ramp for ramp in ramps if ramp["id"] in shown]
