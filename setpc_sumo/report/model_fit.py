"""Whether the CTM fits the road, in a sentence."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from setpc_sumo.report.names import joined, named_or_counted


def model_fit(summaries: Sequence[Mapping[str, Any]]) -> list[str]:
    """Judge the runs' mean `model_skill`. Runs on the CTM itself have none, and get no sentence."""
    skills = [summary["model_skill"] for summary in summaries if summary.get("model_skill") is not None]
    if not skills:
        return []
    by_cell: dict[str, list[float]] = {}
    for summary in summaries:
        for cell, value in (summary.get("model_skill_by_cell") or {}).items():
            if value is not None:
                by_cell.setdefault(cell, []).append(value)
    misfits = sorted((fmean(values), cell) for cell, values in by_cell.items() if fmean(values) < 0)
    cells = named_or_counted([f"'{cell}' ({value:.2f})" for value, cell in misfits], "other cell")
    where = f"{'cell' if len(cells) == 1 else 'cells'} {joined(cells)}" if cells else ""
    skill = fmean(skills)
    evidence = (
        f"a minute ahead, it errs {abs(skill):.0%} {'less' if skill > 0 else 'more'} "
        f"than assuming no change (model skill {skill:.2f})."
    )
    if skill > 0:
        return [f"The CTM fits this road{where and f', except in {where}'}: {evidence}"]
    return [
        f"The CTM does not fit this road{where and f', above all in {where}'}: {evidence} "
        "It can mislead a controller that plans with it. Try `setpc-sumo calibrate`."
    ]
