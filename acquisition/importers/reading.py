"""Any recording as a trial, whether it is ergomyo's own or another program's."""

from pathlib import Path

from ...analysis.model import InputError, Trial
from ..store import ReadOptions, checked_path, explaining
from ..store.trial.recognising import check_not_interrupted, is_recording


def read_trial(path: Path, options: ReadOptions | None = None) -> Trial:
    """Any file that the program reads. Raises InputError, whose message names the file and the cause."""
    check_not_interrupted(checked_path(path))
    if path.is_dir():
        raise InputError(f"{path} is a folder. Choose a recording inside it.")
    with explaining(f"Cannot read {path}"):
        if not path.stat().st_size:
            raise InputError(f"{path.name} is empty. Copy or export it again.")
        # Each reader brings a heavy library, so it is imported only when needed.
        if is_recording(path):
            from ..store.trial.reader import read_trial_file

            return read_trial_file(path)
        from .foreign import read_foreign

        return read_foreign(path, options or ReadOptions())
