"""The controllers of a comparison, each under its label, and the one that is tested against all others."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from setpc_sumo.controllers import registry
from setpc_sumo.controllers.registry import ConfiguredController
from setpc_sumo.errors import InputError, suggest
from setpc_sumo.simulation.own_controllers import AnyController, check_form, kind_of

Entrants = dict[str, AnyController]  # by label; a bare name has become a ConfiguredController


def label_controllers(controllers: Iterable[AnyController] | Mapping[str, AnyController]) -> Entrants:
    """Return the controllers by label. In a list, a controller's label is its name."""
    if isinstance(controllers, str) or not isinstance(controllers, Iterable):
        raise InputError("controllers: give a list such as ['none', 'alinea'], or a dict by label.")
    if not isinstance(controllers, Mapping):
        controllers = _by_name(list(controllers))
    if not controllers:
        raise InputError("--controllers: name at least one, as in none,alinea,setpc.")
    for label, controller in controllers.items():
        if not isinstance(label, str) or not label.strip() or not label.isprintable():
            raise InputError(f"controllers: the label {label!r} is no line of text. Choose another.")
        check_form(controller, label)
    return {k: registry.controller(v) if isinstance(v, str) else v for k, v in controllers.items()}


def _by_name(controllers: list[AnyController]) -> Entrants:
    """Tell controllers of one name apart by their settings, or else by a number."""
    distinct = list({c if isinstance(c, str) else id(c): c for c in controllers}.values())
    counts, labelled = Counter(map(kind_of, distinct)), Entrants()
    for controller in distinct:
        name = kind_of(controller)
        if counts[name] > 1 and isinstance(controller, ConfiguredController) and controller.settings:
            name += f" ({', '.join(f'{key}={_short(value)}' for key, value in controller.settings.items())})"
        labels = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
        labelled[next(label for label in labels if label not in labelled)] = controller
    return labelled


def _short(value: Any) -> str:
    plain = isinstance(value, str | int | float | None)
    return str(value) if plain else getattr(value, "__name__", type(value).__name__)


def parse_controllers(text: str) -> Entrants:
    """Read the text of --controllers, in which each item is NAME or LABEL=NAME."""
    names: dict[str, str] = {}
    for item in filter(str.strip, text.split(",")):
        label, _, name = (part.strip() for part in item.rpartition("="))
        if names.setdefault(label or name, name) != name:
            raise InputError(f"--controllers {text}: two have the label '{label or name}'. Change one.")
    return label_controllers(names)


def with_own_settings(controllers: Entrants, values: Mapping[str, Any]) -> tuple[Entrants, dict[str, Any]]:
    """Give each labelled controller the values whose keys are LABEL.SETTING. Return it, and the others."""
    changed, others = dict(controllers), dict(values)
    for key, value in values.items():
        label, _, setting = key.rpartition(".")
        named = changed.get(label)
        # A key with a controller's own name is the scenario's, and so holds for every label of that name.
        if isinstance(named, ConfiguredController) and (label != named.name or setting in named.settings):
            changed[label] = registry.controller(named.name, **{**named.settings, setting: value})
            del others[key]
    return changed, others


def choose_subject(controllers: Entrants, subject: AnyController | None) -> str | None:
    """Return the subject's label. The default is Set-PC, or else the only controller that is the user's."""
    if subject is None:
        kinds = {label: kind_of(controller) for label, controller in controllers.items()}
        own = [label for label, kind in kinds.items() if kind not in registry.BUILT_IN]
        candidates = sorted((label for label in kinds if kinds[label] == "setpc"), key="setpc".__ne__)
        return next(iter(candidates or (own if len(own) == 1 else [])), None)
    for label, controller in controllers.items():
        if subject is controller or (isinstance(subject, str) and subject == label):
            return label
    name = kind_of(subject)
    raise InputError(f"--subject {name}: is not among the controllers. {suggest(name, controllers)}")
