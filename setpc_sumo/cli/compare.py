"""setpc-sumo compare"""

import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from setpc_sumo.cli import common
from setpc_sumo.errors import InputError, RunError

SeedsOption = Annotated[str, typer.Option("--seeds", metavar="LIST", help="Such as 11-20 or 1,4,7-9.")]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", metavar="N", help="Runs at once. [default: all cores]")
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
StoreOption = Annotated[
    Path | None,
    typer.Option("--store", metavar="DIR", help="Keep and reuse finished runs here. [default: OUT/runs]"),
]


def compare(
    scenario: common.ScenarioArgument,
    controllers: Annotated[
        str,
        typer.Option(
            metavar="A,B", help="Those that `scenarios` lists, or module:Name. LABEL=NAME gives one a label."
        ),
    ] = "none,alinea,setpc",
    seeds: SeedsOption = "11-20",
    subject: Annotated[
        str | None, typer.Option(metavar="NAME", help="Test this one against all others. [default: setpc]")
    ] = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B", help="Repeat with each value of a scenario key.")
    ] = None,
    demand_scales: Annotated[
        str, typer.Option(metavar="X,Y", help="Short for --vary demand_scale=X,Y.")
    ] = "",
    layouts: Annotated[str, typer.Option(metavar="A,B", help=common.LAYOUT_HELP)] = "all",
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
    """Run controllers on the same seeds, and report their differences."""
    from setpc_sumo.folders.contents import COMPARISON, REPORT_NAMES
    from setpc_sumo.folders.writing import claim
    from setpc_sumo.simulation.scenarios import load_scenario
    from setpc_sumo.stored.seeds import parse_seeds
    from setpc_sumo.studies.compare.cases import parse_vary
    from setpc_sumo.studies.compare.comparing import carry_out
    from setpc_sumo.studies.compare.entrants import parse_controllers, with_own_settings
    from setpc_sumo.studies.compare.plan import plan_comparison

    out = out or default_out(scenario, "compare")
    varied = [*(vary or [])]
    if scales := _numbers(demand_scales):
        varied.insert(0, f"demand_scale={','.join(map(str, scales))}")
    flags = [
        *(("--controllers", controllers), ("--subject", subject), ("--seeds", seeds)),
        *(("--vary", assignment) for assignment in varied),
        *(("--layouts", "" if layouts == "all" else layouts), ("--end", end and f"{end:.12g}")),
        *(("--from", from_edge), ("--to", to_edge), ("--bounds", bounds)),
        *(("--set", assignment) for assignment in assignments or []),
    ]
    words = [str(word) for flag in flags if flag[1] for word in flag]
    command = shlex.join(["setpc-sumo", "compare", scenario, *words])
    seed_list, choices = parse_seeds(seeds), parse_vary(varied)
    with common.stdout_to_stderr(), claim(out, COMPARISON.with_names(REPORT_NAMES)):
        entrants, overrides = with_own_settings(
            parse_controllers(controllers), common.overrides_from(assignments, bounds, end)
        )
        loaded = load_scenario(
            scenario, overrides, from_edge=from_edge, to_edge=to_edge, workspace=out / "scenario"
        )
        plan = plan_comparison(loaded, entrants, seed_list, subject, _items(layouts), choices)
        with common.progress_bar(f"{loaded.spec.name}, runs", log=True) as progress:
            comparison = carry_out(plan, out, store, True, jobs, scheduler, progress, command)
    from setpc_sumo.report.page import PAGE
    from setpc_sumo.report.verdict import verdicts

    record, page = comparison.record, comparison.folder / PAGE
    if as_json:
        headlines = [verdict.headline for verdict in verdicts(record)]
        common.print_json(record | {"verdict": headlines, "report": page})
    else:
        runs = record["runs"]
        finished, reused = (
            sum(run["status"] == "complete" for run in runs),
            sum(run["reused"] for run in runs),
        )
        print(comparison, end="\n\n")
        print(f"{finished} of {len(runs)} runs finished, {reused} of them reused. The report is {page}")
    for warning in record["warnings"]:
        common.warn(warning)
    if record["status"] != "complete":
        raise RunError(
            f"The comparison is partial because of {record['stopped_by']}. What was finished is in "
            f"{comparison.folder}, and the same command carries on from there."
        )


def default_out(scenario: str, command: str) -> Path:
    return Path("results") / re.sub(r"[^\w.-]+", "_", f"{common.short_name(scenario)}-{command}")


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _numbers(text: str) -> list[float]:
    try:
        return [float(item) for item in _items(text)]
    except ValueError:
        raise InputError(f"--demand-scales {text}: give factors with commas between, as in 0.7,1.") from None
