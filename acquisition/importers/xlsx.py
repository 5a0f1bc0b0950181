"""Excel workbooks. The sheet with the most numbers is read like a text table."""

import csv
import datetime
import io
import zipfile
from pathlib import Path

import openpyxl

from ...analysis.model import InputError
from ..store import ReadOptions
from .collector import Collector
from .text import table
from .text.layout import check_width

MOST_UNPACKED_BYTES = 1_000_000_000


def read(path: Path, options: ReadOptions, found: Collector) -> None:
    text, others = fullest_sheet(path)
    for title in others:
        found.skip(f"sheet {title}", "fewer numbers than the one that was read")
    table.read(text, options, found)


def fullest_sheet(path: Path) -> tuple[str, list[str]]:
    """Its cells with tabs between them, and the titles of the other sheets that hold anything."""
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("it is a zip archive. Unpack it, and open the recording inside.")
        if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNPACKED_BYTES:
            raise InputError(f"it unpacks to {size / 1e6:.0f} MB; the limit is {MOST_UNPACKED_BYTES / 1e6:.0f} MB.")
    sheets = []
    with path.open("rb") as file:
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            # The size that a sheet states is often wrong.
            sheet.reset_dimensions()
            text, numbers = io.StringIO(), 0
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            for row in sheet.iter_rows(values_only=True):
                check_width(len(row))
                numbers += sum(isinstance(cell, int | float) for cell in row)
                writer.writerow(map(_text, row))
            if text.getvalue().strip():
                sheets.append((numbers, sheet.title, text.getvalue()))
    if not sheets:
        raise InputError("all its sheets are empty.")
    fullest = max(sheets, key=lambda sheet: (sheet[0], len(sheet[2])))
    return fullest[2], [sheet[1] for sheet in sheets if sheet is not fullest]


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat()
    return "" if cell is None else " ".join(str(cell).split())
