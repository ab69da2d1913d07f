"""One turn of the control loop, the same for both plants and for a user's own TraCI loop."""

import json
import time
from collections.abc import Mapping
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np

from setpc_sumo.controllers import registry
from setpc_sumo.controllers.limits import least_rate
from setpc_sumo.controllers.registry import ConfiguredController
from setpc_sumo.errors import InputError, RunError
from setpc_sumo.estimation.monitor import Monitor
from setpc_sumo.interfaces import Controller, Decision, Observation, Truth
from setpc_sumo.model.box import Array
from setpc_sumo.scenario.bounds import BOUNDS_FILE, Bounds, bounds_text
from setpc_sumo.scenario.learnt import with_parameters
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.harm import judge_metering
from setpc_sumo.simulation.recording import Recording
from setpc_sumo.simulation.results import RunResult
from setpc_sumo.simulation.sensing import SensorModel
from setpc_sumo.stored.run import FORMAT
from setpc_sumo.theory.guarantees import check_before_run, check_guarantees

USUAL_MAX_WAIT_S = 240.0
SKILL_NEEDS_S = 600.0  # a shorter run shows little but the road filling up


class ControlLoop:
    def __init__(
        self, scenario: Scenario, controller: str | ConfiguredController | Controller, seed: int
    ) -> None:
        self._scenario, self._seed = scenario, seed
        freeway, spec = scenario.freeway, scenario.spec
        registry.check_tables(spec.controllers, scenario.path)
        if problem := spec.impossible_outage(spec.end_s):
            raise InputError(f"{scenario.path}: {problem}")
        if isinstance(controller, str):
            controller = ConfiguredController(controller, {})
        if isinstance(controller, ConfiguredController):
            self._name = controller.name
            table = {**spec.controllers.get(self._name, {}), **controller.settings}
            self._settings = registry.resolve_settings(self._name, table, scenario.path)
            self.controller = registry.make_controller(self._name, freeway, self._settings)
        else:
            self._name, self._settings, self.controller = type(controller).__name__, {}, controller
        self._sensors = SensorModel(spec.sensing, freeway, seed)
        self._setup_warnings = check_before_run(scenario, self._name, self._settings)
        is_blind = not getattr(self.controller, "reads_detectors", True)
        self._monitor = Monitor(freeway, estimates_cells=not is_blind or bool(spec.wait_limits_s))
        self._least = freeway.to_veh_h(freeway.ramps.min_rate)
        self._greatest = np.array([ramp.applied_max_rate_veh_h for ramp in spec.on_ramps])
        self.recording = Recording(freeway)
        self._decision: Decision | None = None
        self._rate, self._sensing_s = self._greatest, 0.0

    @property
    def passage_gain(self) -> Array:
        """What each meter's loop counts for one vehicle, for `Plant.advance`."""
        return np.where(self._monitor.failed_passages, np.nan, self._sensors.passage_gain)

    def step(self, readings: Observation, truth: Truth) -> Array:
        """Return the rates to apply. Every controller gets the same observation and the same limits."""
        return self.act(self.sense(readings), truth)

    def sense(self, readings: Observation) -> Observation:
        """Turn the plant's exact readings into what a controller sees."""
        readings = self._sensors(readings)
        started = time.perf_counter()
        observation = self._monitor(readings, self._scenario.freeway.to_per_step(self._rate))
        self._sensing_s = time.perf_counter() - started
        return observation

    def act(self, observation: Observation, truth: Truth) -> Array:
        """Ask the controller, hold its rates to the limits, and record the step."""
        freeway, started = self._scenario.freeway, time.perf_counter()
        decision = self.controller.decide(observation)
        solve_time_s = self._sensing_s + time.perf_counter() - started
        if not isinstance(decision, Decision) or np.shape(decision.rate_veh_h) != self._least.shape:
            raise RunError(
                f"The controller '{self._name}' must return a Decision with {len(self._least)} rate(s), "
                "one for each on-ramp."
            )
        wished = np.asarray(decision.rate_veh_h, dtype=float)
        fallback = decision.fallback or (
            "green, for a rate that was not a number" if np.isnan(wished).any() else None
        )
        rate = np.fmin(np.maximum(wished, self._least), self._greatest)
        if observation.traffic and np.isfinite(freeway.ramps.max_wait_steps).any():
            least = least_rate(freeway, observation.traffic, observation.ramp_entrance_occupancy)
            least = np.minimum(freeway.to_veh_h(least), self._greatest)
            if decision.is_constrained and (least > rate + 1e-6).any():
                fallback = fallback or "the limit on waiting"
            rate = np.maximum(rate, least)
        self._rate, self._decision = np.where(freeway.ramps.metered, rate, self._greatest), decision
        self.recording.add(observation, truth, decision, self._rate, fallback, solve_time_s)
        return self._rate

    def result(self, totals: Mapping[str, Any], stopped_by: str | None = None, **run: Any) -> RunResult:
        """`stopped_by` says what cut the run short, and marks the result as partial."""
        scenario = self._scenario
        faults = self._monitor.faults()
        tables = self.recording.tables()
        summary = {
            "format": FORMAT,
            "scenario": scenario.spec.name,
            "controller": self._name,
            "seed": self._seed,
            "status": "partial" if stopped_by else "complete",
            "stopped_by": stopped_by,
            **self.recording.summary(totals),
            "detector_faults": faults,
            "guarantees": check_guarantees(scenario, self.controller, tables),
        }
        summary["max_wait_s"] = scenario.spec.wait_limits_s
        summary["spillback_allowed"] = scenario.spec.allow_spillback
        summary |= judge_metering(tables, scenario.freeway, summary["total_time_spent_veh_h"])
        summary["warnings"] = [*self._setup_warnings, *totals.get("warnings", ()), *_warnings(summary)]
        settings = {
            "format": FORMAT,
            "controller": self._name,
            "controller_settings": json.loads(json.dumps(self._settings, default=_name_of)),
            "controller_parts": getattr(self.controller, "parts", None)
            if self._name in registry.BUILT_IN
            else None,
            "seed": self._seed,
            **run,
            "versions": _versions(),
            "scenario": scenario.spec.model_dump(mode="json", exclude_none=True),
            "bounds": scenario.bounds.model_dump(mode="json", exclude_none=True),
        }
        return RunResult(summary, settings, tables, {BOUNDS_FILE: bounds_text(self._ended_bounds())})

    def _ended_bounds(self) -> Bounds:
        """Return the bounds for the next run: what the controller has learnt, or else those it was given."""
        scenario, last = self._scenario, self._decision
        if last is None or last.parameter_set is None:
            return scenario.bounds
        best = scenario.freeway.theta_best if last.parameter_estimate is None else last.parameter_estimate
        origin = f"the end of a run of {self._name} on {scenario.spec.name}, seed {self._seed}"
        learnt = with_parameters(scenario.bounds, scenario.freeway, last.parameter_set, best)
        return learnt.model_copy(update={"origin": origin, "notes": [], "coverage": None})


def _name_of(setting: Any) -> Any:
    """Return what stands in settings.json for a setting that JSON cannot hold, such as a function."""
    if isinstance(setting, np.ndarray | np.generic):
        return setting.tolist()
    return getattr(setting, "__qualname__", type(setting).__name__)


def _warnings(summary: Mapping[str, Any]) -> list[str]:
    warnings = [
        f"The detectors of '{fault['detector']}' were {fault['fault']} "
        f"in {fault['steps']} step(s) from {fault['first_s']:g} s, and were treated as unmeasured."
        for fault in summary["detector_faults"]
    ]
    for key, text in (
        ("teleports", "teleport(s) moved vehicles ahead, which can flatter a controller"),
        (
            "discarded_vehicles",
            "vehicle(s) were discarded by max-depart-delay; they count as waiting until the end",
        ),
        ("fallback_steps", "decision(s) were made by a fallback; steps.csv gives the causes"),
    ):
        if summary[key]:
            warnings.append(f"{summary[key]} {text}.")
    if (summary["model_skill"] or 0) < 0 and summary["simulated_s"] >= SKILL_NEEDS_S:
        warnings.append(
            f"The CTM does not fit this road: its forecast a minute ahead is worse than assuming no change "
            f"(model_skill {summary['model_skill']:.2f}). Check the bounds, or run `setpc-sumo calibrate`."
        )
    unlimited = {
        ramp: wait["max_s"]
        for ramp, wait in summary["ramp_waits"].items()
        if ramp not in summary["max_wait_s"]
    }
    if max(unlimited.values(), default=0) > USUAL_MAX_WAIT_S and summary["delay_by_origin_veh_h"]:
        ramp = max(unlimited, key=unlimited.__getitem__)
        warnings.append(
            f"Drivers waited up to {unlimited[ramp]:.0f} s on '{ramp}'. Agencies typically allow "
            f"{USUAL_MAX_WAIT_S:.0f} s; set max_wait_s to limit the wait."
        )
    if summary["metering_seems_harmful"]:
        warnings.append(
            "Metering seems to have cost more than it saved: drivers waited "
            f"{summary['needless_ramp_wait_veh_h']:.1f} veh-h at the meters while the freeway beyond "
            "had room. Compare with the controller 'none'."
        )
    if summary["spillback_allowed"] and summary["ramp_overflow_veh_h"]:
        warnings.append(
            f"allow_spillback is set, and queues spent {summary['ramp_overflow_veh_h']:.1f} veh-h beyond the "
            "ramps' storage. The scores count that wait, but not the traffic that it would block."
        )
    return warnings


def _versions() -> dict[str, str]:
    versions = {}
    for package in (
        "setpc-sumo",
        "eclipse-sumo",
        "libsumo",
        "pyomo",
        "highspy",
        "pyscipopt",
        "gurobipy",
        "numpy",
    ):
        try:
            versions[package] = version(package)
        except PackageNotFoundError:
            continue
    return versions
