"""Files that another program holds, writes that fail halfway, and names at the limit."""

import errno
import os
import sys
import threading
import types
from pathlib import Path

import pytest

from ergomyo.acquisition.store import disk, storage
from ergomyo.acquisition.store.journals import journal_of
from ergomyo.acquisition.store.review_log import ReviewLog
from ergomyo.analysis.model.corrections import UseCycle
from ergomyo.app import api
from tests.recordings import flip, holds, names, record, write_journal


@pytest.mark.parametrize("action", ["replace", "rename", "unlink"])
def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch, action):
    refusals, real = [PermissionError(errno.EACCES, "in use")] * 3, getattr(Path, action)

    def held(*arguments, **options):
        if refusals:
            raise refusals.pop()
        return real(*arguments, **options)

    (tmp_path / "a").touch()
    monkeypatch.setattr(Path, action, held)
    disk.delete(tmp_path / "a") if action == "unlink" else getattr(disk, action)(tmp_path / "a", tmp_path / "b")
    assert not refusals and names(tmp_path) == ([] if action == "unlink" else ["b"])


def test_a_document_that_a_reader_has_open_is_replaced_once_it_lets_go(tmp_path):
    storage.write_document(path := tmp_path / "a.json", {"n": 1})
    letting_go = threading.Timer(0.1, path.open("rb").close)
    letting_go.start()
    storage.write_document(path, {"n": 2})
    letting_go.join()
    assert storage.read_document(path) == {"n": 2}


def test_a_rename_never_overwrites(tmp_path):
    for name in "ab":
        (tmp_path / name).write_text(name)
    with pytest.raises(FileExistsError):
        disk.rename(tmp_path / "a", tmp_path / "b")
    assert (tmp_path / "b").read_text() == "b"


def test_a_write_that_fails_halfway_leaves_the_earlier_file(tmp_path, monkeypatch):
    write = Path.write_bytes

    def half(path, data):
        write(path, data[: len(data) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    storage.write_document(path := tmp_path / "a.json", {"n": 1})
    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(api.InputError, match="disk is full"):
        storage.write_document(path, {"n": 2})
    assert storage.read_document(path) == {"n": 1} and names(tmp_path) == ["a.json"]


def test_new_content_is_on_the_disk_before_it_takes_the_name(tmp_path, monkeypatch):
    (path := tmp_path / "a").write_bytes(b"old")
    seen = []
    monkeypatch.setattr(disk, "sync", lambda file: seen.append((os.fstat(file).st_size, path.read_bytes())))
    storage.write_atomically(path, b"newer")
    assert (5, b"old") in seen and path.read_bytes() == b"newer"


@pytest.mark.parametrize("is_supported", [True, False])
def test_macos_is_asked_to_empty_the_drives_cache(monkeypatch, is_supported):
    calls = []

    def fcntl(descriptor, request):
        calls.append(request)
        if not is_supported:
            raise OSError(errno.EINVAL, "not on this volume")

    with monkeypatch.context() as mac:
        mac.setitem(sys.modules, "fcntl", types.SimpleNamespace(F_FULLFSYNC=51, fcntl=fcntl))
        mac.setattr(disk, "sys", types.SimpleNamespace(platform="darwin"))
        mac.setattr(os, "fsync", lambda descriptor: calls.append("fsync"))
        disk.sync(3)
    assert calls == ([51] if is_supported else [51, "fsync"])


@pytest.mark.parametrize("length", [240, 246, 247])
def test_a_name_that_can_be_recorded_can_be_read_corrected_and_recovered(tmp_path, length):
    path, twin = (tmp_path / f"{'a' * (length - 4)}{last}.h5" for last in "12")
    record(path)
    ReviewLog(path).add(UseCycle(at_s=1, used=False))
    assert holds(path, 30) and len(api.analyze(path)["corrections"]) == 1 and not ReviewLog(path).is_elsewhere
    sizes = write_journal(twin, 3)
    flip(journal_of(twin), sizes[2] - 1)
    assert holds(api.recover(twin), 30, missing=range(10, 20)) and ReviewLog(twin).corrections == ()
    assert not journal_of(twin).exists() and api.verify(tmp_path)["ok"]


@pytest.mark.parametrize(
    "words",
    [
        "{}",
        "info {}",
        "analyze {}",
        "analyze a.h5 --out {}",
        "verify {}",
        "recover {}",
        "recover a.h5 --out {}",
        "record --rig simulated-rowing --seconds 1 --out {}",
        "record --rig simulated-rowing --seconds 1 --out b.h5 --baseline {}",
        "record --rig {} --seconds 1 --out b.h5",
        "protocol {} --rig simulated-rowing --out b",
        "protocol free --rig simulated-rowing --out {}",
        "import {} --out b.h5",
        "import a.h5 --out {}",
        "import a.h5 --out b.h5 --mapping {}",
        "import a.h5 --out b.h5 --add {}",
        "export a.h5 --format csv --out {}",
        "export {} --format csv --out b.csv",
        "report {} --out b.html",
        "report a.h5 --out {}.html",
        "study {}",
        "synergies {}",
        "anova {} --value a --subject b --within c",
        "reference {} --out b.json",
        "simulate walking --subjects 1 --out {}",
    ],
)
def test_a_name_that_is_too_long_is_refused_by_every_command(tmp_path, cli, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    record(tmp_path / "a.h5")
    assert "too long" in cli.error(*words.format("n" * 260 + ".h5").split())
    assert names(tmp_path) == ["a.h5"]


def test_a_path_that_is_too_long_as_a_whole_gets_a_message(tmp_path, cli):
    for command in ("study", "info", "verify"):
        assert cli.error(command, tmp_path.joinpath(*["n" * 200] * 30)).startswith("ergomyo: ")


def test_a_name_that_leaves_no_room_for_its_journal_is_refused_before_the_trial(tmp_path):
    with pytest.raises(api.InputError, match="too long"):
        record(tmp_path / f"{'a' * 247}.h5")
    assert names(tmp_path) == []
