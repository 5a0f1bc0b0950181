"""Every file the program reads, recognised by content."""

from pathlib import Path

from ...analysis.errors import InputError
from ...analysis.trial import Trial
from ..recording.journal import check_not_interrupted
from ..storage import explaining
from .options import ReadOptions

_HDF5 = b"\x89HDF\r\n\x1a\n"


def is_recording(path: Path) -> bool:
    with explaining(f"Cannot read {path}"), path.open("rb") as file:
        return file.read(len(_HDF5)) == _HDF5 or path.suffix.lower() in (".h5", ".hdf5")


def read_trial(path: Path, options: ReadOptions | None = None) -> Trial:
    """Raises InputError, whose message names the file and the cause."""
    check_not_interrupted(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Choose a recording inside it.")
    with explaining(f"Cannot read {path}"):
        if not path.stat().st_size:
            raise InputError(f"{path.name} is empty. Copy or export it again.")
        # Each reader brings a heavy library, so it is imported only when needed.
        if is_recording(path):
            from .trial_reader import read_trial_file

            return read_trial_file(path)
        from .delimited import read_delimited

        return read_delimited(path, options or ReadOptions())
