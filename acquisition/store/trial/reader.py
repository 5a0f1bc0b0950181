"""Reads the HDF5 trial file that docs/files.md describes."""

import json
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ....analysis.model import EVENT_RATE_HZ, Array, Channel, InputError, Marker, Signal, Trial
from ..streams import MOST_SAMPLES
from .clock_reports import read_clocks
from .opening import FIRST_SEALED_VERSION, opened
from .sample_sets import StoredColumn, StoredStream, read_column
from .unsealed import check_chunk_index
from .version_1 import load_cell_notes, remeasure_short_streams

MOST_HELD_SAMPLES = 20_000_000
INTERRUPTED = "This recording was interrupted and recovered; it ends where its journal did."
OVERRULED = "Recorded although a check had failed."

ColumnReader = Callable[[h5py.Dataset, int], Array]
Opener = Callable[[], AbstractContextManager[h5py.File]]


@dataclass(frozen=True)
class Outline:
    """What a trial file says of itself, without its samples."""

    channels: list[Channel]
    tags: dict[str, Any]
    is_rest: bool
    simulated: bool
    started: str
    recording_id: str
    version: int
    markers: tuple[Marker, ...]
    measurements: dict[str, float]


def read_trial_file(path: Path) -> Trial:
    with opened(path) as file:
        if file.attrs["format_version"] < FIRST_SEALED_VERSION:
            for group in stream_groups(file):
                check_chunk_index(group["samples"])
        is_long = _size(file, path) > MOST_HELD_SAMPLES
        reopened = partial(opened, path.absolute(), str(file.attrs["recording_id"]))
        return trial_in(file, path, read_column, reopened if is_long else None)


def read_outline(path: Path) -> Outline:
    with opened(path) as file:
        return Outline(
            channels=[channel for group in file["streams"].values() for channel in _channels(group)],
            tags=json.loads(file.attrs["tags"]),
            is_rest=bool(file.attrs["is_rest"]),
            simulated=bool(file.attrs["simulated"]),
            started=str(file.attrs["started"]),
            recording_id=str(file.attrs["recording_id"]),
            version=int(file.attrs["format_version"]),
            markers=_markers(file),
            measurements=_measurements(file),
        )


def stream_groups(file: h5py.File) -> list[h5py.Group]:
    """In the order in which a journal numbers them."""
    return _numbered(file["streams"]) + _numbered(file["baseline"])


def _numbered(parent: h5py.Group) -> list[h5py.Group]:
    return [parent[str(number)] for number in range(len(parent))]


def _size(file: h5py.File, path: Path) -> int:
    size = sum(int(group["samples"].size) for group in stream_groups(file))
    if size > MOST_SAMPLES:
        raise InputError(f"{path.name} holds {size:,} samples; the limit is {MOST_SAMPLES:,}.")
    return size


def _channels(group: h5py.Group) -> list[Channel]:
    columns = [group.attrs[f"channel_{key}"].tolist() for key in Channel.model_fields]
    return [
        Channel.model_validate(dict(zip(Channel.model_fields, own, strict=True))) for own in zip(*columns, strict=True)
    ]


def _markers(file: h5py.File) -> tuple[Marker, ...]:
    pairs = zip(file["markers/time_s"][:].tolist(), file["markers/text"].asstr()[:], strict=True)
    return tuple(Marker(time_s, text) for time_s, text in pairs)


def _measurements(file: h5py.File) -> dict[str, float]:
    return {key: float(value) for key, value in file["measurements"].attrs.items()}


def trial_in(file: h5py.File, path: Path, read: ColumnReader, reopened: Opener | None = None) -> Trial:
    """With a way to open the file again, evenly timed samples stay in it."""
    _size(file, path)
    notes = [INTERRUPTED] if file.attrs["recovered"] else []
    for key in ("recovery_notes", "import_notes"):
        notes += json.loads(file.attrs.get(key, "[]"))
    tags = json.loads(file.attrs["tags"])
    notes += [f"{OVERRULED} {problem}" for problem in tags.get("overruled", ())]
    reports = [dict(group.attrs) for group in _numbered(file["clocks"])]
    if file.attrs["format_version"] == 1:
        remeasure_short_streams(reports, _numbered(file["streams"]))
    notes += load_cell_notes(file)
    clocks, clock_notes = read_clocks(reports)
    return Trial(
        name=path.name,
        signals=_signals(_numbered(file["streams"]), read, reopened),
        markers=_markers(file),
        baseline=_signals([group for group in _numbered(file["baseline"]) if len(group["samples"])], read, None),
        measurements=_measurements(file),
        source=str(file.attrs["source"]),
        simulated=bool(file.attrs["simulated"]),
        is_rest=bool(file.attrs["is_rest"]),
        notes=(*notes, *clock_notes),
        clocks=clocks,
        tags=tags,
        started=str(file.attrs["started"]),
    )


def _signals(groups: list[h5py.Group], read: ColumnReader, reopened: Opener | None) -> tuple[Signal, ...]:
    signals = []
    for group in groups:
        dataset = group["samples"]
        rate_hz, start_s, times_s = float(group.attrs["rate_hz"]), float(group.attrs["start_s"]), None
        is_events = not rate_hz
        if reopened and "extremes" in group and "times_s" not in group and len(group.get("segments", ())) < 2:
            stream = StoredStream(reopened, group.name, len(dataset))
            signals += [
                Signal(own, StoredColumn(stream, k), rate_hz, start_s) for k, own in enumerate(_channels(group))
            ]
            continue
        rows = np.full((dataset.shape[1], max(len(dataset), 1)), np.nan, dataset.dtype)
        for column, row in enumerate(rows):
            row[: len(dataset)] = read(dataset, column)
        if is_events:
            times_s = group["times_s"][:] if len(dataset) else np.zeros(1)
            rate_hz = EVENT_RATE_HZ
        elif "times_s" in group:
            times_s = group["times_s"][:]
        elif "segments" in group and len(group["segments"]) > 1:
            rows, times_s = _join_segments(rows, group["segments"][:], rate_hz)
        for channel, raw in zip(_channels(group), rows, strict=True):
            signals.append(Signal(channel, raw, rate_hz, start_s, times_s=times_s, is_events=is_events))
    return tuple(signals)


def _join_segments(rows: Array, segments: Array, rate_hz: float) -> tuple[Array, Array]:
    """Each sample's own time, with the gaps between segments at the length that the clock fit gives them."""
    pieces: list[Array] = []
    times: list[Array] = []
    for number, (first, count, start_s) in enumerate(segments):
        if times:
            lost = max(round((start_s - times[-1][-1]) * rate_hz) - 1, 1)
            pieces.append(np.full((len(rows), lost), np.nan, np.float32))
            times.append(np.linspace(times[-1][-1], start_s, lost + 2)[1:-1])
        pieces.append(rows[:, int(first) : int(first + count) if number + 1 < len(segments) else None])
        times.append(start_s + np.arange(pieces[-1].shape[1]) / rate_hz)
    return np.hstack(pieces), np.maximum.accumulate(np.concatenate(times))
