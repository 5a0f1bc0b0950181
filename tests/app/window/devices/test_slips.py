"""What a hurried experimenter gets wrong about devices, leads and calibrations."""

from datetime import timedelta

import numpy as np
import pytest
from PySide6.QtCore import Qt

from ergomyo.acquisition.importers.reading import read_trial
from ergomyo.acquisition.live.rig import load_rig
from ergomyo.acquisition.store import days
from ergomyo.analysis.cohorts import Entry
from ergomyo.analysis.model import Side
from ergomyo.analysis.model.anatomy import Muscle, muscle_titles
from ergomyo.analysis.study.digesting import cohort_of, digest_of
from ergomyo.analysis.study.methods_text import study_methods
from ergomyo.app import api
from ergomyo.app.request import Request
from ergomyo.widgets.devices.calibration_dialog import CalibrationDialog
from ergomyo.widgets.devices.figure import figure
from tests.app.window.devices.test_devices_screen import states
from tests.emulators import wired
from tests.rigs import write_rig
from tests.sliding import STROKES, sliding_seat
from tests.user import LEFT


def connect(user, folder, *devices, speed=1):
    user.window.sources.speed = speed
    user.go_to("Devices")
    user.window.rigs.load(write_rig(folder, *devices))
    user.settle()


def record_briefly(user):
    user.press(Qt.Key.Key_F5)
    user.wait_recorded(0.2)
    path = user.window.recording.recorder.path
    user.window.recording.stop()
    user.wait_saved()
    return path


def test_an_absent_device_is_left_out_for_today_and_keeps_its_calibration(user, tmp_path, monkeypatch):
    study = user.set_up_subject(tmp_path, {}).parents[1]
    absent = {"driver": "otb-syncstation", "host": wired.LOOPBACK, "port": wired.free_port(), "muovi": 1}
    connect(user, tmp_path, {"driver": "simulated-quadriceps"}, absent | {"channels": {"AUX 1": {"scale": 0.5}}})
    user.answer("Connect")
    user.wait(lambda: states(user)[0] == "Streaming" and user.window.rigs.live.channels)
    user.press(Qt.Key.Key_F5)
    assert "OTB SyncStation is not connected" in user.shell.alarm.message.text()
    user.click(user.shell.alarm.buttons["Not today"])
    assert read_trial(record_briefly(user)).tags["not_today"] == user.window.rigs.off_today == ["OTB SyncStation"]
    assert load_rig(study / "rig.toml").devices[1].channels == {"AUX 1": {"scale": 0.5}}

    user.drop(study)
    user.go_to("Devices")
    assert states(user)[1] == "Not today" and len(user.window.sources.station.links) == 1
    switch = user.shell.devices.cards[1].switch
    for links in (2, 1):
        user.click(switch)
        assert len(user.window.sources.station.links) == links
    tomorrow = days.now() + timedelta(days=1)
    monkeypatch.setattr(days, "now", lambda: tomorrow)
    user.wait(lambda: not user.window.rigs.off_today)
    assert switch.isChecked() and len(user.window.sources.station.links) == 2


def test_every_muscle_has_a_place_and_the_subjects_left_is_where_a_viewer_sees_it(qapp):
    without = [code for code in muscle_titles() if not figure().shapes_of(Muscle(code, Side.LEFT))]
    assert without == ["AbdH", "OOc", "OOr"]
    for code, left_is_right in (("VM", True), ("GMax", False)):
        left, right = (figure().shapes_of(Muscle(code, side))[0].centre.x() for side in (Side.LEFT, Side.RIGHT))
        assert (left > right) == left_is_right


def test_leads_are_assigned_on_the_body_map_and_a_contraction_catches_a_swap(user, tmp_path):
    user.set_up_subject(tmp_path, {})
    connect(user, tmp_path, {"driver": "simulated-walker", "both_legs": True}, speed=10)
    page, checks, live = user.shell.devices, user.window.rigs.lead_checks, user.window.rigs.live
    left_vastus = Muscle("VL", Side.LEFT)

    def input_of(name):
        return next(channel.label for channel in live.channels if channel.name == name)

    def verdict_after(control):
        user.click(control)
        assert page.check.cue.text() == "Relax"
        user.wait(lambda: checks.phase == "judged")
        return f"{page.check.cue.text()} {page.check.detail.text()}"

    user.qtbot.mouseClick(page.body, LEFT, pos=page.body.place_of(left_vastus))
    assert page.chosen.heading.text() == "Left vastus lateralis" and "outer thigh" in page.chosen.hint.text()
    user.wait(lambda: page.chosen.trace.glimpse and page.chosen.light.text() == "Good")
    user.choose(page.chosen.channel, "VL_R")
    user.click(user.shell.notice.buttons["Undo"])
    assert input_of("VL_L") == "VL_L (uV)"
    user.choose(page.chosen.channel, "VL_R")
    assert input_of("VL_L") == "VL_R (uV)"
    assert "VL_R responded, and VL_L did not" in verdict_after(page.chosen.check_button)
    assert verdict_after(page.check.mend_button).startswith("Confirmed")
    assert input_of("VL_L") == "VL_L (uV)" and page.body.lights[left_vastus] == "confirmed"
    user.click(page.check.close_button)

    user.press(Qt.Key.Key_Down)
    assert page.body.hasFocus() and live.muscle.side is Side.LEFT and live.muscle != left_vastus
    live.choose_channel("TA_R")
    user.choose(page.chosen.channel, "")
    assert "Input 6 responded most" in verdict_after(page.chosen.check_button)
    assert verdict_after(page.check.mend_button).startswith("Confirmed") and input_of("TA_R") == "TA_R (uV)"
    live.confirmed |= set(live.channels[2:])
    assert verdict_after(page.check_button).startswith("All leads confirmed")
    user.go_to("Subject")
    user.add_subject("S02")
    assert len(checks.unconfirmed) == 12


def test_electrodes_go_from_the_form_to_the_trial_and_its_methods(user, tmp_path):
    study = user.set_up_subject(tmp_path, {}).parents[1]
    connect(user, tmp_path, {"driver": "simulated-walker"}, speed=10)
    form = user.shell.devices.electrodes
    user.shell.devices.show_view("Electrodes")
    typed = ((form.fields["type"], "Gel discs"), (form.fields["spacing_mm"], "200"), (form.sites["VL"]["site"], "low"))
    for field, text in typed:
        user.type(field, f"{text}\r")
    assert "The spacing is 200 mm; expected 1-100 mm" in user.notice
    user.type(form.fields["spacing_mm"], "2 cm\r")
    assert load_rig(study / "rig.toml").electrodes.spacing_mm == 20
    api.report(path := record_briefly(user), tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "EMG electrodes: Gel discs, 20 mm apart. Vastus lateralis: low." in report
    digest = digest_of(Request(path).analyse())[0]
    digests = {"S01": digest, "S02": digest.model_copy(update={"electrodes": digest.electrodes[:1]})}
    cohort = cohort_of([Entry(code, code, "1", "walk", digest=own) for code, own in digests.items()])
    assert "20 mm apart. Vastus lateralis: low (in 1 of 2 trials)." in study_methods(cohort, "walking")[0]


def test_impossible_values_fail_the_checks_and_calibrate_takes_millimetres(user, tmp_path):
    sensors = {"Handle (m)": 1300 * STROKES, "Seat (m)": 0.5 * STROKES - 0.55, "Tan_L (N)": np.full(1000, -2848)}
    connect(user, tmp_path, {"driver": "replay", "file": str(sliding_seat(tmp_path, sensors))}, speed=8)
    page = user.shell.devices

    def problems():
        return {finding.item: finding.text for finding in user.window.checks.problems()}

    user.wait(lambda: "travels 129" in problems().get("Handle", "") and "stuck at -2848 N" in problems()["Tan_L"])
    assert "Set its zero at the front stop" in problems()["Seat"]
    user.wait(lambda: [status.light for status in page.signals.statuses.values()] == ["alarm"] * 3)

    user.window.rigs.live.choose_channel("Handle")
    user.click(page.chosen.calibrate_button)
    dialog = user.dialog(CalibrationDialog)
    for key, text in {"first_true": 0, "first_raw": 0, "second_raw": 1300}.items():
        user.type(dialog.fields[key], text)
    for typed, answer in (
        ("1300 m", "Not applied. That is a travel of 1300 m"),
        ("1.3", "only 1.3 mm"),
        (1300, "Applied"),
    ):
        user.type(dialog.fields["second_true"], typed)
        user.click(dialog.apply_button)
        assert answer in dialog.banner.message.text()
    dialog.accept()
    assert page.channels.channels[1].scale == pytest.approx(0.001)
    user.wait(lambda: "Tan_L" in problems() and "Handle" not in problems())
    user.window.rigs.live.choose_channel("Seat")
    user.wait(
        lambda: (seat := user.window.rigs.live.recent(page.channels.channels[0], 0.5)) and np.ptp(seat.values) > 0.1
    )
    user.click(page.chosen.zero_button)
    assert "Seat is moving, so its zero was not set" in user.notice


def test_a_baseline_recorded_while_moving_is_refused_for_that_reason(user, tmp_path):
    user.set_up_subject(tmp_path, {})
    connect(user, tmp_path, {"driver": "replay", "file": str(sliding_seat(tmp_path))}, speed=20)
    user.go_to("Record")
    user.click(user.shell.record.rest_button)
    user.wait_saved()
    assert "No baseline: the subject was moving during the rest (Seat moved" in user.notice
    assert user.window.recording.baseline is None and ".h5" not in user.notice
