"""Real processes, really killed or really out of space."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from ergomyo.acquisition.recording.recovery import interrupted
from ergomyo.app import api

COMMAND = [sys.executable, "-m", "ergomyo.app.cli"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and signals")


def start(path, *more, prelude=None):
    """`prelude` is Python that runs in the new process once the program is loaded."""
    loaded = "import os, sys, ergomyo.app.commands; from ergomyo.app.cli import main"
    command = [sys.executable, "-c", f"{loaded}; {prelude}; sys.exit(main())"] if prelude else COMMAND
    words = ["record", "--rig", "simulated-rowing", "--seconds", "60", "--out", str(path), *more]
    return subprocess.Popen([*command, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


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
    assert seconds_kept(path, tmp_path) >= elapsed - 0.5
    assert interrupted() == [] and [each.name for each in tmp_path.glob("killed*")] == ["killed.h5"]
    assert "whole already" in cli("recover", path)[1]


@posix_only
@pytest.mark.parametrize(
    "victim",
    ["trial_writer.TrialWriter.finish", "trial_writer.TrialWriter._verify", "journal.Journal.delete"],
)
def test_a_kill_while_stopping_and_again_while_recovering_loses_nothing(tmp_path, victim):
    path = tmp_path / "killed.h5"
    die = (
        f"from ergomyo.acquisition.recording import journal, trial_writer; {victim} = lambda _: os.kill(os.getpid(), 9)"
    )
    with start(path, "--seconds", "3", "--speed", "50", prelude=die) as process:
        assert process.wait() == -signal.SIGKILL
    again = f"import os; {die}; from ergomyo.app import api; api.recover({str(path)!r})"
    assert subprocess.run([sys.executable, "-c", again]).returncode == -signal.SIGKILL
    assert interrupted() == [path]
    assert seconds_kept(api.recover(path), tmp_path) == 3


@posix_only
@pytest.mark.parametrize("request_to_end", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_saves(tmp_path, request_to_end):
    with start(tmp_path / "a.h5", prelude="import signal; signal.signal(2, signal.default_int_handler)") as process:
        process.stdout.readline()
        process.send_signal(request_to_end)
        assert process.communicate()[0].startswith("saved")
    assert seconds_kept(tmp_path / "a.h5", tmp_path) > 0


@posix_only
def test_a_full_disk_gives_an_alarm_and_keeps_what_was_written(tmp_path):
    path, limit = tmp_path / "full.h5", 2_000_000
    prelude = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))"
    with start(path, "--speed", "10", prelude=prelude) as process:
        errors = process.communicate()[1]
    assert process.returncode == 2
    assert "alarm" in errors and "disk is full" in errors and "ergomyo recover" in errors
    assert "Traceback" not in errors
    bytes_a_second = 4 * (18 * 2048 + 3 * 1000)
    assert seconds_kept(api.recover(path), tmp_path) > 0.95 * limit / bytes_a_second - 0.1


@posix_only
def test_an_unwritable_folder_is_refused_before_the_trial(tmp_path):
    folder = tmp_path / "locked"
    folder.mkdir(0o555)
    # Root may write anywhere, so the process gives that up once everything it needs is loaded.
    prelude = f"os.chdir({str(folder)!r}); ergomyo.app.api.record('simulated-rowing', 0.1, '../warm-up.h5')"
    prelude += "; ergomyo.app.api.load_rig = lambda _, rig=ergomyo.app.api.load_rig('simulated-rowing'): rig"
    with start("a.h5", prelude=f"{prelude}; os.geteuid() or os.setuid(65534)") as process:
        printed, errors = process.communicate()
    assert (process.returncode, printed) == (2, "")
    assert "permission is denied" in errors and "Traceback" not in errors
    assert not list(folder.iterdir())
