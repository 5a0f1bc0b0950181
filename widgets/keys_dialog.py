"""The keyboard shortcuts."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from .. import resources
from ..analysis.figures import Column, Table
from .controls.basic import column
from .controls.table_view import TableView


class KeysDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.table = TableView()
        columns = tuple(Column(title, title) for title in ("Action", "On its screen", "Anywhere"))
        rows = tuple((action, *keys) for action, keys in resources.read_table("shortcuts").items())
        self.table.show_table(Table(columns, rows))
        self.setLayout(column(self.table))
        self.resize(90 * self.fontMetrics().averageCharWidth(), (len(rows) + 3) * (self.fontMetrics().height() + 6))
