"""Spikes that keep a clock's time, which no motor unit and no heart does. Positions and periods are in samples."""

from itertools import pairwise

import numpy as np

from ...model import Array
from .spikes import Sharpness, Spikes, windows

SHORT_RUN, LONG_RUN = 5, 16
MOST_BETWEEN = 5
"""Spikes between two pulses of a train: M-waves, the second of a doublet, other stimulators, motor units."""
SHORTEST_PERIOD_S, LONGEST_PERIOD_S = 0.0045, 0.25
LONGEST_HIDDEN_S = 3.0


def nearest(known: Array, wanted: Array) -> Array:
    """Indices into `known`, which is sorted and not empty."""
    return np.searchsorted((known[1:] + known[:-1]) / 2, wanted)


def is_among(known: Array, wanted: Array, within: float) -> Array:
    return np.abs(known[nearest(known, wanted)] - wanted) <= within if len(known) else np.zeros(len(wanted), bool)


def slack(sharp: Sharpness) -> float:
    """How far from its true time sampling and noise can put a pulse."""
    return max(0.85, 0.0003 * sharp.series.rate_hz)


def regular_runs(sharp: Sharpness, spikes: Spikes) -> Array:
    """Rows of `SHORT_RUN` evenly spaced spikes, by index. None where there are no more than chance would give."""
    at, rate_hz = spikes.at, sharp.series.rate_hz
    first, skipped = np.divmod(np.arange(len(at) * (MOST_BETWEEN + 1)), MOST_BETWEEN + 1)
    pairs = np.column_stack((first, np.minimum(first + skipped + 1, len(at) - 1)))
    periods_s = (at[pairs[:, 1]] - at[first]) / rate_hz
    # A heart may keep time at the rate of twitches, but none of its corners comes out of a calm.
    before = np.ptp(windows(sharp.series.values, at, -5 * sharp.reach, -sharp.reach), axis=1)
    is_plain = (spikes.score > 15) & (spikes.sharpness > 4 * before)
    longest_s = np.where(is_plain[pairs].all(axis=1), 10 * LONGEST_PERIOD_S, LONGEST_PERIOD_S)
    runs = _continued(at, pairs[(periods_s > SHORTEST_PERIOD_S) & (periods_s < longest_s)], SHORT_RUN, slack(sharp))
    if not len(runs):
        return runs
    members = np.unique(runs)
    as_sharp = np.count_nonzero(spikes.sharpness > 0.5 * np.median(spikes.sharpness[members]))
    if len(members) >= max(2 * SHORT_RUN, 0.7 * as_sharp):
        return runs
    some = runs[:: max(len(runs) // 2000, 1)]
    return runs if len(_continued(at, some, LONG_RUN, slack(sharp))) else runs[:0]


def _continued(at: Array, runs: Array, length: int, within: float) -> Array:
    """Those of the runs that go on to this length, and then lie on a straight line."""
    while len(runs) and runs.shape[1] < length:
        last = at[runs[:, -1]]
        due = last + (last - at[runs[:, 0]]) / (runs.shape[1] - 1)
        following = nearest(at, due)
        runs = np.column_stack((runs, following))[np.abs(at[following] - due) <= 2 * within]
    if not len(runs):
        return np.empty((0, length), np.int64)
    steps = np.arange(length) - (length - 1) / 2
    times = at[runs] - at[runs].mean(axis=1, keepdims=True)
    off_line = times - np.outer(times @ steps / (steps @ steps), steps)
    return runs[np.abs(off_line).max(axis=1) <= within]


def hum_sharpness(sharp: Sharpness, spikes: Spikes, period: Array, asked: bool) -> float:
    """That of the regular spikes which ride on mains hum, once or twice in its period. 0 if there are none.

    Stimulators also run at 50 and 100 Hz. But they pause, and their fundamental is about as strong as its harmonics.
    """
    series, size = sharp.series, sharp.samples(0.1)
    for mains_hz in (50, 60):
        halves = 2 * mains_hz * np.minimum(period / series.rate_hz, 1)
        # Of faint spikes only some are seen, so that they seem to come more rarely.
        is_locked = np.abs(halves - np.clip(np.rint(halves), 1, np.where(spikes.score < 8, 6, 2))) < 0.04
        locked = spikes.at[is_locked]
        if len(locked) < max(SHORT_RUN, 0.2 * np.isfinite(period).sum()):
            continue
        peaks = sharp.values[: len(sharp.values) // size * size].reshape(-1, size).max(axis=1)
        typical = float(np.median(sharp.highest(locked, -sharp.reach, sharp.reach)))
        if np.count_nonzero((peaks > 0) & (peaks < 0.3 * typical)) > 1:
            continue
        pieces = windows(series.values, locked[:: max(len(locked) // 100, 1)], 0, size - 1)
        waves = np.exp(2j * np.pi * np.outer(np.arange(size) / series.rate_hz, mains_hz * np.arange(1, 5)))
        lines = np.median(np.abs(np.nan_to_num(pieces - pieces.mean(axis=1, keepdims=True)) @ waves), axis=0)
        if lines[0] > (1.7 if asked else 1.2) * lines[1:].max():
            return typical
    return 0.0


def is_recorders_fault(sharp: Sharpness, at: Array, period: Array) -> bool:
    """A radio link can spoil one sample in each packet. Its spikes keep to the sampling clock but vary in sign.

    Pulses that keep to that clock are all sampled alike, so every second one has the same sign at the least.
    """
    if len(at) < LONG_RUN or np.mean(np.abs(period - np.rint(period)) < 0.06) < 0.7:
        return False
    shapes = np.nan_to_num(windows(sharp.series.values, at, -sharp.lag - 1, sharp.lag + 1))
    shapes -= np.median(shapes, axis=1, keepdims=True)
    shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-300)
    likeness = np.array([np.sum(shapes[2:] * np.roll(shapes[:-2], shift, axis=1), axis=1) for shift in (-1, 0, 1)])
    is_opposite = (likeness.min(axis=0) < -0.7) & (likeness.max(axis=0) < 0.35)
    return bool(is_opposite.mean() > 0.1)


def followed(sharp: Sharpness, at: Array, period: Array, known: Array) -> Array:
    """The fainter pulses that carry these on at either end, as in a ramp, until they meet a `known` spike."""
    near = int(2 * slack(sharp))
    size = sharp.highest(at, -near, near)
    at, period, size = np.tile(at, 2), np.concatenate((period, -period)), np.tile(size, 2)
    found = [np.empty(0)]
    while len(at):
        due = at + period
        around = windows(sharp.values, due, -near, near)
        peak = around.max(axis=1)
        is_there = (peak > 3.3 * sharp.noise(due)) & (peak > 0.2 * size) & ~is_among(known, due, 1.5 * sharp.reach)
        # The flank of something else, such as a burst that begins, is no pulse.
        is_there &= peak >= 0.7 * sharp.highest(due, -sharp.reach, sharp.reach)
        seen = np.rint(due) + around.argmax(axis=1) - near
        at, period, size = ((due + seen) / 2)[is_there], period[is_there], np.minimum(peak, 2 * size)[is_there]
        found.append(at)
    return np.concatenate(found)


def joined(lists: list[Array], within: float) -> Array:
    """In order, and with only the first of any that lie close together."""
    at = np.sort(np.concatenate(lists))
    return at[np.diff(at, prepend=-np.inf) > within]


def evidence(sharp: Sharpness, at: Array) -> Array:
    """For each position, about 0 ± 1 if there is no pulse, and more if there is. Many faint pulses add up."""
    near = int(2 * slack(sharp))
    there, before = (sharp.highest(at - shift, -near, near) for shift in (0, sharp.reach + near))
    noise = sharp.noise(at)
    return (np.minimum(there / noise, 5) - np.minimum(before / noise, 5)) / 0.9


def shows_pulses(evidences: Array, least_score: float) -> bool:
    return bool(evidences.sum() > least_score * np.sqrt(len(evidences)))


def bridged(sharp: Sharpness, at: Array) -> Array:
    """These pulses, and those that EMG hides between them, where the train comes back in step.

    A stimulator that pauses may come back in step too. So a longer stretch must show its pulses on average, and none
    may be absent where it would have been seen.
    """
    intervals, near = np.diff(at), int(2 * slack(sharp))
    if len(intervals) < SHORT_RUN:
        return at
    around = windows(intervals, np.arange(len(intervals)), -8, 8)
    usual = np.sort(around, axis=1)[:, 5]
    is_usual = np.abs(around - usual[:, None]) <= 2 * slack(sharp)
    periods = np.sum(around * is_usual, axis=1) / is_usual.sum(axis=1)
    counts = np.rint(intervals / periods)
    in_step = np.abs(intervals - counts * periods) <= slack(sharp) * (2 + counts / 5)
    is_short = (intervals < sharp.samples(LONGEST_HIDDEN_S)) & (periods < sharp.samples(LONGEST_PERIOD_S))
    sizes, found = sharp.highest(at, -near, near), [at]
    for k in np.flatnonzero((counts > 1) & in_step & is_short & (is_usual.sum(axis=1) >= SHORT_RUN)):
        due = np.linspace(at[k], at[k + 1], int(counts[k]) + 1)[1:-1]
        seen, least = sharp.highest(due, -near, near), sizes[max(k - 8, 0) : k + 10].min()
        if np.any((seen == 0) | (seen + 3 * sharp.noise(due) < 0.5 * least)):
            continue
        shown = evidence(sharp, due)
        halves = np.array_split(shown, 2)
        if len(due) <= 2 or (shows_pulses(shown, 2.5) and all(shows_pulses(half, 1) for half in halves)):
            found.append(due)
    return joined(found, 0)


def bouts(times_s: Array) -> list[slice]:
    """The stretches of stimulation between pauses."""
    starts = np.flatnonzero(np.diff(times_s, prepend=-np.inf) > LONGEST_PERIOD_S)
    return [slice(first, stop) for first, stop in pairwise([*starts, len(times_s)])]
