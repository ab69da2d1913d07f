"""What happened at each step of a run, as tidy tables and as the summary's figures."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from setpc_sumo.interfaces import Decision, Observation, Truth
from setpc_sumo.model.box import Array, Box, Mask
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.scenario.bounds import PARAMETERS
from setpc_sumo.scenario.units import theta_scale
from setpc_sumo.simulation.skill import model_skill
from setpc_sumo.stored.run import COVERAGE_TOLERANCE_VEH

# Results that differ in this cannot be compared. Since 2, delay in SUMO is timeLoss plus departDelay.
SCORING = 2
# A parameter gets a new row once it has moved by this share of its interval's width.
NOTICEABLE_SHARE = 0.01


class Recording:
    """Row t holds the state at time t, the flows of the step before it, and the rates for the step after."""

    def __init__(self, freeway: Freeway) -> None:
        self._freeway = freeway
        self._steps: list[tuple[Any, ...]] = []
        self._series: dict[str, list[Array]] = defaultdict(list)
        self._parameters = _ParameterLog(freeway)
        self._speeds: list[Array] = []
        self._unknown = np.full(freeway.cells, np.nan)

    @property
    def steps(self) -> int:
        return len(self._steps)

    def add(
        self,
        observation: Observation,
        truth: Truth,
        decision: Decision,
        rate_veh_h: Array,
        fallback: str | None,
        solve_time_s: float,
    ) -> None:
        time_s, unknown = observation.time_s, self._unknown
        state = decision.state_set or Box(unknown, unknown)
        estimate = unknown if decision.state_estimate is None else decision.state_estimate
        cells = truth.cell_count_veh, observation.cell_count_veh, state.lower, state.upper, estimate
        ramps = observation.ramp_passed_veh, observation.ramp_arrived_veh, observation.ramp_count_veh
        queues = truth.ramp_queue_veh, truth.ramp_overflow_veh, truth.ramp_wait_s
        stations = (
            observation.station_passed_veh,
            observation.station_occupancy,
            observation.station_speed_kmh,
        )
        self._series["cells"].append(np.array([*cells, truth.cell_speed_kmh]))
        self._series["ramps"].append(np.array([rate_veh_h, *ramps, *queues, observation.ramp_estimate_veh]))
        self._series["stations"].append(np.array(stations))
        self._series["exits"].append(np.array([observation.exit_passed_veh]))
        if truth.entered_veh is not None:
            self._series["entered"].append(truth.entered_veh)
        outcome = decision.status, fallback, decision.cost, decision.recoveries
        self._steps.append((time_s, truth.vehicles, truth.arrived, solve_time_s, *outcome))
        self._parameters.add(time_s, decision)
        if truth.speed_profile is not None:
            self._speeds.append(truth.speed_profile)

    def tables(self) -> dict[str, pd.DataFrame]:
        freeway = self._freeway
        cell_columns = "true_veh", "measured_veh", "lower_veh", "upper_veh", "estimate_veh", "speed_kmh"
        ramp_columns = (
            "rate_veh_h",
            "flow_veh_h",
            "arrivals_veh_h",
            "count_veh",
            "queue_veh",
            "overflow_veh",
            "wait_s",
            "estimate_veh",
        )
        tables = {
            "steps": self._step_table(),
            "cells": self._tidy("cells", "cell", freeway.cell_ids, cell_columns),
            "ramps": self._tidy("ramps", "ramp", freeway.ramps.ids, ramp_columns),
            "stations": self._tidy(
                "stations", "station", freeway.stations.ids, ("flow_veh_h", "occupancy", "speed_kmh")
            ),
            "exits": self._tidy("exits", "ramp", freeway.off_ramp_ids, ("flow_veh_h",)),
            "parameters": self._parameters.table(),
        }
        if self._speeds:
            columns = ["time_s", "position_m", "speed_kmh", "density_veh_km"]
            tables["speeds"] = pd.DataFrame(np.hstack(self._speeds).T, columns=columns)
        for table in tables.values():
            for column in {"flow_veh_h", "arrivals_veh_h"} & set(table.columns):
                table[column] *= 3600 / freeway.step_s
        return tables

    def _step_table(self) -> pd.DataFrame:
        columns = (
            "time_s",
            "vehicles",
            "arrived_veh",
            "solve_time_s",
            "status",
            "fallback",
            "cost",
            "recoveries",
        )
        steps = pd.DataFrame(self._steps, columns=list(columns)).astype({"cost": float})
        steps.insert(
            3, "throughput_veh_h", steps["arrived_veh"].diff().fillna(0) * 3600 / self._freeway.step_s
        )
        return steps

    def _stacked(self, name: str) -> Array:
        """Return one series in the shape (columns, steps, items)."""
        return np.array(self._series[name]).transpose(1, 0, 2)

    def _tidy(self, name: str, key: str, ids: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
        times = [step[0] for step in self._steps]
        index = {"time_s": np.repeat(times, len(ids)), key: np.tile(np.array(ids, dtype=object), len(times))}
        values = {column: block.ravel() for column, block in zip(columns, self._stacked(name), strict=True)}
        return pd.DataFrame(index | values)

    def summary(self, totals: Mapping[str, Any]) -> dict[str, Any]:
        """Return the run's figures. Where the plant's `totals` lack one, the recorded steps stand in."""
        steps, hours = self._step_table(), self._freeway.step_s / 3600
        true, _, lower, upper, _, _ = self._stacked("cells")
        _, passed, _, _, queue, overflow, wait, _ = self._stacked("ramps")
        has_sets = not np.isnan(lower).all()
        covered = Box(lower, upper).holds(true, COVERAGE_TOLERANCE_VEH)
        waits = totals.get("ramp_waits") or self._ramp_waits(queue, passed, wait)
        return {
            "scoring": SCORING,
            "total_time_spent_veh_h": float(steps["vehicles"].iloc[1:].sum() * hours),
            "delay_veh_h": None,
            "delay_by_origin_veh_h": None,
            "vehicles_arrived": float(steps["arrived_veh"].iloc[-1]),
            "final_vehicles": float(steps["vehicles"].iloc[-1]),
            **dict.fromkeys(("discarded_vehicles", "teleports", "collisions")),
            **dict.fromkeys(
                ("waits_over_limit", "waits_over_limit_blocked", "model_skill", "model_skill_by_cell")
            ),
            **(
                model_skill(self._freeway, true, np.array(self._series["entered"]))
                if self._series["entered"]
                else {}
            ),
            **dict.fromkeys(("mainline_trips", "mainline_travel_time_mean_s", "mainline_travel_time_p95_s")),
            **dict.fromkeys(("fuel_kg", "co2_kg")),
            **totals,
            "ramp_waits": waits,
            "simulated_s": float(steps["time_s"].iloc[-1] - steps["time_s"].iloc[0]),
            "peak_throughput_veh_h": _peak(steps["throughput_veh_h"], self._freeway.step_s),
            "max_ramp_queue_veh": float(queue.max()),
            "max_ramp_wait_s": max(float(wait.max()), *(ramp["max_s"] for ramp in waits.values())),
            "ramp_overflow_veh_h": float(overflow.sum() * hours),
            "ramp_fairness": _fairness(queue, passed, self._freeway),
            "state_coverage": float(covered.mean()) if has_sets else None,
            "state_width_veh": float(np.nanmean(upper - lower)) if has_sets else None,
            "set_recoveries": int(steps["recoveries"].sum()),
            "decisions": len(steps),
            "solve_time_median_s": float(steps["solve_time_s"].median()),
            "solve_time_max_s": float(steps["solve_time_s"].max()),
            "fallback_steps": int(steps["fallback"].notna().sum()),
            "fallbacks": dict(Counter(steps["fallback"].dropna())),
        }

    def _ramp_waits(self, queue: Array, passed: Array, wait: Array) -> dict[str, dict[str, float]]:
        """Return the waits of a plant without single vehicles: the time spent queuing, for each arrival."""
        arrivals = np.nansum(passed, axis=0) + queue[-1]
        mean_s = queue[:-1].sum(axis=0) * self._freeway.step_s / np.maximum(arrivals, 1e-9)
        return {
            ramp: {"mean_s": float(mean), "max_s": float(longest)}
            for ramp, mean, longest in zip(self._freeway.ramps.ids, mean_s, wait.max(axis=0), strict=True)
        }


class _ParameterLog:
    """The parameters' bounds and best estimates: a row for each noticeable change, and the last values."""

    def __init__(self, freeway: Freeway) -> None:
        self._cell_ids, self._scale = freeway.cell_ids, theta_scale(freeway.length_m, freeway.step_s)
        self._rows: list[tuple[Any, ...]] = []
        self._time_s = 0.0
        self._latest = np.full((3, *self._scale.shape), np.nan)  # lower, upper and best
        self._logged = self._latest.copy()

    def add(self, time_s: float, decision: Decision) -> None:
        bounds, best = decision.parameter_set, decision.parameter_estimate
        if bounds is None and best is None:
            return
        self._time_s = time_s
        if bounds is not None:
            self._latest[:2] = bounds.lower, bounds.upper
        if best is not None:
            self._latest[2] = best
        lower, upper, best = self._logged
        changed = self._changed(NOTICEABLE_SHARE * np.where(np.isnan(lower), np.abs(best), upper - lower))
        if changed.any():
            self._rows += self._rows_of(changed)
            self._logged[:, changed] = self._latest[:, changed]

    def table(self) -> pd.DataFrame:
        rows = self._rows + self._rows_of(self._changed(0.0))
        return pd.DataFrame(rows, columns=["time_s", "cell", "parameter", "lower", "upper", "best"])

    def _changed(self, tolerance: Array | float) -> Mask:
        first_value = np.isnan(self._logged) & ~np.isnan(self._latest)
        return np.asarray(((np.abs(self._latest - self._logged) > tolerance) | first_value).any(axis=0))

    def _rows_of(self, changed: Mask) -> list[tuple[Any, ...]]:
        values = self._latest / self._scale
        return [
            (self._time_s, self._cell_ids[cell], PARAMETERS[row], *values[:, row, cell])
            for row, cell in np.argwhere(changed)
        ]


def _peak(throughput: pd.Series, step_s: float) -> float:
    """Return the busiest half hour's throughput. Totals say nothing: a run until empty serves everyone."""
    window = min(max(round(1800 / step_s), 1), len(throughput))
    return float(throughput.rolling(window).mean().max())


def _fairness(queue: Array, passed: Array, freeway: Freeway) -> float | None:
    """Return Jain's index of the metered ramps' mean waits: 1 if all wait alike, 1/n if only one waits."""
    served = np.nansum(passed, axis=0)
    used = freeway.ramps.metered & (served > 0)
    if not used.any():
        return None
    wait = queue.sum(axis=0)[used] / served[used]
    return float(wait.sum() ** 2 / (len(wait) * (wait**2).sum())) if wait.any() else 1.0
