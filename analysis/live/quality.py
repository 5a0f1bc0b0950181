"""Faults of an EMG channel that one second of signal can show."""

from collections.abc import Sequence

import numpy as np

from ..model import VOLTS, Array, Channel
from ..signals import quality, sci
from ..signals.flags import ARTEFACT, CLIPPED, FLAT, HUM

WINDOW_S = 1.0
LEAST_FAULT_UV = 20.0


def faults(rows: Array, rate_hz: float, channels: Sequence[Channel]) -> list[list[str]]:
    """For each row of (channels, samples). Stricter than the checks on a whole trial, as one second holds more chance.

    A fault must dominate the signal, and where the unit is a voltage also exceed 20 µV RMS.
    """
    count = rows.shape[1]
    if count < 64:
        return [[] for _ in channels]
    window = np.hanning(count).astype(np.float32)
    spectra = sci.fft.rfft((rows - rows.mean(axis=1, keepdims=True)) * window)
    power, frequencies = np.abs(spectra) ** 2 * (2 / count / np.sum(window**2)), np.fft.rfftfreq(count, 1 / rate_hz)
    least = np.array([LEAST_FAULT_UV * 1e-6 / VOLTS.get(channel.value_unit, np.inf) for channel in channels]) ** 2
    slow, fast = (part.sum(axis=1) for part in np.split(power, [np.searchsorted(frequencies, 15)], axis=1))
    hum = np.zeros(len(rows), bool)
    for mains_hz in (50, 60):
        distance = np.abs(frequencies - mains_hz)
        line, beside = (power[:, own].sum(axis=1) for own in (distance < 1.6, (distance > 2.5) & (distance < 12)))
        hum |= line > np.max((0.5 * fast, 5 * beside, least), axis=0)
    signs = {
        CLIPPED: [may and quality.clipping(row) for may, row in zip(quality.may_clip(rows), rows, strict=True)],
        ARTEFACT: slow > np.maximum(4 * fast, least),
        HUM: hum,
    }
    flat = (np.ptp(rows[:, count // 2 :], axis=1) == 0) & np.isfinite(fast)
    return [[FLAT] if flat[k] else [name for name, own in signs.items() if own[k]] for k in range(len(rows))]
