"""The inputs of the knee model: what each is, its plausible range, and how typed text becomes a value.

A value that equals its default passes for a default, unless the same mapping has it again under `confirmation(key)`.
So confirmations go wherever the values go, and what was stored before there were any needs no conversion.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from .errors import InputError, unknown_name
from .typed_numbers import parse_number
from .units import METRES

Owner = Literal["subject", "session", "machine"]


@dataclass(frozen=True)
class Measurement:
    """Lengths are stored in metres and typed in millimetres. Without a `default`, a value is required."""

    key: str
    owner: Owner
    title: str
    low: float
    high: float
    default: float | None
    how: str

    @property
    def is_length(self) -> bool:
        return self.key.endswith("_m")

    @property
    def is_angle(self) -> bool:
        return self.key.endswith("_deg")

    @property
    def range_text(self) -> str:
        joint = " to " if self.low < 0 else "-"
        return f"{self.text(self.low)}{joint}{self.with_unit(self.high)}"

    def text(self, value: float) -> str:
        return f"{value * 1000 if self.is_length else value:.6g}"

    def parse(self, text: str) -> float:
        """From a form field: millimetres, unless the text names its unit, as in "42,9 cm"."""
        typed = re.fullmatch(r"(.*?)\s*(mm|cm|m|in)", text.strip().lower())
        number, unit = typed.groups() if typed and self.is_length else (text, "mm")
        number = number.strip().rstrip("°º") if self.is_angle else number
        return self.checked(round(parse_number(number) * (METRES[unit] if self.is_length else 1), 9))

    def checked(self, value: float) -> float:
        if not (self.is_length or self.is_angle) and value != round(value):
            raise InputError(f"{self.title} is {value:g}; expected a whole number, {self.range_text}.")
        if self.low <= value <= self.high:
            return value
        hint = " Give the angle behind the knee: 180° is straight." if self.is_angle else ""
        if self.is_length:
            slips = (
                (10, "Was it measured in cm?"),
                (25.4, "Was it measured in inches?"),
                (1000, "Was it measured in m?"),
                (0.001, "Was it given in mm where metres are expected?"),
                (0.01, "Was it given in cm where metres are expected?"),
                (-1, "It lies in front of the origin, so it is negative." if self.high < 0 else "Leave out the sign."),
            )
            hint = next((f" {ask}" for factor, ask in slips if self.low <= value * factor <= self.high), "")
        raise InputError(f"{self.title} is {self.with_unit(value)}; expected {self.range_text}.{hint}")

    def with_unit(self, value: float) -> str:
        return f"{self.text(value)} mm" if self.is_length else self.text(value) + ("°" if self.is_angle else "")


PLATE_POINTS = {"front": "Toe end", "rear": "Heel end", "medial": "Inner corner", "lateral": "Outer corner"}
DIRECTIONS = {"x": "along the rail", "y": "sideways", "z": "height"}


def _point(point: str, where: str, example: tuple[float, float, float]) -> list[Measurement]:
    axes = (
        ("x", -1.0, -0.05, "along the rail from the origin; negative, because it lies in front"),
        ("y", -0.05, 0.35, "sideways from the middle of the rail"),
        ("z", -0.5, 0.5, "above the top of the rail; negative if it lies below"),
    )
    return [
        Measurement(
            f"{point}_{axis}_m",
            "machine",
            f"Plate's {PLATE_POINTS[point].lower()} ({DIRECTIONS[axis]})",
            low=low,
            high=high,
            default=at,
            how=f"{where}, {way}.",
        )
        for (axis, low, high, way), at in zip(axes, example, strict=True)
    ]


# fmt: off
MEASUREMENTS = {m.key: m for m in (
    Measurement("shank_m", "subject", "Shank length", low=0.25, high=0.6, default=None,
                how="From the lateral malleolus to the popliteal fossa."),
    Measurement("thigh_m", "subject", "Thigh length", low=0.25, high=0.6, default=None,
                how="From the popliteal fossa to the greater trochanter."),
    Measurement("ankle_height_m", "subject", "Ankle height", low=0.03, high=0.13, default=None,
                how="From the bare sole up to the lateral malleolus."),
    Measurement("heel_to_ankle_m", "subject", "Heel to ankle", low=0.025, high=0.12, default=None,
                how="Along the sole, from the bare heel to below the ankle. Go by the lateral malleolus."),
    Measurement("iliac_spines_m", "subject", "Pelvis width", low=0.14, high=0.4, default=None,
                how="Between the two anterior superior iliac spines."),
    Measurement("hip_above_seat_m", "subject", "Hip above seat", low=0.02, high=0.15, default=0.04,
                how="From the seat surface up to the hip joint. Vieira et al. (2018) take 40 mm."),
    Measurement("shoe_under_heel_m", "session", "Shoe under heel", low=0.0, high=0.07, default=0.0,
                how="Thickness of the sole under the heel; 0 when barefoot."),
    Measurement("shoe_behind_heel_m", "session", "Shoe behind heel", low=0.0, high=0.05, default=0.0,
                how="Thickness of the shoe behind the heel; 0 when barefoot."),
    Measurement("foot_hole", "session", "Foot-plate hole", low=1, high=7, default=None,
                how="The setting for this subject's feet. Hole 1 is that in which the plate's points were measured."),
    Measurement("seat_catch_m", "session", "Seat at catch", low=0.0, high=0.6, default=0.05,
                how="The seat's distance from its front stop at the catch. Used only to check these values."),
    Measurement("seat_finish_m", "session", "Seat at finish", low=0.1, high=1.0, default=0.53,
                how="The seat's distance from its front stop at the finish. Used only to check these values."),
    Measurement("seat_height_m", "machine", "Seat surface", low=0.02, high=0.3, default=0.08,
                how="Height of the seat's surface above the top of the rail."),
    Measurement("hole_pitch_m", "machine", "Hole pitch", low=0.005, high=0.04, default=0.015,
                how="Distance between neighbouring holes of the foot plate."),
    *_point("front", "The middle of the foot plate's toe end", (-0.45, 0.10, 0.06)),
    *_point("rear", "The middle of the foot plate's heel end", (-0.23, 0.10, -0.14)),
    *_point("medial", "The inner corner of the foot plate's heel end", (-0.23, 0.05, -0.14)),
    *_point("lateral", "The outer corner of the foot plate's heel end", (-0.23, 0.15, -0.14)),
)}
# fmt: on

POSE_KEYS = tuple((f"pose_{number}_seat_m", f"pose_{number}_deg") for number in (1, 2, 3))
"""The seat position and the knee angle of each pose of the knee's calibration. All are optional."""
CLEARED_DEG = 0.0
"""Corrections of version 1 could not remove a value, so they cleared a pose with this angle, which no knee has."""
_SEAT_HOW = "The seat's position while the pose is held, as the seat channel gives it."
_ANGLE_HOW = "Centre the goniometer on the side of the knee, with its arms toward the hip and the outer ankle."
POSE_MEASUREMENTS = {
    measurement.key: measurement
    for seat, angle in POSE_KEYS
    for measurement in (
        Measurement(seat, "session", "Seat position", low=-10, high=10, default=None, how=_SEAT_HOW),
        Measurement(angle, "session", "Knee angle", low=5, high=180, default=None, how=_ANGLE_HOW),
    )
}
ALL_MEASUREMENTS = MEASUREMENTS | POSE_MEASUREMENTS
CHECKING_KEYS = ("seat_catch_m", "seat_finish_m")
"""They serve to check the others, and no result rests on them."""
MODEL_KEYS = tuple(key for key in MEASUREMENTS if key not in CHECKING_KEYS)
MACHINE_KEYS = tuple(key for key, measurement in MEASUREMENTS.items() if measurement.owner == "machine")
_CONFIRMED = "_confirmed"

DEFAULTS = {key: m.default for key, m in MEASUREMENTS.items() if m.default is not None}
EXAMPLE_SUBJECT = {
    **DEFAULTS,
    "shank_m": 0.429,
    "thigh_m": 0.412,
    "ankle_height_m": 0.07,
    "heel_to_ankle_m": 0.06,
    "iliac_spines_m": 0.24,
    "foot_hole": 3.0,
}


def checked_measurements(values: Mapping[str, Any]) -> dict[str, float]:
    """Values in metres, as numbers or text, each within its plausible range. To give a value confirms it."""
    for key in values.keys() - MEASUREMENTS.keys():
        raise unknown_name("measurement", key, MEASUREMENTS)
    return confirmed({key: MEASUREMENTS[key].checked(parse_number(str(value))) for key, value in values.items()})


def confirmation(key: str) -> str:
    return f"{key}{_CONFIRMED}"


def confirmed(values: Mapping[str, float]) -> dict[str, float]:
    """The same, with none that passes for a default."""
    return {**values, **{confirmation(key): values[key] for key in defaults_in(values)}}


def defaults_in(values: Mapping[str, float], among: Iterable[str] = MEASUREMENTS) -> list[str]:
    """The keys whose value is a default that nobody has confirmed."""
    return [key for key in among if key in values and values[key] == DEFAULTS.get(key) != values.get(confirmation(key))]


def owned_by(owner: Owner, values: Mapping[str, float]) -> dict[str, float]:
    """The values that belong on one sheet, with their confirmations."""
    known = {key: ALL_MEASUREMENTS.get(key.removesuffix(_CONFIRMED)) for key in values}
    return {key: values[key] for key, measurement in known.items() if measurement and measurement.owner == owner}


def without_cleared_poses(values: Mapping[str, float]) -> dict[str, float]:
    cleared = {key for pose in POSE_KEYS if values.get(pose[1]) == CLEARED_DEG for key in pose}
    return {key: value for key, value in values.items() if key not in cleared}


def in_words(keys: Iterable[str]) -> str:
    """As in "shank length, knee poses, plate's toe end (sideways, height)"."""
    directions: dict[str, list[str]] = {}
    for key in dict.fromkeys(key.removesuffix(_CONFIRMED) for key in keys):
        title = "knee poses" if key in POSE_MEASUREMENTS else MEASUREMENTS[key].title if key in MEASUREMENTS else key
        name, _, direction = title.lower().removesuffix(")").partition(" (")
        directions.setdefault(name, []).extend([direction] if direction else [])
    return ", ".join(
        f"{name} ({', '.join(own)})" if 0 < len(own) < len(DIRECTIONS) else name for name, own in directions.items()
    )
