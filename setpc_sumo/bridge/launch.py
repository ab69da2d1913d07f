"""SUMO's command line for a scenario."""

import contextlib
import functools
import hashlib
import math
import os
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from setpc_sumo.errors import InputError
from setpc_sumo.network.binaries import sumo_binary
from setpc_sumo.network.config import SumoConfig, is_true, parse_arguments, read_config, time_option
from setpc_sumo.network.demand import open_flow_begins_s
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.scenario.schema import Sumo


@dataclass(frozen=True)
class Launch:
    """How to start SUMO for one run, and what the run needs to know before SUMO is up."""

    config: SumoConfig
    net_file: Path
    route_files: tuple[Path, ...]
    additional_files: tuple[Path, ...]
    step_length_s: float
    end_s: float | None
    files: dict[str, tuple[Path, ...]]  # the options that name input files
    options: dict[str, str]  # all others that go on the command line

    def arguments(self, scratch: Path, defaults: Mapping[str, str] | None = None) -> list[str]:
        """Return the command line, without the program. `scratch` is a folder that outlasts the simulation.

        SUMO refuses an option that is given twice, so the user's replace ours instead of following them.
        """
        files = {
            name: ",".join(_without_comma(path, scratch, name) for path in paths)
            for name, paths in self.files.items()
        }
        options = {**files, **(defaults or {}), **self.options}
        return [word for name, value in options.items() for word in (f"--{name}", value) if word]


def sumo_table(scenario: Scenario) -> Sumo:
    if scenario.spec.sumo is None:
        raise InputError(f"{scenario.path}: this scenario runs on the CTM, and has no [sumo] table.")
    return scenario.spec.sumo


def plan_launch(scenario: Scenario, seed: int | None, extra: Sequence[str] = (), gui: bool = False) -> Launch:
    """Combine the config, the scenario's `sumo.arguments` and one run's `extra` arguments.

    `sumo.arguments` mean what they would mean in the config, so that a single run and a comparison agree:
    the run's `seed` replaces a seed among them, and `demand_scale` multiplies a scale among them.
    """
    sumo = sumo_table(scenario)
    config = read_config(scenario.file(sumo.config))
    # `random` would make SUMO ignore the seed.
    seeded = {} if seed is None else {"seed": str(seed), "random": "false"}
    given = parse_arguments(sumo.arguments) | seeded | parse_arguments(extra)
    if is_true(given.get("mesosim", "false") or "true"):
        raise InputError("--mesosim: meters and loops need the microscopic model. Leave it out.")
    if scenario.spec.demand_scale != 1:
        given["scale"] = str(scenario.spec.demand_scale * _scale(config.options | given))
    net_file = scenario.file(sumo.net) if sumo.net else config.net_file
    # On SUMO's command line, -a replaces the config's files. Users mean to add to them.
    theirs = _paths(given.pop("additional-files", ""))
    ours = [scenario.file(name).resolve() for name in sumo.additional]
    additional = tuple(dict.fromkeys([*config.additional_files, *ours, *theirs]))

    files = {
        "configuration-file": (config.path,),
        "net-file": (net_file,),
        "route-files": config.route_files,
        "additional-files": additional,
    }
    options = dict.fromkeys(
        ["no-step-log", "no-warnings", *(["start", "quit-on-end"] if gui else [])], "true"
    )
    end_s = time_option(given, "end", "--") if "end" in given else scenario.spec.end_s or config.end_s
    given.pop("end", None)
    routes = _paths(given["route-files"]) if "route-files" in given else config.route_files
    # The control loop ends the run. But SUMO's own end is also that of every flow which states none, and
    # SUMO refuses such a flow if it begins later.
    if end_s is not None and end_s < 0:
        end_s, given["end"] = None, "-1"
    elif end_s is not None and not _has_later_flow(routes, additional, end_s, config.options | given):
        given["end"] = str(end_s)
    # With a port, SUMO would wait there for a client that never comes. traci.start gives its own.
    options |= given | ({"remote-port": "0"} if "remote-port" in config.options | given else {})
    step_length_s = time_option(given, "step-length", "--", config.step_length_s)
    files = {name: paths for name, paths in files.items() if paths}
    return Launch(config, net_file, routes, additional, step_length_s, end_s, files, options)


def _paths(names: str) -> tuple[Path, ...]:
    return tuple(Path(name).resolve() for name in names.split(",") if name)


def _has_later_flow(
    routes: Sequence[Path], additional: Sequence[Path], end_s: float, options: Mapping[str, str]
) -> bool:
    """Tell whether SUMO would come to read a flow that states no end, and begins after `end_s`."""
    ahead_s = time_option(options, "route-steps", "--", 200.0)  # how far SUMO reads ahead in route files
    read_until_s = end_s + 2 * ahead_s if ahead_s > 0 else math.inf
    return any(
        begin_s > end_s
        for paths, until_s in ((routes, read_until_s), (additional, math.inf))
        for path in paths
        for begin_s in open_flow_begins_s(path, until_s)
    )


def short_command(launch: Launch, gui: bool) -> list[str]:
    """Return a command that names one config and the seed, so that a user can append any other option.

    SUMO writes that config itself, since only it knows which options are paths.
    """
    program, folder = sumo_binary("sumo-gui" if gui else "sumo"), _lasting_folder()
    folder.mkdir(exist_ok=True)
    arguments = launch.arguments(folder)
    content = repr((arguments, launch.config.options, Path.cwd())).encode()
    config = folder / f"{hashlib.sha256(content).hexdigest()[:16]}.sumocfg"
    if not config.exists():
        subprocess.run([sumo_binary("sumo"), *arguments, "--save-configuration", config], capture_output=True)
    if not config.exists():  # SUMO will say what it objects to when it is started
        return [program, *arguments]
    return [
        program,
        "-c",
        str(config),
        *(["--seed", launch.options["seed"]] if "seed" in launch.options else []),
    ]


@functools.cache
def _lasting_folder() -> Path:
    """Return a folder that is not removed at exit, since a command may be printed and run later."""
    return Path(tempfile.mkdtemp(prefix="setpc-sumo-command-"))


def _scale(options: Mapping[str, str]) -> float:
    try:
        scale = float(options.get("scale", 1))
    except ValueError:
        scale = math.nan
    if not 0 <= scale < math.inf:
        raise InputError(
            f"SUMO's option scale: '{options['scale']}' is not a factor. Give a number, such as 1.2."
        )
    return scale


def _without_comma(path: Path, scratch: Path, option: str) -> str:
    """Return a name for the file at which SUMO will not split it. A link stands in for its folder."""
    folder = path.parent
    if "," in str(folder):
        link = scratch / hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]
        with contextlib.suppress(OSError):  # it exists, or Windows does not let this user make links
            link.symlink_to(folder.absolute(), target_is_directory=True)
        folder = link if link.exists() else folder
    # SUMO puts a config's name together again, but without a space that followed the comma.
    if "," in str(folder) or (", " if option == "configuration-file" else ",") in path.name:
        raise InputError(f"{path}: SUMO splits paths at commas. Rename the file or the folder that has one.")
    return str(folder / path.name)
