"""The corrections to one recording, kept in a file beside it."""

import hashlib
from pathlib import Path

from pydantic import BaseModel

from ..analysis.corrections import Correction
from ..analysis.errors import InputError, validated
from .formats.options import ReadOptions
from .storage import explaining, read_document, user_folder, write_document

SUFFIX = ".review.json"


class _Stored(BaseModel):
    read_options: ReadOptions = ReadOptions()
    corrections: list[Correction] = []
    undone: list[Correction] = []
    kept: bool | None = None
    condition: str = ""


class ReviewLog:
    """A list of corrections with undo and redo. Every change is on disk before the call returns.

    Where the recording's folder is read-only, the list is kept in the user's own folder instead.
    """

    def __init__(self, recording: Path) -> None:
        digest = hashlib.sha256(bytes(recording.resolve())).hexdigest()[:20]
        self._spare = user_folder() / "reviews" / f"{digest}{SUFFIX}"
        self.path = self._spare if self._spare.exists() else recording.with_name(recording.name + SUFFIX)
        self._load()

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
    def is_elsewhere(self) -> bool:
        return self.path == self._spare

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

    def add(self, correction: Correction) -> None:
        self._load()
        self._save(corrections=[*self.corrections, correction], undone=[])

    def undo(self) -> None:
        self._load()
        self._save(corrections=list(self.corrections[:-1]), undone=[*self.undone, *self.corrections[-1:]])

    def redo(self) -> None:
        self._load()
        self._save(corrections=[*self.corrections, *self.undone[-1:]], undone=list(self.undone[:-1]))

    def _load(self) -> None:
        """Also before each change, to keep what another window has changed meanwhile."""
        self._stored = validated(_Stored, read_document(self.path), f"{self.path.name} entry")

    def _save(self, **changes: object) -> None:
        self._load()
        stored = self._stored.model_copy(update=changes)
        try:
            write_document(self.path, stored.model_dump(mode="json"))
        except InputError:
            with explaining("Cannot keep the correction"):
                self._spare.parent.mkdir(parents=True, exist_ok=True)
            write_document(self._spare, stored.model_dump(mode="json"))
            self.path = self._spare
        self._stored = stored
