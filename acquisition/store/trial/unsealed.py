"""What can be checked of a trial file without a seal, as version 1 is: the parts that HDF5 gives no checksum."""

import io
import itertools
import os
import struct
from typing import Any

import h5py

_HEAP = struct.Struct("<4sB3xQ")  # mark, version, size
_HEAP_OBJECT = struct.Struct("<H6xQ")  # number, size


class UnsealedFile(io.FileIO):
    """For h5py to read from. Refuses a heap of strings in which the HDF5 library would loop for ever."""

    def readinto(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self.tell()
        count = super().readinto(view) or 0
        if count >= _HEAP.size and bytes(view[:5]) == b"GCOL\x01":
            self.seek(start)
            _check_heap(self.read(min(_HEAP.unpack_from(view)[2], os.fstat(self.fileno()).st_size)))
            self.seek(start + count)
        return count


def _check_heap(heap: bytes) -> None:
    at = _HEAP.size
    while at + _HEAP_OBJECT.size <= len(heap):
        number, size = _HEAP_OBJECT.unpack_from(heap, at)
        # Number 0 is the free space, whose size includes its own heading.
        step = _HEAP_OBJECT.size + size + -size % 8 if number else size
        if not 0 < step <= len(heap) - at:
            raise OSError("a heap of strings is damaged")
        at += step


def check_chunk_index(dataset: h5py.Dataset) -> None:
    """The library reads a chunk that its index has lost as zeros, and skips the checksum of one that is so marked."""
    if dataset.chunks is None:
        return
    found: list[Any] = []
    dataset.id.chunk_iter(found.append)
    corners = itertools.product(
        *(range(0, size, step) for size, step in zip(dataset.shape, dataset.chunks, strict=True))
    )
    is_complete = all(own == (chunk and chunk.chunk_offset) for own, chunk in itertools.zip_longest(corners, found))
    is_distinct = len({chunk.byte_offset for chunk in found}) == len(found) and len({c.size for c in found}) <= 1
    if not (is_complete and is_distinct) or any(chunk.filter_mask for chunk in found):
        raise OSError(f"the index of {dataset.name} is damaged")
