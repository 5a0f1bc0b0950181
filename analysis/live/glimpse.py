"""The last seconds of a channel, small enough to draw beside its name."""

from dataclasses import dataclass

import numpy as np

from ..model import VOLTS, Array, Channel, Kind, Series, shown_unit
from .movement import in_words, quantity, to_standard

GLIMPSE_S = 4.0
COLUMNS = 200
LEAST_EMG_UV = 60.0
_LEAST_SPANS = {"position": 0.05, "angle": 10.0, "flexion": 10.0, "force": 20.0, "mmg": 0.3}
"""In standard units, so that noise does not fill the picture as if it were a signal."""


@dataclass(frozen=True, eq=False)
class Glimpse:
    """Each column's extremes, from 0 at the bottom to 1 at the top, and NaN without samples.

    `reading` is a muscle's scale, or any other channel's newest value.
    """

    low: Array
    high: Array
    reading: str


def glimpse_of(channel: Channel, recent: Series) -> Glimpse | None:
    """From a little more than `GLIMPSE_S`. None while there are no samples."""
    size = max(round(GLIMPSE_S * recent.rate_hz / COLUMNS), 1)
    # Columns keep their samples from one picture to the next; otherwise the peaks would shimmer.
    values = recent.values[-round(recent.start_s * recent.rate_hz) % size :]
    columns = values[: len(values) // size * size].reshape(-1, size)[-round(GLIMPSE_S * recent.rate_hz / size) :]
    low, high = np.fmin.reduce(columns, axis=1), np.fmax.reduce(columns, axis=1)
    if not np.isfinite(low).any():
        return None
    bottom, top, factor = float(np.nanmin(low)), float(np.nanmax(high)), to_standard(channel)
    least = _LEAST_SPANS.get(quantity(channel.kind), 0.0) / factor if factor else 0.0
    if channel.kind.is_muscle:
        if channel.kind is Kind.EMG:
            least = 2e-6 * LEAST_EMG_UV / VOLTS.get(channel.value_unit, np.inf)
        middle, span = 0.0, max(2 * top, -2 * bottom, least)
        reading = f"±{_with_unit(span / 2, channel.value_unit)}"
    else:
        middle, span, newest = (top + bottom) / 2, max(top - bottom, least), float(high[np.isfinite(high)][-1])
        reading = in_words(channel.kind, newest * factor) if factor else _with_unit(newest, channel.value_unit)
    return Glimpse((low - middle) / (span or 1) + 0.5, (high - middle) / (span or 1) + 0.5, reading)


def _with_unit(value: float, unit: str) -> str:
    if unit in VOLTS and abs(value) * VOLTS[unit] < 0.01:
        value, unit = value * VOLTS[unit] * 1e6, "uV"
    number = f"{value:.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"
    return f"{number} {shown_unit(unit)}" if unit else number
