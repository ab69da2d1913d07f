"""Space-time diagrams of speed as an image. Time runs to the right, and traffic drives upward."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from setpc_sumo.report import style
from setpc_sumo.report.names import controller_name
from setpc_sumo.report.series import Frames, ramp_position_km, top_speed_kmh, traffic_field
from setpc_sumo.stored.run import StoredRun

_PANELS_A_ROW = 3


def space_time_figure(runs: Mapping[str, StoredRun]) -> Figure:
    """Draw a panel for each run, all on the same scales."""
    scenario, frames = next(iter(runs.values())).settings["scenario"], Frames.covering(runs.values())
    fields = {name: traffic_field(run, frames) for name, run in runs.items()}
    minutes = np.r_[frames.start_s, frames.times_s] / 60
    scale = {
        "cmap": LinearSegmentedColormap.from_list("speed", style.SPEED_COLOURS),
        "vmin": 0,
        "vmax": top_speed_kmh(fields.values()),
    }
    columns = 2 if len(runs) == 4 else min(len(runs), _PANELS_A_ROW)
    figure, grid = style.panels(-(-len(runs) // columns), columns, 3.0, right_in=1.0)
    for axes, (name, field) in zip(grid.flat, fields.items(), strict=False):
        mesh = axes.pcolormesh(minutes, field.borders_km, field.speed_kmh, rasterized=True, **scale)
        style.time_axis(axes, frames.start_s)
        _mark_ramps(axes, scenario)
        style.title(axes, style.plain(controller_name(name)))
    for axes in grid.flat[len(runs) :]:
        axes.set_axis_off()
    for axes in grid[:, 0]:
        axes.set_ylabel("Position (km)")
    for axes in grid.flat[: len(runs) - columns]:
        axes.set_xlabel("")
    beside = grid[0, -1].get_position()
    bar = figure.add_axes((beside.x1 + 0.016, beside.y0, 0.014, beside.height))
    figure.colorbar(mesh, cax=bar, label="Speed (km/h)").ax.tick_params(labelsize=9)
    style.legend(figure, [grid[0, 0]], "Traffic drives upward")
    return figure


def _mark_ramps(axes: Axes, scenario: Mapping[str, Any]) -> None:
    """Mark on-ramps on the left edge and exits on the right edge."""
    for key, label, edge, default, fill in (
        ("on_ramps", "On-ramp", 0.0, "start_m", style.TRUTH),
        ("off_ramps", "Exit", 1.0, "end_m", "white"),
    ):
        if at_km := [ramp_position_km(ramp, scenario, default) for ramp in scenario[key]]:
            axes.plot(
                *([edge] * len(at_km), at_km, ">"),
                color=style.TRUTH,
                markerfacecolor=fill,
                markersize=6,
                transform=axes.get_yaxis_transform(),
                clip_on=False,
                label=label,
            )
