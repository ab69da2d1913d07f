"""setpc-sumo compare"""

import re
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from setpc_sumo.cli import common
from setpc_sumo.errors import InputError, RunError

if TYPE_CHECKING:
    from setpc_sumo.report.tables import TextTable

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
        str, typer.Option(metavar="A,B", help="`scenarios` lists them.")
    ] = "none,alinea,setpc",
    seeds: SeedsOption = "11-20",
    demand_scales: Annotated[
        str, typer.Option(metavar="X,Y", help="Repeat at these factors on demand.")
    ] = "",
    layouts: Annotated[
        str,
        typer.Option(metavar="A,B", help="Detectors to keep: all, odd, even, loops or field."),
    ] = "all",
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
    from setpc_sumo.studies.compare import comparing

    out = out or default_out(scenario, "compare")
    flags = [
        *(("--controllers", controllers), ("--seeds", seeds), ("--demand-scales", demand_scales)),
        *(("--layouts", "" if layouts == "all" else layouts), ("--end", end and f"{end:.12g}")),
        *(("--from", from_edge), ("--to", to_edge), ("--bounds", bounds)),
        *(("--set", assignment) for assignment in assignments or []),
    ]
    words = [str(word) for flag in flags if flag[1] for word in flag]
    seed_list, scales = parse_seeds(seeds), _numbers(demand_scales)
    with common.stdout_to_stderr(), claim(out, COMPARISON.with_names(REPORT_NAMES)):
        overrides = common.overrides_from(assignments, bounds, end)
        loaded = load_scenario(
            scenario, overrides, from_edge=from_edge, to_edge=to_edge, workspace=out / "scenario"
        )
        with common.progress_bar(f"{loaded.spec.name}, runs", log=True) as progress:
            comparison = comparing.compare(
                *(loaded, _items(controllers)),
                out=out,
                seeds=seed_list,
                demand_scales=scales,
                layouts=_items(layouts),
                store=store,
                jobs=jobs,
                scheduler=scheduler,
                command=shlex.join(["setpc-sumo", "compare", scenario, *words]),
                report=True,
                progress=progress,
            )
    from setpc_sumo.report.page import PAGE
    from setpc_sumo.report.verdict import verdicts

    record, page = comparison.record, comparison.folder / PAGE
    if as_json:
        headlines = [verdict.headline for verdict in verdicts(record)]
        common.print_json(record | {"verdict": headlines, "report": page})
    else:
        _print_comparison(record, page)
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


def _print_comparison(record: dict[str, Any], page: Path) -> None:
    from setpc_sumo.report.tables import means_table
    from setpc_sumo.report.verdict import verdicts
    from setpc_sumo.stored.comparison import of_case
    from setpc_sumo.stored.seeds import seeds_text

    for case, verdict in zip(record["cases"], verdicts(record), strict=True):
        seeds = case["paired_seeds"]
        over = f"means over seeds {seeds_text(seeds)}" if len(seeds) != 1 else f"seed {seeds[0]}"
        print(f"{record['scenario']}: {verdict.case.lower()}, {over if seeds else 'no paired runs'}\n")
        _print_table(means_table(of_case(record["means"], case)))
        print(f"\n{verdict.headline}", *(f"  {detail}" for detail in verdict.details), "", sep="\n")
    runs = record["runs"]
    finished, reused = sum(run["status"] == "complete" for run in runs), sum(run["reused"] for run in runs)
    print(f"{finished} of {len(runs)} runs finished, {reused} of them reused. The report is {page}")


def _print_table(table: "TextTable") -> None:
    lines = [
        ["", *table.columns],
        *([heading, *(e.text for e in row)] for heading, row in table.rows.items()),
    ]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    for heading, *texts in lines:
        print(f"  {heading:<{first}}" + "".join(f"{t:>{w + 3}}" for t, w in zip(texts, widths, strict=True)))
