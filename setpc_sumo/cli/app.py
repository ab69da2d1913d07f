"""The setpc-sumo command: one module for each subcommand, and one place where errors become exit codes."""

import codecs
import functools
import io
import logging
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

import typer

from setpc_sumo.errors import InputError, Interrupted, RunError

_ASCII_SIGNS = str.maketrans(
    {"·": ".", "×": "x", "–": "-", "−": "-", "’": "'", "±": "+/-", "…": "...", "₂": "2"}
)

app = typer.Typer(
    help="Set-PC ramp metering for the SUMO traffic simulator.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _telling_of_interrupts(command: Callable[..., None]) -> Callable[..., None]:
    """Keep the message that says what Ctrl-C left. Typer would end without a word."""

    @functools.wraps(command)
    def wrapped(**arguments: Any) -> None:
        try:
            command(**arguments)
        except Interrupted as interrupt:
            raise RunError(str(interrupt)) from None

    return wrapped


for _name in ("scenarios", "run", "compare", "tune", "init", "calibrate", "reproduce", "report"):
    app.command(_name)(_telling_of_interrupts(getattr(import_module(f"setpc_sumo.cli.{_name}"), _name)))


class _NoteOrWarning(logging.Handler):
    """Calls what setting up a .sumocfg reports a note, so that a run's real warnings stand out."""

    def emit(self, record: logging.LogRecord) -> None:
        kind = "Note" if record.name == "setpc_sumo.simulation.scenarios" else "Warning"
        print(f"{kind}: {record.getMessage()}", file=sys.stderr)


@app.callback()
def _show_warnings() -> None:
    logging.getLogger("setpc_sumo").handlers = [_NoteOrWarning()]


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """Spell the characters that a terminal cannot show in ones that it can."""
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end].translate(_ASCII_SIGNS)
    return text.encode("ascii", "backslashreplace").decode(), error.end


def main() -> None:
    codecs.register_error("setpc-sumo", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="setpc-sumo")
    try:
        app(prog_name="setpc-sumo")
    except (InputError, RunError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
