"""Reads the HDF5 trial file that docs/files.md describes."""

import json
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...analysis.channels import Array, Channel
from ...analysis.errors import InputError
from ...analysis.trial import EVENT_RATE_HZ, Marker, Signal, Trial
from ..recording.trial_writer import FORMAT, TRIAL_VERSION
from ..storage import check_version
from .clock_reports import read_clocks
from .collector import MOST_SAMPLES
from .sample_sets import StoredColumn, StoredStream, read_column

MOST_HELD_SAMPLES = 20_000_000


def is_foreign(path: Path) -> bool:
    """A sound HDF5 file that another program wrote."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            return str(file.attrs.get("format")) != FORMAT
    except (OSError, KeyError, RuntimeError):
        return False


@dataclass(frozen=True)
class Outline:
    """What a trial file says of itself, without its samples."""

    channels: list[Channel]
    tags: dict[str, Any]
    is_rest: bool
    simulated: bool
    started: str
    recording_id: str


def read_trial_file(path: Path) -> Trial:
    with _opened(path) as file:
        return _read(file, path)


def read_outline(path: Path) -> Outline:
    with _opened(path) as file:
        channels = [channel for group in file["streams"].values() for channel in _channels(group)]
        facts = (bool(file.attrs["is_rest"]), bool(file.attrs["simulated"]), str(file.attrs["started"]))
        return Outline(channels, json.loads(file.attrs["tags"]), *facts, str(file.attrs["recording_id"]))


@contextmanager
def _opened(path: Path, recording_id: str | None = None) -> Iterator[h5py.File]:
    gone = InputError(f"{path.name} has been moved or replaced since it was opened. Open it again.")
    if recording_id and not path.exists():
        raise gone
    try:
        with h5py.File(path, "r", locking=False) as file:
            check_version(int(file.attrs["format_version"]), TRIAL_VERSION, path.name)
            if not file.attrs["complete"]:
                raise KeyError("complete")
            if recording_id not in (None, file.attrs["recording_id"]):
                raise gone
            yield file
    except (OSError, KeyError, ValueError, RuntimeError, TypeError, IndexError) as error:
        raise InputError(
            f"{path.name} is cut short or damaged, and has no journal beside it to rebuild it from. "
            "Copy it again from where it was recorded."
        ) from error


def _channels(group: h5py.Group) -> list[Channel]:
    columns = [group.attrs[f"channel_{key}"].tolist() for key in Channel.model_fields]
    return [
        Channel.model_validate(dict(zip(Channel.model_fields, own, strict=True))) for own in zip(*columns, strict=True)
    ]


def _read(file: h5py.File, path: Path) -> Trial:
    size = sum(group["samples"].size for name in ("streams", "baseline") for group in file[name].values())
    if size > MOST_SAMPLES:
        raise InputError(f"{path.name} holds {size:,} samples; the limit is {MOST_SAMPLES:,}.")
    reopened = partial(_opened, path.absolute(), str(file.attrs["recording_id"]))
    markers = zip(file["markers/time_s"][:].tolist(), file["markers/text"].asstr()[:], strict=True)
    notes = ["This recording was interrupted and recovered; it ends where its journal did."] * bool(
        file.attrs["recovered"]
    )
    notes += json.loads(file.attrs.get("import_notes", "[]"))
    tags = json.loads(file.attrs["tags"])
    notes += [f"Recorded although a check had failed. {problem}" for problem in tags.get("overruled", ())]
    clocks, clock_notes = read_clocks(
        [dict(file["clocks"][str(number)].attrs) for number in range(len(file["clocks"]))]
    )
    return Trial(
        path.name,
        _signals(file["streams"], reopened if size > MOST_HELD_SAMPLES else None),
        tuple(Marker(time_s, text) for time_s, text in markers),
        _signals(file["baseline"], None),
        {key: float(value) for key, value in file["measurements"].attrs.items()},
        str(file.attrs["source"]),
        bool(file.attrs["simulated"]),
        bool(file.attrs["is_rest"]),
        (*notes, *clock_notes),
        clocks,
        tags,
        str(file.attrs["started"]),
    )


def _signals(
    parent: h5py.Group, reopened: Callable[[], AbstractContextManager[h5py.File]] | None
) -> tuple[Signal, ...]:
    """With a way to open the file again, evenly timed samples stay in it."""
    signals = []
    for index in range(len(parent)):
        group = parent[str(index)]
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
            row[: len(dataset)] = read_column(dataset, column)
        if is_events:
            times_s = group["times_s"][:] if len(dataset) else np.zeros(1)
            rate_hz = EVENT_RATE_HZ
        elif "times_s" in group:
            times_s = group["times_s"][:]
        elif "segments" in group and len(group["segments"]) > 1:
            rows, times_s = _join_segments(rows, group["segments"][:], rate_hz)
        for channel, raw in zip(_channels(group), rows, strict=True):
            signals.append(Signal(channel, raw, rate_hz, start_s, times_s, is_events))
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
