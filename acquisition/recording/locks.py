"""Claim a journal until it is closed or its process dies, so that nobody recovers a recording that is running."""

import os
import sys
import time
from contextlib import suppress
from io import FileIO
from pathlib import Path

WINDOWS_LOCK_AT = (1 << 40, (1 << 31) - 2)
"""Windows locks forbid reading too, so the lock sits beyond the data. Each volume refuses places past its own limit."""
GROWTH_S = 1.5
"""On a volume without locks, a journal that has grown within this long is being written."""


def claim(file: FileIO, is_new: bool) -> bool:
    """False if another process is writing or recovering the file."""
    # Somebody's `is_in_use` holds the lock for an instant.
    deadline = time.monotonic() + (2.0 if is_new else 0.1)
    while (locked := _lock(file, shared=False)) is False and time.monotonic() < deadline:
        time.sleep(0.002)
    # Recording to a volume without locks is still better than not at all.
    return locked if locked is not None else is_new or not _is_growing(file)


def is_in_use(journal: Path) -> bool:
    with suppress(OSError), FileIO(journal) as file:
        locked = _lock(file, shared=True)
        return _is_growing(file) if locked is None else not locked
    return False


def _lock(file: FileIO, shared: bool) -> bool | None:
    """False if another holds the lock; None if the volume has no locks."""
    for place in WINDOWS_LOCK_AT if sys.platform == "win32" else (0,):
        try:
            if sys.platform == "win32":
                import msvcrt

                file.seek(place)
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return False
        except OSError:
            continue
        return True
    return None


def _is_growing(file: FileIO) -> bool:
    before = os.fstat(file.fileno())
    # A minute allows for a file server's clock, and spares old journals the wait.
    deadline = time.monotonic() + (GROWTH_S if abs(time.time() - before.st_mtime) < 60 else 0.1)
    while time.monotonic() < deadline:
        time.sleep(0.02)
        if os.fstat(file.fileno()).st_size != before.st_size:
            return True
    return False
