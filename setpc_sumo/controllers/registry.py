"""Controllers by name: the built-in ones, those registered in code, and those from entry points."""

import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from setpc_sumo.errors import InputError, suggest
from setpc_sumo.interfaces import Controller
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.scenario.files import validate

Factory = Callable[..., Controller]

ENTRY_POINT_GROUP = "setpc_sumo.controllers"

# Loaded on first use, so that a run of `none` imports no solver.
BUILT_IN = {
    "setpc": "assembly:SETPC",
    "setpc-paper": "assembly:SETPC_PAPER",
    "setpc-dual-mode": "assembly:SETPC_DUAL_MODE",
    "none": "baselines.open_loop:NoControl",
    "fixed": "baselines.open_loop:FixedRate",
    "alinea": "baselines.alinea:Alinea",
    "pi-alinea": "baselines.alinea:PiAlinea",
    "ad-alinea": "baselines.ad_alinea:AdAlinea",
    "metaline": "baselines.metaline:Metaline",
    "hero": "baselines.hero:Hero",
    "mpc-luenberger": "assembly:MPC_LUENBERGER",
    "mpc-mhe": "assembly:MPC_MHE",
    "mpc-joint-mhe": "assembly:MPC_JOINT_MHE",
}

_registered: dict[str, Factory] = {}


@dataclass(frozen=True)
class ConfiguredController:
    """A controller's name, with settings that replace those in the scenario. Made by `controller`."""

    name: str
    settings: Mapping[str, Any]


def controller(name: str, /, **settings: Any) -> ConfiguredController:
    """Return a controller with settings of its own. It goes wherever a controller's name does.

    Args:
        name: A built-in or registered controller, or `module:Name`.
        **settings: The keys of its `[controllers.NAME]` table, each with its unit in its name. Set-PC also
            takes `extend_model`, a function `f(model, freeway)` that adds to its Pyomo model.

    Raises:
        InputError: The name or a setting is unknown, or a value is wrong.

    Example:
        >>> import setpc_sumo
        >>> slow = setpc_sumo.controller("fixed", rate_veh_h=600)
        >>> result = setpc_sumo.run(setpc_sumo.load_scenario("merge", {"end_s": 60}), slow)
        >>> float(result.to_pandas("ramps")["rate_veh_h"].max())
        600.0
    """
    # The scenario's table may still give a setting that is required.
    resolve_settings(name, settings, "controller()", partial=True)
    return ConfiguredController(name, settings)


def register_controller(name: str, factory: Factory) -> None:
    """Make a controller of your own available by name, like the built-in ones.

    The name then works wherever a built-in name does, and as a `[controllers.NAME]` table in a
    scenario. It holds in this process and the workers that it starts. For the command line, declare an
    entry point in the group `setpc_sumo.controllers` instead.

    Args:
        name: What to call the controller. Registering a name again replaces the earlier factory.
        factory: A class or function, called as `factory(freeway, **settings)` at the start of each run.
            `settings` is the scenario's table for this name. It returns an object whose
            `decide(observation)` gives a `Decision`, with one rate in veh/h for each on-ramp.

    Raises:
        InputError: If `name` belongs to a built-in controller.

    Example:
        >>> import numpy as np
        >>> from setpc_sumo import Decision, load_scenario, register_controller, run
        >>> class Steady:
        ...     def __init__(self, freeway, rate_veh_h=900.0):
        ...         self.rates = np.full(len(freeway.ramps.ids), rate_veh_h)
        ...
        ...     def decide(self, observation):
        ...         return Decision(self.rates)
        >>> register_controller("steady", Steady)
        >>> scenario = load_scenario("paper-known", {"end_s": 300, "steady.rate_veh_h": 600})
        >>> float(run(scenario, "steady").to_pandas("ramps")["rate_veh_h"].max())
        600.0
    """
    if name in BUILT_IN:
        raise InputError(f"'{name}' is a built-in controller. Register yours under another name.")
    _registered[name] = factory


def registered_controllers() -> dict[str, Factory]:
    """Return the factories that `register_controller` has added, by name."""
    return dict(_registered)


def controller_names() -> list[str]:
    """Return the name of every controller that can be run, the built-in ones first."""
    return list(dict.fromkeys([*BUILT_IN, *_registered, *entry_points(group=ENTRY_POINT_GROUP).names]))


def find_factory(name: str) -> Factory:
    """Return the class or function that builds the named controller, importing it if need be."""
    if name in _registered:
        return _registered[name]
    if name in BUILT_IN:
        return EntryPoint(name, f"setpc_sumo.controllers.{BUILT_IN[name]}", ENTRY_POINT_GROUP).load()
    entries = list(entry_points(group=ENTRY_POINT_GROUP, name=name))
    if ":" in name and EntryPoint.pattern.match(name):
        entries.append(EntryPoint(name, name, ENTRY_POINT_GROUP))
        if str(Path.cwd()) not in sys.path:  # the module is most often a file beside the user's scenario
            sys.path.append(str(Path.cwd()))
    for entry in entries:
        try:
            return entry.load()
        except Exception as error:  # a user's module can fail in any way while it is imported
            raise InputError(f"The controller '{name}' ({entry.value}) cannot be loaded: {error}") from error
    raise InputError(f"Unknown controller '{name}'. {suggest(name, controller_names())}")


def resolve_settings(
    name: str, table: Mapping[str, Any], source: object, partial: bool = False
) -> dict[str, Any]:
    """Check a controller's settings and fill in its defaults. Errors name `source`, the scenario file."""
    factory = find_factory(name)
    if model := getattr(factory, "Settings", None):
        return validate(model, dict(table), source, prefix=f"controllers.{name}.").model_dump()
    signature = inspect.signature(factory)
    try:
        (signature.bind_partial if partial else signature.bind)(None, **table)
    except TypeError as error:
        raise InputError(f"{source}: controllers.{name}: {error}. Check the keys.") from error
    return dict(table)


def check_tables(tables: Mapping[str, Mapping[str, Any]], source: object) -> None:
    """Check every `[controllers.NAME]` table of a scenario, including those that this run does not use.

    Otherwise a table with a misspelt name would be ignored, and the controller would run on its defaults.
    """
    for name, table in tables.items():
        if name not in BUILT_IN and ":" not in name and name not in controller_names():
            raise InputError(f"{source}: controllers.{name}: unknown. {suggest(name, controller_names())}")
        resolve_settings(name, table, source)


def make_controller(name: str, freeway: Freeway, settings: Mapping[str, Any]) -> Controller:
    """Build the named controller for one run on `freeway`."""
    return find_factory(name)(freeway, **settings)
