"""A new trial from a finished file that has no journal: a copy if it is whole, and otherwise what can still be read."""

import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

from ...analysis.model import Array, InputError, Trial, counted
from ..store.review_log import set_aside_leftovers
from ..store.storage import replacing
from ..store.trial.check import check_trial_file
from ..store.trial.importing import store_trial
from ..store.trial.opening import HDF5_ERRORS, Damaged, check_readable, hdf5_in
from ..store.trial.reader import OVERRULED, trial_in
from ..store.trial.seal import SealedFile
from ..store.trial.unsealed import UnsealedFile
from .saved import Saved, seconds_in


def copy_trial(path: Path, out: Path) -> Saved:
    return _copy(path, out, {}).noting(f"{path.name} was whole already, so this is a copy of it.")


def _copy(path: Path, out: Path, mends: Mapping[int, bytes]) -> Saved:
    check_new(out)
    with replacing(out) as scratch:
        shutil.copyfile(path, scratch)
        with scratch.open("r+b") as file:
            for at, data in mends.items():
                file.seek(at)
                file.write(data)
        check_trial_file(scratch)
        set_aside_leftovers(out)
    return Saved(out, seconds_in(out))


def salvage(path: Path, out: Path) -> Saved:
    """Single flipped bits are mended. After worse damage, samples that fail a checksum become gaps.

    If names or times fail too, the new trial says so whenever it is read.
    """
    check_new(out)
    with suppress(OSError, Damaged), SealedFile(path) as sealed:
        mends = sealed.mends()
        return _copy(path, out, mends).noting(f"{counted(len(mends), 'flipped bit')} mended; nothing is lost.")
    for kind in (SealedFile, UnsealedFile):
        with suppress(*HDF5_ERRORS), kind(path) as raw, hdf5_in(raw) as file:
            check_readable(file, path)
            trial, lost = _readable_part(file, path)
            break
    else:
        raise InputError(f"Too little of {path.name} can be read to save any of it. Restore it from a backup.")
    notes = [f"Saved from the damaged {path.name}."]
    if lost:
        notes.append(f"{lost:,} samples failed their checksums, and are missing.")
    if kind is UnsealedFile:
        notes.append("Its names, times and order of samples could not be checked, and any result may be wrong.")
    own = [note for note in trial.notes if not note.startswith(OVERRULED)]
    store_trial(replace(trial, notes=(" ".join(notes), *own)), out)
    return Saved(out, seconds_in(out)).noting(*notes)


def check_new(out: Path) -> None:
    if os.path.lexists(out):
        raise InputError(f"{out} exists already, and recovery never overwrites. Choose another name.")


def _readable_part(file: h5py.File, path: Path) -> tuple[Trial, int]:
    lost = 0

    def read(dataset: h5py.Dataset, column: int) -> Array:
        nonlocal lost
        values, step = np.full(len(dataset), np.nan, dataset.dtype), dataset.chunks[0]
        for start in range(0, len(values), step):
            try:
                values[start : start + step] = dataset[start : start + step, column]
            except OSError:
                lost += len(values[start : start + step])
        return values

    return trial_in(file, path, read), lost
