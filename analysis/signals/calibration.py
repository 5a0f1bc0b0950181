"""Calibrations. Each returns the channel with a new scale, offset and unit; raw samples never change."""

from ..model import DEGREES, VOLTS, Channel, InputError, Kind

STANDARD_GRAVITY = 9.80665
_ZERO_HINTS = {
    Kind.SEAT_POSITION: "Hold the seat against its front stop.",
    Kind.HANDLE_POSITION: "Leave the handle at its rest.",
    Kind.CRANK_ANGLE: "Hold the right crank horizontal, pointing back.",
    Kind.KNEE_ANGLE: "Hold the leg straight, which is 180°.",
    Kind.KNEE_FLEXION: "Hold the leg straight.",
}


def two_points(channel: Channel, first: tuple[float, float], second: tuple[float, float], unit: str) -> Channel:
    """Each point is (raw reading, true value)."""
    if first[0] == second[0]:
        raise InputError("The two readings are the same. Move or load the sensor between them.")
    if first[1] == second[1]:
        raise InputError("The two true values are the same. Use two that lie far apart.")
    scale = (second[1] - first[1]) / (second[0] - first[0])
    return _with(channel, scale, first[1] - scale * first[0], unit)


def counts_per_turn(channel: Channel, counts: float, travel: float, unit: str) -> Channel:
    """An encoder that gives `counts` for one turn, in which it measures `travel`; negative if it counts down."""
    if counts <= 0 or travel == 0:
        raise InputError("Counts a turn must be above 0, and the travel of a turn cannot be 0.")
    return _with(channel, travel / counts, 0.0, unit)


def zero_at(channel: Channel, raw: float) -> Channel:
    """Keep the scale, and make the reading `raw` zero; for a knee's angle, that of a straight leg."""
    level = 180 / DEGREES.get(channel.value_unit, 1.0) if channel.kind is Kind.KNEE_ANGLE else 0.0
    return channel.edited({"offset": level - channel.gain * raw})


def zero_hint(channel: Channel) -> str:
    return _ZERO_HINTS.get(channel.kind, "Leave the sensor unloaded, or at its zero position.")


def accelerometer(channel: Channel, millivolts_per_g: float, gain: float, volts_per_count: float | None) -> Channel:
    volts = VOLTS.get(channel.unit, volts_per_count)
    if not volts:
        raise InputError(f"{channel.name} is not in volts. Give the converter's volts a count.")
    if millivolts_per_g <= 0 or gain <= 0:
        raise InputError("Sensitivity and gain must be above 0.")
    return _with(channel, STANDARD_GRAVITY * volts / (millivolts_per_g / 1000 * gain), 0.0, "m/s^2")


def _with(channel: Channel, scale: float, offset: float, unit: str) -> Channel:
    if not unit.strip():
        raise InputError("Give the unit of the true values, such as m, deg or N.")
    return channel.edited({"invert": False, "scale": scale, "offset": offset, "calibrated_unit": unit})
