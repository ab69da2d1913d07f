"""The figures of `reproduce`, each drawn from its stored table alone."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame

from setpc_sumo.report import sumo_figures
from setpc_sumo.report.names import controller_name
from setpc_sumo.report.style import GREY, LIMIT, SET, TRUTH, legend, panels, title, to_png

STEP_LABEL = "Step (1 min)"
# Dashes keep curves that coincide visible.
_LINES = ((SET, "-"), ("#e69f00", "--"), ("#009e73", "-."), ("#cc79a7", ":"))
_MEASURED_LINES = {
    "no cell": (GREY, "-"),
    "1 3": (LIMIT, "--"),
    **dict(zip(("1", "1 2", "1 2 3", "1 2 3 4"), _LINES, strict=True)),
}
_PARAMETER_NAMES = {
    "speed": "Free-flow speed (cells a step)",
    "through": "Through ratio",
    "jam": "Jam density (vehicles a cell)",
    "capacity": "Capacity (vehicles a step)",
}


def _name(controller: str) -> str:
    """Return a controller's name. The paper calls its run without feedback "open loop"."""
    return "Open loop" if controller == "none" else controller_name(controller)


def _by_measured(axes: Axes, table: DataFrame, column: str) -> None:
    for measured, run in table.groupby("measured", sort=False):
        colour, dashes = _MEASURED_LINES[str(measured)]
        axes.plot(run["step"], run[column], dashes, color=colour, lw=1.6, label=f"measured: {measured}")
    axes.set_ylim(0, 1.08 * table[column].max())


def _label(grid: np.ndarray, vertical: str) -> None:
    for axes in grid[-1]:
        axes.set_xlabel(STEP_LABEL)
    for axes in grid[:, 0]:
        axes.set_ylabel(vertical)


def _horizons(table: DataFrame) -> Figure:
    figure, grid = panels(2, 2, 2.4)
    settings = table.groupby(["horizon", "window", "demand"], sort=False)
    for axes, ((horizon, window, demand), runs) in zip(grid.flat, settings, strict=True):
        _by_measured(axes, runs, "vehicles")
        axes.set_ylim(0, 1.08 * table["vehicles"].max())
        title(axes, f"T = {horizon}, L = {window}, {demand} demand")
    _label(grid, "Vehicles, queues included")
    legend(figure, list(grid.flat), "Dual mode, unknown parameters")
    return figure


def _parameters(table: DataFrame) -> Figure:
    figure, grid = panels(2, 2, 2.2)
    # Nothing is learnt once the traffic is steady, so the axis ends soon after the last visible change.
    moving = (
        table.groupby("measured")[list(_PARAMETER_NAMES)].diff().abs()
        > 1e-3 * table[list(_PARAMETER_NAMES)].max()
    )
    last = 1.2 * table.loc[moving.any(axis=1), "step"].to_numpy().max(initial=10)
    for axes, (column, name) in zip(grid.flat, _PARAMETER_NAMES.items(), strict=True):
        _by_measured(axes, table[table["step"] <= last], column)
        axes.set_ylim(bottom=-0.03 * table[column].max())
        title(axes, name)
    _label(grid, "Mean width of the bounds")
    legend(figure, list(grid.flat), "Parameter bounds, T = 300, L = 5")
    return figure


def _controllers(table: DataFrame) -> Figure:
    figure, grid = panels(2, 3, 2.4)
    for axes, (controller, runs) in zip(grid.flat, table.groupby("controller", sort=False), strict=True):
        _by_measured(axes, runs, "vehicles")
        axes.set_ylim(0, 1.08 * table["vehicles"].max())
        title(axes, _name(controller))
    _label(grid, "Vehicles, queues included")
    legend(figure, list(grid.flat), "Known model")
    return figure


def _alinea(table: DataFrame) -> Figure:
    figure, grid = panels(4, 2, 1.7)
    rows = {
        "rate_veh_step": "Rate (veh a step)",
        "count_veh": "Mainline (veh)",
        "queue_veh": "Ramp queue (veh)",
    }
    for column, (controller, run) in zip(grid.T, table.groupby("controller", sort=False), strict=True):
        for (cell, series), (colour, dashes) in zip(run.groupby("cell"), _LINES, strict=True):
            for axes, (name, label) in zip(column, rows.items(), strict=False):
                axes.plot(series["step"], series[name], dashes, color=colour, lw=1.2, label=cell)
                axes.set_ylabel(label)
        column[1].axhline(run["critical_veh"].min(), color=LIMIT, lw=0.8, label="critical count")
        flow = run[run["step"] > 0].drop_duplicates("step")
        column[3].plot(flow["step"], flow["throughput_veh_step"], color=TRUTH, lw=1.2)
        column[3].axhline(run["demand_veh_step"].max(), color=LIMIT, ls="--", lw=0.8, label="demand")
        column[3].set(xlabel=STEP_LABEL, ylabel="Throughput (veh a step)")
        title(column[0], _name(controller))
    legend(figure, list(grid.flat), "Cells 1 and 3 measured")
    return figure


def _state_bounds(table: DataFrame) -> Figure:
    figure, grid = panels(1, table["cell"].nunique(), 2.8)
    # The bounds meet early on, and nothing more is to be seen after that.
    last = 1.5 * table.loc[table["upper_veh"] - table["lower_veh"] > 0.01, "step"].to_numpy().max(initial=10)
    for axes, (cell, run) in zip(grid.flat, table[table["step"] <= last].groupby("cell"), strict=True):
        axes.fill_between(
            run["step"], run["lower_veh"], run["upper_veh"], color=SET, alpha=0.3, label="state set"
        )
        axes.plot(run["step"], run["true_veh"], color=TRUTH, lw=1.4, label="truth")
        title(axes, f"Cell {cell}, unmeasured")
    _label(grid, "Vehicles")
    legend(figure, list(grid.flat), "Set-PC's state bounds")
    return figure


def _throughput_region(table: DataFrame) -> Figure:
    figure, grid = panels(1, table["controller"].nunique(), 3.2)
    demands = ["demand_1_veh_step", "demand_2_veh_step"]
    edge = table[demands].div(table["load"], axis=0).groupby(table["ray"]).mean().to_numpy()
    for axes, (controller, runs) in zip(grid.flat, table.groupby("controller", sort=False), strict=True):
        bounded = runs["bounded"].astype(bool)
        # Along each ray, the region ends at the last load before the first that grew.
        unbroken = bounded.groupby(runs["ray"]).cummin()
        reach = (runs["load"] * unbroken).groupby(runs["ray"]).max().to_numpy()
        axes.fill(*np.vstack([(0, 0), edge * reach[:, None]]).T, color=SET, alpha=0.2, lw=0)
        axes.plot(*edge.T, color=TRUTH, lw=0.8, label="capacity")
        axes.scatter(*runs.loc[bounded, demands].to_numpy().T, s=12, color=SET, label="queues bounded")
        axes.scatter(
            *runs.loc[~bounded, demands].to_numpy().T,
            s=16,
            color=LIMIT,
            marker="x",
            lw=1,
            label="queues growing",
        )
        axes.set(xlabel="Demand into cell 1 (veh a step)", xlim=(0, None), ylim=(0, None))
        title(axes, _name(controller))
    grid[0, 0].set_ylabel("Demand into cell 2 (veh a step)")
    legend(figure, list(grid.flat), "Throughput region of two measured cells, from a jam")
    return figure


def _timing(table: DataFrame) -> Figure:
    figure, grid = panels(1, 1, 3.2)
    axes = grid[0, 0]
    for planner, label, colour in (("realtime", "real-time LP", SET), ("exact", "exact MILP", "#e69f00")):
        solves = table[table["planner"] == planner]
        axes.plot(solves["cells"], solves["cpu_s"], "o-", color=colour, label=label)
    stopped = table[~table["finished"].astype(bool)]
    if len(stopped):
        axes.scatter(
            stopped["cells"],
            stopped["cpu_s"],
            s=120,
            color=LIMIT,
            marker="x",
            zorder=3,
            label="stopped unfinished",
        )
    axes.set(xlabel="Cells", ylabel="CPU time (s)", yscale="log", xticks=sorted(set(table["cells"])))
    legend(figure, [axes], f"One MPC problem with no earlier plan, T = {table['horizon'].max()}")
    return figure


_FIGURES: dict[str, Callable[[DataFrame], Figure]] = {
    "horizons": _horizons,
    "parameters": _parameters,
    "controllers": _controllers,
    "alinea": _alinea,
    "state-bounds": _state_bounds,
    "throughput-region": _throughput_region,
    "timing": _timing,
    "sumo": sumo_figures.departures,
    "sumo-controllers": sumo_figures.controllers,
}


def save_paper_figure(name: str, table: DataFrame, path: Path) -> None:
    path.write_bytes(to_png(_FIGURES[name](table)))
