"""Save many tables at once."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..acquisition.formats.table_csv import write_table
from ..acquisition.storage import explaining
from ..analysis.table import Table


def save_tables(out: Path, prefix: str, tables: Mapping[str, Table], provenance: dict[str, Any]) -> None:
    """Into a workbook if `out` ends in .xlsx, and otherwise as CSV into that folder, under names with `prefix`."""
    if out.suffix.lower() == ".xlsx":
        from ..acquisition.exporters.workbook import write_workbook

        write_workbook(out, tables, provenance)
        return
    with explaining(f"Cannot create {out}"):
        out.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        write_table(out / f"{prefix}{name}.csv", table, provenance)
