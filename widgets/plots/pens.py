"""Lines that are as thick on a scaled screen as on any other. pyqtgraph's pens count the screen's own pixels."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTransform
from PySide6.QtWidgets import QApplication


def line_pixels(ratio: float) -> int:
    """The thickness of a thin line, in the pixels of a screen that has `ratio` of them for each of the window's."""
    return max(math.floor(ratio + 0.5), 1)


def pen(colour: str | QColor, width: float = 1, dashed: bool = False) -> QPen:
    """For a line of few points: pens of more than one pixel are ten times slower."""
    ratio = (QApplication.activeWindow() or QApplication.primaryScreen()).devicePixelRatio()
    pixels = line_pixels(ratio) if width == 1 else width * ratio
    made: QPen = pg.mkPen(colour, width=pixels, style=Qt.PenStyle.DashLine if dashed else None)
    return made


class ThinCurve(pg.PlotCurveItem):
    """For a signal. It keeps the fast pen of one pixel, and is drawn again beside and below itself where need be."""

    def paint(self, painter: QPainter, *rest: Any) -> None:
        ratio, placed = painter.device().devicePixelRatioF(), painter.transform()
        steps = [pixels / ratio for pixels in range(1, line_pixels(ratio))]
        for right, down in [*((step, 0) for step in steps), *((0, step) for step in steps), (0, 0)]:
            painter.setTransform(placed * QTransform.fromTranslate(right, down))
            super().paint(painter, *rest)
