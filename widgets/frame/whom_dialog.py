"""Asked before a trial that may be about to be filed under the wrong person or day."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from ..controls.basic import STRETCH, Dialog, Text, button, column, fill_choices, named, row
from ..controls.cards import Card
from ..controls.sizes import GAP, MARGIN, TITLE


class WhomDialog(Dialog):
    """The focus starts in the code's field, so that a second press of Space answers nothing."""

    subject_added = Signal(str)
    subject_chosen = Signal(str)
    kept = Signal()

    def __init__(self, parent: QWidget, doubt: str, subjects: Mapping[str, str], likely: str, present: str) -> None:
        """`subjects` is {code: caption}, and `present` names the open session."""
        super().__init__(parent, "Whom are you recording?")
        self.doubt, self.problem = Text(doubt, wrap=True), Text(wrap=True)
        self.problem.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.code = named(QLineEdit(placeholderText="Code, not a name", maxLength=60), "New subject's code")
        self.code.returnPressed.connect(self._add)
        self.add_button = button("Add", self._add, icon="account-plus")
        self.subjects = named(QComboBox(), "Subject")
        fill_choices(self.subjects, subjects, likely)
        self.choose_button = button(
            "Open today's session", lambda: self.subject_chosen.emit(self.subjects.currentData()), icon="calendar-today"
        )
        self.keep_button = button(f"Record in {present}".replace("&", "&&"), self.kept.emit)
        layout = column(
            Text("Whom are you recording?", scale=TITLE),
            self.doubt,
            Card("A new subject", row(self.code, self.add_button)),
            Card("Somebody in the study", row(self.subjects, self.choose_button, growing=self.subjects)),
            self.problem,
            row(self.keep_button, STRETCH, button("Cancel", self.reject)),
        )
        layout.setContentsMargins(*[MARGIN + GAP] * 4)
        layout.setSpacing(GAP + 2)
        self.setLayout(layout)
        self.setMinimumWidth(76 * self.fontMetrics().averageCharWidth())
        self.code.setFocus()

    def _add(self) -> None:
        self.subject_added.emit(self.code.text())
