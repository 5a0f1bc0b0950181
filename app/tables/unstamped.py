"""Reads back the tables of ergomyo 0.1.0, which bear no stamp. Each reader gives nothing for any other file."""

import csv
import io
import json
import math
import re
import zipfile
from collections.abc import Collection
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ...acquisition.exporters.result_tables import Rows, cell_text, csv_bytes, side_file
from ...acquisition.store import unstamped_document
from ...analysis.presets import AllSettings

LONGEST_COPY_S = 60.0
"""A table was written before its side file. If it is younger by more than copying both can take, it was edited."""

_COMPUTED = re.compile(r"-?\d[\d.]{5,}(e[+-]?\d+)?")
_SHORT_OR_WORDED = re.compile(
    r"quality|detail|status|basis|cycles|strokes|failed|.*(_phase|_s|peak_hz|peak_deg|lag_pct)"
)
_KEYS = ("version", "simulated", "preset", "settings", "corrections", "warnings")
_FURTHER_KEYS = ("format_version", "file", "sessions", "without_flagged", "methods")


def provenance_in(content: bytes) -> dict[str, Any]:
    """Of a table's side file."""
    provenance = unstamped_document(content, *_KEYS)
    return provenance if provenance.keys() <= {*_KEYS, *_FURTHER_KEYS} else {}


def unedited_rows(path: Path) -> Rows:
    """A spreadsheet or an editor seldom keeps the byte-order mark, the line endings and the quotes all as they were."""
    try:
        content = path.read_bytes() if path.is_file() else b""
        rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))
        is_later = path.stat().st_mtime > side_file(path).stat().st_mtime + LONGEST_COPY_S
    except (OSError, ValueError, csv.Error):
        return []
    return rows if not is_later and len(set(map(len, rows))) == 1 and csv_bytes(rows) == content else []


def unedited_workbook(content: bytes) -> tuple[dict[str, Any], dict[str, Rows]]:
    """Its provenance and its tables."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if not _is_as_first_saved(archive):
                return {}, {}
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
        sheets = {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in book}
        pairs = [(*row, None)[:2] for row in sheets.pop("settings")[1:]]
        values = {key: value for key, value in pairs if key not in ("correction", "warning")}
        provenance = {key: values.pop(key) for key in (*_KEYS, *_FURTHER_KEYS) if key in values}
        provenance["corrections"] = [json.loads(str(value)) for key, value in pairs if key == "correction"]
        # An empty cell is either no value or no text.
        provenance["settings"] = {
            key: "" if value is None and AllSettings.model_fields[str(key)].annotation is str else value
            for key, value in values.items()
        }
        tables = {name: [list(map(cell_text, row)) for row in rows] for name, rows in sheets.items()}
    except Exception:
        # The libraries raise anything at all on bytes that they did not expect.
        return {}, {}
    return (provenance, tables) if provenance.keys() >= {"version", "preset"} else ({}, {})


def _is_as_first_saved(archive: zipfile.ZipFile) -> bool:
    """The program streams its sheets, so they state no size. Whatever opens and saves them adds that."""
    sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
    return b"Openpyxl" in archive.read("docProps/app.xml") and not any(
        b"<dimension" in archive.read(name) for name in sheets
    )


def columns_of(rows: Rows) -> dict[str, list[str]]:
    return {name: cells for name, *cells in zip_longest(*rows, fillvalue="")}


def rows_agree(earlier: Rows, now: Rows, only: Collection[str] = ()) -> bool:
    """In all columns of the earlier table, or `only` in these. A table may have gained columns since."""
    ours = columns_of(now)
    return len(earlier) == len(now) and all(
        name in ours and all(map(cells_agree, cells, ours[name]))
        for name, cells in columns_of(earlier).items()
        if name in only or not only
    )


def looks_computed(earlier: Rows, now: Rows) -> bool:
    """For a table whose method has been corrected since: it holds nothing that somebody would have typed."""
    ours = columns_of(now)
    return all(
        name in ours and all(not cell or cell in ours[name] or _COMPUTED.fullmatch(cell) for cell in cells)
        for name, cells in columns_of(earlier).items()
        if not _SHORT_OR_WORDED.fullmatch(name)
    )


def cells_agree(first: str, second: str) -> bool:
    """Another computer may differ in the last digits."""
    try:
        return first == second or math.isclose(float(first), float(second), rel_tol=1e-5, abs_tol=1e-9)
    except ValueError:
        return False
