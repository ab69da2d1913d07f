"""Calibrate a SUMO scenario: break its bottlenecks down, let Set-PC learn them, and check the result."""

import tomllib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from setpc_sumo.batch.jobs import Progress, RunQueue, run_queue
from setpc_sumo.calibration.probes.check import keep_the_better
from setpc_sumo.calibration.probes.fit import fit_probes
from setpc_sumo.calibration.probes.peak import WHOLE_S, peak_period
from setpc_sumo.calibration.probes.records import ProbeRecord, record_of
from setpc_sumo.calibration.probes.validation import with_validation
from setpc_sumo.calibration.result import Calibration
from setpc_sumo.model.box import Array
from setpc_sumo.model.ctm import DROP
from setpc_sumo.scenario.bounds import BOUNDS_FILE, Bounds
from setpc_sumo.scenario.learnt import with_parameters
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.results import RunResult

DEFAULT_SEEDS = (1, 2, 3, 4)
# Demand is raised through these factors until something breaks down.
DEMAND_SCALES = (1.0, 1.3, 1.8)
LIGHT_SCALE = 0.6  # shows free flow even where the scenario starts from a jam
# Set-PC holds only a merge that it expects to drop, and learns most about one that it holds.
TRIAL_DROP = 0.92


class _Campaign:
    """Runs the probes, and keeps the records of those that the bounds are fitted to."""

    def __init__(self, queue: RunQueue, planned: int, progress: Progress | None) -> None:
        self._queue, self._planned, self._progress = queue, planned, progress
        self.records: list[ProbeRecord] = []

    def run(self, runs: Sequence[tuple[Scenario, str, int]]) -> list[RunResult]:
        return self._queue.run_all(runs, self._report)

    def probe(
        self, scenario: Scenario, controller: str, days: Sequence[tuple[int, float]]
    ) -> list[RunResult]:
        """Run and record one day for each seed and demand scale."""
        own_scale = scenario.spec.demand_scale
        results = self.run(
            [(scenario.with_overrides({"demand_scale": own_scale * k}), controller, seed) for seed, k in days]
        )
        for result, (_, scale) in zip(results, days, strict=True):
            self.records.append(record_of(result.tables, scenario.freeway, scale))
        return results

    def _report(self) -> None:
        if self._progress:
            done = len(self._queue.outcomes)
            self._progress(done, max(self._planned, done + 1))


def calibrate_scenario(
    scenario: Scenario,
    *,
    seeds: Sequence[int] | None = None,
    jobs: int | None = None,
    coverage: float = 0.95,
    out: Path,
    progress: Progress | None = None,
) -> Calibration:
    """Measure a scenario's bounds from runs of its peak. The validation's files go to `out`."""
    seeds = list(seeds or DEFAULT_SEEDS)
    fresh_seeds = [max(seeds) + 1 + i for i in range((len(seeds) + 1) // 2)]
    end = "" if scenario.spec.end_s is None else f" --end {scenario.spec.end_s:g}"
    origin = (
        f"setpc-sumo calibrate {scenario.spec.name} --seeds {','.join(map(str, seeds))}{end} "
        f"--coverage {coverage:g}"
    )
    scenario = scenario.with_overrides({"controllers": {}})
    with run_queue(scenario, jobs=jobs) as queue:
        campaign = _Campaign(queue, 2 + len(seeds[:2]) + len(seeds) + 2 * len(fresh_seeds), progress)
        peak, uncontrolled = _at_peak(campaign, scenario, fresh_seeds[0])
        calibration = _fit(campaign, peak, seeds, coverage, origin)
        candidates = peak, replace(peak, bounds=calibration.bounds)
        results = campaign.run([(each, "setpc", seed) for each in candidates for seed in fresh_seeds])
    before, after = results[: len(fresh_seeds)], results[len(fresh_seeds) :]
    runs = {"none": uncontrolled, "setpc": after[0]}
    calibration = with_validation(calibration, candidates[1].freeway, runs, out)
    return keep_the_better(calibration, peak, before, after)


def _at_peak(campaign: _Campaign, scenario: Scenario, seed: int) -> tuple[Scenario, RunResult]:
    """Run the whole scenario without control. Return it cut down to its peak, and that run."""
    (whole,) = campaign.run([(scenario, "none", seed)])
    if whole.summary["simulated_s"] <= WHOLE_S or scenario.spec.sumo is None:
        return scenario, whole
    begin_s, end_s = peak_period(whole.tables["steps"])
    arguments = [*scenario.spec.sumo.arguments, "--begin", f"{begin_s:g}"]
    return scenario.with_overrides({"sumo.arguments": arguments, "end_s": end_s}), whole


def _fit(campaign: _Campaign, peak: Scenario, seeds: list[int], coverage: float, origin: str) -> Calibration:
    # Probes use every detector, free of the noise and outages that the scenario adds for its controllers.
    # They ignore storage and limits on waiting, which would end the sustained flow that is being measured.
    no_limits = {f"on_ramps.{ramp.id}.max_wait_s": None for ramp in peak.spec.on_ramps if ramp.max_wait_s}
    peak = peak.with_overrides({"sensing": {}, "allow_spillback": True, "max_wait_s": None, **no_limits})
    learnt, light = _as_rows(peak), [(seeds[0], LIGHT_SCALE)]
    for scale in DEMAND_SCALES:
        campaign.probe(peak, "none", [(seed, scale) for seed in seeds[:2]] + light)
        calibration, light = fit_probes(campaign.records, peak.freeway, learnt, coverage, origin), []
        if calibration.report["bottlenecks"]:
            break
    else:
        return calibration
    # Two rounds, as on two days: the second starts from what the first has learnt.
    half = (len(seeds) + 1) // 2
    for batch in filter(None, (seeds[:half], seeds[half:])):
        results = campaign.probe(_on_trial(peak, calibration), "setpc", [(seed, scale) for seed in batch])
        ends = np.array([_as_rows(replace(peak, bounds=_ended_bounds(result))) for result in results])
        learnt = np.stack([ends[..., 0].min(axis=0), ends[..., 1].mean(axis=0), ends[..., 2].max(axis=0)], -1)
        calibration = fit_probes(campaign.records, peak.freeway, learnt, coverage, origin)
    return calibration


def _on_trial(scenario: Scenario, calibration: Calibration) -> Scenario:
    """Return the scenario with these bounds, but expecting a drop at every bottleneck."""
    freeway = replace(scenario, bounds=calibration.bounds).freeway
    theta, best = freeway.theta, freeway.theta_best.copy()
    bottleneck = np.isin(freeway.cell_ids, calibration.report["bottlenecks"])
    best[DROP, bottleneck] = np.minimum(best[DROP, bottleneck], TRIAL_DROP)
    theta = replace(theta, lower=np.minimum(theta.lower, best))
    return replace(scenario, bounds=with_parameters(calibration.bounds, freeway, theta, best))


def _as_rows(scenario: Scenario) -> Array:
    """Return the parameters in the shape (6, cells, 3): the lower bound, best estimate and upper bound."""
    freeway = scenario.freeway
    return np.stack([freeway.theta.lower, freeway.theta_best, freeway.theta.upper], axis=-1)


def _ended_bounds(result: RunResult) -> Bounds:
    return Bounds.model_validate(tomllib.loads(result.texts[BOUNDS_FILE]))
