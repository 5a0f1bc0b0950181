"""Each channel's stimuli with their M-waves, and how those change from the start to the end."""

from dataclasses import dataclass, replace

import numpy as np

from ...model import Array, Channel, listed
from ...model.progress import on_all_cores
from ...signals.dropouts import recorded
from ...signals.stimulation.responses import Responses, mean_of_known
from ..base import Result, Work
from .m_waves import MWaves, measure_m_waves, no_m_waves
from .settings import MWaveSettings

END_SHARE = 0.1
MOST_DRAWN = 200


@dataclass(frozen=True, eq=False)
class Stimulated:
    """`ends` are the indices of the stimuli that make the start and the end.

    `responses` are the mean sweeps of those two, a sample every `sample_ms`.
    """

    channel: Channel
    times_s: Array
    is_blanked: bool
    m_waves: MWaves
    ends: tuple[Array, Array]
    responses: tuple[Array, Array]
    sample_ms: float
    remarks: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        return "; ".join((*self.m_waves.doubts, *self.remarks))

    def start_and_end(self, quantity: str) -> tuple[float, float]:
        """Medians. NaN where M-waves have become too rare for one, since those that are left would be the largest."""
        values = getattr(self.m_waves, quantity)
        start, end = (own[np.isfinite(own)] for own in (values[which] for which in self.ends))
        has_end = len(end) > 0.6 * len(start)
        return float(np.median(start)) if len(start) else np.nan, float(np.median(end)) if has_end else np.nan


def has_stimuli(result: Result) -> bool:
    return any(found.times_s.size for found in result.contamination.stimuli.values())


def find_stimulated(result: Result, work: Work) -> list[Stimulated] | None:
    """None without stimuli, which most trials lack and no report need mention."""
    found = result.contamination.stimuli
    channels = [channel for channel in result.emg if channel.name in found and found[channel.name].times_s.size]
    if not channels:
        return None
    stimulated = on_all_cores(lambda channel: _stimulated(result, channel), channels, work.progress, "M-waves")
    by_status: dict[str, list[str]] = {}
    for own in stimulated:
        if own.status and own.m_waves.window_ms:
            by_status.setdefault(own.status, []).append(own.channel.name)
    work.warn(*(f"M-waves of {listed(names, 6, ', ')}: {status}." for status, names in by_status.items()))
    return stimulated


def _stimulated(result: Result, channel: Channel) -> Stimulated:
    """From the signal as recorded, because blanking and filters would change the M-wave."""
    settings, found = result.settings.of(MWaveSettings), result.contamination.stimuli[channel.name]
    series, times_s = recorded(result.trial.signal(channel.name)), found.times_s
    times_s = times_s[(times_s >= series.start_s) & (times_s <= series.end_s)]
    sample_ms, nothing = 1000 / series.rate_hz, (np.empty(0, int), np.empty(0, int))
    if not times_s.size:
        m_waves = no_m_waves(0, "no stimulus falls within this channel")
        return Stimulated(channel, times_s, found.is_blanked, m_waves, nothing, nothing, sample_ms)
    responses = Responses(series, times_s, settings.m_wave_to_ms / 1000)
    m_waves = measure_m_waves(responses, settings)
    measured = np.isfinite(m_waves.amplitude)
    # Stimulation often begins too weak for any M-wave.
    counted = np.arange(measured.argmax(), len(times_s))
    size = max(round(END_SHARE * len(counted)), 1)
    ends = counted[:size], counted[-size:]
    start, end = (_mean_sweep(responses, own[measured[own]] if measured[own].any() else own) for own in ends)
    stimulated = Stimulated(channel, times_s, found.is_blanked, m_waves, ends, (start, end), sample_ms)
    return replace(stimulated, remarks=tuple(_remarks(stimulated, settings)))


def _mean_sweep(responses: Responses, which: Array) -> Array:
    return mean_of_known(responses.sweeps(which[:: -(-len(which) // MOST_DRAWN)]))


def _remarks(own: Stimulated, settings: MWaveSettings) -> list[str]:
    if own.m_waves.window_ms is None:
        return []
    remarks = []
    if np.isnan(own.start_and_end("amplitude")[1]):
        remarks.append("at the end, too few M-waves stand out of the noise for a value")
    onsets_ms = own.m_waves.latency_ms[np.isfinite(own.m_waves.latency_ms)]
    if own.is_blanked and (np.median(onsets_ms) if onsets_ms.size else own.m_waves.window_ms[0]) < settings.blank_ms:
        remarks.append("blanking cuts into the M-wave, whose values are therefore from before blanking")
    return remarks
