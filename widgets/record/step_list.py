"""A protocol's steps, one line each, with what has become of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ..controls.basic import restyle, tooltip
from ..controls.icons import STATES, paint_icon
from ..controls.sizes import GAP, ICON, TIGHT
from ..controls.theme import blend, colours

State = Literal["waiting", "present", "done", "passed", "missing", "wrong"]
_SIGNS = {
    "waiting": STATES["waiting"],
    "present": ("play-circle", "accent"),
    "done": STATES["good"],
    "passed": STATES["off"],
    "missing": STATES["warning"],
    "wrong": STATES["alarm"],
}
_Align = Qt.AlignmentFlag


@dataclass(frozen=True)
class StepRow:
    """`note` stands at the right: its length, or what has become of it. `detail` shows where there is room."""

    title: str
    state: State
    note: str = ""
    detail: str = ""


class StepList(QListWidget):
    """A double click or Enter chooses a step."""

    chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.rows: Sequence[StepRow] = ()
        self.setAccessibleName("Steps of the protocol")
        restyle(self, "look", "flat")
        self.setItemDelegate(_Line(self))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumHeight(3 * self.fontMetrics().height())
        self.doubleClicked.connect(lambda index: self.chosen.emit(index.row()))

    def show_rows(self, rows: Sequence[StepRow]) -> None:
        before, self.rows = self.rows, rows
        if len(rows) != len(before):
            self.clear()
            for _ in rows:
                QListWidgetItem(self)
        for index, row in enumerate(rows):
            if len(rows) != len(before) or row != before[index]:
                # The delegate paints the row; this is what a screen reader says of it.
                self.item(index).setText(", ".join(filter(None, (row.title, row.state, row.note))))
                self.item(index).setToolTip(tooltip(". ".join(filter(None, (row.title, row.detail)))))

    @property
    def row_height(self) -> int:
        """Rows spread over a tall list, until each has room for a second line."""
        line = self.fontMetrics().height()
        return min(max(self.viewport().height() // max(len(self.rows), 1), line + GAP - 2), 2 * line + 3 * TIGHT)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.scheduleDelayedItemsLayout()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentRow() >= 0:
            self.chosen.emit(self.currentRow())
        else:
            super().keyPressEvent(event)


class _Line(QStyledItemDelegate):
    def __init__(self, steps: StepList) -> None:
        super().__init__(steps)
        self._steps = steps

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(0, self._steps.row_height)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        row, c = self._steps.rows[index.row()], colours()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        is_chosen = bool(option.state & QStyle.StateFlag.State_Selected)
        if is_chosen or row.state == "present":
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(blend(c.accent, 0.18 if is_chosen else 0.07))
            painter.drawRoundedRect(option.rect.adjusted(0, 1, 0, 0), TIGHT, TIGHT)
        box = option.rect.adjusted(TIGHT, 0, -TIGHT, 0)
        paint_icon(painter, QRect(box.left(), box.center().y() - ICON // 2 + 1, ICON, ICON), *_SIGNS[row.state])
        box.adjust(ICON + GAP - 2, 0, 0, 0)
        line = option.fontMetrics.height()
        if row.detail and box.height() >= 2 * line + TIGHT:
            box = QRect(box.left(), box.center().y() - line, box.width(), line)
            _write(painter, box.translated(0, line), row.detail, c.muted)
        font = painter.font()
        font.setBold(row.state == "present")
        painter.setFont(font)
        painter.setPen(QColor({"missing": c.warning, "wrong": c.alarm, "present": c.ink}.get(row.state, c.muted)))
        painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, row.note)
        box.adjust(0, 0, -painter.fontMetrics().horizontalAdvance(row.note) - GAP, 0)
        _write(painter, box, row.title, c.muted if row.state == "passed" else c.ink)
        painter.restore()


def _write(painter: QPainter, box: QRect, text: str, colour: str) -> None:
    painter.setPen(QColor(colour))
    shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width())
    painter.drawText(box, _Align.AlignVCenter | Qt.TextFlag.TextSingleLine, shown)
