"""A measurement that is corrected after its trials were recorded."""

import pytest
from PySide6.QtCore import Qt, QUrl

from ergomyo.app import api
from ergomyo.widgets.subject.differences import DifferencesDialog
from tests.measured_studies import catch_deg, new_session, row


def values(key, *trials):
    return [api.info(path)["measurements"][key] for path in trials]


def retype(user, **texts):
    user.go_to("Subject")
    for key, text in texts.items():
        user.type(user.shell.subject.form.fields[key], text)
    user.window.studies.save()
    user.settle()


def answer(user, caption):
    user.click(user.shell.notice.buttons[caption])
    user.settle()


def test_review_says_that_the_shank_differs_and_applies_it_with_one_undo(user, tmp_path):
    earlier, session = row(new_session(tmp_path, name="a")), new_session(tmp_path, name="b")
    trials = [row(session), row(session), earlier]
    user.drop(session.path.parents[1])
    user.go_to("Review")
    assert "Shank" not in user.warnings
    retype(user, shank_m=470)
    assert user.shell.subject.offer.message.text() == "Shank length is now 470 mm, but 429 mm in 2 trials."

    user.go_to("Review")
    said = "Shank length is 429 mm in this trial, but 470 mm on the Subject screen"
    assert said in user.warnings and user.panel("Cycles") and said in user.warnings
    answer(user, "Apply to the session")
    assert "Shank" not in user.warnings and values("shank_m", *trials) == [0.47, 0.47, 0.429]
    assert user.rows("Knee", "cycle")["mean"]["catch_deg"] == pytest.approx(catch_deg(0.47), abs=0.2)
    answer(user, "Apply to all sessions")
    assert values("shank_m", *trials) == [0.47] * 3
    answer(user, "Undo")
    assert values("shank_m", *trials) == [0.429] * 3 and said in user.warnings

    user.remeasure({"shank_m": 0.45})
    assert "Shank" not in user.warnings


def test_a_hole_that_really_changed_is_kept_while_the_machine_is_corrected_for_all(user, tmp_path):
    others, session = row(new_session(tmp_path)), new_session(tmp_path, "S02")
    own, offer = row(session), user.shell.subject.offer
    user.drop(session.path.parents[1])
    retype(user, foot_hole=5, seat_height_m=90)
    user.go_to("Review")
    user.shell.review.warnings.anchorClicked.emit(QUrl("0"))
    user.settle()
    dialog = user.dialog(DifferencesDialog)
    assert not dialog.isModal() and dialog.tree.topLevelItem(0).child(0).text(0) == "S02, first, 24 spm"
    dialog.tree.topLevelItem(1).setCheckState(0, Qt.CheckState.Unchecked)
    user.click(dialog.keep_button)
    user.settle()
    assert "Foot-plate hole" not in user.warnings and "Seat surface is 80 mm" in user.warnings
    dialog.reject()

    user.go_to("Subject")
    for caption in ("Apply to the session", "Apply to the study"):
        assert offer.apply_button.text() == caption
        user.click(offer.apply_button)
        user.settle()
    assert not offer.isVisible() and values("foot_hole", own) == [3]
    assert values("seat_height_m", own, others) == [0.09, 0.09]
