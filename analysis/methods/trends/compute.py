"""RMS and two frequencies for each cycle or window, and the lines through them."""

from dataclasses import dataclass

import numpy as np

from ...model import Array, Channel, Series
from ...model.progress import on_all_cores
from ...signals import sci
from ...signals.wavelets import centres_hz, energies
from ..base import NO_EMG, Lacking, Result, Work
from .settings import TrendSettings

QUANTITIES = {"rms": "RMS", "median_hz": "Median frequency", "wavelet_mean_hz": "Wavelet mean frequency"}
WELCH_POINTS = 1024


@dataclass(frozen=True, eq=False)
class Trend:
    """One value a span; NaN where the span touches a gap. `times_s` are the spans' middles."""

    channel: Channel
    times_s: Array
    rms: Array
    median_hz: Array
    wavelet_mean_hz: Array

    def line(self, measure: str) -> tuple[float, float]:
        """The least-squares line's values at the first span and at the last."""
        values = getattr(self, measure)
        known = np.isfinite(values)
        if known.sum() < 2:
            return np.nan, np.nan
        first, last = np.polyval(np.polyfit(self.times_s[known], values[known], 1), self.times_s[[0, -1]])
        return float(first), float(last)


def median_frequency_hz(values: Array, rate_hz: float) -> float:
    """Where Welch's spectrum has half of its power below, interpolated within the bin."""
    frequencies, power = sci.signal.welch(values, rate_hz, nperseg=min(WELCH_POINTS, len(values)))
    if len(frequencies) < 2 or not power.sum() > 0:
        return np.nan
    return float(np.interp(power.sum() / 2, np.cumsum(power), frequencies + frequencies[1] / 2))


def trend_of(channel: Channel, filtered: Series, spans_s: Array, wavelet_scale: float) -> Trend:
    """`spans_s` has rows of start and end."""
    whole = [index for index, span in enumerate(spans_s) if filtered.is_whole(*span)]
    rms, median_hz, mean_hz = np.full((3, len(spans_s)), np.nan)
    for index in whole:
        values = filtered.between(*spans_s[index]).values.astype(np.float64)
        rms[index], median_hz[index] = np.sqrt(np.mean(values**2)), median_frequency_hz(values, filtered.rate_hz)
    bands = np.array([energy.means(spans_s[whole])[:, 0] for energy in energies(filtered, wavelet_scale)])
    if bands.size:
        total = bands.sum(axis=0)
        mean_hz[whole] = centres_hz(wavelet_scale)[: len(bands)] @ bands / np.where(total > 0, total, np.nan)
    return Trend(channel, spans_s.mean(axis=1), rms, median_hz, mean_hz)


def find_trends(result: Result, work: Work) -> list[Trend]:
    """Cycle by cycle, or without cycles in windows of equal length."""
    settings, trial = result.settings.of(TrendSettings), result.trial
    spans_s = np.array([(cycle.start_s, cycle.end_s) for cycle in result.cycles.used])
    if not len(spans_s):
        count = int((trial.end_s - trial.start_s) / settings.trend_window_s + 1e-9)
        spans_s = trial.start_s + settings.trend_window_s * np.add.outer(np.arange(count), (0, 1))
    channels = [channel for channel in result.emg if channel.name in work.muscles]
    if not channels or not len(spans_s):
        raise Lacking("The trial is shorter than one window." if channels else NO_EMG)

    def one(channel: Channel) -> Trend:
        return trend_of(channel, work.muscles[channel.name].filtered, spans_s, settings.emg_wavelet_scale)

    return on_all_cores(one, channels, work.progress, "Trends")
