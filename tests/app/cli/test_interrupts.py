"""Ctrl-C, Ctrl-Break, a polite kill and a closed terminal all leave a whole trial."""

import signal
import threading
from unittest import mock

import numpy as np
import pytest

from ergomyo.acquisition.live.interrupts import ending_like_ctrl_c
from ergomyo.acquisition.protocols.runner import Runner
from ergomyo.acquisition.recording.recorder import Recorder
from ergomyo.acquisition.store import Session
from ergomyo.app import api
from tests.console import ACTIONS, act, in_console

# The save waits for a line of input, so that the test can interrupt it. Otherwise it is slow enough to be cut short.
RECORD = """
import sys, time
from ergomyo.acquisition.recording.recorder import Recorder
from ergomyo.app.cli import main
def finish(self, finish=Recorder.finish):
    print("saving", flush=True)
    sys.stdin.readline() if sys.argv[2] == "wait" else time.sleep(0.3)
    return finish(self)
Recorder.finish = finish
sys.exit(main(["record", "--rig", "simulated-rowing", "--seconds", "600", "--out", sys.argv[1]]))
"""
WINDOW = """
import sys
from pathlib import Path
from ergomyo.acquisition.live.rig import load_rig
from ergomyo.app.window import launch
def begin(window):
    from tests.benchmarks.screen import ready_to_record, wait
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QMessageBox
    def record():
        ready_to_record(window, Path(sys.argv[1], "study"), load_rig("simulated-rowing"))
        window.recording.start()
        wait(lambda: window.recording.recorder.has_written)
        print(window.recording.recorder.path, flush=True)
        wait(lambda: window.findChild(QMessageBox))
        print(window.findChild(QMessageBox).text(), window.recording.running, flush=True)
    QTimer.singleShot(0, window, record)
launch._run(begin)
"""
PROTOCOL = """
[[step]]
kind = "trial"
name = "first"
{}
[[step]]
kind = "trial"
name = "second"
seconds = 1
"""


@pytest.fixture(autouse=True)
def _heeding_ctrl_c():
    """A test run in the background starts with Ctrl-C switched off."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def assert_whole(path):
    assert not list(path.parent.glob("*.journal"))
    assert api.info(path)["channels"][0]["samples"] > 0


@pytest.mark.parametrize("action", ACTIONS)
def test_a_request_to_end_saves_the_trial_and_a_second_does_not_abort_the_save(tmp_path, action):
    path, twice = tmp_path / "a.h5", action != "close"
    with in_console("-c", RECORD, path, "wait" if twice else "go on") as process:
        assert process.stdout.readline().startswith("recording")
        act(process, action)
        assert process.stdout.readline() == "saving\n"
        if twice:
            act(process, action)
        printed, errors = process.communicate("\n" if twice else None, timeout=60)
        assert errors == "" and (process.returncode == 0 or action == "close")
        assert printed.startswith("saved") or action == "close"
    assert_whole(path)
    kept = api.samples(path, "ST_R")[1]
    undisturbed = api.record("simulated-rowing", len(kept) / 2048, tmp_path / "undisturbed.h5", speed=500)
    assert np.array_equal(kept, api.samples(undisturbed, "ST_R")[1])


def test_the_window_asks_at_ctrl_c_and_saves_when_its_terminal_closes(tmp_path):
    with in_console("-c", WINDOW, tmp_path) as process:
        path = tmp_path / process.stdout.readline().strip()
        act(process, "ctrl_c")
        assert process.stdout.readline() == "A trial is being recorded. True\n"
        act(process, "close")
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert_whole(path)
    assert not (tmp_path / "home" / "errors.log").exists()


@pytest.fixture
def interrupted_saves(monkeypatch):
    """Ctrl-C arrives as the first save begins."""
    finish, waiting = Recorder.finish, [signal.SIGINT]

    def interrupted(self):
        while waiting:
            signal.raise_signal(waiting.pop())
        return finish(self)

    monkeypatch.setattr(Recorder, "finish", interrupted)


def run_protocol(folder, first_step, request=None, after_s=2.2, speed=20):
    """`request` arrives during the first trial."""

    requests, is_over = [request] if request else [], Runner.is_over

    def interrupting(runner, recorder, analysis):
        if requests and runner.step.name == "first" and recorder.seconds > after_s:
            signal.raise_signal(requests.pop())
        return is_over(runner, recorder, analysis)

    (folder / "p.toml").write_text(PROTOCOL.format(first_step))
    with ending_like_ctrl_c(), mock.patch.object(Runner, "is_over", interrupting):
        return api.protocol(folder / "p.toml", "simulated-rowing", folder / "out", speed=speed, overrule=True)


@pytest.mark.usefixtures("interrupted_saves")
@pytest.mark.parametrize(
    ("first_step", "request_to_end", "advice", "resumed"),
    [
        ("seconds = 5", signal.SIGINT, "records its step again", 2),
        ("seconds = 1", None, "goes on with the next step", 1),
        ('until = "stopped"', signal.SIGTERM, "goes on with the next step", 1),
    ],
)
def test_a_stopped_protocol_saves_its_trial_and_resumes(tmp_path, first_step, request_to_end, advice, resumed):
    with pytest.raises(api.InputError, match=f"is saved; the same command {advice}"):
        run_protocol(tmp_path, first_step, request_to_end)
    (path,) = (tmp_path / "out").glob("*.h5")
    assert_whole(path)
    assert len(run_protocol(tmp_path, first_step)) == resumed


@pytest.mark.usefixtures("interrupted_saves")
def test_ctrl_c_even_twice_only_ends_a_step_that_waits_for_it(tmp_path):
    assert len(run_protocol(tmp_path, 'until = "stopped"', signal.SIGINT)) == 2


def test_a_ctrl_c_that_comes_as_a_step_begins_does_not_use_it_up(tmp_path):
    with pytest.raises(api.InputError, match=r"Stopped after \d\.\d s\. 01-first.h5 is saved; .* its step again"):
        run_protocol(tmp_path, 'until = "stopped"', signal.SIGINT, after_s=0, speed=2)
    assert Runner.stored(Session(tmp_path / "out")).queue == [0, 1]


def test_a_script_keeps_its_own_handlers_and_may_record_in_a_thread(tmp_path):
    def own(*_):
        raise KeyboardInterrupt

    def report(line):
        if line.startswith("recording"):
            assert signal.getsignal(signal.SIGINT) is own and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
            signal.raise_signal(signal.SIGINT)

    thread = threading.Thread(target=api.record, args=("simulated-rowing", 0.1, tmp_path / "a.h5"))
    thread.start()
    thread.join()
    api.record("simulated-rowing", 0.1, tmp_path / "b.h5")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    signal.signal(signal.SIGINT, own)
    api.record("simulated-rowing", 600, tmp_path / "c.h5", report=report)
    for name in "abc":
        assert_whole(tmp_path / f"{name}.h5")
