"""The small live charts beside the traces: muscle timing, the MMG map and the stimulation plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ...analysis.model import Array, Side
from ..controls.theme import blend, colours

_Align = Qt.AlignmentFlag
_LEAST_ROW_PX = 12


@dataclass(frozen=True)
class Bar:
    side: Side
    on_pct: float
    off_pct: float
    lit: bool = True


@dataclass(frozen=True)
class Row:
    name: str
    bars: Sequence[Bar]
    note: str = ""


class _Chart(QWidget):
    """A heading of two lines, a body, and a line under it."""

    def __init__(self, heading: str) -> None:
        super().__init__()
        self.heading = heading
        self.setMinimumHeight(120)

    @property
    def is_empty(self) -> bool:
        return False

    def draw(self, painter: QPainter, body: QRectF) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        line = self.fontMetrics().lineSpacing()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().paper))
            painter.setPen(QColor(colours().muted))
            if self.is_empty:
                painter.drawText(self.rect(), _Align.AlignCenter | Qt.TextFlag.TextWordWrap, self.heading)
                return
            painter.drawText(QRectF(4, 2, self.width() - 8, 2 * line), Qt.TextFlag.TextWordWrap, self.heading)
            self.draw(painter, QRectF(self.rect()).adjusted(4, 2 * line + 4, -4, -line - 2))

    def fit_font(self, painter: QPainter, row_px: float) -> None:
        font = painter.font()
        font.setPixelSize(max(min(self.fontInfo().pixelSize(), int(row_px)), 5))
        painter.setFont(font)

    def label_ends(self, painter: QPainter, plot: QRectF, left: str, right: str) -> None:
        under = QRectF(plot.left(), plot.bottom(), plot.width(), 30)
        painter.setPen(QColor(colours().muted))
        painter.drawText(under, _Align.AlignLeft, left)
        painter.drawText(under, _Align.AlignRight, right)


class CycleBars(_Chart):
    """One row a muscle with a bar a side, over one cycle. `cursor_pct` is where the subject is now."""

    rows: Sequence[Row] = ()
    turn_pct: float | None = None
    cursor_pct: float | None = None

    def show_rows(
        self, heading: str, rows: Sequence[Row], turn_pct: float | None = None, cursor_pct: float | None = None
    ) -> None:
        self.heading, self.rows, self.turn_pct, self.cursor_pct = heading, rows, turn_pct, cursor_pct
        self.update()

    @property
    def is_empty(self) -> bool:
        return not self.rows

    def draw(self, painter: QPainter, body: QRectF) -> None:
        c, metrics = colours(), self.fontMetrics()
        left = max(metrics.horizontalAdvance(row.name) for row in self.rows) + 6
        right = max(metrics.horizontalAdvance(row.note) for row in self.rows) + 6
        plot, height = body.adjusted(left, 0, -right, 0), body.height() / len(self.rows)
        self.label_ends(painter, plot, "0", "100 %")
        self.fit_font(painter, height)
        for index, row in enumerate(self.rows):
            box = QRectF(body.left(), body.top() + index * height, body.width(), height)
            painter.setPen(QColor(c.ink))
            painter.drawText(box, _Align.AlignVCenter, row.name)
            painter.drawText(box, _Align.AlignVCenter | _Align.AlignRight, row.note)
            for bar in row.bars:
                top = box.top() + height * (0.5 if bar.side is Side.RIGHT else 0.1)
                whole = (
                    [(bar.on_pct, bar.off_pct)] if bar.on_pct <= bar.off_pct else [(bar.on_pct, 100), (0, bar.off_pct)]
                )
                for start, end in whole:
                    piece = QRectF(
                        plot.left() + start / 100 * plot.width(),
                        top,
                        (end - start) / 100 * plot.width(),
                        height * (0.38 if bar.side else 0.8),
                    )
                    painter.fillRect(piece, blend(c.of_side(bar.side), 1 if bar.lit else 0.25))
        for position_pct, colour, width in ((self.turn_pct, c.muted, 1), (self.cursor_pct, c.ink, 2)):
            if position_pct is not None:
                painter.fillRect(
                    QRectF(plot.left() + position_pct / 100 * plot.width(), plot.top(), width, plot.height()),
                    QColor(colour),
                )


class RunningMap(_Chart):
    """Each band over time, with its change from the start of the hold at its right."""

    def __init__(self) -> None:
        super().__init__("")
        self.setMinimumHeight(3 * self.fontMetrics().lineSpacing() + 6 + 11 * _LEAST_ROW_PX)
        self.change_pct = np.empty(0)
        self.rms = np.empty((0, 0))
        self._centres_hz: Sequence[float] = ()
        self._span_s = 0.0
        self._table = [QColor(*colour).rgb() for colour in pg.colormap.get("viridis").getLookupTable(nPts=255).tolist()]

    def show_map(self, rms: Array, centres_hz: Sequence[float], span_s: float, change_pct: Array) -> None:
        """(bands, columns), oldest first, and a change for each band; NaN stays blank."""
        when = "since the hold began" if np.isfinite(change_pct).any() else "once a hold begins"
        self.heading, self.change_pct = f"RMS, brighter for more, and its change {when}.", change_pct
        self.rms, self._centres_hz, self._span_s = rms, centres_hz, span_s
        self.update()

    def draw(self, painter: QPainter, body: QRectF) -> None:
        known = self.rms[np.isfinite(self.rms)]
        if not known.size or not known.max() > 0:
            return
        left, right = (self.fontMetrics().horizontalAdvance(text) + 4 for text in ("119 Hz", "+9999 %"))
        plot = body.adjusted(left, 0, -right, 0)
        levels = np.where(np.isfinite(self.rms), 254 * self.rms / known.max(), 255)[::-1].astype(np.uint8).copy()
        image = QImage(levels.data, levels.shape[1], len(levels), levels.shape[1], QImage.Format.Format_Indexed8)
        image.setColorTable([*self._table, QColor(colours().paper).rgb()])
        painter.drawImage(plot, image)
        self.label_ends(painter, plot, f"−{self._span_s:g} s", "now")
        height = plot.height() / len(levels)
        self.fit_font(painter, height)
        for band, (centre_hz, change) in enumerate(zip(self._centres_hz, self.change_pct.tolist(), strict=True)):
            box = QRectF(0, plot.bottom() - (band + 1.5) * height, plot.left() - 4, 2 * height)
            painter.setPen(QColor(colours().muted))
            painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, f"{centre_hz:.0f} Hz")
            box.setRight(body.right())
            painter.setPen(QColor(colours().ink))
            text = f"{round(change):+d} %".replace("-", "−") if np.isfinite(change) else "–"
            painter.drawText(box, _Align.AlignRight | _Align.AlignVCenter, text)
