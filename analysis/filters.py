"""Zero-lag Butterworth filters that never reach across a gap."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from .channels import Array
from .errors import InputError
from .series import Series, runs
from .settings import Settings

HIGHEST_EDGE = 0.45
"""No band edge lies above this share of the sampling rate."""
SHORTEST_RUN = 8


@dataclass(frozen=True, eq=False)
class Conditioned:
    """Band-passed EMG and its envelope. `note` is set when a band edge had to be lowered."""

    filtered: Series
    envelope: Series
    note: str = ""


def low_pass(cutoff_hz: float, order: int, rate_hz: float) -> Array:
    return signal.butter(order, min(cutoff_hz, HIGHEST_EDGE * rate_hz), fs=rate_hz, output="sos")


def band_pass(low_hz: float, high_hz: float | None, order: int, rate_hz: float) -> Array:
    """Without `high_hz`, a high-pass."""
    edge_hz = min(high_hz or rate_hz, HIGHEST_EDGE * rate_hz)
    if edge_hz <= low_hz:
        raise InputError(
            f"it is sampled at {rate_hz:.4g} Hz, too slowly for a band from {low_hz:g} Hz. "
            "Check the sampling rate and the channel's kind."
        )
    if high_hz is None:
        return signal.butter(order, low_hz, "highpass", fs=rate_hz, output="sos")
    return signal.butter(order, (low_hz, edge_hz), "bandpass", fs=rate_hz, output="sos")


def zero_lag(sos: Array, series: Series, pad_s: float, mirror: bool = False) -> Series:
    """Filter each unbroken stretch forward and back. Stretches of a few samples become gaps.

    Ends are continued by their slope, or with `mirror` by reflection, which suits a rectified signal.
    """
    out = np.full(len(series.values), np.nan)
    for first, stop in runs(np.isfinite(series.values)):
        if stop - first >= SHORTEST_RUN:
            pad = min(round(pad_s * series.rate_hz), stop - first - 1)
            stretch = series.values[first:stop]
            out[first:stop] = signal.sosfiltfilt(sos, stretch, padtype="even" if mirror else "odd", padlen=pad)
    return series.with_values(out)


def envelope_of(filtered: Series, settings: Settings) -> Series:
    sos = low_pass(settings.envelope_hz, settings.envelope_order, filtered.rate_hz)
    return zero_lag(sos, filtered.with_values(np.abs(filtered.values)), 3 / settings.envelope_hz, mirror=True)


def detector_of(filtered: Series, settings: Settings) -> Series:
    """What onsets are sought in: the envelope, or the root of the smoothed Teager-Kaiser energy."""
    if settings.onset_rule != "teager_kaiser" or len(filtered.values) < SHORTEST_RUN:
        return envelope_of(filtered, settings)
    x = filtered.values.astype(np.float64)
    energy = filtered.with_values(np.pad(np.abs(x[1:-1] ** 2 - x[:-2] * x[2:]), 1, "edge"))
    smooth = zero_lag(low_pass(settings.teager_hz, 2, filtered.rate_hz), energy, 3 / settings.teager_hz, mirror=True)
    return smooth.with_values(np.sqrt(np.maximum(smooth.values, 0)))


def condition(emg: Series, settings: Settings) -> Conditioned:
    """Band-pass, rectify and smooth (Vieira et al. 2020). Both results are in the unit of `emg`."""
    sos = band_pass(settings.band_low_hz, settings.band_high_hz, settings.band_order, emg.rate_hz)
    highest_hz = HIGHEST_EDGE * emg.rate_hz
    for harmonic in range(1, settings.notch_harmonics + 1):
        if settings.notch_hz is not None and (centre_hz := harmonic * settings.notch_hz) + 2 < highest_hz:
            stop_band = (centre_hz - 2, centre_hz + 2)
            sos = np.vstack(
                (sos, signal.butter(settings.band_order, stop_band, "bandstop", fs=emg.rate_hz, output="sos"))
            )
    filtered = zero_lag(sos, emg, 3 / settings.band_low_hz, mirror=True)
    envelope = envelope_of(filtered, settings)
    note = ""
    if settings.band_high_hz is not None and settings.band_high_hz > highest_hz:
        note = (
            f"EMG sampled at {emg.rate_hz:.5g} Hz cannot carry {settings.band_high_hz:g} Hz; "
            f"the band-pass ends at {highest_hz:.4g} Hz instead."
        )
    return Conditioned(
        filtered.with_values(filtered.values.astype(np.float32)),
        envelope.with_values(envelope.values.astype(np.float32)),
        note,
    )


def sample_noise(values: Array) -> float:
    """SD of the sample-to-sample noise on a smooth signal, from fourth differences, which ignore movement."""
    steps = np.abs(np.diff(values, 4))
    steps = steps[np.isfinite(steps)]
    return float(np.median(steps) / 0.6745 / np.sqrt(70)) if steps.size else 0.0
