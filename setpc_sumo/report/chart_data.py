"""The numbers behind the page's replay and charts. The scripts in `templates/` draw them."""

import base64
import gzip
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from setpc_sumo.model.box import Array
from setpc_sumo.report import bottlenecks, style
from setpc_sumo.report.names import controller_name, joined
from setpc_sumo.report.ramp_figures import SMOOTHING_S, busiest_ramps
from setpc_sumo.report.run_figures import main_run
from setpc_sumo.report.series import Frames, TrafficField, ramp_position_km, top_speed_kmh, traffic_field
from setpc_sumo.report.set_figures import has_sets, scored_cells, worst_cells
from setpc_sumo.scenario.schema import OnRamp
from setpc_sumo.stored.run import StoredRun

JAM_SHARE = 0.6  # traffic slower than this share of the free-flow speed counts as a jam


def packed(data: Any) -> str:
    """Return `data` as compressed JSON in base64, which is small and cannot end a script element."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()


def replay_data(
    runs: Mapping[str, StoredRun], colours: Mapping[str, str], subject: str | None, reference: str | None
) -> dict[str, Any]:
    """Return all that changes with the time slider, for runs of one scenario and seed."""
    names, settings = list(runs), next(iter(runs.values())).settings
    scenario, frames = settings["scenario"], Frames.covering(runs.values())
    fields = {name: traffic_field(run, frames) for name, run in runs.items()}
    free_flow_kmh = np.median([cell["free_flow_speed_kmh"][1] for cell in settings["bounds"]["cells"]])
    jam_kmh = 5 * round(JAM_SHARE * free_flow_kmh / 5)
    narrow = bottlenecks.find_bottlenecks(runs)
    reference = reference if reference in runs else names[0]
    rival = main_run({name: run for name, run in runs.items() if name != reference}, subject)
    charted = [ramp["id"] for ramp in busiest_ramps(runs)]
    learner, estimator = main_run(runs, subject, bottlenecks.has_bounds), main_run(runs, subject, has_sets)
    return {
        "times_s": _rounded(frames.times_s, 1),
        "frame_s": frames.frame_s,
        "clock_time": style.uses_clock(frames.start_s),
        "top_speed_kmh": top_speed_kmh(fields.values()),
        "jam_speed_kmh": jam_kmh,
        "speed_colours": style.SPEED_COLOURS,
        "on_ramps": [_on_ramp(r, scenario) | {"charted": r["id"] in charted} for r in scenario["on_ramps"]],
        "exits": [
            {"id": r["id"], "km": ramp_position_km(r, scenario, "end_m")} for r in scenario["off_ramps"]
        ],
        "runs": [
            {"id": name, "name": controller_name(name), "colour": colours[name]}
            | _road(fields[name], jam_kmh)
            | _ramps_and_totals(run, frames)
            | {"bottlenecks": [_rounded(bottlenecks.flow_and_density(run, c, frames), 1) for c in narrow]}
            for name, run in runs.items()
        ],
        "first_shown": [names.index(name) for name in (reference, rival) if name],
        "learner": learner and names.index(learner),
        "bottlenecks": [_bottleneck(cell, scenario, runs.get(learner or ""), frames) for cell in narrow],
        "estimator": estimator and names.index(estimator),
        "state_sets": _state_sets(runs[estimator], frames) if estimator else [],
    }


def _on_ramp(ramp: Mapping[str, Any], scenario: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "id": ramp["id"],
        "km": ramp_position_km(ramp, scenario),
        "metered": ramp["metered"],
        "storage_veh": ramp.get("storage_veh"),
        "max_rate_veh_h": OnRamp.model_validate(ramp).applied_max_rate_veh_h,
    }


def _road(field: TrafficField, jam_kmh: float) -> dict[str, Any]:
    jammed = (field.speed_kmh < jam_kmh) & (field.density_veh_km > 0)
    return {
        "borders_km": _rounded(field.borders_km, 4),
        "speed_kmh": _rounded(field.speed_kmh),
        "density_veh_km": _rounded(field.density_veh_km),
        "jam_km": _rounded(np.diff(field.borders_km) @ jammed, 2),
    }


def _ramps_and_totals(run: StoredRun, frames: Frames) -> dict[str, Any]:
    scenario = run.settings["scenario"]
    ids = [ramp["id"] for ramp in scenario["on_ramps"]]
    rate, flow, queue, wait = (
        frames.average(run.tables["ramps"], column, "ramp", ids)
        for column in ("rate_veh_h", "flow_veh_h", "queue_veh", "wait_s")
    )
    steps = run.tables["steps"]
    vehicles = frames.average(steps.assign(road=0), "vehicles", "road", [0])[0]
    spent = (steps["vehicles"].cumsum() - steps["vehicles"].iloc[0]) * scenario["step_s"] / 3600
    return {
        "rate_veh_h": _rounded(frames.smooth(rate, SMOOTHING_S)),
        "flow_veh_h": _rounded(frames.smooth(flow, SMOOTHING_S)),
        "queue_veh": _rounded(queue),
        "wait_s": _rounded(wait),
        "vehicles": _rounded(vehicles),
        "time_spent_veh_h": _rounded(np.interp(frames.times_s, steps["time_s"], spent), 1),
    }


def _bottleneck(
    cell: Mapping[str, Any], scenario: Mapping[str, Any], learner: StoredRun | None, frames: Frames
) -> dict[str, Any]:
    ramps = [f"'{ramp['id']}'" for ramp in scenario["on_ramps"] if ramp["cell"] == cell["id"]]
    return {
        "title": f"Cell {cell['id']}" + (f", the merge of {joined(ramps)}" if ramps else ""),
        "bounds": learner and _rounded(bottlenecks.bounds_over_time(learner, cell["id"], frames), 3),
        "why_unchanged": learner and bottlenecks.why_unchanged(learner, cell["id"], frames),
    }


def _state_sets(run: StoredRun, frames: Frames) -> list[dict[str, Any]]:
    cells = scored_cells(run)
    charts = []
    for cell in worst_cells(cells):
        table = cells[cells["cell"] == cell]
        title = f"Cell {cell}" + (", not measured" if table["measured_veh"].isna().all() else "")
        columns = ("true_veh", "lower_veh", "upper_veh", "missed")
        series = {column: frames.average(table, column, "cell", [cell])[0] for column in columns}
        charts.append(
            {
                "title": title,
                "inside": 1 - table["missed"].mean(),
                "missed": (series.pop("missed") > 0).tolist(),
            }
            | _rounded(series, 1)
        )
    return charts


def _rounded(values: Array | Mapping[str, Any], decimals: int = 0) -> Any:
    """Return arrays as nested lists, with None for NaN."""
    if isinstance(values, Mapping):
        return {key: _rounded(item, decimals) for key, item in values.items()}
    known = np.isfinite(values)
    numbers = np.round(np.where(known, values, 0), decimals)
    return np.where(known, numbers.astype(float if decimals else int).astype(object), None).tolist()  # type: ignore[call-overload]
