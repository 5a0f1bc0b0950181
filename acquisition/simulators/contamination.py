"""What real EMG picks up besides its muscle, and what exports do to it. The waveforms are this simulator's own."""

from collections.abc import Sequence

import numpy as np

from ...analysis.model import Array, Channel, FormModel, Kind
from ...analysis.model.channels import find_channel
from ...analysis.model.settings import setting
from .noise import ColouredNoise

HEARTBEAT = ((-0.17, 0.025, 0.1), (-0.022, 0.008, -0.15), (0.0, 0.009, 1.0), (0.024, 0.01, -0.45), (0.26, 0.05, 0.2))
"""Time from the R wave, width and height of P, Q, R, S and T."""
TRAIN_EVERY_S = 2.5
ARTEFACT_S, M_WAVE_S = (0.0015, 0.0004), (0.014, 0.0025)
"""The middle of each after its pulse, and its width."""
DROPOUT_S = (0.02, 0.25)


class ContaminationSettings(FormModel):
    contaminated: str = setting(
        "", "Contaminated channels", "Contamination", description="all, or names separated by ;"
    )
    ecg_uv: float = setting(0.0, "Heartbeats (µV)", "Contamination", ge=0, le=1e5)
    heart_rate_bpm: float = setting(72.0, "Heart rate (1/min)", "Contamination", ge=30, le=220)
    stimulus_uv: float = setting(0.0, "Stimulus artefacts (µV)", "Contamination", ge=0, le=1e6)
    m_wave_uv: float = setting(0.0, "M-waves, peak to peak (µV)", "Contamination", ge=0, le=1e5)
    stimulus_hz: float = setting(30.0, "Stimuli a second", "Contamination", ge=0.5, le=100)
    stimulated_pct: float = setting(100.0, "Stimulated time (%)", "Contamination", gt=0, le=100)
    crosstalk_pct: float = setting(0.0, "Crosstalk (%)", "Contamination", ge=0, le=100)
    crosstalk_from: str = setting("", "Crosstalk from", "Contamination", description="the channel before")
    tone_uv: float = setting(0.0, "Muscle tone (µV)", "Contamination", ge=0, le=1e4)
    noise_uv: float = setting(0.0, "Further noise (µV)", "Contamination", ge=0, le=1e4)
    zero_dropouts_per_min: float = setting(0.0, "Zero-filled dropouts a minute", "Contamination", ge=0, le=120)
    rectified: bool = setting(False, "Already rectified", "Contamination")


class Contaminator:
    """Spoils one stream's EMG, continuing from block to block. Its own chance leaves the clean samples as they were."""

    def __init__(self, settings: ContaminationSettings, channels: Sequence[Channel], rate_hz: float, seed: int) -> None:
        emg = [channel for channel in channels if channel.kind is Kind.EMG]
        named = [name for name in settings.contaminated.split(";") if name.strip().casefold() not in ("", "all")]
        spoilt = [find_channel(emg, name) for name in named] or emg
        sources = [
            find_channel(emg, settings.crosstalk_from) if settings.crosstalk_from else emg[emg.index(own) - 1]
            for own in spoilt
        ]
        self._settings, self._rate_hz, self._rng = settings, rate_hz, np.random.default_rng((seed, 2))
        self._columns, self._sources = ([channels.index(own) for own in each] for each in (spoilt, sources))
        self._tone, self._dropouts_s = ColouredNoise.emg(self._rng, len(spoilt), rate_hz), [(0.0, 0.0)]

    def spoilt(self, samples: Array, first: int, resting: bool) -> Array:
        """(samples, channels) from the sample `first` on. At rest there is neither tone nor stimulation."""
        s, times_s = self._settings, (first + np.arange(len(samples))) / self._rate_hz
        leaks = s.crosstalk_pct / 100 * np.not_equal(self._columns, self._sources)
        emg = samples[:, self._columns] + leaks * samples[:, self._sources]
        if s.noise_uv:
            emg += s.noise_uv * self._rng.standard_normal(emg.shape)
        if s.ecg_uv:
            emg += s.ecg_uv * self._heartbeats(times_s)[:, None]
        if s.tone_uv and not resting:
            emg += s.tone_uv * self._tone.next(len(emg))
        if (s.stimulus_uv or s.m_wave_uv) and not resting:
            emg += self._stimuli(times_s)[:, None]
        if s.zero_dropouts_per_min:
            emg[self._is_lost(times_s)] = 0
        spoilt = samples.copy()
        spoilt[:, self._columns] = np.abs(emg) if s.rectified else emg
        return spoilt

    def _heartbeats(self, times_s: Array) -> Array:
        """Breathing sways their rate and their size."""
        per_s, breath = self._settings.heart_rate_bpm / 60, np.sin(2 * np.pi * 0.27 * times_s)
        beats = 0.3 + per_s * (times_s + 0.025 * breath)
        since_s, quickening = ((beats + 0.4) % 1 - 0.4) / per_s, min(1.0, 1.2 / per_s)
        waves = (
            height * np.exp(-0.5 * ((since_s - at_s * (quickening if abs(at_s) > 0.1 else 1)) / width_s) ** 2)
            for at_s, width_s, height in HEARTBEAT
        )
        return (1 + 0.1 * breath) * sum(waves)

    def _stimuli(self, times_s: Array) -> Array:
        s = self._settings
        since_s = (times_s - 0.1) % (1 / s.stimulus_hz)
        is_on = (times_s - since_s - 0.099) % TRAIN_EVERY_S < s.stimulated_pct / 100 * TRAIN_EVERY_S
        return is_on * (
            s.stimulus_uv * _biphasic(since_s, *ARTEFACT_S) + s.m_wave_uv / 2 * _biphasic(since_s, *M_WAVE_S)
        )

    def _is_lost(self, times_s: Array) -> Array:
        while self._dropouts_s[-1][1] <= times_s[-1]:
            start_s = self._dropouts_s[-1][1] + self._rng.exponential(60 / self._settings.zero_dropouts_per_min)
            self._dropouts_s.append((start_s, start_s + self._rng.uniform(*DROPOUT_S)))
        self._dropouts_s = [own for own in self._dropouts_s if own[1] > times_s[0]]
        return np.searchsorted(np.ravel(self._dropouts_s), times_s, "right") % 2 == 1


def _biphasic(since_s: Array, middle_s: float, width_s: float) -> Array:
    """It swings to 1, and then to -1."""
    late = (since_s - middle_s) / width_s
    return -late * np.exp(0.5 - late**2 / 2)
