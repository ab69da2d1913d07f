"""The still figures of one run, or of several runs on the same seed."""

from collections.abc import Callable, Mapping
from pathlib import Path

from setpc_sumo.errors import InputError
from setpc_sumo.report.ramp_figures import ramps_figure
from setpc_sumo.report.set_figures import has_sets, sets_figure
from setpc_sumo.report.space_time import space_time_figure
from setpc_sumo.report.style import save_figure
from setpc_sumo.stored.run import StoredRun


def can_draw(result: StoredRun) -> bool:
    """Tell whether a result has what the figures need. A full disk may have cut it short."""
    tables = ("steps", "cells", "ramps")
    return "scenario" in result.settings and all(len(result.tables.get(name, ())) for name in tables)


def main_run(
    runs: Mapping[str, StoredRun], subject: str | None = None, has_data: Callable[[StoredRun], bool] = bool
) -> str | None:
    """Return the controller to show where only one fits: the subject, Set-PC or a variant, or the first."""
    able = [name for name, run in runs.items() if has_data(run)]
    return min(able, key=lambda n: (n != subject, n != "setpc", not n.startswith("setpc")), default=None)


def save_figures(
    runs: Mapping[str, StoredRun], folder: Path, subject: str | None = None, label: str = ""
) -> list[Path]:
    """Write each figure as PNG and PDF. A figure that is added here is written by every command."""
    figures = {
        "space-time": space_time_figure(runs),
        "ramps": ramps_figure(runs),
        "state-sets": sets_figure(runs[main_run(runs, subject, has_sets) or next(iter(runs))]),
    }
    return [path for name, figure in figures.items() for path in save_figure(figure, folder, name, label)]


def save_run_figures(result: StoredRun, folder: Path) -> list[Path]:
    """Write a run's figures as PNG and PDF, and return the paths of the PNG files."""
    if not can_draw(result):
        raise InputError("This partial result lacks the tables that the figures need. Run it again.")
    paths = save_figures({result.summary["controller"]: result}, folder)
    return [path for path in paths if path.suffix == ".png"]
