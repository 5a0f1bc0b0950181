"""Remove stimulus artefacts before filtering, which would spread them."""

import numpy as np

from ..model import Array, Series

BEFORE_S = 0.001


def detect_stimuli(series: Series) -> Array:
    """Times of steps that are among the steepest, and over ten times the median step within 4 ms.

    The neighbourhood is that short so that an M-wave or a reflex, which lasts longer, does not pass for one.
    """
    steps = np.nan_to_num(np.abs(np.diff(series.values)))
    if not steps.any():
        return np.empty(0)
    reach = max(round(0.004 * series.rate_hz), 8)
    steep = np.flatnonzero(steps > 0.25 * steps.max())
    sudden = [i for i in steep if steps[i] > 10 * np.median(steps[max(i - reach, 0) : i + reach + 1])]
    times_s = series.start_s + np.array(sudden) / series.rate_hz
    return times_s[np.diff(times_s, prepend=-np.inf) > 0.004]


def blank(series: Series, stimuli_s: Array, after_s: float) -> Series:
    """Bridge each stimulus with a straight line, from 1 ms before it to `after_s` after it."""
    values = series.values.astype(np.float64)
    hidden = np.zeros(len(values), bool)
    for time_s in stimuli_s:
        first, last = ((time_s + shift - series.start_s) * series.rate_hz for shift in (-BEFORE_S, after_s))
        hidden[max(int(np.ceil(first - 1e-6)), 0) : max(int(last + 1e-6) + 1, 0)] = True
    kept = np.flatnonzero(~hidden)
    if kept.size:
        bridged = np.flatnonzero(hidden & np.isfinite(values))
        values[bridged] = np.interp(bridged, kept, values[kept])
    return series.with_values(values)
