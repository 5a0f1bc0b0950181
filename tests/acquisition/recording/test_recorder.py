import errno
import os
import shutil
import sys
import threading
from pathlib import Path

import h5py
import numpy as np
import pytest

from ergomyo.acquisition.recording import journal
from ergomyo.acquisition.recording.recovery import interrupted, recover
from ergomyo.acquisition.store import disk, journals
from ergomyo.acquisition.store.storage import user_folder
from ergomyo.acquisition.store.trial import writer
from ergomyo.app import api
from tests.recordings import begin, holds, names, ramp, until, values, write_journal

deletes_open_files = pytest.mark.skipif(os.name == "nt", reason="Windows lets nobody delete a file that is open")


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
            2,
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


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks a place within the file")
@pytest.mark.parametrize("largest_file", [2**44, 2**32])
def test_the_lock_holds_on_a_volume_with_a_smaller_limit(tmp_path, monkeypatch, largest_file):
    import msvcrt

    def locking(descriptor, *rest, real=msvcrt.locking):
        if os.lseek(descriptor, 0, os.SEEK_CUR) >= largest_file:
            raise OSError(errno.EINVAL, "Invalid argument")
        real(descriptor, *rest)

    monkeypatch.setattr(msvcrt, "locking", locking)
    recorder = begin(tmp_path / "a.h5")
    assert journals.is_in_use(journals.journal_of(recorder.path))
    recorder.add(ramp(0))
    recorder.finish()


def test_without_locks_a_recording_in_progress_is_known_by_its_growth(tmp_path, monkeypatch):
    monkeypatch.setattr(journals, "_lock", lambda *_, **__: None)
    recorder, done = begin(tmp_path / "a.h5"), threading.Event()

    def deliver():
        while not done.wait(0.01):
            recorder.add(ramp(recorder.samples))

    (device := threading.Thread(target=deliver)).start()
    with pytest.raises(api.InputError, match="still being recorded"):
        recover(tmp_path / "a.h5")
    done.set()
    device.join()
    assert holds(recorder.finish().path, recorder.samples)
    write_journal(tmp_path / "b.h5", 3)
    monkeypatch.setattr(journals, "GROWTH_S", 0.05)
    assert holds(recover(tmp_path / "b.h5").path, 30)


def test_the_journal_is_synced_while_recording_and_the_file_before_the_journal_goes(tmp_path, monkeypatch):
    synced, sync, log = {}, disk.sync, tmp_path / "a.h5.journal"

    def noting(descriptor):
        state = os.fstat(descriptor)
        sync(descriptor)
        synced[state.st_ino] = (state.st_size, log.exists())

    monkeypatch.setattr(disk, "sync", noting)
    recorder = begin(tmp_path / "a.h5")
    for count in (1, 2):
        recorder.add(ramp(10 * count - 10))
        until(lambda count=count: recorder.seconds_on_disk == count / 10)
        until(lambda: synced.get(log.stat().st_ino) == (log.stat().st_size, True))
    state = recorder.finish().path.stat()
    assert synced[state.st_ino] == (state.st_size, True)


def test_a_journal_that_a_scanner_holds_does_not_cost_the_trial(tmp_path, monkeypatch):
    def unlink(path, real=Path.unlink, **options):
        if path.suffix == ".journal":
            raise PermissionError(errno.EACCES, "in use")
        real(path, **options)

    monkeypatch.setattr(disk, "PATIENCE_S", 0.05)
    recorder = begin(tmp_path / "a.h5")
    recorder.add(ramp(0))
    with monkeypatch.context() as scanner, (tmp_path / "a.h5.journal").open("rb"):
        # On Windows it is enough to have it open.
        if os.name != "nt":
            scanner.setattr(Path, "unlink", unlink)
        saved = recorder.finish()
        assert "could not be deleted" in saved.note and holds(saved.path, 10)
        assert recorder.finish() == recorder.finish(tmp_path / "b.h5") == saved
        assert holds(recover(saved.path).path, 10)
    assert holds(recover(saved.path).path, 10) and names(tmp_path) == ["a.h5"]


@deletes_open_files
@pytest.mark.parametrize("remove", [shutil.rmtree, lambda folder: folder.rename(folder.with_name("bin"))])
def test_a_folder_that_goes_mid_trial_gives_an_alarm_and_the_trial_is_saved_in_the_users(tmp_path, remove):
    (folder := tmp_path / "session").mkdir()
    recorder = begin(folder / "a.h5", subject="S01")
    recorder.add(ramp(0))
    remove(folder)
    recorder.add(ramp(10))
    until(lambda: "deleted or moved" in recorder.alarm)
    recorder.add(ramp(20))
    until(lambda: recorder.seconds_on_disk == 0.3)
    (rescued,) = user_folder().glob("rescued/* S01 */a.h5.journal")
    assert holds(recover(shutil.copyfile(rescued, tmp_path / "killed.h5.journal")).path, 30)
    saved = recorder.finish()
    assert holds(saved.path, 30) and names(rescued.parent) == ["a.h5"] and str(rescued.parent) in saved.note


@deletes_open_files
@pytest.mark.parametrize("pattern", ["a.h5", "a.h5.journal", "a.h5*"])
def test_files_deleted_mid_trial_are_written_again(tmp_path, pattern):
    recorder = begin(tmp_path / "a.h5")
    recorder.add(ramp(0))
    for path in tmp_path.glob(pattern):
        path.unlink()
    assert recorder.finish().path == tmp_path / "a.h5" and holds(tmp_path / "a.h5", 10)
    assert names(tmp_path) == ["a.h5"] and interrupted() == []


@pytest.mark.skipif(os.name != "nt", reason="only Windows protects a file that is open")
def test_windows_keeps_the_folder_of_a_running_trial(tmp_path):
    (folder := tmp_path / "session").mkdir()
    recorder = begin(folder / "a.h5")
    recorder.add(ramp(0))
    with pytest.raises(PermissionError):
        shutil.rmtree(folder)
    assert holds(recorder.finish().path, 10)


def test_after_a_drive_is_unplugged_the_rest_is_saved_elsewhere_and_the_journal_is_left(tmp_path, monkeypatch):
    def unplugged(*_):
        raise OSError(errno.EIO, "Input/output error")

    recorder = begin(tmp_path / "a.h5")
    recorder.add(ramp(0))
    until(lambda: recorder.seconds_on_disk)
    with monkeypatch.context() as drive:
        for name in ("append", "records"):
            drive.setattr(journal.Journal, name, unplugged)
        recorder.add(ramp(10))
        with pytest.raises(api.InputError, match="Input/output error"):
            recorder.finish()
        rest = recorder.finish(tmp_path / "rest.h5").path
    assert values(rest).tolist() == list(range(10, 20)) and "only the part after" in api.info(rest)["warnings"][0]
    assert holds(recover(tmp_path / "a.h5").path, 10)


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
    verify = writer.TrialWriter._verify

    def spoil_once(written):
        monkeypatch.setattr(writer.TrialWriter, "_verify", verify)
        with h5py.File(written.path, "r+") as file:
            file["streams/0/samples"][3] = 99
        verify(written)

    monkeypatch.setattr(writer.TrialWriter, "_verify", spoil_once)
    assert values(recorder.finish().path).tolist() == list(range(10))


def test_samples_that_were_not_written_as_they_came_fail_verification(tmp_path, monkeypatch):
    recorder, write = begin(tmp_path / "a.h5"), h5py.Dataset.__setitem__

    def spoil_once(dataset, where, samples):
        if dataset.name.endswith("samples"):
            monkeypatch.setattr(h5py.Dataset, "__setitem__", write)
            samples = samples + 1
        write(dataset, where, samples)

    monkeypatch.setattr(h5py.Dataset, "__setitem__", spoil_once)
    recorder.add(ramp(0))
    assert holds(recorder.finish().path, 10)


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
