"""What shows whether the leg is being held up: the knee, a force, or the muscle's own level."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...model import Array, Series
from ...signals import sci
from ...signals.filters import low_pass, zero_lag

RATE_HZ = 20.0
LIFT_DEG = 25.0
"""Krueger et al. (2018) lift the knee from 30° to 5°."""
ACTIVE_OVER_REST = 2.5
FAST_HZ = 30.0


@dataclass(frozen=True, eq=False)
class Effort:
    """`droop` is the flexion in degrees, or another signal scaled to fall much as that does from rest to the hold.

    The leg is held while it lies under `limit`. Its gaps are bridged, and `known` is false in them.
    """

    source: Literal["knee", "force", "muscle"]
    droop: Series
    known: Array
    limit: float


def running(values: Array, seconds: float, percentile: float = 50, ahead: bool = False) -> Array:
    """A percentile over that time around each of these values at `RATE_HZ`, or from it on."""
    half = round(seconds * RATE_HZ / 2)
    padded = np.pad(values, (0, 2 * half) if ahead else half, mode="edge" if ahead else "symmetric")
    return np.asarray(sci.ndimage.percentile_filter(padded, percentile, 2 * half + 1)[half : half + len(values)])


def _bridged(series: Series) -> tuple[Series, Array] | None:
    """Smoothed at 2 Hz and at `RATE_HZ`, with where it is known. None if it covers less than a second."""
    smooth = zero_lag(low_pass(2.0, 2, series.rate_hz), series, 1.0)
    known = np.isfinite(smooth.values)
    given_s = smooth.times_s()[known]
    if not given_s.size or given_s[-1] - given_s[0] <= 1:
        return None
    times_s = np.arange(given_s[0], given_s[-1], 1 / RATE_HZ)
    bridged = Series(np.interp(times_s, given_s, smooth.values[known]), RATE_HZ, float(given_s[0]))
    return bridged, np.isfinite(smooth.at(times_s))


def knee_effort(flexion: Series, limit_deg: float) -> Effort | None:
    found = _bridged(flexion)
    return found and Effort("knee", *found, limit_deg)


def running_rms(filtered: Series) -> Series:
    """In steps of a quarter of a second, from the samples that each has."""
    size = max(round(filtered.rate_hz / 4), 1)
    steps = filtered.values[: len(filtered.values) // size * size].reshape(-1, size)
    counts = np.isfinite(steps).sum(axis=1)
    rms = np.sqrt(np.nansum(np.square(steps, dtype=np.float64), axis=1) / np.where(counts > size / 2, counts, np.nan))
    return Series(rms, filtered.rate_hz / size, filtered.start_s + size / 2 / filtered.rate_hz)


def muscle_level(whole_rms: Sequence[Series], fast_rms: Sequence[Series]) -> Series | None:
    """From each channel's whole band, or from its part above `FAST_HZ` if that tells activity from rest better.

    A limb that moves at rest shakes the sensor as much as a muscle does, but more slowly.
    """
    levels = [level for level in (_mean_level(whole_rms), _mean_level(fast_rms)) if level]
    return max(levels, key=lambda level: _usual(level) / level.values.min(), default=None)


def _usual(level: Series) -> float:
    """The median of what stands out from the quietest, or 0."""
    active = level.values[level.values > max(ACTIVE_OVER_REST * level.values.min(), 0.05 * level.values.max())]
    return float(np.median(active)) if len(active) >= 3 * RATE_HZ else 0.0


def _mean_level(each_rms: Sequence[Series]) -> Series | None:
    """The channels' mean RMS, each over its own, and smoothed so that no jolt under a second shows."""
    found = [own[0] for rms in each_rms if len(rms.values) and (own := _bridged(rms)) and own[0].values.mean() > 0]
    if not found:
        return None
    times_s = max(found, key=lambda own: len(own.values)).times_s()
    mean = np.mean([np.interp(times_s, own.times_s(), own.values) / own.values.mean() for own in found], axis=0)
    return Series(np.maximum(running(mean, 2.0), 1e-6), RATE_HZ, float(times_s[0]))


def muscle_effort(level: Series) -> Effort | None:
    """None where the level shows no rest. The limit lies low, because a tired muscle can be very quiet."""
    rest, usual = float(level.values.min()), _usual(level)
    if usual < 1.2 * ACTIVE_OVER_REST * rest:
        return None
    limit = max(min(np.sqrt(rest * usual), ACTIVE_OVER_REST * rest), 0.1 * usual)
    # A muscle's level wanders while the leg is steady, so it has three times the knee's room to count as settled.
    scale = -LIFT_DEG / 3 / usual
    return Effort("muscle", level.with_values(scale * level.values), np.ones(len(level.values), bool), scale * limit)


def force_effort(force: Series, level: Series | None) -> Effort | None:
    """The hold lasts while the force is over half of its best 10 s. None where it shows no rest.

    A load cell may have any offset and either sign, so rest is where the muscle is quiet, near zero or at both ends.
    """
    if (found := _bridged(force)) is None:
        return None
    smooth, known = found
    steady = running(smooth.values, 1.0)
    muscle = np.interp(smooth.times_s(), level.times_s(), level.values) if level else np.ones(len(steady))
    noise = float(np.median(np.abs(smooth.values - running(smooth.values, 5.0))))
    options = []
    for sign in (1, -1):
        pull = sign * steady
        rest, best = float(pull.min()), float(running(pull, min(10.0, len(pull) / RATE_HZ / 3)).max())
        if best - rest <= 15 * noise or best <= rest:
            continue
        resting, holding = pull < rest + 0.25 * (best - rest), pull > rest + 0.5 * (best - rest)
        quiet = float(np.median(muscle[resting]) / np.median(muscle[holding]))
        near_zero = abs(rest) < 0.3 * best
        between_rests = resting[0] and resting[-1] and (quiet < 1 or holding.mean() > 0.5)
        if quiet < 1 / ACTIVE_OVER_REST or (quiet < 1.2 and near_zero) or between_rests:
            droop = smooth.with_values(LIFT_DEG * (best - sign * smooth.values) / (best - rest))
            options.append((quiet, Effort("force", droop, known, LIFT_DEG / 2)))
    return min(options, key=lambda option: option[0])[1] if options else None
