"""All the results of a trial as an Excel workbook: a sheet a table, and one of settings."""

import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from ...analysis.errors import InputError
from ...analysis.summary import plain
from ...analysis.table import Table
from ..storage import replacing

MOST_ROWS = 1_048_575


def write_workbook(path: Path, tables: Mapping[str, Table], provenance: dict[str, Any]) -> None:
    for name, table in tables.items():
        if len(table.rows) > MOST_ROWS:
            raise InputError(f"The table {name} has more rows than a sheet holds. Save it as CSV.")
    label = ["simulated"] * provenance["simulated"]
    about = [(key, value) for key, value in provenance.items() if not isinstance(value, dict | list)]
    about += [*provenance["settings"].items(), *(("warning", text) for text in provenance["warnings"])]
    about += [("correction", json.dumps(each, ensure_ascii=False)) for each in provenance["corrections"]]
    with replacing(path) as scratch, scratch.open("wb") as file:
        book = openpyxl.Workbook(write_only=True)
        for name, table in tables.items():
            header = [column.key for column in table.columns] + ["data"] * len(label)
            _add_sheet(book, name, (header, *([*row, *label] for row in table.rows)))
        _add_sheet(book, "settings", (("key", "value"), *about))
        book.save(file)


def _add_sheet(book: Any, title: str, rows: Iterable[Iterable[Any]]) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for row in rows:
        sheet.append([_cell(sheet, plain(value)) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return None if isinstance(value, float) and not math.isfinite(value) else value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    # The library would store text that begins with = as a formula.
    cell.data_type = "s"
    return cell
