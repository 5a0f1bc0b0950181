"""The hold's segments, and each channel's bands within them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...cycles import Spectrogram, spectrogram
from ...model import Channel, InputError, Kind
from ...model.progress import on_all_cores
from ...signals.filters import HIGHEST_EDGE, band_pass, zero_lag
from ..base import Result, Work
from ..knee.compute import measured_knee
from .segments import Hold, find_hold
from .settings import HoldSettings


@dataclass(frozen=True, eq=False)
class HeldBands:
    """MMG channels come first."""

    hold: Hold
    spectrograms: Sequence[Spectrogram]


def find_held_bands(result: Result, work: Work) -> HeldBands:
    settings, knee = result.settings.of(HoldSettings), measured_knee(result)
    flexion = knee and knee[1].with_values(180 - knee[1].values)
    hold = find_hold(flexion, result.trial.start_s, result.trial.end_s, settings)
    work.warn(*hold.notes)
    if settings.mmg_low_hz > 2:
        work.warn(f"The {settings.mmg_low_hz:g} Hz edge of the band-pass weakens the 2 Hz band.")
    spans_s = np.vstack((hold.initial_s, hold.final_s, hold.epochs_s()))

    def one(channel: Channel) -> tuple[Spectrogram | None, str]:
        series, note = result.traces[channel.name], ""
        try:
            if channel.kind is Kind.MMG:
                sos = band_pass(settings.mmg_low_hz, settings.mmg_high_hz, settings.mmg_order, series.rate_hz)
                series = zero_lag(sos, series, 3 / settings.mmg_low_hz, mirror=True)
                if settings.mmg_high_hz > (highest_hz := HIGHEST_EDGE * series.rate_hz):
                    note = f"{channel.name} is sampled too slowly for its band-pass, which ends at {highest_hz:.4g} Hz."
            return spectrogram(series, channel, result.cycles, settings, spans_s), note
        except InputError as error:
            return None, f"{channel.name}: {error}"

    found = on_all_cores(one, result.included(Kind.MMG, Kind.EMG), work.progress, "Wavelets")
    work.warn(*(note for _, note in found))
    return HeldBands(hold, [own for own, _ in found if own])
