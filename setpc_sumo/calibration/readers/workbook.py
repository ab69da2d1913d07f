"""The sheets of an .xlsx workbook as CSV files, so that they read like any other table."""

import csv
import warnings
import zipfile
from itertools import accumulate, islice
from pathlib import Path

import openpyxl

from setpc_sumo.calibration.readers.source import unpacked_limit
from setpc_sumo.errors import InputError

MAX_WORKBOOK_BYTES = 512 * 2**20  # unpacked
MAX_SHEET_ROWS = 2**20  # Excel's own limit


def sheets_as_csv(path: Path, folder: Path) -> dict[str, Path]:
    """Write each sheet to a file in the folder, and return the files by the sheets' names."""
    try:
        _check_archive(path)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {}
            for number, sheet in enumerate(workbook.worksheets):
                sheet.reset_dimensions()  # exporters often state them wrongly
                sheets[sheet.title] = folder / f"{number}.csv"
                rows = islice(sheet.iter_rows(values_only=True), MAX_SHEET_ROWS)
                with sheets[sheet.title].open("w", encoding="utf-8", errors="replace", newline="") as text:
                    if any(n > MAX_WORKBOOK_BYTES for n in accumulate(map(csv.writer(text).writerow, rows))):
                        raise InputError(f"{path}: the sheet '{sheet.title}' is too large. Save it as CSV.")
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(
            f"{path}: is not a workbook that can be read ({str(error)[:100]}). Save it again, or as CSV."
        ) from error
    return sheets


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
