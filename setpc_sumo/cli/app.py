"""The setpc-sumo command: one module for each subcommand, and one place where errors become exit codes."""

import logging
import sys
from importlib import import_module

import typer

from setpc_sumo.errors import InputError, RunError

app = typer.Typer(
    help="Set-PC ramp metering for the SUMO traffic simulator.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

for _name in ("scenarios", "run", "compare", "tune", "init", "calibrate", "reproduce", "report"):
    app.command(_name)(getattr(import_module(f"setpc_sumo.cli.{_name}"), _name))


@app.callback()
def _show_warnings() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("Warning: %(message)s"))
    logging.getLogger("setpc_sumo").handlers = [handler]


def main() -> None:
    try:
        app(prog_name="setpc-sumo")
    except (InputError, RunError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
