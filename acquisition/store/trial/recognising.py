"""Whether a file is a trial file, and a finished one. h5py is loaded only when the answer needs it."""

import os
from pathlib import Path

from ....analysis.model import InputError
from ..journals import is_in_use, journal_of, journals_of
from ..storage import explaining

HDF5 = b"\x89HDF\r\n\x1a\n"


def is_recording(path: Path) -> bool:
    """Whether the file is ergomyo's own, or too damaged to be known as another's."""
    with explaining(f"Cannot read {path}"), path.open("rb") as file:
        if file.read(len(HDF5)) != HDF5 and path.suffix.lower() not in (".h5", ".hdf5"):
            return False
    from .opening import is_foreign

    return not is_foreign(path)


def is_finished(path: Path) -> bool:
    """Whether the trial file has been written to its end. A journal beside such a file is only left over."""
    from .reader import read_outline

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
