"""Did the subject keep still for a rest baseline?"""

import numpy as np

from ..model import VOLTS, Channel, InputError, Kind, Series, Signal, Trial, listed
from ..signals.filters import band_pass, zero_lag
from .movement import BLOCK_S, blocks_of, course_of, in_words, quantity, to_standard

MOST_TRAVEL = {"position": 0.06, "angle": 12.0, "flexion": 12.0, "force": 80.0, "acceleration": 3.0, "mmg": 3.0}
"""In m, degrees, N and m/s²: more than breathing and settling give."""
CLEARLY_STEPS = 80
"""Without a calibration, a movement must span this many times the sensor's noise."""
BURST_RISE = 4.0
LEAST_BURST_UV = 15.0
BURST_BLOCKS = 5
"""A burst fills most of this many blocks in a row, which a heartbeat or a knock on a cable does not."""
LEAST_BURSTS_S = 0.25
BURST_BAND_HZ = {Kind.EMG: (40.0, None), Kind.MMG: (5.0, 100.0)}


def movement_in(rest: Trial) -> str:
    """What shows that the subject moved, in a few words; or "".

    Bursts in one muscle among several are that channel's own trouble, and `judge_rest` reports them.
    """
    signs = [sign for signal in rest.signals if (sign := _travel(signal))]
    muscles = [signal for signal in rest.signals if signal.channel.kind.is_muscle]
    active = [signal.channel.name for signal in muscles if has_bursts(signal.channel, signal.series())]
    if active and len(active) >= min(max(2, len(muscles) / 8), len(muscles)):
        signs = [*signs[:1], f"bursts in {listed(active, 2, ', ')}"]
    return "; ".join(signs[:2])


def has_bursts(channel: Channel, raw: Series) -> bool:
    try:
        band = band_pass(*BURST_BAND_HZ[channel.kind], 2, raw.rate_hz)
    except InputError:
        return False
    levels = blocks_of(zero_lag(band, raw, 0.1, mirror=True), BLOCK_S if channel.kind is Kind.EMG else 0.15).std(axis=1)
    # Exact zeros are a sensor that was off, not a quiet muscle.
    levels = levels[levels > 1e-4 * levels.max(initial=0)]
    if len(levels) < 3 * BURST_BLOCKS:
        return False
    lasting = np.sort(np.lib.stride_tricks.sliding_window_view(levels, BURST_BLOCKS), axis=1)[:, 1]
    least = LEAST_BURST_UV * 1e-6 / VOLTS.get(channel.value_unit, np.inf) if channel.kind is Kind.EMG else 0.0
    is_burst = lasting > max(BURST_RISE * np.percentile(levels, 15), least)
    return bool(np.count_nonzero(is_burst) * BLOCK_S >= LEAST_BURSTS_S)


def _travel(signal: Signal) -> str:
    channel, kind = signal.channel, signal.channel.kind
    if kind in (Kind.STROKE_COUNT, Kind.POWER):
        # A machine goes on reporting its last stroke, so only new readings count.
        known = signal.series().values[np.isfinite(signal.series().values)]
        goes_on = np.any(np.diff(known) > 0) if kind is Kind.STROKE_COUNT else len(np.unique(known[known > 20])) > 2
        return f"{channel.name} shows the machine at work" if goes_on else ""
    if quantity(kind) not in MOST_TRAVEL:
        return ""
    series, factor = signal.series(), to_standard(channel)
    if kind is Kind.CRANK_ANGLE and factor:
        values, known = series.values.copy(), np.isfinite(series.values)
        values[known] = np.unwrap(values[known], period=360 / factor)
        series = series.with_values(values)
    course = course_of(channel, series)
    if course is None or not course.is_gradual or course.span < 8 * course.grain:
        return ""
    if not course.is_calibrated:
        is_clear = course.span > CLEARLY_STEPS * course.grain and course.swings >= 2
        return f"{channel.name} moved" if is_clear and kind is not Kind.MMG else ""
    if course.span <= MOST_TRAVEL[quantity(kind)]:
        return ""
    verb = "moved" if quantity(kind) in ("position", "angle", "flexion") else "changed by"
    return f"{channel.name} {verb} {in_words(kind, course.span)}"
