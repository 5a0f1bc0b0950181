"""What the subject sees, large enough for three metres: targets, a countdown, the beat, and the cues of an effort."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ...analysis.live.effort import FULL_SHARE, Cue
from .effort_views import paint_bar

_INK, _DIM, _GOOD, _OFF = QColor("white"), QColor("#9aa4ad"), QColor("#56b4e9"), QColor("#f0b429")
_TRACK = QColor("#22282e")
_Align = Qt.AlignmentFlag


@dataclass(frozen=True)
class Gauge:
    unit: str
    value: float | None
    band: tuple[float, float] | None

    @property
    def advice(self) -> str:
        """In a sign as well as a colour."""
        if self.value is None or self.band is None:
            return ""
        return "▲" if round(self.value) < self.band[0] else "▼" if round(self.value) > self.band[1] else "✓"


@dataclass(frozen=True)
class Prompt:
    """`beat` runs from 0 at each beat to 1 just before the next."""

    heading: str = ""
    remaining_s: float | None = None
    gauges: tuple[Gauge, ...] = ()
    beat: float | None = None
    simulated: bool = False


class SubjectDisplay(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Subject's display")
        self.prompt = Prompt()
        self.cue: Cue | None = None
        self.sound = True

    def show_prompt(self, prompt: Prompt) -> None:
        self.prompt = prompt
        self.update()

    def show_cue(self, cue: Cue | None) -> None:
        """That of a maximal contraction takes the place of the prompt."""
        self.cue = cue
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.close()
        elif event.key() == Qt.Key.Key_S:
            self.sound = not self.sound

    def paintEvent(self, event: QPaintEvent) -> None:
        prompt = self.prompt
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor("black"))
            if self.cue is None:
                self._targets(painter, prompt)
            else:
                self._effort(painter, self.cue)
            keys = f"Esc closes  ·  S turns the sound {'off' if self.sound else 'on'}"
            foot, box = f"SIMULATED  ·  {keys}" if prompt.simulated else keys, self._box(0.03, 0.95, 0.94, 0.04)
            self._text(painter, box, foot, size=0.025, colour=_DIM, align=_Align.AlignRight)

    def _targets(self, painter: QPainter, prompt: Prompt) -> None:
        self._text(painter, self._box(0.03, 0.02, 0.66, 0.16), prompt.heading, size=0.08, align=_Align.AlignLeft)
        if prompt.remaining_s is not None:
            seconds = int(prompt.remaining_s + 0.999)
            clock = f"{seconds // 60}:{seconds % 60:02}"
            self._text(painter, self._box(0.7, 0.02, 0.27, 0.16), clock, size=0.15, align=_Align.AlignRight)
        for index, gauge in enumerate(prompt.gauges):
            self._gauge(painter, gauge, index / len(prompt.gauges), 1 / len(prompt.gauges))
        if prompt.beat is not None:
            track = self._box(0.03, 0.86, 0.94, 0.08)
            painter.fillRect(track, _INK if prompt.beat < 0.08 else _TRACK)
            painter.fillRect(track.adjusted(0, 0, -(1 - prompt.beat) * track.width(), 0), _DIM)

    def _effort(self, painter: QPainter, cue: Cue) -> None:
        is_asked = cue.phase in ("waiting", "ready", "go")
        heading = cue.instruction if is_asked else "Let go, and breathe"
        self._text(painter, self._box(0.03, 0.02, 0.94, 0.16), heading, size=0.08)
        stage, words = self._box(0.03, 0.2, 0.94, 0.42), f"{cue.word}  {cue.countdown}".strip()
        if cue.phase == "go":
            painter.fillRect(stage, _GOOD)
        colour = {"go": QColor("black"), "ready": _OFF}.get(cue.phase, _INK)
        self._text(painter, stage, "Keep still" if cue.phase == "waiting" else words, size=0.3, colour=colour)
        if (bar := cue.overall) is not None:
            paint_bar(painter, self._box(0.03, 0.74, 0.94, 0.17), bar, empty=_TRACK, fill=_GOOD, ink=_INK)
            if bar.has_best:
                self._text(painter, self._box(0.03 + 0.94 / FULL_SHARE - 0.15, 0.65, 0.3, 0.07), "Your best", size=0.05)

    def _gauge(self, painter: QPainter, gauge: Gauge, left: float, width: float) -> None:
        colour = {"✓": _GOOD, "": _INK}.get(gauge.advice, _OFF)
        value = "–" if gauge.value is None else f"{gauge.value:.0f}"
        self._text(painter, self._box(left + 0.02, 0.2, width - 0.04, 0.42), value, size=0.38, colour=colour)
        target = f"{gauge.advice} {gauge.band[0]:.0f}-{gauge.band[1]:.0f} " if gauge.band else ""
        box = self._box(left + 0.02, 0.61, width - 0.04, 0.11)
        self._text(painter, box, target + gauge.unit, size=0.08, colour=colour)
        if gauge.band is None:
            return
        scale = self._box(left + 0.05, 0.75, width - 0.1, 0.05)
        painter.fillRect(scale, _TRACK)
        painter.fillRect(scale.adjusted(scale.width() / 3, 0, -scale.width() / 3, 0), _GOOD)
        if gauge.value is not None:
            share = min(max((1 + (gauge.value - gauge.band[0]) / (gauge.band[1] - gauge.band[0])) / 3, 0), 1)
            painter.fillRect(
                QRectF(scale.left() + share * scale.width() - 8, scale.top() - 16, 16, scale.height() + 32), _INK
            )

    def _box(self, left: float, top: float, width: float, height: float) -> QRectF:
        return QRectF(left * self.width(), top * self.height(), width * self.width(), height * self.height())

    def _text(
        self,
        painter: QPainter,
        box: QRectF,
        text: str,
        size: float,
        colour: QColor = _INK,
        align: _Align = _Align.AlignHCenter,
    ) -> None:
        """`size` is a share of the screen's height; text that is too wide for its box is set smaller."""
        font = self.font()
        font.setBold(True)
        font.setPixelSize(max(round(size * self.height()), 1))
        painter.setFont(font)
        if (wide := painter.fontMetrics().horizontalAdvance(text)) > box.width():
            font.setPixelSize(max(int(font.pixelSize() * box.width() / wide), 1))
            painter.setFont(font)
        painter.setPen(colour)
        painter.drawText(box, align | _Align.AlignVCenter, text)
