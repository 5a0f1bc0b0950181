"""The corrections to one recording, kept in a file beside it."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel

from ...analysis.model import Correction, InputError, validated
from . import disk
from .identity import identity_of
from .named_paths import Renaming, corrections_renamed
from .read_options import ReadOptions
from .storage import beside, explaining, read_document, unused_beside, user_folder, visible, write_document
from .trial.recognising import is_recording

SUFFIX = ".review.json"
VERSION = 2
"""Version 1 has no markers, bursts or stretches, and fewer read options."""


class _Stored(BaseModel):
    recording: str = ""
    """The identity of the recording that this is for. The first release stored none."""
    read_options: ReadOptions = ReadOptions()
    corrections: list[Correction] = []
    undone: list[Correction] = []
    kept: bool | None = None
    condition: str = ""
    notes: str = ""


@dataclass(frozen=True)
class Amendment:
    """What a move does to a trial's corrections. `withdrawn` ones go only if they are still the last."""

    added: Sequence[Correction] = ()
    withdrawn: Sequence[Correction] = ()
    condition: str | None = None


class ReviewLog:
    """A list of corrections with undo and redo. Every change is on disk before the call returns.

    While the recording's folder cannot be written, the list waits in the user's own folder. A list that was made for
    another recording of the same name is not used, and is set aside by the first change. `notes` tell of both.
    """

    def __init__(self, recording: Path) -> None:
        self._recording = recording
        self._home, self._spare = beside(recording, SUFFIX), _spare_of(recording)
        self._load()
        if self.is_elsewhere and not self.is_anothers:
            with suppress(InputError):
                self._store_at_home(self._stored)

    @property
    def path(self) -> Path:
        return self._spare if self.is_elsewhere else self._home

    @property
    def corrections(self) -> tuple[Correction, ...]:
        return tuple(self._stored.corrections)

    @property
    def undone(self) -> tuple[Correction, ...]:
        return tuple(self._stored.undone)

    @property
    def read_options(self) -> ReadOptions:
        return self._stored.read_options

    @property
    def notes(self) -> list[str]:
        name = self._recording.name
        if self.is_anothers:
            return [
                f"The corrections in {self.path.name} are not used: they were made for another recording of this "
                "name, or before this one was changed. If they do belong to it, press 'Use them here' under Review."
            ]
        notes = []
        if self.is_elsewhere:
            notes.append(
                f"The folder of {name} cannot be written, so its corrections wait in {self.path}. "
                "Until it can, a copy of the folder lacks them."
            )
        if self._is_unsigned:
            notes.append(
                f"{self.path.name} is used, but does not say which recording it was made for. "
                f"Delete it if that was not this {name}."
            )
        return notes

    def set_read_options(self, options: ReadOptions) -> None:
        self._save(read_options=options)

    @property
    def kept(self) -> bool | None:
        """The experimenter's choice after the trial: keep it, repeat it, or none yet."""
        return self._stored.kept

    def set_kept(self, kept: bool) -> None:
        self._save(kept=kept)

    @property
    def condition(self) -> str:
        """The trial's condition in a study, if the user has changed it."""
        return self._stored.condition

    def set_condition(self, condition: str) -> None:
        self._save(condition=condition)

    @property
    def remark(self) -> str:
        """The experimenter's notes on the trial."""
        return self._stored.notes

    def set_remark(self, text: str) -> None:
        self._save(notes=text)

    def rename_files(self, names: Mapping[str, str]) -> None:
        """{old: new}, for the files that corrections name."""
        self._load()
        self._store(_renamed(self._stored, lambda name: names.get(name, name)))

    def copy_to(self, recording: Path, rename: Renaming, amendment: Amendment) -> None:
        """For the recording once it has that path. With nothing to keep, no file is made."""
        self._load()
        stored, count = self._stored.model_copy(), len(amendment.withdrawn)
        if count and stored.corrections[-count:] == list(amendment.withdrawn):
            stored.corrections = stored.corrections[:-count]
        stored = _renamed(stored, rename)
        if amendment.added:
            stored.corrections, stored.undone = [*stored.corrections, *amendment.added], []
        if amendment.condition is not None:
            stored.condition = amendment.condition
        if stored != _Stored() or os.path.lexists(self._home):
            stored.recording = self._identity() or stored.recording
            write_document(beside(recording, SUFFIX), stored.model_dump(mode="json"), VERSION)

    def add(self, correction: Correction) -> None:
        self._load()
        self._save(corrections=[*self.corrections, correction], undone=[])

    def undo(self) -> None:
        self._load()
        self._save(corrections=list(self.corrections[:-1]), undone=[*self.undone, *self.corrections[-1:]])

    def redo(self) -> None:
        self._load()
        self._save(corrections=[*self.corrections, *self.undone[-1:]], undone=list(self.undone[:-1]))

    def take_over(self) -> None:
        """The list that seemed to be another recording's is this one's after all."""
        self._load()
        stored, self.is_anothers = _read(self.path), False
        self._store(stored)

    def _load(self) -> None:
        """Also before each change, to keep what another window has changed meanwhile."""
        self.is_elsewhere = os.path.lexists(self._spare)
        stored = _read(self.path)
        self.is_anothers = self._is_unsigned = False
        if stored.recording:
            self.is_anothers = self._identity() not in ("", stored.recording)
        elif stored != _Stored() and (began := self._began_if_signing()) is not None:
            with explaining(f"Cannot read {self.path}"):
                self.is_anothers = self.path.stat().st_mtime < began
            self._is_unsigned = not self.is_anothers
        if self.is_anothers and self.is_elsewhere and os.path.lexists(self._home):
            _set_aside(self._spare)
            self._load()
        else:
            self._stored = _Stored() if self.is_anothers else stored

    def _identity(self) -> str:
        """Empty while the recording cannot be read."""
        with suppress(InputError):
            return identity_of(self._recording)
        return ""

    def _began_if_signing(self) -> float | None:
        """When the recording began, if it is from a release that names the recording in every list it stores."""
        from .trial.reader import read_outline

        with suppress(InputError):
            if is_recording(self._recording) and (outline := read_outline(self._recording)).version > 1:
                with suppress(ValueError, OSError, OverflowError):
                    return datetime.fromisoformat(outline.started).timestamp()
                return 0.0
        return None

    def _save(self, **changes: object) -> None:
        self._load()
        self._store(self._stored.model_copy(update=changes))

    def _store(self, stored: _Stored) -> None:
        stored = stored.model_copy(update={"recording": self._identity() or stored.recording})
        if self.is_anothers and self.is_elsewhere:
            _set_aside(self._spare)
        try:
            self._store_at_home(stored)
        except InputError:
            with explaining("Cannot keep the correction"):
                self._spare.parent.mkdir(parents=True, exist_ok=True)
            content = {**stored.model_dump(mode="json"), "path": str(_resolved(self._recording))}
            write_document(self._spare, content, VERSION)
        self._load()

    def _store_at_home(self, stored: _Stored) -> None:
        if os.path.lexists(self._home) and not self._supersedes_home(stored):
            _set_aside(self._home)
        write_document(self._home, stored.model_dump(mode="json"), VERSION)
        with explaining(f"Cannot remove {self._spare}"):
            disk.delete(self._spare)
        self.is_elsewhere = False

    def _supersedes_home(self, stored: _Stored) -> bool:
        """Whether `stored` has grown from the list beside the recording, which nobody else has changed meanwhile."""
        if not self.is_elsewhere:
            return not self.is_anothers
        with suppress(InputError, OSError):
            is_older = self._home.stat().st_mtime <= self._spare.stat().st_mtime
            return is_older and _read(self._home).recording in ("", stored.recording)
        return False


def set_aside_leftovers(recording: Path) -> None:
    """For a new recording, whose name an earlier one may have had. A list that stays is still told from its own."""
    for path in (beside(recording, SUFFIX), _spare_of(recording)):
        if os.path.lexists(path):
            with suppress(InputError):
                _set_aside(path)


def bring_corrections_home() -> None:
    """Move each list that waits in the user's folder to its recording, if that folder can now be written."""
    for spare in visible(_spares(), f"*{SUFFIX}"):
        with suppress(InputError):
            if os.path.lexists(recording := read_document(spare, VERSION).get("path", "")):
                ReviewLog(Path(recording))


def _read(path: Path) -> _Stored:
    return validated(_Stored, read_document(path, VERSION), f"{path.name} entry")


def _renamed(stored: _Stored, rename: Renaming) -> _Stored:
    lists = {"corrections": stored.corrections, "undone": stored.undone}
    return stored.model_copy(update={key: corrections_renamed(own, rename) for key, own in lists.items()})


def _set_aside(path: Path) -> None:
    with explaining(f"Cannot set {path} aside"):
        disk.rename(path, unused_beside(path, "-old"))


def _spares() -> Path:
    return user_folder() / "reviews"


def _resolved(path: Path) -> Path:
    try:
        return path.resolve()
    except (OSError, RuntimeError):  # Windows cannot do it for a long path, or on some volumes.
        return path.absolute()


def _spare_of(recording: Path) -> Path:
    return _spares() / f"{hashlib.sha256(bytes(_resolved(recording))).hexdigest()[:20]}{SUFFIX}"
