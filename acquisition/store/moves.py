"""Rename or move a trial, a session or a subject within its study, with all that names it.

The move itself is one rename, so the samples are at one place or the other, and never rewritten. A trial's corrections
are put at the new place first. What is left to do is noted in `.moving.json` beforehand, and `finish_move` does it,
also after a kill.
"""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from pydantic import BaseModel

from ...analysis.model import InputError, validated
from . import disk
from .journals import SUFFIX as JOURNAL
from .journals import journal_of
from .named_paths import moved, name_after, names_in, settings_renamed
from .review_log import SUFFIX, Amendment, ReviewLog, set_aside_leftovers
from .storage import beside, explaining, read_document, visible, write_document
from .trash_entries import entries_of, set_origin

PENDING = ".moving.json"


class _Pending(BaseModel):
    """Paths count from the study. `names` holds, by trial, the new name of each file that its corrections name."""

    source: str
    target: str
    is_followed: bool
    has_copied_corrections: bool = False
    names: dict[str, dict[str, str]] = {}


def move(study: Path, source: Path, target: Path, *, amendment: Amendment | None = None, followed: bool = True) -> None:
    """`amendment` changes a trial's corrections in the same step.

    To and from the trash a move is not `followed`: every name stays as it is, for the trial's return.
    """
    finish_move(study)
    if source.name != target.name and source.name.casefold() == target.name.casefold() and os.path.lexists(target):
        # Where letter case counts for nothing, the new list of corrections would be the old one.
        between = source.with_stem(f"{source.stem}_") if source.is_file() else source.with_name(f"{source.name}_")
        if source.samefile(target):
            move(study, source, between)
            source = between
    _check(source, target)
    pending = _Pending(
        source=source.relative_to(study).as_posix(),
        target=target.relative_to(study).as_posix(),
        is_followed=followed,
        names=_new_names(study, source, target) if followed else {},
    )
    log = _own_log(source)
    pending.has_copied_corrections = log is not None
    if source.is_file():
        set_aside_leftovers(target)
    write_document(study / PENDING, pending.model_dump())
    try:
        if log is not None:
            folders = (source.parent, target.parent)
            rename = partial(name_after, folders=folders, source=source, target=target) if followed else str
            log.copy_to(target, rename, amendment or Amendment())
        for folder in (study, target.parent):
            disk.sync_folder(folder)
        with explaining(f"Cannot move {source.name}", "Close it in any other program, and try again."):
            disk.rename(source, target)
        for folder in (source.parent, target.parent):
            disk.sync_folder(folder)
    finally:
        _finish(study, pending)


def finish_move(study: Path) -> None:
    """Complete a move whose rename has happened, and forget one whose rename has not."""
    if not (content := read_document(study / PENDING)):
        return
    pending = validated(_Pending, content, f"{PENDING} entry")
    if any(Path(name).anchor or ".." in Path(name).parts for name in (pending.source, pending.target, *pending.names)):
        raise InputError(f"{study / PENDING} names a place outside the study. Delete that file.")
    _finish(study, pending)


def _finish(study: Path, pending: _Pending) -> None:
    source, target = study / pending.source, study / pending.target
    with explaining(f"Cannot finish moving {pending.source}", "Make the study's folder writable, and open it again."):
        if os.path.lexists(target):
            _bring_companions(source, target, pending.has_copied_corrections)
            if pending.is_followed:
                _follow(study, source, target, pending)
        elif pending.has_copied_corrections and os.path.lexists(source):
            disk.delete(beside(target, SUFFIX))
        disk.delete(study / PENDING)


def _check(source: Path, target: Path) -> None:
    if not os.path.lexists(source):
        raise InputError(f"{source.name} is no longer there. Has another program moved it?")
    if os.path.lexists(target) or os.path.lexists(journal_of(target)):
        raise InputError(f"There is a '{target.name}' already. Choose another name.")
    trials = visible(source, "**/*.h5") if source.is_dir() else [source]
    journals = visible(source, f"**/*{JOURNAL}") if source.is_dir() else filter(os.path.lexists, [journal_of(source)])
    for journal in journals:
        raise InputError(
            f"{journal.stem.removesuffix('.h5')} is being recorded, or was interrupted. "
            "Stop it, or recover it under Start, and try again."
        )
    for trial in trials:
        if (log := _own_log(trial)) is not None and log.is_elsewhere:
            raise InputError(f"{log.notes[0]} Make the folder writable first.")


def _own_log(trial: Path) -> ReviewLog | None:
    """None for a list that is damaged or another recording's, which then goes along as it is."""
    with suppress(InputError):
        if trial.is_file() and not (log := ReviewLog(trial)).is_anothers:
            return log
    return None


def _trials(study: Path) -> Iterator[tuple[Path, Path]]:
    """Each trial, and the folder that its names count from: for one in the trash, that of its origin."""
    for trial in visible(study, "*/*/*.h5"):
        yield trial, trial.parent
    for entry in entries_of(study):
        for trial in visible(entry.path, "**/*.h5") if entry.path.is_dir() else [entry.path]:
            yield trial, moved(trial, entry.path, entry.origin).parent


def _new_names(study: Path, source: Path, target: Path) -> dict[str, dict[str, str]]:
    changes = {}
    for trial, folder in _trials(study):
        if trial != source and beside(trial, SUFFIX).exists() and (log := _own_log(trial)) is not None:
            folders = (folder, moved(folder, source, target))
            new = {old: name_after(old, folders, source, target) for old in names_in((*log.corrections, *log.undone))}
            if new := {old: name for old, name in new.items() if name != old}:
                changes[moved(trial, source, target).relative_to(study).as_posix()] = new
    return changes


def _bring_companions(source: Path, target: Path, has_copied_corrections: bool) -> None:
    """Such as corrections that were set aside, and damaged journals that were kept."""
    if has_copied_corrections and os.path.lexists(beside(target, SUFFIX)):
        disk.delete(beside(source, SUFFIX))
    if target.is_file() and source.parent.is_dir():
        for path in sorted(source.parent.iterdir()):
            ending = path.name.removeprefix(source.name)
            if ending != path.name and ending.startswith((SUFFIX, JOURNAL, "-damaged")):
                with suppress(FileExistsError):
                    disk.rename(path, beside(target, ending))


def _follow(study: Path, source: Path, target: Path, pending: _Pending) -> None:
    """Each part may be done twice."""
    for trial, names in pending.names.items():
        if (log := _own_log(study / trial)) is not None:
            log.rename_files(names)
    for entry in entries_of(study):
        if entry.origin != source and (origin := moved(entry.origin, source, target)) != entry.origin:
            set_origin(study, entry, origin)
    if target.is_file() and source.parent == target.parent:
        for path in visible(target.parent, "protocol*.json"):
            _rewrite(path, partial(_renamed_in_log, old=source.name, new=target.name))
    _rewrite(study / "study.json", partial(_renamed_in_settings, study=study, source=source, target=target))


def _rewrite(path: Path, change: Callable[[dict], dict]) -> None:
    """The file keeps its version. One that is damaged is left for its own reader to complain of."""
    try:
        content = json.loads(path.read_bytes())
        changed = change(content)
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        return
    if changed != content:
        write_document(path, changed)


def _renamed_in_log(progress: dict, old: str, new: str) -> dict:
    return progress | {"log": [own | {"file": new} if own.get("file") == old else own for own in progress["log"]]}


def _renamed_in_settings(content: dict, study: Path, source: Path, target: Path) -> dict:
    """A name that means another file in each session is no name of this one."""
    anywhere = study / "subject" / "session"

    def rename(name: str) -> str:
        return name_after(name, (anywhere, anywhere), source, target)

    settings = {preset: settings_renamed(values, rename) for preset, values in content["settings"].items()}
    return content | {"settings": settings}
