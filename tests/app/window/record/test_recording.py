import os
import shutil
import subprocess
import sys
import time

import h5py
import numpy as np
import pytest
from PySide6.QtCore import Qt

from ergomyo.acquisition.simulators.rower import SimulatedRower
from ergomyo.acquisition.store.storage import user_folder
from ergomyo.analysis.pipeline import Analyser
from ergomyo.app import api
from ergomyo.widgets.devices.device_dialog import DeviceDialog
from tests.faults.full_disk import limit_file_size
from tests.signals import BODY

Key = Qt.Key


@pytest.fixture
def session(user, tmp_path):
    folder = user.set_up_subject(tmp_path)
    user.start_simulator()
    return folder


def test_a_whole_session_by_keys(user, session):
    # Markers go by the clock, which a simulator at five times life's speed cannot keep up with on a busy computer.
    user.start_simulator(speed=2)
    page = user.shell.record
    assert "No baseline" in page.baseline.text()
    user.press(Key.Key_B)
    user.wait_saved()
    assert "Trials carry" in page.baseline.text()

    user.type(page.trial_name, "24 spm")
    user.press(Key.Key_F5)
    user.wait_recorded(3)
    user.press(Key.Key_M)
    user.wait(lambda: page.rate.text() in ("23", "24", "25") and page.phase.text() == "Drive")
    user.wait(lambda: page.phase.text() == "Recovery" and page.knee.text().startswith("Knee 1"))
    user.wait_recorded(15)
    user.type(page.marker_text, "sprint")
    user.click(page.marker_button)
    user.press(Key.Key_Space)
    user.wait_saved()
    assert "Saved and verified 24 spm:" in user.notice

    path = session / "02-24 spm.h5"
    described = api.info(path)
    assert [marker["text"] for marker in described["markers"]] == ["marker 1", "sprint"]
    assert 3 <= described["markers"][0]["time_s"] < described["markers"][1]["time_s"] < described["duration_s"] + 1
    assert described["measurements"].items() >= BODY.items() and described["simulated"]
    assert not any(channel["missing"] for channel in described["channels"])
    rest = api.samples(session / "01-rest.h5", "TA_L")[1]
    assert len(rest) == 5 * 2048 and rest.std() < 5
    with h5py.File(path) as file:
        assert file.attrs["subject"] == "S01"
        assert np.array_equal(file["baseline/0/samples"][:, 0], rest)

    user.go_to("Review")
    shown = user.rows("Onsets", "channel")
    assert "baseline" not in user.warnings
    assert [shown[m["channel"]]["onset_pct"] for m in api.analyze(path)["muscles"]] == [
        row["onset_pct"] for row in shown.values()
    ]


def test_gain_window_choice_and_freeze(user, session):
    page = user.shell.record
    user.wait(lambda: page.rate.text() != "–")
    assert (len(page.muscles.lanes), len(page.mechanics.lanes)) == (19, 3)
    user.press(Key.Key_F)
    user.qtbot.wait(100)
    frozen = page.muscles.lanes[0].high.copy()
    clock = user.window.sources.station.clock
    later = clock.now_s() + 2
    user.wait(lambda: clock.now_s() > later)
    assert np.array_equal(page.muscles.lanes[0].high, frozen, equal_nan=True)

    top = page.muscles.limits(page.muscles.lanes[0])[1]
    user.press(Key.Key_Plus)
    assert page.muscles.limits(page.muscles.lanes[0])[1] == top / 2
    user.press(Key.Key_BracketLeft)
    assert page.window_s == 5
    page.chooser.list.item(0).setCheckState(Qt.CheckState.Unchecked)
    user.wait(lambda: page.muscles.lanes[0].channel.name == "TA_R")


def test_closing_mid_trial_asks_first(user, session):
    user.click(user.shell.record.record_button)
    user.wait_recorded(1)
    assert not user.window.close()
    user.answer("Keep recording")
    user.wait_recorded(3)
    assert not user.shell.tree.subject_button.isEnabled() and not user.shell.devices.tools.isEnabled()
    assert not user.window.close()
    user.answer("Stop, save and close")
    user.wait(lambda: not user.window.isVisible())
    assert api.info(session / "01-trial.h5")["duration_s"] >= 3


def test_a_rest_cut_short_is_no_baseline(user, session):
    user.start_simulator(speed=1)
    user.click(user.shell.record.rest_button)
    user.wait_recorded(0.8)
    user.click(user.shell.record.record_button)
    user.wait_saved()
    assert "shorter than 5 s" in user.shell.record.baseline.text()


def test_recording_says_what_it_needs(user):
    user.go_to("Record")
    user.press(Key.Key_Space)
    assert "nothing to record" in user.notice
    user.start_simulator()
    user.press(Key.Key_Space)
    assert "needs a study" in user.notice


def test_a_folder_that_has_gone_gives_an_alarm(user, session):
    shutil.rmtree(session)
    user.press(Key.Key_Space)
    assert user.shell.alarm.isVisible() and "Not recording" in user.shell.alarm.message.text()
    assert user.window.recording.recorder is None


@pytest.mark.skipif(os.name == "nt", reason="Windows lets nobody delete a file that is open")
def test_a_folder_that_goes_mid_trial_gives_an_alarm_that_stays_until_it_is_read(user, session):
    user.press(Key.Key_Space)
    user.wait_recorded(1)
    shutil.rmtree(session)
    user.wait(lambda: "deleted or moved" in user.shell.alarm.message.text())
    user.wait_recorded(4)
    user.press(Key.Key_Space)
    user.wait_saved()
    user.settle()
    (rescued,) = user_folder().glob("rescued/* S01 */01-trial.h5")
    assert str(rescued.parent) in user.shell.alarm.message.text() and api.info(rescued)["duration_s"] >= 4


def test_a_full_disk_gives_an_alarm_and_the_trial_can_still_be_saved_whole(user, session, tmp_path):
    limit_file_size(10**12)
    user.press(Key.Key_Space)
    limit_file_size(600_000)
    try:
        user.wait(lambda: "only in memory" in user.shell.alarm.message.text())
        user.wait_recorded(8)
        user.press(Key.Key_Space)
        user.wait(lambda: "Save elsewhere…" in user.shell.alarm.buttons)
        assert not user.window.close()
        user.answer("Stay")
    finally:
        limit_file_size(None)
    user.click(user.shell.alarm.buttons["Save elsewhere…"])
    user.pick_file(tmp_path / "rescued.h5")
    described = api.info(tmp_path / "rescued.h5")
    assert described["duration_s"] >= 8 and not any(channel["missing"] for channel in described["channels"])


def test_a_slow_timing_chart_pauses_between_its_runs(user, session, monkeypatch):
    runs_s = []

    def slower_than_a_stroke(*_, **__):
        began_s = time.monotonic()
        time.sleep(0.6)
        runs_s.append((began_s, time.monotonic()))
        raise api.InputError("Too slow.")

    monkeypatch.setattr(Analyser, "run", slower_than_a_stroke)
    user.wait(lambda: len(runs_s) > 1)
    (began_s, ended_s), (again_s, _) = runs_s[:2]
    assert again_s - ended_s > ended_s - began_s


def test_a_device_that_fails_gives_an_alarm_and_its_samples_are_saved(user, session, monkeypatch):
    user.press(Key.Key_Space)
    user.wait_recorded(2)
    monkeypatch.setattr(SimulatedRower, "_tick", lambda *_: 1 / 0)
    user.wait(lambda: "No signal from Simulated rower" in user.shell.alarm.message.text())
    user.press(Key.Key_Space)
    user.wait_saved()
    assert api.info(session / "01-trial.h5")["duration_s"] >= 2


def test_recovery_is_offered_at_the_next_start(user, tmp_path):
    path = tmp_path / "killed.h5"
    words = ["record", "--rig", "simulated-rowing", "--seconds", "600", "--out", str(path), "--speed", "10"]
    with subprocess.Popen([sys.executable, "-m", "ergomyo.app.cli", *words], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        user.restart()
        assert not user.shell.start.recovery.isVisible()
        process.kill()
    user.restart()
    assert "killed.h5" in user.shell.start.recovery.message.text()
    user.click(user.shell.start.recovery.buttons["Recover"])
    user.settle()
    assert user.shell.review.panel.result.trial.name == "killed.h5" and "interrupted" in user.warnings
    user.restart()
    assert not user.shell.start.recovery.isVisible()


def test_the_study_remembers_its_rig_and_the_lights_show_a_loose_electrode(user, session):
    user.go_to("Devices")
    page = user.shell.devices
    user.click(page.cards[0].edit_button)
    dialog = user.dialog(DeviceDialog)
    user.choose(dialog.form.editors["loose_electrode"], "VM_L")
    user.click(dialog.confirm_button)
    user.settle()
    user.describe(page.channels, "TA_L", muscle="PL")
    user.wait(lambda: "VM_L" in page.channels.statuses)
    assert [name for name, (text, _) in page.channels.statuses.items() if "good" not in text] == ["VM_L"]
    user.restart()
    user.drop(session.parents[1])
    assert user.shell.devices.channels.channels[0].muscle == "PL"
    assert user.window.rigs.rig.devices[0].settings.loose_electrode == "VM_L"
