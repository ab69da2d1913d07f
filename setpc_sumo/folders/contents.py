"""What each command writes into its folder."""

from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Contents:
    """One kind of output.

    Attributes:
        kind: What the folder's record calls these files.
        names: The names that must be free before the work starts. `*` matches any text, and a name that
            ends in `/` is a folder.
        index: The file whose presence marks a result that is worth keeping, such as summary.json.
        outdates: The kinds of earlier files that go even if no new file has their name, since they would
            pass for part of the new result.
        replaces_other_kinds: False if a file from another command counts as taken, like the user's own.
    """

    kind: str
    names: tuple[str, ...]
    index: str | None = None
    outdates: tuple[str, ...] = ()
    replaces_other_kinds: bool = True

    def with_names(self, names: Iterable[str]) -> "Contents":
        return replace(self, names=(*self.names, *names))


RUN_TABLES = ("steps", "cells", "ramps", "stations", "exits", "parameters", "speeds")
FIGURE_NAMES = tuple(
    f"{figure}.{ending}" for figure in ("space-time", "ramps", "state-sets") for ending in ("png", "pdf")
)
REPORT_NAMES = (
    *("report.html", "summary.csv", "origins.csv", "results.tex", "results.md", "case-figures/"),
    *("corridor.png", "corridor.pdf", "varied.png", "varied.pdf", *FIGURE_NAMES),
)

RUN = Contents(
    "run",
    ("summary.json", "settings.json", *(f"{table}.csv" for table in RUN_TABLES)),
    index="summary.json",
    outdates=("run", "report"),
)
COMPARISON = Contents(
    "comparison",
    ("comparison.json", "means.csv", "differences.csv", "runs.csv", "shown/"),
    index="comparison.json",
    outdates=("comparison", "report"),
)
REPORT = Contents("report", REPORT_NAMES, outdates=("report",))
FIGURES = Contents("figures", FIGURE_NAMES)
CALIBRATION = Contents(
    "calibration",
    ("bounds.toml", "diagrams/"),
    index="bounds.toml",
    outdates=("calibration",),
)
PROBED_CALIBRATION = CALIBRATION.with_names(("validation.json", "validation.png"))
# A new set-up must not undo the calibration of the earlier one.
SCENARIO = Contents("scenario", (), replaces_other_kinds=False)
SCENARIO_COPY = Contents("scenario copy", (), replaces_other_kinds=False)
TRIALS = Contents("trials", ())  # its file is named after the controller
PAPER = Contents("paper", ("reproduce.json",), index="reproduce.json")  # and two files for each experiment
