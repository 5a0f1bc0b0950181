"""Opens a trial file so that no damage goes unnoticed, and none can hang the HDF5 library."""

import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path

import h5py

from ....analysis.model import InputError
from ..journals import journals_of
from ..storage import cause_of, check_version, explaining
from .hdf5_links import check_self_contained
from .seal import BrokenSeal, SealedFile, has_seal
from .unsealed import UnsealedFile

FORMAT = "ergomyo trial"
TRIAL_VERSION = 2
FIRST_SEALED_VERSION = 2
HDF5_ERRORS = (OSError, KeyError, ValueError, RuntimeError, TypeError, IndexError, OverflowError)
"""What h5py raises on bytes that it did not expect."""


class Damaged(InputError):
    """The trial file is unfinished, cut short, damaged or changed."""


def is_foreign(path: Path) -> bool:
    """A sound HDF5 file that another program wrote."""
    with suppress(*HDF5_ERRORS):
        if not has_seal(path):
            with opened_unchecked(path) as file:
                return str(file.attrs.get("format")) != FORMAT and "recording_id" not in file.attrs
    return False


def hdf5_in(raw: FileIO) -> h5py.File:
    try:
        return h5py.File(raw, "r")
    except BaseException as error:
        # h5py's frames hold an object that calls back into Python, and crashes the process if it outlives Python.
        traceback.clear_frames(error.__traceback__)
        raise


@contextmanager
def opened_unchecked(path: Path) -> Iterator[h5py.File]:
    with UnsealedFile(path) as raw, hdf5_in(raw) as file:
        yield file


@contextmanager
def opened(path: Path, recording_id: str | None = None) -> Iterator[h5py.File]:
    """A finished trial file. With a `recording_id`, one that has been opened before."""
    gone = InputError(f"{path.name} has been moved or replaced since it was opened. Open it again.")
    if recording_id and not os.path.lexists(path):
        raise gone
    with explaining(f"Cannot read {path}"):
        is_sealed = has_seal(path)
    try:
        with (SealedFile if is_sealed else UnsealedFile)(path) as raw, hdf5_in(raw) as file:
            if recording_id is None:
                check_readable(file, path)
            elif recording_id != file.attrs["recording_id"]:
                raise gone
            if not is_sealed and file.attrs["format_version"] >= FIRST_SEALED_VERSION:
                raise BrokenSeal("its checksums are gone")
            if not file.attrs["complete"]:
                raise KeyError("complete")
            yield file
            if isinstance(raw, SealedFile) and raw.broken:
                raise BrokenSeal(raw.broken)
    except HDF5_ERRORS as error:
        raise damage(path, error) from error


def check_readable(file: h5py.File, path: Path) -> None:
    """Refuses a later version, and content that lives in other files."""
    check_version(int(file.attrs["format_version"]), TRIAL_VERSION, path.name)
    try:
        check_self_contained(file)
    except InputError as error:
        raise InputError(f"Cannot read {path.name}: {error}") from None


def damage(path: Path, error: Exception) -> InputError:
    """The message for an `error` that reading the file gave."""
    if isinstance(error, PermissionError):
        return InputError(f"Cannot read {path}: {cause_of(error)}.")
    if is_foreign(path):
        return InputError(f"{path.name} is another program's file, not a trial. Open it, and add it to the session.")
    if isinstance(error, BrokenSeal):
        # A later version may be sealed in another way, and a link to another file says more than a checksum.
        with suppress(*HDF5_ERRORS), opened_unchecked(path) as file:
            check_readable(file, path)
        fault = f"is cut short or damaged, or was changed by another program: {error}"
    else:
        fault = "is cut short or damaged"
    if journals_of(path):
        return Damaged(f'{path.name} {fault}. Rebuild it from its journal with: ergomyo recover "{path}"')
    return Damaged(
        f"{path.name} {fault}. Copy it again from a backup or from where it was recorded. "
        "Failing that, File > Verify, or 'ergomyo recover' with --out, saves what can still be read."
    )
