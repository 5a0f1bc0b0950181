"""Wavelet intensity in 11 bands (von Tscharner 2000, as used by Krueger et al. 2018)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..cycles.cycle import CycleSet, times_in
from ..model.channels import Array, Channel
from ..model.errors import InputError
from ..model.series import Series, runs
from . import sci

BANDS = 11
MOST_GAIN = 5.0
LEAST_GAIN = 1e-5
LEAST_RATE_HZ = 400.0
SEGMENT_S = 4.0
MOST_COLUMNS = 20000
PIECE = 2**18


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """Band RMS in the channel's unit; maps are (bands, columns).

    `rms` covers the whole trial. `initial_rms` and `final_rms` cover the first and last 4 s of the used
    cycles, or of the trial if there are none, unless segments are given.
    """

    channel: Channel
    centres_hz: Array
    over_time: Array
    start_s: float
    column_s: float
    over_cycle: Array | None
    rms: Array
    initial_rms: Array
    final_rms: Array
    epoch_rms: Array

    @property
    def normalised_epochs(self) -> Array:
        """Each band over its own first epoch."""
        return self.epoch_rms / np.where(self.epoch_rms[:, :1] > 0, self.epoch_rms[:, :1], np.nan)

    def peak_hz(self, rms: Array) -> float:
        return float(self.centres_hz[np.argmax(rms)]) if np.isfinite(rms).all() and rms.any() else np.nan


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
        so_far_s = np.repeat(np.cumsum(np.r_[0, np.diff(self.known_s).ravel()]), 2)[1:-1]
        known_s = np.diff(np.interp(edges_s, self.known_s.ravel(), so_far_s))
        total = np.maximum(np.diff(np.interp(edges_s, self.knots_s, self.total)), 0)
        return total / np.where(known_s > (np.diff(edges_s) - 1e-7 if whole else 1e-7), known_s, np.nan)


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


def spectrogram(
    series: Series, channel: Channel, scale: float, cycles: CycleSet, points: int, spans_s: Array | None
) -> Spectrogram:
    """`spans_s` has rows of start and end: the initial segment, the final one, and then any epochs."""
    bands = carried_bands(scale, series.rate_hz)
    if not bands:
        raise InputError(f"it is sampled at {series.rate_hz:.4g} Hz, too slowly for any band.")
    count = len(series.values)
    width = min(max(round(0.02 * series.rate_hz), -(-count // MOST_COLUMNS), 1), count)
    columns_s = series.start_s + (np.arange(0, count + 1, width) - 0.5) / series.rate_hz
    whole = [cycle for cycle in cycles.used if series.is_whole(cycle.start_s, cycle.end_s)]
    edges_s = times_in(whole, np.linspace(0, 1, points + 1))
    first_s, last_s = (whole[0].start_s, whole[-1].end_s) if whole else (series.start_s, series.end_s)
    if spans_s is None:
        spans_s = np.array(((first_s, first_s + SEGMENT_S), (last_s - SEGMENT_S, last_s)))
    spans_s = np.vstack(((-np.inf, np.inf), spans_s))

    over_time, over_cycle, means = [], [], []
    for energy in energies(series, scale):
        over_time.append(energy.means(columns_s, whole=True))
        means.append(energy.means(spans_s)[:, 0])
        over_cycle += [np.nan_to_num(energy.means(edges_s)).mean(axis=0)] if whole else []
    shift = round(cycles.shift_pct(channel) / 100 * points)
    return Spectrogram(
        channel,
        centres_hz(scale)[:bands],
        np.sqrt(over_time).astype(np.float32),
        series.start_s,
        width / series.rate_hz,
        np.roll(np.sqrt(over_cycle), shift, axis=1) if whole else None,
        *(np.sqrt(means)[:, span] for span in (0, 1, 2, slice(3, None))),
    )
