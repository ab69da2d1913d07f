"""setpc-sumo report"""

from pathlib import Path
from typing import Annotated

import typer

from setpc_sumo.cli import common
from setpc_sumo.errors import InputError


def report(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="The folder of a comparison or a run.")],
    out: common.OutOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Make the HTML report, its tables and its figures from stored results."""
    from jinja2 import UndefinedError

    from setpc_sumo.folders.contents import REPORT
    from setpc_sumo.folders.writing import moved, writing
    from setpc_sumo.report.page import FORMAT, load_results, write_report

    loaded = load_results(results)
    out = out or (results.parent if results.is_file() else results)
    try:
        with writing(out, REPORT) as staging:
            files = moved(write_report(loaded, staging), staging, out)
    except (LookupError, TypeError, ValueError, UndefinedError) as error:
        raise InputError(
            f"{results}: the results are incomplete or were changed ({type(error).__name__}: {error}). "
            "Run the command that made them again."
        ) from error
    if as_json:
        common.print_json({"format": FORMAT, "report": files[0], "files": files})
    else:
        print(f"The report is {files[0]}")
