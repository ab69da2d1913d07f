"""`calibrate` for Python: the work of the command, with its flags as arguments."""

import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from setpc_sumo.batch.jobs import Progress, check_seeds
from setpc_sumo.calibration.readers.options import UNIT_ROLES, parse_pairs, parse_read_flags
from setpc_sumo.calibration.result import Calibration
from setpc_sumo.calibration.sources import names_a_scenario
from setpc_sumo.calibration.stations.options import FitOptions
from setpc_sumo.errors import InputError, suggest
from setpc_sumo.folders.contents import CALIBRATION, PROBED_CALIBRATION
from setpc_sumo.folders.writing import claim
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.scenarios import as_scenario

# The flags that say how files are read, and those that fill a field of FitOptions.
READING_FLAGS = (
    *("column", "ignore", "where", "lanes", "interval", "missing", "decimal", "format"),
    *(f"{role}_unit" for role in UNIT_ROLES),
)
FITTING_FLAGS = {
    "station": "stations",
    "map": "mapping",
    "start_postmile": "start_postmile",
    "vehicle_length": "vehicle_length_m",
    "min_observed": "min_observed_percent",
    "separate_lanes": "separate_lanes",
}


def calibrate(
    source: Scenario | str | Path | Sequence[str | Path],
    *,
    scenario: Scenario | str | Path | None = None,
    coverage: float = 0.95,
    seeds: Iterable[int] | str | None = None,
    jobs: int | None = None,
    out: str | Path | None = None,
    **flags: Any,
) -> Calibration:
    """Find the initial bounds, from probe runs of a scenario or from detector files.

    Args:
        source: A scenario, as `load_scenario` returns or takes it. Or a detector file, or a list of them.
        scenario: For files, the scenario whose cells get the bounds. Left out, each station gets its own.
        coverage: The share of days or seeds that the bounds hold, from 0.5 to 0.999.
        seeds: For a scenario, the seeds of the probe runs.
        jobs: For a scenario, how many runs go at once. The default is one for each core.
        out: A folder for bounds.toml and the diagrams.
        **flags: For files, any other flag of `setpc-sumo calibrate`, in that flag's unit, such as
            `speed_unit="mph"`, `station=["a", "b"]` or `column={"flow": "Q"}`.

    Returns:
        The bounds, for `load_scenario(source, bounds=...)`. `summary()` gives them as the command's JSON
        does, and `save(folder)` stores them.

    Raises:
        InputError: A file or an argument is wrong, or a file of yours in `out` has a name that is needed.
        RunError: A probe run could not finish.

    Example:
        >>> import pathlib, tempfile, setpc_sumo
        >>> rows = [f"{300 * n},{1000 + 3 * n},{100 + n % 5}" for n in range(288)]
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "north.csv")
        ...     _ = path.write_text("\\n".join(["time_s,flow_veh_h,speed_kmh", *rows]))
        ...     found = setpc_sumo.calibrate(path, lanes=2, scenario="merge", map={"north": "c1"})
        >>> scenario = setpc_sumo.load_scenario("merge", bounds=found)
        >>> round(scenario.bounds.cells[0].free_flow_speed_kmh.best)
        102
    """
    sources = [source] if isinstance(source, Scenario | str | os.PathLike) else list(source)
    if not sources or not all(isinstance(one, Scenario | str | os.PathLike) for one in sources):
        raise InputError("calibrate: give a scenario, or the paths of detector files.")
    names = [str(one.path if isinstance(one, Scenario) else one) for one in sources]
    options = _fit_options(coverage, flags)
    probing = names_a_scenario(names)
    with nullcontext() if out is None else claim(Path(out), PROBED_CALIBRATION if probing else CALIBRATION):
        if probing:
            _refuse({"scenario": scenario, **flags}, "is for detector files, not for a scenario's probe runs")
            chosen = None if seeds is None else check_seeds(seeds)
            result = probe(as_scenario(sources[0]), seeds=chosen, jobs=jobs, coverage=coverage)
        else:
            from setpc_sumo.calibration.stations.calibrate import calibrate_files

            _refuse({"seeds": seeds, "jobs": jobs}, "is for a scenario's probe runs, not for detector files")
            if scenario is None:
                _refuse({key: flags.get(key) for key in ("map", "start_postmile")}, "needs `scenario`")
            paths = list(map(Path, names))
            reading = parse_read_flags(
                {k.replace("_", "-"): _texts(flags.get(k)) for k in READING_FLAGS}, paths
            )
            result = calibrate_files(paths, reading, options, as_scenario(scenario) if scenario else None)
        if out is not None:
            result.save(out)
    return result


def probe(
    scenario: Scenario,
    *,
    seeds: Sequence[int] | None,
    jobs: int | None,
    coverage: float,
    progress: Progress | None = None,
) -> Calibration:
    """Calibrate from probe runs. The validation's files stay in the result, and are saved with it."""
    from setpc_sumo.calibration.probes.campaign import calibrate_scenario

    with tempfile.TemporaryDirectory(prefix="setpc-sumo-") as scratch:
        result = calibrate_scenario(
            scenario, seeds=seeds, jobs=jobs, coverage=coverage, out=Path(scratch), progress=progress
        )
        return replace(result, files={path.name: path.read_bytes() for path in Path(scratch).iterdir()})


def _fit_options(coverage: float, flags: Mapping[str, Any]) -> FitOptions:
    known = [*READING_FLAGS, *FITTING_FLAGS]
    if unknown := [name for name in flags if name not in known]:
        raise InputError(f"calibrate: {unknown[0]}: unknown argument. {suggest(unknown[0], known)}")
    fields = {field: flags[name] for name, field in FITTING_FLAGS.items() if flags.get(name) is not None}
    fields["stations"] = _texts(flags.get("station"))
    fields["mapping"] = parse_pairs("map", "STATION=CELL", _texts(flags.get("map")))
    return FitOptions(coverage=coverage, **fields)


def _texts(value: Any) -> list[str]:
    """Write an argument as the values of a flag that can be repeated."""
    if isinstance(value, Mapping):
        return [f"{key}={item}" for key, item in value.items()]
    return (
        [] if value is None else list(map(str, value if isinstance(value, list | tuple | set) else [value]))
    )


def _refuse(arguments: Mapping[str, Any], reason: str) -> None:
    """An argument that would have no effect is refused, so that nobody trusts it."""
    if given := [name for name, value in arguments.items() if value is not None]:
        raise InputError(f"calibrate: {given[0]}: {reason}.")
