"""The append-only, checksummed file that every record reaches before HDF5 does."""

import os
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...analysis.errors import InputError
from ..disk import sync_folder
from ..storage import check_version
from ..streams import Block, Mark
from .records import End, Header, Record

SUFFIX = ".journal"
JOURNAL_VERSION = 1
_MAGIC = b"ergomyo journal\n"
_OPENING = _MAGIC + struct.pack("<I", JOURNAL_VERSION)
_FRAME = struct.Struct("<cII")  # type, payload length, CRC-32 of type and payload
_BLOCK = struct.Struct("<HHqdIdd")  # stream, channels, counter, arrival, segment, stamp, correction
_TYPES: dict[bytes, type[Header | Mark | End]] = {b"H": Header, b"M": Mark, b"E": End}


def journal_of(recording: Path) -> Path:
    return Path(f"{recording}{SUFFIX}")


def check_not_interrupted(recording: Path) -> None:
    if is_in_use(journal_of(recording)):
        raise InputError(f"{recording.name} is still being recorded. Stop the recording first.")
    if os.path.exists(journal_of(recording)):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(f'{recording.name} was interrupted. Rebuild it with: ergomyo recover "{recording}"')


def encode(record: Record) -> bytes:
    if isinstance(record, Block):
        timing = (record.arrival_s, record.segment, record.stamp_s, record.correction_s)
        head = _BLOCK.pack(record.stream, record.samples.shape[1], record.counter, *timing)
        kind, payload = b"B", head + record.samples.astype("<f4").tobytes()
    else:
        kind = next(letter for letter, model in _TYPES.items() if isinstance(record, model))
        payload = record.model_dump_json().encode()
    return _FRAME.pack(kind, len(payload), zlib.crc32(payload, zlib.crc32(kind))) + payload


def _decode(kind: bytes, payload: bytes) -> Record:
    if kind != b"B":
        return _TYPES[kind].model_validate_json(payload)
    stream, channels, counter, *timing = _BLOCK.unpack_from(payload)
    return Block(stream, counter, np.frombuffer(payload, "<f4", offset=_BLOCK.size).reshape(-1, channels), *timing)


def _lock(file: FileIO) -> bool:
    """Claim the file until it is closed or the process dies. False if another holds it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # Windows locks forbid reading too, so the lock sits far beyond any data.
            file.seek(1 << 46)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # Some network folders have no locks; recording there is still better than not at all.
    return True


def is_in_use(journal: Path) -> bool:
    with suppress(OSError), FileIO(journal) as file:
        return not _lock(file)
    return False


class Journal:
    """An open, locked journal. `size` counts only whole records."""

    def __init__(self, path: Path, create: bool) -> None:
        self.path = path
        self._file = FileIO(path, "x+" if create else "r")
        # A new journal is ours even if somebody's `is_in_use` holds the lock for an instant.
        if not any(_lock(self._file) for _ in range(100_000 if create else 1)):
            self._file.close()
            raise InputError(f"{path.stem} is still being recorded or recovered by another ergomyo.")
        self.size = os.fstat(self._file.fileno()).st_size
        self.torn_bytes = 0
        if create:
            sync_folder(path.parent)

    def append(self, records: list[Record]) -> None:
        """All of `records` or, on an OSError, none: a later call overwrites whatever part was written."""
        data = memoryview(b"".join((_OPENING * (not self.size), *map(encode, records))))
        self._file.seek(self.size)
        written = 0
        while written < len(data):
            written += self._file.write(data[written:])
        self.size += written

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def records(self) -> Iterator[Record]:
        """Every record up to the first that is torn or fails its checksum."""
        self._file.seek(0)
        # In large pieces: each call to the system gives a busy window the interpreter for a while.
        with open(self._file.fileno(), "rb", buffering=2**20, closefd=False) as file:
            yield from self._read(file)

    def _read(self, file: BinaryIO) -> Iterator[Record]:
        opening = file.read(len(_OPENING))
        if len(opening) < len(_OPENING):
            return
        if not opening.startswith(_MAGIC):
            raise InputError(f"{self.path} is not an ergomyo journal.")
        check_version(int.from_bytes(opening[len(_MAGIC) :], "little"), JOURNAL_VERSION, self.path.name)
        left = self.size - len(_OPENING)
        while left >= _FRAME.size:
            kind, length, checksum = _FRAME.unpack(file.read(_FRAME.size))
            if length > left - _FRAME.size:
                break
            payload = file.read(length)
            if not length or zlib.crc32(payload, zlib.crc32(kind)) != checksum:
                break
            left -= _FRAME.size + length
            yield _decode(kind, payload)
        self.torn_bytes = left

    def close(self) -> None:
        self._file.close()

    def delete(self) -> None:
        self.close()
        self.path.unlink(missing_ok=True)
        sync_folder(self.path.parent)
