"""What every command shares: its flags, its two output streams and its progress bar."""

import json
import math
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from rich.console import Console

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
    """A console on which users' text stays text."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def warn(message: str) -> None:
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
    """--set, --bounds and --end as one mapping for `load_scenario`."""
    from setpc_sumo.scenario.overrides import parse_overrides

    overrides = parse_overrides(assignments or [])
    if bounds is not None:
        overrides["bounds"] = str(bounds.resolve())
    if end is not None:
        overrides["end_s"] = end
    return overrides


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float | None], None]]:
    """Yields `report(done, total)`. The bar shows on standard error, and only on a terminal."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description}", markup=False)
    with Progress(
        *(text, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()),
        console=console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    ) as progress:
        task = progress.add_task(label, total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """libsumo and the solvers write straight to standard output, which --json must keep clean."""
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
    """What to call a scenario in a default folder name."""
    path = Path(scenario)
    return path.resolve().parent.name if path.name == "scenario.toml" else path.name.partition(".")[0]
