"""SUMO and the fitted CTM, side by side in space and time."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.report.style import time_axis


def save_validation_figure(
    runs: Mapping[str, tuple[Array, Array, Array]], freeway: Freeway, path: Path
) -> Path:
    """Draw SUMO's densities beside the CTM's. `runs` maps a label to the times and the counts of both."""
    figure = Figure(figsize=(11, 3.2 * len(runs)), layout="constrained")
    axes = figure.subplots(len(runs), 2, sharey=True, squeeze=False)
    borders_km = np.r_[0, np.cumsum(freeway.length_m)] / 1000
    lane_km = freeway.length_m * freeway.lanes / 1000
    densest = max((real / lane_km).max() for _, real, _ in runs.values())
    for row, (label, (time_s, *counts)) in zip(axes, runs.items(), strict=True):
        for axis, source, count in zip(row, ("SUMO", "CTM, open loop"), counts, strict=True):
            mesh = axis.pcolormesh(
                time_s / 60, borders_km, (count[1:] / lane_km).T, vmin=0, vmax=densest, cmap="YlOrRd"
            )
            axis.set_title(f"{source}: {label}")
            time_axis(axis, time_s[0] - freeway.step_s)  # a record lacks the first step
        row[0].set_ylabel("Position (km)")
    figure.colorbar(mesh, ax=axes, label="Density (veh/km/lane)")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
    return path
