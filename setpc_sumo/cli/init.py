"""setpc-sumo init"""

from pathlib import Path
from shlex import quote
from typing import Annotated

import typer

from setpc_sumo.cli import common


def init(
    source: Annotated[Path, typer.Argument(metavar="FILE", help="A .sumocfg or a .net.xml.")],
    from_edge: common.FromOption = None,
    to_edge: common.ToOption = None,
    unmetered: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RAMP", help="Leave a ramp unmetered: its id, such as on2, or one of its edges."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace generated files that were edited.")] = False,
    out: common.OutOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Find the freeway in your SUMO network, and write a scenario.toml for it."""
    from setpc_sumo.folders.contents import SCENARIO
    from setpc_sumo.folders.writing import claim
    from setpc_sumo.network.folder import ADVICE
    from setpc_sumo.network.initialise import initialise

    out = out or Path(f"{common.short_name(str(source))}-setpc")
    always_written = ("scenario.toml", "bounds.toml", "detectors.add.xml", "map.png")
    with claim(out, SCENARIO.with_names(() if force else always_written), advice=ADVICE):
        result = initialise(source, out, from_edge, to_edge, unmetered=unmetered or (), force=force)
    if as_json:
        common.print_json(result.summary())
        return
    print(*result.notes, sep="\n")
    spec = result.spec
    print(f"\n{len(spec.cells)} cells, {len(spec.stations)} loop stations, a step of {spec.step_s:g} s\n")
    layout = "  {:<12}{:>6}  {:<6}{:>5}{:>9}  {}"
    print(layout.format("Ramp", "km", "Cell", "Lanes", "Storage", "Signal"))
    for ramp in spec.on_ramps:
        at_km, signal = (ramp.position_m or 0) / 1000, ramp.signal if ramp.metered else "(unmetered)"
        storage = f"{ramp.storage_veh:g}" if ramp.storage_veh else "-"
        print(layout.format(ramp.id, f"{at_km:.2f}", ramp.cell, ramp.lanes, storage, signal))
    scenario = quote(str(result.scenario_path))
    print(f"\nWrote {', '.join(path.name for path in result.files)} to {out}. Look at the map, then:")
    print(f"  setpc-sumo calibrate {scenario}\n  setpc-sumo run {scenario}")
