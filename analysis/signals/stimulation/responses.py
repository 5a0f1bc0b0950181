"""What follows a stimulus in the unfiltered EMG: the rest of its artefact, and the muscle's response."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model import Array, Series
from .blanking import BEFORE_S
from .spikes import windows

SHORTEST_ARTEFACT_S, LONGEST_SPIKE_S = 0.002, 0.005
MOST_AVERAGED = 1000


def mean_of_known(values: Array, axis: int = 0) -> Array:
    """NaN where nothing is known."""
    counts = np.isfinite(values).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(counts > 0, counts, np.nan)


def range_of_known(values: Array) -> Array:
    """Along the last axis."""
    return np.fmax.reduce(values, axis=-1) - np.fmin.reduce(values, axis=-1)


@dataclass(frozen=True, eq=False)
class Responses:
    """The first `length_s` after each of the stimuli at `times_s`, which are in order. Columns are samples."""

    series: Series
    times_s: Array
    length_s: float

    def column(self, after_s: float) -> int:
        return round(after_s * self.series.rate_hz)

    @cached_property
    def at(self) -> Array:
        """The stimuli, in samples. A trigger's lie halfway between two, and must all be rounded the same way."""
        return (self.times_s - self.series.start_s) * self.series.rate_hz + 0.01

    @cached_property
    def averaged(self) -> Array:
        """Indices of some of the stimuli, from all over the trial. A regular choice could miss every second one."""
        count = len(self.at)
        return np.sort(np.random.default_rng(0).choice(count, min(count, MOST_AVERAGED), replace=False))

    def sweeps(self, which: Array) -> Array:
        """A row a stimulus, less the level just before it. NaN from the next stimulus on, and past the end."""
        at, values, last = self.at[which], self.series.values, self.column(self.length_s)
        guard = BEFORE_S * self.series.rate_hz
        level = windows(values, at, -self.column(0.003) - 1, -int(guard) - 1).mean(axis=1, keepdims=True)
        room = np.append(self.at[1:] - guard, len(values))[which] - np.rint(at)
        return np.where(np.arange(last + 1) < room[:, None], windows(values, at, 0, last) - level, np.nan)

    @cached_property
    def mean(self) -> Array:
        """The mean sweep, as far as a fair share of the sweeps reach."""
        sweeps = self.sweeps(self.averaged)
        reached = np.isfinite(sweeps).sum(axis=0)
        return mean_of_known(sweeps)[: np.count_nonzero(reached > 0.3 * reached[0])]

    @cached_property
    def background(self) -> Array:
        """Rows of 20 ms, or as much as there is, that no stimulus has reached, each less its mean.

        Hum that keeps step with a train survives averaging, and only such stretches tell it from a response.
        """
        values, size, lasts = self.series.values, max(self.column(0.02), 2), self.column(0.06)
        starts = np.linspace(0, len(values) - size, min(len(values) // size, 5000))
        since = starts - np.append(-np.inf, self.at)[np.searchsorted(self.at, starts + size + self.column(0.002))]
        rows = windows(values, starts[since > lasts], 0, size - 1)
        if len(rows) < 3:
            # All that is left is the end of each interval, unless the rate is so high that M-waves fill it.
            size = min(size, int(np.median(np.diff(self.at, prepend=0))) - self.column(0.026))
            if size < self.column(0.004):
                return np.empty((0, 1))
            rows = windows(values, self.at[self.averaged] - self.column(0.002), -size, 0)
        rows = rows[range_of_known(rows) > 0]
        rows = rows[np.isfinite(rows).all(axis=1)]
        return rows - rows.mean(axis=1, keepdims=True)

    @cached_property
    def noise_range(self) -> float:
        """Peak to peak, in the quieter stretches of the background."""
        return float(np.percentile(np.ptp(self.background, axis=1), 25)) if len(self.background) else 0.0

    def _spike_end(self) -> int:
        """The column after the sharp part of the artefact, which may have several phases."""
        end, lag = self.column(SHORTEST_ARTEFACT_S), max(self.column(0.0005), 1)
        around = windows(self.series.values, self.at[self.averaged], -lag, self.column(0.02) + lag)
        bends = np.nan_to_num(
            mean_of_known(np.abs(around[:, 2 * lag :] - 2 * around[:, lag:-lag] + around[:, : -2 * lag]))
        )
        is_sharp = bends > max(0.08 * bends[: end + 1].max(), 3 * np.median(bends))
        while end < self.column(LONGEST_SPIKE_S) and is_sharp[end + 1 : end + 1 + lag].any():
            end += 1
        return end

    @cached_property
    def artefact_end(self) -> int:
        """The column at which the mean artefact has died away, or gives way to a wave that grows."""
        mean, end = self.mean, self._spike_end()
        if len(mean) <= end + 1:
            return end
        height = np.abs(mean[: end + 1]).max()
        least = max(self.noise_range / 2, 0.01 * height)
        while end + 1 < len(mean) and abs(mean[end]) > least:
            step = mean[end + 1] - mean[end]
            decays = 0 < mean[end + 1] / mean[end] <= 1.001
            # An amplifier that comes out of saturation may swing right across.
            swings = abs(mean[end]) > 0.9 * height and mean[end + 1] * mean[end] < 0 and abs(step) > 0.9 * height
            if not (decays or swings):
                break
            end += 1
        return end
