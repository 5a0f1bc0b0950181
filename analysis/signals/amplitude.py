"""RMS, integral and median frequency of stretches of band-passed EMG. Gaps within them are left out."""

from dataclasses import dataclass

import numpy as np

from ..model import Array, Series, runs
from . import sci

POINTS = 1024
SHORTEST_STRETCH_S = 0.03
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
    """Where the mean periodogram has half of its power below, interpolated within the bin.

    The segments have no taper, so that the edges of a short burst count as much as its middle.
    """
    kept = [own for own in stretches if len(own) >= SHORTEST_STRETCH_S * rate_hz]
    padded = np.concatenate(
        [part for own in kept for part in (own, np.zeros(-len(own) % POINTS))] or [np.zeros(POINTS)]
    )
    spectra = sci.fft.rfft(padded.reshape(-1, POINTS))
    so_far = np.cumsum(np.sum(spectra.real**2 + spectra.imag**2, axis=0))
    if not so_far[-1] > 0:
        return np.nan
    return float(np.interp(so_far[-1] / 2, so_far, (np.arange(len(so_far)) + 0.5) * rate_hz / POINTS))
