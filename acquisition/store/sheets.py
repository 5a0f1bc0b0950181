"""The sheets of a machine, a subject and a session: what was typed about each."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ...analysis.model import MEASUREMENTS, Clinical, validated
from ...analysis.model.measurements import Owner
from .storage import read_document, write_document


class Sheet(BaseModel):
    """One form's content. `drafts` keep what was typed where it is not yet a valid value."""

    measurements: dict[str, float] = {}
    drafts: dict[str, str] = {}
    notes: str = ""
    clinical: Clinical | None = None


def new_sheet(owner: Owner, measurements: Mapping[str, float]) -> Sheet:
    """With those of `measurements` that belong on it."""
    keys = [key for key, measurement in MEASUREMENTS.items() if measurement.owner == owner and key in measurements]
    return Sheet(measurements={key: measurements[key] for key in keys})


def read_sheet(path: Path) -> Sheet:
    return validated(Sheet, read_document(path), f"{path} entry")


def write_sheet(path: Path, sheet: Sheet) -> None:
    write_document(path, sheet.model_dump(exclude_none=True))


def with_changes(stored: Sheet, before: Sheet, after: Sheet) -> Sheet:
    """`stored`, changed where the other two differ."""
    return Sheet.model_validate(_merged(*(each.model_dump() for each in (stored, before, after))))


def sheets_above(session: Path) -> tuple[Path, Path, Path]:
    """Of the session in this folder, of its subject and of the machine."""
    session = session.absolute()
    return session / "session.json", session.parent / "subject.json", session.parent.parent / "machine.json"


def measurements_above(session: Path) -> dict[str, float]:
    return {key: value for path in sheets_above(session) for key, value in read_sheet(path).measurements.items()}


def _merged(stored: Any, before: Any, after: Any) -> Any:
    if before == after:
        return stored
    if not all(isinstance(each, dict) for each in (stored, before, after)):
        return after
    merged = {key: _merged(stored.get(key), before.get(key), after.get(key)) for key in {**stored, **after}}
    return {key: value for key, value in merged.items() if value is not None}
