"""Correct the measurements of a trial that is already recorded."""

from collections.abc import Mapping

from PySide6.QtWidgets import QWidget

from ..controls.basic import STRETCH, Banner, Dialog, Text, button, column, row
from ..subject.measurement_form import MeasurementForm


class MeasurementDialog(Dialog):
    def __init__(self, parent: QWidget, name: str, values: Mapping[str, float]) -> None:
        super().__init__(parent, f"Measurements for {name}", size=(1040, 600))
        self.form = MeasurementForm()
        self.form.show_values(values, {})
        self.banner = Banner()
        self.apply_button = button("Apply", self._apply)
        note = Text("Kept as a correction to this trial; the recording itself does not change.", "muted")
        footer = row(note, STRETCH, button("Cancel", self.reject), self.apply_button)
        self.setLayout(column(self.form, self.banner, footer, growing=self.form))

    def _apply(self) -> None:
        if problems := self.form.read()[1]:
            self.banner.say(next(iter(problems.values())))
        else:
            self.accept()
