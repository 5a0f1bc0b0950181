import tomllib

import pytest
from PySide6.QtCore import Qt

from ergomyo.widgets.record.protocol_dialog import FORM, TEXT, ProtocolDialog


@pytest.fixture
def study(user, tmp_path):
    folder = user.set_up_subject(tmp_path, {}).parents[1]
    user.go_to("Record")
    return folder


def edit(user, source=None):
    panel = user.shell.record.protocol
    if source:
        user.choose(panel.protocols, source)
    user.click(panel.edit_button)
    return user.dialog(ProtocolDialog)


def pick(menu, text):
    next(action for action in menu.actions() if action.text() == text).trigger()


def test_a_protocol_is_made_in_the_form_and_run(user, study):
    dialog = edit(user, "free")
    form, fields = dialog.form, dialog.form.editors
    assert [key for key, field in fields.items() if field.isVisible()] == ["kind", "name", "instruction", "seconds"]
    user.type(dialog.title, "Knee: strength/2")
    pick(dialog.needs_menu, "EMG")
    pick(dialog.add_menu, "Trial")
    user.type(fields["name"], "Kick, hard")
    user.type(fields["seconds"], "0:09")
    pick(form.efforts_button.menu(), "Dorsiflexion")
    user.click(dialog.duplicate_button)
    user.choose(fields["until"], "cycles")
    user.click(dialog.down_button)
    dialog.steps.setCurrentRow(0)
    user.click(dialog.remove_button)
    user.click(dialog.undo_button)
    dialog.steps.setCurrentRow(2)
    user.click(dialog.remove_button)

    user.click(dialog.save_button)
    assert dialog.steps.currentRow() == 2 and "Say how many" in form.notes["needed_cycles"].text()
    assert dialog.focusWidget() is fields["needed_cycles"] and not list(study.glob("*.protocol.toml"))
    user.type(fields["needed_cycles"], "4")
    user.click(dialog.save_button)
    [path] = study.glob("*.protocol.toml")
    kick = {"kind": "trial", "name": "Kick, hard", "seconds": 9, "maximal_for": ["TA", "EDL", "EHL"]}
    assert tomllib.loads(path.read_text("utf-8")) == {
        "format_version": 1,
        "title": "Knee: strength/2",
        "requires": ["emg"],
        "step": [
            {"kind": "rest", "instruction": "Sit still and relax"},
            kick,
            {**kick, "until": "cycles", "needed_cycles": 4},
        ],
    }

    panel = user.shell.record.protocol
    user.click(panel.run_button)
    assert [row.title for row in panel.steps.rows] == ["Rest baseline", "Kick, hard", "Kick, hard"]
    dialog = edit(user)
    user.click(dialog.remove_button)
    user.click(dialog.save_button)
    assert "running keeps its steps" in user.notice and "as it was run" in panel.protocols.currentText()
    assert len(panel.steps.rows) == 3 and len(tomllib.loads(path.read_text("utf-8"))["step"]) == 2


def test_form_and_text_stay_in_step_and_lose_nothing(user, study):
    dialog = edit(user, "mmg-fatigue")
    user.type(dialog.form.editors["seconds"], "soon")
    dialog.tabs.setCurrentIndex(TEXT)
    text = dialog.editor.toPlainText()
    assert 'seconds = "soon"' in text and "# The stimulator is worked by the experimenter" in text
    dialog.tabs.setCurrentIndex(FORM)
    assert dialog.tabs.currentIndex() == FORM

    dialog.tabs.setCurrentIndex(TEXT)
    dialog.editor.setPlainText(text.replace('seconds = "soon"', "secnds = 90"))
    dialog.tabs.setCurrentIndex(FORM)
    assert dialog.tabs.currentIndex() == TEXT and "Did you mean 'seconds'?" in dialog.message.text()
    dialog.editor.setPlainText(text.replace('"soon"', "90"))
    dialog.tabs.setCurrentIndex(FORM)
    assert dialog.form.editors["seconds"].text() == "90"

    user.qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    user.answer("Go on editing")
    user.click(dialog.save_button)
    dialog = edit(user, "mmg-fatigue")
    user.type(dialog.form.editors["name"], "other")
    user.click(dialog.save_button)
    assert "already" in dialog.message.text()
    user.qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    user.answer("Discard them")
    assert not dialog.isVisible()
    [path] = study.glob("*.protocol.toml")
    assert tomllib.loads(path.read_text("utf-8"))["step"][0].items() >= {"name": "hold", "seconds": 90}.items()
