"""The report: one HTML page that needs no other file and no network."""

import base64
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from setpc_sumo.errors import InputError
from setpc_sumo.report import names, style, tables, typeset
from setpc_sumo.report.chart_data import packed, replay_data
from setpc_sumo.report.content import CaseContent, Content, comparison_content, run_content
from setpc_sumo.report.corridor_map import corridor_figure
from setpc_sumo.report.run_figures import can_draw, main_run, save_figures
from setpc_sumo.report.varied import varied_figure
from setpc_sumo.stored.comparison import RECORD, Comparison, Row, load_comparison
from setpc_sumo.stored.run import StoredRun, read_run, write_csv

FORMAT = 1
PAGE = "report.html"
# Files in templates/, joined in this order into one script.
SCRIPTS = (
    "charts.js",
    "time.js",
    "player.js",
    "strip.js",
    "replay.js",
    "bottlenecks.js",
    "results.js",
    "main.js",
)


def load_results(source: Path) -> Comparison | StoredRun:
    """Read a comparison or a run, given its folder or a file in that folder."""
    folder = source.parent if source.is_file() else source
    if (folder / RECORD).is_file() and source.name != "summary.json":
        return load_comparison(folder)
    if (folder / "summary.json").is_file():
        return read_run(folder)
    raise InputError(
        f"{source}: has no {RECORD} or summary.json. Name the --out folder of `compare` or `run`."
    )


def write_report(results: Comparison | StoredRun, folder: Path) -> list[Path]:
    """Write the page, its tables and its still figures. Return their paths, the page's first."""
    folder.mkdir(parents=True, exist_ok=True)
    case_runs: Iterable[Mapping[str, StoredRun]]
    if isinstance(results, Comparison):
        results = results.reanalysed()
        content, files = comparison_content(results.record), results.write_tables(folder)
        case_runs = map(results.shown_runs, results.record["cases"])  # one case in memory at a time
    else:
        content, files = run_content(results), [folder / "summary.csv"]
        write_csv(files[0], tables.summary_frame(content.cases[0].means[0]))
        case_runs = [{results.summary["controller"]: results}]
    files += _write_tables(content, folder)
    if content.sweeps:
        files += style.save_figure(varied_figure(content.sweeps), folder, "varied")
    replays = []
    for number, (case, runs) in enumerate(zip(content.cases, case_runs, strict=True), 1):
        drawable = {name: run for name, run in runs.items() if can_draw(run)}
        place = folder if number == 1 else folder / "case-figures" / str(number)
        if drawable:
            scenario = next(iter(drawable.values())).settings["scenario"]
            files += style.save_figure(corridor_figure(scenario), place, "corridor", case.name)
            files += save_figures(drawable, place, content.subject, case.label(case.shown_seeds))
        replays.append(_replay(content, case, drawable, place) if drawable else None)
    (folder / PAGE).write_text(_render(content, replays), encoding="utf-8", newline="\n")
    return [folder / PAGE, *files]


def _write_tables(content: Content, folder: Path) -> list[Path]:
    files, main_tables = [folder / "results.tex", folder / "results.md"], content.main_tables()
    for path, set_as in zip(files, (typeset.latex, typeset.markdown), strict=True):
        path.write_text(set_as(main_tables), encoding="utf-8", newline="\n")
    if len(origins := tables.origins_frame([row for case in content.cases for row in case.means])):
        files.append(folder / "origins.csv")
        write_csv(files[-1], origins)
    return files


def _replay(
    content: Content, case: CaseContent, runs: Mapping[str, StoredRun], figures: Path
) -> dict[str, Any]:
    """Return what the page shows of a case's runs. `figures` is the folder of its still figures."""
    data = replay_data(runs, style.controller_colours(content.controllers), content.subject, case.reference)
    checked = main_run(runs, content.subject, lambda run: bool(run.summary.get("guarantees")))
    return {
        "series": packed(data),
        "scenario": next(iter(runs.values())).settings["scenario"],
        "ramps_charted": sum(ramp["charted"] for ramp in data["on_ramps"]),
        "cells_charted": len(data["state_sets"]),
        **{
            role: data[role] is not None and data["runs"][data[role]]["name"]
            for role in ("learner", "estimator")
        },
        "guarantees": checked and tables.guarantee_rows(runs[checked].summary),
        "images": {name: figures / f"{name}.png" for name in ("corridor", "space-time")},
    }


def _render(content: Content, replays: Sequence[Mapping[str, Any] | None]) -> str:
    from plotly.offline import get_plotlyjs

    environment = Environment(
        loader=PackageLoader("setpc_sumo.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "as_json": lambda value, indent=None: json.dumps(
            value, indent=indent, ensure_ascii=False, default=str
        ),
        "base64": lambda content: base64.b64encode(content).decode(),
        "controller_name": names.controller_name,
        "in_sentence": names.name_in_sentence,
        "counted": names.counted,
        "joined": names.joined,
        "seeds_name": names.seeds_name,
        "unbroken": names.unbroken,
    }
    colours = style.controller_colours(content.controllers)
    origins = [_origins_chart(case.means, colours) for case in content.cases]
    own_script = "\n".join(environment.get_template(name).render() for name in SCRIPTS)
    scripts = [get_plotlyjs(), own_script]
    return environment.get_template(PAGE).render(
        format=FORMAT,
        replays=replays,
        data=packed({"origins": origins, "sweeps": list(map(asdict, content.sweeps))}),
        scripts=scripts,
        # The page's security policy lets the browser run these two scripts and load nothing.
        script_hashes=[hashlib.sha256(script.encode()).digest() for script in scripts],
        **vars(content),
    )


def _origins_chart(means: Sequence[Row], colours: Mapping[str, str]) -> dict[str, Any]:
    return {
        "controllers": [
            {"name": names.marked_name(row), "colour": colours[row["controller"]]} for row in means
        ],
        "delays": list(tables.origin_delays(means).items()),
    }
