"""--set KEY=VALUE: dotted keys into scenario.toml, with list entries named by their id."""

import re
import tomllib
from collections.abc import Iterable
from typing import Any

from setpc_sumo.errors import InputError, suggest


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Turn KEY=VALUE texts into a mapping.

    A value is read as TOML. One that is not valid TOML is taken as text, or `[a,b]` as a list of texts.
    """
    overrides = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(f"--set {assignment}: write KEY=VALUE, such as --set setpc.caution=0.2.")
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            is_list = text.startswith("[") and text.endswith("]")
            overrides[key] = [item.strip() for item in text[1:-1].split(",")] if is_list else text
    return overrides


def apply_override(content: dict[str, Any], key: str, value: Any) -> None:
    """Set the dotted `key` in a scenario's `content`, creating any table on the way to it."""
    table: Any = content
    rest = key
    if own := re.fullmatch(r"controllers\.([\w.]+:\w+)\.(.+)", key):  # a module's name may hold dots
        table, rest = content.setdefault("controllers", {}).setdefault(own[1], {}), own[2]
    while isinstance(table, list) or (isinstance(table, dict) and "." in rest):
        if isinstance(table, list):
            table, rest = _entry(table, rest, key)
        else:
            name, _, rest = rest.partition(".")
            table = table.setdefault(name, {})
    if not isinstance(table, dict):
        raise InputError(f"--set {key}: the part before '{rest}' is a value, not a table. Set that instead.")
    table[rest] = value


def _entry(entries: list[Any], rest: str, key: str) -> tuple[Any, str]:
    by_id = {str(entry.get("id")): entry for entry in entries if isinstance(entry, dict)}
    for name in sorted(by_id, key=len, reverse=True):  # ids may hold dots themselves
        if rest.startswith(name + "."):
            return by_id[name], rest.removeprefix(name + ".")
    name = rest.rpartition(".")[0] or rest
    raise InputError(f"--set {key}: write LIST.ID.KEY with a known id. {suggest(name, by_id)}")
