import errno
import time

import h5py
import numpy as np
import pytest

from ergomyo.acquisition.recording import journal, trial_writer
from ergomyo.acquisition.recording.recorder import Recorder
from ergomyo.acquisition.recording.records import Header
from ergomyo.acquisition.recording.recovery import interrupted, recover
from ergomyo.acquisition.streams import Block, Stream
from ergomyo.analysis.channels import Channel
from ergomyo.app import api

STREAM = Stream(name="test", rate_hz=100, channels=(Channel(name="ramp", unit="V"),))


def ramp(first, count=10):
    """Each sample is its own number, taken at number / 100 s and delivered 7 s later on the host's clock."""
    return Block(0, first, np.arange(first, first + count, dtype=np.float32)[:, None], 7 + (first + count - 1) / 100)


def begin(path):
    return Recorder(path, Header(streams=(STREAM,)))


def values(path):
    return api.samples(path, "ramp")[1]


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def write_journal(path, blocks):
    log = journal.Journal(journal.journal_of(path), create=True)
    sizes = []
    for record in (Header(streams=(STREAM,)), *map(ramp, range(0, 10 * blocks, 10))):
        log.append([record])
        sizes.append(log.size)
    log.close()
    return sizes


def test_the_file_is_as_documented_in_plain_h5py(tmp_path):
    recorder = begin(tmp_path / "a.h5")
    for first in (500, 510, 540):
        recorder.add(ramp(first))
    recorder.mark(7 + 5.25, "go ✓")
    recorder.finish()
    assert [path.name for path in tmp_path.glob("a.*")] == ["a.h5"]
    with h5py.File(tmp_path / "a.h5") as file:
        assert (file.attrs["format"], file.attrs["format_version"], file.attrs["recovered"]) == (
            "ergomyo trial",
            1,
            False,
        )
        stream = file["streams/0"]
        assert (stream.attrs["rate_hz"], stream.attrs["start_s"], stream.attrs["channel_unit"][0]) == (100, 0, "V")
        expected = np.r_[500:520, np.full(20, np.nan), 540:550]
        assert np.array_equal(stream["samples"][:, 0], expected, equal_nan=True)
        assert stream["gaps"][:].tolist() == [[20, 20]]
        assert stream["blocks"][:, 0].tolist() == [500, 510, 540]
        assert (file["markers/time_s"][0], file["markers/text"].asstr()[0]) == (pytest.approx(0.25), "go ✓")


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "a.h5").write_text("precious")
    with pytest.raises(api.InputError, match="never overwrites"):
        begin(tmp_path / "a.h5")
    write_journal(tmp_path / "a.h5", 3)
    with pytest.raises(api.InputError, match="never overwritten"):
        recover(tmp_path / "a.h5")
    assert len(values(recover(tmp_path / "a.h5", tmp_path / "b.h5").path)) == 30
    assert (tmp_path / "a.h5").read_text() == "precious"


def test_a_recording_in_progress_cannot_be_recovered_read_or_begun_again(tmp_path):
    recorder = begin(tmp_path / "a.h5")
    recorder.add(ramp(0))
    for attempt in (recover, api.info, begin):
        with pytest.raises(api.InputError, match="still being recorded"):
            attempt(tmp_path / "a.h5")
    assert interrupted() == []
    assert len(values(recorder.finish().path)) == 10


def test_a_journal_damaged_in_the_middle_is_kept(tmp_path):
    path = tmp_path / "a.h5"
    sizes = write_journal(path, 20_000)
    with journal.journal_of(path).open("r+b") as file:
        file.seek(sizes[5] + 40)
        file.write(b"\xff\xff")
    assert "damaged" in recover(path).note
    assert values(path).tolist() == list(range(50))
    assert (tmp_path / "a.h5.journal-damaged").stat().st_size == sizes[-1]


def test_the_journal_does_not_wait_for_h5py(tmp_path):
    recorder = begin(tmp_path / "a.h5")
    with h5py._objects.phil:
        for first in range(0, 10_000, 10):
            recorder.add(ramp(first))
        until(lambda: recorder.seconds_on_disk == 100)
    assert len(values(recorder.finish().path)) == 10_000


def test_a_file_that_fails_verification_is_rebuilt_from_the_journal(tmp_path, monkeypatch):
    recorder = begin(tmp_path / "a.h5")
    recorder.add(ramp(0))
    verify = trial_writer.TrialWriter._verify

    def spoil_once(writer):
        monkeypatch.setattr(trial_writer.TrialWriter, "_verify", verify)
        with h5py.File(writer.path, "r+") as file:
            file["streams/0/samples"][3] = 99
        verify(writer)

    monkeypatch.setattr(trial_writer.TrialWriter, "_verify", spoil_once)
    assert values(recorder.finish().path).tolist() == list(range(10))


def no_space(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("space_returns", [True, False])
def test_what_a_full_disk_refuses_is_held_in_memory(tmp_path, monkeypatch, space_returns):
    recorder = begin(tmp_path / "a.h5")
    recorder.add(ramp(0))
    until(lambda: recorder.seconds_on_disk)
    with monkeypatch.context() as full:
        full.setattr(journal.Journal, "append", no_space)
        recorder.add(ramp(10))
        until(lambda: "disk is full" in recorder.alarm)
        if not space_returns:
            recorder.add(ramp(20))
            recorder.finish(tmp_path / "elsewhere.h5")
    if space_returns:
        recorder.add(ramp(20))
        recorder.finish()
    (saved,) = tmp_path.glob("*.h5*")
    assert values(saved).tolist() == list(range(30))
