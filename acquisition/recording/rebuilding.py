"""Write a trial file from its journal. Nothing is deleted or replaced that could not be read, or was not bettered."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from ...analysis.model import InputError
from ..store import disk
from ..store.journals import SUFFIX
from ..store.review_log import set_aside_leftovers
from ..store.storage import beside, explaining, unused_beside
from ..store.trial.check import check_trial_file
from ..store.trial.opening import HDF5_ERRORS, Damaged, is_foreign, opened_unchecked
from ..store.trial.recognising import HDF5
from ..store.trial.records import Record
from ..store.trial.seal import has_seal
from ..store.trial.writer import TrialWriter
from .comparing import Verdict, compare
from .journal import Journal
from .replaying import JournalledRecording
from .salvage import copy_trial
from .saved import NothingRecorded, Saved, seconds_in

EMPTY_TRIAL_BYTES = 2**16
"""An unfinished file no larger than this holds no sample."""
_REMEDY = "The journal is untouched. Free some space, or recover to another folder (--out)."


class _Present(Enum):
    """What is found under the trial's name."""

    NOTHING = auto()
    UNFINISHED = auto()
    DAMAGED = auto()
    WHOLE = auto()
    OTHER_DATA = auto()


def rebuild(journal: Journal, path: Path, unwritten: Sequence[Record] = (), out: Path | None = None) -> Saved:
    """Make `path`, or a new `out`, hold what `journal` and `unwritten` do, unless it holds as much already.

    The journal goes last, so this can be interrupted anywhere and run again.
    """
    with explaining(f"Cannot read {journal.path}"):
        recording = JournalledRecording(journal, unwritten)
        present = _examine(path)
        verdict = compare(path, recording) if present is _Present.WHOLE else None
    if verdict is Verdict.FILE_HAS_ALL or (verdict is Verdict.EACH_HAS_MORE and out is None):
        return _keep_whole_file(path, recording, out, has_all=verdict is Verdict.FILE_HAS_ALL)
    if verdict is Verdict.SAMPLES_DIFFER:
        present = _Present.DAMAGED
    elif verdict is Verdict.OTHER_RECORDING:
        present = _Present.OTHER_DATA
    if present is _Present.OTHER_DATA and out is None and recording.header is not None:
        raise InputError(f"{path} holds other data, which is never overwritten. Recover to another file (--out).")

    target = out or beside(path, ".rebuilding")
    with explaining(f"Cannot write {out or path}", _REMEDY):
        if out is None:
            disk.delete(target)
        try:
            seconds = write_trial(target, recording, lambda: recording.notes)
        except NothingRecorded:
            raise _nothing_in(recording, path, present) from None
        is_spare = present in (_Present.UNFINISHED, _Present.DAMAGED)
        is_bettered = is_spare and _is_bettered(path, present, recording, target.stat().st_size)
        note = ""
        if out is not None:
            set_aside_leftovers(out)
            with suppress(OSError):
                note = _clear(path, is_bettered) if is_spare else ""
        else:
            try:
                note = _clear(path, is_bettered) if is_spare and not is_bettered else ""
                disk.replace(target, path)
            except OSError:
                disk.try_to_delete(target)
                raise
            disk.sync_folder(path.parent)
    return Saved(out or path, seconds).noting(*recording.notes, note, _put_away(recording))


def write_trial(path: Path, records: Iterable[Record], notes: Callable[[], Sequence[str]]) -> float:
    """Write a new, verified file, or leave none. `notes` is asked after the last record. Returns the seconds."""
    writer = TrialWriter(path)
    try:
        for record in records:
            writer.add(record)
        if not writer.has_samples:
            raise NothingRecorded
        writer.finish(notes())
    except BaseException:
        writer.discard()
        raise
    disk.sync_folder(path.parent)
    return writer.seconds


def _examine(path: Path) -> _Present:
    if not os.path.lexists(path):
        return _Present.NOTHING
    with explaining(f"Cannot read {path}"), path.open("rb") as file:
        start = file.read(len(HDF5))
        if not has_seal(path):
            # The library writes a file's first bytes last.
            if not start.strip(b"\0"):
                return _Present.UNFINISHED
            if not HDF5.startswith(start) or is_foreign(path):
                return _Present.OTHER_DATA
    try:
        check_trial_file(path)
    except Damaged:
        return _Present.DAMAGED
    except InputError:
        return _Present.OTHER_DATA
    return _Present.WHOLE


def _keep_whole_file(path: Path, recording: JournalledRecording, out: Path | None, has_all: bool) -> Saved:
    # A kill may have come before the file was synced, and its journal is about to go.
    with suppress(OSError), path.open("r+b") as file:
        disk.sync(file.fileno())
    saved = copy_trial(path, out) if out else Saved(path, seconds_in(path), "It was whole already.")
    return saved.noting(_put_away(recording, is_spent=has_all))


def _recording_id(path: Path) -> str:
    with suppress(*HDF5_ERRORS), opened_unchecked(path) as file:
        return str(file.attrs["recording_id"])
    return ""


def _is_bettered(path: Path, present: _Present, recording: JournalledRecording, new_bytes: int) -> bool:
    """Whether all that the unreadable file at `path` can hold is certain to be in the new one."""
    if recording.notes or recording.header is None:
        return False
    if present is _Present.DAMAGED:
        return recording.was_stopped and _recording_id(path) == recording.header.recording_id
    # It was written behind the journal, unless a backup has brought an older journal beside it.
    return path.stat().st_size <= new_bytes


def _clear(path: Path, is_bettered: bool) -> str:
    if is_bettered:
        disk.delete(path)
        return ""
    kept = unused_beside(path, "-damaged")
    disk.rename(path, kept)
    return f"The unreadable {path.name} may hold more, and is kept as {kept.name}."


def _put_away(recording: JournalledRecording, is_spent: bool = True) -> str:
    """Delete a journal that has given all that it holds, and keep any other. Returns what to tell the user."""
    journal = recording.journal
    if not is_spent:
        return f"Its journal holds samples that it lacks, and is kept as {journal.keep().name}; --out recovers those."
    if recording.is_damaged or journal.path.suffix != SUFFIX:
        return f"The damaged journal is kept as {journal.keep().name}."
    return delete_journal(journal)


def delete_journal(journal: Journal) -> str:
    """Returns what to tell the user."""
    if journal.delete():
        return ""
    return f"{journal.path.name} is no longer needed, but could not be deleted; another program may be holding it."


def _nothing_in(recording: JournalledRecording, path: Path, present: _Present) -> InputError:
    is_empty = present is _Present.UNFINISHED and path.stat().st_size <= EMPTY_TRIAL_BYTES
    if recording.is_damaged:
        return InputError(f"No sample can be read from the journal of {path.name}. {_put_away(recording)}")
    _put_away(recording)
    if is_empty:
        disk.try_to_delete(path)
    elif present in (_Present.UNFINISHED, _Present.DAMAGED):
        return InputError(f"The journal of {path.name} held no sample, and the file itself is damaged. It is left.")
    return NothingRecorded()
