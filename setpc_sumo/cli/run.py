"""setpc-sumo run"""

import atexit
import gc
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from setpc_sumo.cli import common

_ROWS = (
    ("Total time spent", "total_time_spent_veh_h", "{:,.1f} veh·h"),
    ("Delay", "delay_veh_h", "{:,.1f} veh·h"),
    ("Mainline travel time, mean", "mainline_travel_time_mean_s", "{:,.0f} s"),
    ("Mainline travel time, 95th pct.", "mainline_travel_time_p95_s", "{:,.0f} s"),
    ("Fuel", "fuel_kg", "{:,.1f} kg"),
    ("CO₂", "co2_kg", "{:,.1f} kg"),
    ("Vehicles arrived", "vehicles_arrived", "{:,.0f}"),
    ("Vehicles left at the end", "final_vehicles", "{:,.6g}"),
    ("Longest ramp queue", "max_ramp_queue_veh", "{:,.0f} veh"),
    ("Longest ramp wait", "max_ramp_wait_s", "{:,.0f} s"),
    ("Waits over the limit", "waits_over_limit", "{:,.0f}"),
    ("Teleports", "teleports", "{}"),
    ("Collisions", "collisions", "{}"),
    ("Truth inside the state set", "state_coverage", "{:.1%}"),
    ("Mean width of the state set", "state_width_veh", "{:.1f} veh"),
    ("Sets contradicted and widened", "set_recoveries", "{}"),
    ("Median decision", "solve_time_median_s", "{:.4f} s"),
    ("Slowest decision", "solve_time_max_s", "{:.4f} s"),
    ("Fallback decisions", "fallback_steps", "{}"),
)


def run(
    scenario: common.ScenarioArgument,
    sumo_arguments: Annotated[list[str] | None, typer.Argument(metavar="[-- SUMO ARGUMENTS]")] = None,
    controller: Annotated[str, typer.Option(metavar="NAME", help=common.CONTROLLER_HELP)] = "setpc",
    seed: Annotated[int, typer.Option(metavar="N")] = 1,
    layout: Annotated[str, typer.Option(metavar="NAME", help=common.LAYOUT_HELP)] = "all",
    end: common.EndOption = None,
    gui: Annotated[bool, typer.Option("--gui", help="Watch the run in sumo-gui.")] = False,
    backend: Annotated[str | None, typer.Option(metavar="libsumo|traci")] = None,
    from_edge: common.FromOption = None,
    to_edge: common.ToOption = None,
    assignments: common.SetOption = None,
    bounds: common.BoundsOption = None,
    figures: Annotated[bool, typer.Option(help="Write the report page and its figures.")] = True,
    out: common.OutOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Run one controller on a scenario, and store its results and a report page."""
    _collect_garbage_rarely()
    from setpc_sumo.controllers.registry import find_factory
    from setpc_sumo.folders.writing import claim
    from setpc_sumo.scenario.layouts import with_layout
    from setpc_sumo.simulation import run as runner
    from setpc_sumo.simulation.scenarios import expand_keys, load_scenario
    from setpc_sumo.theory.guarantees import check_before_run

    find_factory(controller)
    parts = [common.short_name(scenario), *([] if layout == "all" else [layout]), controller, str(seed)]
    out = out or Path("results") / re.sub(r"[^\w.-]+", "_", "-".join(parts))
    overrides = expand_keys(common.overrides_from(assignments, bounds, end), controller)
    with common.stdout_to_stderr(), claim(out, runner.run_contents(figures)):
        loaded = load_scenario(
            scenario, overrides, from_edge=from_edge, to_edge=to_edge, workspace=out / "scenario"
        )
        loaded = with_layout(loaded, layout)
        for warning in (early := check_before_run(loaded, controller)):
            common.warn(warning)
        with common.progress_bar(f"{loaded.spec.name}, {controller}") as progress:
            result = runner.run(
                *(loaded, controller),
                seed=seed,
                out=out,
                backend=backend,
                gui=gui,
                sumo_arguments=sumo_arguments or (),
                progress=progress,
                report=figures,
            )
    for warning in result.summary["warnings"]:
        if warning not in early:
            common.warn(warning)
    if as_json:
        common.print_json(result.summary)
    else:
        _print_summary(result.summary, out, out / "report.html" if figures else None)


def _collect_garbage_rarely() -> None:
    """Spare Python from searching the libraries' objects as they load and at exit: a sixth of a short run."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _print_summary(summary: dict[str, Any], out: Path, page: Path | None) -> None:
    print(f"{summary['scenario']} under {summary['controller']}, seed {summary['seed']}")
    if (share := summary["fallback_steps"] / summary["decisions"]) > 0.5:
        print(f"A fallback made {share:.0%} of the decisions, so these figures are mostly its work.")
    print()
    for label, key, layout in _ROWS:
        if summary.get(key) is not None:
            print(f"  {label:<33}{layout.format(summary[key])}")
    print(f"\nResults are in {out}")
    if page:
        print(f"The report is {page}")
