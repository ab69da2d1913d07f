"""Make the runs of the chosen experiments, and store each one's data, figure and findings."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from setpc_sumo.batch.jobs import Progress, run_queue
from setpc_sumo.errors import InputError, RunError, suggest
from setpc_sumo.folders.contents import PAPER
from setpc_sumo.folders.writing import writing
from setpc_sumo.report.paper_figures import save_paper_figure
from setpc_sumo.simulation.results import RunResult, load_result
from setpc_sumo.stored.run import write_csv, write_json
from setpc_sumo.studies.paper import in_sumo, series
from setpc_sumo.studies.paper.cases import Case
from setpc_sumo.studies.paper.catalogue import EXPERIMENTS
from setpc_sumo.studies.paper.in_sumo import SUMO_EXPERIMENTS, Row

FORMAT = 1
TIMING = "timing"
ON_THE_CTM = (*EXPERIMENTS, TIMING)
NAMES = (*ON_THE_CTM, *SUMO_EXPERIMENTS)

Runs = list[tuple[Case, Path]]  # each case with the folder of its stored run


def reproduce(
    names: Sequence[str],
    out: Path,
    *,
    quick: bool = False,
    seeds: Sequence[int] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Run the named experiments, or all on the CTM if none is named, and write figures and data to `out`.

    "sumo" stands for both experiments in SUMO, and `seeds` is for those. Runs that are already in `out` are
    reused if their settings and the code are the same.
    """
    for name in names:
        if name not in NAMES:
            raise InputError(f"Unknown experiment '{name}'. {suggest(name, NAMES)}")
    names = [*dict.fromkeys([*names, *(SUMO_EXPERIMENTS if "sumo" in names else ())])] or ON_THE_CTM
    if seeds and not SUMO_EXPERIMENTS.keys() & set(names):
        raise InputError("--seeds: the runs on the CTM have no chance in them. Leave it out, or name 'sumo'.")
    seeds = seeds or (in_sumo.QUICK_SEEDS if quick else in_sumo.SEEDS)
    cases = {name: list(_cases(name, quick, seeds)) for name in names}
    files = [f"{name}.{ending}" for name in names for ending in ("csv", "png")]
    with writing(out, PAPER.with_names(files)) as staging:
        runs, experiments = _run(cases, out / "runs", jobs, progress), {}
        for name in names:  # only now, so that no run competes with `timing` for the cores
            table, content = _collect(name, runs[name], quick)
            write_csv(staging / f"{name}.csv", table, FORMAT)
            save_paper_figure(name, table, staging / f"{name}.png")
            experiments[name] = {"figure": f"{name}.png", "data": f"{name}.csv", **content}
        summary = {"format": FORMAT, "quick": quick, "experiments": experiments}
        write_json(staging / "reproduce.json", summary)
    return summary


def _cases(name: str, quick: bool, seeds: Sequence[int]) -> Iterator[Case]:
    if name in EXPERIMENTS:
        yield from EXPERIMENTS[name].cases(quick)
    elif name in SUMO_EXPERIMENTS:
        yield from SUMO_EXPERIMENTS[name].cases(quick, seeds)


def _run(
    cases: Mapping[str, list[Case]], store: Path, jobs: int | None, progress: Progress | None
) -> dict[str, Runs]:
    """Make every run. A queue serves one set of SUMO files, so each road has its own."""
    by_road: dict[Path | None, list[Case]] = {}
    for case in itertools.chain(*cases.values()):
        by_road.setdefault(case.scenario.path if case.scenario.spec.sumo else None, []).append(case)
    total, keys = sum(map(len, by_road.values())), dict[int, str]()  # each run's key, by the id of its case

    def report(finished: int) -> None:
        if progress:
            progress(len(keys) + finished, total)

    for on_road in by_road.values():
        keys.update(zip(map(id, on_road), _run_on_one_road(on_road, store, jobs, report), strict=True))
    return {name: [(case, store / keys[id(case)]) for case in own] for name, own in cases.items()}


def _run_on_one_road(
    cases: list[Case], store: Path, jobs: int | None, report: Callable[[int], None]
) -> list[str]:
    with run_queue(cases[0].scenario, store, jobs) as queue:
        keys = [queue.submit(case.scenario, case.controller, case.seed) for case in cases]
        if not queue.wait(keys, lambda: report(sum(key in queue.outcomes for key in keys))):
            raise RunError(
                f"Interrupted. The finished runs are in {store}, and the same command reuses them."
            )
    for case, key in zip(cases, keys, strict=True):
        if error := queue.outcomes[key].error:
            raise RunError(f"A run of '{case.controller}' on {case.scenario.spec.name} failed. {error}")
    return keys


def _collect(name: str, runs: Runs, quick: bool) -> tuple[pd.DataFrame, dict[str, list[Row]]]:
    """Return the table that an experiment's figure shows, and its findings."""
    if name == TIMING:
        from setpc_sumo.studies.paper.timing import time_against_size

        table = time_against_size(quick)
        return table, {"runs": table.astype(object).where(table.notna(), None).to_dict("records")}
    if name in EXPERIMENTS:
        tables, found = _read(runs, EXPERIMENTS[name].rows, series.findings)
        return pd.concat(tables, ignore_index=True), {"runs": found}
    experiment = SUMO_EXPERIMENTS[name]
    tables, found = _read(runs, experiment.rows, in_sumo.findings)
    means = experiment.means(pd.DataFrame(found))
    return pd.concat(tables or [pd.DataFrame(means)], ignore_index=True), {"runs": found, "means": means}


def _read(
    runs: Runs,
    rows_of: Callable[[Case, RunResult], pd.DataFrame] | None,
    findings: Callable[[Case, RunResult], Row],
) -> tuple[list[pd.DataFrame], list[Row]]:
    tables, found = [], []
    for case, folder in runs:
        result, labels = load_result(folder), {"controller": case.controller, **case.labels}
        if rows_of:
            rows = rows_of(case, result)
            tables.append(rows.assign(**labels)[[*labels, *rows.columns]])
        found.append({**labels, **findings(case, result), "run": f"{folder.parent.name}/{folder.name}"})
    return tables, found
