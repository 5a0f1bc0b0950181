"""The methods done plainly: the oracles of the fast versions, and the baselines of their benchmarks."""

import warnings

import numpy as np
from scipy import fft, signal

from ergomyo.analysis.signals.wavelets import bank, centres_hz


def envelopes(emg, rate_hz):
    band = signal.butter(2, (20, 400), "bandpass", fs=rate_hz, output="sos")
    smooth = signal.butter(2, 5, fs=rate_hz, output="sos")
    return [signal.sosfiltfilt(smooth, np.abs(signal.sosfiltfilt(band, row))) for row in emg]


def intensities(rows, rate_hz, scale):
    """For each row, (bands, samples), by one full-length inverse FFT a band."""
    count, pad = rows.shape[1], round(4 / centres_hz(scale)[0] * rate_hz)
    size = fft.next_fast_len(count + 2 * pad)
    gains = list(bank(fft.rfftfreq(size, 1 / rate_hz), scale))
    for row in rows:
        spectrum = fft.rfft(np.pad(row - row.mean(), (pad, size - count - pad), mode="reflect"))
        bands = (fft.ifft(spectrum * gain, size)[pad : pad + count] for gain in gains)
        yield np.array([2 * (band.real**2 + band.imag**2) for band in bands])


def vaf_curve(data, starts):
    """scikit-learn's multiplicative updates: the best VAF at each rank."""
    from sklearn.decomposition import NMF

    def error(rank, seed):
        model = NMF(rank, init="random", solver="mu", max_iter=1000, random_state=seed)
        with warnings.catch_warnings(action="ignore"):
            return model.fit(data).reconstruction_err_ ** 2

    least = [min(error(rank, seed) for seed in range(starts)) for rank in range(1, len(data) + 1)]
    return 1 - np.array(least) / np.sum(data**2)
