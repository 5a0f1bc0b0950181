"""How saving a trial can end."""

from dataclasses import dataclass, replace
from pathlib import Path

from ...analysis.model import InputError
from ..store.trial.reader import read_trial_file


@dataclass(frozen=True)
class Saved:
    """A finished, verified trial file. `note` is anything else that the user should know."""

    path: Path
    seconds: float
    note: str = ""

    def noting(self, *notes: str) -> "Saved":
        return replace(self, note=" ".join(filter(None, (self.note, *notes))))


class NothingRecorded(InputError):
    def __init__(self, message: str = "The recording ended before its first sample, so there is nothing to keep."):
        super().__init__(message)


def seconds_in(path: Path) -> float:
    trial = read_trial_file(path)
    return trial.end_s - trial.start_s
