"""Small building blocks. Text in them is always plain, whatever a user or a file put in it."""

import html
from collections.abc import Callable, Iterable, Mapping
from typing import Literal, TypeVar

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, Signal, SignalInstance
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QAbstractButton,
    QBoxLayout,
    QComboBox,
    QDialog,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
    QWidgetAction,
)

from .icons import set_icon
from .sizes import BODY
from .theme import blend, colours

Tone = Literal["plain", "muted", "warning", "alarm"]
Look = Literal["", "next", "stop", "quiet"]
"""Of a button: ordinary, the one next action of its screen, stopping a recording, or without an edge."""
Widget = TypeVar("Widget", bound=QWidget)
STRETCH = None
# The theme keeps its warning and alarm colours in these roles, so that labels follow a change of theme.
_ROLES = {
    "plain": QPalette.ColorRole.WindowText,
    "muted": QPalette.ColorRole.PlaceholderText,
    "warning": QPalette.ColorRole.Link,
    "alarm": QPalette.ColorRole.BrightText,
}


class Text(QLabel):
    def __init__(self, text: str = "", tone: Tone = "plain", scale: float = BODY, wrap: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.say(text, tone)
        if scale != BODY:
            font = self.font()
            font.setPointSizeF(font.pointSizeF() * scale)
            font.setBold(scale > BODY)
            self.setFont(font)

    def say(self, text: str, tone: Tone = "plain") -> None:
        self.setText(text)
        self.setForegroundRole(_ROLES[tone])


def named(widget: Widget, name: str) -> Widget:
    """For a control with no caption beside it, so that a screen reader can say what it is."""
    widget.setAccessibleName(name)
    return widget


def tooltip(text: str) -> str:
    return f"<p>{html.escape(text)}</p>" if text else ""


def button(text: str, action: Callable[[], object], hint: str = "", *, icon: str = "", look: Look = "") -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.setToolTip(tooltip(hint))
    made.clicked.connect(lambda: action())
    set_look(made, look, icon)
    return made


def icon_button(icon: str, name: str, action: Callable[[], object], hint: str = "") -> QPushButton:
    """With no caption. `name` is for screen readers and the tooltip."""
    return named(button("", action, f"{name}. {hint}" if hint else name, icon=icon, look="quiet"), name)


class _SecondClick(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        return event.type() == QEvent.Type.MouseButtonDblClick


def ignore_double_clicks(control: QAbstractButton) -> None:
    """For an action that would otherwise be done twice."""
    control.installEventFilter(_SecondClick(control))


def set_look(control: QPushButton, look: Look, icon: str | None = None) -> None:
    """Without `icon` it keeps its own."""
    if icon is not None:
        control.setProperty("icon_name", icon)
    if (name := control.property("icon_name")) or control.property("themed_icon"):
        set_icon(control, name, {"next": "on_accent", "stop": "on_stop"}.get(look, "ink"), control.iconSize().height())
    restyle(control, "look", look)


def restyle(widget: QWidget, key: str, value: str) -> None:
    """Set a property that the style sheet goes by."""
    if (widget.property(key) or "") != value:
        widget.setProperty(key, value)
        if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
            widget.style().unpolish(widget)
            widget.style().polish(widget)
            widget.update()


def fill_choices(box: QComboBox, choices: Mapping[str, str], current: str | None = None) -> None:
    """Replace the items, given as {value: caption}, without emitting anything."""
    current = box.currentData() if current is None else current
    with QSignalBlocker(box):
        box.clear()
        for value, caption in choices.items():
            box.addItem(caption, value)
        box.setCurrentIndex(max(box.findData(current), 0))


def row(*items: QWidget | QLayout | None, growing: QWidget | None = None) -> QBoxLayout:
    """The `growing` item takes the room that is left over."""
    return _filled(QHBoxLayout(), items, growing)


def column(*items: QWidget | QLayout | None, growing: QWidget | None = None) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, growing)


def boxed(layout: QLayout) -> QWidget:
    widget = QWidget()
    layout.setContentsMargins(0, 0, 0, 0)
    widget.setLayout(layout)
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setWidget(widget)
    widget.setObjectName("scrolled")
    return area


def _filled(layout: QBoxLayout, items: Iterable[QWidget | QLayout | None], growing: QWidget | None) -> QBoxLayout:
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item, stretch=1 if item is growing else 0)
    return layout


class Dialog(QDialog):
    """Deleted once it is closed."""

    def __init__(self, parent: QWidget, title: str, size: tuple[int, int] | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if size is not None:
            self.resize(*size)


class Banner(QWidget):
    """A message across the page, with buttons for what can be done about it. Hidden while empty."""

    def __init__(self, message: Text | None = None) -> None:
        super().__init__()
        self.message = message or Text(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons: dict[str, QPushButton] = {}
        self._tone: Tone = "plain"
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(14, 6, 8, 6)
        self._row.addWidget(self.message, 1)
        self.hide()

    def say(self, text: str, tone: Tone = "alarm", actions: Mapping[str, Callable[[], object]] | None = None) -> None:
        for old in self.buttons.values():
            old.hide()
            old.deleteLater()
        self.buttons = {caption: button(caption, action) for caption, action in (actions or {}).items()}
        for new in self.buttons.values():
            new.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            self._row.addWidget(new)
            new.show()
        self._tone = tone
        self.message.setText(text)
        self.setVisible(bool(text))
        self.update()

    def clear(self) -> None:
        self.say("")

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = {"alarm": colours().alarm, "warning": colours().warning}.get(self._tone, colours().accent)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), blend(colour, 0.3 if self._tone == "alarm" else 0.15))
            painter.fillRect(0, 0, 5, self.height(), blend(colour, 1))


class BusyBar(QWidget):
    """Progress and a Cancel button, shown while a job runs."""

    cancelled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.progress = QProgressBar(maximum=100)
        self.progress.setFixedSize(190, self.fontMetrics().height() + 4)
        self.cancel_button = button("Cancel", self.cancelled.emit)
        layout = row(self.progress, self.cancel_button)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.hide()

    def follow(self, progressed: SignalInstance, busy_changed: SignalInstance) -> None:
        progressed.connect(self._show_progress)
        busy_changed.connect(self.setVisible)

    def _show_progress(self, share: float, step: str) -> None:
        self.progress.setFormat(f"{step} %p %")
        self.progress.setValue(round(100 * share))


class ChannelChooser(QPushButton):
    """A drop-down list of ticks for which channels to draw."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__("Show channels")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list = QListWidget()
        self.list.setMinimumHeight(380)
        self.list.itemChanged.connect(lambda: self.changed.emit())
        all_or_none = row(button("All", lambda: self._tick_all(True)), button("None", lambda: self._tick_all(False)))
        menu = QMenu(self)
        action = QWidgetAction(menu)
        action.setDefaultWidget(boxed(column(all_or_none, self.list)))
        menu.addAction(action)
        self.setMenu(menu)
        self.setProperty("hasMenu", True)

    @property
    def hidden(self) -> set[str]:
        return {item.text() for item in self._items() if item.checkState() == Qt.CheckState.Unchecked}

    def offer(self, shown: Mapping[str, bool]) -> None:
        """{name: ticked at first}. The user's ticks stay for as long as the offer is the same."""
        if [(item.text(), item.data(Qt.ItemDataRole.UserRole)) for item in self._items()] == list(shown.items()):
            return
        self.list.clear()
        for name, ticked in shown.items():
            item = QListWidgetItem(name)
            item.setData(Qt.ItemDataRole.UserRole, ticked)
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            self.list.addItem(item)

    def tick(self, name: str) -> None:
        for item in self._items():
            if item.text() == name:
                item.setCheckState(Qt.CheckState.Checked)

    def _items(self) -> list[QListWidgetItem]:
        return [self.list.item(index) for index in range(self.list.count())]

    def _tick_all(self, ticked: bool) -> None:
        with QSignalBlocker(self.list):
            for item in self._items():
                item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self.changed.emit()
