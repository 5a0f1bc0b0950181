"""The parts that screens are laid out with: cards, states in a word, and what an empty place says."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QLayout, QSizePolicy, QWidget

from .basic import STRETCH, Text, column, row, tooltip
from .icons import STATES, set_icon
from .sizes import GAP, HEADING, ICON, MARGIN, RADIUS, TIGHT
from .theme import colours


class Card(QWidget):
    """Paper with a thin edge. `tools` stand at the right of the title."""

    def __init__(
        self,
        title: str,
        content: QWidget | QLayout,
        *,
        icon: str = "",
        tools: tuple[QWidget, ...] = (),
        margin: int = MARGIN,
    ) -> None:
        super().__init__()
        self.setAccessibleName(title)
        self.title = Elided(title, scale=HEADING)
        self.title.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        layout = column()
        if title:
            heading = row(*([Sign(icon, "accent", 18)] if icon else []), self.title, *tools, growing=self.title)
            heading.setSpacing(TIGHT + 2)
            layout.addLayout(heading)
        if isinstance(content, QLayout):
            layout.addLayout(content, 1)
        else:
            layout.addWidget(content, 1)
        layout.setContentsMargins(margin, min(margin, GAP), margin, min(margin, GAP + 2))
        layout.setSpacing(GAP - 2)
        self.setLayout(layout)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.rect().adjusted(RADIUS, 1, -RADIUS, -1).contains(event.rect()):
                painter.fillRect(event.rect(), QColor(colours().paper))
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours().faint))
            painter.setBrush(QColor(colours().paper))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), RADIUS, RADIUS)


class Sign(QLabel):
    """An icon by itself."""

    def __init__(self, icon: str = "", colour: str = "ink", size: int = ICON) -> None:
        super().__init__()
        self.setFixedSize(size, size)
        self.show_icon(icon, colour)

    def show_icon(self, icon: str, colour: str = "ink") -> None:
        set_icon(self, icon, colour, self.height())


class Elided(Text):
    """One line that never widens its place. What does not fit ends in … and is in the tooltip."""

    def minimumSizeHint(self) -> QSize:
        return QSize(min(24, super().sizeHint().width()), super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        room, text = self.contentsRect(), self.text()
        fits = self.fontMetrics().horizontalAdvance(text) <= room.width()
        shown = text if fits else self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room.width())
        self.setToolTip("" if fits else tooltip(text))
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(self.foregroundRole()))
            painter.drawText(room, self.alignment() | Qt.TextFlag.TextSingleLine, shown)


class Light(QWidget):
    """A state, as a sign and in words."""

    def __init__(self, text: str = "", state: str = "waiting") -> None:
        super().__init__()
        self.sign, self.label, self.state = Sign(), Elided(), state
        layout = row(self.sign, self.label, growing=self.label)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(TIGHT + 1)
        self.setLayout(layout)
        self.say(text, state)

    def say(self, text: str, state: str) -> None:
        """`state` is one of `STATES`."""
        self.state = state
        self.sign.show_icon(*(STATES[state] if text else ("",)))
        self.label.say(text, "muted" if state in ("waiting", "off") else "plain")

    def text(self) -> str:
        return self.label.text()


class EmptyState(QWidget):
    """What a place is for, and what to do to fill it."""

    def __init__(self, icon: str, title: str = "", advice: str = "", *actions: QWidget) -> None:
        super().__init__()
        self.sign = Sign(icon, "muted", 40)
        self.title, self.advice = Text(title, scale=HEADING, wrap=True), Text(advice, "muted", wrap=True)
        for text in (self.title, self.advice):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            text.setWordWrap(True)
        middle = (row(STRETCH, self.sign, STRETCH), self.title, self.advice, row(STRETCH, *actions, STRETCH))
        layout = column(STRETCH, *middle, STRETCH)
        layout.setSpacing(GAP)
        self.setLayout(layout)

    def say(self, title: str, advice: str = "") -> None:
        self.title.say(title)
        self.advice.say(advice, "muted")
