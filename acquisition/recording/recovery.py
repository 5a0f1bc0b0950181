"""Recover a recording from whatever is left of it, and find the recordings that need that."""

import hashlib
import os
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from ...analysis.model import InputError
from ..importers.reading import read_trial
from ..store import disk
from ..store.journals import SUFFIX, is_in_use, journal_of, journals_of, recording_of
from ..store.storage import explaining, read_document, user_folder, visible, write_document
from ..store.trial.check import check_trial_file
from ..store.trial.opening import Damaged
from ..store.trial.recognising import is_recording
from .journal import Journal
from .rebuilding import rebuild
from .salvage import check_new, copy_trial, salvage
from .saved import Saved, seconds_in

_UNCHANGED = "It was whole already; nothing was changed."


def recover(given: Path, out: Path | None = None) -> Saved:
    """`given` is the trial file, its journal, or a damaged journal that was kept. A whole file is left alone."""
    path = recording_of(given)
    if out is not None:
        check_new(out)
    journals = [given] if given != path and os.path.lexists(given) else journals_of(path)
    if journals:
        with explaining(f"Cannot read {journals[0]}"):
            journal = Journal(journals[0], create=False)
        with closing(journal):
            return rebuild(journal, path, out=out)
    if not is_recording(path):
        if out is not None:
            raise InputError(f"{path.name} is not ergomyo's own file. Store it as a trial with 'ergomyo import'.")
        trial = read_trial(path)
        return Saved(path, trial.end_s - trial.start_s, _UNCHANGED)
    try:
        check_trial_file(path)
    except Damaged:
        if out is None:
            raise
        return salvage(path, out)
    return copy_trial(path, out) if out else Saved(path, seconds_in(path), _UNCHANGED)


def announce(path: Path) -> None:
    """Note that `path` is being recorded, so that the next start can offer to recover it."""
    with suppress(OSError, InputError):
        notice = _notices() / f"{hashlib.sha256(bytes(path.absolute())).hexdigest()[:20]}.json"
        notice.parent.mkdir(parents=True, exist_ok=True)
        write_document(notice, {"recording": str(path.absolute())})


def interrupted(studies: Iterable[Path] = ()) -> list[Path]:
    """Recordings with a journal that nobody is writing: those announced, and any in `studies`."""
    journals = {journal.absolute() for study in studies for journal in visible(study, f"*/*/*{SUFFIX}")}
    for notice in visible(_notices(), "*.json"):
        with suppress(OSError, InputError, KeyError):
            journal = journal_of(Path(read_document(notice)["recording"]))
            if journal.exists():
                journals.add(journal)
            elif journal.parent.exists():  # Otherwise the drive may only be unplugged.
                disk.delete(notice)
    return sorted(recording_of(journal) for journal in journals if not is_in_use(journal))


def _notices() -> Path:
    return user_folder() / "recording"
