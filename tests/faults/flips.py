"""Single flipped bits, anywhere in a journal or a finished trial. What was sent is known, so no loss can hide."""

import faulthandler
import random
import shutil
from collections import Counter

import numpy as np

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.recording.journal import Journal
from ergomyo.acquisition.recording.recovery import recover
from ergomyo.acquisition.store.journals import journal_of, journals_of
from ergomyo.acquisition.store.streams import Block, Mark, Stream
from ergomyo.acquisition.store.trial import reader
from ergomyo.acquisition.store.trial.check import check_trial_file
from ergomyo.acquisition.store.trial.records import End, Header
from ergomyo.analysis.model.channels import Channel
from ergomyo.analysis.model.errors import InputError

FAST = Stream(name="fast", rate_hz=1000, channels=(Channel(name="VL_L", unit="µV"), Channel(name="VL_R", unit="µV")))
EVENTS = Stream(name="events", rate_hz=0, channels=(Channel(name="Power", unit="W"),), device=1)
HANG_S = 60


def write_journal(path, blocks, size):
    """Each sample is its own number, negated in the second channel."""
    records = [Header(streams=(FAST, EVENTS), baseline=(FAST,), devices=("amplifier", "ergometer"), subject="S01")]
    records.append(Block(2, 0, _counting(0, size), 0.0))
    for number in range(blocks):
        arrival_s = 7 + ((number + 1) * size - 1) / 1000
        records.append(Block(0, number * size, _counting(number * size, size), arrival_s))
        if number % 4 == 0:
            records.append(Block(1, number // 4, np.array([[number]], "<f4"), arrival_s))
        if number % 10 == 5:
            records.append(Mark(arrival_s=arrival_s, text=f"mark {number}"))
    journal = Journal(journal_of(path), create=True)
    for record in (*records, End()):
        journal.append([record])
    journal.close()


def _counting(first, count):
    return (np.arange(first, first + count)[:, None] * [1, -1]).astype("<f4")


def flipped(data, bit):
    changed = bytearray(data)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def blocks_lost(path, blocks, size):
    """Also checks that all that is kept has its value and its time."""
    trial = read_trial(path)
    left, right, power = (trial.signal(name) for name in ("VL_L", "VL_R", "Power"))
    known = np.isfinite(left.raw)
    zero_s = left.start_s - left.raw[0] / 1000
    assert np.array_equal(left.raw[known], left.raw[0] + np.flatnonzero(known)) and left.rate_hz == 1000
    assert np.array_equal(left.raw, -right.raw, equal_nan=True) and left.channel.unit == FAST.channels[0].unit
    heard = np.isfinite(power.raw)
    assert np.allclose(power.times_s[heard] - zero_s, ((power.raw[heard] + 1) * size - 1) / 1000)
    marked = range(5, blocks, 10)
    assert [marker.text for marker in trial.markers] == [f"mark {number}" for number in marked]
    assert np.allclose([m.time_s - zero_s for m in trial.markers], [((n + 1) * size - 1) / 1000 for n in marked])
    assert not trial.baseline or np.array_equal(trial.baseline[0].raw, np.arange(size))
    lost = blocks - known.sum() / size + len(range(0, blocks, 4)) - heard.sum() + (not trial.baseline)
    assert not lost or any("damaged" in note for note in trial.notes), "a loss is not told of"
    return lost


def in_journals(folder, bits, seed, blocks=40, size=20):
    """`bits` is how many to flip, one at a time, or which. Returns how often each number of blocks was lost."""
    path, losses = folder / "flipped.h5", Counter()
    write_journal(path, blocks, size)
    data = journal_of(path).read_bytes()
    for bit in random.Random(seed).sample(range(8 * len(data)), bits) if isinstance(bits, int) else bits:
        journal_of(path).write_bytes(damaged := flipped(data, bit))
        losses[int(blocks_lost(recover(path).path, blocks, size))] += 1
        (kept,) = journals_of(path)
        assert kept.read_bytes() == damaged, f"bit {bit}"
        kept.unlink()
        path.unlink()
    return losses


def _all_that_is_read(path):
    trial = read_trial(path)
    signals = [
        (s.channel, s.rate_hz, s.start_s, s.raw.tobytes(), s.times_s is not None and s.times_s.tobytes())
        for s in (*trial.signals, *trial.baseline)
    ]
    drawn = [trial.signals[0].drawable.thinned(columns)[1].tobytes() for columns in (2, 30, 500)]
    rest = (trial.markers, trial.measurements, trial.notes, trial.clocks, trial.tags, trial.started, trial.simulated)
    return signals, drawn, rest


def in_trial_files(folder, count, seed):
    """How often a flip was "refused", was "harmless", or "changed" what was read; and how often `verify` "missed" it.

    Half of the flips are aimed outside the samples, which are most of a file. A hang ends the process.
    """
    whole, path, chance, outcomes = folder / "whole.h5", folder / "flipped.h5", random.Random(seed), Counter()
    write_journal(whole, 40, 500)
    data = recover(whole).path.read_bytes()
    with reader.opened(whole) as file:
        is_sample = np.zeros(len(data), bool)
        for group in reader.stream_groups(file):
            group["samples"].id.chunk_iter(lambda chunk: is_sample[chunk.byte_offset :][: chunk.size].fill(True))
    others = np.flatnonzero(~is_sample & (np.frombuffer(data, "u1") != 0))
    most_held = reader.MOST_HELD_SAMPLES
    try:
        for number in range(count):
            # Long trials are read in another way.
            reader.MOST_HELD_SAMPLES = 0 if number % 4 < 2 else most_held
            if number % 2 == 0:
                expected = _all_that_is_read(shutil.copyfile(whole, path))
            byte = int(chance.choice(others)) if number % 2 else chance.randrange(len(data))
            path.write_bytes(flipped(data, 8 * byte + chance.randrange(8)))
            faulthandler.dump_traceback_later(HANG_S, exit=True, file=2)
            try:
                outcomes["harmless" if _all_that_is_read(path) == expected else "changed"] += 1
            except InputError as error:
                outcomes["refused" if "damaged" in str(error) else str(error)] += 1
            try:
                check_trial_file(path)
                outcomes["missed"] += 1
            except InputError:
                pass
    finally:
        faulthandler.cancel_dump_traceback_later()
        reader.MOST_HELD_SAMPLES = most_held
    path.unlink()
    whole.unlink()
    return outcomes
