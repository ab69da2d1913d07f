"""The map that `init` draws: the corridor from above, and its cells, meters and loops in a row."""

import math
import warnings
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from sumolib.geomhelper import polyLength, positionAtShapeOffset

from setpc_sumo.network.corridors import Corridor
from setpc_sumo.network.roads import Network, Point
from setpc_sumo.scenario.schema import ScenarioSpec

CELLS_A_ROW, MAX_ROWS = 14, 12
_CELLS, _ON, _OFF, _METER, _OTHER = ("#1f5f99", "#8fbce0"), "#e08a00", "#2a9d6f", "#c22e2e", "#c8c8c8"


def draw_map(network: Network, corridor: Corridor, spec: ScenarioSpec, path: Path) -> None:
    """Save the map as a picture at `path`."""
    rows = min(math.ceil(len(spec.cells) / CELLS_A_ROW), MAX_ROWS)
    xs, ys = zip(*(point for road in corridor.roads for point in road.shape), strict=True)
    height = min(max(12 * (max(ys) - min(ys)) / (max(xs) - min(xs) + 1), 2.5), 6)
    figure = Figure(figsize=(12, height + 1.7 * rows + 1), layout="constrained")
    plan, *strips = figure.subplots(rows + 1, height_ratios=[height, *[1.3] * rows])
    _draw_plan(plan, network, corridor, spec)
    row_m = corridor.length_m / rows
    for row, strip in enumerate(strips):
        _draw_strip(strip, corridor, spec, row * row_m, (row + 1) * row_m)
    strips[-1].set_xlabel("Kilometres along the mainline")
    figure.suptitle(f"{spec.name}: {corridor.describe()}", parse_math=False)
    keys: dict[str, dict[str, Any]] = {
        "Cell (with lane-area detectors)": {"color": _CELLS[0], "linewidth": 5},
        "On-ramp": {"color": _ON},
        "Off-ramp": {"color": _OFF},
        "Meter": {"color": _METER, "marker": "o", "linestyle": ""},
        "Loops": {"color": "black", "marker": "|", "linestyle": "", "markersize": 10},
    }
    handles = [Line2D([], [], label=label, **style) for label, style in keys.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(keys), frameon=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # ids may be in any script
        figure.savefig(path, dpi=100)


def _point(corridor: Corridor, position_m: float) -> Point:
    road, along_m = corridor.locate(position_m)
    return positionAtShapeOffset(road.shape, along_m / road.length_m * polyLength(road.shape))


def _draw_plan(axes: Axes, network: Network, corridor: Corridor, spec: ScenarioSpec) -> None:
    roads = network.roads
    axes.add_collection(LineCollection([r.shape for r in roads.values()], colors=_OTHER), autolim=False)
    axes.add_collection(LineCollection([road.shape for _, road in corridor.exits], colors=_OFF))
    ramp_shapes = [roads[edge].shape for ramp in spec.on_ramps for edge in ramp.edges + ramp.merge_edges]
    axes.add_collection(LineCollection(ramp_shapes, colors=_ON))
    cell_shapes = [
        [_point(corridor, cell.start_m + (cell.end_m - cell.start_m) * i / 16) for i in range(17)]
        for cell in spec.cells
    ]
    axes.add_collection(LineCollection(cell_shapes, colors=_CELLS, linewidths=3.5))
    for ramp in (ramp for ramp in spec.on_ramps if ramp.edges):
        meter = roads[ramp.edges[-1]].shape[-1]
        if ramp.metered:
            axes.plot(*meter, "o", color=_METER, markersize=5)
        if len(spec.on_ramps) <= CELLS_A_ROW:
            axes.annotate(ramp.id, meter, (5, -12), textcoords="offset points", fontsize=8)
    axes.annotate("start", cell_shapes[0][0], (-6, 4), textcoords="offset points", fontsize=8, ha="right")
    axes.margins(0.04, 0.1)
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def _draw_strip(axes: Axes, corridor: Corridor, spec: ScenarioSpec, first_m: float, last_m: float) -> None:
    """Draw a stretch as a straight strip. Lanes stack downward, so an added one lies beside its ramp."""
    widest = max(len(road.lanes) for road in corridor.roads)
    slant_km, foot = (last_m - first_m) / 60_000, -1.6

    def depth(position_m: float) -> float:
        return -len(corridor.locate(position_m)[0].lanes) / widest

    def shown(position_m: float) -> bool:
        return first_m <= position_m < last_m

    for index, cell in enumerate(spec.cells):
        if cell.end_m > first_m and cell.start_m < last_m:
            steps = [
                cell.start_m,
                *(m for m in corridor.offsets_m if cell.start_m < m < cell.end_m),
                cell.end_m,
            ]
            depths = [depth(m) for m in steps]
            axes.fill_between([m / 1000 for m in steps], depths, step="post", color=_CELLS[index % 2], lw=0)
        if shown(middle_m := (cell.start_m + cell.end_m) / 2):
            axes.text(middle_m / 1000, 0.12, cell.id, ha="center", fontsize=8)
    loops_m = [station.position_m for station in spec.stations if shown(station.position_m)]
    axes.vlines([m / 1000 for m in loops_m], [depth(m) for m in loops_m], 0.08, color="black", linewidth=1)
    crowded_until_m = -math.inf
    for ramp in spec.on_ramps:
        if ramp.edges and shown(at_m := ramp.position_m or 0.0):
            axes.plot([at_m / 1000 - slant_km, at_m / 1000], [foot, depth(at_m + 1)], color=_ON)
            if ramp.metered:
                axes.plot(at_m / 1000 - slant_km, foot, "o", color=_METER, markersize=5)
            side = "left" if at_m < crowded_until_m else "right"
            axes.text(at_m / 1000 - slant_km, foot - 0.4, f" {ramp.id} ", ha=side, fontsize=8)
            crowded_until_m = at_m + (last_m - first_m) / 35
    for exit_ramp in spec.off_ramps:
        if shown(at_m := exit_ramp.position_m or 0.0):
            axes.plot([at_m / 1000, at_m / 1000 + slant_km], [depth(at_m - 1), foot + 0.2], color=_OFF)
    axes.set(xlim=(first_m / 1000, last_m / 1000), ylim=(foot - 0.55, 0.45), yticks=[])
    axes.spines[["left", "right", "top"]].set_visible(False)
