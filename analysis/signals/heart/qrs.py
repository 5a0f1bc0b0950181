"""Find a waveform that repeats like a heart's QRS complex, in one channel.

The channel is thinned and whitened, which takes out hum and drift and favours the frequencies that the muscle leaves
free. The waveform is learnt from the channel itself. It is then matched against the noise around each moment, so that
a burst hides beats and never makes them.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...model import Array, Series
from .. import sci
from .rhythm import SHORTEST_BEAT_S, Rhythm, follow

SEARCH_HZ = 250
FRAME = 64
"""Samples of each spectrum that the whitening is worked out from."""
REACH = 24
"""Samples to either side of a QRS, about 0.1 s, that are compared."""
FREE_SHARE = 0.8
"""Whitening leaves out the lowest and highest frequencies, so only this share of the samples is independent."""
SIZES = (0.7, 1.4)
"""How far breathing and posture scale a beat."""
LEAST_SALIENCE = 3.0
LEAST_LIKENESS = 0.6
LOW_TO_HIGH = 0.4
"""The power that white noise has in the QRS's band, against that above it."""
FEWEST_BEATS, ENOUGH_BEATS = 3, 20
MINUTE = 60 * SEARCH_HZ
_WINDOW = np.hanning(FRAME + 2)[1:-1]
_OFFSETS = np.arange(-REACH, REACH + 1)
_TAPER = np.minimum(2 * np.hanning(2 * REACH + 3)[1:-1], 1)


def thinned(series: Series) -> Series:
    """Means of so many samples as leave about `SEARCH_HZ`."""
    step = max(round(series.rate_hz / SEARCH_HZ), 1)
    blocks = series.values[: len(series.values) // step * step].reshape(-1, step)
    start_s = series.start_s + (step - 1) / 2 / series.rate_hz
    return Series(blocks @ np.full(step, 1 / step), series.rate_hz / step, start_s)


def around(values: Array, centres: Array, offsets: Array = _OFFSETS) -> Array:
    """(centres, offsets). The first and last values stand in for those beyond them."""
    return values.take(centres[:, None] + offsets, mode="clip")


def _moving_sum(values: Array, reach: int) -> Array:
    return np.convolve(values, np.ones(2 * reach + 1), "same")


def _noise_spectrum(steps: Array) -> Array:
    """The power spectrum's shape, to which quiet and loud moments contribute alike."""
    starts = np.arange(0, len(steps) - FRAME + 1, max(FRAME * 3 // 4, len(steps) // 400))
    power = np.abs(np.fft.rfft(around(steps, starts, np.arange(FRAME)) * _WINDOW)) ** 2
    totals = power.sum(axis=1)
    power = power[totals > 1e-12 * totals.max()]
    if not len(power):
        return np.ones(FRAME // 2 + 1)
    power += 1e-12 * totals.max()
    levels = power @ np.exp(-np.log(power).sum(axis=0) / len(power))
    return (1 / levels) @ power


@lru_cache(maxsize=8)
def _bands(size: int, rate_hz: float) -> tuple[Array, Array, Array]:
    """The frequencies, the gain of the band that is whitened, and that of the QRS's own band within it."""
    hz = np.fft.rfftfreq(size, 1 / rate_hz)
    return hz, np.interp(hz, (4, 9, 0.42 * rate_hz, 0.5 * rate_hz), (0, 1, 1, 0)), np.interp(hz, (22, 48), (1, 0))


@dataclass(frozen=True, eq=False)
class Whitened:
    """`values` has a flat spectrum and `low` is its part in the QRS's band. `known` is false in gaps."""

    thin: Series
    values: Array
    low: Array
    known: Array

    @cached_property
    def energy(self) -> Array:
        """Within `REACH` of each sample."""
        return _moving_sum(self.values**2, REACH) + 1e-12

    def samples(self, times_s: Array) -> Array:
        return np.clip(np.rint((times_s - self.thin.start_s) * self.thin.rate_hz).astype(int), 0, len(self.low) - 1)

    def template(self, centres: Array) -> Array:
        weights = 1 / self.energy[centres]
        return _TAPER * (weights @ around(self.values, centres)) / weights.sum()

    def salience(self, centres: Array) -> Array:
        """`low` against the higher frequencies beside it, which a muscle has and a heart has not. Noise has about 1."""
        muscle = _moving_sum((self.values - self.low) ** 2, REACH)[centres] / (2 * REACH + 1)
        return np.abs(self.low[centres]) / np.sqrt(LOW_TO_HIGH * muscle + 1e-12)

    def log_odds(self, centres: Array) -> Array:
        """At each sample, the log likelihood ratio of a beat in noise to noise alone, of whatever strength.

        The beat is like those at `centres` in the same minute, because posture and sweat change it.
        """
        odds, overall = np.empty(len(self.values)), self.template(centres)
        for first in range(0, len(odds), MINUTE):
            near = centres[np.abs(centres - first - MINUTE // 2) < MINUTE]
            template = self.template(near) if len(near) >= ENOUGH_BEATS else overall
            piece, lead = slice(first, first + MINUTE), min(first, REACH)
            match = np.correlate(self.values[first - lead : first + MINUTE + REACH], template, "full")
            energy = self.energy[piece]
            odds[piece] = _log_odds(energy, match[REACH + lead :][: len(energy)], template @ template)
        return odds * self.known

    def evidence(self, centres: Array) -> Array:
        """The log odds of each beat by the template of the others, which chance does not flatter."""
        beats, weights = around(self.values, centres), 1 / self.energy[centres, None]
        others = _TAPER * ((weights * beats).sum(axis=0) - weights * beats) / (weights.sum() - weights)
        return _log_odds(self.energy[centres], (beats * others).sum(axis=1), (others**2).sum(axis=1))


def _log_odds(energy: Array, match: Array, own: Array) -> Array:
    size = np.clip(match / (own + 1e-12), *SIZES)
    left = np.maximum(energy - 2 * size * match + size**2 * own, 1e-3 * energy)
    return FREE_SHARE * (REACH + 0.5) * np.log(energy / left)


def whitened(thin: Series, beats: Array | None = None) -> Whitened:
    """With the samples of `beats`, their mean is kept out of the spectrum that is flattened."""
    steps = np.concatenate(([0], thin.values[1:] - thin.values[:-1]))
    known = np.isfinite(steps)
    steps[~known] = 0
    steps /= np.sqrt(steps @ steps / len(steps)) or 1
    noise = steps
    if beats is not None and len(beats := beats[(beats >= REACH) & (beats < len(steps) - REACH)]) >= FEWEST_BEATS:
        noise = steps.copy()
        noise[beats[:, None] + _OFFSETS] -= _TAPER * np.median(around(steps, beats), axis=0)
    power = _noise_spectrum(noise)
    size = sci.fft.next_fast_len(len(steps) + FRAME, real=True)
    hz, band, low = _bands(size, thin.rate_hz)
    gain = np.interp(hz, np.arange(len(power)) * thin.rate_hz / FRAME, np.sqrt(power.max() / power))
    spectrum = np.fft.rfft(steps, size) * (band * gain)
    values, part = np.fft.irfft((spectrum, spectrum * low), size)[:, : len(steps)]
    return Whitened(thin, values, part, known)


def likeness(white: Whitened, centres: Array) -> Array:
    """Of each pair, in the QRS's band: 1 for the same shape and size, and 0 for none in common."""
    shapes = around(white.low, centres) * _TAPER
    products = shapes @ shapes.T
    own = products.diagonal()
    return 2 * products / (own + own[:, None] + 1e-12)


def likely_beats(white: Whitened) -> list[tuple[Array, float]]:
    """The samples of the two best sets of low-frequency peaks that are alike in shape and size, each with a score.

    This is the quick screening: most clean channels have no such set. The better one may be that of impacts.
    """
    rising = white.low[1:] > white.low[:-1]
    peaks = np.flatnonzero(rising[1:] != rising[:-1]) + 1
    salience = white.salience(peaks)
    peaks, salience = peaks[salience > LEAST_SALIENCE], salience[salience > LEAST_SALIENCE]
    if len(peaks) < FEWEST_BEATS:
        return []
    apart = np.abs(peaks - peaks[:, None]) > SHORTEST_BEAT_S * white.thin.rate_hz
    votes = np.maximum(likeness(white, peaks) - LEAST_LIKENESS, 0) * apart
    votes *= np.minimum(salience - LEAST_SALIENCE + 0.5, 3)
    sets = []
    for _ in range(2):
        best = int(np.argmax(votes.sum(axis=1)))
        alike = np.sort(np.append(peaks[votes[best] > 0], peaks[best]))
        if len(alike) < FEWEST_BEATS:
            break
        sets.append((alike, float(votes[best].sum())))
        taken = (np.abs(peaks[:, None] - alike) < REACH).any(axis=1)
        votes[taken], votes[:, taken] = 0, 0
    return sets


def off_centre(white: Whitened, centres: Array) -> int:
    """How many samples after `centres` the middle of their mean waveform lies."""
    power = ((1 / white.energy[centres]) @ around(white.low, centres)) ** 2
    return round(float(power**2 @ _OFFSETS / (power @ power + 1e-300)))


def learn(white: Whitened, centres: Array) -> tuple[Whitened, Rhythm] | None:
    """From the samples of a few beats, improve the waveform, the whitening and the beats in turn.

    None if too few beats remain.
    """
    for turn in range(3):
        centres = np.clip(centres + off_centre(white, centres), 0, len(white.values) - 1)
        rhythm = follow(white.thin.with_values(white.log_odds(centres)))
        centres = white.samples(rhythm.times_s)
        if np.count_nonzero(rhythm.is_clear) < FEWEST_BEATS:
            return None
        if turn == 0:
            white = whitened(white.thin, centres)
    return white, rhythm
