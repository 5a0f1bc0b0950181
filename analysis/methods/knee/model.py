"""Knee angle from seat position and body measurements (Vieira et al. 2018).

The origin is on the rail's top centre line at the seat's front stop; x points rearward, y toward the
measured foot and z up. Lengths are in metres, and 180° is a straight leg.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...model import Array, Channel, InputError, Kind
from ...model.measurements import MODEL_KEYS, in_words

ESTIMATED_KNEE = Channel(name="Knee (model)", kind=Kind.KNEE_ANGLE, unit="deg")


@dataclass(frozen=True, eq=False)
class Leg:
    """A subject's leg on a machine. The ankle is fixed and the hip slides along x.

    `origin_m` is what the seat channel reads at the origin.
    """

    shank_m: float
    thigh_m: float
    ankle: Array
    hip_y_m: float
    hip_z_m: float
    seat_height_m: float
    plate_rear: Array
    plate_front: Array
    origin_m: float = 0.0

    @classmethod
    def measured(cls, values: Mapping[str, float]) -> "Leg":
        if missing := [key for key in MODEL_KEYS if key not in values]:
            raise InputError(f"The knee model still needs: {in_words(missing).capitalize()}.")
        front, rear, medial, lateral = (
            np.array([values[f"{point}_{axis}_m"] for axis in "xyz"])
            for point in ("front", "rear", "medial", "lateral")
        )
        normal = np.cross(lateral - medial, front - rear)
        if np.linalg.norm(normal) < 1e-4 or abs(normal[2]) < 1e-6:
            raise InputError("The four points do not span a sloping foot plate. Measure them again.")
        along = (front - rear) / np.linalg.norm(front - rear)
        normal *= np.sign(normal[2]) / np.linalg.norm(normal)
        height = values["ankle_height_m"] + values["shoe_under_heel_m"]
        forward = values["heel_to_ankle_m"] + values["shoe_behind_heel_m"]
        forward += (values["foot_hole"] - 1) * values["hole_pitch_m"]
        ankle = rear + height * normal + forward * along
        seat_z = values["seat_height_m"]
        hip_y, hip_z = values["iliac_spines_m"] / 2, seat_z + values["hip_above_seat_m"]
        return cls(
            values["shank_m"],
            values["thigh_m"],
            ankle,
            hip_y_m=hip_y,
            hip_z_m=hip_z,
            seat_height_m=seat_z,
            plate_rear=rear,
            plate_front=front,
        )

    def knee_deg(self, seat_m: Array) -> tuple[Array, Array]:
        """The angle, and which samples were out of the leg's reach and are held at the limit."""
        cosine = self._cosine(self.reach_m(seat_m))
        return np.degrees(np.arccos(np.clip(cosine, -1, 1))), np.abs(cosine) > 1 + 1e-9

    def reach_m(self, seat_m: Array) -> Array:
        """The distance from ankle to hip that a seat position asks for."""
        return np.hypot(seat_m - self.origin_m - self.ankle[0], self._off_axis_m)

    def error_deg(self, knee_deg: Array, delta_m: float) -> Array:
        """First-order error for an uncertainty of `delta_m` in shank, thigh and ankle-hip distance.

        The formula grows without bound at a straight leg, so it is capped at the bend that the same
        uncertainty could really hide there.
        """
        cap = np.pi - np.arccos(self._cosine(np.array(self.shank_m + self.thigh_m - np.sqrt(3) * delta_m)))
        return np.degrees(np.minimum(self._first_order_error(knee_deg, delta_m), cap))

    def _first_order_error(self, knee_deg: Array, delta_m: float) -> Array:
        """In radians."""
        shank, thigh = self.shank_m, self.thigh_m
        cosine = np.cos(np.radians(knee_deg))
        terms = (1 / thigh - cosine / shank) ** 2 + (1 / shank - cosine / thigh) ** 2
        terms = terms + (self.ankle_to_hip_m(knee_deg) / (shank * thigh)) ** 2
        return delta_m * np.sqrt(terms / np.maximum(1 - cosine**2, 1e-12))

    def seat_m(self, knee_deg: Array) -> Array:
        """The seat position that gives an angle: the model in reverse."""
        squared = self.ankle_to_hip_m(knee_deg) ** 2 - self._off_axis_m**2
        return self.origin_m + self.ankle[0] + np.sqrt(np.maximum(squared, 0))

    def side_view(self, seat_m: float) -> Array:
        """(x, z) of ankle, knee and hip, for drawing. A leg that cannot reach stops short of the seat."""
        ankle = self.ankle[[0, 2]]
        toward = np.array([seat_m - self.origin_m, self.hip_z_m]) - ankle
        direction = toward / max(float(np.linalg.norm(toward)), 1e-6)
        span = float(np.clip(np.linalg.norm(toward), 1e-6, self.shank_m + self.thigh_m))
        along = (span**2 + self.shank_m**2 - self.thigh_m**2) / (2 * span)
        rise = np.sqrt(max(self.shank_m**2 - along**2, 0))
        knee = ankle + along * direction + rise * np.array([-direction[1], direction[0]])
        return np.array([ankle, knee, ankle + span * direction])

    @property
    def _off_axis_m(self) -> float:
        return float(np.hypot(self.hip_y_m - self.ankle[1], self.hip_z_m - self.ankle[2]))

    def _cosine(self, ankle_to_hip_m: Array) -> Array:
        return (self.shank_m**2 + self.thigh_m**2 - ankle_to_hip_m**2) / (2 * self.shank_m * self.thigh_m)

    def ankle_to_hip_m(self, knee_deg: Array) -> Array:
        product = 2 * self.shank_m * self.thigh_m * np.cos(np.radians(knee_deg))
        return np.sqrt(np.maximum(self.shank_m**2 + self.thigh_m**2 - product, 0))


@dataclass(frozen=True)
class Fit:
    """What a set of measurements implies, for the form. `problems` are keyed by the field to show them at."""

    leg: Leg | None
    summary: str
    problems: Mapping[str, str]


def check_fit(values: Mapping[str, float], delta_m: float = 0.01) -> Fit:
    try:
        leg = Leg.measured(values)
    except InputError as error:
        return Fit(None, str(error), {})
    straight_mm = 1000 * float(leg.seat_m(np.array(180.0)))
    summary = f"The leg is straight with the seat at {straight_mm:.0f} mm."
    if "seat_catch_m" not in values or "seat_finish_m" not in values:
        return Fit(leg, summary, {})
    seats = np.array([values["seat_catch_m"], values["seat_finish_m"]])
    if seats[0] >= seats[1]:
        return Fit(leg, summary, {"seat_finish_m": "The seat must be further back than at the catch."})
    angles, held = leg.knee_deg(seats)
    if held.any():
        reach = f"This leg cannot reach the seat at {1000 * seats[held][0]:.0f} mm"
        advice = "Re-measure shank and thigh, or correct the seat at finish."
        problems = {
            "thigh_m": f"{reach}. {advice}",
            "seat_finish_m": f"{reach}: it is straight at {straight_mm:.0f} mm.",
        }
        return Fit(leg, f"{reach}. {summary}", problems)
    errors = leg.error_deg(angles, delta_m)
    implied = (
        f"Knee from {angles[0]:.0f}° ± {errors[0]:.0f}° at the catch "
        f"to {angles[1]:.0f}° ± {errors[1]:.0f}° at the finish."
    )
    return Fit(leg, f"{implied} {summary}", {})
