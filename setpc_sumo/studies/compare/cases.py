"""The cases of a comparison: every combination of the varied keys' values, in each detector layout."""

import itertools
import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from setpc_sumo.controllers import registry
from setpc_sumo.errors import InputError
from setpc_sumo.scenario.layouts import with_layout
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.scenario.overrides import parse_overrides
from setpc_sumo.simulation.scenarios import expand_keys
from setpc_sumo.studies.compare.entrants import Entrants, with_own_settings

MAX_CASES = 1000


@dataclass(frozen=True)
class Case:
    number: int
    values: dict[str, Any]  # of the varied keys
    layout: str
    scenario: Scenario
    controllers: Entrants  # a varied key may be a setting of one of them

    def labels(self) -> dict[str, Any]:
        """Return the keys that mark this case's rows in the stored tables."""
        scale = self.scenario.spec.demand_scale
        return {"case": self.number, "demand_scale": scale, "layout": self.layout, "values": self.values}


def make_cases(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    layouts: Sequence[str],
    controllers: Entrants | None = None,
) -> list[Case]:
    """Return the cases, with the layout changing fastest. Every value is checked here, before any run."""
    controllers = controllers or {}
    choices = {key: _choices(scenario, controllers, key, vary[key]) for key in vary}
    layouts = list(dict.fromkeys(layouts or ["all"]))
    if (count := len(layouts) * math.prod(map(len, choices.values()))) > MAX_CASES:
        raise InputError(f"--vary: that makes {count:,} cases, and the limit is {MAX_CASES:,}. Vary less.")
    cases: list[Case] = []
    for *combination, layout in itertools.product(*choices.values(), layouts):
        values = dict(zip(choices, combination, strict=True))
        changed, entrants = _apply(scenario, controllers, values)
        cases.append(Case(len(cases) + 1, values, layout, with_layout(changed, layout), entrants))
    return cases


def _apply(scenario: Scenario, controllers: Entrants, values: dict[str, Any]) -> tuple[Scenario, Entrants]:
    if not values:
        return scenario, controllers
    try:
        controllers, overrides = with_own_settings(controllers, values)
        if isinstance(path := overrides.get("bounds"), str) and Path(path).is_file():
            overrides["bounds"] = str(Path(path).resolve())  # from the working folder, like --bounds
        scenario = scenario.with_overrides(expand_keys(overrides))
        registry.check_tables(scenario.spec.controllers, scenario.path)
    except InputError as error:
        given = ", ".join(f"{key}={json.dumps(value)}" for key, value in values.items())
        cause = str(error).replace(" with --set", "", 1).removeprefix("--set ")
        raise InputError(f"--vary {given}: {cause}") from None
    return scenario, controllers


def _choices(scenario: Scenario, controllers: Entrants, key: str, values: Iterable[Any]) -> list[Any]:
    """Return a key's distinct values, as JSON holds them."""
    if not isinstance(key, str) or isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"vary: {key}: give a list of values, as in {{'demand_scale': [0.9, 1.1]}}.")
    choices: list[Any] = []
    for given in itertools.islice(values, MAX_CASES + 1):
        try:
            value = json.loads(json.dumps(given, default=_plain))
        except (TypeError, AttributeError):
            raise InputError(f"vary: {key}: {given!r:.60} is no value for a scenario file.") from None
        if value == "none" and not _accepts(scenario, controllers, {key: value}):
            value = None  # TOML has no word for a key that is left out, as in "no limit"
        if value not in choices:
            choices.append(value)
    if not choices:
        raise InputError(f"--vary {key}: give at least one value, as in --vary demand_scale=0.9,1.1.")
    return choices


def _plain(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value.tolist()  # numpy's types


def _accepts(scenario: Scenario, controllers: Entrants, values: dict[str, Any]) -> bool:
    with suppress(InputError):
        _apply(scenario, controllers, values)
        return True
    return False


def parse_vary(assignments: Iterable[str]) -> dict[str, list[Any]]:
    """Read the texts of --vary. Each value is written as for --set, so it may be a list itself."""
    vary: dict[str, list[Any]] = {}
    for assignment in assignments:
        key, _, text = (part.strip() for part in assignment.partition("="))
        parts = _split_at_commas(text)
        if not key or not parts or not all(parts):
            raise InputError(f"--vary {assignment}: write KEY=A,B, such as --vary demand_scale=0.9,1.1.")
        if key in vary:
            raise InputError(f"--vary {key}: it is varied twice. Give all its values at once.")
        vary[key] = [parse_overrides([f"{key}={part}"])[key] for part in parts]
    return vary


def _split_at_commas(text: str) -> list[str]:
    """Split at the commas outside brackets and quotes. Returns nothing if one of those is left open."""
    parts, closers = [""], list[str]()
    for character in text:
        in_quotes = closers[-1:] in (['"'], ["'"])
        if character == "," and not closers:
            parts.append("")
            continue
        if closers[-1:] == [character]:
            closers.pop()
        elif not in_quotes and character in "[{\"'":
            closers.append({"[": "]", "{": "}"}.get(character, character))
        parts[-1] += character
    return [] if closers else [part.strip() for part in parts]
