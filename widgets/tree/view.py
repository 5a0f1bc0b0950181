"""Subjects, sessions and trials as rows of two lines: the name and length, over the verdict and notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QRect, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTreeWidget, QTreeWidgetItem

from ..controls.basic import restyle, tooltip
from ..controls.icons import STATES, paint_icon
from ..controls.sizes import GAP, ICON, SMALL, TIGHT
from ..controls.table_view import Index, Role
from ..controls.theme import colours

Level = Literal["subject", "session", "trial"]
_ICONS = {"subject": "account", "session": "calendar-blank-outline"}


@dataclass(frozen=True)
class Node:
    """`key` is its path. `state` is one of `STATES`, or empty. The open subject and session are `is_open`."""

    level: Level
    key: str
    title: str
    detail: str = ""
    state: str = ""
    number: int | None = None
    length: str = ""
    notes: str = ""
    is_open: bool = False
    children: tuple["Node", ...] = ()

    @property
    def aside(self) -> str:
        return " · ".join(filter(None, (f"no. {self.number}" if self.number else "", self.length)))

    @property
    def in_words(self) -> str:
        parts = (self.title, "open" if self.is_open else "", self.aside, self.detail, self.notes)
        return ". ".join(filter(None, parts))


class _Row(QStyledItemDelegate):
    def __init__(self, view: "NodeView") -> None:
        super().__init__(view)
        self._nodes = view.nodes

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        lines = 3 if self._nodes[index.data(Role.UserRole)].notes else 2
        return QSize(0, lines * option.fontMetrics.height() + TIGHT + 2)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        c, node, height = colours(), self._nodes[index.data(Role.UserRole)], option.fontMetrics.height()
        option.widget.style().drawPrimitive(
            QStyle.PrimitiveElement.PE_PanelItemViewItem, option, painter, option.widget
        )
        painter.save()
        if option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QColor(c.accent))
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
        sign = QRect(option.rect.left() + TIGHT, option.rect.top() + TIGHT, ICON, ICON)
        if node.level == "trial":
            paint_icon(painter, sign, *STATES[node.state or "waiting"])
        else:
            paint_icon(painter, sign, _ICONS[node.level], "accent" if node.is_open else "muted")
        line = QRect(sign.right() + GAP - 1, option.rect.top() + 3, 0, height)
        line.setRight(option.rect.right() - TIGHT)

        def write(text: str, font: QFont, colour: str, place: QRect) -> None:
            painter.setFont(font)
            painter.setPen(QColor(colour))
            # Titles often differ only at their end, as in "try 2".
            elision = Qt.TextElideMode.ElideMiddle if font is title else Qt.TextElideMode.ElideRight
            shown = QFontMetrics(font).elidedText(" ".join(text.split()), elision, place.width())
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, shown)

        title, small, note = QFont(option.font), QFont(option.font), QFont(option.font)
        title.setBold(node.is_open)
        for font in (small, note):
            font.setPointSizeF(option.font.pointSizeF() * SMALL)
        note.setItalic(True)
        aside = "open" if node.is_open and node.level == "session" else node.aside
        room = line.width() - QFontMetrics(small).horizontalAdvance(aside) - 2
        write(aside, small, c.accent if node.is_open else c.muted, line.adjusted(room, 0, 0, 0))
        write(node.title, title, c.ink, QRect(line.left(), line.top(), room - TIGHT, height))
        tone = {"warning": c.warning, "alarm": c.alarm}.get(node.state, c.muted)
        write(node.detail, small, tone, line.translated(0, height))
        write(node.notes, note, c.ink, line.translated(0, 2 * height))
        painter.restore()


class NodeView(QTreeWidget):
    """New rows leave what is chosen, unfolded and scrolled to as it was."""

    node_clicked = Signal(object)
    node_activated = Signal(object)

    def __init__(self, name: str, empty_text: str) -> None:
        super().__init__()
        self.nodes: dict[str, Node] = {}
        self.items: dict[str, QTreeWidgetItem] = {}
        self.empty_text = empty_text
        self._shape: list[str] = []
        self.setAccessibleName(name)
        self.setHeaderHidden(True)
        self.setIndentation(ICON)
        self.setExpandsOnDoubleClick(False)
        self.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        self.setItemDelegate(_Row(self))
        restyle(self, "look", "flat")
        self.itemClicked.connect(lambda item: self.node_clicked.emit(self.node_of(item)))
        self.itemActivated.connect(lambda item: self.node_activated.emit(self.node_of(item)))

    def node_of(self, item: QTreeWidgetItem) -> Node:
        return self.nodes[item.data(0, Role.UserRole)]

    @property
    def chosen(self) -> list[Node]:
        return [self.node_of(item) for item in self.selectedItems()]

    @property
    def unfolded(self) -> list[str]:
        return [key for key, item in self.items.items() if item.isExpanded()]

    def show_nodes(self, nodes: Sequence[Node]) -> None:
        before, flat = dict(self.nodes), list(_walk(nodes))
        self.nodes.update({node.key: node for node in flat})
        if (shape := [node.key for node in flat]) != self._shape:
            self._shape = shape
            self._rebuild(nodes)
        for node in flat:
            if (item := self.items[node.key]).data(0, Role.AccessibleTextRole) is None or before.get(node.key) != node:
                item.setText(0, node.title)
                item.setData(0, Role.AccessibleTextRole, node.in_words)
                item.setToolTip(0, tooltip(node.in_words))
        for key in self.nodes.keys() - self.items.keys():
            del self.nodes[key]
        self.scheduleDelayedItemsLayout()

    def reveal(self, key: str, choose: bool = True) -> None:
        if (item := self.items.get(key)) is not None:
            item.setExpanded(True)
            if choose:
                self.clearSelection()
                self.setCurrentItem(item)
            self.scrollToItem(item)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.items:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(colours().muted))
                place = self.viewport().rect().adjusted(GAP, 0, -GAP, 0)
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty_text)

    def _rebuild(self, nodes: Sequence[Node]) -> None:
        unfolded, chosen = set(self.unfolded), {item.data(0, Role.UserRole) for item in self.selectedItems()}
        current = self.currentIndex().data(Role.UserRole)
        scrolled = self.verticalScrollBar().value()

        def add(parent: QTreeWidgetItem, node: Node) -> None:
            item = self.items[node.key] = QTreeWidgetItem()
            item.setData(0, Role.UserRole, node.key)
            parent.addChild(item)
            for child in node.children:
                add(item, child)
            item.setExpanded(node.key in unfolded)

        with QSignalBlocker(self):
            self.clear()
            self.items = {}
            for node in nodes:
                add(self.invisibleRootItem(), node)
            if current in self.items:
                self.setCurrentItem(self.items[current])
            for key, item in self.items.items():
                item.setSelected(key in chosen)
            self.doItemsLayout()
            self.verticalScrollBar().setValue(scrolled)
        self.itemSelectionChanged.emit()


def _walk(nodes: Sequence[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from _walk(node.children)
