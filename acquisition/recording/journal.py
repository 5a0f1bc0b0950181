"""The append-only, checksummed file that every record reaches before HDF5 does."""

import os
from collections.abc import Iterator
from contextlib import suppress
from io import FileIO
from pathlib import Path

from ...analysis.model import InputError
from ..store import disk
from ..store.journals import KEPT_SUFFIX, SUFFIX, claim, recording_of
from ..store.storage import unused_beside
from ..store.trial.records import Header, Record
from .journal_format import OPENING, Damage, JournalReader, encode

_COPY_BYTES = 2**22


class Journal:
    """An open, locked journal. `size` counts only whole records. `damage` is what the latest reading has met."""

    def __init__(self, path: Path, create: bool) -> None:
        self.path = path
        self._file = FileIO(path, "x+" if create else "r")
        if not claim(self._file, is_new=create):
            self._file.close()
            raise InputError(f"{path.stem} is still being recorded or recovered by another ergomyo.")
        self.size = os.fstat(self._file.fileno()).st_size
        self.damage = Damage()
        self._place = disk.Place(path, self._file)
        self._header, self._repeat_header_at = b"", 0
        if create:
            disk.sync_folder(path.parent)

    @property
    def is_closed(self) -> bool:
        return self._file.closed

    @property
    def is_lost(self) -> bool:
        """Whether it has been deleted or moved, so that what is appended would vanish with the process."""
        return self._place.is_lost

    @property
    def is_readable(self) -> bool:
        """False once its drive has been unplugged."""
        try:
            for _ in self.records():
                pass
        except OSError:
            return False
        return True

    def append(self, records: list[Record]) -> None:
        """All of `records` or, on an OSError, none: a later call overwrites whatever part was written.

        No sample can be understood without the header, so it is written again each time the journal has doubled.
        """
        repeats = bool(self._header) and self.size >= self._repeat_header_at
        self._write(b"".join((self._header if repeats else b"" if self.size else OPENING, *map(encode, records))))
        if repeats:
            self._repeat_header_at = 2 * self.size
        elif isinstance(records[0], Header):
            self._header = encode(records[0])

    def sync(self) -> None:
        disk.sync(self._file.fileno())

    def records(self) -> Iterator[Record]:
        """Every record that can be read, each repeat of the header included."""
        self.damage = Damage()
        # In large pieces: each call to the system gives a busy window the interpreter for a while.
        with open(self._file.fileno(), "rb", buffering=2**20, closefd=False) as file:
            yield from JournalReader(file, self.size, self.path.name, self.damage)

    def copied_to(self, path: Path) -> "Journal":
        """A new journal that carries on from this one. It is read through the open file, so a deleted one will do."""
        copy = Journal(path, create=True)
        try:
            self._file.seek(0)
            while copy.size < self.size:
                if not (piece := self._file.read(min(_COPY_BYTES, self.size - copy.size))):
                    raise OSError("the journal has been cut short")
                copy._write(piece)
        except OSError:
            copy.delete()
            raise
        copy._header = self._header
        return copy

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()

    def delete(self) -> bool:
        """Whether it is gone. Another program may hold it, and that must never cost a result."""
        is_ours = self.is_closed or not self.is_lost
        self.close()
        is_gone = not is_ours or disk.try_to_delete(self.path)
        disk.sync_folder(self.path.parent)
        return is_gone

    def keep(self) -> Path:
        """Set a damaged journal aside, so that it is no longer offered for recovery. Returns where it is."""
        self.close()
        if self.path.suffix == SUFFIX:
            kept = unused_beside(recording_of(self.path), KEPT_SUFFIX)
            with suppress(OSError):
                disk.rename(self.path, kept)
                return kept
        return self.path

    def _write(self, data: bytes) -> None:
        self._file.seek(self.size)
        view, written = memoryview(data), 0
        while written < len(view):
            written += self._file.write(view[written:])
        self.size += written
