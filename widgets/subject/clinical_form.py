"""A subject's clinical and gait fields."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from ...analysis.model import Clinical, InputError, validated
from ..controls.basic import column
from ..controls.model_form import ModelForm
from .form_cards import Remark
from .to_do import ToDo


class ClinicalForm(QWidget):
    """Like the measurements, text that is not a valid value stays as a draft."""

    edited = Signal()
    checked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.form = ModelForm(Clinical)
        self.form.spread(0)
        # Its own idea of its least height grows as it spreads.
        self.form.setMinimumHeight(self.form.minimumSizeHint().height())
        self.message = Remark()
        self.to_do = ToDo(is_optional=True)
        self.form.edited.connect(self._check)
        self.form.edited.connect(self.edited)
        for editor in self.form.editors.values():
            if isinstance(editor, QLineEdit):
                editor.textEdited.connect(lambda: self.edited.emit())
        self.setLayout(layout := column(self.form, self.message, growing=self.form))
        layout.setContentsMargins(0, 0, 0, 0)

    def show_values(self, values: Clinical, drafts: Mapping[str, str]) -> None:
        self.form.show_values({**values.model_dump(), **drafts})
        self._check()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.form.spread(self.form.height())

    def read(self) -> tuple[Clinical, dict[str, str], list[str]]:
        """The valid values, the drafts, and what is wrong with those."""
        valid: dict[str, Any] = {}
        drafts, problems = {}, []
        for key, typed in self.form.values().items():
            try:
                validated(Clinical, {key: typed}, "field")
                valid[key] = typed
            except InputError as error:
                drafts[key] = typed
                problems.append(str(error).replace(f"The field '{key}'", Clinical.model_fields[key].title or key))
        return validated(Clinical, valid, "field"), drafts, problems

    def _check(self) -> None:
        values, drafts, problems = self.read()
        ratio = (
            "" if values.stance_ratio is None else f"Stance ratio, affected over other leg: {values.stance_ratio:.2f}"
        )
        self.message.say(next(iter(problems), ratio), "alarm" if problems else "plain")
        wrong = tuple((Clinical.model_fields[key].title or key).partition(" (")[0].lower() for key in drafts)
        self.to_do = ToDo(wrong, is_optional=values == Clinical())
        self.checked.emit()
