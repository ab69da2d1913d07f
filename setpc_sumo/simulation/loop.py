"""One turn of the control loop, the same for both plants and for a user's own TraCI loop."""

import json
import time
from collections.abc import Mapping
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np

from setpc_sumo.controllers import registry
from setpc_sumo.controllers.registry import ConfiguredController
from setpc_sumo.errors import RunError
from setpc_sumo.estimation.sensing.health import DetectorHealth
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
from setpc_sumo.theory.guarantees import check_guarantees


class ControlLoop:
    def __init__(
        self, scenario: Scenario, controller: str | ConfiguredController | Controller, seed: int
    ) -> None:
        self._scenario, self._seed = scenario, seed
        freeway, spec = scenario.freeway, scenario.spec
        registry.check_tables(spec.controllers, scenario.path)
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
        # On the CTM a healthy reading may stay the same for ever, which would look like a fault.
        self._health = DetectorHealth(freeway) if spec.sumo else None
        self._least = freeway.to_veh_h(freeway.ramps.min_rate)
        self._greatest = np.array([ramp.applied_max_rate_veh_h for ramp in spec.on_ramps])
        self.recording = Recording(freeway)
        self._decision: Decision | None = None

    def step(self, observation: Observation, truth: Truth) -> Array:
        """The rates to apply. Every controller gets the same readings and the same limits."""
        observation = self._sensors(observation)
        started = time.perf_counter()
        if self._health:
            observation = self._health(observation)
        decision = self.controller.decide(observation)
        solve_time_s = time.perf_counter() - started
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
        rate = np.where(self._scenario.freeway.ramps.metered, rate, self._greatest)
        self.recording.add(observation, truth, decision, rate, fallback, solve_time_s)
        self._decision = decision
        return rate

    def result(self, totals: Mapping[str, Any], stopped_by: str | None = None, **run: Any) -> RunResult:
        """`stopped_by` says what cut the run short, and marks the result as partial."""
        scenario = self._scenario
        faults = self._health.faults() if self._health else []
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
        summary["spillback_allowed"] = scenario.spec.allow_spillback
        summary |= judge_metering(tables, scenario.freeway, summary["total_time_spent_veh_h"])
        summary["warnings"] = [*totals.get("warnings", ()), *_warnings(summary)]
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
