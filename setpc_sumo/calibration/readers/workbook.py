"""The sheets of an .xlsx workbook as CSV text, so that they read like any other table."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl

from setpc_sumo.calibration.readers.source import unpacked_limit
from setpc_sumo.errors import InputError

MAX_WORKBOOK_BYTES = 512 * 2**20  # unpacked
MAX_SHEET_ROWS = 2**20  # Excel's own limit
MAX_SHEET_COLUMNS = 256


def sheets_as_csv(path: Path) -> Iterator[tuple[str, str]]:
    """Each sheet's name and content, in the workbook's order."""
    try:
        _check_archive(path)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = []
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()  # exporters often state them wrongly
                text = io.StringIO()
                writer = csv.writer(text, lineterminator="\n")
                for _, row in zip(range(MAX_SHEET_ROWS), sheet.iter_rows(values_only=True), strict=False):
                    writer.writerow(row[:MAX_SHEET_COLUMNS])
                sheets.append((sheet.title, text.getvalue()))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(
            f"{path}: is not a workbook that can be read ({str(error)[:100]}). Save it again, or as CSV."
        ) from error
    yield from sheets


def _check_archive(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if not any(member.filename == "[Content_Types].xml" for member in members):
        raise InputError(
            f"{path}: is a zip archive, but not an .xlsx workbook. Unpack it, or save it as CSV."
        )
    limit = min(MAX_WORKBOOK_BYTES, unpacked_limit(path.stat().st_size))
    if sum(member.file_size for member in members) > limit:
        raise InputError(f"{path}: unpacks to more than the limit of {limit >> 20} MB. Save it as CSV.")
