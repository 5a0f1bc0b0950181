"""Which leg the knee angle comes from: that of the poses where there are any, or else that of the measurements."""

from collections.abc import Mapping
from dataclasses import replace

from ...model import InputError
from .doubts import defaults_in_brief
from .model import Fit, Leg, check_fit
from .pose_fit import LENGTHS, fit_poses
from .poses import LEAST_POSES, parse_poses, stored_poses
from .settings import KneeSettings

OR_POSES = "With three knee poses, shank and thigh are enough."


def has_poses(measurements: Mapping[str, float]) -> bool:
    return len(stored_poses(measurements)) >= LEAST_POSES


def leg_of(measurements: Mapping[str, float], settings: KneeSettings) -> Leg:
    """Poses that are refused give no leg at all: the geometry in their place would pass for the calibration."""
    if settings.knee_model != "machine":
        typed = parse_poses(settings.knee_poses)
        if typed or has_poses(measurements) or settings.knee_model == "poses":
            return fit_poses(typed or stored_poses(measurements), measurements)
    try:
        return Leg.measured(measurements)
    except InputError as error:
        raise InputError(f"{error} {OR_POSES}") from None


def check_leg(measurements: Mapping[str, float]) -> Fit:
    """As `check_fit`, but by the poses once there are enough."""
    if not has_poses(measurements):
        fit = check_fit(measurements)
        if fit.leg is None:
            return Fit(None, f"{fit.summary} {OR_POSES}", {})
        defaults = defaults_in_brief(measurements)
        return replace(fit, summary=f"{fit.summary} That rests on {defaults}.") if defaults else fit
    try:
        leg = fit_poses(stored_poses(measurements), measurements)
    except InputError as error:
        has_lengths = all(key in measurements for key in LENGTHS)
        return Fit(None, str(error), {"poses": str(error)} if has_lengths else {})
    return Fit(leg, " ".join(filter(None, (leg.summary, leg.loose_note, leg.straight_note))), {})
