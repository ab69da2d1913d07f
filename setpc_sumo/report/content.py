"""What the page says of a comparison or of a single run. A run is shown as a comparison of one case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from setpc_sumo.report import names, tables
from setpc_sumo.report.harm import with_harm_decided
from setpc_sumo.report.model_fit import model_fit
from setpc_sumo.report.tables import TextTable
from setpc_sumo.report.varied import Sweep, sweeps
from setpc_sumo.report.verdict import Verdict, run_verdict, verdicts
from setpc_sumo.stored.comparison import Row, of_case
from setpc_sumo.stored.run import StoredRun


@dataclass(frozen=True)
class CaseContent:
    name: str  # empty for a single run
    seeds: list[int]  # those that every controller finished
    shown_seeds: list[int]  # the one that is replayed, if any
    means: list[Row]
    reference: str | None = None
    without: list[str] = field(default_factory=list)  # the stations and cells whose detectors were removed
    differences: list[Row] = field(default_factory=list)
    runs: list[Row] = field(default_factory=list)

    def label(self, seeds: Sequence[int]) -> str:
        """Return the case and the seeds that a section shows."""
        return " · ".join(filter(None, [self.name, names.seeds_name(seeds) if seeds else ""]))

    @property
    def text_tables(self) -> dict[str, TextTable]:
        return {
            "means": tables.means_table(self.means),
            "origins": tables.origins_table(self.means, self.reference),
            "differences": tables.differences_table(self.differences, self.means),
            "by_seed": tables.delay_by_seed(self.runs),
        }


@dataclass(frozen=True)
class Content:
    scenario: str
    subtitle: str
    controllers: list[str]
    stopped_by: str | None
    verdicts: list[Verdict]
    warnings: list[str]
    cases: list[CaseContent]
    settings: Mapping[str, Any]
    subject: str | None = None
    tuning: list[str] = field(default_factory=list)
    model_fit: list[str] = field(default_factory=list)  # over all cases
    sweeps: list[Sweep] = field(default_factory=list)

    def main_tables(self) -> list[tuple[str, TextTable]]:
        """Return each case's table, with a caption that says all that the page says around it."""
        return [
            (self._caption(case), tables.main_table(case.means, case.differences, case.reference))
            for case in self.cases
            if case.means
        ]

    def _caption(self, case: CaseContent) -> str:
        over = f"{'Means over' if len(case.seeds) > 1 else 'On'} {names.seeds_name(case.seeds)}."
        if len(case.seeds) > 1:
            over += " A longest wait, queue or decision is the longest on any seed."
        if case.differences:
            over += f" Changes are from {names.name_in_sentence(case.reference or '')}."
        partial = "This result is partial." if self.stopped_by else ""
        title = f"Ramp metering on {self.scenario}{case.name and f' ({case.name})'}."
        return " ".join(filter(None, [title, over, partial, *self.tuning]))


def comparison_content(record: Mapping[str, Any]) -> Content:
    controllers = names.joined(map(names.controller_name, record["controllers"]))
    return Content(
        scenario=record["scenario"],
        subtitle=f"{controllers} on {names.seeds_name(record['seeds'])}",
        controllers=record["controllers"],
        stopped_by=record["stopped_by"],
        verdicts=verdicts(record),
        warnings=with_harm_decided(record),
        cases=[_case_content(record, case) for case in record["cases"]],
        settings=record["settings"],
        subject=record["subject"],
        tuning=_tuning(record["settings"]),
        model_fit=model_fit([run["summary"] for run in record["runs"] if run["summary"]]),
        sweeps=sweeps(record),
    )


def _case_content(record: Mapping[str, Any], case: Row) -> CaseContent:
    means, differences = of_case(record["means"], case), of_case(record["differences"], case)
    return CaseContent(
        name=names.case_name(case),
        seeds=case["paired_seeds"],
        shown_seeds=[case["shown"]["seed"]] if case["shown"] else [],
        means=means,
        # Another controller stands in where no run of the comparison's own reference finished.
        reference=differences[0]["baseline"] if differences else None,
        without=case["removed_stations"] + case["unmeasured_cells"],
        differences=sorted(differences, key=lambda row: row["controller"] != record["subject"]),
        runs=of_case(record["runs"], case),
    )


def _tuning(settings: Mapping[str, Any]) -> list[str]:
    """Say which controllers were tuned, and which were not. One without settings has nothing to tune."""
    tuned = settings["tuning"]
    untuned = [name for name, values in settings["controllers"].items() if values and name not in tuned]
    notes = [f"{names.controller_name(name)}: {note}" for name, note in tuned.items()]
    if untuned:
        notes.append(f"Not tuned for this scenario: {names.joined(map(names.name_in_sentence, untuned))}.")
    return notes


def run_content(run: StoredRun) -> Content:
    summary, settings = tables.with_fallback_share(run.summary), run.settings
    controller, seed = summary["controller"], summary["seed"]
    return Content(
        scenario=summary["scenario"],
        subtitle=f"{names.controller_name(controller)} on seed {seed}",
        controllers=[controller],
        stopped_by=summary["stopped_by"],
        verdicts=[run_verdict(summary)],
        warnings=summary["warnings"],
        cases=[CaseContent("", [seed], [seed], [summary])],
        settings={
            "command": None,
            "controllers": {controller: settings.get("controller_settings", {})},
            **{key: settings.get(key, {}) for key in ("versions", "scenario", "bounds")},
            "sumo_arguments": settings.get("sumo_arguments"),
        },
    )
