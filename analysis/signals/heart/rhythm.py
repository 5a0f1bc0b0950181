"""From the odds of a heartbeat at each moment to the beats, by the rhythm that a heart keeps."""

from dataclasses import dataclass

import numpy as np

from ...model import Array, Series
from .. import sci

SHORTEST_BEAT_S, LONGEST_BEAT_S = 0.25, 1.75
CLEAR = 5.0
"""Log odds from which a beat needs no support from the rhythm."""
JITTER = 0.08
"""The SD of an interval about those near it, as a share."""
NEIGHBOURS = 9


@dataclass(frozen=True, eq=False)
class Rhythm:
    """`unseen_s` are the times at which a further beat is due.

    `crowded` counts clear matches that come too soon after another for any heart.
    """

    times_s: Array
    is_clear: Array
    unseen_s: Array
    crowded: int = 0

    @property
    def regular_share(self) -> float:
        """Of the intervals between clear beats, those that are one or two usual ones. Long pauses are left out."""
        intervals_s = np.diff(self.times_s[self.is_clear])
        if len(intervals_s) < 2:
            return 0.0
        usual_s = usual_intervals(intervals_s)
        beats = (intervals_s / usual_s)[(intervals_s < 2.5 * usual_s) | (usual_s > LONGEST_BEAT_S)]
        if np.median(usual_s) > LONGEST_BEAT_S or len(beats) < 2:
            return 0.0
        return float(np.mean(np.abs(beats - np.clip(np.rint(beats), 1, 2)) < 2 * JITTER))


def usual_intervals(intervals_s: Array) -> Array:
    """About each interval. Hidden beats only lengthen intervals, so those well above the shorter ones do not count."""
    size = min(NEIGHBOURS, len(intervals_s))
    first = np.clip(np.arange(len(intervals_s)) - size // 2, 0, len(intervals_s) - size)
    near = np.sort(intervals_s[first[:, None] + np.arange(size)], axis=1)
    single = np.count_nonzero(near < 1.6 * near[:, [size // 4]], axis=1)
    return near[np.arange(len(near)), single // 2]


def follow(log_odds: Series) -> Rhythm:
    """The clear beats, and the faint ones that fall where the clear ones leave room for them."""
    odds, rate_hz = log_odds.values, log_odds.rate_hz
    clear = sci.signal.find_peaks(odds, CLEAR, distance=SHORTEST_BEAT_S * rate_hz)[0]
    if len(clear) < 3:
        return Rhythm(log_odds.start_s + clear / rate_hz, np.ones(len(clear), bool), np.empty(0))
    rivals = sci.signal.find_peaks(odds, max(CLEAR, np.median(odds[clear]) / 2), distance=0.1 * rate_hz)[0]
    usual = np.minimum(usual_intervals(np.diff(clear)), LONGEST_BEAT_S * rate_hz)
    due, spread = np.reshape(_due(clear, usual, len(odds)), (-1, 2)).T[:, :, None]
    reach = round(3 * spread.max(initial=0))
    near = np.clip(np.rint(due).astype(int) + np.arange(-reach, reach + 1), 0, len(odds) - 1)
    # The wider the choice, the better the best match that noise alone offers.
    support = odds[near] - 0.5 * ((near - due) / spread) ** 2 - np.log1p(10 * spread / rate_hz)
    is_seen = support.max(axis=1) > 0
    beats = np.union1d(clear, near[is_seen, support[is_seen].argmax(axis=1)])
    soon = np.diff(beats) < SHORTEST_BEAT_S * rate_hz
    is_clear = np.isin(beats, clear)
    kept = is_clear | ~(np.append(soon, False) | np.append(False, soon))
    times_s = log_odds.start_s + _summits(odds, beats[kept]) / rate_hz
    unseen_s = log_odds.start_s + np.sort(due[~is_seen, 0]) / rate_hz
    return Rhythm(times_s, is_clear[kept], unseen_s, len(np.setdiff1d(rivals, clear)))


def _due(clear: Array, usual: Array, length: int) -> list[tuple[float, float]]:
    """Each sample at which a beat is missing, with the SD of that guess, which grows away from the clear beats."""
    due = []
    counts = np.rint(np.diff(clear) / usual).astype(int)
    for gap in np.flatnonzero(counts > 1):
        count, step = counts[gap], (clear[gap + 1] - clear[gap]) / counts[gap]
        due += [(clear[gap] + k * step, step, k * (count - k) / count) for k in range(1, count)]
    for edge, step, room in ((clear[0], -usual[0], clear[0]), (clear[-1], usual[-1], length - 1 - clear[-1])):
        due += [(edge + k * step, abs(step), k) for k in range(1, int(room / abs(step)) + 1)]
    return [(at, step * min(JITTER * steps**0.5, 0.2)) for at, step, steps in due]


def _summits(values: Array, peaks: Array) -> Array:
    """Between samples, by a parabola through three."""
    before, at, after = (values.take(peaks + step, mode="clip") for step in (-1, 0, 1))
    return peaks + np.clip((before - after) / np.minimum(2 * (before - 2 * at + after), -1e-9), -0.5, 0.5)
