"""Place the edges of bursts by likelihood, with a ramp model as in Staude et al. (2001).

Around an onset the EMG is taken as noise, to which the muscle adds noise of its own that rises to a plateau. The onset
is the median of its posterior over all such rises. An offset is an onset in reversed time.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from ..model import Array, Series, Settings
from . import sci
from .levels import Levels, joined

STEPS, FOOT_AT = 256, 128
"""The steps of the window around an edge, and that at which the level seems to leave its background."""
LEAST_STEP_S = 0.002
STEPS_A_RISE = 50
STARTS = np.arange(8, 200)
RISES = np.array([(0.5, 1), *product((3, 6, 10, 15, 22, 33, 50, 75, 110, 160), (1, 2))])
"""The steps that a rise takes, and its exponent: 1 where the power grows linearly, and 2 where the amplitude does."""
HIGHEST_PLATEAU_DB = 20
"""Only the way in which a burst emerges from the noise tells its onset, so all above this counts alike."""
BACKGROUND_S = 3.0
SEGMENT_S, MOST_SEGMENTS = 0.128, 200
EMERGING_RATIO = 4.0
"""The filter is made for the moment when, at its best frequency, the muscle has this many times the noise's power."""
EDGES_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class _Emphasis:
    """A causal filter that favours the frequencies in which the muscle stands highest above the noise.

    A zero-lag one would leak a strong burst into the time before it. `independent` is the share of its output's
    samples that tell something new.
    """

    taps: Array
    independent: float


def place_edges(unfiltered: Series, levels: Levels, settings: Settings) -> Array:
    """Rows of onset and offset in seconds. A burst that runs into a long gap or an end of the trial stops there."""
    cores, count, rate_hz = levels.cores, len(levels.db), unfiltered.rate_hz
    if not len(cores):
        return np.empty((0, 2))
    frame = round(rate_hz / levels.power.rate_hz)
    # Differences have neither the electrode's offset nor its drift.
    values = np.diff(unfiltered.values[: count * frame], prepend=unfiltered.values[:1])
    edges = (cores * frame).astype(float)
    if emphasis := _emphasis(values, rate_hz, levels, settings):
        edges[:, 0] = _onsets(values, rate_hz, levels.db, cores, emphasis)
        backward = _onsets(values[::-1], rate_hz, levels.db[::-1], count - cores[::-1, ::-1], emphasis)
        edges[:, 1] = len(values) - backward[::-1]
    edges[edges >= len(values)] = len(unfiltered.values)
    return joined(unfiltered.start_s + np.clip(edges - 0.5, 0, len(unfiltered.values) - 1) / rate_hz, 0)


def _emphasis(values: Array, rate_hz: float, levels: Levels, settings: Settings) -> _Emphasis | None:
    size, frame = max(round(SEGMENT_S * rate_hz) // 2 * 2, 16), len(values) // len(levels.db)
    ones = np.ones(-(-size // frame))
    if len(ones) > len(levels.db):
        return None
    power, active = (np.convolve(own, ones, "valid") for own in (levels.power.values, levels.is_active))
    if not (known := np.isfinite(power)).any():
        return None
    quiet, loud = (known & (active == most) for most in (active[known].min(), active[known].max()))
    quiet &= power <= np.percentile(power[quiet], 75)

    def spectrum(where: Array) -> Array:
        starts = frame * np.flatnonzero(where)
        segments = np.nan_to_num(values[starts[:: -(-len(starts) // MOST_SEGMENTS), None] + np.arange(size)])
        density = np.mean(np.abs(np.fft.rfft(segments * np.hanning(size))) ** 2, axis=0)
        return np.convolve(np.pad(density, 1, "edge"), (0.25, 0.5, 0.25), "valid")

    noise, both = spectrum(quiet), spectrum(loud)
    if not both.max() > 0:
        return None
    noise = np.maximum(noise, 1e-8 * both.max())
    hz = np.maximum(np.fft.rfftfreq(size, 1 / rate_hz), 1e-3)
    in_band = 1 / (1 + (settings.band_low_hz / hz) ** 4) / (1 + (hz / (settings.band_high_hz or np.inf)) ** 4)
    ratio = np.maximum(both / noise - 1, 0.05) * in_band
    ratio *= min(EMERGING_RATIO / ratio.max(), 1)
    passed = np.maximum(ratio / (1 + ratio), 1e-5)
    return _Emphasis(_least_delay(passed / noise), float(passed.mean() ** 2 / np.mean(passed**2)))


def _least_delay(power_gain: Array) -> Array:
    """The taps of the minimum-phase filter, from the folded cepstrum."""
    cepstrum, half = np.fft.irfft(0.5 * np.log(power_gain / power_gain.max())), len(power_gain) - 1
    cepstrum[1:half] *= 2
    cepstrum[half + 1 :] = 0
    return np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[:half]


def _onsets(values: Array, rate_hz: float, db: Array, cores: Array, emphasis: _Emphasis) -> Array:
    """In samples."""
    frame = len(values) // len(db)
    feet, rises, earliest = _feet(db, cores, round(BACKGROUND_S * rate_hz / frame)).T * frame
    onsets, free = (cores[:, 0] * frame).astype(float), np.flatnonzero(earliest < (cores[:, 0] - 2) * frame)
    if not len(free):
        return onsets
    step = max(round(max(LEAST_STEP_S * rate_hz, np.median(rises[free]) / STEPS_A_RISE)), 1)
    firsts, allowed = feet[free] - FOOT_AT * step, np.column_stack((earliest[free], cores[free].mean(axis=1) * frame))
    batches = (slice(k, k + EDGES_AT_ONCE) for k in range(0, len(free), EDGES_AT_ONCE))
    likelihoods = np.concatenate([_likelihoods(values, emphasis, firsts[own], step, allowed[own]) for own in batches])
    so_far = np.cumsum(_usual_rises(likelihoods.sum(axis=2)).astype(np.float32) @ likelihoods, axis=1)
    medians = np.array([np.interp(own[-1] / 2, own, STARTS + 0.5) for own in so_far])
    onsets[free] = np.clip(firsts + medians * step, allowed[:, 0], allowed[:, 1])
    return onsets


def _usual_rises(by_rise: Array) -> Array:
    """The prior of each rise, fitted to all of a muscle's bursts, because it tends to start in one way each time."""
    prior = np.full(len(RISES), 1 / len(RISES))
    for _ in range(10):
        shares = by_rise * prior / (by_rise @ prior)[:, None]
        prior = (shares.sum(axis=0) + 1 / len(RISES)) / (len(by_rise) + 1)
    return prior


def _feet(db: Array, cores: Array, reach: int) -> Array:
    """A row a burst, in frames: where it leaves its background, how long it rises, and how early it can start."""
    rows = []
    for before, (first, stop) in zip(np.r_[0, cores[:-1, 1]].tolist(), cores.tolist(), strict=True):
        earliest = max(before, first - reach)
        earliest += int(np.flatnonzero(np.isnan(db[earliest:first])).max(initial=-1)) + 1
        if earliest == first:
            rows.append((first, 0, first))
            continue
        pause, burst = db[earliest:first], db[first:stop]
        background = _middle(pause)
        quiet = earliest + np.flatnonzero(pause <= background + 1)
        risen = first + int(np.argmax(burst >= min(_middle(burst) - 1, background + HIGHEST_PLATEAU_DB)))
        rows.append((quiet[-1] + 1, risen - quiet[-1], quiet[0]))
    return np.array(rows)


def _middle(values: Array) -> float:
    """The median of a few values, several times faster than numpy's."""
    return float(np.sort(values)[len(values) // 2])


def _likelihoods(values: Array, emphasis: _Emphasis, firsts: Array, step: int, allowed: Array) -> Array:
    """(edges, rises, starts), each edge's over its greatest. The windows begin at the samples `firsts`."""
    lead, position = len(emphasis.taps) - 1, np.arange(STEPS)
    windows = values[np.clip(firsts[:, None] + np.arange(-lead, STEPS * step), 0, len(values) - 1)]
    is_lost = np.isnan(windows)
    windows[is_lost] = 0
    passed = sci.signal.fftconvolve(windows, emphasis.taps[None], "valid", axes=1).reshape(-1, STEPS, step)
    power, at = np.einsum("eks,eks->ek", passed, passed), firsts[:, None] + step * (position + 0.5)
    may_start = (at >= allowed[:, :1]) & (at < allowed[:, 1:])
    counts = may_start & ~is_lost[:, lead:].reshape(-1, STEPS, step).any(axis=2)
    first, stop = np.argmax(counts, axis=1)[:, None], STEPS - np.argmax(counts[:, ::-1], axis=1)[:, None]
    before, after = (
        (power * (counts & part)).sum(axis=1) / np.maximum((counts & part).sum(axis=1), 1)
        for part in (position <= first + 0.7 * np.maximum(FOOT_AT - first, 0), position >= (FOOT_AT + stop) // 2)
    )
    before = np.maximum(before, np.maximum(1e-8 * after, 1e-100))
    plateaus_db = np.clip(np.round(10 * np.log10(np.maximum(after / before, 1))), 2, HIGHEST_PLATEAU_DB)
    # No single spike may outweigh the rest of the window.
    relative = np.minimum(power / before[:, None], 4 * 10 ** (plateaus_db[:, None] / 10)) * counts
    # Twice the negative log-likelihood is a sum over the steps, which for all starts at once is a correlation.
    seen = sci.fft.rfft(np.array((relative, counts), np.float32), 2 * STEPS)[:, :, None]
    inverse, logarithm = _ramps()[:, plateaus_db.astype(int)]
    cost = sci.fft.irfft(seen[0] * inverse + seen[1] * logarithm)[:, :, STARTS]
    cost += np.float32(1e6) * ~may_start[:, None, STARTS]
    cost -= cost.min(axis=(1, 2), keepdims=True)
    return np.exp(np.maximum(np.float32(-emphasis.independent * step / 2) * cost, -40))


@cache
def _ramps() -> Array:
    """(2, plateaus in dB, rises, frequencies): conjugate spectra of the inverse and the logarithm of the variance."""
    since = np.r_[0:STEPS, -STEPS:0] + 0.5
    added = 10 ** (np.arange(HIGHEST_PLATEAU_DB + 1) / 10) - 1
    variance = 1 + added[:, None, None] * np.clip(since / RISES[:, :1], 0, 1) ** RISES[:, 1:]
    return np.fft.rfft((1 / variance, np.log(variance))).conj().astype(np.complex64)
