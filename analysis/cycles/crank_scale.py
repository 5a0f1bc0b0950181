"""What a crank sensor's values mean in degrees: by its unit, or else by the span that it wraps over."""

from dataclasses import dataclass

import numpy as np

from ..model import DEGREES, Channel, Series, shown_unit

SLOWEST_RPM, FASTEST_RPM = 10.0, 300.0
"""Slower wraps are those of a counter that overflows every so many turns."""
MOST_WRAPS = 40
_USUAL_SPANS = (1.0, 2 * np.pi, 360.0, 400.0, *(2.0**bits for bits in range(8, 17)))


@dataclass(frozen=True)
class Scale:
    """The angle is `(value - zero) * degrees`. `note` says what was assumed."""

    degrees: float
    zero: float = 0.0
    note: str = ""


def scale_of(angle: Series, channel: Channel) -> Scale | None:
    """None if neither tells. A stated unit gives way only to a wrap that it cannot explain."""
    stated, wrap = DEGREES.get(channel.value_unit), _wrap(angle.thinned_to(250))
    if wrap is None:
        return Scale(stated) if stated else None
    low, span, rpm = wrap
    if stated and span * stated > 180 and abs((span * stated + 180) % 360 - 180) < 15:
        return Scale(stated)
    # The wrap lies anywhere between two samples.
    step = rpm / 60 / angle.rate_hz
    usual = min(_USUAL_SPANS, key=lambda usual: abs(span / usual - 1))
    span = usual if abs(span / usual - 1) < 0.01 + step / 2 else span
    # A range about zero, or one that ends there, has its zero there; any other at the wrap.
    zero = next((at for at in (0.0, -span / 2, -span) if abs(low - at) < (0.02 + step / 2) * span), None)
    low, zero = (low, low) if zero is None else (zero, 0.0)
    unit = f"is said to be in {shown_unit(channel.value_unit)}, but" if stated else "has no unit of angle, and"
    note = (
        f"{channel.name} {unit} wraps from {low + span:.4g} to {low:.4g}. That is taken as one turn, with 0° at "
        f"{zero:.4g}, which gives {rpm:.0f} rpm. If that is wrong, give the channel its unit or a calibration."
    )
    return Scale(360 / span, zero, note)


def _wrap(angle: Series) -> tuple[float, float, float] | None:
    """The low end, span and wraps a minute of a sawtooth. None for anything else, or under two wraps."""
    known = np.flatnonzero(np.isfinite(angle.values))
    values = angle.values[known].astype(float)
    if len(values) < 16:
        return None
    bottom, top = np.percentile(values, (0.5, 99.5))
    clear = np.flatnonzero(np.abs(values - (bottom + top) / 2) > (top - bottom) / 4)
    changes = np.flatnonzero(np.diff(values[clear] > (bottom + top) / 2))
    before, after = clear[changes], clear[changes + 1]
    # Of the passages between the outer quarters, a wrap is sudden, and follows one that was not.
    lengths = known[after] - known[before]
    wraps = 1 + np.flatnonzero(lengths[:-1] > 3 * lengths[1:])
    if len(wraps) < 2:
        return None
    turn = float(np.median(np.diff(known[after[wraps]])))
    if not SLOWEST_RPM <= (rpm := 60 * angle.rate_hz / turn) <= FASTEST_RPM:
        return None

    ends, ramps = [], []
    for wrap in wraps[:: len(wraps) // MOST_WRAPS + 1]:
        # Lines through both flanks see past noise, a coarse rate and a wrap that a filter has smeared.
        skip, reach = 2 * (after[wrap] - before[wrap] - 1), max(round(0.04 * turn), 3)
        flanks = before[wrap] - skip - np.arange(reach), after[wrap] + skip + np.arange(reach)
        middle = (known[before[wrap]] + known[after[wrap]]) / 2
        if flanks[0][-1] >= 0 and flanks[1][-1] < len(values):
            lines = [np.polyfit(known[flank] - middle, values[flank], 1) for flank in flanks]
            ends.append(sorted(line[1] for line in lines))
            # A potentiometer stands still through its dead zone, so its span is less than a turn.
            moves = min(abs(line[0]) for line in lines) * turn > 0.25 * (top - bottom)
            ramps.append(moves and max(np.std(values[flank]) for flank in flanks) < 0.1 * (top - bottom))
    if not ends or np.mean(ramps) < 0.5:
        return None
    lows, highs = np.transpose(ends)
    return float(np.median(lows)), float(np.median(highs - lows)), rpm
