"""Writes one trial: to the journal first, and behind it to HDF5."""

import logging
import os
import queue
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...analysis.model import InputError
from ..store import Block, Mark, disk
from ..store.journals import SUFFIX, journal_of
from ..store.review_log import set_aside_leftovers
from ..store.storage import LONGEST_NAME, cause_of, checked_path, explaining
from ..store.trial.recognising import check_not_interrupted
from ..store.trial.records import End, Header, Record
from ..store.trial.writer import TrialWriter
from .journal import Journal
from .rebuilding import delete_journal, rebuild
from .recovery import announce
from .rescue import rescue_path, save_from_memory
from .saved import NothingRecorded, Saved

SYNC_EVERY_S = 0.2
STALL_S = 1.0
MOST_HELD_BYTES = 1_000_000_000

_UNSAFE = "Its journal cannot be found either, so the trial may be lost when this program ends."

_log = logging.getLogger(__name__)


def check_free(path: Path) -> None:
    check_not_interrupted(checked_path(path))
    if len(os.fsencode(journal_of(path).name)) > LONGEST_NAME:
        most = LONGEST_NAME - len(SUFFIX)
        raise InputError(f"The name '{path.name[:40]}…' is too long to record under. Use at most {most} bytes.")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already, and a recording never overwrites. Choose another name.")


class Recorder:
    """`add` and `mark` never wait. One thread appends to the journal, one syncs it, and one behind it writes HDF5.

    Nothing that goes wrong in HDF5 reaches the journal. While the journal cannot be written, records are
    held in memory and tried again, `alarm` says so, and `finish` can save everything to another disk.
    If the journal is deleted or moved, it carries on in the user's own folder.
    """

    def __init__(self, path: Path, header: Header, seconds: float | None = None, opening: Sequence[Block] = ()):
        """`seconds` ends the trial at that length. `opening` are the baseline's blocks."""
        self.path, self.header, self.limit_s = path, header, seconds
        self._alarm = self._loss_alarm = ""
        self._saved: Saved | None = None
        self._journal_lock = threading.Lock()
        self._writing_since: float | None = None
        self._ended = threading.Event()
        self.samples = self.gaps = self.markers = 0
        self.seconds = self.seconds_on_disk = 0.0
        self._lock = threading.Lock()
        self.has_written = False
        self._closed = False
        self._began_s: float | None = None
        self._rates_hz = [stream.rate_hz for stream in header.streams]
        self._first: dict[int, int] = {}
        self._next: dict[int, int] = {}
        self._opening: list[Record] = [header, *opening]
        self._held: list[Record] = []
        self._held_bytes = 0
        self._incoming: queue.SimpleQueue[Record] = queue.SimpleQueue()
        self._journalled: queue.SimpleQueue[Record | None] = queue.SimpleQueue()

        check_free(path)
        with explaining(f"Cannot record to {path}", "Choose another name or folder."):
            self._journal = Journal(journal_of(path), create=True)
            try:
                self._journal.append(self._opening)
                self._writer: TrialWriter | None = TrialWriter(path)
            except OSError:
                self._journal.delete()
                raise
        set_aside_leftovers(path)
        for record in self._opening:
            self._journalled.put(record)
        self._threads = [
            threading.Thread(target=self._keep_journal, name="journal", daemon=True),
            threading.Thread(target=self._keep_syncing, name="sync", daemon=True),
            threading.Thread(target=self._write_hdf5, name="hdf5", daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    @property
    def alarm(self) -> str:
        if (since := self._writing_since) is not None and time.monotonic() - since > STALL_S:
            return f"The disk is not answering. {self.seconds_on_disk:.1f} s are on it, and the rest waits in memory."
        return " ".join(filter(None, (self._loss_alarm, self._alarm)))

    @property
    def is_full(self) -> bool:
        """The trial has its length, or memory can hold no more of it."""
        if self.limit_s is not None:
            done = [self._length_s(index) >= self.limit_s - 1e-9 for index, hz in enumerate(self._rates_hz) if hz]
            # A silent stream must not hold the others up for ever.
            if (done and all(done)) or self.seconds > self.limit_s + 1:
                return True
        return self._held_bytes > MOST_HELD_BYTES

    @property
    def is_holding(self) -> bool:
        """Whether some of the trial exists only in memory."""
        return self._held_bytes > 0

    def count_seconds_at(self, first_stream: int, rates_hz: Sequence[float]) -> None:
        """The rates that samples really come at, so that a trial has its length. The header keeps the stated ones."""
        with self._lock:
            if not self.is_full:
                self._rates_hz[first_stream : first_stream + len(rates_hz)] = rates_hz

    def add(self, block: Block) -> None:
        index, rate_hz = block.stream, self._rates_hz[block.stream]
        with self._lock:
            first = self._first.setdefault(index, block.counter)
            expected = self._next.get(index, first)
            stop = block.counter + len(block.samples)
            self._next[index] = max(stop, expected)
            if self._began_s is None:
                self._began_s = block.latest_s - (len(block.samples) - 1) / (rate_hz or 1)
            self.seconds = max(self.seconds, self._length_s(index) if rate_hz else block.arrival_s - self._began_s)
            if self.limit_s is not None and rate_hz:
                stop = min(stop, first + round(self.limit_s * rate_hz))
            start = max(block.counter, expected)
            if self._closed or stop <= start:
                return
            if start > expected:
                self.gaps += 1
            samples = block.samples[start - block.counter : stop - block.counter]
            self.samples += samples.size
            stamp_s = block.stamp_s - (block.counter + len(block.samples) - stop) / (rate_hz or 1)
            self._incoming.put(replace(block, counter=start, samples=samples, stamp_s=stamp_s))

    def mark(self, arrival_s: float, text: str) -> None:
        with self._lock:
            if not self._closed:
                self.markers += 1
                self._incoming.put(Mark(arrival_s=arrival_s, text=text))

    def mark_at(self, trial_s: float, text: str) -> None:
        """A marker at a time counted from the first sample."""
        self.mark((self._began_s or 0.0) + trial_s, text)

    def stop(self, arrival_s: float | None = None) -> None:
        """Take no more. A stream that fell silent before `arrival_s` ends in a gap."""
        with self._lock:
            if not self._closed:
                self._closed = True
                self._incoming.put(End(arrival_s=arrival_s, limit_s=self.limit_s))

    def finish(self, elsewhere: Path | None = None) -> Saved:
        """Close and verify the trial, then delete the journal.

        On an InputError nothing is lost, and it can be called again, perhaps with a path on another disk.
        """
        self.stop()
        for thread in self._threads:
            thread.join()
        if self._saved is None:
            self._saved = self._finish_own_file(is_wanted=elsewhere is None) or self._rebuild(elsewhere)
            self._held, self._held_bytes, self._alarm, self._loss_alarm = [], 0, "", ""
        return self._saved

    def _finish_own_file(self, is_wanted: bool) -> Saved | None:
        writer, self._writer = self._writer, None
        if writer is None:
            return None
        if is_wanted and writer.end and writer.has_samples and not writer.is_lost:
            try:
                writer.finish()
            except Exception:
                _log.exception("Finishing %s failed; rebuilding it from the journal", self.path)
            else:
                disk.sync_folder(self.path.parent)
                return Saved(self.path, writer.seconds, delete_journal(self._journal))
        writer.discard()
        return None

    def _rebuild(self, elsewhere: Path | None) -> Saved:
        if self._journal.is_closed:
            raise InputError(f"Nothing more of {self.path.name} can be saved from here. Try 'ergomyo recover'.")
        self._rescue_if_lost()
        is_homeless = elsewhere is None and not os.path.isdir(self.path.parent)  # noqa: PTH112 (never raises)
        target = elsewhere or self.path
        try:
            if is_homeless:
                is_rescued = self._journal.path != journal_of(self.path)
                with explaining("Cannot use the user's folder"):
                    target = self._journal.path.with_suffix("") if is_rescued else rescue_path(self.path, self.header)
            is_elsewhere = target != self.path
            if is_elsewhere and self._held and not self._journal.is_readable:
                return save_from_memory(self._journal, [*self._opening, *self._held], target)
            saved = rebuild(self._journal, self.path, self._held, target if is_elsewhere else None)
        except InputError as error:
            if isinstance(error, NothingRecorded) or error.__cause__ is None:
                raise
            safe = f"The first {self.seconds_on_disk:.1f} s are safe in {self._journal.path}."
            fate = safe if self.recoverable else _UNSAFE
            raise InputError(f"Cannot save {target}: {cause_of(error.__cause__)}. {fate}") from error
        gone = f"The folder {self.path.parent} has gone, so the trial is in {target.parent}. Move it to its session."
        return saved.noting(gone) if is_homeless else saved

    @property
    def recoverable(self) -> Path | None:
        """After a failed `finish`: the name to give to `recover`, unless the journal has gone."""
        return None if self._journal.is_closed or self._journal.is_lost else self._journal.path.with_suffix("")

    def abandon(self) -> None:
        """After a failed `finish`: leave the journal for a later recovery."""
        self._journal.close()

    def _length_s(self, index: int) -> float:
        count = self._next.get(index, 0) - self._first.get(index, 0)
        return count / self._rates_hz[index]

    def _keep_journal(self) -> None:
        while True:
            fresh = [self._incoming.get()]
            while not self._incoming.empty():
                fresh.append(self._incoming.get())
            self._held += fresh
            try:
                self._write_held()
            except OSError as error:
                self._held_bytes += sum(r.samples.nbytes for r in fresh if isinstance(r, Block))
                self._alarm = (
                    f"Cannot write to {self.path.parent}: {cause_of(error)}. {self.seconds_on_disk:.1f} s are "
                    "on disk and the rest only in memory. Free some space now, or stop and save elsewhere."
                )
                time.sleep(0.05)
            if isinstance(fresh[-1], End):
                self._journalled.put(None)
                self._ended.set()
                return

    def _keep_syncing(self) -> None:
        """Apart from the writes, which must not wait for a busy disk: what the system has, a kill cannot take."""
        announce(self.path)
        is_last = False
        while not is_last:
            is_last = self._ended.wait(SYNC_EVERY_S)
            self._rescue_if_lost()
            try:
                self._journal.sync()
            except OSError as error:
                self._alarm = self._alarm or f"The disk may not have kept the recording: {cause_of(error)}. Stop soon."

    def _rescue_if_lost(self) -> None:
        """A deleted file can still be written and read while it is open, but a crash would take all of it."""
        if not self._journal.is_lost:
            return
        lost = f"The journal of {self.path.name}, or its folder {self.path.parent}, has been deleted or moved."
        try:
            path = rescue_path(self.path, self.header)
            with self._journal_lock:
                old, self._journal = self._journal, self._journal.copied_to(journal_of(path))
        except OSError as error:
            self._loss_alarm = f"{lost} It cannot be kept elsewhere: {cause_of(error)}. Stop now, and save elsewhere."
            return
        old.close()
        announce(path)
        self._loss_alarm = f"{lost} Nothing is lost: the recording goes on in {path.parent}."

    def _write_held(self) -> None:
        was_held = self.is_holding
        while self._held:
            batch = self._held[:64]
            began = self._writing_since = time.monotonic()
            try:
                with self._journal_lock:
                    self._journal.append(batch)
            finally:
                self._writing_since = None
            was_held |= time.monotonic() - began > STALL_S
            del self._held[:64]
            for record in batch:
                self._journalled.put(record)
                if isinstance(record, Block):
                    count = record.counter + len(record.samples) - self._first[record.stream]
                    rate_hz = self._rates_hz[record.stream]
                    length_s = count / rate_hz if rate_hz else record.arrival_s - (self._began_s or 0)
                    self.seconds_on_disk, self.has_written = max(self.seconds_on_disk, length_s), True
        if was_held:
            self._held_bytes = 0
            self._alarm = "Writing to disk was interrupted and has caught up; nothing is lost. Check the free space."

    def _write_hdf5(self) -> None:
        while (record := self._journalled.get()) is not None:
            if self._writer is None:
                continue
            try:
                self._writer.add(record)
            except Exception as error:
                _log.exception("Writing %s failed", self.path)
                # Deleting the unfinished file leaves its space to the journal, which has the same data.
                self._writer.discard()
                self._writer = None
                self._alarm = (
                    f"Cannot write {self.path.name}: {cause_of(error)}. The recording goes on in its journal. "
                    "Free some space now."
                )
