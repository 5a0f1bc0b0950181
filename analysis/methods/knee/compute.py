"""The knee model, its calibration from a held position, and its check against a measured angle."""

from dataclasses import dataclass

import numpy as np

from ...model import DEGREES, Channel, InputError, Kind, Series
from ..base import Lacking, Result, Work
from .estimate import Knee, estimate_knee, metres_per_unit
from .settings import KneeSettings
from .validation import Validation, calibrate, validate

HELD_AFTER_MARKER_S = 1.0


@dataclass(frozen=True, eq=False)
class Knees:
    estimated: Knee
    measured: Validation | None


def measured_knee(result: Result) -> tuple[Channel, Series] | None:
    """From a goniometer, or from the pitch of thigh and shank; 180° is straight."""

    def degrees(kind: Kind) -> tuple[Channel, Series] | None:
        channel = next((each for each in result.included(kind) if each.value_unit in DEGREES), None)
        if channel is None:
            return None
        series = result.traces[channel.name]
        return channel, series.with_values(series.values * DEGREES[channel.value_unit])

    if angle := degrees(Kind.KNEE_ANGLE):
        return angle
    if flexion := degrees(Kind.KNEE_FLEXION):
        return flexion[0], flexion[1].with_values(180 - flexion[1].values)
    thigh, shank = degrees(Kind.THIGH_ANGLE), degrees(Kind.SHANK_ANGLE)
    if thigh is None or shank is None:
        return None
    bend = thigh[1].values - shank[1].at(thigh[1].times_s())
    straight_deg = 180.0
    if (span := _straight_span(result)) and np.isfinite(held := thigh[1].with_values(bend).between(*span).values).any():
        # The held position also takes out how the two sensors sit on the leg.
        bend, straight_deg = bend - np.nanmedian(held), result.settings.of(KneeSettings).straight_deg
    bend = (bend + 180) % 360 - 180
    return thigh[0], thigh[1].with_values(straight_deg - bend * np.sign(np.nansum(bend)))


def _straight_span(result: Result) -> tuple[float, float] | None:
    settings, marked_s = result.settings.of(KneeSettings), result.trial.event_times_s("straight leg")
    if settings.straight_start_s is not None and settings.straight_end_s is not None:
        return settings.straight_start_s, settings.straight_end_s
    return (float(marked_s[0]), float(marked_s[0]) + HELD_AFTER_MARKER_S) if marked_s.size else None


def find_knee(result: Result, work: Work) -> Knees:
    seat, settings = next(iter(result.included(Kind.SEAT_POSITION)), None), result.settings.of(KneeSettings)
    is_the_aim = result.preset == "rowing-knee"
    try:
        if seat is None:
            raise InputError("The knee model needs a seat position channel.")
        position, measurements = result.traces[seat.name], dict(result.trial.measurements)
        if span := _straight_span(result):
            held_m = position.between(*span).values * metres_per_unit(seat)
            measurements, note = calibrate(measurements, held_m, settings.straight_deg)
            work.warn(note)
        knee = estimate_knee(position, seat, measurements, result.cycles, settings)
    except InputError as error:
        if seat is not None or is_the_aim:
            work.warn(str(error))
        raise Lacking(f"{error} See Channels… and Leg… in Review.") from error

    work.warn(*knee.notes)
    if measured := measured_knee(result):
        return Knees(knee, validate(knee, *measured, result.cycles, settings))
    if is_the_aim:
        work.warn("No channel is a measured knee angle in degrees, so the estimate is not compared with one.")
    return Knees(knee, None)
