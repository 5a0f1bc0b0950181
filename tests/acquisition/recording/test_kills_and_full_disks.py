"""Real processes, really killed or really out of space."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from ergomyo.acquisition.recording.recovery import interrupted
from ergomyo.acquisition.store.storage import user_folder
from ergomyo.app import api

COMMAND = [sys.executable, "-m", "ergomyo.app.cli"]
KILLED = 9 if os.name == "nt" else -9


def start(path, *more, prelude=None):
    """`prelude` is Python that runs in the new process once the program is loaded."""
    loaded = "import os, sys, ergomyo.app.cli.commands; from ergomyo.app.cli import main"
    command = [sys.executable, "-c", f"{loaded}; {prelude}; sys.exit(main())"] if prelude else COMMAND
    words = ["record", "--rig", "simulated-rowing", "--seconds", "60", "--out", str(path), *more]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*command, *words], cwd=Path(__file__).parents[3], **pipes)


def seconds_kept(path, tmp_path):
    """Also checks that every sample is the one that an undisturbed run of the same seed gives."""
    kept = api.samples(path, "ST_R")[1]
    reference = api.record("simulated-rowing", len(kept) / 2048, tmp_path / "reference.h5", speed=500)
    assert np.array_equal(kept, api.samples(reference, "ST_R")[1])
    return len(kept) / 2048


def test_a_killed_command_is_recovered_by_another(tmp_path, cli):
    path = tmp_path / "killed.h5"
    with start(path) as process:
        assert process.stdout.readline().startswith("recording")
        began = time.monotonic()
        time.sleep(1.1)
        elapsed = time.monotonic() - began
        process.kill()
    assert "ergomyo recover" in cli.error("info", path)
    assert cli("recover", path)[0] == 0
    assert seconds_kept(path, tmp_path) >= elapsed - 0.25
    assert interrupted() == [] and [each.name for each in tmp_path.glob("killed*")] == ["killed.h5"]
    assert "whole already" in cli("recover", path)[1]


@pytest.mark.parametrize(
    ("while_stopping", "while_recovering"),
    [
        ("writer.TrialWriter.finish", "writer.TrialWriter._verify"),
        ("writer.close_and_seal", "writer.TrialWriter.finish"),
        ("writer.TrialWriter._verify", "journal.Journal.delete"),
        ("journal.Journal.delete", "journal.Journal.delete"),
    ],
)
def test_a_kill_while_stopping_and_again_while_recovering_loses_nothing(tmp_path, while_stopping, while_recovering):
    path = tmp_path / "killed.h5"
    modules = "from ergomyo.acquisition.recording import journal; from ergomyo.acquisition.store.trial import writer"
    die = modules + "; {} = lambda *_: os.kill(os.getpid(), 9)"
    with start(path, "--seconds", "3", "--speed", "50", prelude=die.format(while_stopping)) as process:
        assert process.wait() == KILLED
    again = f"import os; {die.format(while_recovering)}; from ergomyo.app import api; api.recover({str(path)!r})"
    assert subprocess.run([sys.executable, "-c", again]).returncode == KILLED
    assert interrupted() == [path]
    assert seconds_kept(api.recover(path), tmp_path) == 3
    assert [each.name for each in tmp_path.glob("killed*")] == ["killed.h5"]


def test_a_full_disk_gives_an_alarm_and_keeps_what_was_written(tmp_path):
    path, limit = tmp_path / "full.h5", 2_000_000
    prelude = f"from tests.faults.full_disk import limit_file_size; limit_file_size({limit})"
    with start(path, "--speed", "10", prelude=prelude) as process:
        errors = process.communicate()[1]
    assert process.returncode == 2
    assert "alarm" in errors and "disk is full" in errors and "ergomyo recover" in errors
    assert "Traceback" not in errors
    bytes_a_second = 4 * (18 * 2048 + 3 * 1000)
    assert seconds_kept(api.recover(path), tmp_path) > 0.95 * limit / bytes_a_second - 0.1


@pytest.mark.skipif(os.name == "nt", reason="Windows lets nobody delete a file that is open")
def test_a_deleted_folder_gives_an_alarm_and_the_command_says_where_the_trial_is(tmp_path):
    (folder := tmp_path / "session").mkdir()
    with start(folder / "a.h5", "--seconds", "2") as process:
        process.stdout.readline()
        shutil.rmtree(folder)
        printed, errors = process.communicate()
    (rescued,) = user_folder().glob("rescued/*/a.h5")
    assert process.returncode == 0 and errors.startswith("alarm") and "deleted or moved" in errors
    assert f"saved 2.00 s to {rescued}" in printed and seconds_kept(rescued, tmp_path) == 2


def test_an_unwritable_folder_is_refused_before_the_trial(tmp_path):
    folder = tmp_path / "locked"
    folder.mkdir(0o555)
    prelude = f"os.chdir({str(folder)!r})"
    if os.name == "nt":
        subprocess.run(["icacls", folder, "/deny", "*S-1-1-0:(WD)"], capture_output=True)
        with suppress(PermissionError):
            (folder / "probe").touch()
            pytest.skip("Wine does not enforce access lists")
    else:
        # Root may write anywhere, so the process gives that up once everything it needs is loaded.
        prelude += "; ergomyo.app.api.record('simulated-rowing', 0.1, '../warm-up.h5')"
        prelude += "; ergomyo.app.api.load_rig = lambda _, rig=ergomyo.app.api.load_rig('simulated-rowing'): rig"
        prelude += "; os.geteuid() or os.setuid(65534)"
    with start("a.h5", prelude=prelude) as process:
        printed, errors = process.communicate()
    assert (process.returncode, printed) == (2, "")
    assert "permission is denied" in errors and "Traceback" not in errors
    assert not list(folder.iterdir())
