"""Tell a heart from other things that repeat: impacts, motor units, reflexes and chance."""

import numpy as np

from ...model import Array, Series
from .. import sci
from .qrs import FEWEST_BEATS, REACH, Whitened, around, likeness
from .rhythm import Rhythm

PHASES = 8
STEP = 12
"""Thinned samples in each reading of the muscle's activity."""
MOST_SHARP = 0.3
"""A QRS has under a tenth as much power above 65 Hz as under 45 Hz. Motor units and M-waves have far more."""
LOWEST_CENTRE_HZ = 12
FAST_AND_ALL_HZ = ((110, 150), (5, 10))
SLACK = 3
LEAST_AGREEMENT, LEAST_EXCESS = 5.0, 4.5
"""Standard errors by which a channel must repeat itself, or peak within `SLACK` samples, at another channel's beats."""


def beats_like_a_heart(series: Series, white: Whitened, rhythm: Rhythm) -> bool:
    """The fainter the beats, the more of them there must be, and the more regular.

    In real EMG without heartbeats, the best waveform that chance offers has log odds of 4 to 9 a beat.
    """
    evidence = white.evidence(white.samples(rhythm.times_s))
    clear = evidence[rhythm.is_clear]
    typical, regular = np.median(clear), rhythm.regular_share
    is_plain = typical >= 11 and evidence.sum() >= 55 and regular >= (0.4 if typical >= 20 else 0.55)
    is_steady = typical >= 6 and len(clear) >= max(12, len(evidence) / 2) and regular >= 0.85
    return bool(is_plain or is_steady) and rhythm.crowded <= len(clear) / 4 and _is_qrs(series, rhythm.times_s)


def repeats_at(series: Series, white: Whitened, times_s: Array) -> bool:
    """Whether the channel has a QRS at the beats that another channel shows, however faint."""
    if len(times_s) < FEWEST_BEATS:
        return False
    centres = white.samples(times_s)
    beats = around(white.values, centres) / np.sqrt(white.energy[centres, None])
    products = (beats @ beats.T)[np.triu_indices(len(beats), 1)]
    # The products' own scatter would hide a strong, steady beat among few, so it is capped near that of noise.
    error = np.sqrt(len(products) * np.clip(np.mean(products**2), 0.02, 0.04))
    return bool(products.sum() > LEAST_AGREEMENT * error) and _is_qrs(series, times_s)


def peaks_near(series: Series, white: Whitened, times_s: Array) -> Array | None:
    """The times of a QRS that follows another channel's beats loosely, as where sensors have clocks of their own."""
    if len(times_s) < FEWEST_BEATS:
        return None
    centres, delays, slack = white.samples(times_s), np.arange(-REACH, REACH + 1), np.arange(-SLACK, SLACK + 1)
    waves = np.outer((1, -1), white.low / np.sqrt(white.energy))
    tops = sci.ndimage.maximum_filter1d(waves, len(slack), axis=1)
    excess = np.array([(around(top, centres, delays) - top.mean()).sum(axis=0) / (top.std() + 1e-12) for top in tops])
    sign, delay = np.unravel_index(np.argmax(excess), excess.shape)
    if excess[sign, delay] < LEAST_EXCESS * np.sqrt(len(centres)):
        return None
    centres = centres + delays[delay]
    centres += slack[around(waves[sign], centres, slack).argmax(axis=1)]
    peaks_s = white.thin.start_s + centres / white.thin.rate_hz
    return peaks_s if _is_qrs(series, peaks_s) else None


def _is_qrs(series: Series, times_s: Array) -> bool:
    """By the spectrum of what the beats have in common."""
    offsets = np.arange(-round(0.15 * series.rate_hz), round(0.15 * series.rate_hz))
    beats = around(series.values, np.rint((times_s - series.start_s) * series.rate_hz).astype(int), offsets)
    beats = beats[np.isfinite(beats).all(axis=1)]
    if len(beats) < 2 or _crackles(beats, series.rate_hz):
        return False
    spectra = np.fft.rfft((beats - beats.mean(axis=1, keepdims=True)) * np.hanning(len(offsets)))
    hz = np.fft.rfftfreq(len(offsets), 1 / series.rate_hz)
    spectra /= (np.abs(spectra[:, hz > 8]) ** 2).sum(axis=1, keepdims=True) + 1e-300
    # Without each beat's product with itself, noise adds nothing on average.
    common = np.abs(spectra.sum(axis=0)) ** 2 - (np.abs(spectra) ** 2).sum(axis=0)
    band = (hz > 8) & (hz < 45)
    low = common[band].sum()
    is_hum = (np.abs(hz[:, None] - (60, 100, 120, 150, 180)) < 7).any(axis=1)
    sharp = common[(hz > 65) & ~is_hum].sum()
    return bool(low > 0 and sharp < MOST_SHARP * low and common[band] @ hz[band] > LOWEST_CENTRE_HZ * low)


def _crackles(beats: Array, rate_hz: float) -> bool:
    """Whether fast activity comes with each beat, as with a tap's short burst or a stimulus. A QRS brings none."""
    middle = np.abs(np.arange(beats.shape[1]) - beats.shape[1] / 2) < 0.05 * rate_hz
    hz = np.fft.rfftfreq(beats.shape[1], 1 / rate_hz)
    spectra = np.fft.rfft((beats - beats.mean(axis=1, keepdims=True)) * sci.signal.windows.tukey(len(middle), 0.2))
    fast, whole = (np.fft.irfft(spectra * np.interp(hz, edge, (0, 1)), len(middle)) ** 2 for edge in FAST_AND_ALL_HZ)
    there, beside = fast[:, middle].mean(axis=1), fast[:, ~middle].mean(axis=1)
    return bool(np.mean((there > 3 * beside) & (there > 0.015 * whole[:, middle].mean(axis=1))) > 0.7)


def most_in_step(white: Whitened, rhythm: Rhythm) -> float:
    """The `in_step` above which these beats may be impacts. Those vary more than heartbeats do.

    Over a few beats a heart can keep step by chance. Real impacts are less alike, so likeness then decides.
    """
    centres = white.samples(rhythm.times_s)
    if len(centres) < 15 and np.median(likeness(white, centres)[np.triu_indices(len(centres), 1)]) > 0.97:
        return 1.0
    return 0.2 + float(np.median(white.evidence(centres)[rhythm.is_clear])) / 150


def in_step(white: Whitened, times_s: Array) -> float:
    """The share of the variance in the muscle's activity that the time since the last beat explains."""
    power = (white.values - white.low) ** 2
    levels = np.log(power[: len(power) // STEP * STEP].reshape(-1, STEP).mean(axis=1) + 1e-12)
    at_s = white.thin.start_s + (np.arange(len(levels)) + 0.5) * STEP / white.thin.rate_hz
    after = np.clip(np.searchsorted(times_s, at_s), 1, len(times_s) - 1)
    since_s, until_s = at_s - times_s[after - 1], times_s[after] - at_s
    used = (np.minimum(since_s, until_s) > 0.07) & (since_s + until_s < 1.5 * np.median(np.diff(times_s)))
    used &= white.known[STEP // 2 :: STEP][: len(used)]
    if np.count_nonzero(used) < 2 * PHASES:
        return 0.0
    phases, levels = (PHASES * since_s / (since_s + until_s))[used].astype(int), levels[used] - levels[used].mean()
    explained = np.sum(np.bincount(phases, levels) ** 2 / np.maximum(np.bincount(phases), 1))
    return float(explained / (levels @ levels + 1e-12))
