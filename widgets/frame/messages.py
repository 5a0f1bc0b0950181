"""The strip that messages appear in. Its height is fixed, so that none of them moves a control."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent, QTextLayout, QTextOption
from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy, QWidget

from ..controls.basic import STRETCH, Banner, Dialog, Text, Tone, boxed, button, column, named, row
from ..controls.cards import Elided, Sign
from ..controls.sizes import GAP, MARGIN
from ..controls.theme import colours

LINES = 2
_SIGNS = {"alarm": ("alert-octagon", "alarm"), "warning": ("alert", "warning")}


class _FewLines(Text):
    """Wraps over at `most` so many lines, and ends in … if that is not all."""

    resized = Signal()

    def __init__(self, most: int) -> None:
        super().__init__()
        self.most = most
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def lines(self) -> list[str]:
        text = " ".join(self.text()[:2000].split())
        layout, option = QTextLayout(text, self.font()), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        layout.beginLayout()
        # Qt counts in UTF-16.
        units, lines = text.encode("utf-16-le", "surrogatepass"), []
        while (line := layout.createLine()).isValid():
            line.setLineWidth(self.width())
            lines.append(units[2 * line.textStart() :][: 2 * line.textLength()].decode("utf-16-le", "replace"))
        layout.endLayout()
        return lines

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        lines = self.lines()
        if len(lines) > self.most:
            rest = "".join(lines[self.most - 1 :])
            lines[self.most - 1 :] = [self.fontMetrics().elidedText(rest, Qt.TextElideMode.ElideRight, self.width())]
        with QPainter(self) as painter:
            painter.setPen(QColor(colours().ink))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, "\n".join(lines))


class Message(Banner):
    """What does not fit is behind its More button."""

    changed = Signal()

    def __init__(self, name: str, lines: int = LINES) -> None:
        self._text = _FewLines(lines)
        super().__init__(self._text)
        self.setAccessibleName(name)
        self.sign = Sign(size=20)
        self.more_button = button("More", self._show_all, "The whole message", look="quiet")
        self.more_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._row.insertWidget(0, self.sign)
        self._row.addWidget(self.more_button)
        self._row.setContentsMargins(MARGIN + 2, 1, GAP, 1)
        self._text.resized.connect(self._offer_more, Qt.ConnectionType.QueuedConnection)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, 0)

    def say(self, text: str, tone: Tone = "alarm", actions: Mapping[str, Callable[[], object]] | None = None) -> None:
        super().say(text, tone, actions)
        self.sign.show_icon(*_SIGNS.get(tone, ("information", "accent")))
        self.more_button.hide()
        self._offer_more()
        self.changed.emit()

    def _offer_more(self) -> None:
        self.more_button.setVisible(len(self._text.lines()) > self._text.most)

    def _show_all(self) -> None:
        dialog = Dialog(self.window(), "Message", size=(640, 260))
        text = named(QPlainTextEdit(readOnly=True), "Message")
        text.setPlainText(self.message.text())
        dialog.setLayout(column(text, row(STRETCH, button("Close", dialog.accept))))
        dialog.show()


class MessageStrip(QWidget):
    """The alarm and the notice, side by side if there are both. Without either, it says what to do next."""

    def __init__(self) -> None:
        super().__init__()
        self.alarm, self.notice = Message("Alarm"), Message("Message")
        self.hint = Elided(tone="muted")
        self._quiet = boxed(row(Sign("lightbulb-outline", "muted", 20), self.hint, growing=self.hint))
        self._quiet.setContentsMargins(MARGIN + 2, 0, GAP, 0)
        layout = row()
        for part in (self.alarm, self.notice, self._quiet):
            layout.addWidget(part, 1)
        layout.setContentsMargins(0, 1, 0, 0)
        layout.setSpacing(1)
        self.setLayout(layout)
        self.setFixedHeight(LINES * self.fontMetrics().lineSpacing() + GAP + 2)
        for message in (self.alarm, self.notice):
            message.changed.connect(lambda: self._quiet.setVisible(self.alarm.isHidden() and self.notice.isHidden()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().paper))
            painter.fillRect(0, 0, self.width(), 1, QColor(colours().faint))
