"""Wavelet intensity in 11 bands (von Tscharner 2000, as used by Krueger et al. 2018)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft

from .channels import Array, Channel
from .cycles import CycleSet
from .errors import InputError
from .series import Series, runs

BANDS = 11
MOST_GAIN = 5.0
SEGMENT_S = 4.0
MOST_COLUMNS = 20000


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
        ratio = np.maximum(frequencies_hz / centre, 1e-300)
        return np.exp(scale * centre * (np.log(ratio) + 1 - ratio))

    centres = centres_hz(scale, np.arange(-1, BANDS + 1))
    total = sum(wavelet(centre) ** 2 for centre in centres)
    gain = 1 / np.maximum(np.sqrt(total), 1 / MOST_GAIN)
    return (wavelet(centre) * gain for centre in centres[1:-1])


def intensities(series: Series, scale: float) -> Iterator[Array]:
    """One array of intensity a band, lowest first. A unit sine totals 0.5 over the bands."""
    pad = round(4 / centres_hz(scale)[0] * series.rate_hz)
    stretches = []
    for first, stop in runs(np.isfinite(series.values)):
        if stop - first > pad // 8:
            values = series.values[first:stop] - series.values[first:stop].mean()
            size = fft.next_fast_len(len(values) + 2 * pad)
            spectrum = fft.rfft(np.pad(values, (pad, size - len(values) - pad), mode="reflect"))
            stretches.append((first, stop, size, spectrum, bank(fft.rfftfreq(size, 1 / series.rate_hz), scale)))
    for _ in range(carried_bands(scale, series.rate_hz)):
        intensity = np.full(len(series.values), np.nan)
        for first, stop, size, spectrum, gains in stretches:
            one_sided = fft.ifft(spectrum * next(gains), size)[pad : pad + stop - first]
            intensity[first:stop] = 2 * (one_sided.real**2 + one_sided.imag**2)
        yield intensity


def spectrogram(
    series: Series,
    channel: Channel,
    scale: float,
    cycles: CycleSet,
    points: int,
    spans_s: Array | None,
    step: Callable[[float], None],
) -> Spectrogram:
    """`step` is told the share of the work done after each band.

    `spans_s` has rows of start and end: the initial segment, the final one, and then any epochs.
    """
    bands = carried_bands(scale, series.rate_hz)
    if not bands:
        raise InputError(f"it is sampled at {series.rate_hz:.4g} Hz, too slowly for any band.")
    count = len(series.values)
    width = min(max(round(0.02 * series.rate_hz), -(-count // MOST_COLUMNS), 1), count)
    whole = [cycle for cycle in cycles.used if series.is_whole(cycle.start_s, cycle.end_s)]
    edges_s = np.array([cycle.times_at(np.linspace(0, 1, points + 1)) for cycle in whole])
    first_s, last_s = (whole[0].start_s, whole[-1].end_s) if whole else (series.start_s, series.end_s)
    if spans_s is None:
        spans_s = np.array(((first_s, first_s + SEGMENT_S), (last_s - SEGMENT_S, last_s)))
    spans = ((series.start_s, series.end_s), *spans_s)

    over_time, over_cycle, means = [], [], []
    for band, intensity in enumerate(intensities(series, scale)):
        over_time.append(intensity[: count // width * width].reshape(-1, width).mean(axis=1))
        means.append([_mean(series.with_values(intensity).between(*span).values) for span in spans])
        if whole:
            energy = series.with_values(np.nancumsum(intensity) / series.rate_hz)
            inside_s = np.clip(edges_s, series.start_s, series.end_s)
            over_cycle.append(np.mean(np.diff(energy.at(inside_s)) / np.diff(edges_s), axis=0))
        step((band + 1) / bands)
    shift = round(cycles.shift_pct(channel) / 100 * points)
    return Spectrogram(
        channel,
        centres_hz(scale)[:bands],
        np.sqrt(over_time).astype(np.float32),
        series.start_s,
        width / series.rate_hz,
        np.roll(np.sqrt(np.maximum(over_cycle, 0)), shift, axis=1) if whole else None,
        *(np.sqrt(means)[:, span] for span in (0, 1, 2, slice(3, None))),
    )


def _mean(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else np.nan
