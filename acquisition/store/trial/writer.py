"""Writes the HDF5 trial file that docs/files.md describes."""

import io
import json
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ....analysis.model import Channel, Kind
from ....analysis.model.series import rising_edges
from .. import disk
from ..streams import Block, Mark, Stream
from .alignment import TIMING_COLUMNS, Alignment, RawTiming
from .opening import FORMAT, TRIAL_VERSION, hdf5_in
from .records import End, Header, Record
from .sample_sets import SampleWriter, growing, read_column
from .seal import SealedFile, close_and_seal, reserve_pointer


def describe_channels(group: h5py.Group, channels: Sequence[Channel]) -> None:
    described = [channel.model_dump(mode="json") for channel in channels]
    for key in Channel.model_fields:
        group.attrs[f"channel_{key}"] = [channel[key] for channel in described]


class _ShieldedFile(io.FileIO):
    """Keeps write errors from the HDF5 library, which can crash the process while closing after one."""

    error: OSError | None = None

    def write(self, data: Any) -> int:
        view = memoryview(data).cast("B")
        written = 0
        try:
            while self.error is None and written < len(view):
                written += super().write(view[written:])
        except OSError as error:
            self.error = error
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0


class _StreamWriter:
    """One stream's group. Lost samples are written as NaN, so that row number stays proportional to time."""

    def __init__(self, group: h5py.Group, stream: Stream) -> None:
        self.group, self.stream, self.path = group, stream, group.name
        rate_hz = stream.measured_rate_hz or stream.rate_hz
        group.attrs.update(name=stream.name, rate_hz=rate_hz, stated_rate_hz=stream.rate_hz, device=stream.device)
        describe_channels(group, stream.channels)
        self.samples = SampleWriter(group, len(stream.channels), stream.rate_hz)
        self._timing = growing(group, "blocks", (0, 6), chunks=(256, 6), dtype="<f8")
        self._timing.attrs["columns"] = list(TIMING_COLUMNS)
        self._waiting_timing: list[tuple[float, ...]] = []
        self._gaps: list[tuple[int, int]] = []
        self.first_counter: int | None = None
        self.rows = 0

    def add(self, block: Block) -> None:
        if self.first_counter is None:
            self.first_counter = block.counter
        lost = block.counter - self.first_counter - self.rows
        if lost < 0:
            raise ValueError(f"the counter of stream {self.stream.name} ran backwards")
        self._lose(lost)
        timing = (block.arrival_s, block.segment, block.stamp_s, block.correction_s)
        self._waiting_timing.append((block.counter, len(block.samples), *timing))
        if len(self._waiting_timing) == 256:
            self._flush_timing()
        self.samples.add(block.samples)
        self.rows += len(block.samples)

    def raw_timing(self) -> RawTiming:
        self._flush_timing()
        triggers = [column for column, channel in enumerate(self.stream.channels) if channel.kind is Kind.TRIGGER]
        edges = max((rising_edges(self.samples.so_far(column)) for column in triggers), key=len, default=np.empty(0))
        return RawTiming(self.stream, self._timing[:], edges)

    def place(self, alignment: Alignment, timing: RawTiming) -> float:
        """Store the stream's place on the trial's clock, and return the time at which it ends."""
        if not self.stream.rate_hz:
            times_s = np.maximum.accumulate(alignment.trial_s(timing.latest_s))
            if 0 < len(times_s) < self.rows:
                # An event that a damaged journal has lost is a missing row, between its neighbours.
                times_s = np.interp(np.arange(self.rows), timing.blocks[:, 0] - timing.blocks[0, 0], times_s)
            self.group["times_s"] = times_s
            self.group.attrs["start_s"] = times_s[0] if len(times_s) else 0.0
            return float(times_s[-1]) if len(times_s) else 0.0
        rate_hz, segments = alignment.rate_hz(self.stream), alignment.segments(timing)
        self.group.attrs.update(rate_hz=rate_hz, start_s=segments[0, 2])
        self.group["segments"] = segments
        self.group["segments"].attrs["columns"] = ["first_row", "rows", "start_s"]
        return float(segments[-1, 2] + segments[-1, 1] / rate_hz)

    def finish(self, silent_s: float = 0.0) -> None:
        """`silent_s` is how long before the trial's end the stream fell silent."""
        if silent_s > 1:
            self._lose(round(silent_s * self.group.attrs["rate_hz"]))
        self._flush_timing()
        self.samples.finish()
        self.group["gaps"] = np.array(self._gaps, "<i8").reshape(-1, 2)
        self.group["gaps"].attrs["columns"] = ["first_row", "samples"]

    def _lose(self, count: int) -> None:
        if count:
            self._gaps.append((self.rows, count))
            self.samples.add(np.broadcast_to(np.float32("nan"), (count, len(self.stream.channels))))
            self.rows += count

    def _flush_timing(self) -> None:
        if self._waiting_timing:
            self._timing.resize(len(self._timing) + len(self._waiting_timing), axis=0)
            self._timing[-len(self._waiting_timing) :] = self._waiting_timing
            self._waiting_timing = []


class TrialWriter:
    """Takes a header, then any records, then `finish` or `discard`. It never opens a file that exists."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._raw = _ShieldedFile(path, "x+")
        self._place = disk.Place(path, self._raw)
        self._file: h5py.File | None = None
        self._streams: list[_StreamWriter] = []
        self._live: list[_StreamWriter] = []
        self._marks: list[Mark] = []
        self._devices: tuple[str, ...] = ()
        self.end: End | None = None
        self.seconds = 0.0

    @property
    def has_samples(self) -> bool:
        return any(writer.rows for writer in self._live)

    @property
    def is_lost(self) -> bool:
        """Whether the unfinished file has been deleted or moved."""
        return self._place.is_lost

    def add(self, record: Record) -> None:
        match record:
            case Header():
                self._begin(record)
            case Block():
                self._streams[record.stream].add(record)
            case Mark():
                self._marks.append(record)
            case End():
                self.end = record
        if self._raw.error:
            raise self._raw.error

    def finish(self, notes: Sequence[str] = ()) -> None:
        """Close and seal the file, then open it again and check every sample against what was handed in.

        `notes` say what recovery had to leave out or assume.
        """
        assert self._file is not None
        timings = [writer.raw_timing() for writer in self._live]
        alignment = Alignment(timings)
        ends_s = [writer.place(alignment, timing) for writer, timing in zip(self._live, timings, strict=True)]
        self.seconds = end_s = max(ends_s)
        if self.end is not None and self.end.arrival_s is not None:
            stopped_s = float(alignment.trial_s(np.array(self.end.arrival_s)))
            end_s = max(end_s, min(stopped_s, self.end.limit_s or np.inf))
        for writer, own_end_s in zip(self._live, ends_s, strict=True):
            writer.finish(end_s - own_end_s)
        for writer in self._streams[len(self._live) :]:
            writer.group.attrs["start_s"] = 0.0
            writer.finish()
        clocks = self._file.create_group("clocks")
        for number, name in enumerate(self._devices):
            clocks.create_group(str(number)).attrs.update(device=name, **alignment.report(number))
        self._file["markers/time_s"] = alignment.trial_s(np.array([mark.arrival_s for mark in self._marks], "<f8"))
        texts = [mark.text.replace("\0", "") for mark in self._marks]
        self._file["markers/text"] = np.array(texts, h5py.string_dtype())
        self._file.attrs.update(zero_arrival_s=alignment.zero_s, recovered=self.end is None, complete=True)
        if notes:
            self._file.attrs["recovery_notes"] = json.dumps(notes)
        close_and_seal(self._file, self._raw)
        if self._raw.error:
            raise self._raw.error
        disk.sync(self._raw.fileno())
        self._raw.close()
        self._verify()

    def discard(self) -> None:
        if self._file is not None:
            with suppress(Exception):
                self._file.close()
        is_ours = self._raw.closed or not self._place.is_lost
        with suppress(OSError):
            self._raw.close()
        if is_ours:
            disk.try_to_delete(self.path)

    def _begin(self, header: Header) -> None:
        # Format 1.8 lifts the 64 kB limit on attributes, and MATLAB reads it.
        self._file = file = h5py.File(self._raw, "w", libver=("v108", "v108"))
        reserve_pointer(file)
        file.attrs.update(header.model_dump(exclude={"streams", "baseline", "measurements", "rig", "devices", "tags"}))
        file.attrs.update(
            format=FORMAT, format_version=TRIAL_VERSION, rig=json.dumps(header.rig), tags=json.dumps(header.tags)
        )
        file.create_group("measurements").attrs.update(header.measurements)
        for name, streams in (("streams", header.streams), ("baseline", header.baseline)):
            parent = file.create_group(name)
            self._streams += [_StreamWriter(parent.create_group(str(i)), each) for i, each in enumerate(streams)]
        self._devices = header.devices
        self._live = self._streams[: len(header.streams)]

    def _verify(self) -> None:
        with SealedFile(self.path) as raw, hdf5_in(raw) as file:
            for writer in self._streams:
                samples = file[writer.path]["samples"]
                checksums = [zlib.crc32(read_column(samples, column).data) for column in range(samples.shape[1])]
                if (len(samples), checksums) != (writer.rows, writer.samples.checksums):
                    raise OSError(f"stream {writer.stream.name} did not read back as it was written")
