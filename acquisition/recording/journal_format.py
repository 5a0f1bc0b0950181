"""A journal's bytes, as docs/files.md describes them: records to bytes, and back again past any damage."""

import json
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from ...analysis.model import InputError
from ..store import Block, Mark
from ..store.crc import with_one_bit_mended
from ..store.storage import check_version
from ..store.trial.records import End, Header, Record

JOURNAL_VERSION = 2
_MAGIC = b"ergomyo journal\n"
OPENING = _MAGIC + struct.pack("<I", JOURNAL_VERSION)
_FRAME = struct.Struct("<cII")  # type, payload length, CRC-32 of type and payload
_BLOCK = struct.Struct("<HHqdIdd")  # stream, channels, counter, arrival, segment, stamp, correction
_TYPES: dict[bytes, type[Header | Mark | End]] = {b"H": Header, b"M": Mark, b"E": End}
_RECORD_START = re.compile(rb"(?=B|[HME].{8}\{)", re.DOTALL)
_HEAD_BYTES = _FRAME.size + 4
"""Enough of a record to tell whether it can be one."""
_SEARCH_BYTES = 2**16
_MOST_MENDED_BYTES = 2**21
_HIGHEST_CREDIBLE_VERSION = 1000


def encode(record: Record) -> bytes:
    if isinstance(record, Block):
        timing = (record.arrival_s, record.segment, record.stamp_s, record.correction_s)
        head = _BLOCK.pack(record.stream, record.samples.shape[1], record.counter, *timing)
        kind, payload = b"B", head + record.samples.astype("<f4").tobytes()
    else:
        kind = next(letter for letter, model in _TYPES.items() if isinstance(record, model))
        payload = record.model_dump_json().encode()
        if kind == b"H":
            # Here a checksum covers the version, which in the opening none does.
            payload = b'{"journal_version":%d,' % JOURNAL_VERSION + payload[1:]
    return _FRAME.pack(kind, len(payload), _checksum(kind, payload)) + payload


@dataclass
class Damage:
    """What a reading has met so far. A last record that a crash cut short is no damage."""

    places: int = 0
    lost_bytes: int = 0
    """Of the places that could not be mended."""


class JournalReader:
    """Gives every record that passes its checksum, and after a damaged one resumes at the next."""

    def __init__(self, file: BinaryIO, size: int, name: str, damage: Damage) -> None:
        self._file, self._size, self._name, self._damage = file, size, name, damage

    def __iter__(self) -> Iterator[Record]:
        opening = self._read(0, len(OPENING))
        if len(opening) < len(OPENING) and _MAGIC.startswith(opening[: len(_MAGIC)]):
            return
        self._check_opening(opening)
        at = len(OPENING)
        while at < self._size:
            if found := self._record_at(at):
                yield self._decode(*found)
                at += _FRAME.size + len(found[1])
                continue
            end = self._next_record(at + 1)
            if found := self._mended(at, end):
                self._damage.places += 1
                yield self._decode(*found)
                at += _FRAME.size + len(found[1])
                continue
            if not (end == self._size and self._is_torn(at)):
                self._damage.places += 1
                self._damage.lost_bytes += end - at
            at = end

    def _check_opening(self, opening: bytes) -> None:
        stated = int.from_bytes(opening[len(_MAGIC) :], "little")
        if opening.startswith(_MAGIC):
            if 1 <= stated <= JOURNAL_VERSION:
                return
            first = self._record_at(len(OPENING))
            is_flipped = first is not None and first[0] == b"H" and (stated ^ _version_in(first[1])).bit_count() == 1
            if 0 < stated <= _HIGHEST_CREDIBLE_VERSION and not is_flipped:
                check_version(stated, JOURNAL_VERSION, self._name)
        elif self._next_record(0) == self._size:
            raise InputError(f"{self._name} is no ergomyo journal, or all of it is damaged. It is left as it is.")
        self._damage.places += 1

    def _read(self, at: int, count: int) -> bytes:
        self._file.seek(at)
        return self._file.read(min(count, self._size - at))

    def _record_at(self, at: int) -> tuple[bytes, bytes] | None:
        """Its type and payload, if a whole and sound record begins there."""
        head = self._read(at, _HEAD_BYTES)
        if not _can_begin_record(head):
            return None
        kind, length, checksum = _FRAME.unpack_from(head)
        if at + _FRAME.size + length > self._size:
            return None
        payload = self._read(at + _FRAME.size, length)
        return (kind, payload) if _checksum(kind, payload) == checksum else None

    def _next_record(self, start: int) -> int:
        for first in range(start, self._size, _SEARCH_BYTES):
            piece = self._read(first, _SEARCH_BYTES + _HEAD_BYTES)
            for match in _RECORD_START.finditer(piece):
                head = piece[match.start() : match.start() + _HEAD_BYTES]
                if _can_begin_record(head) and self._record_at(first + match.start()):
                    return first + match.start()
        return self._size

    def _mended(self, at: int, end: int) -> tuple[bytes, bytes] | None:
        """The record at `at`, if only its type, its length or one bit of its text is wrong. No sample is guessed."""
        if end - at <= _FRAME.size:
            return None
        stated_kind, stated_length, checksum = _FRAME.unpack(self._read(at, _FRAME.size))
        room = end - at - _FRAME.size
        for length in dict.fromkeys((min(stated_length, room), room)):
            if not 0 < length <= _MOST_MENDED_BYTES:
                continue
            payload = self._read(at + _FRAME.size, length)
            for kind in (b"B", *_TYPES):
                if _checksum(kind, payload) == checksum:
                    return kind, payload
            if stated_kind in _TYPES and length == stated_length:
                text = with_one_bit_mended(payload, _checksum(stated_kind, payload) ^ checksum)
                if text is not None and _is_valid(stated_kind, text):
                    return stated_kind, text
        return None

    def _is_torn(self, at: int) -> bool:
        """Whether the rest is a write that a kill cut short, or the zeros that a power cut leaves."""
        head = self._read(at, _HEAD_BYTES)
        if len(head) < _HEAD_BYTES:
            return True
        if _can_begin_record(head):
            return at + _FRAME.size + _FRAME.unpack_from(head)[1] > self._size
        pieces = (self._read(first, _SEARCH_BYTES) for first in range(at, self._size, _SEARCH_BYTES))
        return not any(piece.strip(b"\0") for piece in pieces)

    def _decode(self, kind: bytes, payload: bytes) -> Record:
        if kind == b"B":
            stream, channels, counter, *timing = _BLOCK.unpack_from(payload)
            samples = np.frombuffer(payload, "<f4", offset=_BLOCK.size).reshape(-1, channels)
            return Block(stream, counter, samples, *timing)
        if kind == b"H":
            check_version(_version_in(payload), JOURNAL_VERSION, self._name)
        return _TYPES[kind].model_validate_json(payload)


def _checksum(kind: bytes, payload: bytes) -> int:
    return zlib.crc32(payload, zlib.crc32(kind))


def _version_in(header: bytes) -> int:
    return int(json.loads(header).get("journal_version", 1))


def _can_begin_record(head: bytes) -> bool:
    if len(head) < _HEAD_BYTES:
        return False
    kind, length, _ = _FRAME.unpack_from(head)
    if kind != b"B":
        return kind in _TYPES and length > 1 and head[_FRAME.size :].startswith(b"{")
    channels = int.from_bytes(head[-2:], "little")
    return channels > 0 and length >= _BLOCK.size and (length - _BLOCK.size) % (4 * channels) == 0


def _is_valid(kind: bytes, text: bytes) -> bool:
    try:
        _TYPES[kind].model_validate_json(text)
    except ValueError:
        return False
    return True
