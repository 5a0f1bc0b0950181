"""Made EMG with electrical stimuli. Nothing here imports the code under test."""

import numpy as np
from scipy import signal

FINE = 16
"""Artefacts are drawn at this many times the sampling rate, so that they fall between samples."""
ARTEFACTS = {
    "biphasic": lambda ms: (ms < 0.4) * 1.0 - ((ms >= 0.4) & (ms < 0.8)),
    "monophasic": lambda ms: (ms < 0.5) * 1.0,
    "decaying": lambda ms: np.exp(-ms / 0.7),
    "long": lambda ms: np.exp(-ms / 4),
}


def voluntary(rate_hz, seconds, rms=1.0, seed=0):
    """With the spectrum of surface EMG, whose median is near 90 Hz, and a little white noise."""
    rng, count = np.random.default_rng(seed), round(rate_hz * seconds)
    f = np.fft.rfftfreq(count, 1 / rate_hz)
    values = np.fft.irfft(np.fft.rfft(rng.normal(size=count)) * f / np.hypot(f, 50) / (f**2 + 130**2), count)
    return rms * values / values.std() + rng.normal(0, 1, count)


def trains(hz, *spans_s):
    """Cut from one running clock, so that a train comes back in step after each pause."""
    times_s = 0.01234 + np.arange(round(hz * spans_s[-1][1]) + 1) / hz
    return times_s[np.any([(times_s >= start) & (times_s < end) for start, end in spans_s], axis=0)]


def placed(shape, times_s, sizes, rate_hz, seconds):
    """`shape` is a function of milliseconds. Each sample is the mean over its own period, as in a converter."""
    count, length = round(rate_hz * seconds), round(0.06 * rate_hz * FINE)
    fine, wave = np.zeros(count * FINE + 2 * length), shape(np.arange(length) * 1000 / rate_hz / FINE)
    for time_s, size in zip(times_s, np.broadcast_to(sizes, len(times_s)), strict=True):
        start = round(time_s * rate_hz * FINE) + FINE // 2
        fine[start : start + length] += size * wave
    return fine[: count * FINE].reshape(count, FINE).mean(axis=1)


def wave(onset_ms, length_ms=12):
    """One period of a sine, 1 from peak to peak. It reaches a tenth of its peak 1.6 % of its length after its onset."""
    return lambda ms: 0.5 * np.sin(2 * np.pi * np.clip((ms - onset_ms) / length_ms, 0, 1))


def band_passed(values, rate_hz):
    """As by a wireless sensor."""
    return signal.sosfilt(signal.butter(2, (20, 450), "bandpass", fs=rate_hz, output="sos"), values)


def matched(found_s, true_s, within_s=0.0015):
    """Recall and precision."""
    if not len(found_s):
        return 0.0, 1.0
    is_near = np.abs(np.subtract.outer(found_s, true_s)) <= within_s
    return is_near.any(axis=0).mean(), is_near.any(axis=1).mean()
