"""Small recordings in which each sample is its own number."""

import time

import numpy as np

from ergomyo.acquisition.recording import journal
from ergomyo.acquisition.recording.recorder import Recorder
from ergomyo.acquisition.store.journals import journal_of
from ergomyo.acquisition.store.streams import Block, Stream
from ergomyo.acquisition.store.trial.records import End, Header
from ergomyo.analysis.model.channels import Channel
from ergomyo.app import api

STREAM = Stream(name="test", rate_hz=100, channels=(Channel(name="ramp", unit="V"),))
BLOCK_BYTES = 9 + 40 + 4 * 10


def ramp(first, count=10):
    """Each sample is its own number, taken at number / 100 s and delivered 7 s later on the host's clock."""
    return Block(0, first, np.arange(first, first + count, dtype=np.float32)[:, None], 7 + (first + count - 1) / 100)


def begin(path, **header):
    return Recorder(path, Header(streams=(STREAM,), **header))


def record(path, blocks=3, **header):
    recorder = begin(path, **header)
    for first in range(0, 10 * blocks, 10):
        recorder.add(ramp(first))
    return recorder.finish().path


def values(path):
    return api.samples(path, "ramp")[1]


def holds(path, count, missing=()):
    expected = np.arange(count, dtype=float)
    expected[list(missing)] = np.nan
    return np.array_equal(values(path), expected, equal_nan=True)


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def write_journal(path, blocks, stopped=False, **header):
    """Returns where the header and each block end."""
    log = journal.Journal(journal_of(path), create=True)
    sizes = []
    for each in (Header(streams=(STREAM,), **header), *map(ramp, range(0, 10 * blocks, 10))):
        log.append([each])
        sizes.append(log.size)
    if stopped:
        log.append([End()])
    log.close()
    return sizes


def overwrite(path, at, data):
    with path.open("r+b") as file:
        file.seek(at)
        file.write(data)


def flip(path, at, bit=0):
    overwrite(path, at, bytes([path.read_bytes()[at] ^ 1 << bit]))


def names(folder):
    return sorted(path.name for path in folder.iterdir() if path.is_file())
