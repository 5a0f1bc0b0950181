"""Faults of an EMG channel that one second of signal can show."""

import numpy as np

from . import quality
from .channels import Array, Channel
from .units import VOLTS

WINDOW_S = 1.0
LEAST_FAULT_UV = 20.0


def faults(values: Array, rate_hz: float, channel: Channel) -> list[str]:
    """Stricter than the checks on a whole trial, because one second holds more chance.

    A fault must dominate the signal, and where the unit is a voltage also exceed 20 µV RMS.
    """
    if not np.isfinite(values).all() or len(values) < 64:
        return []
    if np.ptp(values[len(values) // 2 :]) == 0:
        return [quality.FLAT]
    window = np.hanning(len(values))
    power = 2 * np.abs(np.fft.rfft((values - values.mean()) * window)) ** 2 / (len(values) * np.sum(window**2))
    frequencies = np.fft.rfftfreq(len(values), 1 / rate_hz)
    least = (LEAST_FAULT_UV * 1e-6 / VOLTS.get(channel.value_unit, np.inf)) ** 2
    slow, fast = power[frequencies < 15].sum(), power[frequencies >= 15].sum()
    found = [quality.CLIPPED] * bool(quality.clipping(values))
    if slow > max(4 * fast, least):
        found.append(quality.ARTEFACT)
    for mains_hz in (50, 60):
        distance = np.abs(frequencies - mains_hz)
        line, beside = power[distance < 1.6].sum(), power[(distance > 2.5) & (distance < 12)].sum()
        if line > max(0.5 * fast, 5 * beside, least):
            found.append(quality.HUM)
    return found
