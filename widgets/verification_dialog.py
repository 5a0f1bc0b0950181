"""What a check of a study's files has found."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from ..analysis.table import Table
from .controls import STRETCH, Text, button, column, row
from .table_view import TableView


class VerificationDialog(QDialog):
    def __init__(self, parent: QWidget, name: str, summary: str, findings: Table, has_faults: bool) -> None:
        """The last column of `findings` is a note, which is shown in full for the chosen row."""
        super().__init__(parent)
        self.setWindowTitle(f"Verified: {name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(960, 480)
        self.summary = Text(summary, "alarm" if has_faults else "plain", scale=1.2)
        self.table = TableView()
        self.table.show_table(findings)
        self.detail = Text(wrap=True)
        self.detail.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.detail.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.table.row_chosen.connect(lambda index: self.detail.say(str(findings.rows[index][-1])))
        self.table.selectRow(0)
        self.setLayout(column(self.summary, self.table, self.detail, row(STRETCH, button("Close", self.reject))))
