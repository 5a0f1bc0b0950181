"""The sheets of a machine, a subject and a session: what was typed about each."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ...analysis.model import MEASUREMENTS, Clinical, validated
from ...analysis.model.demographics import Demographics
from ...analysis.model.measurements import POSE_MEASUREMENTS, Owner, defaults_in, owned_by
from .storage import read_document, write_document

VERSION = 2
"""Version 1 has no person, no confirmations and no copied values."""


class Sheet(BaseModel):
    """One form's content. `drafts` keep what was typed where it is not yet a valid value.

    `copied` are the measurements that came from the session before, and have not been confirmed for this one.
    """

    measurements: dict[str, float] = {}
    drafts: dict[str, str] = {}
    notes: str = ""
    clinical: Clinical | None = None
    person: Demographics | None = None
    copied: dict[str, float] = {}


def new_sheet(owner: Owner, measurements: Mapping[str, float]) -> Sheet:
    """With those of `measurements` that belong on it, but no poses. Each is a default, or else counts as copied."""
    own = {key: value for key, value in owned_by(owner, measurements).items() if key not in POSE_MEASUREMENTS}
    copied = {key: own[key] for key in MEASUREMENTS if key in own and key not in defaults_in(own)}
    return Sheet(measurements=own, copied=copied)


def read_sheet(path: Path) -> Sheet:
    return validated(Sheet, read_document(path, VERSION), f"{path} entry")


def write_sheet(path: Path, sheet: Sheet) -> None:
    write_document(path, sheet.model_dump(exclude_none=True), VERSION)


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
