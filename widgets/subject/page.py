"""Enter the measurements of the subject, the session and the machine."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from ..controls.basic import STRETCH, Text, boxed, button, column, row
from .clinical_form import ClinicalForm
from .measurement_form import MeasurementForm


class SubjectPage(QWidget):
    next_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.need = Text(tone="muted", scale=1.1)
        self.form = MeasurementForm()
        self.clinical = ClinicalForm()
        self.form.tabs.addTab(self.clinical, "Clinical and gait")
        self.subject_notes = QLineEdit()
        self.session_notes = QLineEdit()
        self.next_button = button("Next: Devices", self.next_requested.emit)
        footer = row(Text("Everything is saved as you type.", "muted"), STRETCH, self.next_button)
        notes = row(Text("Notes on the subject"), self.subject_notes, Text("and the session"), self.session_notes)
        self.sheet = boxed(column(self.form, notes, footer))
        self.setLayout(column(self.need, self.sheet, growing=self.sheet))

    def begin_typing(self) -> None:
        """For a subject who has just been added."""
        self.form.fields["shank_m"].setFocus()

    def show_need(self, need: str) -> None:
        """What must happen before measurements can be entered; "" if nothing."""
        self.need.say(need, "warning")
        self.need.setVisible(bool(need))
        self.sheet.setEnabled(not need)
