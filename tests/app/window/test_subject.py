from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from ergomyo.acquisition.store import Study, sheets
from ergomyo.analysis.model.errors import InputError
from ergomyo.analysis.model.measurements import MEASUREMENTS


def reopen(user):
    user.restart()
    recent = user.shell.start.recent
    user.qtbot.mouseClick(
        recent.viewport(), Qt.MouseButton.LeftButton, pos=recent.visualItemRect(recent.item(0)).center()
    )
    return user.shell.subject


def test_the_form_gives_the_knee_range_and_objects_beside_the_field(user, tmp_path):
    user.set_up_subject(tmp_path)
    form = user.shell.subject.form
    user.wait(lambda: "47° ± 2° at the catch to 141° ± 7°" in form.summary.text())
    assert form.knee_range.text() == "47° to 141°"

    leg, shank = form.remarks["subject"], form.fields["shank_m"]
    places = [field.mapTo(user.window, field.rect().center()) for field in form.fields.values()]
    user.type(shank, "42,9")
    user.press(Qt.Key.Key_Tab)
    assert "42.9 mm; expected 250-600 mm. Was it measured in cm?" in leg.text() and shank.property("state") == "wrong"
    assert "shank_m" not in user.window.studies.measurements
    user.type(shank, "42,9 cm")
    user.type(form.fields["thigh_m"], "330")
    user.press(Qt.Key.Key_Tab)
    assert "cannot reach the seat at 530 mm" in leg.text() and not shank.property("state")
    QApplication.processEvents()
    assert places == [field.mapTo(user.window, field.rect().center()) for field in form.fields.values()]


def test_the_drawing_marks_each_measurement(user, tmp_path):
    user.set_up_subject(tmp_path)
    form = user.shell.subject.form
    pictures = set()
    for key, measurement in MEASUREMENTS.items():
        form.tabs.setCurrentIndex(measurement.owner == "machine")
        form.fields[key].setFocus()
        assert form.how.text() == measurement.how
        image = form.drawing.grab().toImage()
        pictures.add(bytes(image.constBits()))
    assert len(pictures) == len(MEASUREMENTS)


def test_nothing_typed_is_lost(user, tmp_path):
    user.set_up_subject(tmp_path)
    page = user.shell.subject
    user.type(page.form.fields["thigh_m"], "about 41")
    user.type(page.form.fields["rear_z_m"], "-135,5")
    user.type(page.subject_notes, "<b>left</b> knee sore")
    user.add_subject("S02")
    assert (page.form.fields["thigh_m"].text(), page.form.fields["rear_z_m"].text()) == ("", "-135.5")
    user.type(page.form.fields["thigh_m"], "399")

    page = reopen(user)
    assert page.form.fields["thigh_m"].text() == "399"
    user.choose_subject("S01")
    assert (page.form.fields["thigh_m"].text(), page.form.fields["shank_m"].text()) == ("about 41", "429")
    assert page.subject_notes.text() == "<b>left</b> knee sore"
    assert "not a number" in page.form.remarks["subject"].text()


def test_sessions_keep_their_own_values(user, tmp_path):
    first = user.set_up_subject(tmp_path).name
    page = user.shell.subject
    user.add_session()
    assert user.window.studies.session.name == f"{first}-2"
    user.type(page.form.fields["foot_hole"], "5")
    user.choose_session(first)
    assert page.form.fields["foot_hole"].text() == "3"
    page = reopen(user)
    user.choose_session(f"{first}-2")
    assert page.form.fields["foot_hole"].text() == "5"


def test_what_cannot_be_saved_is_kept_and_closing_asks(user, tmp_path, monkeypatch):
    user.set_up_subject(tmp_path)

    def refuse(path, content, version):
        raise InputError("Cannot write: the disk is full.")

    with monkeypatch.context() as full:
        full.setattr(sheets, "write_document", refuse)
        user.type(user.shell.subject.form.fields["thigh_m"], "401")
        assert not user.window.close()
        user.answer("Stay")
        assert "disk is full" in user.notice
    user.click(user.shell.notice.buttons["Try again"])
    assert reopen(user).form.fields["thigh_m"].text() == "401"


def test_a_bad_code_and_a_folder_that_is_no_study(user, tmp_path):
    user.drop(tmp_path)
    assert "not a study" in user.notice
    user.set_up_subject(tmp_path)
    user.add_subject("../x")
    assert "cannot be a subject code" in user.notice
    assert user.shell.tree.code.text() == "../x"


def flagged(form, word):
    return [key for key, field in form.fields.items() if (field.property("state"), field.word) == ("default", word)]


def test_each_default_is_flagged_until_it_is_confirmed(user, tmp_path):
    user.set_up_subject(tmp_path)
    page, form = user.shell.subject, user.shell.subject.form
    for key, text in (("age_years", "24"), ("height_m", "1,82 m"), ("mass_kg", "165 stones")):
        user.type(page.person.fields[key], text)
    user.choose(page.person.sex, "male")
    form.tabs.setCurrentIndex(1)
    user.type(form.fields["seat_height_m"], "85")
    user.press(Qt.Key.Key_Return)
    assert "13 of these 14" in form.remarks["machine"].text() and len(flagged(form, "default")) == 13 + 5
    user.type(form.fields["hole_pitch_m"], "15")
    for _ in range(3):
        user.click(form.fields["lateral_z_m"].confirm_button)
    for _ in range(2):
        user.click(form.fields["lateral_y_m"].confirm_button)

    page = reopen(user)
    form, sheets = page.form, user.window.studies.sheets
    assert "11 of these 14" in form.remarks["machine"].text() and "lateral_y_m" in flagged(form, "default")
    assert page.status.text() == "To do: correct body mass; confirm 16 defaults." and not sheets.is_complete
    assert [field.text() for field in page.person.fields.values()] == ["24", "182", "165 stones"]
    user.type(page.person.fields["mass_kg"], "165 lb")
    for tab, first, count in ((0, "hip_above_seat_m", 6), (1, "front_x_m", 11)):
        form.tabs.setCurrentIndex(tab)
        form.fields[first].setFocus()
        for _ in range(count):
            user.press(Qt.Key.Key_Return)
    assert not flagged(form, "default") and sheets.is_complete

    user.add_session()
    assert user.window.studies.subject.sheet().person.mass_kg == 74.8
    assert len(flagged(form, "last time")) == 5 and not sheets.is_complete
    form.tabs.setCurrentIndex(0)
    user.click(form.fields["foot_hole"].confirm_button)
    user.window.studies.save()
    assert len(user.window.studies.session.sheet().copied) == len(flagged(form, "last time")) == 4


def test_an_empty_screen_says_what_to_add(user, tmp_path):
    page, study = user.shell.subject, Study.create(tmp_path / "Pilot")
    user.go_to("Subject")

    def offered():
        assert not page.form.isVisible() and not user.window.studies.sheets.is_complete
        return [key for key, button in page.need_buttons.items() if button.isVisible()]

    assert offered() == ["study"]
    user.drop(study.path)
    assert offered() == ["subject"]
    study.add_subject("S01")
    user.drop(study.path)
    assert offered() == ["session"]
