"""Send a trial, session or subject to the study's trash, and bring it back. Nothing here deletes a recording."""

import os
from contextlib import suppress
from itertools import count
from pathlib import Path

from ...analysis.model import InputError
from . import disk
from .journals import journal_of
from .moves import move
from .study import Session, trial_title
from .trash_entries import ENTRY, Trashed, entries_of, new_entry


def send_to_trash(study: Path, path: Path) -> Trashed:
    place = new_entry(study, path)
    try:
        move(study, path, place, followed=False)
    finally:
        _tidy(place.parent)
    return next(entry for entry in entries_of(study) if entry.path == place)


def restore(study: Path, entry: Trashed) -> Path:
    """To its old place, under another name if that has been taken."""
    present = next((own for own in entries_of(study) if own.path == entry.path), None)
    if present is None:
        raise InputError("That is no longer in the trash.")
    origin = present.origin
    if not origin.parent.is_dir():
        title = trial_title(origin) if entry.level == "trial" else origin.name
        home = " › ".join(origin.parent.relative_to(study).parts)
        raise InputError(f"{title} belongs in {home}, which is not there. Restore that first.")
    target = origin
    if os.path.lexists(origin) or os.path.lexists(journal_of(origin)):
        names = (f"{origin.name} restored" + (f" {number}" if number > 1 else "") for number in count(1))
        free = (path for path in map(origin.with_name, names) if not os.path.lexists(path))
        target = Session(origin.parent).place_for(origin) if entry.level == "trial" else next(free)
    move(study, entry.path, target, followed=False)
    _tidy(entry.path.parent)
    return target


def _tidy(folder: Path) -> None:
    """Remove an entry that holds nothing."""
    with suppress(OSError):
        if [path.name for path in folder.iterdir()] == [ENTRY]:
            disk.delete(folder / ENTRY)
            folder.rmdir()
