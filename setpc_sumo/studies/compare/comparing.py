"""Run each controller on each seed in each case, and compare them."""

import logging
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from setpc_sumo.batch import jobs as many
from setpc_sumo.controllers import registry
from setpc_sumo.errors import InputError, Interrupted, RunError
from setpc_sumo.folders.contents import COMPARISON, REPORT_NAMES
from setpc_sumo.folders.writing import check_folder, claim
from setpc_sumo.report.names import case_name, controller_name
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.own_controllers import AnyController
from setpc_sumo.simulation.results import write_report
from setpc_sumo.simulation.scenarios import as_scenario
from setpc_sumo.stored.comparison import Row, save_comparison
from setpc_sumo.studies.compare.entrants import label_controllers
from setpc_sumo.studies.compare.plan import Plan, plan_comparison
from setpc_sumo.studies.compare.record import make_record
from setpc_sumo.studies.compare.result import ComparisonResult
from setpc_sumo.theory.guarantees import check_before_run

_log = logging.getLogger(__name__)


def compare(
    scenario: Scenario | str | Path,
    controllers: Iterable[AnyController] | Mapping[str, AnyController] = ("none", "alinea", "setpc"),
    *,
    seeds: Iterable[int] | str = range(11, 21),
    subject: AnyController | None = None,
    layouts: Sequence[str] = ("all",),
    vary: Mapping[str, Iterable[Any]] | None = None,
    out: str | Path | None = None,
    report: bool = True,
    store: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: many.Progress | None = None,
) -> ComparisonResult:
    """Run controllers on the same seeds, and test which differences are larger than chance.

    Args:
        scenario: What `load_scenario` returns or takes.
        controllers: A list of controllers, or a dict from a label to each. A controller is a name, what
            `controller` returns, an object with a `decide` method, or a class or function that makes one
            from the freeway. Each run gets its own copy of an object, as it is now.
        seeds: Whole numbers, or a text such as "11-20".
        subject: The label of the controller that is tested against all others. The default is Set-PC, or
            else your own if there is just one.
        layouts: Repeat with each of these detector layouts: all, odd, even, loops or field.
        vary: Repeat with each value of these keys, such as `{"on_ramps.ramp.storage_veh": [40, 80]}`. The
            keys are those of `load_scenario`'s overrides, or LABEL.SETTING. None leaves a key out.
        out: A folder for the tables and the report. If left out, nothing is kept unless you call `save`.
        report: Set it to False to write no report.html and no figures to `out`.
        store: A folder in which finished runs are kept and reused. The default is `out`/runs.
        jobs: How many runs go at once. The default is one for each core.
        scheduler: The address of a Dask cluster to run on.
        progress: Called with the number of runs that have ended, and the number in all.

    Returns:
        A result with `to_pandas("runs")`, `to_pandas("means")`, `to_pandas("differences")` and
        `save(folder)`. Printing it gives the tables and verdicts. Its warnings are logged. If some runs
        failed, `record["status"]` is "partial", and the statistics use the seeds that all finished.

    Raises:
        InputError: An argument is wrong, a controller of yours fails on the first steps of a trial run, or
            a file of yours in `out` has a name that is needed. No run has been made.
        RunError: No run could finish.

    Example:
        >>> import setpc_sumo
        >>> scenario = setpc_sumo.load_scenario("paper-known", {"end_s": 600})
        >>> slow = setpc_sumo.controller("fixed", rate_veh_h=300)
        >>> result = setpc_sumo.compare(scenario, {"open": "none", "slow": slow}, seeds=[1, 2], jobs=1)
        >>> result.to_pandas("differences")[["controller", "baseline", "measure"]].iloc[0].tolist()
        ['slow', 'open', 'total_time_spent_veh_h']
    """
    plan = plan_comparison(
        as_scenario(scenario), label_controllers(controllers), seeds, subject, layouts, vary
    )
    folder = Path(tempfile.mkdtemp(prefix="setpc-sumo-") if out is None else out)
    try:
        result = carry_out(plan, folder, store, report and out is not None, jobs, scheduler, progress)
    except BaseException:
        if out is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    if out is None:
        weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
    if result.record["stopped_by"] == "an interrupt":
        kept = "" if out is None else f" What was finished is in {result.folder}."
        raise Interrupted(f"The comparison was interrupted.{kept}")
    for warning in result.record["warnings"]:
        _log.warning("%s", warning)
    return result


def carry_out(
    plan: Plan,
    out: Path,
    store: str | Path | None,
    report: bool,
    jobs: int | None,
    scheduler: str | None,
    progress: many.Progress | None,
    command: str | None = None,
) -> ComparisonResult:
    """Make the runs that `store` lacks, and store the comparison in `out`.

    Failed runs and Ctrl-C give a comparison whose status is "partial". Only if no run finished is an error
    raised. `command` is recorded as the way to repeat it.
    """
    store = Path(store or out / "runs").absolute()
    with claim(out, COMPARISON.with_names(REPORT_NAMES if report else ())):
        check_folder(store, "--store")
        if not scheduler:
            _check_built_in_controllers(plan)
        scenarios = [case.scenario for case in plan.cases]
        with many.run_queue(scenarios[0], store, jobs, scheduler, variants=scenarios[1:]) as queue:
            _check_own_controllers(plan, queue)
            runs, finished = _run_all(plan, queue, progress or (lambda done, total: None))
        record, shown = make_record(plan, runs, store, not finished, command)
        folder = save_comparison(record, shown, out, write_report if report else None)
    return ComparisonResult(record, folder, shown)


def _check_built_in_controllers(plan: Plan) -> None:
    """Find a solver without a licence or a hopeless plan now, and not after the other controllers' runs."""
    scenario = plan.cases[0].scenario
    for label, each in plan.cases[0].controllers.items():
        if isinstance(each, registry.ConfiguredController) and each.name in registry.BUILT_IN:
            registry.make_controller(each.name, scenario.freeway, plan.settings[label])
            for warning in check_before_run(scenario, each.name, each.settings):
                _log.warning("%s: %s", controller_name(label), warning)


def _check_own_controllers(plan: Plan, queue: many.RunQueue) -> None:
    trials = [(case, label) for case in plan.cases for label in case.controllers]
    errors = queue.check([(case.scenario, case.controllers[label], plan.seeds[0]) for case, label in trials])
    for (case, label), error in zip(trials, errors, strict=True):
        if error:
            where = f" ({case_name(case.labels())})" if len(plan.cases) > 1 else ""
            message = f"The controller '{label}' failed its check before the runs{where}. {error}"
            raise (InputError if isinstance(error, InputError) else RunError)(message)


def _run_all(plan: Plan, queue: many.RunQueue, progress: many.Progress) -> tuple[list[Row], bool]:
    """Return a row for each run, and whether all of them ended before any interrupt."""
    # Seed by seed, so that an interrupted comparison holds whole pairs.
    runs: list[Row] = [
        case.labels() | {"controller": label, "seed": seed, "key": queue.submit(case.scenario, each, seed)}
        for seed in plan.seeds
        for case in plan.cases
        for label, each in case.controllers.items()
    ]
    keys = {run["key"] for run in runs}
    progress(len(queue.outcomes), len(keys))
    finished = queue.wait(keys, lambda: progress(len(queue.outcomes), len(keys)))
    if not any(outcome.summary for outcome in queue.outcomes.values()):
        errors = [outcome.error for outcome in queue.outcomes.values() if outcome.error]
        raise (
            errors[0]
            if finished
            else Interrupted("The comparison was interrupted before a run had finished.")
        )
    return [run | _state(queue.outcomes.get(run["key"])) for run in runs], finished


def _state(outcome: many.Outcome | None) -> Row:
    if outcome is None:
        return {"status": "unfinished", "reused": False, "error": None, "summary": None}
    return {
        "status": "failed" if outcome.error else "complete",
        "reused": outcome.reused,
        "error": str(outcome.error) if outcome.error else None,
        "summary": outcome.summary,
    }
