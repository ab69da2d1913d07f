"""From what the user typed as SCENARIO to a loaded scenario."""

import atexit
import logging
import os
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from setpc_sumo.controllers.registry import controller_names
from setpc_sumo.errors import InputError, suggest
from setpc_sumo.scenario.bounds import Bounds
from setpc_sumo.scenario.bundled import bundled_scenarios
from setpc_sumo.scenario.loading import Scenario, read_scenario
from setpc_sumo.scenario.schema import ScenarioSpec

_log = logging.getLogger(__name__)


def load_scenario(
    source: Scenario | str | Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    from_edge: str | None = None,
    to_edge: str | None = None,
    workspace: str | Path | None = None,
    bounds: Any = None,
) -> Scenario:
    """Load a scenario and its bounds, and check them against each other.

    Args:
        source: A bundled scenario's name, a scenario.toml or its folder, or a .sumocfg. A config is set up
            as by `setpc-sumo init`, and what that has to note is logged as warnings. Or a scenario that is
            loaded already, to get a changed copy.
        overrides: Values by the dotted keys of `--set`, such as `{"end_s": 600, "setpc.caution": 0.2}`.
        from_edge: For a config, the corridor's first mainline edge. Found automatically if left out.
        to_edge: For a config, the corridor's last mainline edge.
        workspace: For a config, the folder for the files of its set-up. If left out, a temporary one.
        bounds: What `calibrate` returned, or a bounds file, in place of the scenario's own bounds.

    Returns:
        A scenario for `run`, `compare`, `attach` and `sumo_command`.

    Raises:
        InputError: A file is missing or wrong, or an override is. The message names the place and the fix.

    Example:
        >>> import setpc_sumo
        >>> scenario = setpc_sumo.load_scenario("merge", {"end_s": 60, "demand_scale": 1.2})
        >>> setpc_sumo.run(scenario, "none").settings["scenario"]["demand_scale"]
        1.2
    """
    if not isinstance(source, Scenario | str | os.PathLike):
        raise InputError(f"A scenario is a bundled name or a path, not a {type(source).__name__}.")
    if not isinstance(source, Scenario) and Path(source).name.lower().endswith((".sumocfg", ".sumo.cfg")):
        source = _set_up(Path(source), from_edge, to_edge, workspace)
    elif from_edge or to_edge:
        raise InputError(
            "--from and --to choose a corridor in a .sumocfg, and this scenario has its own. Leave them out."
        )
    changes = expand_keys(overrides or {})
    if bounds is not None:  # a path here starts at the working folder, like that of --bounds
        changes["bounds"] = Path(bounds).resolve() if isinstance(bounds, str | os.PathLike) else bounds
    if isinstance(changes.get("bounds"), os.PathLike):
        changes["bounds"] = os.fspath(changes["bounds"])
    if not isinstance(changes.get("bounds", ""), str):
        return _with_calibration(as_scenario(source), changes.pop("bounds")).with_overrides(changes)
    if isinstance(source, Scenario):
        return source.with_overrides(changes)
    return read_scenario(_find(str(source)), changes)


def as_scenario(source: Scenario | str | Path) -> Scenario:
    return source if isinstance(source, Scenario) else load_scenario(source)


def _with_calibration(scenario: Scenario, calibration: Any) -> Scenario:
    bounds = getattr(calibration, "bounds", calibration)
    if not isinstance(bounds, Bounds):
        raise InputError(f"bounds: give a path or what `calibrate` returns, not a {type(bounds).__name__}.")
    if missing := [cell.id for cell in scenario.spec.cells if cell.id not in {c.id for c in bounds.cells}]:
        raise InputError(
            f"bounds: this calibration has no cell '{missing[0]}'. To fit detector files to a scenario's "
            "cells, call `calibrate` with `scenario=`."
        )
    return replace(scenario, bounds=bounds)


def expand_keys(overrides: Mapping[str, Any], controller: str | None = None) -> dict[str, Any]:
    """Write out short keys: `setpc.caution` becomes `controllers.setpc.caution`.

    A bare key such as `caution` is taken as a setting of `controller`.
    """
    expanded = {}
    for key, value in overrides.items():
        head = key.partition(".")[0]
        if head not in ScenarioSpec.model_fields:
            if "." in key and (":" in key.rpartition(".")[0] or head in controller_names()):
                key = f"controllers.{key}"
            elif "." not in key and controller and not _resembles_scenario_key(key):
                key = f"controllers.{controller}.{key}"
        expanded[key] = value
    return expanded


def _resembles_scenario_key(key: str) -> bool:
    return bool(get_close_matches(key, ScenarioSpec.model_fields, cutoff=0.8))


def _find(source: str) -> Path:
    path, bundled = Path(source), bundled_scenarios()
    if source in bundled and not path.is_file():
        return bundled[source]
    if path.is_dir():
        path = path / "scenario.toml"
    if path.name.lower().endswith((".xml", ".xml.gz")):
        raise InputError(
            f"{source}: a run needs demand too. Give the .sumocfg, or start with `setpc-sumo init`."
        )
    if not path.exists():
        advice = "Check the path." if path.suffix else suggest(source, bundled)
        raise InputError(f"{path}: no such file or bundled scenario. {advice}")
    return path


def _set_up(config: Path, from_edge: str | None, to_edge: str | None, workspace: str | Path | None) -> Path:
    from setpc_sumo.network.initialise import initialise

    if workspace is None:
        workspace = tempfile.mkdtemp(prefix="setpc-sumo-")
        atexit.register(shutil.rmtree, workspace, ignore_errors=True)
    result = initialise(config, Path(workspace), from_edge, to_edge, draw_map=False)
    for note in result.notes:
        _log.warning("%s", note)
    return result.scenario_path
