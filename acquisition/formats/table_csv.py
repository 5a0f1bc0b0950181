"""Result tables as CSV or JSON."""

import csv
import io
import math
from pathlib import Path
from typing import Any

from ...analysis.summary import plain
from ...analysis.table import Cell, Table
from ..storage import write_atomically, write_document


def write_table(path: Path, table: Table, provenance: dict[str, Any]) -> None:
    """Write `table`, and beside it `<name>.json` with the settings and corrections that produced it.

    A `path` that ends in .json gets both.
    """
    if path.suffix.lower() == ".json":
        write_document(path, {"rows": plain(table.records()), **provenance})
        return
    label = ["simulated"] if provenance["simulated"] else []
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([_cell(column.key) for column in table.columns] + ["data"] * len(label))
    writer.writerows([*map(_cell, row), *label] for row in table.rows)
    # The byte-order mark makes Excel read the file as UTF-8.
    write_atomically(path, text.getvalue().encode("utf-8-sig"))
    write_document(path.with_name(f"{path.name}.json"), provenance)


def as_text(text: str) -> str:
    """So that a spreadsheet does not take it for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return as_text(cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if cell is None or not math.isfinite(cell) else f"{cell:.10g}"
