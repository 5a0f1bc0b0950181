"""The rower from the side, as the knee model sees them."""

import numpy as np
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ...analysis.methods.knee.model import Leg
from ...analysis.model import Array
from ..controls.theme import blend, colours


class RowerDrawing(QWidget):
    """Only the leg is modelled. Trunk and arms are a sketch that follows the handle."""

    span_m = (-0.62, 1.08, -0.26, 0.98)
    """Left, right, bottom and top of what is drawn."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(200, 100)
        self.leg: Leg | None = None
        self.seat_m, self.handle, self.held = 0.0, 0.0, False
        # It costs as much to draw as all the traces, and half their rate is smooth enough.
        self._soon = QTimer(self, singleShot=True, interval=20)
        self._soon.timeout.connect(self.update)

    def show_rower(self, leg: Leg | None, seat_m: float = 0.0, handle: float | None = None, held: bool = False) -> None:
        handle = 0.45 if handle is None else round(handle, 2)
        if leg is not self.leg or (seat_m, handle, held) != (self.seat_m, self.handle, self.held):
            self.leg, self.seat_m, self.handle, self.held = leg, seat_m, handle, held
            if not self._soon.isActive():
                self._soon.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.leg is not None:
                painter.fillRect(self.rect(), QColor(colours().paper))
                self.draw(painter, self.leg)

    def draw(self, painter: QPainter, leg: Leg) -> None:
        c = colours()
        machine = blend(c.muted, 0.55)
        ankle, knee, hip = leg.side_view(self.seat_m)
        rear, front = leg.plate_rear[[0, 2]], leg.plate_front[[0, 2]]
        self.line(painter, machine, 0.02, (-0.12, -0.01), (1.0, -0.01), (1.0, -0.22))
        self.line(painter, machine, 0.02, (-0.12, -0.01), rear, front)
        seat_x, seat_z = self.seat_m - leg.origin_m, leg.seat_height_m - 0.02
        self.line(painter, machine, 0.04, (seat_x - 0.11, seat_z), (seat_x + 0.11, seat_z))

        lean = np.radians(np.interp(self.handle, (0, 0.3, 0.8, 1), (-25, -20, 15, 22)))
        up = np.array([np.sin(lean), np.cos(lean)])
        shoulder = hip + 0.5 * up
        reach = np.interp(self.handle, (0, 0.65, 1), (0.57, 0.56, 0.22))
        hand = np.array([shoulder[0] - reach, 0.42])
        arm = hand - shoulder
        drop = np.sqrt(max(0.3**2 - arm @ arm / 4, 0))
        elbow = shoulder + arm / 2 + drop * np.array([-arm[1], arm[0]]) / np.linalg.norm(arm)
        body = blend(c.ink, 0.45)
        self.line(painter, machine, 0.005, (self.span_m[0], 0.42), hand)
        self.line(painter, body, 0.035, hip, shoulder)
        self.line(painter, body, 0.025, shoulder, elbow, hand)
        self.line(painter, body, 0.17, shoulder + 0.14 * up, shoulder + 0.15 * up)
        limb = QColor(c.alarm if self.held else c.ink)
        self.line(painter, limb, 0.022, ankle, 0.85 * front + 0.15 * rear, 0.9 * rear + 0.1 * front, ankle)
        self.line(painter, limb, 0.035, ankle, knee, hip)

    def point(self, place: Array | tuple[float, float]) -> QPointF:
        (left, right, bottom, top), scale = self.span_m, self.pixels_per_m
        x, y = float(place[0]) - (left + right) / 2, (bottom + top) / 2 - float(place[1])
        return QPointF(self.width() / 2 + x * scale, self.height() / 2 + y * scale)

    @property
    def pixels_per_m(self) -> float:
        left, right, bottom, top = self.span_m
        return min(self.width() / (right - left), self.height() / (top - bottom))

    def line(self, painter: QPainter, colour: QColor, width_m: float, *places: Array | tuple[float, float]) -> None:
        pen = QPen(colour, max(width_m * self.pixels_per_m, 1))
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.setPen(pen)
        painter.drawPolyline([self.point(place) for place in places])
