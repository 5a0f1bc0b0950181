"""Wavelet intensity in 11 bands (von Tscharner 2000, as used by Krueger et al. 2018)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..model import Array, Series, runs
from . import sci

BANDS = 11
MOST_GAIN = 5.0
LEAST_GAIN = 1e-5
LEAST_RATE_HZ = 400.0
PIECE = 2**18


def centres_hz(scale: float, bands: Array | None = None) -> Array:
    return ((np.arange(BANDS) if bands is None else bands) + 1.45) ** 1.959 / scale


def carried_bands(scale: float, rate_hz: float) -> int:
    """How many bands end, halfway to the next one, below half the sampling rate."""
    return int(np.sum(centres_hz(scale, np.arange(BANDS) + 0.5) <= rate_hz / 2))


def bank(frequencies_hz: Array, scale: float) -> Iterator[Array]:
    """Each band's gain at `frequencies_hz`, scaled so that the squares sum to one across the bank."""

    def wavelet(centre: float) -> Array:
        ratio = np.maximum(frequencies_hz / centre, 1e-30)
        return np.exp(scale * centre * (np.log(ratio) + 1 - ratio))

    centres = centres_hz(scale, np.arange(-1, BANDS + 1)).tolist()
    total = sum(wavelet(centre) ** 2 for centre in centres)
    gain = 1 / np.maximum(np.sqrt(total), 1 / MOST_GAIN)
    return (wavelet(centre) * gain for centre in centres[1:-1])


@dataclass(frozen=True, eq=False)
class Energy:
    """One band's intensity, summed from the start up to each of `knots_s`. `known_s` has the stretches between gaps."""

    knots_s: Array
    total: Array
    known_s: Array

    def means(self, edges_s: Array, whole: bool = False) -> Array:
        """Between neighbouring edges of the last axis; NaN in a gap, and with `whole` also where one is touched."""
        total, known_s = self._sums(edges_s)
        return total / np.where(known_s > (np.diff(edges_s) - 1e-7 if whole else 1e-7), known_s, np.nan)

    def mean_over(self, spans_s: Array) -> float:
        """Of all these rows of start and end together."""
        total, known_s = (float(own.sum()) for own in self._sums(spans_s))
        return total / known_s if known_s > 1e-7 else np.nan

    def _sums(self, edges_s: Array) -> tuple[Array, Array]:
        so_far_s = np.repeat(np.cumsum(np.r_[0, np.diff(self.known_s).ravel()]), 2)[1:-1]
        known_s = np.diff(np.interp(edges_s, self.known_s.ravel(), so_far_s))
        return np.maximum(np.diff(np.interp(edges_s, self.knots_s, self.total)), 0), known_s


@lru_cache(maxsize=4)
def _narrow_bank(size: int, rate_hz: float, scale: float) -> list[tuple[slice, Array]]:
    """Each band's gains, without the frequencies that it all but shuts out."""
    narrow = []
    for gains in bank(np.fft.rfftfreq(size, 1 / rate_hz).astype(np.float32), scale):
        passed = np.flatnonzero(gains > LEAST_GAIN)
        bins = slice(passed[0], passed[-1] + 1) if passed.size else slice(0, 1)
        narrow.append((bins, gains[bins].astype(np.float32)))
    return narrow


def _pieces(series: Series, pad: int) -> Iterator[tuple[int, int, int, Array]]:
    """First and last sample, padded size and spectrum. A piece is padded by its neighbours, or else by reflection."""
    for first, stop in runs(np.isfinite(series.values)):
        values = series.values[first:stop]
        mean, count = values.mean(), len(values)
        for start in range(0, count if count > pad // 8 else 0, PIECE):
            end = min(start + PIECE, count)
            size, before = sci.fft.next_fast_len(end - start + 2 * pad, real=True), min(start, pad)
            known = (values[start - before : end + pad] - mean).astype(np.float32)
            padded = np.pad(known, (pad - before, size - len(known) - pad + before), mode="reflect")
            yield first + start, first + end, size, sci.fft.rfft(padded)


def energies(series: Series, scale: float) -> Iterator[Energy]:
    """One a band, lowest first. A unit sine totals an intensity of 0.5 over the bands.

    A narrow band's intensity changes slowly, so a short inverse FFT of its own frequencies gives all of it.
    """
    rate_hz, pad = series.rate_hz, round(4 / centres_hz(scale)[0] * series.rate_hz)
    stretches = [(*piece, _narrow_bank(piece[2], rate_hz, scale)) for piece in _pieces(series, pad)]
    known_s = series.start_s + (np.array([own[:2] for own in stretches] or [(0, 0)]) - 0.5) / rate_hz
    for band in range(carried_bands(scale, rate_hz)):
        knots_s, shares = [known_s[0, :1]], [np.zeros(1, np.float32)]
        for (first, stop, size, spectrum, narrow), ends_s in zip(stretches, known_s, strict=False):
            bins, gains = narrow[band]
            count = min(sci.fft.next_fast_len(round(max(1.5 * len(gains), LEAST_RATE_HZ * size / rate_hz))), size)
            step = size / count
            low, high = round((pad - 0.5) / step), round((pad + stop - first - 0.5) / step) + 1
            one_sided = sci.fft.ifft(spectrum[bins] * gains, count, overwrite_x=True)[low:high]
            # Each value stands for one step around it, but the first and last only for the part in the stretch.
            begin_s = ends_s[0] + ((low - 0.5) * step - (pad - 0.5)) / rate_hz
            own_s = np.linspace(begin_s, begin_s + len(one_sided) * step / rate_hz, len(one_sided) + 1)
            own_s[[0, -1]] = ends_s
            share = np.square(np.abs(one_sided)) * np.float32(2 / step / rate_hz)
            share[[0, -1]] *= (own_s[[1, -1]] - own_s[[0, -2]]) * rate_hz / step
            knots_s.append(own_s)
            shares += [shares[0], share]
        yield Energy(np.concatenate(knots_s), np.cumsum(np.concatenate(shares), dtype=np.float64), known_s)
