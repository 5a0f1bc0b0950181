"""The heart's share of a signal, from the mean of the beats around each beat (template subtraction)."""

from itertools import pairwise

import numpy as np

from ...model import Array, Series
from .. import sci
from ..filters import HIGHEST_EDGE, low_pass, zero_lag
from . import qrs

GROUP = 20
"""So many beats share a template, which is the mean of them and of as many to either side."""
BEFORE_S, AFTER_S, QRS_S = 0.28, 0.55, 0.07
"""A beat's reach, from the P wave to the T wave, and that of the QRS to either side."""
BAND_EDGES_HZ = (6, 14, 28, 50, 90, 160)
SIZE_SD, SHIFT_SD_S, WIDTH_SD_S2 = 0.2, 0.002, 1e-5
"""How much of the template, its slope and its curvature a single beat is expected to add or lack."""
ODD_SALIENCE, ODD_REACH_S, ODD_HZ = 4.5, 0.14, 45


def heart_part(series: Series, times_s: Array) -> Array:
    """To subtract from the values. It is 0 away from the beats."""
    values, rate_hz = without_hum(series).values, series.rate_hz
    centres = np.rint((times_s - series.start_s) * rate_hz).astype(int)
    part = np.zeros(len(values))
    if len(centres) < 2:
        return part
    for first, stop in pairwise(np.linspace(0, len(centres), -(-len(centres) // GROUP) + 1).astype(int)):
        lead = min(first, GROUP)
        near = centres[first - lead : stop + GROUP]
        interval_s = np.percentile(np.diff(near), 25) / rate_hz
        before_s = min(BEFORE_S, 0.35 * interval_s)
        offsets = np.arange(-round(before_s * rate_hz), round(min(AFTER_S, interval_s - before_s) * rate_hz))
        index = near[:, None] + offsets
        inside = (index >= 0) & (index < len(values))
        fitted = _fitted(np.where(inside, qrs.around(values, near, offsets), np.nan), offsets / rate_hz, rate_hz)
        for beat in range(lead, lead + stop - first):
            part[index[beat, inside[beat]]] += fitted[beat, inside[beat]]
    return part


def without_hum(series: Series) -> Series:
    """Hum would pass into a template of a few beats, and be subtracted from some beats and added to others."""
    size = round(series.rate_hz)
    starts = np.arange(0, len(series.values) - size + 1, max(size, len(series.values) // 60))
    seconds = qrs.around(series.values, starts, np.arange(size))
    seconds = np.diff(seconds[np.isfinite(seconds).all(axis=1)])
    if not len(seconds):
        return series
    power = np.percentile(np.abs(np.fft.rfft(seconds * np.hanning(size - 1), size)) ** 2, 25, axis=0)
    for hz in (50, 60, 100, 120, 150, 180):
        if hz < HIGHEST_EDGE * size and power[hz] > 10 * np.median(power[hz - 8 : hz + 9]):
            series = series.with_values(series.values - _tone(series, hz))
    return series


def _tone(series: Series, hz: float) -> Array:
    """Followed second by second. Unlike a notch, this does not ring at the ends and at gaps."""
    turning = np.exp(2j * np.pi * hz / series.rate_hz * np.arange(size := round(series.rate_hz)))
    window, values = np.hanning(size + 2)[1:-1], series.values
    tone, cover = np.zeros(len(values)), np.zeros(len(values))
    for first in (*range(0, len(values) - size, size // 2), len(values) - size):
        piece = values[first : first + size]
        weights = window * np.isfinite(piece)
        if weights.sum() > size / 10:
            piece = np.nan_to_num(piece)
            amplitude = 2 * ((piece - piece @ weights / weights.sum()) * weights) @ turning.conj() / weights.sum()
            tone[first : first + size] += window * (amplitude * turning).real
            cover[first : first + size] += window
    return tone / np.maximum(cover, 1e-12)


def _fitted(beats: Array, offsets_s: Array, rate_hz: float) -> Array:
    """For (beats, samples), the template as it fits each. Beats count for less the more the muscle is active."""
    known = np.isfinite(beats)
    beats = _levelled(beats, known)
    core = np.abs(offsets_s) < QRS_S
    usable = np.asarray(known[:, core].all(axis=1))
    if np.count_nonzero(usable) < 2:
        return np.zeros_like(beats)
    fitted, varied = np.median(beats[usable], axis=0), np.zeros_like(beats)
    fade = sci.signal.windows.tukey(len(offsets_s), 0.1)
    for _ in range(3):
        noise = sci.ndimage.uniform_filter1d(((beats - fitted) * known) ** 2, round(0.15 * rate_hz), axis=1)
        # A beat that chances to lie near the mean must not become the mean.
        noise += 1e-9 * noise.max() + 1e-200
        noise = np.maximum(noise, np.sort(noise[usable], axis=0)[min(2, int(usable.sum()) - 1)])
        weights = known * usable[:, None] / noise
        weights /= np.maximum(weights.sum(axis=0), 1e-300)
        template = _denoised(beats - varied, weights, offsets_s, rate_hz) * fade
        varied = _variations(template, (beats - template) * known, core, known, rate_hz)
        fitted = template + varied
    return fitted


def _levelled(beats: Array, known: Array) -> Array:
    """Less the line through each beat's two ends, with 0 in its gaps."""
    count = beats.shape[1]
    filled = beats.copy()
    for row in np.flatnonzero(~known.all(axis=1)):
        there = np.flatnonzero(known[row])
        filled[row] = np.where(known[row], beats[row], np.median(beats[row, there]) if len(there) else 0)
    first, last = (ends.mean(axis=1, keepdims=True) for ends in (filled[:, : count // 12], filled[:, -count // 12 :]))
    return (filled - first - (last - first) * np.linspace(0, 1, count)) * known


def _denoised(beats: Array, weights: Array, offsets_s: Array, rate_hz: float) -> Array:
    """The weighted mean, kept only at the times and frequencies where it stands above the EMG left in it.

    The plain mean of n beats would take 1/n of the muscle's power away with the heart's.
    """
    mean = (weights * beats).sum(axis=0)
    errors = weights * (beats - mean) / np.sqrt(np.maximum(1 - weights, 0.1))
    size = sci.fft.next_fast_len(len(mean), real=True)
    hz = np.fft.rfftfreq(size, 1 / rate_hz)
    spectrum, error_power = np.fft.rfft(mean, size), (np.abs(np.fft.rfft(errors, size)) ** 2).sum(axis=0)
    # The error's level follows the muscle through the beat, and its spectrum is taken to stay the same.
    course = sci.ndimage.uniform_filter1d((errors**2).sum(axis=0), round(0.1 * rate_hz))
    course /= course.mean() + 1e-300
    kept = np.zeros(len(mean))
    for index, centre_hz in enumerate(centres_hz := (0, *BAND_EDGES_HZ)):
        gain = np.interp(hz, centres_hz, np.arange(len(centres_hz)) == index)
        band = np.fft.irfft(spectrum * gain, size)[: len(mean)]
        noise = course * 2 * (error_power @ gain**2) / size / len(mean)
        span = min(round(rate_hz * max(1.5 / max(centre_hz, 6), 0.02)), len(mean))
        power = sci.ndimage.uniform_filter1d(band**2, span)
        # Only the QRS is fast, so a fast wave elsewhere is most likely one beat's motor unit.
        doubt = 2 + np.interp(np.abs(offsets_s), (QRS_S / 2, 1.5 * QRS_S), (0, (centre_hz / 12) ** 2))
        kept += band * np.clip(1 - (doubt * noise / np.maximum(power, noise + 1e-300)) ** 2, 0, 1)
    return kept


def _variations(template: Array, left: Array, core: Array, known: Array, rate_hz: float) -> Array:
    """Each beat's own size, timing and width, believed only as far as its EMG lets them be seen."""
    complex_only = template * sci.ndimage.uniform_filter1d(core * 1.0, round(0.03 * rate_hz))
    slope = np.gradient(sci.ndimage.gaussian_filter1d(complex_only, 0.0015 * rate_hz)) * rate_hz
    shapes = np.array((SIZE_SD * template, SHIFT_SD_S * slope, WIDTH_SD_S2 * np.gradient(slope) * rate_hz))
    seen = shapes[:, core] - shapes[:, core].mean(axis=1, keepdims=True)
    left, known = left[:, core] - left[:, core].mean(axis=1, keepdims=True), known[:, core]
    products, matches = np.einsum("ik,bk,jk->bij", seen, known, seen), left @ seen.T
    amounts = np.zeros((len(left), len(shapes)))
    for _ in range(2):
        # EMG has its power within about 150 Hz, so that samples are far from independent.
        noise = np.mean((left - amounts @ seen * known) ** 2, axis=1) * max(rate_hz / 300, 1)
        ridge = (noise + 1e-9 * products.max() + 1e-200)[:, None, None] * np.eye(len(shapes))
        amounts = np.linalg.solve(products + ridge, matches[..., None])[..., 0]
    return amounts @ shapes


def odd_beats(left: Series, times_s: Array, unseen_s: Array) -> tuple[Array, Array]:
    """What ectopic beats, which no template fits, add to `left`; and those of `unseen_s` that are still not found.

    They are the slow waves that stand far out where a beat is, or where one is missing.
    """
    white = qrs.whitened(qrs.thinned(left))
    salience, rate_hz = white.salience(np.arange(len(white.low))) * white.known, white.thin.rate_hz
    usual_s = float(np.median(np.diff(times_s)))
    spans_s = [(time_s - QRS_S, time_s + QRS_S) for time_s in times_s]
    spans_s += [(time_s - 0.65 * usual_s, time_s + 0.3 * usual_s) for time_s in unseen_s]
    part, found = np.zeros(len(left.values)), np.zeros(len(spans_s), bool)
    reach = round(ODD_REACH_S * left.rate_hz)
    spans, elsewhere = white.samples(np.array(spans_s)), np.ones(len(salience), bool)
    for first, stop in spans:
        elsewhere[first:stop] = False
    # Some muscles and cables make slow waves of their own.
    least = max(ODD_SALIENCE, 1.5 * np.percentile(salience[elsewhere], 99) if elsewhere.any() else 0)
    for index, (first, stop) in enumerate(spans):
        if stop > first and salience[first:stop].max() > least:
            peak_s = white.thin.start_s + (first + np.argmax(np.abs(white.low[first:stop]))) / rate_hz
            centre = round((peak_s - left.start_s) * left.rate_hz)
            span = slice(max(centre - reach, 0), centre + reach)
            wave = left.values[span] - part[span]
            wave = _levelled(wave[None], np.isfinite(wave)[None])[0]
            slow = zero_lag(low_pass(ODD_HZ, 4, left.rate_hz), left.with_values(wave), ODD_REACH_S).values
            part[span] += slow * sci.signal.windows.tukey(len(slow), 0.4)
            found[index] = True
    return part, unseen_s[~found[len(times_s) :]]
