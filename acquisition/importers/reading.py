"""The program's own files, and the text tables that it shares with the importers."""

import os
from pathlib import Path

from ...analysis.model.errors import InputError
from ...analysis.model.trial import Trial
from ..recording.journal import is_in_use, journal_of, journals_of
from ..store.options import ReadOptions
from ..store.storage import checked_path, explaining

HDF5 = b"\x89HDF\r\n\x1a\n"


def is_recording(path: Path) -> bool:
    """Whether the file is ergomyo's own, or too damaged to be known as another's."""
    with explaining(f"Cannot read {path}"), path.open("rb") as file:
        if file.read(len(HDF5)) != HDF5 and path.suffix.lower() not in (".h5", ".hdf5"):
            return False
    from ..store.trial.opening import is_foreign

    return not is_foreign(path)


def is_finished(path: Path) -> bool:
    """Whether the trial file has been written to its end. A journal beside such a file is only left over."""
    from ..store.trial.reader import read_outline

    try:
        read_outline(path)
    except InputError:
        return False
    return True


def check_not_interrupted(path: Path) -> None:
    if is_in_use(journal_of(path)):
        raise InputError(f"{path.name} is still being recorded. Stop the recording first.")
    needs_journal = os.path.lexists(journal_of(path)) or not os.path.lexists(path)
    if needs_journal and journals_of(path) and not is_finished(path):
        raise InputError(f'{path.name} was interrupted. Rebuild it with: ergomyo recover "{path}"')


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
