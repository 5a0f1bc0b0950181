"""Remove stimulus artefacts before filtering, which would spread them."""

import numpy as np

from ...model import Array, Series
from .pulses import own_pulses_s
from .spikes import LOWEST_RATE_HZ, Sharpness

BEFORE_S = 0.001


def detect_stimuli(series: Series, asked: bool = True) -> Array:
    """The times of the artefacts that this channel shows by itself. It takes more to find any that were not `asked`."""
    return own_pulses_s(Sharpness(series), asked) if series.rate_hz >= LOWEST_RATE_HZ else np.empty(0)


def blank(series: Series, stimuli_s: Array, after_s: float) -> Series:
    """Bridge each stimulus with a straight line, from 1 ms before it to `after_s` after it."""
    values = series.values.astype(np.float64)
    hidden = np.zeros(len(values), bool)
    first, last = ((np.asarray(stimuli_s) + shift - series.start_s) * series.rate_hz for shift in (-BEFORE_S, after_s))
    edges = np.clip((np.ceil(first - 1e-6), np.floor(last + 1e-6) + 1), 0, len(values)).astype(np.int64)
    for start, stop in edges.T.tolist():
        hidden[start:stop] = True
    # Only the samples beside a bridge matter to it.
    piers = np.flatnonzero(~hidden & (np.roll(hidden, 1) | np.roll(hidden, -1)))
    if piers.size:
        bridged = np.flatnonzero(hidden & np.isfinite(values))
        values[bridged] = np.interp(bridged, piers, values[piers])
    return series.with_values(values)
