"""The steps of a session, down the left side, each with a tick once it is done."""

from collections.abc import Mapping

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from ..controls.basic import restyle
from ..controls.icons import paint_icon
from ..controls.sizes import RADIUS, TIGHT
from ..controls.table_view import Index, Role
from ..controls.theme import blend, colours

_ICON, _TICK = 24, 13


class _Step(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(0, _ICON + option.fontMetrics.height() + 6 * TIGHT)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        c, place = colours(), option.rect.adjusted(TIGHT, TIGHT, -TIGHT, 0)
        is_current = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if is_current or option.state & QStyle.StateFlag.State_MouseOver:
            has_focus = option.state & QStyle.StateFlag.State_HasFocus
            painter.setPen(QColor(c.accent) if has_focus else QColor(Qt.GlobalColor.transparent))
            painter.setBrush(blend(c.accent, 0.18 if is_current else 0.07))
            painter.drawRoundedRect(place, RADIUS, RADIUS)
        sign = QRect(place.center().x() - _ICON // 2 + 1, place.top() + 2 * TIGHT, _ICON, _ICON)
        paint_icon(painter, sign, index.data(Role.UserRole), "accent" if is_current else "muted")
        if index.data(Role.AccessibleDescriptionRole):
            paint_icon(painter, QRect(sign.right() + 2, sign.top() - 2, _TICK, _TICK), "check-circle", "good")
        font = option.font
        font.setBold(is_current)
        painter.setFont(font)
        painter.setPen(QColor(c.ink))
        painter.drawText(place.adjusted(0, _ICON + 3 * TIGHT, 0, 0), Qt.AlignmentFlag.AlignHCenter, index.data())
        painter.restore()


class Steps(QListWidget):
    def __init__(self, icons: Mapping[str, str]) -> None:
        """{step: its icon}."""
        super().__init__()
        self.setAccessibleName("Steps")
        self.setItemDelegate(_Step(self))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMouseTracking(True)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("Devices") + 7 * TIGHT)
        restyle(self, "look", "rail")
        for step, icon in icons.items():
            QListWidgetItem(step, self).setData(Role.UserRole, icon)
        self.show_done({})

    @property
    def done(self) -> list[str]:
        items = map(self.item, range(self.count()))
        return [item.text() for item in items if item.data(Role.AccessibleDescriptionRole)]

    def show_done(self, done: Mapping[str, bool]) -> None:
        for number, item in enumerate(map(self.item, range(self.count())), 1):
            state = "Done" if done.get(item.text()) else ""
            item.setData(Role.AccessibleDescriptionRole, state)
            item.setToolTip(f"{state}. Ctrl+{number}" if state else f"Ctrl+{number}")
