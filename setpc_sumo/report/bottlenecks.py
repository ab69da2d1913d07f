"""Each bottleneck's flow against its density, and the bounds that a controller held on that relation."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from setpc_sumo.model.box import Array
from setpc_sumo.report.series import Frames, cell_traffic
from setpc_sumo.stored.run import StoredRun

MAX_BOTTLENECKS = 6
SMOOTHING_S = 120.0  # a shorter count of vehicles is mostly noise
_SHAPING = ("free_flow_speed_kmh", "capacity_veh_h", "capacity_drop_ratio")


def find_bottlenecks(runs: Mapping[str, StoredRun]) -> list[dict[str, Any]]:
    """Return the cells that an on-ramp feeds or whose capacity drops, in driving order.

    Of more than MAX_BOTTLENECKS, those are kept that came closest to their critical density, or passed it.
    """
    settings = next(iter(runs.values())).settings
    scenario, bounds = settings["scenario"], {cell["id"]: cell for cell in settings["bounds"]["cells"]}
    fed = {ramp["cell"] for ramp in scenario["on_ramps"]}
    peaks = [cell_traffic(run).groupby("cell")["density_veh_km"].quantile(0.95) for run in runs.values()]

    def load(cell: str) -> float:
        critical = bounds[cell]["capacity_veh_h"][1] / bounds[cell]["free_flow_speed_kmh"][1]
        return float(max(peak[cell] for peak in peaks) / critical)

    ids = [cell["id"] for cell in scenario["cells"]]
    candidates = [cell for cell in ids if cell in fed or bounds[cell]["capacity_drop_ratio"][1] < 1]
    kept = sorted(candidates, key=load, reverse=True)[:MAX_BOTTLENECKS]
    return [cell for cell in scenario["cells"] if cell["id"] in kept]


def flow_and_density(run: StoredRun, cell: Mapping[str, Any], frames: Frames) -> dict[str, Array]:
    """Return a cell's outflow (veh/h) and true density (veh/km) in each frame.

    In SUMO the outflow is what the loops at the cell's end and on its exits counted. Without such loops
    it is density times speed, which is exact on the CTM.
    """
    scenario, cells = run.settings["scenario"], cell_traffic(run)
    cells = cells[cells["cell"] == cell["id"]]
    cells = cells.assign(flow_veh_h=cells["density_veh_km"] * cells["speed_kmh"].fillna(0))
    flow, density = (frames.average(cells, c, "cell", [cell["id"]]) for c in ("flow_veh_h", "density_veh_km"))
    if "ctm" in scenario:
        return {"flow": flow[0], "density": density[0]}
    at_end = [s["id"] for s in scenario["stations"] if abs(s["position_m"] - cell["end_m"]) <= 1][:1]
    if at_end and {"stations", "exits"} <= run.tables.keys():
        exits = [ramp["id"] for ramp in scenario["off_ramps"] if ramp["cell"] == cell["id"]]
        counted = frames.average(run.tables["stations"], "flow_veh_h", "station", at_end)
        counted = counted + frames.average(run.tables["exits"], "flow_veh_h", "ramp", exits).sum(axis=0)
        flow = np.where(np.isnan(counted), flow, counted)
    return {"flow": frames.smooth(flow, SMOOTHING_S)[0], "density": frames.smooth(density, SMOOTHING_S)[0]}


def has_bounds(run: StoredRun) -> bool:
    return len(run.tables.get("parameters", ())) > 0


def bounds_over_time(run: StoredRun, cell: str, frames: Frames) -> dict[str, dict[str, Array]]:
    """Return the `lower`, `upper` and `best` value of each parameter of a cell's diagram, in each frame.

    The table has a row only where a value changed. `best` is NaN if the run stored no best estimate.
    """
    table = run.tables["parameters"].reindex(
        columns=["time_s", "cell", "parameter", "lower", "upper", "best"]
    )
    bounds = {}
    for name in _SHAPING:
        rows = table[(table["cell"] == cell) & (table["parameter"] == name)]
        latest = np.maximum(np.searchsorted(rows["time_s"], frames.times_s + 1e-6) - 1, 0)
        bounds[name] = {side: rows[side].to_numpy(float)[latest] for side in ("lower", "upper", "best")}
    capacity, speed = bounds["capacity_veh_h"], bounds["free_flow_speed_kmh"]
    opposite = {"lower": "upper", "upper": "lower", "best": "best"}
    bounds["critical_density_veh_km"] = {
        side: capacity[side] / np.maximum(speed[other], 1.0) for side, other in opposite.items()
    }
    return bounds


def why_unchanged(run: StoredRun, cell: str, frames: Frames) -> dict[str, str]:
    """Return, for each parameter, what the page says if its bounds ended as they began."""
    bounds, traffic = bounds_over_time(run, cell, frames), cell_traffic(run)
    traffic = traffic[traffic["cell"] == cell]
    density = frames.smooth(frames.average(traffic, "density_veh_km", "cell", [cell]), SMOOTHING_S)
    densest, critical = np.nanmax(density), bounds["critical_density_veh_km"]["upper"][0]
    unmeasured = traffic["measured_veh"].isna().all()

    def reason(parameter: str) -> str:
        if bounds[parameter]["lower"][0] == bounds[parameter]["upper"][0]:
            return "The bounds give this value exactly, so there was nothing to learn."
        if run.settings.get("controller_settings", {}).get("window_steps") == 0:
            return "Learning was switched off (window_steps = 0)."
        if parameter != "free_flow_speed_kmh" and densest < critical:
            return (
                "Traffic never tested these bounds with a sure queue: the density reached "
                f"{densest:,.0f} veh/km, and the critical density may be as high as {critical:,.0f}."
            )
        if unmeasured:
            return "No detector counted this cell's vehicles, and their estimate ruled out no value."
        return (
            "Given the errors allowed for the model and the detectors, the traffic fitted every value here."
        )

    return {parameter: reason(parameter) for parameter in bounds}
