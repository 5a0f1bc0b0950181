"""Sharp spikes in one channel, any of which may be a stimulus artefact."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model import Array, Series

LOWEST_RATE_HZ = 400
BLOCK_S, LEAST_BLOCK = 0.05, 64
PIECE = 2**15
REACH_S = 0.003
"""Sharp edges within this time of each other belong to one spike."""
LEAST_SCORE = 4.5
LEAST_BREVITY = 0.25
"""At steps of 0.5 ms. Longer steps make every wave briefer."""
_THIRD_OF_NORMAL = 0.431
"""A third of a normal distribution's values are under this many SDs in size."""


def windows(values: Array, at: Array, first: int, last: int) -> Array:
    """A row for each position, from `first` to `last` samples after it. The ends of `values` are repeated."""
    return values.take(np.rint(at).astype(np.int64)[:, None] + np.arange(first, last + 1), mode="clip")


@dataclass(frozen=True, eq=False)
class Spikes:
    """`at` is in samples, and `score` is a spike's sharpness in SDs of that around it.

    `brevity` is its sharpness over its height: 6 for a single sample, 3 for a step, and under 1 for most waves
    that a muscle makes.
    """

    at: Array
    sharpness: Array
    score: Array
    brevity: Array

    def __len__(self) -> int:
        return len(self.at)

    def __getitem__(self, which: Array) -> "Spikes":
        return Spikes(self.at[which], self.sharpness[which], self.score[which], self.brevity[which])


class Sharpness:
    """The size of a signal's fourth difference over steps of about 0.5 ms, which is 0 beside a gap.

    An artefact keeps its size in it, while EMG, M-waves, heartbeats and hum nearly vanish. Positions are in samples.
    """

    def __init__(self, series: Series) -> None:
        self.series = series
        self.lag = max(round(series.rate_hz / 2000), 1)
        self.reach = max(self.samples(REACH_S), 2)
        self._block = max(self.samples(BLOCK_S), LEAST_BLOCK)
        count, lag = len(series.values), self.lag
        self.values = np.zeros(-(-count // self._block) * self._block, np.float32)
        # In pieces that stay in the processor's cache. What is no number, or too large for one, counts as a gap.
        with np.errstate(all="ignore"):
            for start in range(0, count - 4 * lag, PIECE):
                piece = series.values[start : start + PIECE + 4 * lag]
                piece = (piece[lag:] - piece[:-lag]).astype(np.float32)
                for _ in range(3):
                    piece = piece[lag:] - piece[:-lag]
                piece[~np.isfinite(piece)] = 0
                np.abs(piece, out=self.values[start + 2 * lag :][: len(piece)])
        # A low quantile, because a fast train fills half of the samples.
        lows = np.sort(self.values.reshape(-1, self._block), axis=1)[:, self._block // 3] / _THIRD_OF_NORMAL
        # The louder neighbour counts, or the start of an abrupt burst would pass for a spike.
        self._noise = lows.copy()
        np.maximum(self._noise[1:], lows[:-1], out=self._noise[1:])
        np.maximum(self._noise[:-1], lows[1:], out=self._noise[:-1])

    def samples(self, time_s: float) -> int:
        return round(time_s * self.series.rate_hz)

    @cached_property
    def _least_noise(self) -> float:
        """That of rounding to the converter's steps, which is all there is where a quiet signal flickers."""
        values = self.series.values
        steps = np.abs(np.diff(values[:: max(len(values) // 4096, 1)]))
        steps = steps[steps > 0]
        # A signal of a few levels is made, or is nothing but flicker.
        return 2.4 * float(steps.min()) if steps.size else np.inf

    def noise(self, at: Array) -> Array:
        """The SD of the sharpness around these positions."""
        return np.maximum(self._noise.take((at // self._block).astype(np.int64), mode="clip"), self._least_noise)

    def highest(self, at: Array, first: int, last: int) -> Array:
        return windows(self.values, at, first, last).max(axis=1)

    def _centres(self, at: Array, score: Array) -> Array:
        """The centre of energy, which stays put where a spike's highest point flips between two of its edges.

        That of the second difference depends less on where the samples fall, but only a plain spike rules it.
        """
        reach, lag = self.reach, self.lag
        around = np.nan_to_num(windows(self.series.values, at, -reach - lag, reach + lag)).astype(np.float64)
        bends = np.abs(around[:, 2 * lag :] - 2 * around[:, lag:-lag] + around[:, : -2 * lag])
        rules = (score > 15) & (np.abs(bends.argmax(axis=1) - reach) <= lag + 1) & bends.any(axis=1)
        sizes = np.where(rules[:, None], bends, windows(self.values, at, -reach, reach))
        energy = np.maximum((sizes / sizes.max(axis=1, keepdims=True)) ** 2 - 0.1, 0)
        return at + energy @ np.arange(-reach, reach + 1) / energy.sum(axis=1)

    def spikes(self) -> Spikes:
        at = np.flatnonzero(self.values.reshape(-1, self._block) > LEAST_SCORE * self._noise[:, None])
        at = at[(self.values[at] >= self.values[at - 1]) & (self.values[at] >= self.values.take(at + 1, mode="clip"))]
        if not at.size:
            return Spikes(at, at, at, at)
        at = at[windows(self.values, at, -self.reach, self.reach).argmax(axis=1) == self.reach]
        sharpness = self.values[at].astype(np.float64)
        near = max(self.samples(0.002), 2)
        height = np.ptp(windows(self.series.values, at, -near, near), axis=1)
        score, brevity = sharpness / self.noise(at), sharpness / np.maximum(height, sharpness / 8)
        least_brevity = LEAST_BREVITY * min(2000 * self.lag / self.series.rate_hz, 2) ** 2
        kept = (score > LEAST_SCORE) & (brevity > least_brevity)
        return Spikes(self._centres(at[kept], score[kept]), sharpness[kept], score[kept], brevity[kept])
