"""The rower with the measurement in focus marked on the body or the machine."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from ...analysis.methods.knee.model import Leg
from ...analysis.model import EXAMPLE_SUBJECT, Array
from ...analysis.model.measurements import MACHINE_KEYS, PLATE_POINTS
from ..controls.theme import blend, colours
from ..plots.rower_drawing import RowerDrawing

_FROM_ABOVE_Z = -0.52
"""Height in the drawing of the rail's centre line as seen from above."""
_WHOLE, _MACHINE = (-0.62, 1.08, -0.74, 0.86), (-0.7, 0.36, -0.76, 0.16)
_OF_THE_FOOT = (
    "ankle_height_m",
    "heel_to_ankle_m",
    "shoe_under_heel_m",
    "shoe_behind_heel_m",
    "foot_hole",
    "hole_pitch_m",
)
_MACHINE_SEAT_M = 0.17


class MeasurementDrawing(RowerDrawing):
    """A side view, and under it the rail, pelvis and foot plate from above. Small things are drawn close up."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(190, 160)
        self.setAccessibleName("Drawing of the measurement")
        self.mark(EXAMPLE_SUBJECT, "", shows_geometry=True)

    def mark(self, values: Mapping[str, float], key: str, shows_geometry: bool) -> None:
        self.values, self.focus, self.shows_geometry = values, key, shows_geometry
        x, z = values["rear_x_m"], values["rear_z_m"]
        self.span_m = _WHOLE if shows_geometry else RowerDrawing.span_m
        if key in MACHINE_KEYS:
            self.span_m = _MACHINE
        if key in _OF_THE_FOOT:
            self.span_m = (x - 0.27, x + 0.17, z - 0.05, z + 0.33)
        self.update()

    def draw(self, painter: QPainter, leg: Leg) -> None:
        is_foot = self.focus in _OF_THE_FOOT
        is_machine = self.focus in MACHINE_KEYS and not is_foot
        (self._draw_foot if is_foot else self._draw_machine if is_machine else super().draw)(painter, leg)
        if self.focus and not (is_foot or is_machine):
            # A veil, so that the mark stands out from the limb under it.
            veil = QColor(colours().paper)
            veil.setAlphaF(0.45)
            painter.fillRect(self.rect(), veil)
        if not self.shows_geometry:
            return
        grey, values = blend(colours().muted, 0.55), self.values
        above = {
            name: np.array([values[f"{name}_x_m"], _FROM_ABOVE_Z - values[f"{name}_y_m"]]) for name in PLATE_POINTS
        }
        pelvis = [np.array([self.seat_m, _FROM_ABOVE_Z + sign * leg.hip_y_m]) for sign in (-1, 1)]
        half_edge = (above["lateral"] - above["medial"]) / 2
        plate = (above["medial"], above["lateral"], above["front"] + half_edge, above["front"] - half_edge)
        if not is_foot:
            self.line(painter, grey, 0.02, (-0.12, _FROM_ABOVE_Z), (1.0, _FROM_ABOVE_Z))
            self.line(painter, grey, 0.01, *plate, plate[0])
            self.line(painter, grey, 0.04, *([] if is_machine else pelvis))
            self._label(painter, "From above", (self.span_m[0], _FROM_ABOVE_Z + 0.06), (2, 0))
        if is_machine:
            self._name_points(painter, leg, above)
        if self.focus:
            start, end, colour = *self._ends(leg, above, pelvis), QColor(colours().later)
            self.line(painter, colour, 3 / self.pixels_per_m, start, end)
            for place in (start, end):
                self._dot(painter, colour, place, 9)

    def _foot(self, leg: Leg) -> tuple[Array, Array, Array, Array]:
        """The bare heel, the sole's point under the ankle, and the directions along the plate and away from it."""
        ankle, along = leg.ankle[[0, 2]], (leg.plate_front - leg.plate_rear)[[0, 2]]
        along /= np.linalg.norm(along)
        up = np.array([along[1], -along[0]])
        under_ankle = ankle - up * self.values["ankle_height_m"]
        return under_ankle - along * self.values["heel_to_ankle_m"], under_ankle, along, up

    def _draw_foot(self, painter: QPainter, leg: Leg) -> None:
        (heel, _, along, up), (ankle, knee, _) = self._foot(leg), leg.side_view(self.seat_m)
        rear, grey, skin = leg.plate_rear[[0, 2]], blend(colours().muted, 0.55), blend(colours().ink, 0.18)
        self.line(painter, grey, 0.014, rear - 0.007 * up, leg.plate_front[[0, 2]] - 0.007 * up)
        for hole in range(7):
            self._dot(
                painter, QColor(colours().paper), rear + hole * self.values["hole_pitch_m"] * along - 0.007 * up, 4
            )
        self.line(painter, skin, 0.07, ankle, knee)
        back = heel + 0.012 * along
        outline = [back + 0.012 * up, back + 0.22 * along + 0.012 * up, ankle + 0.04 * along, ankle - 0.02 * along]
        self.line(painter, skin, 0.024, *outline, back + 0.035 * up, outline[0])
        painter.setBrush(skin)
        painter.drawPolygon([self.point(place) for place in (*outline, back + 0.035 * up)])
        painter.setBrush(Qt.BrushStyle.NoBrush)
        self._dot(painter, QColor(colours().ink), ankle, 7)
        self._label(painter, "Outer ankle", ankle, (9, -4))
        self._label(painter, "Foot plate", rear + 0.03 * along, (-80, 22))

    def _draw_machine(self, painter: QPainter, leg: Leg) -> None:
        grey, seat_z = blend(colours().muted, 0.55), leg.seat_height_m - 0.015
        self.line(painter, grey, 0.02, (1.0, -0.01), (-0.12, -0.01), leg.plate_rear[[0, 2]], leg.plate_front[[0, 2]])
        self.line(painter, grey, 0.03, (_MACHINE_SEAT_M - 0.11, seat_z), (_MACHINE_SEAT_M + 0.11, seat_z))

    def _name_points(self, painter: QPainter, leg: Leg, above: Mapping[str, Array]) -> None:
        """By the words that head the rows of the machine's table."""
        ink, chosen = QColor(colours().ink), PLATE_POINTS.get(self.focus.partition("_")[0])
        line = painter.fontMetrics().height()
        before = -painter.fontMetrics().horizontalAdvance(PLATE_POINTS["front"]) - 9
        for text, place, shift in (
            (PLATE_POINTS["front"], leg.plate_front[[0, 2]], (before, 4)),
            (PLATE_POINTS["rear"], leg.plate_rear[[0, 2]], (-24, line + 3)),
            (PLATE_POINTS["front"], above["front"], (before, 4)),
            (PLATE_POINTS["medial"], above["medial"], (9, 5)),
            (PLATE_POINTS["rear"], above["rear"], (9, 7)),
            (PLATE_POINTS["lateral"], above["lateral"], (9, 9)),
            ("Origin", np.zeros(2), (-4, line + 7)),
            ("Origin", np.array([0, _FROM_ABOVE_Z]), (-4, -10)),
        ):
            self._dot(painter, ink, place, 6)
            self._label(painter, text, place, shift, is_chosen=text == chosen)

    def _dot(self, painter: QPainter, colour: QColor, place: Array, pixels: int) -> None:
        self.line(painter, colour, pixels / self.pixels_per_m, place, place + 1e-5)

    def _label(
        self,
        painter: QPainter,
        text: str,
        at: Array | tuple[float, float],
        shift: tuple[int, int],
        *,
        is_chosen: bool = False,
    ) -> None:
        painter.setPen(QColor(colours().later if is_chosen else colours().muted))
        painter.drawText(self.point(at) + QPointF(*shift), text)

    def _ends(self, leg: Leg, above: dict[str, Array], pelvis: list[Array]) -> tuple[Array, Array]:
        values, key = self.values, self.focus
        name, _, axis = key.removesuffix("_m").partition("_")
        if name in PLATE_POINTS:
            if axis == "y":
                return np.array([above[name][0], _FROM_ABOVE_Z]), above[name]
            place = np.array([values[f"{name}_x_m"], values[f"{name}_z_m"]])
            return place * ((0, 1) if axis == "x" else (1, 0)), place

        ankle, knee, hip = leg.side_view(self.seat_m)
        rear, (heel, under_ankle, along, up) = leg.plate_rear[[0, 2]], self._foot(leg)
        seat = np.array([_MACHINE_SEAT_M if key in MACHINE_KEYS else self.seat_m, leg.seat_height_m])
        return {
            "shank_m": (ankle, knee),
            "thigh_m": (knee, hip),
            "ankle_height_m": (under_ankle, ankle),
            "heel_to_ankle_m": (heel, under_ankle),
            "iliac_spines_m": (pelvis[0], pelvis[1]),
            "hip_above_seat_m": (seat, np.array([self.seat_m, leg.hip_z_m])),
            "shoe_under_heel_m": (heel, heel - max(values["shoe_under_heel_m"], 0.014) * up),
            "shoe_behind_heel_m": (heel - max(values["shoe_behind_heel_m"], 0.014) * along, heel),
            "foot_hole": (rear, rear + 6 * values["hole_pitch_m"] * along),
            "hole_pitch_m": (rear, rear + values["hole_pitch_m"] * along),
            "seat_height_m": (seat * (1, 0), seat),
        }.get(key, (np.zeros(2), seat * (1, 0)))
