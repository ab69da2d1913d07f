"""The result that `compare` returns."""

from dataclasses import dataclass, field
from pathlib import Path

from setpc_sumo.folders.contents import COMPARISON, REPORT_NAMES
from setpc_sumo.folders.writing import claim
from setpc_sumo.report.tables import TextTable, means_table
from setpc_sumo.report.verdict import verdicts
from setpc_sumo.simulation.results import write_report
from setpc_sumo.stored.comparison import Comparison, of_case, save_comparison
from setpc_sumo.stored.seeds import seeds_text


@dataclass(frozen=True, repr=False, eq=False)
class ComparisonResult(Comparison):
    """Printing it gives each case's table and verdict. `record` is the content of comparison.json."""

    shown_in_store: list[Path] = field(default_factory=list)

    def save(self, folder: str | Path) -> Path:
        """Write the tables, report.html and the figures, and return where they went.

        They replace an earlier comparison in `folder`, but a partial comparison goes beside a complete one.
        Raises InputError if a file of yours has a name that is needed.
        """
        with claim(Path(folder), COMPARISON.with_names(REPORT_NAMES)):
            return save_comparison(self.record, self.shown_in_store, Path(folder), write_report)

    def __repr__(self) -> str:
        record, parts = self.record, []
        for case, verdict in zip(record["cases"], verdicts(record), strict=True):
            seeds, name = case["paired_seeds"], verdict.case
            name = name if name.startswith(tuple(record["varied"])) else name[:1].lower() + name[1:]
            over = f"seeds {seeds_text(seeds)}" if len(seeds) != 1 else f"seed {seeds[0]}"
            note = " (means, but each longest figure is the worst seed's)" if len(seeds) > 1 else ""
            parts.append(f"{record['scenario']}: {name}, {over + note if seeds else 'no paired runs'}")
            parts.append(_table_text(means_table(of_case(record["means"], case))))
            parts.append("\n  ".join([verdict.headline, *verdict.details]))
        return "\n\n".join(parts)


def _table_text(table: TextTable) -> str:
    lines = [["", *table.columns], *([name, *(e.text for e in row)] for name, row in table.rows.items())]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        f"  {heading:<{first}}" + "".join(f"{t:>{w + 3}}" for t, w in zip(texts, widths, strict=True))
        for heading, *texts in lines
    )
