"""Wavelet spectrograms (von Tscharner 2000)."""

from collections.abc import Sequence
from typing import Any

from ...cycles import Spectrogram
from ...figures import CHANNEL, FLAGS, UNIT, Column, Table
from ..base import Figure, Listing, Method, Result
from ..mmg_hold import HOLD
from .charts import spectra_chart, spectrogram_chart
from .compute import find_spectrograms


def _table(result: Result, found: Sequence[Spectrogram]) -> Table:
    return Table.keyed(
        {
            CHANNEL: own.channel.name,
            Column("centre_hz", "Band (Hz)", ".2f"): centre_hz,
            Column("rms", "RMS", ".4g"): float(own.rms[band]),
            Column("initial_rms", "Initial", ".4g"): float(own.initial_rms[band]),
            Column("final_rms", "Final", ".4g"): float(own.final_rms[band]),
            UNIT: own.channel.value_unit,
            FLAGS: result.flag_text(own.channel),
        }
        for own in found
        for band, centre_hz in enumerate(own.centres_hz.tolist())
    )


def _json(result: Result, found: Sequence[Spectrogram] | None) -> dict[str, Any]:
    end_s = held.hold.end_s if (held := HOLD.of(result)) else None
    wavelets = [
        {"channel": own.channel.name, "unit": own.channel.value_unit or None, "end_s": end_s}
        | {key: getattr(own, key) for key in ("centres_hz", "rms", "initial_rms", "final_rms")}
        for own in found or ()
    ]
    return {"wavelets": wavelets}


SPECTRA: Method[Sequence[Spectrogram]] = Method(
    name="wavelets",
    title="Wavelets",
    compute=find_spectrograms,
    uses=[HOLD],
    offered=lambda settings: True,
    sentence=lambda s: (
        f"Band RMS came from 11 wavelets (von Tscharner 2000), at scale {s.emg_wavelet_scale:g} for EMG and "
        f"{s.mmg_wavelet_scale:g} for MMG."
    ),
    emg="filtered",
    json=_json,
    tables={"wavelets": Listing("Bands", _table)},
    figures=[
        Figure("Spectrogram", spectrogram_chart, "The wheel zooms in time.", in_report=False, one_channel=True),
        Figure("Wavelet spectra", spectra_chart),
    ],
)
