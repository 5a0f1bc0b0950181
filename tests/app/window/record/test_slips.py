"""What a hurried hand does on the Record screen."""

from types import SimpleNamespace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit

from ergomyo.acquisition.live.rig import DeviceEntry, Rig
from ergomyo.acquisition.store import ReviewLog
from ergomyo.app import api
from ergomyo.widgets.record import typing_field
from tests.acquisition.protocols.sessions import record

Key = Qt.Key
PROTOCOL = """
title = "Two"
step = [
    { kind = "warm_up", seconds = 6000 },
    { kind = "trial", name = "slow", seconds = 600 },
    { kind = "break", seconds = 6000 },
    { kind = "trial", name = "fast", seconds = 1 },
]
"""


@pytest.fixture
def session(user, tmp_path):
    folder = user.set_up_subject(tmp_path, {})
    user.go_to("Record")
    return folder


@pytest.fixture
def slow_hand():
    """The system's setting for it. A second press then stays a bounce however busy the computer is."""
    usual_ms = QApplication.doubleClickInterval()
    yield QApplication.setDoubleClickInterval
    QApplication.setDoubleClickInterval(usual_ms)


def connect(user, speed):
    user.window.sources.speed = speed
    user.window.sources.connect_rig(Rig((DeviceEntry.from_table({"driver": "simulated-quadriceps"}),)))
    user.settle()


def choose_protocol(user, session):
    path = session.parents[1] / "Two.protocol.toml"
    path.write_text(PROTOCOL)
    user.window.studies.study_opened.emit()
    user.choose(user.shell.record.protocol.protocols, str(path))
    return user.shell.record.protocol


def double_click(user, widget, place=None):
    """Through the window, so that each click goes to whatever is under the pointer by then."""
    place = widget.mapTo(user.window, place or widget.rect().center())
    QTest.mouseDClick(user.window.windowHandle(), Qt.MouseButton.LeftButton, pos=place)


def rows(panel):
    return [(row.state, row.note) for row in panel.steps.rows]


def places(page):
    """Of the controls that a hand may be on its way to."""
    controls = [each for kind in (QAbstractButton, QLineEdit, QComboBox) for each in page.findChildren(kind)]
    shown = [each for each in (*controls, page.protocol.steps, page.trials) if each.isVisible()]
    return {each: (each.mapTo(page.window(), QPoint()), each.size()) for each in shown}


def test_a_double_click_or_bounce_on_record_or_stop_is_one_press(user, session, slow_hand):
    connect(user, speed=1)
    page, panel, recording = user.shell.record, choose_protocol(user, session), user.window.recording
    user.click(panel.run_button)
    user.click(panel.skip_button)
    user.wait(lambda: page.record_button.property("look") == "next")
    slow_hand(1000)
    double_click(user, page.record_button)
    for key in (Key.Key_Space, Key.Key_F5):
        user.press(key)
    user.click(page.record_button)
    assert recording.running and (page.record_button.text(), page.record_button.property("look")) == ("Stop", "stop")

    user.wait_recorded(1.5)
    slow_hand(2500)
    double_click(user, page.record_button)
    user.wait(lambda: not list(session.glob("*.journal")))
    user.qtbot.wait(100)
    user.press(Key.Key_F5)
    assert not recording.running
    user.wait_saved()
    user.settle()
    [path] = session.glob("*.h5")
    assert api.info(path)["duration_s"] >= 1.5 and ReviewLog(path).kept is False
    assert "slow was stopped after" in user.notice and panel.step.text() == "slow: press Record"

    user.click(user.shell.notice.buttons["Count it anyway"])
    assert [state for state, _ in rows(panel)] == ["passed", "done", "present", "waiting"]


def test_a_double_click_on_rest_baseline_or_space_after_it_does_not_end_it(user, session, slow_hand):
    connect(user, speed=10)
    slow_hand(5000)
    double_click(user, user.shell.record.rest_button)
    for key in (Key.Key_B, Key.Key_Space):
        user.press(key)
    user.wait_saved()
    assert [api.info(path)["duration_s"] for path in session.glob("*.h5")] == [pytest.approx(5, abs=0.01)]


def test_a_double_click_on_run_or_skip_drops_no_trial(user, session, slow_hand):
    panel = choose_protocol(user, session)
    slow_hand(60_000)
    double_click(user, panel.run_button)
    user.click(panel.run_button)
    assert panel.step.text() == "Warm-up" and not [each for each in QApplication.topLevelWidgets() if _asks(each)]
    double_click(user, panel.skip_button)
    user.press(Key.Key_N)
    user.click(panel.skip_button)
    assert panel.step.text() == "slow: press Record"


def _asks(window):
    return window.isVisible() and window.inherits("QMessageBox")


def test_a_skip_meant_for_the_end_of_a_countdown_drops_no_trial(user, session, slow_hand):
    panel = choose_protocol(user, session)
    user.click(panel.run_button)
    slow_hand(2_000_000_000)
    user.window.sources.speed = 100_000
    user.wait(lambda: panel.step.text() == "slow: press Record")
    user.press(Key.Key_N)
    assert panel.step.text() == "slow: press Record"


def test_the_list_names_what_is_missing_and_leads_there_also_after_a_restart(user, session):
    user.window.sources.speed = 5
    panel = choose_protocol(user, session)
    assert (panel.step.text(), rows(panel)[1]) == ("4 steps, 211 min", ("waiting", "10:00"))
    user.click(panel.run_button)
    user.wait(lambda: user.window.catalogue.open_session.missing == ["slow", "fast"])
    double_click(user, panel.steps.viewport(), panel.steps.visualItemRect(panel.steps.item(3)).center())
    assert rows(panel) == [
        ("passed", "skipped"),
        ("waiting", "10:00"),
        ("waiting", "next, 100:00"),
        ("present", "0:01"),
    ]
    assert panel.outlook.text() == "111 min left"
    fast = record(user.window.guide.runner, 1)
    user.wait(lambda: panel.step.text() == "Break")
    user.qtbot.wait(150)
    user.click(panel.run_button)
    user.answer("End it")
    assert "missing: slow (skipped)" in user.notice and panel.step.text() == "Missing: slow"

    user.restart()
    user.drop(session.parents[1])
    user.go_to("Record")
    panel = user.shell.record.protocol
    assert panel.step.text() == "Missing: slow" and rows(panel)[1::2] == [("missing", "skipped"), ("done", "done")]
    panel.steps.setFocus()
    user.press(Key.Key_Return)
    assert panel.step.text() == "slow: press Record"
    record(user.window.guide.runner, 600)
    user.wait(lambda: panel.step.text() == "Protocol complete")

    fast.unlink()
    user.window.studies.files_changed.emit({fast: None})
    assert panel.step.text() == "Missing: fast"
    panel.go_button.setFocus()
    user.press(Key.Key_Return)
    assert panel.step.text() == "fast: press Record"


def test_space_is_record_unless_it_is_typed_and_any_name_will_do(user, session, monkeypatch):
    connect(user, speed=10)
    page, recording, clock = user.shell.record, user.window.recording, [0.0]
    monkeypatch.setattr(typing_field, "time", SimpleNamespace(monotonic=lambda: clock[0]))

    def space_in(field, text, after_s):
        user.type(field, text)
        clock[0] += after_s
        user.press(Key.Key_Space)
        return field.text()

    assert space_in(page.trial_name, "24 spm,", after_s=1) == "24 spm, " and not recording.running
    assert space_in(page.trial_name, "24 spm, try 1", after_s=3) == "24 spm, try 1" and recording.running
    user.wait_recorded(1)
    assert space_in(page.marker_text, "left", after_s=3) == "left " and recording.running
    user.qtbot.keyClicks(page.marker_text, "cramp")
    user.press(Key.Key_Return)
    user.wait(lambda: [text for _, text in page.muscles.marker_labels()] == ["left cramp"])
    assert space_in(page.marker_text, "", after_s=0) == "" and not recording.running
    user.wait_saved()
    assert "24 spm, try 1" in user.notice and ".h5" not in user.notice
    assert [marker["text"] for marker in api.info(session / "01-24 spm, try 1.h5")["markers"]] == ["left cramp"]

    # The first Space was meant for Record too, but came too soon to tell.
    assert space_in(page.trial_name, "next", after_s=0) == "next "
    clock[0] += 1
    user.press(Key.Key_Space)
    assert recording.running and recording.recorder.path.name == "02-next.h5"


def test_nothing_typed_carries_over_to_the_next_subject_or_session(user, session):
    page = user.shell.record
    fields = (page.trial_name, page.marker_text, page.protocol.power)
    user.choose(page.protocol.protocols, "rowing-fatigue")
    for change in (lambda: user.add_subject("S02"), lambda: user.add_session("later")):
        user.go_to("Record")
        for field in fields:
            user.type(field, "240")
        user.go_to("Subject")
        assert [field.text() for field in fields] == ["240"] * 3
        change()
        assert [field.text() for field in fields] == [""] * 3


def test_nothing_that_appears_moves_a_control(user, session):
    user.window.resize(1366, 700)
    connect(user, speed=10)
    page, panel = user.shell.record, choose_protocol(user, session)
    user.qtbot.wait(50)
    before = places(page)
    assert page.minimumSizeHint().height() <= 585 and page.record_button in before

    def stays():
        page.signals.show_faults(["A very long name: flat, mains hum"] * 9, ())
        page.show_problems(12)
        page.layout().activate()
        QApplication.processEvents()
        assert places(page) == before

    for control in (panel.run_button, panel.pause_button, panel.skip_button, page.record_button):
        user.click(control)
        stays()
    user.wait_recorded(1)
    user.click(page.record_button)
    stays()
    user.wait_saved()
    stays()


def test_a_trial_that_is_moved_in_the_tree_takes_its_step_along(user, session):
    user.window.sources.speed = 100
    panel, guide = choose_protocol(user, session), user.window.guide
    user.click(panel.run_button)
    guide.runner.go_to(1)
    slow = record(guide.runner, 600)
    guide.runner.skip()
    fast = record(guide.runner, 1)
    user.go_to("Subject")
    user.rename(fast, "quick")
    assert panel.step.text() == "Protocol complete"
    user.add_subject("S02")
    user.go_to("Record")
    user.click(panel.run_button)
    user.go_to("Subject")
    user.choose_subject("S01")
    user.move(slow, to="S02")

    user.choose_subject("S01")
    assert panel.step.text() == "Missing: slow" and rows(panel)[1] == ("missing", "removed")
    user.choose_subject("S02")
    assert rows(panel)[1] == ("done", "done") and 1 not in guide.runner.progress.queue
