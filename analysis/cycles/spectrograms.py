"""Wavelet band RMS over time, over the cycle and in segments."""

from dataclasses import dataclass

import numpy as np

from ..model import Array, Channel, InputError, Kind, Series, Settings
from ..signals.wavelets import carried_bands, centres_hz, energies
from .cycle import CycleSet, times_in

SEGMENT_S = 4.0
MOST_COLUMNS = 20000


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """Band RMS in the channel's unit; maps are (bands, columns).

    `rms` covers the whole trial. `initial_rms` and `final_rms` cover the first and last 4 s of the used
    cycles, or without any of the activity, unless segments are given.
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
    def band_names(self) -> list[str]:
        return [f"{hz:.0f}" for hz in self.centres_hz]

    @property
    def normalised_epochs(self) -> Array:
        """Each band over its own first epoch."""
        return self.epoch_rms / np.where(self.epoch_rms[:, :1] > 0, self.epoch_rms[:, :1], np.nan)

    def peak_hz(self, rms: Array) -> float:
        return float(self.centres_hz[np.argmax(rms)]) if np.isfinite(rms).all() and rms.any() else np.nan


def spectrogram(
    series: Series,
    channel: Channel,
    cycles: CycleSet,
    settings: Settings,
    spans_s: Array | None = None,
    active_s: Array | None = None,
) -> Spectrogram:
    """`spans_s` has rows of start and end: the initial segment, the final one, and then any epochs.

    Without them, and without cycles, the segments are the first and last seconds of the rows of `active_s`.
    """
    cycles = cycles.for_channel(channel)
    scale = settings.emg_wavelet_scale if channel.kind is Kind.EMG else settings.mmg_wavelet_scale
    bands, points = carried_bands(scale, series.rate_hz), settings.cycle_points
    if not bands:
        raise InputError(f"it is sampled at {series.rate_hz:.4g} Hz, too slowly for any band.")
    count = len(series.values)
    width = min(max(round(0.02 * series.rate_hz), -(-count // MOST_COLUMNS), 1), count)
    columns_s = series.start_s + (np.arange(0, count + 1, width) - 0.5) / series.rate_hz
    whole = [cycle for cycle in cycles.used if series.is_whole(cycle.start_s, cycle.end_s)]
    edges_s = times_in(whole, np.linspace(0, 1, points + 1))
    if spans_s is not None:
        segments = [spans_s[:1], spans_s[1:2]]
    elif whole:
        segments = _first_and_last(np.array([(whole[0].start_s, whole[-1].end_s)]))
    else:
        segments = _first_and_last(np.array([(series.start_s, series.end_s)]) if active_s is None else active_s)
    segments = [np.array([(-np.inf, np.inf)]), *segments]
    epochs_s = np.empty((0, 2)) if spans_s is None else spans_s[2:]

    over_time, over_cycle, means = [], [], []
    for energy in energies(series, scale):
        over_time.append(energy.means(columns_s, whole=True))
        means.append([*map(energy.mean_over, segments), *energy.means(epochs_s)[:, 0]])
        over_cycle += [np.nan_to_num(energy.means(edges_s)).mean(axis=0)] if whole else []
    shift, rms = round(cycles.shift_pct(channel) / 100 * points), np.sqrt(means)
    return Spectrogram(
        channel=channel,
        centres_hz=centres_hz(scale)[:bands],
        over_time=np.sqrt(over_time).astype(np.float32),
        start_s=series.start_s,
        column_s=width / series.rate_hz,
        over_cycle=np.roll(np.sqrt(over_cycle), shift, axis=1) if whole else None,
        rms=rms[:, 0],
        initial_rms=rms[:, 1],
        final_rms=rms[:, 2],
        epoch_rms=rms[:, 3:],
    )


def _first_and_last(spans_s: Array) -> list[Array]:
    """The parts of these spans that make up their first `SEGMENT_S`, and those that make up their last."""
    lengths_s = np.diff(spans_s).ravel()
    before_s = np.cumsum(lengths_s) - lengths_s
    after_s = lengths_s.sum() - before_s - lengths_s
    first_s, last_s = (np.clip(SEGMENT_S - own, 0, lengths_s) for own in (before_s, after_s))
    starts_s, ends_s = spans_s.T
    return [np.column_stack((starts_s, starts_s + first_s)), np.column_stack((ends_s - last_s, ends_s))]
