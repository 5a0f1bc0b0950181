"""Zero-lag Butterworth filters that never reach across a gap."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..model import Array, InputError, Series, Settings, runs
from ..model.series import LONG_SAMPLES
from . import sci

HIGHEST_EDGE = 0.45
"""No band edge lies above this share of the sampling rate."""
SHORTEST_RUN = 8
PIECE = 2**17
SAMPLES_A_PERIOD = 50


@dataclass(frozen=True, eq=False)
class Conditioned:
    """Band-passed EMG and its envelope. `note` is set when a band edge had to be lowered."""

    filtered: Series
    envelope: Series
    note: str = ""


@lru_cache(maxsize=64)
def _butterworth(order: int, edges_hz: float | tuple[float, float], kind: str, rate_hz: float) -> Array:
    """Designing takes as long as filtering half a minute, and holds up every other thread."""
    return sci.signal.butter(order, edges_hz, kind, fs=rate_hz, output="sos")


@lru_cache(maxsize=64)
def _steady_state(sos: bytes) -> Array:
    return sci.signal.sosfilt_zi(np.frombuffer(sos).reshape(-1, 6))


def low_pass(cutoff_hz: float, order: int, rate_hz: float) -> Array:
    return _butterworth(order, min(cutoff_hz, HIGHEST_EDGE * rate_hz), "lowpass", rate_hz)


def band_pass(low_hz: float, high_hz: float | None, order: int, rate_hz: float) -> Array:
    """Without `high_hz`, a high-pass."""
    edge_hz = min(high_hz or rate_hz, HIGHEST_EDGE * rate_hz)
    if edge_hz <= low_hz:
        raise InputError(
            f"it is sampled at {rate_hz:.4g} Hz, too slowly for a band from {low_hz:g} Hz. "
            "Check the sampling rate and the channel's kind."
        )
    if high_hz is None:
        return _butterworth(order, low_hz, "highpass", rate_hz)
    return _butterworth(order, (low_hz, edge_hz), "bandpass", rate_hz)


def zero_lag(sos: Array, series: Series, pad_s: float, mirror: bool = False) -> Series:
    """Filter each unbroken stretch forward and back. Stretches of a few samples become gaps.

    Ends are continued by their slope, or with `mirror` by reflection, which suits a rectified signal.
    """

    def both_ways(stretch: Array) -> Array:
        pad = min(round(pad_s * series.rate_hz), len(stretch) - 1)
        before, after = stretch[pad:0:-1], stretch[-2 : -pad - 2 : -1]
        ends = (before, after) if mirror else (2 * stretch[0] - before, 2 * stretch[-1] - after)
        values = np.concatenate((ends[0], stretch, ends[1]), dtype=np.float64)
        # As scipy's sosfiltfilt, but in place and in pieces that stay in the processor's cache.
        for way in (values, values[::-1]):
            state = _steady_state(sos.tobytes()) * way[0]
            for start in range(0, len(way), PIECE):
                way[start : start + PIECE], state = sci.signal.sosfilt(sos, way[start : start + PIECE], zi=state)
        return values[pad : pad + len(stretch)]

    known = np.isfinite(series.values)
    if known.all() and len(known) >= SHORTEST_RUN:
        return series.with_values(both_ways(series.values))
    out = np.full(len(series.values), np.nan)
    for first, stop in runs(known):
        if stop - first >= SHORTEST_RUN:
            out[first:stop] = both_ways(series.values[first:stop])
    return series.with_values(out)


def decimated(smooth: Series, cutoff_hz: float) -> Series:
    """In single precision, and if it is very long with no more samples than its cut-off needs. Gaps stay."""
    step = int(smooth.rate_hz / (SAMPLES_A_PERIOD * cutoff_hz)) if len(smooth.values) > LONG_SAMPLES else 1
    if step < 2:
        return smooth.with_values(smooth.values.astype(np.float32))
    values = smooth.values[::step].astype(np.float32)
    for first, stop in runs(np.isnan(smooth.values)):
        values[first // step : (stop + step - 2) // step + 1] = np.nan
    return Series(values, smooth.rate_hz / step, smooth.start_s)


def envelope_of(filtered: Series, settings: Settings) -> Series:
    sos = low_pass(settings.envelope_hz, settings.envelope_order, filtered.rate_hz)
    smooth = zero_lag(sos, filtered.with_values(np.abs(filtered.values)), 3 / settings.envelope_hz, mirror=True)
    return decimated(smooth, settings.envelope_hz)


def band_passed(emg: Series, settings: Settings) -> Series:
    """With any notch, in single precision."""
    sos = band_pass(settings.band_low_hz, settings.band_high_hz, settings.band_order, emg.rate_hz)
    highest_hz = HIGHEST_EDGE * emg.rate_hz
    for harmonic in range(1, settings.notch_harmonics + 1):
        if settings.notch_hz is not None and (centre_hz := harmonic * settings.notch_hz) + 2 < highest_hz:
            stop_band = (centre_hz - 2, centre_hz + 2)
            sos = np.vstack((sos, _butterworth(settings.band_order, stop_band, "bandstop", emg.rate_hz)))
    filtered = zero_lag(sos, emg, 3 / settings.band_low_hz, mirror=True)
    return filtered.with_values(filtered.values.astype(np.float32))


def condition(emg: Series, settings: Settings) -> Conditioned:
    """Band-pass, rectify and smooth (Vieira et al. 2020). Both results are in the unit of `emg`."""
    filtered, highest_hz, note = band_passed(emg, settings), HIGHEST_EDGE * emg.rate_hz, ""
    if settings.band_high_hz is not None and settings.band_high_hz > highest_hz:
        note = (
            f"EMG sampled at {emg.rate_hz:.5g} Hz cannot carry {settings.band_high_hz:g} Hz; "
            f"the band-pass ends at {highest_hz:.4g} Hz instead."
        )
    return Conditioned(filtered, envelope_of(filtered, settings), note)


def sample_noise(values: Array) -> float:
    """SD of the sample-to-sample noise on a smooth signal, from fourth differences, which ignore movement."""
    steps = np.abs(np.diff(values, 4))
    steps = steps[np.isfinite(steps)]
    return float(np.median(steps) / 0.6745 / np.sqrt(70)) if steps.size else 0.0
