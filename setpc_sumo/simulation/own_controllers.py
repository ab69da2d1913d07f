"""The forms in which a controller can be given, and a check of a user's own on a run's first steps."""

import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from setpc_sumo.controllers.registry import ConfiguredController
from setpc_sumo.errors import InputError
from setpc_sumo.interfaces import Controller, Decision, Plant
from setpc_sumo.model.box import Array
from setpc_sumo.model.freeway import Freeway
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.simulation.loop import ControlLoop

# A name, a name with settings, an object that decides, or a class or function that makes one from a freeway.
AnyController = str | ConfiguredController | Controller | Callable[[Freeway], Controller]

MIN_CHECKED_DECISIONS = 3
# Speeds are NaN until traffic reaches the loops, so a controller has this long to give its first rates.
FIRST_RATE_WITHIN_S = 600.0
_NOT_THE_USERS = (str(Path(__file__).parents[1]), sysconfig.get_path("stdlib"), sys.prefix, "<frozen")


def kind_of(controller: AnyController) -> str:
    """Return a controller's name, or that of its class or function."""
    if isinstance(controller, str | ConfiguredController):
        return controller if isinstance(controller, str) else controller.name
    return str(getattr(controller, "__name__", type(controller).__name__))


def check_form(controller: object, label: str) -> None:
    if not (
        isinstance(controller, str | ConfiguredController) or callable(controller) or _decides(controller)
    ):
        raise InputError(
            f"The controller '{label}' has no method decide(observation). Give it one. For a trained policy, "
            "pass the environment's as_controller(policy)."
        )


def ready_for_loop(controller: AnyController, freeway: Freeway) -> str | ConfiguredController | Controller:
    """Return what `ControlLoop` takes. A class or a function is called with the freeway."""
    check_form(controller, name := kind_of(controller))
    if isinstance(controller, str | ConfiguredController) or _decides(controller):
        return controller  # type: ignore[return-value]
    with _as_input_error(f"The controller '{name}' was called as {name}(freeway), to make one that decides,"):
        made = controller(freeway)  # type: ignore[operator]
    if not _decides(made):
        raise InputError(
            f"{name}(freeway) returned a {type(made).__name__}, which has no method decide(observation). "
            "For a trained policy, pass the environment's as_controller(policy)."
        )
    return made


def _decides(controller: object) -> bool:
    return not isinstance(controller, type) and callable(getattr(controller, "decide", None))


def check_first_decisions(scenario: Scenario, controller: AnyController, seed: int, plant: Plant) -> None:
    """Show a controller the start of a run, and raise InputError unless it answers with usable rates.

    That changes the controller's state, so give it a copy. The meters stay green meanwhile.
    """
    freeway, ramps = scenario.freeway, scenario.freeway.ramps
    with _as_input_error("It was being made,"):
        loop = ControlLoop(scenario, ready_for_loop(controller, freeway), seed)
    if not _decides(made := loop.controller):
        raise InputError(f"It is a {type(made).__name__}, which has no method decide(observation). Add one.")
    green = np.array([ramp.applied_max_rate_veh_h for ramp in scenario.spec.on_ramps])
    without_rate = np.array(ramps.metered)
    for step in range(1, max(round(FIRST_RATE_WITHIN_S / freeway.step_s), MIN_CHECKED_DECISIONS) + 1):
        observation = loop.sense(plant.observe()[0])
        with _as_input_error(f"It was deciding at {observation.time_s:g} s,"):
            decision = made.decide(observation)
        without_rate &= np.isnan(_rates(decision, freeway))
        has_passed = step >= MIN_CHECKED_DECISIONS and not without_rate.any()
        if has_passed or not plant.advance(green, loop.passage_gain):
            break
    if without_rate.any():
        raise InputError(
            f"Its rate for '{ramps.ids[without_rate.argmax()]}' was NaN in each of its first {step} "
            "decisions. A reading is NaN where there is no such detector, and a speed when nothing passed. "
            "Return a number then too, or infinity for green."
        )


def _rates(decision: Any, freeway: Freeway) -> Array:
    if not isinstance(decision, Decision):
        raise InputError(f"decide returned a {type(decision).__name__}. Return Decision(rate_veh_h).")
    if decision.state_estimate is not None:
        _numbers(decision.state_estimate, "state_estimate", "cell", freeway.cell_ids)
    return _numbers(decision.rate_veh_h, "rate_veh_h", "on-ramp", freeway.ramps.ids)


def _numbers(values: Any, field: str, item: str, ids: tuple[str, ...]) -> Array:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError, RuntimeError):
        found = f"is {values!r:.60}"
    else:
        if numbers.shape == (len(ids),):
            return numbers
        found = f"has the shape {numbers.shape}"
    raise InputError(f"Decision.{field} {found}. Give a list of {len(ids)} number(s), one for each {item}.")


@contextmanager
def _as_input_error(doing: str) -> Iterator[None]:
    """Turn any error of the user's code into one message, which names the line that raised it."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if not frame.filename.startswith(_NOT_THE_USERS)]
        # Code that was sent to a worker has lost its file's name.
        place = f" (in {own[-1].name}, line {own[-1].lineno})" if own else ""
        raise InputError(f"{doing} and raised {type(error).__name__}: {error}{place}.") from error
