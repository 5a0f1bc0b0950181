"""The seal of a trial file: a checksum for every page of its bytes, checked before the HDF5 library sees them.

HDF5's own checksums leave out its chunk index, its strings and its small datasets, and the library can loop for ever
on damage there. The seal is two ordinary datasets. The pointer lies near the file's start, where it is found without
the library, and gives the place of the table.
"""

import io
import struct
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np

from ..crc import with_one_bit_mended

PAGE_BYTES = 4096
_MARK = b"\x8aergomyo seal\r\n\0"
_POINTER = struct.Struct("<16sQQQ")  # mark, the file's size, the table's place, the table's size
_POINTER_WITHIN_BYTES = 4 * PAGE_BYTES
_PIECE_BYTES = 256 * PAGE_BYTES


class BrokenSeal(OSError):
    """The file's bytes are not those that were written."""


def reserve_pointer(file: h5py.File) -> None:
    """To be called first of all on a new file."""
    file["seal/pointer"] = np.zeros(_POINTER.size, "u1")


def close_and_seal(file: h5py.File, raw: BinaryIO) -> None:
    """`raw` is the file object that `file` writes to."""
    file.flush()
    pages = raw.seek(0, io.SEEK_END) // PAGE_BYTES
    # With room for the pages that the table itself adds.
    file["seal/pages"] = np.zeros(pages + pages // 512 + 16, "<u4")
    pointer_at, table_at = (file[name].id.get_offset() for name in ("seal/pointer", "seal/pages"))
    table = np.zeros(len(file["seal/pages"]), "<u4")
    file.close()

    size = raw.seek(0, io.SEEK_END)
    raw.seek(pointer_at)
    raw.write(_POINTER.pack(_MARK, size, table_at, table.nbytes))
    raw.seek(0)
    page = 0
    while piece := raw.read(_PIECE_BYTES):
        checksums = _checksums(piece)
        table[page : page + len(checksums)] = checksums
        page += len(checksums)
    raw.seek(table_at)
    raw.write(table.tobytes())


def has_seal(path: Path) -> bool:
    """Whether the file was once finished, however it has fared since."""
    with path.open("rb") as file:
        return _MARK in file.read(_POINTER_WITHIN_BYTES)


class SealedFile(io.FileIO):
    """For h5py to read from. Only the pages that are read are checked, so that a long trial opens at once.

    `broken` says what failed first, because h5py turns some errors into "no such object".
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.broken = ""
        try:
            self._read_table()
        except BaseException:
            self.close()
            raise

    def readinto(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self.tell()
        first = start - start % PAGE_BYTES
        data = memoryview(self._checked(first, start + len(view)))[start - first :][: len(view)]
        view[: len(data)] = data
        self.seek(start + len(data))
        return len(data)

    def check_all(self, progress: Callable[[float], None] = lambda share: None) -> None:
        for first in range(0, self._size, _PIECE_BYTES):
            progress(first / self._size)
            self._checked(first, first + _PIECE_BYTES)

    def mends(self) -> dict[int, bytes]:
        """What to write where, to undo each flipped bit. Raises BrokenSeal if a page has suffered more than one."""
        mends = {}
        for page, first in enumerate(range(0, self._size, PAGE_BYTES)):
            self.seek(first)
            data = self._as_sealed(self.read(PAGE_BYTES), first)
            if difference := zlib.crc32(data) ^ int(self._table[page]):
                if (mended := with_one_bit_mended(data, difference)) is None:
                    raise BrokenSeal("more than single bits are damaged")
                if mended == data:
                    mends[self._table_at + 4 * page] = struct.pack("<I", zlib.crc32(data))
                else:
                    at = next(k for k in range(len(data)) if mended[k] != data[k])
                    mends[first + at] = mended[at : at + 1]
        return mends

    def _read_table(self) -> None:
        head = self.read(_POINTER_WITHIN_BYTES)
        pointer = head[head.find(_MARK) :][: _POINTER.size]
        if len(pointer) < _POINTER.size:
            raise BrokenSeal("its checksums are gone")
        _, self._size, self._table_at, self._table_bytes = _POINTER.unpack(pointer)
        if (size := self.seek(0, io.SEEK_END)) != self._size:
            raise BrokenSeal(f"it has {size:,} bytes, and was written with {self._size:,}")
        pages = -(-size // PAGE_BYTES)
        if self._table_at + self._table_bytes > size or self._table_bytes < 4 * pages or self._table_bytes % 4:
            raise BrokenSeal("its checksums cannot be found")
        self.seek(self._table_at)
        self._table = np.frombuffer(self.read(self._table_bytes), "<u4")
        if self._table[pages:].any():
            raise BrokenSeal("its checksums are damaged")
        self.seek(0)

    def _checked(self, first: int, stop: int) -> bytes:
        """The whole pages from the byte `first` to beyond the byte `stop`."""
        count = max(min(stop + -stop % PAGE_BYTES, self._size) - first, 0)
        self.seek(first)
        data = self.read(count)
        while len(data) < count:
            if not (more := self.read(count - len(data))):
                raise self._break("it was cut short while it was being read")
            data += more
        for page, checksum in enumerate(_checksums(self._as_sealed(data, first)), first // PAGE_BYTES):
            if checksum != self._table[page]:
                raise self._break(f"the {PAGE_BYTES} bytes from byte {page * PAGE_BYTES:,} fail their checksum")
        return data

    def _break(self, reason: str) -> BrokenSeal:
        # Not the error itself, whose traceback would keep objects of the library alive and crash it at exit.
        self.broken = self.broken or reason
        return BrokenSeal(reason)

    def _as_sealed(self, data: bytes, first: int) -> bytes:
        """The table was still zeros when the checksums were taken."""
        blank = range(max(self._table_at - first, 0), min(self._table_at + self._table_bytes - first, len(data)))
        return data[: blank.start] + bytes(len(blank)) + data[blank.stop :] if blank else data


def _checksums(data: bytes) -> list[int]:
    view = memoryview(data)
    return [zlib.crc32(view[first : first + PAGE_BYTES]) for first in range(0, len(view), PAGE_BYTES)]
