"""The knee model, its calibrations, and its check against a measured angle."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...model import DEGREES, Channel, InputError, Kind, Series
from ...model.decisions import Decisions
from ...model.measurements import POSE_KEYS
from ..base import Lacking, Result, Work
from .doubts import Doubt, recalibrated, resting_on_defaults
from .estimate import Knee, estimate_knee, metres_per_unit
from .legs import leg_of
from .model import Leg
from .outdated import OUTDATED_FLAG, is_outdated
from .pose_fit import LENGTHS, PosedLeg
from .poses import stored_poses
from .settings import KneeSettings
from .validation import Validation, calibrate, validate

HELD_AFTER_MARKER_S = 1.0


@dataclass(frozen=True, eq=False)
class Knees:
    """`measurements` are those that the estimate rests on."""

    estimated: Knee
    measured: Validation | None
    measurements: Mapping[str, float]

    def flags(self, result: Result) -> list[str]:
        """Of every number from the estimate: the seat channel's own, and the model's."""
        return [*result.flags(self.estimated.seat), *(doubt.flag for doubt in self.estimated.doubts if doubt.flag)]

    def flag_text(self, result: Result) -> str:
        return ", ".join(self.flags(result))

    def named_flags(self, result: Result, *others: Channel) -> str:
        """As `Result.named_flags`, for a number that rests on the estimate and on these channels."""
        own = f"{self.estimated.seat.name}: {self.flag_text(result)}" if self.flags(result) else ""
        return "; ".join(filter(None, (own, result.named_flags(*others))))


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
        leg, measurements = _leg(result, seat, work)
        knee = estimate_knee(result.traces[seat.name], seat, leg, result.cycles, settings)
    except InputError as error:
        if seat is not None or is_the_aim or settings.knee_poses:
            work.warn(str(error))
        raise Lacking(f"{error} See Channels… and Leg… in Review.") from error

    if isinstance(leg, PosedLeg) and not settings.knee_poses.strip() and _is_recalibrated(seat, work.decisions):
        knee = replace(knee, doubts=(*knee.doubts, recalibrated(seat)))
    if is_outdated(result):
        # The result has that warning already, under every method.
        knee = replace(knee, doubts=(*knee.doubts, Doubt(OUTDATED_FLAG, "")))
    work.warn(*(doubt.note for doubt in knee.doubts))
    measured = measured_knee(result)
    if is_the_aim and not measured:
        work.warn("No channel is a measured knee angle in degrees, so the estimate is not compared with one.")
    return Knees(knee, validate(knee, *measured, result.cycles, settings) if measured else None, measurements)


def _leg(result: Result, seat: Channel, work: Work) -> tuple[Leg, Mapping[str, float]]:
    """With the measurements that it rests on."""
    settings, measurements, span = result.settings.of(KneeSettings), result.trial.measurements, _straight_span(result)
    metres = metres_per_unit(seat)
    leg = leg_of(measurements, settings)
    if isinstance(leg, PosedLeg):
        if span:
            work.warn("No straight-leg calibration of shank and thigh: the knee poses take its place.")
        return leg, {key: measurements[key] for key in LENGTHS}
    if settings.knee_model == "auto" and (count := len(stored_poses(measurements))):
        work.warn(f"The trial has only {count} of 3 knee poses, so the knee angle rests on the machine's geometry.")
    if span:
        held_m = result.traces[seat.name].between(*span).values * metres
        measurements, note = calibrate(measurements, held_m, settings.straight_deg)
        work.warn(note)
    work.warn(*resting_on_defaults(measurements))
    return Leg.measured(measurements), measurements


def _is_recalibrated(seat: Channel, decisions: Decisions) -> bool:
    """Whether a correction has changed the seat's values, and left the poses that were recorded with the old ones."""
    changed = decisions.channel_edits.get(seat.name, {}).keys() & {"scale", "offset", "invert", "calibrated_unit"}
    return bool(changed) and not any(key in decisions.measurements for key, _ in POSE_KEYS)
