"""setpc-sumo tune"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from setpc_sumo.cli import common
from setpc_sumo.cli.compare import JobsOption, SchedulerOption, SeedsOption, StoreOption, default_out

if TYPE_CHECKING:
    from setpc_sumo.studies.tune.tuning import Tuning


def tune(
    scenario: common.ScenarioArgument,
    controller: Annotated[str, typer.Option(metavar="NAME", help=common.CONTROLLER_HELP)],
    seeds: SeedsOption = "1-5",
    fresh_seeds: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Confirm the best few on these. [default: as many new ones]"),
    ] = None,
    trials: Annotated[
        int | None, typer.Option(metavar="N", help="Combinations to try. [default: 5 a searched setting]")
    ] = None,
    search_seed: Annotated[int, typer.Option(metavar="N", help="Another number gives other trials.")] = 0,
    ranges: Annotated[
        list[str] | None,
        typer.Option("--range", metavar="KEY=LOW,HIGH", help="Search this setting over this range."),
    ] = None,
    end: common.EndOption = None,
    from_edge: common.FromOption = None,
    to_edge: common.ToOption = None,
    assignments: common.SetOption = None,
    bounds: common.BoundsOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    store: StoreOption = None,
    out: common.OutOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Search a controller's settings on training seeds, and write the best into the scenario."""
    from setpc_sumo.folders.contents import TRIALS
    from setpc_sumo.folders.writing import claim
    from setpc_sumo.simulation.scenarios import expand_keys, load_scenario
    from setpc_sumo.stored.seeds import parse_seeds
    from setpc_sumo.studies.tune import tuned_table, tuning
    from setpc_sumo.studies.tune.space import search_space
    from setpc_sumo.studies.tune.trials import OBJECTIVE

    out, seed_list = out or default_out(scenario, "tune"), parse_seeds(seeds)
    fresh_list = None if fresh_seeds is None else parse_seeds(fresh_seeds, "--fresh-seeds")
    overrides = expand_keys(common.overrides_from(assignments, bounds, end), controller)
    prefix = f"controllers.{controller}."
    held = {key.removeprefix(prefix): value for key, value in overrides.items() if key.startswith(prefix)}
    space = search_space(controller, held, ranges or ())
    trials_file = out / re.sub(r"[^\w.-]+", "_", f"{controller}-trials.csv")
    with common.stdout_to_stderr(), claim(out, TRIALS.with_names([trials_file.name])):
        loaded = load_scenario(
            scenario, overrides, from_edge=from_edge, to_edge=to_edge, workspace=out / "scenario"
        )
        is_copy = not tuned_table.is_users_file(scenario, loaded)
        target = tuned_table.copy_scenario(loaded, out) if is_copy else loaded.path
        with common.progress_bar(f"{loaded.spec.name}, tuning {controller}, steps", log=True) as progress:
            result = tuning.tune(
                *(loaded, controller),
                trials_file=trials_file,
                store=store or out / "runs",
                seeds=seed_list,
                fresh_seeds=fresh_list,
                trials=trials,
                search_seed=search_seed,
                space=space,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
            )
        conditions = [f"{k}={bounds.name if bounds and k == 'bounds' else v}" for k, v in overrides.items()]
        conditions += [f"--range {text}" for text in ranges or ()]
        under = f", under {', '.join(conditions)}" if conditions else ""
        budget = f"{len(result.trials)} trials (search seed {search_seed}), minimising {OBJECTIVE}{under}"
        note = tuned_table.note_text(controller, seed_list + result.fresh_seeds, budget)
        settings = dict.fromkeys(space) | result.best.settings | held
        tuned_table.write_settings(target, controller, settings, note)
    defaults, best = (trial.row(seed_list, result.fresh_seeds) for trial in (result.trials[0], result.best))
    table = loaded.spec.controllers.get(controller, {})
    unsearched = {key: value for key, value in table.items() if key not in space}
    summary = {
        "format": tuning.FORMAT,
        "controller": controller,
        "seeds": seed_list,
        "fresh_seeds": result.fresh_seeds,
        "search_seed": search_seed,
        "objective": OBJECTIVE,
        "settings": result.best.settings | unsearched,
        "score_veh_h": best["score_veh_h"],
        "default_score_veh_h": defaults["score_veh_h"],
        "fresh_score_veh_h": best["fresh_score_veh_h"],
        "default_fresh_score_veh_h": defaults["fresh_score_veh_h"],
        "scenario": target,
        "scenario_is_copy": is_copy,
        "runs": result.runs,
        "reused_runs": result.reused_runs,
        "warnings": result.warnings,
        "trials": result.rows(),
    }
    if as_json:
        common.print_json(summary)
    else:
        _print_tuning(note, result, summary, trials_file)
    for warning in result.warnings:
        common.warn(warning)


def _print_tuning(note: str, result: "Tuning", summary: dict[str, Any], trials_file: Path) -> None:
    from setpc_sumo.stored.seeds import seeds_text

    print(f"{note}\n")
    seed_lists = [seeds for seeds in (result.seeds, result.fresh_seeds) if seeds]
    for label, trial in (("Defaults", result.trials[0]), ("Best", result.best)):
        scores = (
            f"{trial.score_veh_h(seeds):,.1f} veh·h on seeds {seeds_text(seeds)}" for seeds in seed_lists
        )
        print(f"  {label:<10}" + ("failed" if trial.error else ", ".join(scores)))
    if result.best is result.trials[0]:
        print("\nNo trial beat the defaults, so they stay.")
    print()
    for key, value in summary["settings"].items():
        remark = "" if key in result.best.settings else "  (not searched: every trial had this value)"
        print(f"  {key} = {value}{remark}")
    print()
    if summary["scenario_is_copy"]:
        print(f"The original is unchanged. Use the tuned copy as SCENARIO: {summary['scenario']}")
    else:
        print(f"The settings are now in {summary['scenario']}")
    print(f"The trials ({result.runs} runs) are in {trials_file}")
    print("The best score is optimistic, so compare on other seeds.")
