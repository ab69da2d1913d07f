"""Search a controller's settings on training seeds, within a stated budget."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from setpc_sumo.batch.jobs import Progress, RunQueue, check_run_count, check_seeds, run_queue
from setpc_sumo.errors import InputError, RunError
from setpc_sumo.folders.contents import TRIALS
from setpc_sumo.folders.writing import check_folder, writing
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.stored.run import write_csv
from setpc_sumo.stored.seeds import MAX_SEED, seeds_text
from setpc_sumo.studies.tune.race import confirm, race
from setpc_sumo.studies.tune.search import Search
from setpc_sumo.studies.tune.space import Settings, Space, default_settings, edge_warnings, search_space
from setpc_sumo.studies.tune.trials import Trial
from setpc_sumo.studies.tune.tuned_table import read_tuning_notes

FORMAT = 1
MAX_TRIALS = 1000
TRIALS_PER_SETTING, MIN_DEFAULT_TRIALS = 5, 10
TEST_SEEDS = range(11, 1001)  # left for `compare`: confirmation takes none of them unless it is told to


@dataclass(frozen=True)
class Tuning:
    trials: list[Trial]  # the first has the controller's defaults
    best: Trial
    seeds: list[int]
    fresh_seeds: list[int]  # empty if no trial needed confirming
    runs: int
    reused_runs: int
    warnings: list[str]

    def rows(self) -> list[dict[str, Any]]:
        return [trial.row(self.seeds, self.fresh_seeds) for trial in self.trials]


def tune(
    scenario: Scenario,
    controller: str,
    *,
    trials_file: Path,
    store: Path,
    seeds: Iterable[int] = range(1, 6),
    fresh_seeds: Iterable[int] | None = None,
    trials: int | None = None,
    search_seed: int = 0,
    space: Space | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Tuning:
    """Minimise delay and ramp overflow over `space`, by default the controller's own `search_space`.

    `trials` settings are tried on `seeds`, and the best few are confirmed on `fresh_seeds`. The search is
    deterministic and every run is kept in `store`, so a repeat resumes where it stopped.
    """
    space, seeds = space or search_space(controller), check_seeds(seeds)
    fresh_seeds = _fresh_seeds(seeds, fresh_seeds)
    budget = default_trials(space) if trials is None else trials
    if not 1 <= budget <= MAX_TRIALS:
        raise InputError(f"--trials {budget}: give a number from 1 to {MAX_TRIALS:,}.")
    if not 0 <= search_seed <= MAX_SEED:
        raise InputError(f"--search-seed {search_seed}: give a whole number from 0 to {MAX_SEED}.")
    check_run_count(budget * len(seeds))
    check_folder(store, "--store")
    starts = _starts(scenario, controller, space)
    ended: list[Trial] = []

    def on_end(trial: Trial) -> None:
        ended.append(trial)
        if progress:
            progress(len(ended), budget + 1)  # the confirmation is the last step

    with run_queue(scenario, store, jobs, scheduler) as queue:
        runner = _QueueRunner(queue, scenario, controller, space)
        try:
            made = race(
                runner, Search(space, starts, budget, search_seed), budget, len(starts), seeds, on_end
            )
            ended = made
            best = confirm(runner, made, seeds, fresh_seeds)
        finally:
            _write_trials([trial.row(seeds, fresh_seeds) for trial in ended], trials_file)
    if progress:
        progress(budget + 1, budget + 1)
    errors = [trial.error for trial in made if trial.error]
    if best is None:
        raise errors[0]
    warnings = [f"{len(errors)} of {budget} trials failed. The first: {errors[0]}"] if errors else []
    return Tuning(
        made,
        best,
        seeds,
        fresh_seeds if any(fresh_seeds[0] in trial.run_keys for trial in made) else [],
        runs=len(queue.outcomes),
        reused_runs=sum(outcome.reused for outcome in queue.outcomes.values()),
        warnings=warnings + edge_warnings(controller, space, best.settings),
    )


def default_trials(space: Space) -> int:
    """Return a budget that grows with the number of settings that can vary."""
    return max(TRIALS_PER_SETTING * sum(not values.single() for values in space.values()), MIN_DEFAULT_TRIALS)


def _fresh_seeds(seeds: list[int], given: Iterable[int] | None) -> list[int]:
    """Check the seeds that confirm the best trials. By default they are as many as the search has."""
    if given is None:
        unused = (seed for seed in itertools.count(1) if seed not in seeds and seed not in TEST_SEEDS)
        return list(itertools.islice(unused, len(seeds)))
    fresh = check_seeds(given)
    if shared := sorted({*seeds} & {*fresh}):
        raise InputError(f"--fresh-seeds: the search already uses {seeds_text(shared)}. Give other seeds.")
    return fresh


def _starts(scenario: Scenario, controller: str, space: Space) -> list[Settings]:
    """Return the defaults, then any values that the user chose.

    The result of an earlier tuning is no start, because tuning twice would then double a controller's budget.
    """
    defaults = {key: value for key, value in default_settings(controller).items() if key in space}
    table = scenario.spec.controllers.get(controller, {})
    own = defaults | {key: table[key] for key in space if key in table}
    was_tuned = controller in read_tuning_notes(scenario.path)
    return [defaults] if own == defaults or was_tuned else [defaults, own]


class _QueueRunner:
    def __init__(self, queue: RunQueue, scenario: Scenario, controller: str, space: Space) -> None:
        self._queue, self._scenario, self._controller = queue, scenario, controller
        # Where a searched setting has no default, an earlier tuning's value must not stand in for one.
        table = scenario.spec.controllers.get(controller, {})
        self._unsearched = {key: value for key, value in table.items() if key not in space}

    def start(self, trial: Trial, seeds: list[int]) -> None:
        tables = {self._controller: self._unsearched | trial.settings}
        scenario = self._scenario.with_overrides({"controllers": tables})
        try:
            trial.run_keys |= {seed: self._queue.submit(scenario, self._controller, seed) for seed in seeds}
        except InputError as error:  # the controller refuses this combination
            trial.error = error

    def finish(self, trial: Trial) -> None:
        if not self._queue.wait(trial.run_keys.values()):
            raise RunError(
                "Tuning was interrupted, and no setting was changed. The same command carries on from there."
            )
        for seed, key in trial.run_keys.items():
            outcome = self._queue.outcomes[key]
            trial.error = trial.error or outcome.error
            if outcome.summary:
                trial.summaries[seed] = outcome.summary


def _write_trials(rows: list[dict[str, Any]], path: Path) -> None:
    if rows:
        table = pd.json_normalize([{"trial": n, **row} for n, row in enumerate(rows, 1)])
        with writing(path.parent, TRIALS, wait=True) as staging:
            write_csv(staging / path.name, table, FORMAT)
