"""Renaming, deleting and syncing files, in the way that each system needs."""

import errno
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from io import FileIO
from pathlib import Path

PATIENCE_S = 2.0
"""On Windows a virus scanner, an indexer or OneDrive holds a fresh file for a moment, and nobody may move it."""


class Place:
    """Tells whether an open file still has its name. Linux and macOS let it be deleted while writing goes on."""

    def __init__(self, path: Path, file: FileIO) -> None:
        self._path, self._file = path.absolute(), file
        self._has_stable_number = False
        # Some network folders give a file another number at each look, and FAT when its first bytes come.
        with suppress(OSError):
            self._has_stable_number = sys.platform == "linux" and self._is_same()

    @property
    def is_lost(self) -> bool:
        try:
            return not self._is_same() and self._has_stable_number
        except (FileNotFoundError, NotADirectoryError):
            return True
        except OSError:
            return False

    def _is_same(self) -> bool:
        return os.path.samestat(self._path.stat(), os.fstat(self._file.fileno()))


def replace(source: Path, target: Path) -> None:
    """Rename in one step, over any file that is there."""
    _patiently(lambda: source.replace(target))


def rename(source: Path, target: Path) -> None:
    """Never over another file, which only Windows would refuse by itself."""
    if os.path.lexists(target):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(target))
    _patiently(lambda: source.rename(target))


def delete(path: Path) -> None:
    """A file that is not there is no error."""
    _patiently(lambda: path.unlink(missing_ok=True))


def try_to_delete(path: Path) -> bool:
    """For clean-ups, whose failure must never cost a result. Whether the file is gone."""
    with suppress(OSError):
        delete(path)
    return not os.path.lexists(path)


def sync(descriptor: int) -> None:
    """Make what was written survive a power cut."""
    if sys.platform == "darwin":
        import fcntl

        # On macOS fsync leaves the data in the drive's own cache. Network volumes refuse the stronger request.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def sync_folder(folder: Path) -> None:
    """Make new names in `folder` survive a power cut, where the system allows it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            sync(descriptor)
        finally:
            os.close(descriptor)


def _patiently(action: Callable[[], object]) -> None:
    deadline, pause_s = time.monotonic() + PATIENCE_S, 0.01
    while True:
        try:
            action()
            return
        except OSError as error:
            is_held = isinstance(error, PermissionError) or error.errno == errno.EBUSY
            if not is_held or time.monotonic() >= deadline:
                raise
        time.sleep(pause_s)
        pause_s = min(2 * pause_s, 0.2)
