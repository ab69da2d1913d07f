"""Put a comparison's finished runs together into the content of comparison.json."""

import itertools
import json
from pathlib import Path
from typing import Any

from setpc_sumo.report.harm import with_harm_decided
from setpc_sumo.stored import statistics
from setpc_sumo.stored.comparison import FORMAT, Row, analyse, of_case, summaries_of
from setpc_sumo.stored.run import read_json
from setpc_sumo.studies.compare.plan import Plan
from setpc_sumo.studies.compare.soundness import check_same_scoring, find_warnings
from setpc_sumo.studies.tune.tuned_table import read_tuning_notes


def make_record(
    plan: Plan, runs: list[Row], store: Path, interrupted: bool, command: str | None
) -> tuple[dict[str, Any], list[Path]]:
    """Return the record, and the folders in `store` of the runs that its figures show."""
    check_same_scoring(runs, store)
    scenario, kinds = plan.scenario, plan.kinds
    cases, shown = _describe_cases(plan, runs)
    failed = any(run["status"] == "failed" for run in runs)
    tuned = read_tuning_notes(scenario.path)
    notes = {label: tuned[kind] for label, kind in kinds.items() if kind in tuned}
    tuned_on = {label: note.seeds for label, note in notes.items()}
    any_run = next(run for run in runs if run["summary"])
    record = {
        "format": FORMAT,
        "scenario": scenario.spec.name,
        "status": "partial" if interrupted or failed else "complete",
        "stopped_by": "an interrupt" if interrupted else "failed runs" if failed else None,
        "controllers": list(kinds),
        "kinds": kinds,
        "subject": plan.subject,
        "reference": statistics.reference_controller(list(kinds), plan.subject, kinds),
        "seeds": plan.seeds,
        "varied": list(plan.cases[0].values),
        "cases": cases,
        "means": [],
        "differences": [],
        "warnings": find_warnings(scenario, runs, cases, tuned_on, kinds),
        "shown": _first_shown(cases),
        "settings": {
            "command": command,
            "controllers": json.loads(json.dumps(plan.settings, default=_name_of, skipkeys=True)),
            "tuning": {label: note.text for label, note in notes.items()},
            "versions": read_json(store / any_run["key"] / "settings.json").get("versions", {}),
            "scenario": scenario.spec.model_dump(mode="json", exclude_none=True),
            "bounds": scenario.bounds.model_dump(mode="json", exclude_none=True),
        },
        "runs": runs,
    }
    record |= analyse(record)
    record["warnings"] = with_harm_decided(record)
    return record, [store / run["key"] for run in shown]


def _describe_cases(plan: Plan, runs: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return the cases, and the runs to show: always of a case's first seed, so none is picked to flatter."""
    cases, all_shown, numbers = [], [], itertools.count(1)
    for case in plan.cases:
        own = of_case(runs, case.labels())
        seeds = statistics.shared_seeds(summaries_of(own))
        shown = [run for run in own if run["summary"] and run["seed"] in seeds[:1]]
        controllers, folders = [run["controller"] for run in shown], [next(numbers) for _ in shown]
        cases.append(
            case.labels()
            | case.scenario.spec.sensing.model_dump(exclude={"outages"})
            | {"paired_seeds": seeds}
            | {"shown": {"seed": seeds[0], "controllers": controllers, "folders": folders} if shown else None}
        )
        all_shown += shown
    return cases, all_shown


def _first_shown(cases: list[Row]) -> Row | None:
    if (case := next((case for case in cases if case["shown"]), None)) is None:
        return None
    place = {key: case[key] for key in ("case", "demand_scale", "layout", "values")}
    return place | {key: case["shown"][key] for key in ("seed", "controllers")}


def _name_of(setting: Any) -> str:
    return str(getattr(setting, "__qualname__", type(setting).__name__))
