"""The cue and the effort bars of a maximal contraction."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ...analysis.live.effort import FULL_SHARE, Bar, Cue
from ..controls.sizes import DISPLAY, GAP, RADIUS, SMALL, TIGHT, TITLE
from ..controls.theme import blend, colours

_Align = Qt.AlignmentFlag
_TALLEST_BAR = 34


def paint_bar(painter: QPainter, track: QRectF, bar: Bar, *, empty: QColor, fill: QColor, ink: QColor) -> None:
    """The line is the best so far, and the lighter part this attempt's peak."""

    def filled_to(share: float) -> QRectF:
        return QRectF(track.left(), track.top(), track.width() * min(share / FULL_SHARE, 1), track.height())

    lighter = QColor(fill)
    lighter.setAlphaF(0.3)
    for box, colour in ((track, empty), (filled_to(bar.peak), lighter), (filled_to(bar.share), fill)):
        painter.fillRect(box, colour)
    if bar.has_best:
        width = max(track.height() / 16, 2)
        line = QRectF(filled_to(1).right() - width / 2, track.top() - width, width, track.height() + 2 * width)
        painter.fillRect(line, ink)


def _scaled(font: QFont, scale: float) -> QFont:
    scaled = QFont(font)
    scaled.setPointSizeF(font.pointSizeF() * scale)
    scaled.setBold(scale > 1)
    return scaled


class CueView(QWidget):
    """The word and its countdown. Go is the only one on a filled ground."""

    def __init__(self) -> None:
        super().__init__()
        self.cue = Cue()
        self.setAccessibleName("Cue")
        self.setMinimumHeight(5 * self.fontMetrics().height())

    def show_cue(self, cue: Cue) -> None:
        before, self.cue = self.cue, cue
        if (before.word, before.countdown) != (cue.word, cue.countdown):
            self.setAccessibleDescription(f"{cue.word} {cue.countdown}")
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        c, cue, box = colours(), self.cue, QRectF(self.rect())
        ground = {"go": QColor(c.good), "ready": blend(c.warning, 0.2)}.get(cue.phase, blend(c.muted, 0.1))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(ground)
            painter.drawRoundedRect(box, RADIUS, RADIUS)
            painter.setPen(QColor(c.paper if cue.phase == "go" else c.ink))
            if cue.phase == "waiting":
                painter.drawText(box, _Align.AlignCenter, "Ready, go, relax.\nSpace starts it.")
                return
            painter.setFont(_scaled(self.font(), TITLE))
            painter.drawText(box.adjusted(0, TIGHT, 0, -0.6 * box.height()), _Align.AlignCenter, cue.word)
            painter.setFont(_scaled(self.font(), DISPLAY))
            painter.drawText(box.adjusted(0, 0.3 * box.height(), 0, 0), _Align.AlignCenter, cue.countdown)


class EffortBars(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.bars: tuple[Bar, ...] = ()
        self.setAccessibleName("Effort, against the best so far")

    def minimumSizeHint(self) -> QSize:
        return QSize(26 * self.fontMetrics().averageCharWidth(), 6 * self.fontMetrics().height())

    def show_bars(self, bars: tuple[Bar, ...]) -> None:
        if bars != self.bars:
            self.bars = bars
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.bars:
            return
        c, metrics = colours(), self.fontMetrics()
        left = min(max(metrics.horizontalAdvance(bar.name) for bar in self.bars), self.width() // 4) + GAP
        right, top = metrics.horizontalAdvance("1000 µV") + GAP, metrics.height()
        width, height = self.width() - left - right, min((self.height() - top) / len(self.bars), _TALLEST_BAR)
        with QPainter(self) as painter:
            for index, bar in enumerate(self.bars):
                line = QRectF(0, top + index * height, self.width(), height)
                painter.setPen(QColor(c.of_side(bar.side) if bar.side else c.ink))
                name = metrics.elidedText(bar.name, Qt.TextElideMode.ElideMiddle, left - TIGHT)
                painter.drawText(line, _Align.AlignVCenter, name)
                painter.setPen(QColor(c.ink))
                painter.drawText(line, _Align.AlignVCenter | _Align.AlignRight, bar.text)
                track = QRectF(left, line.top() + 3, width, height - 6)
                fill = QColor(c.of_side(bar.side))
                paint_bar(painter, track, bar, empty=blend(c.muted, 0.12), fill=fill, ink=QColor(c.ink))
            painter.setFont(_scaled(self.font(), SMALL))
            painter.setPen(QColor(c.muted))
            painter.drawText(QRectF(left, 0, width, top), _Align.AlignVCenter, "Effort")
            if any(bar.has_best for bar in self.bars):
                painter.drawText(QRectF(left + width / FULL_SHARE - 40, 0, 80, top), _Align.AlignCenter, "best")
