"""Rebuild a trial file from its journal, and find the recordings that need it."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import h5py

from ...analysis.errors import InputError
from ..disk import sync_folder
from ..storage import explaining, read_document, user_folder, write_document
from .journal import SUFFIX, Journal, is_in_use, journal_of
from .records import Header, Record
from .trial_writer import GROUPS, TrialWriter

TORN_TAIL_BYTES = 1_000_000
"""More than this left unread is damage, not a write that a crash cut short."""


@dataclass(frozen=True)
class Saved:
    """A finished, verified trial file. `note` is anything else that the user should know."""

    path: Path
    seconds: float
    note: str = ""


class NothingRecorded(InputError):
    """The recording ended before its first sample."""


def write_trial(path: Path, records: Iterable[Record]) -> Saved:
    """Write a new, verified file, or leave none."""
    writer = TrialWriter(path)
    try:
        for record in records:
            writer.add(record)
        if not writer.has_samples:
            raise NothingRecorded("The recording ended before its first sample, so there is nothing to keep.")
        writer.finish()
    except BaseException:
        writer.discard()
        raise
    sync_folder(path.parent)
    return Saved(path, writer.seconds)


def rebuild(journal: Journal, path: Path, unwritten: Iterable[Record] = (), out: Path | None = None) -> Saved:
    """Replace the unfinished `path` with what `journal` and `unwritten` hold, or write that to a new `out`.

    The journal goes last, so this can be interrupted anywhere and run again.
    """
    header = next(chain(journal.records(), unwritten), None)
    finished_id = _finished_recording(path)
    is_ours = finished_id is None or (isinstance(header, Header) and header.recording_id == finished_id)
    if not is_ours and out is None and header is not None:
        raise InputError(f"{path} holds other data, which is never overwritten. Recover to another file (--out).")
    target = out or path.with_name(f"{path.name}.rebuilding")
    remedy = "The journal is untouched. Free some space, or recover to another folder (--out)."
    with explaining(f"Cannot write {out or path}", remedy):
        if out is None:
            target.unlink(missing_ok=True)
        try:
            saved = write_trial(target, chain(journal.records(), unwritten))
        except NothingRecorded:
            if journal.torn_bytes <= TORN_TAIL_BYTES:
                _tidy(journal, path if is_ours else None)
            raise
        if out is None:
            target.replace(path)
            sync_folder(path.parent)
    note = ""
    if journal.torn_bytes > TORN_TAIL_BYTES:
        kept = Path(f"{journal.path}-damaged")
        note = f"The journal's last {journal.torn_bytes / 1e6:.1f} MB are damaged. It is kept as {kept.name}."
        journal.close()
        with suppress(OSError):
            journal.path.rename(kept)
    else:
        _tidy(journal, path if out is not None and finished_id is None else None)
    return Saved(out or path, saved.seconds, note)


def recover(path: Path, out: Path | None = None) -> Saved:
    """`path` is the trial file or its journal. A recording that is whole already is left alone."""
    path = path.with_suffix("") if path.suffix == SUFFIX else path
    if not journal_of(path).exists():
        from ..formats import read_trial

        trial = read_trial(path)
        return Saved(path, trial.end_s - trial.start_s, "It was whole already; nothing was changed.")
    with explaining(f"Cannot read {journal_of(path)}"):
        journal = Journal(journal_of(path), create=False)
    try:
        return rebuild(journal, path, out=out)
    finally:
        journal.close()


def _tidy(journal: Journal, unfinished: Path | None) -> None:
    with suppress(OSError):
        if unfinished is not None:
            unfinished.unlink(missing_ok=True)
        journal.delete()


def _finished_recording(path: Path) -> str | None:
    """None if `path` is absent or an unfinished trial file; else the recording's id, "" for a foreign file."""
    try:
        with path.open("rb") as raw:
            start = raw.read(8)
        if start.strip(b"\0") and not b"\x89HDF\r\n\x1a\n".startswith(start):
            return ""
        with h5py.File(path, "r", locking=False) as file:
            if file.attrs.get("complete"):
                return str(file.attrs["recording_id"])
            return None if set(file) <= set(GROUPS) else ""
    except (OSError, KeyError, RuntimeError, ValueError, TypeError):
        return None


def announce(path: Path) -> None:
    """Note that `path` is being recorded, so that the next start can offer to recover it."""
    with suppress(OSError, InputError):
        notice = _notices() / f"{hashlib.sha256(bytes(path.absolute())).hexdigest()[:20]}.json"
        notice.parent.mkdir(parents=True, exist_ok=True)
        write_document(notice, {"recording": str(path.absolute())})


def interrupted(studies: Iterable[Path] = ()) -> list[Path]:
    """Recordings with a journal that nobody is writing: those announced, and any in `studies`."""
    journals = {journal.absolute() for study in studies for journal in study.glob(f"*/*/*{SUFFIX}")}
    for notice in _notices().glob("*.json"):
        with suppress(OSError, InputError, KeyError):
            journal = journal_of(Path(read_document(notice)["recording"]))
            if journal.exists():
                journals.add(journal)
            elif journal.parent.exists():  # Otherwise the drive may only be unplugged.
                notice.unlink()
    return sorted(journal.with_suffix("") for journal in journals if not is_in_use(journal))


def _notices() -> Path:
    return user_folder() / "recording"
