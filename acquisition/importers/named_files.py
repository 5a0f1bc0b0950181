"""The other files that a trial's settings name."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...analysis.model import Array, Correction, InputError, Trial
from ...analysis.model.efforts import Attempt
from ..store import ReviewLog, read_document
from ..store.attempts import attempts_for
from ..store.sheets import measurements_above, sheets_above
from .reading import read_trial
from .tables.number_tables import read_events


class NamedFiles:
    """A relative name counts from the trial's folder, so that a study can be moved; else from the working one."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.sought: set[Path] = set()
        """Every path that has been looked at, whether or not a file was there."""

    def name_of(self, path: Path) -> str:
        try:
            return Path(os.path.relpath(path, self._folder)).as_posix()
        except ValueError:  # On another Windows drive.
            return str(path)

    def trial(self, name: str) -> tuple[Trial, Sequence[Correction]]:
        log = ReviewLog(self._path(name))
        return read_trial(self._path(name), log.read_options), log.corrections

    def document(self, name: str) -> Mapping[str, Any]:
        return read_document(self._path(name))

    def events(self, name: str) -> Array:
        return read_events(self._path(name))

    def sheet_measurements(self) -> Mapping[str, float]:
        self.sought |= set(sheets_above(self._folder))
        return measurements_above(self._folder)

    def attempts(self, name: str) -> Sequence[Attempt]:
        return attempts_for(self._folder / name)

    def beside(self, name: str) -> "NamedFiles":
        theirs = NamedFiles(self._path(name).parent)
        theirs.sought = self.sought
        return theirs

    def _path(self, name: str) -> Path:
        for path in (self._folder / name, Path(name)):
            self.sought.add(path.absolute())
            if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
                return path
        raise InputError(f"There is no file {name}. Choose it again under Settings.")
