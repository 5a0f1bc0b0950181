"""Where a trial's journals are, and the lock that keeps anybody from recovering a recording that is running."""

import os
import re
import sys
import time
from contextlib import suppress
from io import FileIO
from itertools import count, takewhile
from pathlib import Path

from .storage import beside

SUFFIX = ".journal"
KEPT_SUFFIX = f"{SUFFIX}-damaged"
_ANY_SUFFIX = re.compile(r"\.journal(-damaged(-\d+)?)?")
WINDOWS_LOCK_AT = (1 << 40, (1 << 31) - 2)
"""Windows locks forbid reading too, so the lock sits beyond the data. Each volume refuses places past its own limit."""
GROWTH_S = 1.5
"""On a volume without locks, a journal that has grown within this long is being written."""


def journal_of(recording: Path) -> Path:
    return Path(f"{recording}{SUFFIX}")


def journals_of(recording: Path) -> list[Path]:
    """Those that exist: its journal, and any that were kept because they are damaged."""
    kept = (beside(recording, KEPT_SUFFIX if number == 1 else f"{KEPT_SUFFIX}-{number}") for number in count(1))
    return [*filter(os.path.lexists, [journal_of(recording)]), *takewhile(os.path.lexists, kept)]


def recording_of(path: Path) -> Path:
    """The trial file that a journal, kept or not, belongs to. Any other path is returned as it is."""
    return path.with_suffix("") if _ANY_SUFFIX.fullmatch(path.suffix) else path


def claim(file: FileIO, is_new: bool) -> bool:
    """Lasts until the file is closed or the process dies. False if another is writing or recovering it."""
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
