"""The knee model against a measured angle (Vieira et al. 2018), and its calibration from one held position."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...cycles import CycleSet, Profile, cut_cycles, profile_of
from ...model import Array, Channel, InputError, Series
from .estimate import Knee, KneeStroke, knee_strokes
from .model import Leg
from .settings import KneeSettings

EPOCHS = 10
MOST_CORRECTION = 0.1
MOST_SEAT_MOVEMENT_M = 0.015


@dataclass(frozen=True, eq=False)
class Validation:
    """`epoch_rmse_deg` covers each tenth of the cycle from the catch. `strokes` come from the measured angle."""

    channel: Channel
    profile: Profile
    strokes: tuple[KneeStroke, ...]
    rmse_deg: float
    bias_deg: float
    epoch_rmse_deg: Array


def validate(
    knee: Knee, channel: Channel, measured: Series, cycles: CycleSet, settings: KneeSettings
) -> Validation | None:
    """None if no used stroke is whole in both angles."""
    shared = [
        c for c in cycles.used if measured.is_whole(c.start_s, c.end_s) and knee.angle.is_whole(c.start_s, c.end_s)
    ]
    estimated, actual = (cut_cycles(series, shared, 10 * EPOCHS) for series in (knee.angle, measured))
    profile = profile_of(measured, shared, settings.cycle_points)
    if profile is None or estimated.shape != actual.shape:
        return None
    errors = estimated - actual
    by_epoch = np.sqrt(np.mean(errors.reshape(len(errors), EPOCHS, -1) ** 2, axis=(0, 2)))
    strokes = knee_strokes(measured, measured.with_values(np.zeros(len(measured.values))), cycles, settings)
    return Validation(channel, profile, strokes, float(np.sqrt(np.mean(errors**2))), float(errors.mean()), by_epoch)


def calibrate(measurements: Mapping[str, float], seat_m: Array, true_deg: float) -> tuple[dict[str, float], str]:
    """Scale shank and thigh alike, so that the model gives `true_deg` at the held seat position.

    Returns the measurements to use, and a report of what was changed or why nothing was.
    """
    leg, held_m = Leg.measured(measurements), seat_m[np.isfinite(seat_m)]
    if not held_m.size:
        raise InputError(
            "The straight-leg position lies outside the recording, or in a gap. Correct it under Settings."
        )
    if np.ptp(held_m) > MOST_SEAT_MOVEMENT_M:
        return dict(measurements), f"No straight-leg calibration: the seat moved by {1000 * np.ptp(held_m):.0f} mm."
    position_m = np.median(held_m)
    factor = float(leg.reach_m(position_m) / leg.ankle_to_hip_m(np.array(true_deg)))
    if abs(factor - 1) > MOST_CORRECTION:
        change = f"{100 * (factor - 1):+.0f} %"
        return dict(
            measurements
        ), f"No straight-leg calibration: it would change the leg by {change}. Check the seat's zero."
    report = (
        f"Straight-leg calibration: with the seat at {1000 * position_m:.0f} mm the model gave "
        f"{float(leg.knee_deg(position_m)[0]):.1f}° for {true_deg:g}°. The shank went from {1000 * leg.shank_m:.1f} to "
        f"{1000 * factor * leg.shank_m:.1f} mm, and the thigh "
        f"from {1000 * leg.thigh_m:.1f} to {1000 * factor * leg.thigh_m:.1f} mm."
    )
    return {**measurements, "shank_m": factor * leg.shank_m, "thigh_m": factor * leg.thigh_m}, report
