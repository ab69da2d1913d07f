"""The estimated state sets against the true counts."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from setpc_sumo.report import style
from setpc_sumo.report.names import controller_name
from setpc_sumo.stored.run import COVERAGE_TOLERANCE_VEH, StoredRun

MAX_CELLS = 6


def has_sets(run: StoredRun) -> bool:
    return bool(run.tables["cells"]["lower_veh"].notna().any())


def scored_cells(run: StoredRun) -> pd.DataFrame:
    """Return the table `cells` with the set's `width`, and whether the set `missed` the true count."""
    cells = run.tables["cells"]
    beyond = np.maximum(cells["lower_veh"] - cells["true_veh"], cells["true_veh"] - cells["upper_veh"])
    return cells.assign(missed=beyond > COVERAGE_TOLERANCE_VEH, width=cells["upper_veh"] - cells["lower_veh"])


def sets_figure(run: StoredRun) -> Figure:
    """Draw a panel for each cell. A run without sets shows the truth, and its estimate if it has one."""
    cells = scored_cells(run)
    ids, total = worst_cells(cells), cells["cell"].nunique()
    columns = 1 if len(ids) <= 3 else 2
    figure, grid = style.panels(-(-len(ids) // columns), columns, 1.5)
    for axes, cell in zip(grid.flat, ids, strict=False):
        _draw_cell(axes, cell, cells[cells["cell"] == cell])
    for axes in grid.flat[len(ids) :]:
        axes.set_axis_off()
    for n, axes in enumerate(grid.flat[: len(ids)]):
        style.time_axis(axes, cells["time_s"].min(), labelled=n >= len(ids) - columns)
    for axes in grid[:, 0]:
        axes.set_ylabel("Vehicles")
    note = style.plain(controller_name(run.summary["controller"]))
    note += "" if has_sets(run) else " keeps no state sets"
    if total > len(ids):
        note += f": {len(ids)} of {total} cells" + (
            " (fullest, widest, most missed)" if has_sets(run) else ""
        )
    style.legend(figure, list(grid.flat), note)
    return figure


def worst_cells(cells: pd.DataFrame) -> list[str]:
    """Return the MAX_CELLS cells with the most misses, the widest sets and the most vehicles.

    Showing the worst keeps the picture of a long corridor from flattering the estimator.
    """
    means = cells.groupby("cell", sort=False)[["missed", "width", "true_veh"]].mean()
    ranks = means.where(means > 0).rank(ascending=False, method="first").min(axis=1).fillna(np.inf)
    shown = ranks.nsmallest(MAX_CELLS).index
    return [cell for cell in means.index if cell in shown]


def _draw_cell(axes: Axes, cell: str, table: pd.DataFrame) -> None:
    minutes, label = table["time_s"] / 60, f"Cell {style.plain(cell)}"
    if table["measured_veh"].isna().all():
        label += " (unmeasured)"
    if table["lower_veh"].notna().any():
        bounds = table["lower_veh"], table["upper_veh"]
        axes.fill_between(minutes, *bounds, color=style.SET, alpha=0.3, linewidth=0.8, label="State set")
        label += f": {1 - table['missed'].mean():.1%} inside, {table['width'].mean():.1f} veh wide"
    if table["estimate_veh"].notna().any():
        axes.plot(minutes, table["estimate_veh"], color=style.SET, linewidth=0.9, label="Estimate")
    axes.plot(minutes, table["true_veh"], color=style.TRUTH, linewidth=0.9, label="Truth")
    if (missed := table["missed"]).any():
        axes.plot(minutes[missed], table["true_veh"][missed], ".", color=style.LIMIT, label="Outside the set")
    axes.set_ylim(bottom=0)
    style.title(axes, label)
