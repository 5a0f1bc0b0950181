"""Read a pose for the knee's calibration from the live signals, while the subject holds still."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..model import DEGREES, METRES, Array, Channel, InputError, Kind, Series

HELD_S = 1.0
MOST_SEAT_DRIFT_M = 0.008
"""More than one 5 mm mark of a seat strip, on whose edge a still seat may stand."""
MOST_KNEE_DRIFT_DEG = 3.0
KINDS = (Kind.SEAT_POSITION, Kind.KNEE_ANGLE, Kind.KNEE_FLEXION, Kind.THIGH_ANGLE, Kind.SHANK_ANGLE)

Recent = Mapping[Kind, tuple[Channel, Series]]
"""The last `HELD_S` of a channel of each kind that is sending."""


@dataclass(frozen=True)
class HeldPose:
    """`knee_deg` is None without a steady knee sensor; `sensor` names the channels that gave it."""

    seat_m: float
    knee_deg: float | None = None
    sensor: str = ""


def held_pose(recent: Recent) -> HeldPose:
    """Raises InputError, with what is missing, unless the seat is a steady length."""
    if Kind.SEAT_POSITION not in recent:
        raise InputError("No seat position is coming in. Under Devices, connect its sensor and set the channel's kind.")
    seat, position = recent[Kind.SEAT_POSITION]
    if seat.value_unit not in METRES:
        raise InputError(f"{seat.name} is not a length. Calibrate it to metres under Devices.")
    if (found := _level(position.values * METRES[seat.value_unit])) is None:
        raise InputError(f"{seat.name} has not sent a whole second. Wait, or check its connection.")
    seat_m, drift_m = found
    if drift_m > MOST_SEAT_DRIFT_M:
        raise InputError(f"{seat.name} is moving, by {1000 * drift_m:.0f} mm in the last second. Hold the pose still.")
    sensor, degrees = _knee_deg(recent)
    knee = _level(degrees)
    return HeldPose(seat_m, knee[0], sensor) if knee and knee[1] <= MOST_KNEE_DRIFT_DEG else HeldPose(seat_m)


def _level(values: Array) -> tuple[float, float] | None:
    """The median, and how far the medians of its tenths lie apart, so that noise does not count as movement."""
    known = values[np.isfinite(values)]
    if not known.size or known.size < 0.8 * values.size:
        return None
    tenths = [np.median(part) for part in np.array_split(known, min(10, known.size))]
    return float(np.median(known)), float(np.ptp(tenths))


def _knee_deg(recent: Recent) -> tuple[str, Array]:
    """From the same sensors as `measured_knee`, in the same order; empty without any."""
    angles = {
        kind: (channel.name, series.with_values(series.values * DEGREES[channel.value_unit]))
        for kind, (channel, series) in recent.items()
        if channel.value_unit in DEGREES
    }
    if angle := angles.get(Kind.KNEE_ANGLE):
        return angle[0], angle[1].values
    if flexion := angles.get(Kind.KNEE_FLEXION):
        return flexion[0], 180 - flexion[1].values
    if (thigh := angles.get(Kind.THIGH_ANGLE)) and (shank := angles.get(Kind.SHANK_ANGLE)):
        bend = thigh[1].values - shank[1].at(thigh[1].times_s())
        return f"{thigh[0]} and {shank[0]}", 180 - np.abs((bend + 180) % 360 - 180)
    return "", np.empty(0)
