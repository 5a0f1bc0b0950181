"""Which holds more of a recording: a finished trial file, or the journal that is found beside it?"""

from collections import defaultdict
from enum import Enum, auto
from pathlib import Path

import h5py
import numpy as np

from ..store import Block, Mark
from ..store.trial.opening import opened
from ..store.trial.reader import stream_groups
from ..store.trial.sample_sets import CHUNK_SAMPLES
from .replaying import JournalledRecording


class Verdict(Enum):
    FILE_HAS_ALL = auto()
    JOURNAL_HAS_ALL = auto()
    EACH_HAS_MORE = auto()
    SAMPLES_DIFFER = auto()
    OTHER_RECORDING = auto()


def compare(path: Path, recording: JournalledRecording) -> Verdict:
    """A block is known by its stream, counter, length and arrival. The samples of those that both have must agree."""
    with opened(path) as file:
        groups = stream_groups(file)
        timings: list[list[list[float]]] = [
            group["blocks"][:, :3].tolist() if "blocks" in group else [] for group in groups
        ]
        stored = {(stream, *row) for stream, rows in enumerate(timings) for row in rows}
        journalled: set[tuple[float, ...]] = set()
        shared: dict[int, list[Block]] = defaultdict(list)
        more_markers, agrees = -len(file["markers/time_s"]), True
        for record in recording:
            if isinstance(record, Mark):
                more_markers += 1
            elif isinstance(record, Block):
                journalled.add(key := (record.stream, record.counter, len(record.samples), record.arrival_s))
                if key in stored:
                    (waiting := shared[record.stream]).append(record)
                    if record.counter - waiting[0].counter >= 4 * CHUNK_SAMPLES:
                        agrees &= _holds(groups[record.stream], shared.pop(record.stream))
        agrees &= all(_holds(groups[stream], waiting) for stream, waiting in shared.items())
        has_same_id = recording.header is not None and recording.header.recording_id == file.attrs["recording_id"]

    if not journalled:
        return Verdict.FILE_HAS_ALL
    if not has_same_id:
        is_headless_copy = not recording.has_own_header and agrees and journalled <= stored
        return Verdict.FILE_HAS_ALL if is_headless_copy else Verdict.OTHER_RECORDING
    if not agrees:
        return Verdict.SAMPLES_DIFFER
    if journalled <= stored and more_markers <= 0:
        return Verdict.FILE_HAS_ALL
    return Verdict.JOURNAL_HAS_ALL if journalled >= stored and more_markers >= 0 else Verdict.EACH_HAS_MORE


def _holds(group: h5py.Group, blocks: list[Block]) -> bool:
    first = blocks[0].counter - int(group["blocks"][0, 0])
    rows = np.concatenate([block.counter - blocks[0].counter + np.arange(len(block.samples)) for block in blocks])
    stored = group["samples"][first : first + rows[-1] + 1]
    return np.array_equal(stored[rows], np.concatenate([block.samples for block in blocks]), equal_nan=True)
