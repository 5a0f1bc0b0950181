"""A table of results that keeps its numbers in view."""

from collections.abc import Iterator
from itertools import islice

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView, QStyleOptionHeader

from ...analysis.figures import CHANNEL, MUSCLE, SIDE, Table
from ...analysis.model.fitting_names import name_says_all
from ..controls.table_view import TableView

MOST_WRAPPED_ROWS = 300
"""A longer table would take too long to measure, row by row."""
_LEAST_TEXT_LETTERS = 30


class _Headings(QHeaderView):
    """They wrap, and stand on one line at the bottom."""

    def __init__(self, table: TableView) -> None:
        super().__init__(Qt.Orientation.Horizontal, table)
        self.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.setResizeContentsPrecision(100)

    def initStyleOptionForIndex(self, option: QStyleOptionHeader, section: int) -> None:
        super().initStyleOptionForIndex(option, section)
        sideways = option.textAlignment & Qt.AlignmentFlag.AlignHorizontal_Mask
        option.textAlignment = (
            sideways | Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag(Qt.TextFlag.TextWordWrap.value)
        )


class FittedTable(TableView):
    """Where it is too wide, its headings take two lines. Then muscle and side go, if each name says them anyway.

    A last column of text takes the room that is left, and as many lines as it needs.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setHorizontalHeader(_Headings(self))
        self._room = 0
        # Not in `resizeEvent` itself, where an exception could crash PySide.
        self._fitting = QTimer(self, singleShot=True, interval=0)
        self._fitting.timeout.connect(self._fit)

    def show_table(self, table: Table) -> None:
        hide_sites(self, False)
        super().show_table(table)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._room != self._room_now():
            self._fitting.start()

    def _room_now(self) -> int:
        return self.contentsRect().width() - self.verticalScrollBar().sizeHint().width()

    def _fit(self) -> None:
        header, table, metrics = self.horizontalHeader(), self.table, self.fontMetrics()
        self._room = room = self._room_now()
        if not table.columns:
            return
        hide_sites(self, False)
        self.setWordWrap(False)
        cells = [self.sizeHintForColumn(index) + 4 for index in range(len(table.columns))]
        if ends_in_text := header.stretchLastSection():
            cells[-1] = min(cells[-1], _LEAST_TEXT_LETTERS * metrics.averageCharWidth())
        titles = [column.title for column in table.columns]
        padding = 2 * metrics.averageCharWidth() + 6
        widths = [
            max(own, metrics.horizontalAdvance(title) + padding) for own, title in zip(cells, titles, strict=True)
        ]
        if is_wrapped := sum(widths) > room:
            widths = [
                max(own, min(self._in_two_lines(title)) + padding) for own, title in zip(cells, titles, strict=True)
            ]
        header.setFixedHeight((1 + is_wrapped) * metrics.lineSpacing() + 8)
        for index, width in enumerate(widths):
            self.setColumnWidth(index, width)
        hide_sites(self, sum(widths) > room and repeats_names(table))
        self._fit_rows(ends_in_text and len(table.rows) <= MOST_WRAPPED_ROWS)

    def _in_two_lines(self, title: str) -> Iterator[int]:
        """Its width, for each place at which it can be broken."""
        words = title.split(" ")
        for at in range(len(words)):
            yield max(self.fontMetrics().horizontalAdvance(" ".join(line)) for line in (words[:at], words[at:]))

    def _fit_rows(self, wraps: bool) -> None:
        usual, last = self.verticalHeader().defaultSectionSize(), len(self.table.columns) - 1
        width = max(self._room - self.horizontalHeader().sectionPosition(last), self.columnWidth(last)) - 12
        self.setWordWrap(wraps)
        for index, cells in enumerate(islice(self.table.rows, MOST_WRAPPED_ROWS)):
            text = cells[-1] if wraps and isinstance(cells[-1], str) else ""
            lines = self.fontMetrics().boundingRect(0, 0, width, 0, Qt.TextFlag.TextWordWrap.value, text)
            self.setRowHeight(index, max(usual, lines.height() + 6))


def repeats_names(table: Table) -> bool:
    """Whether muscle and side say only what each row's channel is called."""
    if not {CHANNEL, MUSCLE, SIDE} <= set(table.columns):
        return False
    places = [table.columns.index(column) for column in (CHANNEL, MUSCLE, SIDE)]
    return all(name_says_all(*own) for own in {tuple(str(row[place]) for place in places) for row in table.rows})


def hide_sites(view: TableView, hidden: bool) -> None:
    for index, column in enumerate(view.table.columns):
        view.setColumnHidden(index, hidden and column in (MUSCLE, SIDE))
