"""The settings that a study gives to all its trials."""

from collections.abc import Collection

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QWidget

from ...analysis.model import Settings
from ...analysis.presets import AllSettings
from ..controls.basic import STRETCH, Banner, Text, button, column, row, scrolling
from ..controls.model_form import ModelForm


class SettingsDialog(QDialog):
    applied = Signal()

    def __init__(self, parent: QWidget, shown: Settings, defaults: Settings, hidden_groups: Collection[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("The study's settings")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form, self.problem = ModelForm(AllSettings), Banner()
        self.form.show_values(shown.model_dump())
        self.form.hide_groups(hidden_groups)
        self.apply_button = button("Apply", self.applied.emit)
        self.apply_button.setDefault(True)
        reset = button("Preset's values", lambda: self.form.show_values(defaults.model_dump()))
        note = Text("What you change here holds for every trial, over the trial's own setting.", wrap=True)
        footer = row(reset, STRETCH, button("Cancel", self.reject), self.apply_button)
        self.setLayout(column(note, scrolling(self.form), self.problem, footer))
        self.resize(self.form.minimumSizeHint().width() + 80, 600)
