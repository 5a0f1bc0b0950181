"""A figure from the front and from the back, on which muscles are chosen and their channels' states shown."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from ...analysis.model import Side
from ...analysis.model.anatomy import Muscle
from ..controls.icons import STATES, paint_icon
from ..controls.sizes import RADIUS
from ..controls.theme import blend, colours
from .figure import MIDLINES, WHOLE, Shape, figure, outward

REACH_PX = 10
"""A click this near to a muscle's middle counts, so that small ones can be hit."""
_ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
_CENTRED = Qt.AlignmentFlag.AlignCenter


class BodyMap(QWidget):
    """Arrow keys move from muscle to muscle, and Enter or Space asks to assign the chosen one."""

    chosen = Signal(object)
    activated = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.muscle: Muscle | None = None
        self.lights: Mapping[Muscle, str] = {}
        self._cursor: Shape | None = None
        self._hovered: Shape | None = None
        self.setAccessibleName("Body map")
        self.setAccessibleDescription("Arrow keys choose a muscle, and Enter assigns its channel.")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def minimumSizeHint(self) -> QSize:
        return QSize(280, 280)

    def show_muscle(self, muscle: Muscle | None) -> None:
        if muscle != self.muscle:
            self.muscle = muscle
            shapes = figure().shapes_of(muscle) if muscle else []
            self._cursor = self._cursor if self._cursor in shapes else next(iter(shapes), None)
            self.setAccessibleName(f"Body map: {muscle.words}" if muscle else "Body map")
            self.update()

    def show_lights(self, lights: Mapping[Muscle, str]) -> None:
        """For each muscle that has a channel: one of `STATES`, or "confirmed"."""
        if lights != self.lights:
            self.lights = lights
            self.update()

    def place_of(self, muscle: Muscle) -> QPoint:
        return self._transform().map(figure().shapes_of(muscle)[0].centre).toPoint()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hover(self._shape_at(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if shape := self._shape_at(event.position()):
            self._choose(shape)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _ARROWS:
            self._choose(self._next_shape(*_ARROWS[key]))
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space) and self.muscle:
            self.activated.emit()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        c, drawn, transform = colours(), figure(), self._transform()
        sided_last = sorted(self.lights, key=lambda muscle: bool(muscle.side))
        lit = {shape: muscle for muscle in sided_last for shape in drawn.shapes_of(muscle)}
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(transform)
            painter.setPen(_pen(QColor(c.edge), 1.2))
            painter.setBrush(blend(c.muted, 0.07))
            painter.drawPath(drawn.skin)
            for shape in drawn.shapes:
                colour = c.of_side(lit[shape].side) if shape in lit else c.muted
                share = (0.62 if shape in lit else 0.27) + (0.2 if shape is self._hovered else 0)
                painter.setPen(_pen(blend(colour, min(share + 0.22, 1)), 0.8))
                painter.setBrush(blend(colour, share))
                painter.drawPath(shape.path)
            painter.strokePath(drawn.creases, _pen(blend(c.muted, 0.4), 0.8))
            for shape in drawn.shapes_of(self.muscle) if self.muscle else ():
                if shape not in lit:
                    painter.fillPath(shape.path, blend(c.accent, 0.45))
                painter.strokePath(shape.path, _pen(QColor(c.ink), 2.2))
            painter.resetTransform()
            marked = {shape: self.lights[muscle] for shape, muscle in lit.items() if muscle.side}
            self._paint_marks(painter, marked, transform)
            self._paint_captions(painter, transform)
            if self.hasFocus():
                painter.setPen(QColor(c.accent))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), RADIUS, RADIUS)

    def _paint_marks(self, painter: QPainter, lit: Mapping[Shape, str], transform: QTransform) -> None:
        """A pair of electrodes, or a sign where there is more to say. A muscle seen twice is marked once."""
        size = 2 * round(min(max(14 * transform.m11(), 6), 10))
        widest = {shape.muscle: shape for shape in sorted(lit, key=lambda shape: shape.path.boundingRect().width())}
        painter.setBrush(QColor(colours().paper))
        for shape in widest.values():
            centre = transform.map(shape.centre)
            if lit[shape] in ("confirmed", "warning", "alarm"):
                painter.setPen(Qt.PenStyle.NoPen)
                painter.drawEllipse(centre, size / 2 + 1.5, size / 2 + 1.5)
                place = QRect(centre.toPoint() - QPoint(size // 2, size // 2), QSize(size, size))
                paint_icon(painter, place, *STATES.get(lit[shape], ("check-bold", "good")))
            else:
                painter.setPen(QColor(colours().ink))
                for step in (-1, 1):
                    painter.drawEllipse(centre + QPointF(0, 0.27 * size * step), 0.19 * size, 0.19 * size)

    def _paint_captions(self, painter: QPainter, transform: QTransform) -> None:
        def write(text: str, x: float, y: float, colour: str) -> None:
            middle = transform.map(QPointF(x, y))
            painter.setPen(QColor(colour))
            painter.drawText(QRectF(middle - QPointF(60, 15), middle + QPointF(60, 15)), _CENTRED, text)

        for view, midline in MIDLINES.items():
            write(view.capitalize(), midline - 125, 60, colours().muted)
        font = painter.font()
        font.setBold(True)
        painter.setFont(font)
        for view, midline in MIDLINES.items():
            for side in (Side.LEFT, Side.RIGHT):
                write(side.value.capitalize(), midline + 158 * outward(view, side), 740, colours().of_side(side))

    def _transform(self) -> QTransform:
        scale = min((self.width() - 4) / WHOLE.width(), (self.height() - 6) / WHOLE.height())
        return QTransform(scale, 0, 0, scale, self.width() / 2, self.height() / 2 - scale * WHOLE.center().y())

    def _shape_at(self, position: QPointF) -> Shape | None:
        transform = self._transform()
        point = transform.inverted()[0].map(position)
        if hit := next((shape for shape in figure().shapes if shape.path.contains(point)), None):
            return hit
        nearest = min(figure().shapes, key=lambda shape: (shape.centre - point).manhattanLength())
        return nearest if (nearest.centre - point).manhattanLength() * transform.m11() <= REACH_PX else None

    def _next_shape(self, right: int, down: int) -> Shape:
        """The nearest in that direction; a step to the side of it counts for more than one along it."""
        if (start := self._cursor) is None:
            return figure().shapes_of(Muscle("RF", Side.RIGHT))[0]
        costs = {}
        for shape in figure().shapes:
            step = shape.centre - start.centre
            if (along := step.x() * right + step.y() * down) > 1:
                costs[shape] = along + 2 * abs(step.x() * down + step.y() * right)
        return min(costs, key=costs.__getitem__, default=start)

    def _choose(self, shape: Shape) -> None:
        self._cursor = shape
        self.show_muscle(shape.muscle)
        self.chosen.emit(shape.muscle)

    def _hover(self, shape: Shape | None) -> None:
        if shape is not self._hovered:
            self._hovered = shape
            self.setToolTip(shape.muscle.title if shape else "")
            self.setCursor(Qt.CursorShape.PointingHandCursor if shape else Qt.CursorShape.ArrowCursor)
            self.update()


def _pen(colour: QColor, width_px: float) -> QPen:
    pen = QPen(colour, width_px)
    pen.setCosmetic(True)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return pen
