"""The guided step that takes three poses, and all that follows from it."""

import numpy as np
import pytest

from ergomyo.app import api
from ergomyo.widgets.review.choice_dialogs import MeasurementDialog
from tests.app.window.test_subject import reopen
from tests.posed_legs import MadeLeg
from tests.signals import write_csv

LEG = MadeLeg()


def replay(user, path, columns):
    user.window.sources.speed = 5
    user.window.replay(write_csv(path, columns))
    user.settle()
    user.confirm_preview()
    user.go_to("Subject")


def hold(user, folder, angle, goniometer=False):
    times = np.arange(0, 60, 0.02)
    columns = {"Time (s)": times, "Seat (m)": LEG.seat_m(angle) + 0.001 * np.sin(9 * times)}
    columns |= {"Knee flexion (deg)": 180 - angle + 0.1 * np.sin(9 * times)} if goniometer else {}
    replay(user, folder / f"held-{angle}.csv", columns)
    poses = user.shell.subject.form.poses
    user.wait(lambda: f"steady at {1000 * LEG.seat_m(angle):.0f} mm" in poses.live.text())


def type_poses(user, form, angles=(55, 95, 160)):
    form.show_poses()
    for pose, angle in zip(form.poses.rows, angles, strict=True):
        user.type(pose.seat, f"{1000 * LEG.seat_m(angle):.1f}")
        user.type(pose.angle, angle)


def test_captured_poses_give_the_live_knee_and_go_with_the_trial(user, tmp_path):
    session = user.set_up_subject(tmp_path, LEG.lengths)
    form, record = user.shell.subject.form, user.shell.record
    poses, rows = form.poses, form.poses.rows
    user.click(form.poses_button)
    assert "No device is connected" in poses.live.text() and not rows[0].capture_button.isEnabled()

    hold(user, tmp_path, 55)
    user.type(rows[0].seat, "0")
    user.type(rows[0].angle, "70")
    user.click(rows[0].capture_button)
    assert rows[0].angle.text() == "" and "Read the goniometer" in rows[0].message.text()
    user.type(rows[0].angle, "55,0")
    for pose, angle in zip(rows[1:], (95, 160), strict=True):
        hold(user, tmp_path, angle, goniometer=True)
        user.click(pose.capture_button)
        assert float(pose.angle.text()) == pytest.approx(angle, abs=0.2)
    assert (
        "3 poses fit with a residual of 0." in form.summary.text() and "example" not in form.remarks["machine"].text()
    )
    user.go_to("Record")
    user.wait(lambda: record.knee.text().startswith("Knee 160° ±"))
    assert "from poses" in record.knee.text() and not user.window.checks.problems()

    replay(user, tmp_path / "rowed.csv", LEG.rowing(11))
    user.wait(lambda: "Seat is moving" in poses.live.text())
    user.go_to("Record")
    user.click(record.record_button)
    user.wait(lambda: list(session.glob("*.h5")))
    user.wait_saved()
    [trial] = session.glob("*.h5")
    assert api.analyze(trial)["knee"]["catch_deg"] == pytest.approx(50, abs=0.3)

    user.review(trial)
    assert user.rows("Knee", "cycle")["mean"]["range_deg"] == pytest.approx(105, abs=0.5)
    user.click(user.shell.review.measurements_button)
    dialog = user.dialog(MeasurementDialog)
    dialog.form.show_poses()
    assert not dialog.form.poses.rows[0].capture_button.isVisible()
    user.click(dialog.form.poses.rows[1].clear_button)
    user.click(dialog.apply_button)
    user.settle()
    assert api.analyze(trial)["knee"] is None
    user.click(user.shell.review.measurements_button)
    dialog = user.dialog(MeasurementDialog)
    assert [bool(pose.angle.text()) for pose in dialog.form.poses.rows] == [True, False, True]
    type_poses(user, dialog.form)
    user.click(dialog.apply_button)
    user.settle()
    assert api.analyze(trial)["knee"]["catch_deg"] == pytest.approx(50, abs=0.3)


def test_typed_poses_are_judged_kept_and_doubted_after_a_change(user, tmp_path):
    user.set_up_subject(tmp_path, {**LEG.lengths, "foot_hole": 3})
    form = user.shell.subject.form
    type_poses(user, form)
    user.type(form.poses.rows[1].angle, "130")
    user.wait(lambda: "do not fit" in form.summary.text())
    user.type(form.poses.rows[1].angle, "95")
    user.type(form.fields["seat_height_m"], "")

    form = reopen(user).form
    assert user.shell.subject.status.text() == "To do: enter age, sex, height, body mass."
    assert not any(field.property("state") for field in form.fields.values())
    assert "at -400 mm along the rail, 230 mm from the hip's path" in form.summary.text()
    form.show_poses()
    hold(user, tmp_path, 95)
    assert "changed" not in user.notice
    user.go_to("Devices")
    user.describe(user.shell.devices.channels, "Seat", offset=0.1)
    assert "calibration has changed since the knee poses" in user.notice
    user.go_to("Subject")
    user.type(form.fields["foot_hole"], "5")
    user.wait(lambda: "foot-plate hole has changed" in user.notice)
    user.click(user.shell.notice.buttons["Take them again"])
    user.window.studies.save()
    assert form.poses.isVisible()
    assert not any(key.startswith("pose") for key in user.window.studies.session.sheet().measurements)
