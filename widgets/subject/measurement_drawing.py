"""The rower with the measurement in focus marked on the body or the machine."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from ...analysis.methods.knee.model import Leg
from ...analysis.model import EXAMPLE_SUBJECT, MEASUREMENTS, Array
from ..controls.theme import blend, colours
from ..plots.rower_drawing import RowerDrawing

MARK = "#cc3399"
_POINTS = {"front": "F", "rear": "R", "medial": "M", "lateral": "L"}
_FROM_ABOVE_Z = -0.42
"""Height in the drawing of the rail's centre line as seen from above."""


class MeasurementDrawing(RowerDrawing):
    """A side view, and under it the rail, pelvis and foot plate from above."""

    span_m = (-0.7, 1.08, -0.68, 0.92)

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(280, 250)
        self.values: Mapping[str, float] = EXAMPLE_SUBJECT
        self.focus = ""
        self.shows_geometry = True

    def draw(self, painter: QPainter, leg: Leg) -> None:
        super().draw(painter, leg)
        if not self.shows_geometry:
            return
        grey = blend(colours().muted, 0.55)
        above = {
            name: np.array([self.values[f"{name}_x_m"], _FROM_ABOVE_Z - self.values[f"{name}_y_m"]]) for name in _POINTS
        }
        pelvis = [np.array([self.seat_m, _FROM_ABOVE_Z + sign * leg.hip_y_m]) for sign in (-1, 1)]
        half_edge = (above["lateral"] - above["medial"]) / 2
        self.line(painter, grey, 0.03, (-0.12, _FROM_ABOVE_Z), (1.0, _FROM_ABOVE_Z))
        plate = (above["medial"], above["lateral"], above["front"] + half_edge, above["front"] - half_edge)
        self.line(painter, grey, 0.012, *plate, plate[0])
        self.line(painter, QColor(colours().ink), 0.025, *pelvis)

        side = {"F": leg.plate_front[[0, 2]], "R": leg.plate_rear[[0, 2]]}
        for text, place, shift in (
            ("F", side["F"], (-16, 6)),
            ("R", side["R"], (-8, 18)),
            ("origin", np.zeros(2), (-16, 22)),
            ("from above", np.array([0.68, _FROM_ABOVE_Z]), (0, 22)),
            *((letter, above[name], (-16 if letter == "F" else 7, 4)) for name, letter in _POINTS.items()),
        ):
            painter.setPen(QColor(colours().muted))
            painter.drawText(self.point(place) + QPointF(*shift), text)
        self.line(painter, QColor(colours().ink), 0.02, (0, 0), (0.001, 0))

        if self.focus:
            start, end = self._ends(leg, above, pelvis)
            self.line(painter, QColor(MARK), 0.014, start, end)
            for place in (start, end):
                self.line(painter, QColor(MARK), 0.035, place, place + 1e-4)
            painter.drawText(QPointF(10, 20), MEASUREMENTS[self.focus].title)

    def _ends(self, leg: Leg, above: dict[str, Array], pelvis: list[Array]) -> tuple[Array, Array]:
        values, key = self.values, self.focus
        name, _, axis = key.removesuffix("_m").partition("_")
        if name in _POINTS:
            if axis == "y":
                return np.array([above[name][0], _FROM_ABOVE_Z]), above[name]
            place = np.array([values[f"{name}_x_m"], values[f"{name}_z_m"]])
            return place * ((0, 1) if axis == "x" else (1, 0)), place

        ankle, knee, hip = leg.side_view(self.seat_m)
        rear = leg.plate_rear[[0, 2]]
        along = leg.plate_front[[0, 2]] - rear
        along /= np.linalg.norm(along)
        under_ankle = rear + along * ((ankle - rear) @ along)
        heel = under_ankle - along * values["heel_to_ankle_m"]
        seat = np.array([self.seat_m, leg.seat_height_m])
        return {
            "shank_m": (ankle, knee),
            "thigh_m": (knee, hip),
            "ankle_height_m": (under_ankle, ankle),
            "heel_to_ankle_m": (heel, under_ankle),
            "iliac_spines_m": (pelvis[0], pelvis[1]),
            "hip_above_seat_m": (seat, np.array([self.seat_m, leg.hip_z_m])),
            "shoe_under_heel_m": (heel, heel + 0.3 * (ankle - under_ankle)),
            "shoe_behind_heel_m": (heel - 0.02 * along, heel),
            "foot_hole": (rear, rear + 6 * values["hole_pitch_m"] * along),
            "hole_pitch_m": (rear, rear + values["hole_pitch_m"] * along),
            "seat_height_m": (seat * (1, 0), seat),
        }.get(key, (np.zeros(2), seat * (1, 0)))
