"""What a check of a study's files has found."""

from collections.abc import Container

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QWidget

from ...analysis.figures import Table
from ..controls.basic import STRETCH, Dialog, Text, button, column, row
from ..controls.table_view import TableView


class VerificationDialog(Dialog):
    """Each row of `findings` is a file, its state, and a note that is shown in full for the chosen row."""

    salvage_requested = Signal(str)

    def __init__(self, parent: QWidget, name: str, findings: Table, damaged_trials: Container[str]) -> None:
        super().__init__(parent, f"Files of {name}", size=(960, 480))
        self._damaged, self._chosen = damaged_trials, ""
        self.summary = Text(scale=1.2)
        self.table = TableView()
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
