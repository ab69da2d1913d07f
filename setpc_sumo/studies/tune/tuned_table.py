"""Tuned settings in scenario.toml, with the comment that says how they were found."""

import os
import re
import shutil
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Table

from setpc_sumo.errors import InputError, RunError
from setpc_sumo.folders.contents import SCENARIO_COPY
from setpc_sumo.folders.writing import writing
from setpc_sumo.scenario.bundled import bundled_scenarios
from setpc_sumo.scenario.files import read_text, read_toml
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.scenario.schema import FORMAT
from setpc_sumo.stored.seeds import parse_seeds, seeds_text

_NOTE = re.compile(r"^[ \t]*# (?P<text>Tuned (?P<name>.+?) on seeds (?P<seeds>\d[\d,-]*) with .*)\n?", re.M)


@dataclass(frozen=True)
class TuningNote:
    seeds: list[int]
    text: str


def note_text(controller: str, seeds: list[int], budget: str) -> str:
    return " ".join(f"Tuned {controller} on seeds {seeds_text(seeds)} with {budget}.".split())


def read_tuning_notes(path: Path) -> dict[str, TuningNote]:
    """Return each tuned controller's comment, from which `compare` learns the seeds it was tuned on."""
    notes = {}
    for match in _NOTE.finditer(read_text(path) if path.is_file() else ""):
        with suppress(InputError):  # it is only a comment, and may have been edited
            notes[match["name"]] = TuningNote(parse_seeds(match["seeds"]), match["text"])
    return notes


def write_settings(path: Path, controller: str, settings: Mapping[str, Any], note: str) -> None:
    """Change these keys of [controllers.NAME] and its note, and nothing else. None removes a key."""
    text = _NOTE.sub(lambda match: "" if match["name"] == controller else match[0], read_text(path))
    expected = tomllib.loads(text)
    tables = expected.setdefault("controllers", {})
    tables[controller] = {
        k: v for k, v in (tables.get(controller, {}) | dict(settings)).items() if v is not None
    }

    document = tomlkit.parse(text)
    parent: Any = document.setdefault("controllers", tomlkit.table(is_super_table=True))
    fresh = tomlkit.inline_table() if isinstance(parent, InlineTable) else tomlkit.table()
    table = parent.get(controller, fresh)
    _update(table, settings)
    marker = "setpc-sumo-note"  # tomlkit can put a comment on a header's line, but not below it
    if isinstance(table, Table):
        table.trivia.comment += marker
    if table is fresh:  # only now, since tomlkit may insert a copy
        parent[controller] = table
    text = tomlkit.dumps(document).rstrip("\n") + "\n"
    text = text.replace(marker, f"\n# {note}") if marker in text else f"{text}# {note}\n"
    if tomllib.loads(text) != expected:
        raise RunError(
            f"{path}: cannot be edited safely. Give it a [controllers.{controller}] table of its own."
        )
    _replace(path, text)


def _update(table: Any, settings: Mapping[str, Any]) -> None:
    # tomlkit counts the comments before the next header to this table. New keys belong above them.
    body = table.value.body if isinstance(table, Table) else []
    trailing = []
    while body and body[-1][0] is None:
        trailing.append(body.pop())
    for key, value in settings.items():
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value
    body.extend(reversed(trailing))


def _replace(path: Path, text: str) -> None:
    """Write a scenario file all at once, and keep its line endings and permissions if it exists."""
    path = path.resolve()
    part = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        is_crlf = path.exists() and b"\r\n" in path.read_bytes()
        part.write_text(text, encoding="utf-8", newline="\r\n" if is_crlf else "\n")
        if path.exists():
            shutil.copymode(path, part)
        part.replace(path)
    except OSError as error:
        raise RunError(
            f"{path}: cannot be written ({error.strerror}), and is unchanged. Once it can be, run the same "
            "command again: its runs are stored."
        ) from error
    finally:
        part.unlink(missing_ok=True)


def is_users_file(source: str, scenario: Scenario) -> bool:
    """Tell whether `tune` may write into the scenario's own file.

    It may not for a bundled name, nor for a .sumocfg, whose scenario is made anew each time.
    """
    path = Path(source)
    is_bundled = source in bundled_scenarios() and not path.is_file()
    return not is_bundled and scenario.path in (path.resolve(), (path / "scenario.toml").resolve())


def copy_scenario(scenario: Scenario, out: Path) -> Path:
    """Write `out`/scenario.toml, with its files in `out`/scenario. An earlier copy keeps its tuned tables."""
    document: Any = tomlkit.parse(read_text(scenario.path))
    folder, target = out / "scenario", out / "scenario.toml"
    bounds = scenario.file(document["bounds"])
    document["bounds"] = f"{folder.name}/{bounds.name}"
    if sumo := document.get("sumo"):

        def moved(name: str) -> str:
            return Path(os.path.normpath(Path(folder.name) / name)).as_posix()

        sumo.update({key: moved(sumo[key]) for key in ("config", "net") if key in sumo})
        if "additional" in sumo:
            sumo["additional"] = [moved(name) for name in sumo["additional"]]
    ignored: dict[str, Any] = {"controllers": None}
    if target.exists() and read_toml(target, FORMAT) | ignored != document.unwrap() | ignored:
        raise InputError(f"{target}: holds another scenario. Tune that file itself, or choose another --out.")
    if scenario.path.parent != folder.resolve():  # a .sumocfg was set up there already
        sources = [
            path for path in scenario.path.parent.iterdir() if path.is_file() and path != scenario.path
        ]
        with writing(folder, SCENARIO_COPY) as staging:
            for source in (*sources, bounds):
                if not source.name.startswith("."):
                    shutil.copyfile(source, staging / source.name)
    if not target.exists():
        _replace(target, tomlkit.dumps(document))
    return target
