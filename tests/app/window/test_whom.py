"""No trial is filed under yesterday's subject unasked, or carries a rest that is not its own."""

import pytest
from PySide6.QtCore import Qt

from ergomyo.acquisition.store import Study
from ergomyo.app import api
from ergomyo.app.studies.visits import doubt_about
from ergomyo.widgets.frame.whom_dialog import WhomDialog
from ergomyo.widgets.review.rename_dialog import RenameDialog
from tests.rowers import add_rower, file_trial


@pytest.fixture
def study(tmp_path, calendar):
    return Study.create(tmp_path / "Study")


@pytest.fixture
def yesterdays(user, study, calendar):
    """The window has stayed open overnight."""
    session = add_rower(study, 1)
    rest = file_trial(session, 1)
    user.drop(study.path)
    user.replay(rest)
    assert user.window.recording.baseline is not None
    calendar.pass_time(days=1)
    user.press(Qt.Key.Key_Space)
    return session


def test_on_the_next_day_record_asks_and_opens_a_new_session(user, yesterdays):
    dialog, header = user.dialog(WhomDialog), user.shell.header
    assert user.window.recording.recorder is None and "S01's, and was recorded yesterday" in dialog.doubt.text()
    user.wait(lambda: header.session.caption.text() == "Session · recorded yesterday")
    user.qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Space)
    assert dialog.isVisible(), "a second press of Space must answer nothing"
    user.click(dialog.choose_button)
    assert (header.subject.value.text(), header.session.value.text()) == ("S01", "2027-03-02")
    assert user.window.recording.baseline is None
    assert user.record().parent.name == "2027-03-02" and len(yesterdays.trials()) == 1


def test_a_new_subject_is_one_answer(user, yesterdays):
    dialog = user.dialog(WhomDialog)
    user.type(dialog.code, "s01")
    user.click(dialog.add_button)
    assert "exists already" in dialog.problem.text()
    user.type(dialog.code, "S02")
    user.click(dialog.add_button)
    assert user.shell.step == "Subject" and user.shell.header.subject.value.text() == "S02"


def test_whoever_insists_records_there_but_not_with_yesterdays_baseline(user, yesterdays):
    user.click(user.dialog(WhomDialog).keep_button)
    user.wait(lambda: len(yesterdays.trials()) == 2)
    user.wait_saved()
    assert not api.info(yesterdays.trials()[1])["has_baseline"]


def test_when_it_asks(study, calendar):
    first, second = add_rower(study, 1), add_rower(study, 2)
    file_trial(first, 1)
    assert doubt_about(study, first) is None and doubt_about(study, second) is None
    calendar.pass_time(hours=12)
    file_trial(second, 2)
    assert doubt_about(study, first) == (
        "S01 › 2027-03-01 is open, but the last trial went to S02 › 2027-03-01.",
        "S02",
    )
    calendar.pass_time(hours=3)
    assert doubt_about(study, second) is None, "midnight does not end a session"
    calendar.pass_time(hours=9)
    assert "recorded yesterday" in doubt_about(study, second)[0]
    assert "is named 2020-01-01" in doubt_about(study, study.subjects()[0].add_session("2020-01-01"))[0]
    assert doubt_about(study, study.subjects()[0].add_session("follow-up")) is None


def test_a_study_opens_where_it_was_left(user, study):
    first, _ = add_rower(study, 1), add_rower(study, 2)
    user.drop(study.path)
    user.choose_subject("S01")
    user.restart()
    user.drop(study.path)
    assert user.window.studies.session == first


def test_a_rest_whose_leads_turn_out_swapped_serves_no_later_trial(user, study):
    session = add_rower(study, 1)
    rest, trial = file_trial(session, 1), file_trial(session, 1, 24, rest_of=1)
    user.drop(study.path)
    user.replay(rest, speed=1)
    user.review(trial)
    user.click(user.shell.review.rename_button)
    user.choose(user.dialog(RenameDialog).muscle, "VL")
    user.click(user.dialog(RenameDialog).apply_button)
    assert user.window.recording.baseline is None and "swapped" in user.shell.record.baseline.text()
    user.click(user.shell.notice.buttons["Undo"])
    assert user.window.recording.baseline is not None
