"""A result table on screen."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTableView

from ...analysis.figures import Table
from .basic import tooltip
from .theme import colours

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()


def set_up_table(view: QTableView, padding: int) -> None:
    """The look of every table. A row is `padding` pixels higher than its text."""
    view.verticalHeader().hide()
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + padding)
    view.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    view.setAlternatingRowColors(True)
    view.setWordWrap(False)


class _Model(QAbstractTableModel):
    ticked = Signal(int, bool)
    table = Table((), ())

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.table.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole:
            return self.table.columns[section].title
        if role == Role.TextAlignmentRole and orientation == Qt.Orientation.Horizontal and self._has_numbers(section):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None

    def _has_numbers(self, column: int) -> bool:
        cells = [row[column] for row in self.table.rows[:20]]
        return bool(cells) and not any(isinstance(cell, str | bool) for cell in cells)

    def flags(self, index: Index) -> Qt.ItemFlag:
        is_tick = index.isValid() and self.table.columns[index.column()].key == "used"
        return super().flags(index) | (Qt.ItemFlag.ItemIsUserCheckable if is_tick else Qt.ItemFlag.NoItemFlags)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        cell, column = self.table.rows[index.row()][index.column()], self.table.columns[index.column()]
        if isinstance(cell, bool) and column.key != "used":
            cell = column.shown(cell)
        if isinstance(cell, bool):
            state = Qt.CheckState.Checked if cell else Qt.CheckState.Unchecked
            return state if role == Role.CheckStateRole else None
        if role == Role.DisplayRole:
            return column.shown(cell)
        if role == Role.ToolTipRole and isinstance(cell, str):
            return tooltip(cell)
        if role == Role.TextAlignmentRole and not isinstance(cell, str):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.ForegroundRole and column.key in ("quality", "reason", "status"):
            return QColor(colours().warning)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.ticked.emit(index.row(), Qt.CheckState(value) == Qt.CheckState.Checked)
        return False


class TableView(QTableView):
    """Ticks are only requests: the table changes when a new result arrives."""

    ticked = Signal(int, bool)
    row_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._model = _Model(self)
        self._model.ticked.connect(self.ticked)
        self.setModel(self._model)
        set_up_table(self, padding=6)
        self.horizontalHeader().setResizeContentsPrecision(100)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.selectionModel().currentRowChanged.connect(
            lambda index: self.row_chosen.emit(index.row()) if index.isValid() else None
        )

    @property
    def table(self) -> Table:
        return self._model.table

    def fit_first_column(self, least_px: int = 70) -> None:
        """In a narrow table the names give way, so that no number is cut off, with or without a scroll bar."""
        others = self.horizontalHeader().length() - self.columnWidth(0)
        room = self.contentsRect().width() - self.verticalScrollBar().sizeHint().width() - others
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setColumnWidth(0, max(room, min(self.columnWidth(0), least_px)))

    def show_table(self, table: Table) -> None:
        """A table of the same shape keeps the scroll position and the chosen row."""
        if table.rows and (table.columns, len(table.rows)) == (self.table.columns, len(self.table.rows)):
            self._model.table = table
            self.viewport().update()
        else:
            self._model.beginResetModel()
            self._model.table = table
            self._model.endResetModel()
        ends_in_text = any(isinstance(row[-1], str) for row in table.rows[:100])
        self.horizontalHeader().setStretchLastSection(ends_in_text)
        for index in range(len(table.columns)):
            self.resizeColumnToContents(index)
