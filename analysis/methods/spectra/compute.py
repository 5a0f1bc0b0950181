"""Wavelet spectrograms, the stimulated hold that gives them their segments, and trends through the trial."""

from dataclasses import replace

import numpy as np

from ...model.channels import Channel, Kind
from ...model.errors import InputError
from ...signals.filters import HIGHEST_EDGE, band_pass, zero_lag
from ...signals.wavelets import Spectrogram, spectrogram
from ..base.result import Part, Result
from ..base.work import NO_EMG, Work, on_all_cores
from ..knee.compute import measured_knee
from ..mmg_hold.segments import find_hold
from ..trends.compute import Trend, trend_of


def with_hold(result: Result, work: Work) -> Result:
    knee = measured_knee(result)
    flexion = knee and knee[1].with_values(180 - knee[1].values)
    hold = find_hold(flexion, result.trial.start_s, result.trial.end_s, result.settings)
    note = f"The {result.settings.mmg_low_hz:g} Hz edge of the band-pass weakens the 2 Hz band."
    return replace(result, hold=hold).warning(*hold.notes, note * (result.settings.mmg_low_hz > 2))


def with_spectrograms(result: Result, work: Work) -> Result:
    settings, hold = result.settings, result.hold
    channels = result.included(Kind.MMG, Kind.EMG) if hold else result.included(Kind.EMG, Kind.MMG)
    if work.wavelet_channel is not None:
        channels = [channel for channel in channels if channel.name == work.wavelet_channel] or channels[:1]
    spans_s = None if hold is None else np.vstack((hold.initial_s, hold.final_s, hold.epochs_s()))

    def one(channel: Channel) -> tuple[Spectrogram | None, str]:
        scale, note = settings.emg_wavelet_scale if channel.kind is Kind.EMG else settings.mmg_wavelet_scale, ""
        is_raw = hold is None and channel.kind is Kind.EMG
        series = result.trial.signal(channel.name).series() if is_raw else result.traces[channel.name]
        try:
            if hold is not None and channel.kind is Kind.MMG:
                sos = band_pass(settings.mmg_low_hz, settings.mmg_high_hz, settings.mmg_order, series.rate_hz)
                series = zero_lag(sos, series, 3 / settings.mmg_low_hz, mirror=True)
                if settings.mmg_high_hz > (highest_hz := HIGHEST_EDGE * series.rate_hz):
                    note = f"{channel.name} is sampled too slowly for its band-pass, which ends at {highest_hz:.4g} Hz."
            return spectrogram(series, channel, scale, result.cycles, settings.cycle_points, spans_s), note
        except InputError as error:
            return None, f"{channel.name}: {error}"

    found = on_all_cores(one, channels, work.progress, "Wavelets")
    maps, notes = [own for own, _ in found if own], [note for _, note in found if note]
    result = replace(result, spectrograms=tuple(maps)).warning(*notes)
    why = notes[0] if notes else "This needs an EMG or MMG channel that is not excluded."
    return result if maps else result.lacks(Part.WAVELETS, why)


def with_trends(result: Result, work: Work) -> Result:
    """Cycle by cycle, or without cycles in windows of equal length."""
    settings, trial = result.settings, result.trial
    spans_s = np.array([(cycle.start_s, cycle.end_s) for cycle in result.cycles.used])
    if not len(spans_s):
        count = int((trial.end_s - trial.start_s) / settings.trend_window_s + 1e-9)
        spans_s = trial.start_s + settings.trend_window_s * np.add.outer(np.arange(count), (0, 1))
    channels = [channel for channel in result.emg if channel.name in work.muscles]
    if not channels or not len(spans_s):
        return result.lacks(Part.TRENDS, "The trial is shorter than one window." if channels else NO_EMG)

    def one(channel: Channel) -> Trend:
        return trend_of(channel, work.muscles[channel.name].filtered, spans_s, settings.emg_wavelet_scale)

    return replace(result, trends=tuple(on_all_cores(one, channels, work.progress, "Trends")))
