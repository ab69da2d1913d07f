"""The fundamental diagram of a cell: its data, the best estimate and the band that the bounds allow."""

import re
import textwrap
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from setpc_sumo.model.box import Array
from setpc_sumo.scenario.bounds import Bounds, CellBounds

MAX_POINTS = 20_000  # more only darken the picture
MAX_DIAGRAMS = 200  # a district's file holds thousands of stations, and each picture takes a while

_WORDS = {
    "free_flow_speed_kmh": "free-flow speed",
    "wave_speed_kmh": "wave speed",
    "jam_density_veh_km": "jam density",
    "capacity_veh_h": "capacity",
    "capacity_drop_ratio": "capacity drop",
}


def save_diagrams(bounds: Bounds, samples: Mapping[str, pd.DataFrame], folder: Path) -> list[Path]:
    """One PNG for each of the first MAX_DIAGRAMS cells that have data."""
    paths = []
    cells = [cell for cell in bounds.cells if len(samples.get(cell.id, ()))][:MAX_DIAGRAMS]
    for number, cell in enumerate(cells, start=1):
        folder.mkdir(parents=True, exist_ok=True)
        # The number keeps ids apart that differ only in case or in the characters left out.
        path = folder / f"{number:03d}-{re.sub(r'[^A-Za-z0-9_-]+', '_', cell.id)[:60]}.png"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # an id in a script the font lacks
            fundamental_diagram(cell, samples[cell.id]).savefig(path, dpi=110)
        paths.append(path)
    return paths


def fundamental_diagram(cell: CellBounds, samples: pd.DataFrame) -> Figure:
    shown = samples.sample(min(len(samples), MAX_POINTS), random_state=0)
    density = np.linspace(0, cell.jam_density_veh_km.upper, 1500)
    lower, best, upper = flow_band(cell, density)

    figure = Figure(figsize=(7.5, 4.6))
    figure.subplots_adjust(left=0.11, right=0.97, bottom=0.12, top=0.87)
    axes = figure.subplots()
    axes.fill_between(density, lower, upper, color="#e69f00", alpha=0.25, linewidth=0, label="Bounds")
    axes.plot(
        shown["density_veh_km"],
        shown["flow_veh_h"],
        ".",
        color="#0072b2",
        markersize=3,
        markeredgewidth=0,
        alpha=float(np.clip(30 / np.sqrt(len(shown) + 1), 0.25, 0.9)),
        label=f"Data ({len(samples):,} points)",
    )
    axes.plot(density, best, color="#7a3e00", linewidth=1.4, label="Best estimate")
    axes.set(xlabel="Density over all lanes (veh/km)", ylabel="Flow over all lanes (veh/h)")
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.2)
    axes.legend(loc="upper right", frameon=False, markerscale=3)
    title = textwrap.shorten(f"Fundamental diagram of {cell.id[:50]}", 80)
    figure.suptitle(title, x=0.11, y=0.97, ha="left", parse_math=False)
    if priors := [words for name, words in _WORDS.items() if name in cell.unidentified]:
        axes.set_title(f"Not identified by the data: {', '.join(priors)}", loc="left", fontsize=9)
    return figure


def flow_band(cell: CellBounds, density: Array) -> tuple[Array, Array, Array]:
    """The least, the best and the greatest steady flow that the bounds allow at each density."""
    speed, capacity = cell.free_flow_speed_kmh, cell.capacity_veh_h

    def flow(side: int, critical_density: float) -> Array:
        ceiling = capacity[side] * np.where(density <= critical_density, 1, cell.capacity_drop_ratio[side])
        supply = cell.wave_speed_kmh[side] * np.maximum(cell.jam_density_veh_km[side] - density, 0)
        return np.minimum(np.minimum(speed[side] * density, ceiling), supply)

    # The drop comes soonest on the lower edge and latest on the upper one.
    return (
        flow(0, capacity.lower / speed.upper),
        flow(1, capacity.best / speed.best),
        flow(2, capacity.upper / speed.lower),
    )
