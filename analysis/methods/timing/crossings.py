"""Bursts as the stretches in which a smoothed signal lies above a threshold."""

from functools import lru_cache

import numpy as np

from ...model import Array, Series, runs
from ...signals import sci
from ...signals.filters import low_pass, zero_lag
from ...signals.levels import joined

SPREAD_SHARE, SPREAD_PERIODS = 0.07, 0.65
"""Smoothing spreads a burst into the rest beside it. Under this share of the level within so many periods of the
cut-off, the envelope does not count. A weak burst crosses its threshold at about that share."""


def find_bursts(envelope: Series, threshold: float | Array, shortest_s: float, bridged_s: float = 0.0) -> Array:
    """Rows of (start, end) in seconds above `threshold`, linearly interpolated.

    A burst that runs into a gap or an end of the trial stops at its last known sample. Dips shorter than
    `bridged_s` do not end a burst.
    """
    excess = envelope.values - threshold
    edges = runs(excess > 0)
    inner = np.column_stack((edges[:, 0], edges[:, 1] - 1))
    outer = np.clip(np.column_stack((edges[:, 0] - 1, edges[:, 1])), 0, len(excess) - 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = excess[inner] / (excess[inner] - excess[outer])
    crossings = inner + np.where(np.isfinite(share), share, 0) * (-1, 1)
    bursts = joined(envelope.start_s + crossings / envelope.rate_hz, bridged_s)
    return bursts[bursts[:, 1] - bursts[:, 0] >= shortest_s]


def above_spread(envelope: Series, threshold: float, cutoff_hz: float, order: int) -> Array:
    """The threshold at each sample, raised wherever the low-pass alone could carry a strong burst across it."""
    values, (lobe, ringing_periods) = np.nan_to_num(envelope.values), _ringing(order)

    def highest_within(periods: float) -> Array:
        return sci.ndimage.maximum_filter1d(values, 2 * round(periods / cutoff_hz * envelope.rate_hz) + 1)

    # Ringing rides on the resting level, which lies a little under the threshold.
    ringing = 0.8 * threshold + 1.5 * lobe * highest_within(ringing_periods)
    return np.maximum(np.maximum(ringing, SPREAD_SHARE * highest_within(SPREAD_PERIODS)), threshold)


@lru_cache(maxsize=8)
def _ringing(order: int) -> tuple[float, float]:
    """Before a step of 1: the highest ripple of the zero-lag low-pass, and for how many periods it ripples."""
    per_period, count = 50, 1000
    step = Series(np.repeat((0.0, 1.0), count), per_period)
    before = zero_lag(low_pass(1.0, order, per_period), step, 1.0).values[count - 1 :: -1]
    ripples = before[np.argmax(before < 0) :] if before.min() < -1e-6 else np.zeros(1)
    return float(ripples.max()), float(np.flatnonzero(np.abs(before) > 1e-4)[-1] / per_period)
