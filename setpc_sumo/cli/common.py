"""What every command shares: its flags, its two output streams and its progress bar."""

import json
import math
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from rich.console import Console

_LOG_EVERY_S = 5.0
CONTROLLER_HELP = "One that `scenarios` lists, or your own as module:Name."
LAYOUT_HELP = "Detectors to keep: all, odd, even, loops or field."

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A bundled name, a scenario.toml or a .sumocfg.")
]
OutOption = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Folder to write to.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
FromOption = Annotated[str | None, typer.Option("--from", metavar="EDGE", help="First mainline edge.")]
ToOption = Annotated[str | None, typer.Option("--to", metavar="EDGE", help="Last mainline edge.")]
EndOption = Annotated[float | None, typer.Option("--end", metavar="SECONDS", help="Stop at this time.")]
BoundsOption = Annotated[
    Path | None, typer.Option("--bounds", metavar="FILE", help="Use this bounds file, from calibrate.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a scenario key, as in setpc.caution=0.2."),
]


def console(*, stderr: bool = False) -> "Console":
    """Return a console that prints users' text as it is, without reading markup into it."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def warn(message: str) -> None:
    sys.stdout.flush()  # keeps the order where both streams go to one file
    print(f"Warning: {message}", file=sys.stderr)


def print_json(content: Mapping[str, Any]) -> None:
    print(json.dumps(_plain(content), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def overrides_from(assignments: list[str] | None, bounds: Path | None, end: float | None) -> dict[str, Any]:
    """Combine --set, --bounds and --end into one mapping for `load_scenario`."""
    from setpc_sumo.scenario.overrides import parse_overrides

    overrides = parse_overrides(assignments or [])
    if bounds is not None:
        overrides["bounds"] = str(bounds.resolve())
    if end is not None:
        overrides["end_s"] = end
    return overrides


@contextmanager
def progress_bar(label: str, log: bool = False) -> Iterator[Callable[[float, float | None], None]]:
    """Yield `report(done, total)`, which moves a bar on standard error if that is a terminal.

    `log` is for long jobs that count whole runs. The bar then shows the count, and without a terminal
    a plain line takes its place every few seconds.
    """
    if not sys.stderr.isatty():
        yield _progress_lines(label) if log else lambda done, total: None
        return
    from rich import progress as bars

    counters = [bars.MofNCompleteColumn() if log else bars.TaskProgressColumn(), bars.TimeElapsedColumn()]
    with bars.Progress(
        *(bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), *counters),
        console=console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as progress:
        task = progress.add_task(label, total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)


def _progress_lines(label: str) -> Callable[[float, float | None], None]:
    printed_s = -math.inf

    def report(done: float, total: float | None) -> None:
        nonlocal printed_s
        if done == total or time.monotonic() - printed_s >= _LOG_EVERY_S:
            printed_s = time.monotonic()
            print(f"{label}: {done:.0f} of {total:.0f}", file=sys.stderr, flush=True)

    return report


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Send standard output to standard error inside the block.

    libsumo and the solvers write straight to standard output, which --json must keep clean.
    """
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def short_name(scenario: str) -> str:
    """Return what a scenario is called in the name of a default output folder."""
    path = Path(scenario)
    return path.resolve().parent.name if path.name == "scenario.toml" else path.name.partition(".")[0]
