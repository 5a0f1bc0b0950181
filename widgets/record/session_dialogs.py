"""The checks before recording."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from ...analysis.figures import Table
from ..controls.basic import Text, button, column, row
from ..controls.table_view import TableView


class ChecksDialog(QDialog):
    overruled = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Checks")
        self.resize(900, 520)
        self.table = TableView()
        self.detail = Text(wrap=True)
        self.detail.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.reason = QLineEdit(placeholderText="Why record anyway? This is kept with the trial.")
        self.overrule_button = button("Record anyway", lambda: self.overruled.emit(self.reason.text().strip()))
        self.table.row_chosen.connect(self._show_detail)
        hint = Text(
            "Record a rest baseline, then have the subject work each muscle. The list follows as you mend things.",
            "muted",
        )
        self.setLayout(
            column(hint, self.table, self.detail, row(self.reason, self.overrule_button, button("Close", self.reject)))
        )

    def show_findings(self, table: Table, can_overrule: bool) -> None:
        self.table.show_table(table)
        for control in (self.reason, self.overrule_button):
            control.setEnabled(can_overrule)
        self._show_detail(max(self.table.currentIndex().row(), 0))

    def _show_detail(self, index: int) -> None:
        rows = self.table.table.rows
        self.detail.say(f"{rows[index][0]}: {rows[index][2]}" if index < len(rows) else "Nothing is connected.")
