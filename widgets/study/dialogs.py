"""The settings that a study gives to all its trials, and what a check of its files has found."""

from collections.abc import Collection, Container

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QWidget

from ...analysis.figures import Table
from ...analysis.model import Settings
from ...analysis.presets import AllSettings
from ..controls.basic import STRETCH, Banner, Dialog, Text, button, column, named, row, scrolling
from ..controls.model_form import ModelForm
from ..controls.sizes import TITLE
from ..controls.table_view import TableView


class SettingsDialog(Dialog):
    applied = Signal()

    def __init__(self, parent: QWidget, shown: Settings, defaults: Settings, hidden_groups: Collection[str]) -> None:
        super().__init__(parent, "The study's settings")
        self.form, self.problem = ModelForm(AllSettings), Banner()
        self.form.show_values(shown.model_dump())
        self.form.hide_groups(hidden_groups)
        self.apply_button = button("Apply", self.applied.emit, look="next")
        self.apply_button.setDefault(True)
        reset = button("Preset's values", lambda: self.form.show_values(defaults.model_dump()))
        note = Text("What you change here holds for every trial, over the trial's own setting.", wrap=True)
        footer = row(reset, STRETCH, button("Cancel", self.reject), self.apply_button)
        self.setLayout(column(note, scrolling(self.form), self.problem, footer))
        self.resize(self.form.minimumSizeHint().width() + 80, 600)


class VerificationDialog(Dialog):
    """Each row of `findings` is a file, its state, and a note that is shown in full for the chosen row."""

    salvage_requested = Signal(str)

    def __init__(self, parent: QWidget, name: str, findings: Table, damaged_trials: Container[str]) -> None:
        super().__init__(parent, f"Files of {name}", size=(960, 480))
        self._damaged, self._chosen = damaged_trials, ""
        self.summary = Text(scale=TITLE)
        self.table = named(TableView(), "Files")
        self.table.show_table(findings)
        self.table.horizontalHeader().setStretchLastSection(False)
        self.table.horizontalHeader().setSectionResizeMode(len(findings.columns) - 1, QHeaderView.ResizeMode.Stretch)
        self.detail = Text(wrap=True)
        self.detail.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.detail.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.salvage_button = button(
            "Save what can be read…",
            lambda: self.salvage_requested.emit(self._chosen),
            "As a new trial. The damaged file stays as it is.",
        )
        self.table.row_chosen.connect(self._choose)
        self.table.selectRow(0)
        footer = row(self.salvage_button, STRETCH, button("Close", self.reject))
        self.setLayout(column(self.summary, self.table, self.detail, footer))

    def _choose(self, index: int) -> None:
        self._chosen, _, note = map(str, self.table.table.rows[index])
        self.detail.say(note)
        self.salvage_button.setEnabled(self._chosen in self._damaged)
