"""The range through which the knee moves, as a picture."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from ..controls.theme import blend, colours

_LEAST_RADIUS, _ROOM = 36, 8


class KneeGauge(QWidget):
    """The thigh lies level, and the shank sweeps below it. It is left out where there is no room."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setAccessibleName("Drawing of the knee's range")
        self._range_deg: tuple[float, ...] = ()

    def show_range(self, range_deg: tuple[float, ...]) -> None:
        self._range_deg = range_deg
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        radius = min(self.width() / 2, self.height() - _ROOM) - _ROOM
        if radius < _LEAST_RADIUS:
            return
        knee, c = QPointF(self.width() / 2, (self.height() - radius) / 2), colours()
        circle = QRectF(knee.x() - radius, knee.y() - radius, 2 * radius, 2 * radius)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(c.faint), 1, Qt.PenStyle.DashLine))
            painter.drawPie(circle, 0, -180 * 16)
            if self._range_deg:
                bent, straight = self._range_deg
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(blend(c.later, 0.2))
                painter.drawPie(circle, round(-16 * bent), round(-16 * (straight - bent)))
            painter.setPen(QPen(QColor(c.muted), 4, c=Qt.PenCapStyle.RoundCap))
            for angle in np.radians((0, *self._range_deg)):
                painter.drawLine(knee, knee + QPointF(np.cos(angle), np.sin(angle)) * radius)
            if radius > 2 * _LEAST_RADIUS:
                painter.drawText(knee + QPointF(radius / 3, -_ROOM), "Thigh")
