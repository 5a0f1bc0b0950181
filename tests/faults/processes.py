"""Faults that strike a recording process from outside. Every sample that is kept is compared with what was sent."""

import random
import struct
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.recording import journal
from ergomyo.acquisition.recording.recovery import interrupted, recover
from ergomyo.acquisition.recording.saved import NothingRecorded
from ergomyo.acquisition.store.journals import journal_of
from ergomyo.acquisition.store.streams import Block, Stream
from ergomyo.acquisition.store.trial.records import Header
from ergomyo.analysis.model.channels import Channel
from tests.emulators.many_channels import LOOP, RATE_HZ, loop

CHANNELS = 32
# Each step waits for a line. It prints where its clock has its zero, on a timer that both processes share.
VICTIM = f"""
import sys, time
from pathlib import Path
from ergomyo.acquisition.recording.recovery import recover
from ergomyo.acquisition.live.station import Station, TrialPlan
from ergomyo.acquisition.store.study import Session
from ergomyo.analysis.signals import sci
from ergomyo.analysis.model.errors import InputError
from tests.emulators.many_channels import rig
from tests.faults.full_disk import limit_file_size

sci.signal
print("ready", flush=True)
for line in sys.stdin:
    step, _, value = line.strip().partition(" ")
    if step == "limit":
        limit_file_size(int(value) if value else None)
    elif step in ("record", "join"):
        station = Station(rig({CHANNELS}), held=True)
        while not station.refresh():
            time.sleep(0.005)
        session = Session(Path(value))
        recorder = station.record_in(session, TrialPlan(session.next_path("trial") if step == "join" else Path(value)))
        while not recorder.has_written:
            time.sleep(0.005)
        value = time.perf_counter() - station.clock.now_s()
    elif step == "alarm":
        while not recorder.is_holding:
            time.sleep(0.01)
        value = recorder.alarm
    elif step == "stop":
        station.stop_trial()
        recorder.finish()
        value = recorder.samples // {CHANNELS}
    elif step == "recover":
        recover(Path(value))
    print(value, flush=True)
"""


class Victim(subprocess.Popen):
    def __init__(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        super().__init__([sys.executable, "-c", VICTIM], cwd=Path(__file__).parents[2], **pipes)
        assert self.stdout.readline() == "ready\n"

    def do(self, step):
        print(step, file=self.stdin)
        return self.stdout.readline().strip()

    def die_during(self, step, delay_s):
        """Whether it was still at it."""
        print(step, file=self.stdin)
        time.sleep(delay_s)
        self.kill()
        return not self.stdout.read()


def samples_kept(path):
    rows = np.array([signal.raw for signal in read_trial(path).signals]).T
    assert np.array_equal(rows, loop(CHANNELS)[np.arange(len(rows)) % LOOP]), f"{path.name} holds wrong samples"
    return len(rows)


def samples_in_journal(data):
    """Of its whole blocks, counted by the layout that docs/files.md gives."""
    at, count = 20, 0
    while at + 9 <= len(data):
        kind, length = struct.unpack_from("<cI", data, at)
        at += 9 + length
        count += (length - 40) // 4 // CHANNELS if kind == b"B" and at <= len(data) else 0
    return count


def kills(folder, count, seed, longest_s):
    """For each phase, how many kills struck within it; and the most seconds that any cost."""
    chance, struck, losses = random.Random(seed), dict.fromkeys(("recording", "stop", "recovery"), 0), []
    lasts_s = dict.fromkeys(struck, 0.06)
    for number in range(count):
        path, phase = folder / f"killed-{number}.h5", list(struck)[number % 3]
        with Victim() as victim:
            zero = float(victim.do(f"record {path}"))
            time.sleep(chance.uniform(0, longest_s))
            ended = time.perf_counter()
            hit = victim.die_during("stop", chance.uniform(0, lasts_s[phase])) if phase == "stop" else not victim.kill()
        if phase == "recovery":
            with Victim() as victim:
                hit = victim.die_during(f"recover {path}", chance.uniform(0, lasts_s[phase]))
        struck[phase] += hit
        # The moments settle round how long the phase takes on this computer.
        lasts_s[phase] *= 1.05 if hit else 0.8
        kept_s = samples_kept(recover(path).path) / RATE_HZ
        with h5py.File(path) as file:
            losses.append(ended - zero - file.attrs["zero_arrival_s"] - kept_s)
        assert [each.name for each in folder.glob(f"{path.name}*")] == [path.name]
        path.unlink()
    return struck, max(losses)


def cut_journals(folder, count, seed):
    """Cuts at `count` bytes, or with None at every one. Each must give all the blocks before it. Returns how many."""
    whole, path = journal.Journal(folder / "whole.journal", create=True), folder / "cut.h5"
    whole.append([Header(streams=(Stream(name="S", rate_hz=100, channels=(Channel(name="A"),)),))])
    ends = []
    for first in range(0, 40, 4):
        whole.append([Block(0, first, np.arange(first, first + 4, dtype="<f4")[:, None], first / 100)])
        ends.append(whole.size)
    whole.close()
    data = whole.path.read_bytes()
    cuts = range(len(data) + 1) if count is None else random.Random(seed).sample(range(len(data) + 1), count)
    for cut in cuts:
        journal_of(path).write_bytes(data[:cut])
        try:
            kept = read_trial(recover(path).path).signals[0].raw.tolist()
            path.unlink()
        except NothingRecorded:
            kept = []
        assert kept == list(range(4 * sum(end <= cut for end in ends))), f"cut at byte {cut}"
    return len(cuts)


def full_disks(folder, count, seed):
    """No file may grow past a random size. Then either room is made and all is saved, or the process is killed."""
    chance = random.Random(seed)
    for number in range(count):
        path, limit = folder / f"full-{number}.h5", chance.randrange(50_000, 400_000)
        with Victim() as victim:
            victim.do(f"limit {limit}")
            victim.do(f"record {path}")
            assert "disk is full" in victim.do("alarm")
            if number % 2:
                victim.kill()
                victim.wait()
                written = journal_of(path).read_bytes()
                assert len(written) == limit and samples_kept(recover(path).path) == samples_in_journal(written)
            else:
                time.sleep(0.3)
                victim.do("limit")
                assert int(victim.do("stop")) == samples_kept(path) > limit / 4 / CHANNELS
    return count


def two_instances(folder, rounds):
    """Both record into one session at the same moment. Returns the number of trials."""
    (session := folder / "shared").mkdir()
    with Victim() as first, Victim() as second:
        sent = []
        for _ in range(rounds):
            for victim in (first, second):
                print(f"join {session}", file=victim.stdin)
            assert all(float(victim.stdout.readline()) for victim in (first, second))
            assert interrupted() == [], "a recording in progress was offered for recovery"
            sent += [int(victim.do("stop")) for victim in (first, second)]
    assert sorted(map(samples_kept, session.glob("*"))) == sorted(sent)
    return len(sent)
