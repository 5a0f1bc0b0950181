"""Keeps a protocol's form and its text in step."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker
from PySide6.QtWidgets import QWidget

from .... import resources
from ....acquisition.protocols.draft import Draft, DraftStep
from ....acquisition.protocols.protocol import MOST_STEPS, Step
from ....analysis.model import InputError, counted
from ....analysis.presets import preset_titles
from ....widgets.controls.basic import restyle, tooltip
from ....widgets.record.protocol_dialog import FORM, TEXT, ProtocolDialog
from ....widgets.record.step_form import KINDS
from ....widgets.record.step_list import StepRow
from ..dialogs import confirm
from .overview import planned_row, whole_length

_NEW_SECONDS = {"trial": 60, "warm_up": 300, "break": 120}
_HINT = "Under another title it is saved as a protocol of its own."


class ProtocolEditing(QObject):
    """The text stays as it was written until the form changes something. The form opens only on a sound text.

    `save` is given the text, and raises InputError if it will not have it.
    """

    def __init__(self, parent: QWidget, name: str, text: str, save: Callable[[str], object]) -> None:
        efforts = {task["title"]: task["muscles"] for task in resources.read_table("maximal_tasks")["task"]}
        self.dialog = dialog = ProtocolDialog(parent, preset_titles(), efforts)
        super().__init__(dialog)
        self._name, self._save = name, save
        dialog.editor.setPlainText(text)
        self._original = dialog.editor.toPlainText()
        self._draft = Draft({}, [])
        self._drafted_text: str | None = None
        """The text that the draft stands for."""
        self._earlier: list[tuple[list[DraftStep], int]] = []

        dialog.may_close = self._may_close
        dialog.tabs.currentChanged.connect(self._change_view)
        dialog.steps.currentRowChanged.connect(self._show_step)
        dialog.steps.chosen.connect(lambda: dialog.form.editors["name"].setFocus())
        dialog.form.edited.connect(self._edit_step)
        dialog.head_edited.connect(self._edit_head)
        dialog.add_requested.connect(self._add)
        dialog.duplicate_requested.connect(lambda: self._insert(deepcopy(self._step)))
        dialog.remove_requested.connect(self._remove)
        dialog.move_requested.connect(self._move)
        dialog.undo_requested.connect(self._undo)
        dialog.save_requested.connect(self._try_to_save)
        self._change_view(FORM)

    @property
    def _place(self) -> int:
        return max(self.dialog.steps.currentRow(), 0)

    @property
    def _step(self) -> DraftStep:
        return self._draft.steps[self._place]

    def _say(self, problem: str) -> None:
        self.dialog.message.say(problem or _HINT, "alarm" if problem else "muted")
        self.dialog.message.setToolTip(tooltip(problem))

    def _change_view(self, view: int) -> None:
        text = self.dialog.editor.toPlainText()
        if view == FORM and text != self._drafted_text:
            try:
                self._draft = Draft.of(text, self._name)
            except InputError as error:
                self.dialog.tabs.setCurrentIndex(TEXT)
                self._say(f"The form opens once the text is mended. {error}")
                return
            self._drafted_text, self._earlier = text, []
            self.dialog.show_head(self._draft.head)
            self._show_list(min(self._place, len(self._draft.steps) - 1))
        self._say("")

    def _edit_head(self, key: str, value: Any) -> None:
        self._draft.head[key] = value
        restyle(self.dialog.title, "state", "" if self._draft.head["title"] else "wrong")
        self._write()

    def _edit_step(self, key: str, value: Any) -> None:
        self._step.set(key, value)
        self._write()
        self._show_rows()
        self._show_fields()

    def _add(self, kind: str) -> None:
        self._insert(DraftStep({"kind": kind} | ({"seconds": _NEW_SECONDS[kind]} if kind in _NEW_SECONDS else {})))
        self.dialog.form.editors["name"].setFocus()

    def _insert(self, step: DraftStep) -> None:
        steps, after = self._draft.steps, self._place + 1
        self._rearrange([*steps[:after], step, *steps[after:]], after)

    def _remove(self) -> None:
        steps = [step for step in self._draft.steps if step is not self._step]
        self._rearrange(steps, min(self._place, len(steps) - 1))

    def _move(self, by: int) -> None:
        steps, place = list(self._draft.steps), self._place
        steps.insert(place + by, steps.pop(place))
        self._rearrange(steps, place + by)

    def _rearrange(self, steps: list[DraftStep], place: int) -> None:
        self._earlier.append((self._draft.steps, self._place))
        self._draft.steps = steps
        self._write()
        self._show_list(place)

    def _undo(self) -> None:
        """Of the list alone: what has since been typed into a step stays."""
        self._draft.steps, place = self._earlier.pop()
        self._write()
        self._show_list(place)

    def _write(self) -> None:
        self.dialog.editor.setPlainText(self._draft.text)
        self._drafted_text = self.dialog.editor.toPlainText()
        self._say("")

    def _show_list(self, place: int) -> None:
        with QSignalBlocker(self.dialog.steps):
            self._show_rows()
            self.dialog.steps.setCurrentRow(place)
        self._show_step()

    def _show_rows(self) -> None:
        rows, sound = [], []
        for step in self._draft.steps:
            if step.problems():
                rows.append(StepRow(step.values.get("name") or KINDS[step.values["kind"]], "wrong", "to mend"))
            else:
                sound.append(Step.model_validate(step.table))
                rows.append(planned_row(sound[-1]))
        self.dialog.steps.show_rows(rows)
        wrong = len(rows) - len(sound)
        self.dialog.total.setText(
            f"{counted(len(rows), 'step')}, {f'{wrong} to mend' if wrong else whole_length(sound)}"
        )

    def _show_step(self) -> None:
        dialog, count = self.dialog, len(self._draft.steps)
        dialog.step_card.title.setText(f"Step {self._place + 1}")
        dialog.form.show_values(self._step.values)
        self._show_fields()
        dialog.up_button.setEnabled(self._place > 0)
        dialog.down_button.setEnabled(self._place < count - 1)
        dialog.remove_button.setEnabled(count > 1)
        dialog.undo_button.setEnabled(bool(self._earlier))
        for control in (dialog.add_button, dialog.duplicate_button):
            control.setEnabled(count < MOST_STEPS)

    def _show_fields(self) -> None:
        self.dialog.form.show_fields(self._step.fields, self._step.table, self._step.problems())

    def _try_to_save(self) -> None:
        try:
            if self.dialog.tabs.currentIndex() == FORM:
                self._check_form()
            self._save(self.dialog.editor.toPlainText())
        except InputError as error:
            self._say(str(error))
        else:
            self.dialog.accept()

    def _check_form(self) -> None:
        """Leads to the first field that is wrong."""
        dialog = self.dialog
        if not self._draft.head["title"]:
            dialog.title.setFocus()
            raise InputError("Give the protocol a title.")
        for place, step in enumerate(self._draft.steps):
            for key, problem in step.problems().items():
                self._show_list(place)
                dialog.form.editors[key].setFocus()
                raise InputError(f"Step {place + 1}, {dialog.form.captions[key].text().lower()}: {problem}.")

    def _may_close(self) -> bool:
        if self.dialog.editor.toPlainText() == self._original:
            return True
        question = "Close the protocol without saving your changes?"
        confirm(self.dialog, question, "Go on editing", "Discard them", lambda: self.dialog.done(0))
        return False
