import json
import os
import shutil
from types import SimpleNamespace

import pytest
from PySide6.QtCore import Qt

from ergomyo.acquisition.live.rig import DeviceEntry, Rig
from ergomyo.acquisition.store.review_log import ReviewLog
from ergomyo.app import api
from ergomyo.widgets.record.protocol_dialog import ProtocolDialog
from tests.pixels import share_near
from tests.rigs import simulate

Key = Qt.Key
PROTOCOL = """
title = "Mine"
[[step]]
kind = "warm_up"
seconds = 600
rate_per_min = 30
[[step]]
kind = "rest"
[[step]]
kind = "trial"
name = "steady"
rate_per_min = 30
until = "cycles"
needed_cycles = 3
[[step]]
kind = "break"
seconds = 600
"""


@pytest.fixture
def session(user, tmp_path):
    folder = user.set_up_subject(tmp_path)
    user.start_simulator()
    return folder


def connect(user, **device):
    user.window.sources.connect_rig(Rig((DeviceEntry.from_table(device),)))
    user.settle()


def begin(user):
    bar = user.shell.record.protocol
    user.click(bar.edit_button)
    dialog = user.dialog(ProtocolDialog)
    dialog.tabs.setCurrentIndex(1)
    dialog.editor.setPlainText(PROTOCOL.replace("needed_cycles = 3", "needed_cycles = 0"))
    user.click(dialog.save_button)
    assert "step 3 (steady): The field 'needed_cycles'" in dialog.message.text()
    dialog.editor.setPlainText(PROTOCOL)
    user.click(dialog.save_button)
    user.click(bar.run_button)
    at_step(user, "Warm-up")
    return bar


def go_to_row(user, row):
    bar = user.shell.record.protocol
    bar.steps.setCurrentRow(row)
    user.click(bar.go_button)


def at_step(user, text):
    user.wait(lambda: text in user.shell.record.protocol.step.text())


def test_a_protocol_with_pause_skip_repeat_and_a_restart(user, session):
    bar = begin(user)
    user.wait(lambda: user.shell.record.rate.text() == "30")
    user.press(Key.Key_P)
    at_step(user, "paused")
    remaining_s = user.window.guide.runner.remaining_s
    user.qtbot.wait(200)
    assert user.window.guide.runner.remaining_s == remaining_s
    user.press(Key.Key_N)
    for step in ("Rest baseline: press Record", "steady: press Record"):
        at_step(user, step)
        user.press(Key.Key_Space)
        user.wait_saved()
    user.wait(lambda: "Repeat" in user.shell.notice.buttons)
    assert "of 3 needed; no bad channels; no gaps" in user.notice
    user.click(user.shell.notice.buttons["Repeat"])
    user.click(bar.skip_button)
    at_step(user, "steady: press Record")

    user.restart()
    user.window.sources.speed = 5
    user.drop(session.parents[1])
    user.go_to("Record")
    at_step(user, "steady: press Record")
    assert user.shell.record.protocol.steps.rows[2].state == "present"
    user.press(Key.Key_Space)
    user.wait_saved()
    user.wait(lambda: "Keep" in user.shell.notice.buttons)
    user.click(user.shell.notice.buttons["Keep"])
    trials = sorted(session.glob("*steady.h5"))
    assert [(ReviewLog(path).kept, api.info(path)["tags"]["attempt"]) for path in trials] == [(False, 1), (True, 2)]
    user.click(user.shell.record.protocol.run_button)
    user.answer("End it")
    user.wait(lambda: "complete" in user.shell.record.protocol.step.text())
    user.drop(trials[0])
    user.wait(lambda: "is not kept" in user.warnings)


def test_a_loose_electrode_is_shown_holds_a_protocol_back_and_can_be_overruled(user, session):
    connect(user, driver="simulated-rower", loose_electrode="VL_R")
    page = user.shell.record
    user.wait(lambda: "VL_R" in page.faults.text())
    assert page.muscles.faulty == {"VL_R"}
    begin(user)
    go_to_row(user, 2)
    user.press(Key.Key_Space)
    dialog = user.window.checks.dialog
    assert user.window.recording.recorder is None and dialog.isVisible()
    assert "VL_R" in dialog.list.item(0).text() and "outer thigh" in dialog.list.item(0).text()
    user.type(dialog.reason, "no spare electrode")
    user.click(dialog.overrule_button)
    user.wait_saved()
    user.wait(lambda: "bad channels: VL_R" in user.notice)
    (overruled,) = api.info(session / "01-steady.h5")["tags"]["overruled"]
    assert overruled.startswith("VL_R") and overruled.endswith("Reason: no spare electrode")


def test_a_nearly_full_disk_is_a_problem_and_recording_anyway_is_noted(user, session, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=100e6))
    user.wait(lambda: user.shell.record.checks_button.text() == "Checks: 1")
    user.press(Key.Key_Space)
    user.wait_recorded(1)
    user.press(Key.Key_Space)
    user.wait_saved()
    assert api.info(session / "01-trial.h5")["tags"]["overruled"] == ["Disk: Room for only 5 minutes. Free some space."]


def test_the_timing_chart_and_balance_follow_the_strokes(user, session):
    chart = user.shell.record.timing
    user.wait(lambda: chart.heading.startswith("Last 4"))
    rows = {row.name: row for row in chart.rows}
    assert [(bar.on_pct, bar.off_pct) for bar in rows["TA"].bars] == [pytest.approx((50, 91), abs=6)] * 2
    assert all(35 < int(row.note[:2]) < 65 for row in rows.values())
    user.wait(lambda: chart.rows and chart.rows[0] != rows["TA"])
    assert share_near(chart.grab().toImage(), "#0072b2") > 0.02


def test_the_subjects_display_shows_the_band_and_sounds_the_beat(user, session, tmp_path, monkeypatch):
    player = tmp_path / "afplay"
    player.write_text(f'#!/bin/sh\necho "$1" >> {tmp_path}/played\n')
    player.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    if os.name == "nt":

        def play_with_no_sound_device(path, flags):
            shutil.copy(path, tmp_path / "played")
            raise RuntimeError("Failed to play sound")

        monkeypatch.setattr("winsound.PlaySound", play_with_no_sound_device)
    connect(user, driver="simulated-fatiguing-rower")
    bar, display = user.shell.record.protocol, user.window.guide.display
    user.choose(bar.protocols, "rowing-fatigue")
    user.click(bar.run_button)
    assert "2000 m power" in user.notice
    user.type(bar.power, "200")
    user.click(bar.run_button)
    at_step(user, "Warm-up")
    go_to_row(user, 6)
    user.click(user.shell.record.display_button)
    assert display.isFullScreen()
    user.wait(lambda: [gauge.advice for gauge in display.prompt.gauges] == ["✓", "✓"])
    assert [gauge.band for gauge in display.prompt.gauges] == [(28, 32), pytest.approx((180, 220))]
    assert share_near(display.grab().toImage(), "#56b4e9") > 0.02
    user.wait((tmp_path / "played").exists)
    user.qtbot.keyClick(display, Key.Key_Escape)
    assert not display.isVisible()


def test_the_mmg_map_and_its_experimental_alarm(user, session):
    user.window.sources.speed = 8
    connect(user, driver="simulated-quadriceps", failure_s=32)
    page = user.shell.record
    user.wait(lambda: "2-6 Hz (experimental)" in page.faults.text())
    assert page.mmg.isVisible() and page.mmg.rms.shape[0] == 11 and page.mmg.rms[:, -1].argmax() == 1
    user.wait(lambda: page.mmg.change_pct[2] < -30 and page.mmg.change_pct[1] > 0)
    assert page.mmg_caution.isVisible() and "none of 17 voluntary" in page.mmg_caution.text()


def test_planning_exporting_and_previewing_stimulation(user, session, tmp_path):
    user.review(simulate(tmp_path, "row", 16, "rower"))
    panel = user.panel("FES plan")
    panel.controls[0].setValue(4)
    user.settle()
    assert [row["muscle"] for row in user.rows("FES plan")] == ["Vasti"] * 2 + ["Tibialis anterior"] * 2
    for ending in ("csv", "json"):
        user.click(panel.table_button)
        user.pick_file(tmp_path / f"plan.{ending}")
    assert json.loads((tmp_path / "plan.json").read_text())["rows"] == api.analyze(tmp_path / "row.h5")["fes_plan"]
    assert len((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()) == 5

    user.click(panel.controls[-1])
    page = user.shell.record
    for phase, notes in (("Drive", ["on", "off"]), ("Recovery", ["off", "on"])):
        user.wait(
            lambda phase=phase, notes=notes: (page.phase.text(), [row.note for row in page.plan.rows]) == (phase, notes)
        )
