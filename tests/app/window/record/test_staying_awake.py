"""wakepy runs as it is, but with its stand-in for the system: see conftest.py."""

import threading
import time

import pytest
import wakepy
from PySide6.QtCore import Qt

from ergomyo.acquisition.live.drivers import DRIVERS
from ergomyo.acquisition.live.wake_lock import WARNING
from ergomyo.acquisition.recording.recorder import Recorder
from ergomyo.app import api

PROTOCOL = """
[[step]]
kind = "trial"
seconds = 0.3
[[step]]
kind = "break"
seconds = 0.1
[[step]]
kind = "trial"
seconds = 0.3
"""


def is_awake():
    return any(mode.active for mode in wakepy.global_modes())


def becomes_awake():
    deadline = time.monotonic() + 10
    while not is_awake() and time.monotonic() < deadline:
        time.sleep(0.005)
    return is_awake()


@pytest.fixture
def protocol(tmp_path):
    (tmp_path / "p.toml").write_text(PROTOCOL)
    return tmp_path / "p.toml"


def test_commands_stay_awake_through_trials_saves_and_breaks(tmp_path, protocol, monkeypatch):
    seen, finish = [], Recorder.finish
    monkeypatch.setattr(Recorder, "finish", lambda self: seen.append(becomes_awake()) or finish(self))
    api.record("simulated-rowing", 0.1, tmp_path / "a.h5")
    assert seen == [True] and not is_awake()

    def report(line):
        if "Break" in line:
            seen.append(is_awake())

    api.protocol(protocol, "simulated-rowing", tmp_path / "out", speed=10, overrule=True, report=report)
    assert seen == [True] * 4 and not is_awake()


def test_a_refusal_is_told_once_and_not_for_a_simulation(tmp_path, protocol, cli, monkeypatch):
    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    code, _, errors = cli("record", "--rig", "simulated-rowing", "--seconds", 0.3, "--out", tmp_path / "a.h5")
    assert (code, errors) == (0, "")
    monkeypatch.setattr(DRIVERS["simulated-rower"], "stands_in", False)
    code, printed, errors = cli(
        "protocol", protocol, "--rig", "simulated-rowing", "--out", tmp_path / "b", "--overrule"
    )
    assert (code, printed.count("saved"), errors) == (0, 2, f"warning: {WARNING}\n")


def test_a_recording_does_not_wait_for_the_system_to_answer(tmp_path, monkeypatch):
    recording, answered_late, presenting = threading.Event(), [], wakepy.keep.presenting

    def slow(**options):
        answered_late.append(recording.wait(10))
        return presenting(**options)

    monkeypatch.setattr(wakepy.keep, "presenting", slow)
    api.record("simulated-rowing", 0.3, tmp_path / "a.h5", report=lambda line: recording.set())
    assert answered_late == [True]


def test_the_window_stays_awake_for_a_trial_and_a_protocol(user, tmp_path, monkeypatch):
    user.set_up_subject(tmp_path)
    user.start_simulator()
    assert not is_awake()
    user.press(Qt.Key.Key_Space)
    user.wait(is_awake)
    user.wait_recorded(1)
    user.press(Qt.Key.Key_Space)
    user.wait_saved()
    user.wait(lambda: not is_awake())
    user.click(user.shell.record.protocol.run_button)
    user.wait(is_awake)
    assert user.window.recording.recorder is None
    user.window.guide.runner.end()
    user.wait(lambda: not is_awake())

    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    monkeypatch.setattr(user.window.sources.station.links[0].device, "stands_in", False)
    user.press(Qt.Key.Key_Space)
    user.wait(lambda: user.notice == WARNING)
    user.shell.notice.clear()
    user.qtbot.wait(450)
    assert user.notice != WARNING and user.window.recording.running
