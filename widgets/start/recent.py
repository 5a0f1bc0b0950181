"""The studies that were last open, each with how far it has come."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QKeySequence, QPainter, QShortcut
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QMenu, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ..controls.basic import restyle, tooltip
from ..controls.icons import paint_icon
from ..controls.sizes import GAP, HEADING, MARGIN, RADIUS, SMALL, TIGHT
from ..controls.table_view import Index, Role
from ..controls.theme import blend, colours

_ICON = 28


@dataclass(frozen=True)
class RecentStudy:
    """`share` is that of its subjects who are done, and None where there is no bar to show."""

    folder: str
    name: str
    summary: str = ""
    progress: str = ""
    share: float | None = None
    is_lost: bool = False


class _Row(QStyledItemDelegate):
    def __init__(self, view: "RecentList") -> None:
        super().__init__(view)
        self._studies = view.studies

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(0, 3 * option.fontMetrics.height() + 2 * MARGIN + GAP)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        c, study, height = colours(), self._studies[index.row()], option.fontMetrics.height()
        place, state = option.rect.adjusted(1, TIGHT // 2, -1, -TIGHT // 2), QStyle.StateFlag
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(c.accent if option.state & state.State_HasFocus else c.faint))
        painter.setBrush(blend(c.accent, 0.07 if option.state & (state.State_MouseOver | state.State_HasFocus) else 0))
        painter.drawRoundedRect(place, RADIUS, RADIUS)
        sign = QRect(place.left() + MARGIN, place.center().y() - _ICON // 2, _ICON, _ICON)
        paint_icon(
            painter, sign, *(("folder-alert-outline", "warning") if study.is_lost else ("folder-outline", "accent"))
        )
        side = min(place.width() // 3, 240)
        bar = QRect(place.right() - MARGIN - side, place.center().y() + TIGHT, side, 6)
        left = sign.right() + MARGIN
        line = QRect(left, place.top() + MARGIN - 3, bar.left() - MARGIN - left, height + 2)
        title, small = QFont(option.font), QFont(option.font)
        title.setPointSizeF(title.pointSizeF() * HEADING)
        title.setBold(True)
        small.setPointSizeF(small.pointSizeF() * SMALL)
        for text, font, colour, room in (
            (study.name, title, c.ink, line),
            (study.summary, option.font, c.warning if study.is_lost else c.ink, line.translated(0, height + 3)),
            (study.folder, small, c.muted, line.translated(0, 2 * height + 5)),
            (study.progress, option.font, c.ink, QRect(bar.left(), bar.top() - height - TIGHT, side, height)),
        ):
            painter.setFont(font)
            painter.setPen(QColor(colour))
            elision = Qt.TextElideMode.ElideMiddle if font is small else Qt.TextElideMode.ElideRight
            painter.drawText(
                room, Qt.AlignmentFlag.AlignVCenter, QFontMetrics(font).elidedText(text, elision, room.width())
            )
        painter.setPen(Qt.PenStyle.NoPen)
        for colour, share in ((c.faint, 1.0), (c.good, study.share)) if study.share is not None else ():
            painter.setBrush(QColor(colour))
            painter.drawRoundedRect(QRect(bar.topLeft(), QSize(round(side * share), bar.height())), 3, 3)
        painter.restore()


class RecentList(QListWidget):
    chosen = Signal(str)
    removal_requested = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.studies: list[RecentStudy] = []
        self.setAccessibleName("Recent studies")
        self.setItemDelegate(_Row(self))
        self.setMouseTracking(True)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        restyle(self, "look", "bare")
        for signal in (self.itemClicked, self.itemActivated):
            signal.connect(lambda item: self.chosen.emit(self.studies[self.row(item)].folder))
        QShortcut(QKeySequence.StandardKey.Delete, self, self._remove, context=Qt.ShortcutContext.WidgetShortcut)
        self._menu = QMenu(self)
        self._menu.addAction("Remove from this list; the study stays", self._remove)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)

    def show_studies(self, studies: Sequence[RecentStudy]) -> None:
        while self.count() > len(studies):
            self.takeItem(self.count() - 1)
        self.studies[:] = studies
        for number, study in enumerate(studies):
            item = self.item(number) or QListWidgetItem(self)
            item.setText(study.name)
            item.setData(Role.AccessibleTextRole, ". ".join(filter(None, (study.name, study.summary, study.progress))))
            item.setToolTip(tooltip(f"{study.folder}. {study.summary}"))
        self.viewport().update()

    def _show_menu(self, point: QPoint) -> None:
        if self.itemAt(point) is not None:
            self._menu.popup(self.viewport().mapToGlobal(point))

    def _remove(self) -> None:
        if self.currentRow() >= 0:
            self.removal_requested.emit(self.studies[self.currentRow()].folder)
