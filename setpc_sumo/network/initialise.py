"""Set up a scenario from a user's SUMO config or network. Their files are only read."""

import os
import tempfile
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from setpc_sumo.errors import InputError
from setpc_sumo.network.config import SumoConfig, read_config
from setpc_sumo.network.demand import NO_TRAFFIC_ADVICE, holds_traffic
from setpc_sumo.network.detectors import DetectorPlan
from setpc_sumo.network.fleet import read_fleet
from setpc_sumo.network.folder import publish
from setpc_sumo.network.layout import lay_out
from setpc_sumo.network.layout_notes import layout_notes
from setpc_sumo.network.priors import first_bounds
from setpc_sumo.network.rewriting import escaped, write_adjusted_config, write_config
from setpc_sumo.network.scenario_text import scenario_text
from setpc_sumo.network.survey import Survey, survey_network
from setpc_sumo.network.xml import read_root, write_xml
from setpc_sumo.scenario.bounds import write_bounds
from setpc_sumo.scenario.schema import ScenarioSpec, Sumo

SCENARIO, BOUNDS, DETECTORS, MAP = "scenario.toml", "bounds.toml", "detectors.add.xml", "map.png"
METERED_NET, OWN_CONFIG = "metered.net.xml", "metered.sumocfg"


@dataclass(frozen=True)
class InitResult:
    """What `initialise` found and wrote."""

    scenario_path: Path
    spec: ScenarioSpec
    survey: Survey
    reused_detectors: list[str]
    files: list[Path]
    notes: list[str]

    def summary(self) -> dict[str, Any]:
        """Return what `init --json` prints. A bypass lane or a ring's return is no on-ramp of its own."""
        spec, corridor = self.spec, self.survey.corridor
        return {
            "format": 1,
            "scenario": str(self.scenario_path),
            "from": corridor.roads[0].id,
            "to": corridor.roads[-1].id,
            "length_m": round(corridor.length_m, 1),
            "cells": len(spec.cells),
            "on_ramps": sum(bool(ramp.edges) for ramp in spec.on_ramps),
            "off_ramps": len(spec.off_ramps),
            "metered_ramps": sum(ramp.metered for ramp in spec.on_ramps),
            "stations": len(spec.stations),
            "step_s": spec.step_s,
            "new_signals": self.survey.new_signals,
            "split_edges": [split.edge for split in self.survey.splits],
            "reused_detectors": self.reused_detectors,
            "corridors": [
                {
                    "from": other.roads[0].id,
                    "to": other.roads[-1].id,
                    "length_m": round(other.length_m, 1),
                    "on_ramps": len(other.entries),
                    "off_ramps": len(other.exits),
                }
                for other in self.survey.corridors
            ],
            "files": [str(path) for path in self.files],
            "notes": self.notes,
        }


def initialise(
    source: Path,
    out: Path,
    from_edge: str | None = None,
    to_edge: str | None = None,
    *,
    draw_map: bool = True,
    unmetered: Collection[str] = (),
    force: bool = False,
) -> InitResult:
    """Write scenario.toml and all that it needs into `out`.

    `source` is a .sumocfg or a .net.xml. `from_edge` and `to_edge` choose the corridor. `unmetered` holds
    ramp ids or ramp edges. `force` replaces files in `out` that were edited since they were written.
    Raises InputError, and writes nothing, if the files cannot be read or hold no freeway with an on-ramp.
    """
    config = _config_of(source)
    net_file = config.net_file if config else source.resolve()
    fleet, additional = read_fleet(config), config.additional_files if config else ()
    demand_files = (*config.route_files, *config.additional_files) if config else ()
    with tempfile.TemporaryDirectory(prefix="setpc-sumo-") as scratch:
        staging = Path(scratch)
        survey = survey_network(
            net_file, additional, fleet, from_edge, to_edge, unmetered, staging / METERED_NET
        )
        notes = list(survey.notes)
        sumo = _sumo_table(config, net_file, survey, staging, out, notes)
        if config and survey.splits:  # detectors and departures may have moved to the new edges
            adjusted = read_config(staging / OWN_CONFIG)
            fleet, additional = read_fleet(adjusted), adjusted.additional_files
        detectors = DetectorPlan(survey.network, additional)
        layout = lay_out(survey.network, survey.corridor, survey.ramps, fleet, detectors, survey.unmetered)
        name = source.name.partition(".")[0] or "scenario"
        spec = ScenarioSpec(format=1, name=name, bounds=BOUNDS, sumo=sumo, **vars(layout))
        if config and "load-state" in config.options:
            spec = spec.model_copy(update={"starts_empty": False})
        if spec.starts_empty and not any(map(holds_traffic, demand_files)):
            notes.append(f"There is no traffic yet, so nothing can run. {NO_TRAFFIC_ADVICE}")
        notes += layout_notes(spec, survey, fleet, detectors)
        (staging / SCENARIO).write_text(scenario_text(spec), encoding="utf-8")
        write_bounds(first_bounds(survey.corridor, spec.cells, survey.ramps, fleet), staging / BOUNDS)
        write_xml(detectors.root, staging / DETECTORS)
        if draw_map:
            from setpc_sumo.network import drawing  # matplotlib is slow to load

            drawing.draw_map(survey.network, survey.corridor, spec, staging / MAP)
        files = publish(staging, out, [source, net_file, *demand_files], force)
    return InitResult(out / SCENARIO, spec, survey, detectors.reused, files, notes)


def _config_of(source: Path) -> SumoConfig | None:
    """Read the config, or return None if `source` is a bare network."""
    tag = read_root(source).tag
    if tag in ("routes", "additional", "nodes", "edges", "osm", "netconvertConfiguration"):
        raise InputError(
            f"{source}: holds <{tag}>, not a SUMO config or network. "
            "Give a .sumocfg, or a .net.xml from netconvert."
        )
    return None if tag == "net" else read_config(source)


def _sumo_table(
    config: SumoConfig | None, net_file: Path, survey: Survey, staging: Path, out: Path, notes: list[str]
) -> Sumo:
    """Return the scenario's [sumo] table, and write a config if the user has none or an edge was split."""
    config_name, net = OWN_CONFIG, None
    if config is None:
        net_name = METERED_NET if survey.new_signals else _relative(net_file, out)
        write_config({"net-file": escaped(net_name)}, staging / OWN_CONFIG)
    elif survey.splits:
        notes += write_adjusted_config(
            config, survey.original, METERED_NET, survey.splits, staging / OWN_CONFIG
        )
    else:
        config_name, net = _relative(config.path, out), METERED_NET if survey.new_signals else None
    mainline = [road.id for road in survey.corridor.roads]
    return Sumo(config=config_name, net=net, additional=[DETECTORS], mainline=mainline)


def _relative(path: Path, folder: Path) -> str:
    """Return `path` relative to `folder` if the two lie near enough to be moved together, else absolute."""
    path, folder = path.parent.resolve() / path.name, folder.resolve()
    near = any(path.is_relative_to(parent) for parent in (folder, *folder.parents[:-1][:3]))
    return Path(os.path.relpath(path, folder) if near else path).as_posix()
