from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from ergomyo.acquisition.store import ReviewLog, Study
from ergomyo.acquisition.store.trial.importing import store_trial
from ergomyo.widgets.tree.dialogs import TextDialog, TrashDialog
from tests.rowers import add_rower, file_trial, performance
from tests.user import LEFT


@pytest.fixture
def session(user, tmp_path, calendar):
    """S02's, which is open, with a rest and two trials. S01 has none."""
    study = Study.create(tmp_path / "Study")
    add_rower(study, 1)
    session = add_rower(study, 2)
    for rate in (None, 24, 28):
        file_trial(session, 2, rate, rest_of=rate and 2)
    user.drop(study.path)
    return session


def rows(view):
    return [(node.title, node.length, node.state, node.notes) for node in view.nodes.values() if node.level == "trial"]


def test_trials_are_listed_with_verdict_length_and_notes(user, session):
    tree, trial = user.shell.tree, session.trials()[1]
    user.pick(trial)
    user.click(tree.buttons["note"])
    user.type(user.dialog(TextDialog).field, "<b>strap</b> slipped")
    user.qtbot.keyClick(user.dialog(TextDialog).field, Qt.Key.Key_Return)
    ReviewLog(session.trials()[2]).set_kept(False)
    user.go_to("Record")
    expected = [
        ("Rest baseline", "0:05", "good", ""),
        ("24 spm", "0:12", "good", "<b>strap</b> slipped"),
        ("28 spm", "0:10", "off", ""),
    ]
    assert rows(tree.view) == rows(user.shell.record.trials) == expected
    assert tree.view.nodes[str(trial)].detail == "Good: 4 usable cycles"
    assert "&lt;b&gt;" in tree.view.items[str(trial)].toolTip(0)


def test_a_rest_that_is_none_is_listed_as_such(user, session):
    store_trial(replace(performance(2, 24), is_rest=True), moving := session.next_path("", is_rest=True))
    user.go_to("Record")
    node = user.shell.record.trials.nodes[str(moving)]
    assert node.state == "warning" and "the subject was moving" in node.detail


def test_the_window_follows_a_renaming(user, session):
    study, review = user.window.studies.study.path, user.window.review
    user.go_to("Review")
    user.click(user.shell.review.tree_button)
    user.rename(session.trials()[1], "24 spm, try 1")
    assert review.path.name == "02-24 spm, try 1.h5" and user.rows("Onsets")
    user.rename(study / "S02", "P7")
    assert user.shell.header.subject.value.text() == "P7" and review.path.parents[1] == study / "P7"
    user.click(user.shell.notice.buttons["Undo"])
    assert user.window.studies.session == session and review.path.parent == session.path

    user.pick(study / "S01")
    assert user.window.studies.session == session, "beside Review, a click must not change whom trials are filed under"
    user.rename(study / "S01", "s02")
    assert "'s02' exists already" in user.dialog(TextDialog).problem.text() and (study / "S01").exists()


def test_moving_several_trials_to_a_new_subject_and_back(user, session):
    before = session.trials()
    user.move(*before[:2], to="S03")
    assert "Moved 2 trials to S03 › 2027-03-01." in user.notice and session.trials() == before[2:]
    assert (session.path.parents[1] / "S03/2027-03-01/02-24 spm.h5").exists()
    user.click(user.shell.notice.buttons["Undo"])
    assert session.trials() == before and not ReviewLog(before[1]).corrections


def test_the_trash(user, session):
    tree, before = user.shell.tree, session.trials()
    user.pick(before[2])
    user.double_click(tree.buttons["trash"])
    assert session.trials() == before[:2] and "Sent 28 spm to the trash" in user.notice
    user.pick(session.path.parent)
    user.press(Qt.Key.Key_Delete)
    user.settle()
    assert user.window.studies.subject is None and user.shell.header.subject.value.text() == "None"
    assert not rows(tree.view) and tree.trash_button.text() == "Trash (2)"

    user.restart()
    user.drop(session.path.parents[1])
    user.click(user.shell.tree.trash_button)
    dialog = user.dialog(TrashDialog)
    assert [node.detail for node in dialog.view.nodes.values()] == [
        "Subject, with 2 recordings",
        "Trial of S02 › 2027-03-01",
    ]
    trial = list(dialog.view.items.values())[1]
    user.qtbot.mouseClick(dialog.view.viewport(), LEFT, pos=dialog.view.visualItemRect(trial).center())
    user.click(dialog.restore_button)
    assert "Restore that first" in dialog.problem.text()
    dialog.view.reveal(next(iter(dialog.view.items)))
    for _ in range(2):
        user.click(dialog.restore_button)
    assert session.trials() == before and not dialog.restore_button.isEnabled()


def test_a_double_click_adds_one_session(user, session):
    user.double_click(user.shell.tree.session_button)
    assert [own.name for own in user.window.studies.subject.sessions()] == ["2027-03-01", "2027-03-01-2"]
