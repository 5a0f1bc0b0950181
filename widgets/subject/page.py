"""Choose the subject and the session, and enter their measurements."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from ..controls.basic import STRETCH, Text, boxed, button, column, fill_choices, row
from .clinical_form import ClinicalForm
from .measurement_form import MeasurementForm


class Picker(QWidget):
    """A list to choose from, and a field to add to it."""

    chosen = Signal(str)
    add_requested = Signal(str)

    def __init__(self, title: str, placeholder: str) -> None:
        super().__init__()
        self.choices = QComboBox(minimumContentsLength=12)
        self.choices.activated.connect(lambda: self.chosen.emit(self.choices.currentData()))
        self.new_name = QLineEdit(placeholderText=placeholder)
        self.new_name.returnPressed.connect(self._add)
        self.add_button = button(f"Add {title.lower()}", self._add)
        layout = row(Text(title), self.choices, self.new_name, self.add_button)
        layout.setContentsMargins(0, 0, 12, 0)
        self.setLayout(layout)

    def offer(self, names: Sequence[str], current: str) -> None:
        fill_choices(self.choices, {name: name for name in names}, current)
        self.choices.setEnabled(bool(names))

    def _add(self) -> None:
        self.add_requested.emit(self.new_name.text())


class SubjectPage(QWidget):
    next_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.subject = Picker("Subject", "New code, not a name")
        self.session = Picker("Session", "Blank for today's date")
        self.need = Text(tone="muted", scale=1.1)
        self.form = MeasurementForm()
        self.clinical = ClinicalForm()
        self.form.tabs.addTab(self.clinical, "Clinical and gait")
        self.subject_notes = QLineEdit()
        self.session_notes = QLineEdit()
        self.next_button = button("Next: Devices", self.next_requested.emit)
        self.pickers = boxed(row(self.subject, self.session))
        footer = row(Text("Everything is saved as you type.", "muted"), STRETCH, self.next_button)
        notes = row(Text("Notes on the subject"), self.subject_notes, Text("and the session"), self.session_notes)
        self.sheet = boxed(column(self.form, notes, footer))
        self.setLayout(column(self.pickers, self.need, self.sheet, growing=self.sheet))

    def show_need(self, need: str) -> None:
        """What must happen before measurements can be entered; "" if nothing."""
        self.need.say(need, "warning")
        self.need.setVisible(bool(need))
        self.sheet.setEnabled(not need)
