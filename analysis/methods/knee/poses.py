"""Held poses, each a seat position and the knee angle read there: as typed, as stored, and their first checks."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...model import METRES, InputError, parse_number
from ...model.measurements import CLEARED_DEG, POSE_KEYS

EXAMPLE = "0.05:50;0.3:88;0.56:160"
ADVISED = "near the catch, at mid-slide and at about 160°"
INNER_ANGLE = "Give the angle behind the knee, 180° less the flexion, so that 180° is straight."
LEAST_POSES = 3
LEAST_TRAVEL_M, MOST_TRAVEL_M = 0.08, 1.2
LEAST_RANGE_DEG = 25.0
LEAST_STEP = 0.1
"""A pose must lie this share of the way in from both outer ones, or nothing checks the two numbers that they fix."""
FURTHEST_M = 1e6

_POSE = re.compile(r"([^:]+?)\s*(mm|cm|m|in)?\s*:([^:]+?)\s*(?:°|º|˚|deg|degrees)?")


class KneePose(NamedTuple):
    seat_m: float
    knee_deg: float

    def __str__(self) -> str:
        return f"{self.knee_deg:.4g}° at {1000 * self.seat_m:.0f} mm"


def parse_poses(text: str) -> tuple[KneePose, ...]:
    """From `SEAT_M:DEGREES;…`. Without a semicolon, a comma that is no decimal comma parts the poses."""
    separator = r"[;\n]" if re.search(r"[;\n]", text.strip()) else "," if "." in text else r",\s"
    poses = []
    for part in filter(None, map(str.strip, re.split(separator, text.lower()))):
        if not (typed := _POSE.fullmatch(part)):
            raise InputError(f"'{part[:40]}' is not a knee pose. Give SEAT_M:DEGREES for each, as in {EXAMPLE}.")
        try:
            poses.append(KneePose(parse_number(typed[1]) * METRES[typed[2] or "m"], parse_number(typed[3])))
        except InputError as error:
            raise InputError(f"In the knee pose '{part[:40]}', {error} Write them as in {EXAMPLE}.") from None
    return tuple(poses)


def stored_poses(measurements: Mapping[str, float]) -> tuple[KneePose, ...]:
    """Those that have both their numbers."""
    return tuple(
        KneePose(measurements[seat], measurements[angle])
        for seat, angle in POSE_KEYS
        if seat in measurements and measurements.get(angle, CLEARED_DEG) != CLEARED_DEG
    )


def check_poses(poses: Sequence[KneePose]) -> None:
    """Raises InputError for poses that could suit no leg."""
    if len(poses) < LEAST_POSES:
        raise InputError(f"The knee calibration needs at least 3 poses, and has {len(poses)}. Take them {ADVISED}.")
    seats, angles = zip(*poses, strict=True)
    _check_units(seats, angles)
    travel_m, range_deg = max(seats) - min(seats), max(angles) - min(angles)
    if travel_m < LEAST_TRAVEL_M or range_deg < LEAST_RANGE_DEG:
        raise InputError(
            f"The knee poses are too close together: they span {1000 * travel_m:.3g} mm and {range_deg:.3g}°; expected "
            f"at least {1000 * LEAST_TRAVEL_M:g} mm and {LEAST_RANGE_DEG:g}°. Take them {ADVISED}."
        )
    if not any(LEAST_STEP <= (seat - min(seats)) / travel_m <= 1 - LEAST_STEP for seat in seats):
        raise InputError(
            "The knee poses are too close together: they are at only two places on the slide. Take one at mid-slide, "
            f"near {500 * (min(seats) + max(seats)):.0f} mm."
        )


def _check_units(seats: Sequence[float], angles: Sequence[float]) -> None:
    if max(map(abs, angles)) < 3.5:
        slip = "the seat comes first, then the angle" if max(map(abs, seats)) > 10 else "give them in degrees"
        raise InputError(f"The knee poses' angles are all under 4°: {slip}, as in {EXAMPLE}.")
    if min(angles) < 0:
        raise InputError(f"A knee pose has {min(angles):.4g}°, which looks like flexion. {INNER_ANGLE}")
    if max(angles) > 180:
        raise InputError(f"A knee pose has {max(angles):.4g}°, but 180° is a straight leg. Take it at about 160°.")
    if max(map(abs, seats)) > FURTHEST_M:
        raise InputError(f"A knee pose has the seat at {max(seats, key=abs):.3g} m. Give metres, as in {EXAMPLE}.")
    if (travel := max(seats) - min(seats)) > MOST_TRAVEL_M:
        units = [unit for unit in ("cm", "mm") if LEAST_TRAVEL_M <= travel * METRES[unit] <= MOST_TRAVEL_M]
        hint = f" Were they given in {' or '.join(units)}?" if units else ""
        raise InputError(
            f"The knee poses' seat positions span {travel:.4g} m, which no leg does.{hint} "
            f"Give metres, as in {EXAMPLE}."
        )
