"""Recognise the product's files in a folder that has no record, as release 0.1.0 left them.

A file counts if it has one of that release's names, begins as the product's files of its type do, and lies
beside the file that marks such a result. These lists describe the past, so they never grow.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

_BEGINNINGS = {
    ".json": rb'\{\s*"format": 1,\s*"(scenario|controller|seed|quick)": ',
    ".csv": rb"[^\n]*,format\r?\n|format,scenario,controller,",
    ".html": rb'(?s).*<meta name="format" content="1">.*: ramp metering report</title>',
    ".png": rb"(?s)\x89PNG.{,200}Matplotlib",
    ".toml": rb'(?s).*\norigin = "setpc-sumo calibrate ',
}
_TABLES = "steps.csv cells.csv ramps.csv stations.csv exits.csv parameters.csv speeds.csv"
_FIGURES = ("space-time.png", "ramps.png", "state-sets.png")
_COMPARISON = "comparison.json means.csv differences.csv runs.csv"
_EXPERIMENTS = "horizons parameters controllers alinea state-bounds throughput-region timing"
# How the SHA-256 of each bundled file began. Nothing else tells `tune`'s copy of one from an edited copy.
_BUNDLED = """
    0b94c7ac 1348586d 14ec0eca 17387259 183d6887 29762f59 31434c26 34ad31e5 350cecf0 3c3dabe9
    3d9d98f4 529dcc9c 60e3f4a7 69171705 698d8e6d 6a637400 72069482 7bfe0b19 7c160c0c 7edb195b
    8888fd14 8e74b469 8f81ea75 921651bc a09c40d4 a24bf103 a54e7a22 bc4bbead c0f4e9b8 c5bb10de
    cb592de5 cf3cdfb4 d41bbadf d5e6eb17 e0ce47c5 e4ae1ea4 ea39c522 f350d023 f6749cb3 f8ca6211
"""


def earlier_files(folder: Path) -> dict[str, dict[str, Any]]:
    """Return the entries that the folder's record would have. An empty digest matches any content."""
    entries: dict[str, dict[str, Any]] = {}
    if folder.name == "scenario" and b'"scenario/bounds.toml"' in _beginning(folder.parent / "scenario.toml"):
        entries = {p.name: {"kind": "scenario copy", "sha256": _BUNDLED.split()} for p in folder.glob("*")}
    for name, digest in _json(folder / ".setpc-init.json").items():
        if name != "format" and digest:
            entries[name] = {"kind": "scenario", "sha256": [str(digest)]}
    found = {
        "calibration": []
        if entries.get("bounds.toml", {}).get("kind") == "scenario copy"
        else _bounds(folder),
        "run": _run(folder),
        "comparison": _comparison(folder),
        "figures": _FIGURES if len(_genuine(folder, *_FIGURES)) == len(_FIGURES) else [],
        "report": _beside(folder, "report.html", "summary.csv", "origins.csv", "corridor.png", *_FIGURES),
        "trials": _genuine(folder, *(path.name for path in folder.glob("*-trials.csv"))),
        "paper": _paper(folder),
    }
    return entries | {name: {"kind": kind, "sha256": [""]} for kind in found for name in found[kind]}


def _run(folder: Path) -> list[str]:
    names = _beside(folder, "summary.json", "settings.json", *_TABLES.split())
    texts = _json(folder / "settings.json").get("texts") if "settings.json" in names else None
    return names + (list(map(str, texts.values())) if isinstance(texts, dict) else [])


def _comparison(folder: Path) -> Iterator[str]:
    if _genuine(folder, "comparison.json") or _genuine(folder, "report.html"):  # a report has the tables too
        yield from _genuine(folder, *_COMPARISON.split())
    if _genuine(folder, "comparison.json"):
        for shown in folder.glob("shown/[0-9]*"):
            yield from (f"shown/{shown.name}/{name}" for name in _run(shown))


def _bounds(folder: Path) -> Iterator[str]:
    if names := _beside(folder, "bounds.toml", "validation.json", "validation.png"):
        yield from names
        ids = re.findall(r'^id = "(.*)"', (folder / "bounds.toml").read_text("utf-8", "replace"), re.M)
        endings = {f"{re.sub(r'[^A-Za-z0-9_-]+', '_', cell)[:60]}.png" for cell in ids}
        diagrams = (p for p in folder.glob("diagrams/[0-9][0-9][0-9]-*.png") if p.name[4:] in endings)
        yield from _genuine(folder, *(f"diagrams/{path.name}" for path in diagrams))


def _paper(folder: Path) -> Iterator[str]:
    yield from _genuine(folder, "reproduce.json")
    for experiment in _EXPERIMENTS.split():
        yield from _beside(folder, f"{experiment}.csv", f"{experiment}.png")


def _beside(folder: Path, mark: str, *others: str) -> list[str]:
    return _genuine(folder, mark, *others) if _genuine(folder, mark) else []


def _genuine(folder: Path, *names: str) -> list[str]:
    return [name for name in names if re.match(_BEGINNINGS[Path(name).suffix], _beginning(folder / name))]


def _beginning(path: Path) -> bytes:
    if path.is_file():
        with suppress(OSError), path.open("rb") as file:
            return file.read(4096)
    return b""


def _json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_text(encoding="utf-8"))) if path.is_file() else {}
    except (OSError, ValueError, TypeError):
        return {}
