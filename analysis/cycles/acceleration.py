"""Rowing strokes from the handle's acceleration: the zero crossings of its integral (Vieira et al. 2018).

Those are the extremes of its second integral, so that is handed to the rules for a position.
"""

from collections.abc import Mapping

import numpy as np

from ..model import Array, Channel, Series, Settings, listed, runs
from ..signals import sci
from ..signals.calibration import STANDARD_GRAVITY
from ..signals.filters import low_pass, zero_lag
from .cycle import GAP, Cycle, CycleSet
from .strokes import find_strokes

WORKING_RATE_HZ = 25.0
SLOWEST_RATE_HZ = 5.0
DRIFT_HZ = 0.11
"""Slower movement is taken for drift. 16 strokes a minute are 0.27 Hz."""
REST_S = 2.5
"""A slow recovery can be all but free of acceleration for nearly this long."""
STROKE_M = (0.25, 2.2)
EVEN_DRIVE = 0.03
"""A drive within this share of half the stroke cannot be told from the recovery."""
_METRES_A_SECOND_SQUARED = {"m/s^2": 1.0, "g": STANDARD_GRAVITY}


def accelerated_strokes(axes: Mapping[Channel, Series], settings: Settings) -> CycleSet:
    """Every catch-to-catch candidate, from one axis or from the direction in which several move most."""
    usable = {c: s for c, s in axes.items() if s.rate_hz >= SLOWEST_RATE_HZ and np.isfinite(s.values).sum() > 16}
    if not usable:
        return CycleSet(source=next(iter(axes)))
    channel, along, notes = _along_the_pull(usable)
    travel, moving = _travel(along)
    factor = _METRES_A_SECOND_SQUARED.get(channel.value_unit)
    stand_in = Channel(name=channel.name, unit="m" if factor else "")

    def strokes(sign: float) -> list[Cycle]:
        found = find_strokes(travel.with_values(sign * (factor or 1) * travel.values), stand_in, settings)
        cycles = [cycle.rejected(_interruption(cycle, moving, usable[channel], channel)) for cycle in found.cycles]
        return _reject_unfinished(cycles, along.with_values(sign * _smooth(along)))

    sign = -1 if settings.catch_acceleration == "negative" else 1
    cycles = strokes(sign)
    drive = _drive_share(cycles)
    if settings.catch_acceleration == "auto" and drive > 0.5 + EVEN_DRIVE:
        sign, cycles = -1, strokes(-1)
    if not _is_rhythmic(cycles):
        return CycleSet(tuple(cycle.rejected("is part of no steady rowing") for cycle in cycles), channel)

    way = "positive" if sign > 0 else "negative"
    notes.append(
        f"Strokes come from {channel.name}, taken as {way} at the catch. A handle that tilts in step with the stroke "
        "shifts them; its position would not."
    )
    if settings.catch_acceleration == "auto" and abs(drive - 0.5) <= EVEN_DRIVE:
        notes.append(
            f"{channel.name} may be inverted: drive and recovery take about as long, so catch and finish may be "
            "swapped. Set catch_acceleration to its sign at the catch."
        )
    elif settings.catch_acceleration == "auto" and sign < 0:
        notes.append(
            f"{channel.name} is inverted, so that the drive is the shorter phase. If it was the longer, set "
            "catch_acceleration to positive."
        )
    notes += _length_note(cycles, travel, channel, factor) if factor else []
    return CycleSet(tuple(cycles), channel, tuple(notes))


def _averaged(series: Series, edges_s: Array) -> Array:
    """The mean between each two times, which keeps the integral whatever the rate and the noise. Gaps are bridged."""
    known, times_s = np.isfinite(series.values), series.times_s()
    values = np.interp(times_s, times_s[known], series.values[known] - np.median(series.values[known]))
    bounds_s = series.start_s + (np.arange(len(values) + 1) - 0.5) / series.rate_hz
    integral = np.append(0, np.cumsum(values)) / series.rate_hz
    return np.asarray(np.diff(np.interp(edges_s, bounds_s, integral)) / np.diff(edges_s))


def _smooth(series: Series) -> Array:
    return zero_lag(low_pass(1.5, 4, series.rate_hz), series, 1.0, mirror=True).values


def _along_the_pull(axes: Mapping[Channel, Series]) -> tuple[Channel, Series, list[str]]:
    """The axis that carries most of the movement, the acceleration along that movement, and a note on the choice."""
    first, unit = next(iter(axes.values())), next(iter(axes)).value_unit
    count = max(int((first.end_s - first.start_s) * WORKING_RATE_HZ), 16)
    edges_s = first.start_s + np.arange(count + 1) / WORKING_RATE_HZ
    channels = [channel for channel in axes if channel.value_unit == unit]
    rows = np.array([_averaged(axes[channel], edges_s) for channel in channels])
    along = Series(rows[0], WORKING_RATE_HZ, first.start_s + 0.5 / WORKING_RATE_HZ)
    channel, notes = channels[0], []
    if len(channels) > 1:
        # The median over a few seconds at a time is not swayed by gravity's leap as the handle is picked up.
        smooth = np.array([_smooth(along.with_values(row)) for row in rows])
        spreads = np.array([np.cov(part) for part in np.array_split(smooth, max(count // 100, 1), axis=1)])
        sizes = np.trace(spreads, axis1=1, axis2=2)
        weights = np.linalg.eigh(np.median(spreads[sizes >= 0.1 * np.percentile(sizes, 90)], axis=0))[1][:, -1]
        main = int(np.argmax(np.abs(weights)))
        channel, weights = channels[main], weights * np.sign(weights[main])
        along = along.with_values(weights @ rows)
        terms = listed([f"{w:.2f} × {c.name}" for w, c in zip(weights, channels, strict=True)], joint=", ")
        notes.append(f"The handle's axes are added along the direction of most movement: {terms}.")
    lost = ~np.isfinite(axes[channel].at(along.times_s()))
    for start, stop in runs(lost):
        along.values[start : stop if stop - start > 2 else start] = np.nan
    return channel, along, notes


def _travel(acceleration: Series) -> tuple[Series, Array]:
    """The second integral without its drift, and rows of (start, end) of the stretches in which the handle moves."""
    smooth, size = _smooth(acceleration), round(REST_S * WORKING_RATE_HZ) | 1
    known = np.isfinite(smooth)
    filled = np.where(known, smooth, 0)
    swing = sci.ndimage.maximum_filter1d(filled, size) - sci.ndimage.minimum_filter1d(filled, size)
    usual = np.median(swing[swing >= 0.2 * np.sort(swing)[-min(4 * size, len(swing) // 2)]])
    moving = known & ~sci.ndimage.maximum_filter1d(swing < 0.15 * usual, size)
    travel = np.full(len(smooth), np.nan)
    for first, stop in runs(moving):
        if stop - first > WORKING_RATE_HZ:
            travel[first:stop] = _second_integral(acceleration.values[first:stop])
    moving = np.isfinite(travel)
    if moving.any():
        travel = np.interp(np.arange(len(travel)), np.flatnonzero(moving), travel[moving])
    return acceleration.with_values(travel), acceleration.spans_s(moving)


def _second_integral(acceleration: Array) -> Array:
    """What Whittaker's third-order smoother leaves of it.

    That is a zero-lag high-pass which needs no padding, and which an offset or a first velocity cannot disturb.
    It takes only the third differences, so nothing is ever summed.
    """
    steps = np.diff(acceleration[1:-1]) / WORKING_RATE_HZ**2
    bands = np.tile([[-1.0], [6.0], [-15.0], [20 + (2 * np.pi * DRIFT_HZ / WORKING_RATE_HZ) ** 6]], len(steps))
    return np.convolve(sci.linalg.solveh_banded(bands, steps), (-1, 3, -3, 1))


def _interruption(cycle: Cycle, moving_s: Array, acceleration: Series, channel: Channel) -> str:
    """A turn is known only with some movement on both sides."""
    start_s, end_s = cycle.start_s - 0.3 * cycle.duration_s, cycle.end_s + 0.3 * cycle.duration_s
    if not acceleration.is_whole(max(start_s, acceleration.start_s), min(end_s, acceleration.end_s)):
        return f"{GAP} in {channel.name}"
    return "" if np.any((moving_s[:, 0] <= start_s) & (end_s <= moving_s[:, 1])) else "lies next to a rest or an end"


def _reject_unfinished(cycles: list[Cycle], smooth: Series) -> list[Cycle]:
    """Where the handle comes to rest, drift makes up a last drive. A real one ends in a trough of acceleration."""

    def trough(cycle: Cycle, catch_s: float) -> float:
        drive = smooth.between(catch_s, catch_s + 0.8 * cycle.duration_s).values
        return float(smooth.between(cycle.start_s, cycle.end_s).values.mean() - np.fmin.reduce(drive))

    depths = [trough(cycle, cycle.start_s) for cycle in cycles if cycle.used]
    least = 0.4 * np.median(depths or [0.0])
    return [c.rejected("no drive follows it") if c.used and trough(c, c.end_s) < least else c for c in cycles]


def _drive_share(cycles: list[Cycle]) -> float:
    return float(np.median([(c.turn_s - c.start_s) / c.duration_s for c in cycles if c.used] or [0.5]))


def _is_rhythmic(cycles: list[Cycle]) -> bool:
    """The integral of noise swings too, but not twice alike."""
    lengths_s = np.array([cycle.duration_s if cycle.used else np.nan for cycle in cycles])
    changes = np.abs(np.diff(np.log(lengths_s)))
    changes = changes[np.isfinite(changes)]
    return len(changes) >= min(max(len(cycles) / 3, 2), 8) and bool(np.median(changes) < 0.12)


def _length_note(cycles: list[Cycle], travel: Series, channel: Channel, factor: float) -> list[str]:
    ends = travel.at(np.array([(cycle.start_s, cycle.turn_s) for cycle in cycles if cycle.used]))
    length_m = factor * float(np.median(np.abs(np.diff(ends))))
    if STROKE_M[0] <= length_m <= STROKE_M[1]:
        return []
    return [
        f"{channel.name} gives strokes of {length_m:.2f} m, so the catches may be misplaced. Check its unit, that it "
        "points along the pull, and that the handle does not tilt."
    ]
