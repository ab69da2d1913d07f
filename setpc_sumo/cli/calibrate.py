"""setpc-sumo calibrate: initial bounds from a scenario's probe runs, or from detector files."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from setpc_sumo.cli.common import (
    EndOption,
    FromOption,
    JsonOption,
    OutOption,
    SetOption,
    ToOption,
    console,
    overrides_from,
    print_json,
    progress_bar,
)
from setpc_sumo.errors import InputError

if TYPE_CHECKING:
    from setpc_sumo.calibration.result import Calibration

MAX_PRINTED_ROWS = 60
_PROBE_FLAGS = {"seeds", "jobs", "end"}
_SCENARIO_FLAGS = {"assignments", "from_edge", "to_edge"}
_PLACING_FLAGS = {"mapping", "start_postmile"}
_SHARED_FLAGS = {"sources", "out", "as_json", "coverage"}
_HEADINGS = {
    "free_flow_speed_kmh": "Free flow\nkm/h",
    "wave_speed_kmh": "Wave\nkm/h",
    "jam_density_veh_km": "Jam\nveh/km",
    "capacity_veh_h": "Capacity\nveh/h",
    "capacity_drop_ratio": "Drop\nratio",
    "through_ratio": "Through\nratio",
}
_STATION_COLUMNS = {"Station": "id", "Kind": "kind", "Road": "road", "Lanes": "lanes", "Length m": "length_m"}
_STATION_COLUMNS |= {"Postmile": "postmile", "Mapped to": "mapped_to"}
_STATION_COLUMNS |= {"Days": "days", "Rows used": "rows_used"}


_READING = "How files are read. To correct one of several files, write FILE:VALUE"

Texts = list[str] | None


def _flag(name: str, metavar: str, text: str, panel: str | None = None) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel)


def calibrate(
    context: typer.Context,
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="SCENARIO | DETECTOR_FILE...",
            help="A bundled name, a scenario.toml or a .sumocfg; or SUMO output, PeMS files, tables.",
        ),
    ],
    out: OutOption = None,
    as_json: JsonOption = False,
    coverage: Annotated[
        float, _flag("--coverage", "SHARE", "Share of days or seeds that the bounds hold.")
    ] = 0.95,
    seeds: Annotated[str | None, _flag("--seeds", "1-4", "Probe runs: their seeds.")] = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", metavar="N", min=1, help="Probe runs: how many at once.")
    ] = None,
    end: EndOption = None,
    assignments: SetOption = None,
    from_edge: FromOption = None,
    to_edge: ToOption = None,
    scenario: Annotated[
        str | None, _flag("--scenario", "SCENARIO", "Files: write bounds for its cells.")
    ] = None,
    mapping: Annotated[
        list[str] | None, _flag("--map", "STATION=CELL", "Files: a station's cell or ramp.")
    ] = None,
    start_postmile: Annotated[
        float | None, _flag("--start-postmile", "MILE", "Files: the postmile at the scenario's position 0.")
    ] = None,
    stations: Annotated[
        list[str] | None, _flag("--station", "ID", "Files: keep only this station, or road such as 405-S.")
    ] = None,
    column: Annotated[
        Texts, _flag("--column", "ROLE=NAME", "A column by name or number: flow=Q, flow=A+B.", _READING)
    ] = None,
    ignore: Annotated[Texts, _flag("--ignore", "NAME", "A column that is not to be read.", _READING)] = None,
    where: Annotated[
        Texts, _flag("--where", "COLUMN=VALUE", "Only rows with this value, or one of A,B.", _READING)
    ] = None,
    flow_unit: Annotated[
        Texts, _flag("--flow-unit", "UNIT", "veh/h, veh/h/lane, veh/5min or veh/interval.", _READING)
    ] = None,
    speed_unit: Annotated[Texts, _flag("--speed-unit", "UNIT", "km/h, mph or m/s.", _READING)] = None,
    density_unit: Annotated[
        Texts, _flag("--density-unit", "UNIT", "veh/km, veh/km/lane, veh/mi or veh/mi/lane.", _READING)
    ] = None,
    occupancy_unit: Annotated[
        Texts, _flag("--occupancy-unit", "UNIT", "percent or fraction.", _READING)
    ] = None,
    time_unit: Annotated[
        Texts, _flag("--time-unit", "UNIT", "s, min or h, for plain numbers.", _READING)
    ] = None,
    lanes: Annotated[Texts, _flag("--lanes", "N", "The mainline's lanes.", _READING)] = None,
    interval: Annotated[
        Texts, _flag("--interval", "SECONDS", "The time that a count covers.", _READING)
    ] = None,
    missing: Annotated[Texts, _flag("--missing", "NUMBER", "A code for no value.", _READING)] = None,
    decimal: Annotated[
        Texts, _flag("--decimal", ".|,", "The decimal mark, if it is unclear.", _READING)
    ] = None,
    file_format: Annotated[
        Texts, _flag("--format", "NAME", "A known format, or table for none.", _READING)
    ] = None,
    vehicle_length: Annotated[
        float | None, _flag("--vehicle-length", "METRES", "Files: vehicle plus loop, to read occupancy.")
    ] = None,
    min_observed: Annotated[
        float | None, _flag("--min-observed", "PERCENT", "Files: accept imputed rows, down to this (100).")
    ] = None,
    separate_lanes: Annotated[
        bool, typer.Option("--separate-lanes", help="Files: SUMO's a_0 and a_1 are not lanes of one station.")
    ] = False,
) -> None:
    """Find the initial bounds, from probe runs of a scenario or from detector files."""
    from setpc_sumo.calibration.readers.options import parse_pairs, parse_read_flags
    from setpc_sumo.calibration.sources import names_a_scenario, open_scenario
    from setpc_sumo.calibration.stations.options import FitOptions
    from setpc_sumo.folders.contents import CALIBRATION, PROBED_CALIBRATION
    from setpc_sumo.folders.writing import claim

    probing = names_a_scenario(sources)
    _check_flags(context, probing, has_scenario=scenario is not None)
    options = FitOptions(
        coverage=coverage,
        min_observed_percent=100.0 if min_observed is None else min_observed,
        vehicle_length_m=vehicle_length,
        stations=[name.strip() for names in stations or [] for name in names.split(",")],
        separate_lanes=separate_lanes,
        mapping=parse_pairs("--map", "STATION=CELL", mapping),
        start_postmile=start_postmile,
    )
    source = sources[0] if probing else scenario
    out = out or Path("results") / f"calibrate-{Path(source or sources[0]).name.partition('.')[0]}"
    context.with_resource(claim(out, PROBED_CALIBRATION if probing else CALIBRATION))
    loaded = None
    if source:
        overrides = overrides_from(assignments, None, end)
        loaded, source = open_scenario(source, overrides, out, from_edge=from_edge, to_edge=to_edge)

    if probing and loaded:
        from setpc_sumo.calibration.calibrating import probe
        from setpc_sumo.stored.seeds import parse_seeds

        chosen = None if seeds is None else parse_seeds(seeds)
        with progress_bar("Probing") as progress:
            result = probe(loaded, seeds=chosen, jobs=jobs, coverage=coverage, progress=progress)
    else:
        from setpc_sumo.calibration.stations.calibrate import calibrate_files

        paths = [Path(name) for name in sources]
        reading_flags = [p for p in context.command.params if getattr(p, "rich_help_panel", None) == _READING]
        values = {p.opts[0].lstrip("-"): context.params[p.name or ""] or [] for p in reading_flags}
        result = calibrate_files(paths, parse_read_flags(values, paths), options, loaded, _command(context))

    files = result.save(out)
    if as_json:
        print_json({**result.summary(), "bounds_file": files[0], "files": files})
        return
    _print_result(result)
    _print_next_step(files, source, assignments or [])


def _given(context: typer.Context) -> list[tuple[str, str, Any]]:
    """The name, flag and value of every parameter that is not at its default."""
    values = ((p, context.params.get(p.name or "")) for p in context.command.params)
    return [(p.name or "", p.opts[0], v) for p, v in values if v not in (None, (), []) and v != p.default]


def _check_flags(context: typer.Context, probing: bool, has_scenario: bool) -> None:
    """A flag that would have no effect is refused, so that nobody trusts it."""
    for name, flag, _ in _given(context):
        if probing and name not in _SHARED_FLAGS | _PROBE_FLAGS | _SCENARIO_FLAGS:
            raise InputError(f"{flag}: is for detector files, not for a scenario's probe runs. Leave it out.")
        if not probing and name in _PROBE_FLAGS:
            raise InputError(f"{flag}: is for a scenario's probe runs, not for detector files. Leave it out.")
        if not probing and not has_scenario and name in _SCENARIO_FLAGS | _PLACING_FLAGS:
            raise InputError(f"{flag}: needs a scenario to map the stations to. Add --scenario SCENARIO.")


def _command(context: typer.Context) -> str:
    """The command that makes these bounds again."""
    words = ["setpc-sumo", "calibrate"]
    for name, flag, value in _given(context):
        if name == "sources":
            words += value
        elif name not in ("out", "as_json"):
            for item in value if isinstance(value, list | tuple) else [value]:
                words += (
                    [flag] if item is True else [flag, f"{item:g}" if isinstance(item, float) else str(item)]
                )
    return shlex.join(words).encode(errors="replace").decode()


def _print_result(result: "Calibration") -> None:
    from setpc_sumo.calibration.readers.account import as_notes, describe

    bounds, stations = result.bounds, result.report.get("stations", [])
    say, accounts = console().print, result.report.get("accounts", [])
    for title, *lines in describe(accounts):
        say("\n  ".join([title, *lines]) + "\n")
    if stations:
        shown = {title: key for title, key in _STATION_COLUMNS.items() if any(s.get(key) for s in stations)}
        _print_table(
            list(shown), [[_text(station.get(key)) for key in shown.values()] for station in stations]
        )

    def interval(cell: Any, name: str) -> str:
        lower, _, upper = getattr(cell, name)
        digits = 2 if name.endswith("_ratio") else 0
        return f"{lower:.{digits}f}-{upper:.{digits}f}{'*' if name in cell.unidentified else ' '}"

    rows = [[cell.id, *(interval(cell, name) for name in _HEADINGS)] for cell in bounds.cells]
    _print_table(["Cell", *_HEADINGS.values()], rows)
    if bounds.demand:
        rows = [[source.id, *(f"{flow:.0f}" for flow in source.flow_veh_h)] for source in bounds.demand]
        _print_table(["Demand veh/h", "Lower", "Best", "Upper"], rows)
    if bounds.coverage:
        say(f"Bounds are over all lanes, at a coverage of {bounds.coverage:.3g}.")
    if any(cell.unidentified for cell in bounds.cells):
        say("* Not identified by the data: keeps its prior.")
    for note in bounds.notes[len(as_notes(accounts)) :]:
        say(f"Note: {note}")


def _text(value: Any) -> str:
    return "" if value is None else f"{round(value, 3):g}" if isinstance(value, float) else str(value)


def _print_table(headings: list[str], rows: list[list[str]]) -> None:
    from rich import box
    from rich.table import Column, Table

    columns = [
        Column(heading, justify="right" if place else "left") for place, heading in enumerate(headings)
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, padding=0 if len(columns) > 6 else (0, 1))
    for row in rows[:MAX_PRINTED_ROWS]:
        table.add_row(*row)
    output = console()
    if not sys.stdout.isatty():
        output.width = 400  # a number cut short would read as another number
    output.print(table)
    if len(rows) > MAX_PRINTED_ROWS:
        output.print(f"... and {len(rows) - MAX_PRINTED_ROWS:,} more; --json lists all.")
    output.print()


def _print_next_step(files: list[Path], scenario: str | None, assignments: list[str]) -> None:
    say = console().print
    diagrams = f", and {len(files) - 1} diagram(s) in {files[1].parent}" if files[1:] else ""
    say(f"\nWrote {files[0]}{diagrams}.")
    settings = [word for assignment in assignments for word in ("--set", assignment)]
    command = shlex.join(["setpc-sumo", "run", scenario or "SCENARIO", "--bounds", str(files[0]), *settings])
    if scenario:
        say(f"Use it with: {command}")
    else:
        say(f"For a file that fits a scenario's cells, add --scenario SCENARIO. Then: {command}")
