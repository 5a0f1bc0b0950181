"""From whatever records a journal still has to one recording that a `TrialWriter` can take."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from ...analysis.model import Channel, counted
from ..store import Block, Stream
from ..store.trial.records import End, Header, Record
from .journal import Journal


class JournalledRecording:
    """Iterating gives one header, and then the records that belong to it. `unwritten` follow the journal's own.

    `header` is None if there is no sample either. The other attributes hold once the records have been gone through.
    """

    def __init__(self, journal: Journal, unwritten: Sequence[Record] = ()) -> None:
        self.journal, self._unwritten = journal, unwritten
        self.header = next((record for record in self._all() if isinstance(record, Header)), None)
        self.has_own_header = self.header is not None
        self.header = self.header or _stand_in_header(self._all())
        self.was_stopped = False
        self._strays = 0

    def __iter__(self) -> Iterator[Record]:
        if self.header is None:
            return
        yield self.header
        streams = (*self.header.streams, *self.header.baseline)
        expected: dict[int, int] = {}
        self._strays, is_ours = 0, True
        for record in self._all():
            if isinstance(record, Header):
                # After a power cut a file can end in what the disk held before.
                is_ours = record.recording_id == self.header.recording_id
            if not is_ours:
                self._strays += 1
            elif isinstance(record, Header):
                continue
            elif not isinstance(record, Block):
                self.was_stopped |= isinstance(record, End)
                yield record
            elif (
                record.stream < len(streams)
                and record.samples.shape[1] == len(streams[record.stream].channels)
                and record.counter >= expected.get(record.stream, record.counter)
            ):
                expected[record.stream] = record.counter + len(record.samples)
                yield record
            else:
                self._strays += 1

    @property
    def is_damaged(self) -> bool:
        return bool(self.journal.damage.places or self._strays or (self.header and not self.has_own_header))

    @property
    def notes(self) -> list[str]:
        """What every reader of the trial should know."""
        notes, lost_bytes = [], self.journal.damage.lost_bytes
        if lost_bytes:
            notes.append(
                f"{lost_bytes:,} bytes of its journal were damaged. "
                "Any samples in them are missing, and any marker is lost."
            )
        if self._strays:
            notes.append(f"Left out, as not of this recording: {counted(self._strays, 'record')} of its journal.")
        if self.header and not self.has_own_header:
            notes.append(
                "Its journal's header was destroyed, so the channels have no names, units or calibration, and the "
                "rates are estimated from arrival times. Describe the channels from another trial of the same rig."
            )
        return notes

    def _all(self) -> Iterator[Record]:
        return chain(self.journal.records(), self._unwritten)


def _stand_in_header(records: Iterator[Record]) -> Header | None:
    """The streams as the blocks show them. A baseline's blocks, which have no arrival time, are left out."""
    widths: dict[int, int] = {}
    timings: dict[int, list[tuple[int, float, int]]] = defaultdict(list)
    for block in records:
        if isinstance(block, Block) and (block.arrival_s or block.counter):
            widths.setdefault(block.stream, block.samples.shape[1])
            timings[block.stream].append((block.counter + len(block.samples), block.latest_s, len(block.samples)))
    streams = []
    for number in range(max(widths, default=-1) + 1):
        channels = tuple(Channel(name=f"stream {number + 1} column {k + 1}") for k in range(widths.get(number, 1)))
        rate_hz = _rate_hz(np.array(timings[number]).reshape(-1, 3))
        streams.append(Stream(name=f"stream {number + 1}", rate_hz=rate_hz, channels=channels, device=number))
    return Header(streams=tuple(streams), source="a journal without its header") if streams else None


def _rate_hz(timings: np.ndarray) -> float:
    """From rows of (count so far, arrival, samples). 0 for events, which come a row at a time and slowly."""
    counts, arrivals_s, sizes = timings.T
    if len(counts) < 2 or np.ptp(arrivals_s) <= 0:
        return float(sizes.max()) if (sizes > 1).any() else 0.0
    rate_hz = float(np.polyfit(arrivals_s, counts, 1)[0])
    return 0.0 if (sizes == 1).all() and rate_hz < 20 else max(round(rate_hz, 2), 0.01)
