"""Result tables as CSV or JSON."""

import csv
import io
import math
from pathlib import Path
from typing import Any

from ...analysis.figures import Cell, Table
from ...analysis.reporting.summary import plain
from ..store.stamps import Source, digest_of, stamped_document

Rows = list[list[str]]


def side_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")


def table_files(path: Path, table: Table, provenance: dict[str, Any], source: Source) -> dict[Path, bytes]:
    """The table, and beside it `<name>.json` with the settings and corrections that produced it.

    A `path` that ends in .json gets both.
    """
    if path.suffix.lower() == ".json":
        return {path: stamped_document({"rows": plain(table.records()), **provenance}, source)}
    content = csv_bytes(text_rows(table, provenance["simulated"]))
    return {
        path: content,
        side_file(path): stamped_document({**provenance, "table_sha256": digest_of(content)}, source),
    }


def text_rows(table: Table, simulated: bool) -> Rows:
    """The header first."""
    table = table.as_saved()
    heading, label = (["data"], ["simulated"]) if simulated else ([], [])
    header = [cell_text(column.key) for column in table.columns]
    return [header + heading, *([*map(cell_text, row), *label] for row in table.rows)]


def csv_bytes(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    # The byte-order mark makes Excel read the file as UTF-8.
    return text.getvalue().encode("utf-8-sig", errors="backslashreplace")


def as_text(text: str) -> str:
    """So that a spreadsheet does not take it for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return as_text(cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if cell is None or not math.isfinite(cell) else f"{cell:.10g}"
