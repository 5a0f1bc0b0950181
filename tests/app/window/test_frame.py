"""What holds on every screen."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAccessible, QColor
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QScrollArea,
    QTabBar,
    QWidget,
)

from ergomyo.acquisition.store import Study
from ergomyo.widgets.controls.colours import DARK, LIGHT
from tests.recordings import write_journal
from tests.rowers import add_rower, file_trial
from tests.user import LEFT

STEPS = ("Start", "Subject", "Devices", "Record", "Review", "Study")
CONTROLS = (QAbstractButton, QComboBox, QLineEdit, QAbstractItemView, QPlainTextEdit)


@pytest.fixture
def session(tmp_path, calendar):
    study = Study.create(tmp_path / "Pilot")
    add_rower(study, 1)
    session = add_rower(study, 2)
    file_trial(session, 2), file_trial(session, 2, 24, rest_of=2)
    return session


def controls(user):
    """Without the parts that Qt makes for its own controls, and without the messages' buttons."""
    parts = (QComboBox, QTabBar, QAbstractItemView, type(user.shell.messages))

    def is_part(widget):
        parent = widget.parentWidget()
        return parent is not None and (isinstance(parent, parts) or is_part(parent))

    found = (own for own in user.shell.findChildren(QWidget) if isinstance(own, CONTROLS) and own.isVisible())
    return [own for own in found if not is_part(own) and not isinstance(own, QHeaderView)]


def is_scrolled(widget):
    return widget is not None and (isinstance(widget, QScrollArea) or is_scrolled(widget.parentWidget()))


def check_screen(user):
    shell, shown = user.shell, controls(user)
    for control in shown:
        name = QAccessible.queryAccessibleInterface(control).text(QAccessible.Text.Name)
        assert name.strip(), (shell.step, control, control.parentWidget())
        has_key = control.toolTip().count("Key")
        assert control.focusPolicy() & Qt.FocusPolicy.TabFocus or has_key, (shell.step, name)
        if not is_scrolled(control):
            assert control.visibleRegion().boundingRect().size() == control.size(), (shell.step, name)
        if isinstance(control, QPushButton) and control.text():
            assert control.width() >= control.minimumSizeHint().width(), (shell.step, name)
    accents = [own.text() for own in shown if own.property("look") == "next" and own.isEnabled()]
    assert len(accents) <= 1, (shell.step, accents)
    labels = [
        label.text() for label in shell.findChildren(QLabel) if label.isVisible() and "replay of" not in label.text()
    ]
    assert not [
        text for text in labels + [own.currentText() for own in shown if isinstance(own, QComboBox)] if ".h5" in text
    ]

    places = [(own.mapTo(shell, QPoint()), own.size()) for own in shown]
    shell.alarm.say("No signal. " * 40, actions={"Dismiss": shell.alarm.clear})
    shell.tell("A long message. " * 80, "plain", {"Keep": print, "Repeat": print})
    user.qtbot.wait(20)
    assert [(own.mapTo(shell, QPoint()), own.size()) for own in shown] == places, shell.step
    shell.alarm.clear(), shell.notice.clear()


def test_every_screen_is_whole_named_and_still_on_a_small_display(user, session):
    user.window.resize(1366, 700)
    for is_empty in (True, False):
        if not is_empty:
            user.drop(session.path.parents[1])
            user.replay(session.trials()[1], speed=1)
            user.go_to("Review")
            user.click(user.shell.review.tree_button)
        for step in STEPS:
            user.go_to(step)
            user.qtbot.wait(50)
            check_screen(user)
            names = [
                own.value for own in (user.shell.header.study, user.shell.header.subject, user.shell.header.session)
            ]
            assert [name.text() for name in names] == (["None"] * 3 if is_empty else ["Pilot", "S02", "2027-03-01"])
            assert all(
                name.isVisible() and name.font().pointSizeF() > 1.3 * user.shell.font().pointSizeF() for name in names
            )
    assert user.window.size().toTuple() == (1366, 700)
    user.wait(lambda: user.shell.header.devices.text() == "1 device streaming")
    assert {"Start", "Devices", "Record", "Review"} <= set(user.shell.steps.done)


def test_a_long_message_can_be_read_whole(user):
    user.shell.tell("Short.")
    assert not user.shell.notice.more_button.isVisible()
    user.shell.tell(text := "<i>Long.</i> " * 300)
    user.click(user.shell.notice.more_button)
    assert user.dialog(QPlainTextEdit).toPlainText() == text


def test_start_shows_how_far_each_study_has_come(user, session, tmp_path):
    gone = Study.create(tmp_path / "Gone").path
    for study in (gone, session.path.parents[1]):
        user.drop(study)
    (gone / "study.json").unlink()
    user.restart()
    user.settle()
    recent = user.shell.start.recent
    pilot, lost = recent.studies
    assert (pilot.summary, pilot.progress, pilot.share) == ("1 trial, the last today", "1 of 2 subjects done", 0.5)
    assert lost.is_lost
    user.qtbot.mouseClick(recent.viewport(), LEFT, pos=recent.visualItemRect(recent.item(0)).center())
    assert user.window.studies.session == session


def test_recovery_ends_in_the_trials_own_session(user, session):
    first = session.path.parents[1] / "S01" / session.name
    write_journal(first / "01-cut off.h5", 3)
    user.drop(session.path.parents[1])
    user.restart()
    assert "Pilot › S01 › 2027-03-01 › cut off" in user.shell.start.recovery.message.text()
    user.click(user.shell.start.recovery.buttons["Recover"])
    user.settle()
    assert user.window.studies.session.path == first and user.window.review.path == first / "01-cut off.h5"
    assert user.shell.header.study.value.text() == "Pilot" and "cut off holds" in user.notice


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_text_has_the_contrast_that_wcag_asks_for(theme):
    def luminance(colour):
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in QColor(colour).getRgbF()[:3]]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    texts = (theme.ink, theme.muted, theme.accent, theme.good, theme.warning, theme.alarm)
    pairs = [(text, ground) for text in texts for ground in (theme.paper, theme.window)]
    for pair in (*pairs, (theme.on_accent, theme.accent), (theme.on_stop, theme.stop)):
        dark, light = sorted(map(luminance, pair))
        assert light / dark >= 4.5, pair
