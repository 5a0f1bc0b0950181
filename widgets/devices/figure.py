"""The body map's shapes, as paths. The front figure stands left of x = 0 and the back one right of it."""

from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainterPath

from ... import resources
from ...analysis.model import Side
from ...analysis.model.anatomy import Muscle

MIDLINES = {"front": -220.0, "back": 220.0}
WHOLE = QRectF(-440, -4, 880, 1010)


@dataclass(frozen=True, eq=False)
class Shape:
    muscle: Muscle
    view: str
    path: QPainterPath
    centre: QPointF


@dataclass(frozen=True, eq=False)
class Figure:
    """`shown_at` gives, for a muscle without a shape, the code of the one that stands for it."""

    skin: QPainterPath
    creases: QPainterPath
    shapes: tuple[Shape, ...]
    shown_at: dict[str, str]

    def shapes_of(self, muscle: Muscle) -> list[Shape]:
        """On both sides, for one that has no side."""
        code = self.shown_at.get(muscle.code, muscle.code)
        return [own for own in self.shapes if own.muscle.code == code and muscle.side in (own.muscle.side, Side.NONE)]


def outward(view: str, side: Side) -> int:
    """The direction on screen in which that side lies: a subject who faces us has their right on our left."""
    return 1 if (side is Side.LEFT) == (view == "front") else -1


@cache
def figure() -> Figure:
    drawing = resources.read_table("body_map")
    skin, creases, shapes = QPainterPath(), QPainterPath(), []
    for view in MIDLINES:
        left, right = (_points(drawing["outline"], view, side) for side in (Side.LEFT, Side.RIGHT))
        skin.addPath(_curve(left + right[-2:0:-1], closed=True))
        for side in (Side.LEFT, Side.RIGHT):
            for line in drawing["lines"][view]:
                creases.addPath(_curve(_points(line, view, side), closed=False))
            for code, text in drawing["muscles"][view].items():
                path = _curve(_points(text, view, side), closed=True)
                shapes.append(
                    Shape(Muscle(code, side), view, path, _inner_point(path, drawing["electrodes_y"].get(code)))
                )
    return Figure(skin, creases, tuple(shapes), drawing["shown_at"])


def _points(text: str, view: str, side: Side) -> list[QPointF]:
    pairs = (map(float, pair.split(",")) for pair in text.split())
    return [QPointF(MIDLINES[view] + outward(view, side) * x, y) for x, y in pairs]


def _curve(points: list[QPointF], closed: bool) -> QPainterPath:
    """A Catmull-Rom spline, whose handles are shortened between close points so that it makes no loops."""
    padded = [points[-1], *points, *points[:2]] if closed else [points[0], *points, points[-1]]
    path = QPainterPath(points[0])
    for before, start, end, after in zip(padded, padded[1:], padded[2:], padded[3:], strict=False):
        lead, length, tail = _distance(before, start), _distance(start, end), _distance(end, after)
        if length:
            first = start + (end - before) * (length / (3 * (lead + length)))
            path.cubicTo(first, end - (after - start) * (length / (3 * (length + tail))), end)
    return path


def _distance(a: QPointF, b: QPointF) -> float:
    return float(((a.x() - b.x()) ** 2 + (a.y() - b.y()) ** 2) ** 0.5)


def _inner_point(path: QPainterPath, y: float | None) -> QPointF:
    """The middle of the shape at that height, or else halfway down. For a curved one that is not its box's."""
    box = path.boundingRect()
    y = y if y is not None and box.top() + 5 < y < box.bottom() - 5 else box.center().y()
    across = (QPointF(box.left() + box.width() * step / 24, y) for step in range(25))
    inside = [point for point in across if path.contains(point)]
    return (inside[0] + inside[-1]) / 2
