"""Set-PC ramp metering for the SUMO traffic simulator.

The names in `__all__` are the public API, which later releases keep working. Everything else may change.
They load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from setpc_sumo.calibration.calibrating import calibrate
    from setpc_sumo.controllers.registry import controller, register_controller
    from setpc_sumo.errors import InputError, RunError
    from setpc_sumo.interfaces import Controller, Decision, Observation
    from setpc_sumo.simulation.plugin import attach, sumo_command
    from setpc_sumo.simulation.results import RunResult, load_result
    from setpc_sumo.simulation.run import run
    from setpc_sumo.simulation.scenarios import load_scenario
    from setpc_sumo.studies.compare.comparing import compare

__all__ = [
    "Controller",
    "Decision",
    "InputError",
    "Observation",
    "RunError",
    "RunResult",
    "attach",
    "calibrate",
    "compare",
    "controller",
    "load_result",
    "load_scenario",
    "register_controller",
    "run",
    "sumo_command",
]

_HOMES = {
    "calibration.calibrating": ("calibrate",),
    "controllers.registry": ("controller", "register_controller"),
    "errors": ("InputError", "RunError"),
    "simulation.plugin": ("attach", "sumo_command"),
    "simulation.results": ("RunResult", "load_result"),
    "simulation.run": ("run",),
    "simulation.scenarios": ("load_scenario",),
    "studies.compare.comparing": ("compare",),
    "interfaces": ("Controller", "Decision", "Observation"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"setpc_sumo.{module}"), name)
    raise AttributeError(f"module 'setpc_sumo' has no attribute '{name}'")
