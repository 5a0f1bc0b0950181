"""A BIDS dataset's list of its participants, which every export adds to."""

import json
import os
from pathlib import Path

from ...analysis.model import InputError
from ...analysis.model.demographics import Demographics
from ..store.text import read_typed_text

OLDEST = 89
"""BIDS caps ages here, because a higher one can identify a person."""
MOST_BYTES = 5_000_000
_ID, _NONE = "participant_id", "n/a"
_ABOUT = {
    "age": {"Description": f"Age, capped at {OLDEST}", "Units": "year"},
    "sex": {"Description": "Sex", "Levels": {"female": "female", "male": "male", "other": "other"}},
    "height": {"Description": "Height", "Units": "m"},
    "weight": {"Description": "Body mass", "Units": "kg"},
}


def participant_files(out: Path, label: str, person: Demographics) -> dict[Path, bytes]:
    """The table with this participant's row added or renewed. Other rows, and columns added by hand, stay."""
    table, sidecar = out / "participants.tsv", out / "participants.json"
    header, rows = _read(table)
    # The table must list every folder, also those that were exported before there was one.
    for name in (*(folder.name for folder in out.glob("sub-*") if folder.is_dir()), label):
        rows.setdefault(name, {_ID: name})
    known = {
        "age": person.age_years and f"{min(person.age_years, OLDEST):g}",
        "sex": None if person.sex == "undisclosed" else person.sex,
        "height": person.height_m and f"{person.height_m:.4g}",
        "weight": person.mass_kg and f"{person.mass_kg:.4g}",
    }
    rows[label] |= {key: cell for key, cell in known.items() if cell}
    header = list(dict.fromkeys((*header, *_ABOUT)))
    lines = [header, *([rows[name].get(key) or _NONE for key in header] for name in sorted(rows))]
    files = {table: "".join("\t".join(line) + "\n" for line in lines).encode()}
    return files if os.path.lexists(sidecar) else {**files, sidecar: json.dumps(_ABOUT, indent=1).encode()}


def _read(table: Path) -> tuple[list[str], dict[str, dict[str, str]]]:
    text = read_typed_text(table, MOST_BYTES) if os.path.lexists(table) else _ID
    header, *lines = [line.split("\t") for line in text.splitlines() if line.strip()] or [[_ID]]
    rows = {line[0]: dict(zip(header, line, strict=False)) for line in lines}
    if header[0] != _ID or len(rows) < len(lines) or any(len(line) > len(header) for line in lines):
        raise InputError(f"{table} is not a table with one row for each {_ID}. Mend it, or move it away.")
    return header, rows
