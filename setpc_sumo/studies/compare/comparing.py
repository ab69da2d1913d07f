"""Run each controller on each seed, at each demand scale and detector layout, and compare them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from setpc_sumo.batch import jobs as many
from setpc_sumo.controllers import registry
from setpc_sumo.errors import InputError, RunError
from setpc_sumo.folders.writing import check_folder
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.scenarios import load_scenario
from setpc_sumo.stored import statistics
from setpc_sumo.stored.comparison import FORMAT, Comparison, Row, of_case, save_comparison
from setpc_sumo.stored.run import read_json
from setpc_sumo.studies.compare.cases import Case, make_cases
from setpc_sumo.studies.compare.soundness import check_same_scoring, find_warnings
from setpc_sumo.studies.tune.tuned_table import read_tuning_notes


def compare(
    scenario: Scenario | str | Path,
    controllers: Sequence[str] = ("none", "alinea", "setpc"),
    *,
    out: str | Path,
    seeds: Iterable[int] = range(11, 21),
    demand_scales: Sequence[float] = (),
    layouts: Sequence[str] = ("all",),
    store: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    command: str | None = None,
    report: bool = False,
    progress: many.Progress | None = None,
) -> Comparison:
    """Make the runs that `store` lacks (by default `out`/runs), and store the comparison in `out`.

    Failed runs and Ctrl-C give a comparison whose status is "partial". Only if no run finished is an error
    raised. `command` is recorded as the way to repeat it. With `report`, the HTML report is written too.
    """
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    out, names, seeds = Path(out), list(dict.fromkeys(controllers)), many.check_seeds(seeds)
    store = Path(store or out / "runs")
    check_folder(out, "--out")
    check_folder(store, "--store")
    if not names:
        raise InputError("--controllers: name at least one, as in none,alinea,setpc.")
    tables = scenario.spec.controllers
    settings = {name: registry.resolve_settings(name, tables.get(name, {}), scenario.path) for name in names}
    cases = make_cases(scenario, demand_scales, layouts)
    many.check_run_count(len(cases) * len(seeds) * len(names))
    if not scheduler:  # a solver without a licence is found now, and not after the other controllers' runs
        for name in filter(registry.BUILT_IN.__contains__, names):
            registry.make_controller(name, scenario.freeway, settings[name])
    notes = {name: note for name, note in read_tuning_notes(scenario.path).items() if name in names}

    with many.run_queue(scenario, store, jobs, scheduler) as queue:
        # Seed by seed, so that an interrupted comparison holds whole pairs.
        runs: list[Row] = [
            _labels(case) | {"controller": name, "seed": seed, "key": queue.submit(case.scenario, name, seed)}
            for seed in seeds
            for case in cases
            for name in names
        ]
        keys = {run["key"] for run in runs}
        show = progress or (lambda done, total: None)
        show(len(queue.outcomes), len(keys))
        finished = queue.wait(keys, lambda: show(len(queue.outcomes), len(keys)))
    if not any(outcome.summary for outcome in queue.outcomes.values()):
        errors = [outcome.error for outcome in queue.outcomes.values() if outcome.error]
        raise errors[0] if finished else RunError("The comparison was interrupted before a run had finished.")

    runs = [run | _state(queue.outcomes.get(run["key"])) for run in runs]
    check_same_scoring(runs, store)
    failed = any(run["status"] == "failed" for run in runs)
    analysis = _analyse(cases, runs, names)
    shown = _choose_shown(analysis["cases"], runs)
    any_run = next(run for run in runs if run["summary"])
    record = {
        "format": FORMAT,
        "scenario": scenario.spec.name,
        "status": "complete" if finished and not failed else "partial",
        "stopped_by": "an interrupt" if not finished else "failed runs" if failed else None,
        "controllers": names,
        "seeds": seeds,
        **analysis,
        "warnings": find_warnings(scenario, runs, analysis["cases"], {k: n.seeds for k, n in notes.items()}),
        "shown": _describe_shown(shown),
        "settings": {
            "command": command,
            "controllers": settings,
            "tuning": {name: note.text for name, note in notes.items()},
            "versions": read_json(store / any_run["key"] / "settings.json").get("versions", {}),
            "scenario": scenario.spec.model_dump(mode="json", exclude_none=True),
            "bounds": scenario.bounds.model_dump(mode="json", exclude_none=True),
        },
        "runs": runs,
    }
    return save_comparison(
        record, [store / run["key"] for run in shown], out, _write_report if report else None
    )


def _write_report(comparison: Comparison, folder: Path) -> None:
    from setpc_sumo.report.page import write_report  # matplotlib is slow to load

    write_report(comparison, folder)


def _labels(case: Case) -> Row:
    return {"demand_scale": case.demand_scale, "layout": case.layout}


def _state(outcome: many.Outcome | None) -> Row:
    if outcome is None:
        return {"status": "unfinished", "reused": False, "error": None, "summary": None}
    return {
        "status": "failed" if outcome.error else "complete",
        "reused": outcome.reused,
        "error": str(outcome.error) if outcome.error else None,
        "summary": outcome.summary,
    }


def _analyse(cases: list[Case], runs: list[Row], names: list[str]) -> dict[str, list[Row]]:
    analysis: dict[str, list[Row]] = {"cases": [], "means": [], "differences": []}
    for case in cases:
        labels, sensing = _labels(case), case.scenario.spec.sensing
        finished = [run for run in of_case(runs, labels) if run["summary"]]
        by_seed = {
            name: {r["seed"]: r["summary"] for r in finished if r["controller"] == name} for name in names
        }
        summaries = {name: found for name, found in by_seed.items() if found}
        detectors = sensing.model_dump(
            include={"removed_stations", "unmeasured_cells", "loop_bias", "loop_noise"}
        )
        analysis["cases"].append(labels | detectors | {"paired_seeds": statistics.shared_seeds(summaries)})
        analysis["means"] += [labels | row for row in statistics.means(summaries)]
        analysis["differences"] += [labels | row for row in statistics.differences(summaries)]
    analysis["differences"] = statistics.holm_corrected(analysis["differences"])  # over all cases together
    return analysis


def _choose_shown(cases: list[Row], runs: list[Row]) -> list[Row]:
    """Return the runs for the figures: always the first case and seed, so that none is picked to flatter."""
    for case in cases:
        for seed in case["paired_seeds"]:
            return [run for run in of_case(runs, case) if run["seed"] == seed and run["summary"]]
    return []


def _describe_shown(shown: list[Row]) -> Row | None:
    if not shown:
        return None
    place = {key: shown[0][key] for key in ("demand_scale", "layout", "seed")}
    return place | {"controllers": [run["controller"] for run in shown]}
