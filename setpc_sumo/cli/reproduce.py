"""setpc-sumo reproduce"""

from pathlib import Path
from typing import Annotated, Any

import typer

from setpc_sumo.cli import common

_HELP = (
    "On the CTM: horizons, parameters, controllers, alinea, state-bounds, throughput-region or timing. "
    "In SUMO: sumo, or just its second part, sumo-controllers. [default: all on the CTM]"
)
_SEEDS_HELP = "For the runs in SUMO, such as 101-120. [default: 101-105, or 1-2 with --quick]"


def reproduce(
    experiment: Annotated[str | None, typer.Argument(metavar="[EXPERIMENT]", help=_HELP)] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Fewer and shorter runs.")] = False,
    seeds: Annotated[str | None, typer.Option(metavar="LIST", help=_SEEDS_HELP)] = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Runs at once. [default: all cores]")] = None,
    out: common.OutOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Make the paper's figures from real runs on the CTM, or test its controller in SUMO."""
    from setpc_sumo.stored.seeds import parse_seeds
    from setpc_sumo.studies.paper import runner

    chosen = None if seeds is None else parse_seeds(seeds)
    # A folder of its own, or the SUMO experiments' reproduce.json would replace the others'.
    in_sumo = "-sumo" * (experiment in runner.SUMO_EXPERIMENTS)
    out = out or Path("results") / f"reproduce{in_sumo}{'-quick' * quick}"
    with common.stdout_to_stderr(), common.progress_bar("The paper's runs", log=True) as progress:
        summary = runner.reproduce(
            [experiment] if experiment else [], out, quick=quick, seeds=chosen, jobs=jobs, progress=progress
        )
    if as_json:
        common.print_json(summary)
        return
    for name, content in summary["experiments"].items():
        if name == "sumo":
            _print_departures(content["means"])
        elif name == "sumo-controllers":
            _print_controllers(content["means"])
        else:
            print(f"  {name:<20}{content['figure']:<24}{_outline(content['runs'])}")
    if quick:
        print("\nA quick run can end before a slow controller has settled. Leave out --quick to judge them.")
    print(f"\nThe figures, their data and reproduce.json are in {out}")


def _outline(runs: list[dict[str, Any]]) -> str:
    if "finished" in runs[0]:
        return f"{len(runs)} problem(s), {sum(run['finished'] for run in runs)} solved in time"
    bounded, fallbacks = (sum(run[key] for run in runs) for key in ("bounded", "fallback_steps"))
    return f"{len(runs)} run(s), {bounded} with bounded queues, {fallbacks} fallback decision(s)"


def _print_departures(means: list[dict[str, Any]]) -> None:
    print(f"From the paper's controller to the default. Means of {means[0]['seeds']} seed(s), 95% intervals.")
    for road in dict.fromkeys(row["road"] for row in means):
        print(f"\n  {road:<36}{'Delay (veh·h)':>14}{'Against the row above':>26}{'Fallbacks':>11}")
        for row in (row for row in means if row["road"] == road):
            print(
                f"  {row['name']:<36}{row['delay_veh_h']:>14.1f}{_interval(row, 'change'):>26}"
                f"{row['fallback_share']:>11.0%}"
            )
    print()


def _print_controllers(means: list[dict[str, Any]]) -> None:
    print(
        "The paper's comparison on paper-sumo. Growth is that of all vehicles, over the run's last third.\n"
    )
    print(
        f"  {'':<17}{'Bounds':<12}{'Measured':<9}{'Delay (veh·h)':>14}{'Growth (veh/h)':>28}"
        f"{'Truth in set':>14}{'Fallbacks':>11}"
    )
    for row in means:
        coverage = "" if row["state_coverage"] is None else f"{row['state_coverage']:.0%}"
        print(
            f"  {row['controller']:<17}{row['bounds']:<12}{row['measured']:<9}{row['delay_veh_h']:>14.1f}"
            f"{_interval(row, 'growth'):>28}{coverage:>14}{row['fallback_share']:>11.0%}"
        )


def _interval(row: dict[str, Any], name: str) -> str:
    mean, lower, upper = (row[f"{name}{end}_veh_h"] for end in ("", "_lower", "_upper"))
    if mean is None:
        return ""
    return f"{mean:+z,.0f}" + ("" if lower is None else f" ({lower:+z,.0f} to {upper:+z,.0f})")
