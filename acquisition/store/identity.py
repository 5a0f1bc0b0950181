"""Tells one recording from another that has, or had, the same name."""

import hashlib
import os
from functools import lru_cache
from pathlib import Path

from .storage import explaining
from .trial.recognising import is_recording

_PIECES, _PIECE_BYTES = 256, 2**16


def identity_of(path: Path) -> str:
    """A trial's recording id, or for another program's file a digest of its content. A copy has the same."""
    with explaining(f"Cannot read {path}"):
        state = path.stat()
        return _identity(path.absolute(), (state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns))


@lru_cache(maxsize=10_000)
def _identity(path: Path, state: tuple[int, ...]) -> str:
    if is_recording(path):
        from .trial.reader import read_outline

        return read_outline(path).recording_id
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        digest = hashlib.sha256(b"%d" % size)
        # All of a file up to 16 MB, and of a larger one that much, evenly spread.
        for start in range(0, size, max(_PIECE_BYTES, size // _PIECES)):
            file.seek(start)
            digest.update(file.read(_PIECE_BYTES))
        return digest.hexdigest()[:32]
