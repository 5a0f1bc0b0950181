"""Where M-waves are sought, as settings and as a sentence."""

from ...model import Settings
from ...model.settings import setting


class MWaveSettings(Settings):
    m_wave_from_ms: float = setting(2.0, "From (ms)", "M-waves", ge=0, le=100, below="m_wave_to_ms")
    m_wave_to_ms: float = setting(25.0, "To (ms)", "M-waves", ge=1, le=100)


def sentence(settings: Settings) -> str:
    s = settings.of(MWaveSettings)
    return (
        f"M-waves were measured peak to peak in the unfiltered EMG, {s.m_wave_from_ms:g}-{s.m_wave_to_ms:g} ms after "
        "each stimulus, clear of its artefact and of the next stimulus; their latency was that of a tenth of the "
        "first peak. Start and end were the medians of the first and the last tenth of the stimuli."
    )
