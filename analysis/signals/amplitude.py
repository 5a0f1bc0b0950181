"""RMS, integral and median frequency of stretches of band-passed EMG. Gaps within them are left out."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..model import Array, Series, runs
from . import sci

WELCH_POINTS = 1024
SHORTEST_SEGMENT_S = 0.03
LEAST_KNOWN = 0.5


@dataclass(frozen=True)
class Level:
    """In the signal's unit, and `iemg` in that times seconds. NaN where under half of the samples are known."""

    rms: float = np.nan
    iemg: float = np.nan
    median_hz: float = np.nan


def level_of(filtered: Series, spans_s: Array) -> Level:
    """Of all these rows of start and end together."""
    pieces = [filtered.between(*span).values.astype(np.float64) for span in spans_s]
    stretches = [own[first:stop] for own in pieces for first, stop in runs(np.isfinite(own))]
    count, duration_s = sum(map(len, stretches)), float(np.diff(spans_s).sum())
    if not count or count < LEAST_KNOWN * duration_s * filtered.rate_hz:
        return Level()
    rms = float(np.sqrt(sum(own @ own for own in stretches) / count))
    rectified = float(sum(np.abs(own).sum() for own in stretches) / count)
    return Level(rms, rectified * duration_s, median_frequency_hz(stretches, filtered.rate_hz))


def median_frequency_hz(stretches: list[Array], rate_hz: float) -> float:
    """Where Welch's spectrum of all stretches has half of its power below, interpolated within the bin."""
    power = np.zeros(WELCH_POINTS // 2 + 1)
    for values in stretches:
        if len(values) >= max(SHORTEST_SEGMENT_S * rate_hz, 8):
            size = min(WELCH_POINTS, len(values))
            # Evenly spread and at least half overlapping, so that none of the stretch is left over.
            starts = np.linspace(0, len(values) - size, -(-2 * (len(values) - size) // size) + 1).astype(int)
            spectra = sci.fft.rfft(values[starts[:, None] + np.arange(size)] * _window(size), WELCH_POINTS)
            power += np.mean(spectra.real**2 + spectra.imag**2, axis=0) * len(values)
    if not power.sum() > 0:
        return np.nan
    tops_hz = (np.arange(len(power)) + 0.5) * rate_hz / WELCH_POINTS
    return float(np.interp(power.sum() / 2, np.cumsum(power), tops_hz))


@lru_cache(maxsize=64)
def _window(size: int) -> Array:
    hann = np.hanning(size + 1)[:-1]
    return hann / np.linalg.norm(hann)
