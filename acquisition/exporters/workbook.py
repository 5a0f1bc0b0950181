"""All the results of a trial as an Excel workbook: a sheet a table, and one of settings."""

import io
import json
import math
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from ...analysis.figures import Table
from ...analysis.model import InputError
from ...analysis.reporting.summary import plain
from ..store import explaining
from ..store.stamps import Source, sealed

MOST_ROWS = 1_048_575


def workbook_bytes(tables: Mapping[str, Table], provenance: dict[str, Any], source: Source) -> bytes:
    for name, table in tables.items():
        if len(table.rows) > MOST_ROWS:
            raise InputError(f"The table {name} has more rows than a sheet holds. Save it as CSV.")
    label = ["simulated"] if provenance["simulated"] else []
    about = [(key, value) for key, value in provenance.items() if not isinstance(value, dict | list)]
    about += [*provenance["settings"].items(), *(("warning", text) for text in provenance["warnings"])]
    about += [("correction", json.dumps(each, ensure_ascii=False)) for each in provenance["corrections"]]
    file = io.BytesIO()
    with explaining("Cannot write to the temporary folder"), _streamed_book() as book:
        for name, table in tables.items():
            saved = table.as_saved()
            header = [column.key for column in saved.columns] + ["data"] * len(label)
            _add_sheet(book, name, (header, *([*row, *label] for row in saved.rows)))
        _add_sheet(book, "settings", (("key", "value"), *about))
        book.save(file)
    with zipfile.ZipFile(file, "a") as archive:
        archive.comment = source.stamp.encode()
    return sealed(file.getvalue())


@contextmanager
def _streamed_book() -> Iterator[Any]:
    """The library streams each sheet to a temporary file. After an error it leaves those open, to fail again later."""
    book = openpyxl.Workbook(write_only=True)
    try:
        yield book
    except OSError:
        for sheet in (each for each in book if each._writer):
            for stream in filter(None, (sheet._rows, sheet._writer)):
                with suppress(OSError, ValueError):
                    stream.close()
            with suppress(OSError):
                sheet._writer.cleanup()
        raise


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
