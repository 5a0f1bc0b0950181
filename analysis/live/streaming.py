"""Calculations on signals that are still arriving."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..cycles.acceleration import accelerated_strokes
from ..cycles.crank import unwrapped_deg
from ..cycles.strokes import REVERSAL, least_stroke, turning_points
from ..model import Array, Channel, InputError, Kind, Series, Settings, runs
from ..signals import sci
from ..signals.filters import band_pass, low_pass, sample_noise

MMG_BAND_HZ = (5.0, 100.0)


class CausalEnvelope:
    """Band-pass and envelope of (channels, samples) blocks, continuing from block to block.

    A channel's filters start afresh after each of its gaps.
    """

    def __init__(self, kind: Kind, rate_hz: float, channels: int, settings: Settings) -> None:
        low, high = MMG_BAND_HZ if kind is Kind.MMG else (settings.band_low_hz, settings.band_high_hz)
        try:
            self._band = band_pass(low, high, settings.band_order, rate_hz)
        except InputError:
            self._band = np.array([[1.0, 0, 0, 1, 0, 0]])
        self._smooth = low_pass(settings.envelope_hz, settings.envelope_order, rate_hz)
        self._band_state = np.full((len(self._band), channels, 2), np.nan)
        self._smooth_state = np.zeros((len(self._smooth), channels, 2))

    def process(self, block: Array) -> tuple[Array, Array]:
        filtered, envelope = np.empty(block.shape), np.empty(block.shape)
        known = np.isfinite(block)
        changes = np.flatnonzero((known[:, 1:] != known[:, :-1]).any(axis=0)) + 1
        for first, stop in zip((0, *changes), (*changes, block.shape[1]), strict=True):
            piece = np.where(known[:, first:stop], block[:, first:stop], np.nan)
            if (fresh := np.isnan(self._band_state).any(axis=(0, 2))).any():
                # Starting in the steady state keeps an electrode's offset from ringing.
                self._band_state[:, fresh] = sci.signal.sosfilt_zi(self._band)[:, None] * piece[fresh, :1]
                self._smooth_state[:, fresh] = 0
            filtered[:, first:stop], self._band_state = sci.signal.sosfilt(self._band, piece, zi=self._band_state)
            rectified = np.abs(filtered[:, first:stop])
            envelope[:, first:stop], self._smooth_state = sci.signal.sosfilt(
                self._smooth, rectified, zi=self._smooth_state
            )
        return filtered, envelope


@dataclass(frozen=True)
class Rhythm:
    """The movement right now. `per_min` is None until a whole cycle has been seen."""

    phase: str = "Rest"
    per_min: float | None = None
    unit: str = "strokes/min"


def rhythm_of(recent: Series, channel: Channel) -> Rhythm:
    """From the last 20 s or so of the handle's, seat's or crank's movement, or of a machine's own rate."""
    if channel.kind is Kind.CYCLE_RATE:
        per_min = float(recent.values[-1])
        return Rhythm("", per_min if per_min > 0 else None, "rpm" if channel.value_unit == "rpm" else "strokes/min")
    if channel.kind is Kind.HANDLE_ACCELERATION:
        # Its integral is too unsure at the newest end to tell the phase.
        last = accelerated_strokes({channel: recent}, Settings()).used[-1:]
        is_fresh = last and recent.end_s - last[0].end_s < 2 * last[0].duration_s
        return Rhythm("", 60 / last[0].duration_s if is_fresh else None)
    thinned = recent.thinned_to(100)
    return _pedalling(thinned, channel) if channel.kind is Kind.CRANK_ANGLE else _rowing(thinned, channel)


def _rowing(position: Series, channel: Channel) -> Rhythm:
    known = np.flatnonzero(np.isfinite(position.values))
    if len(known) < 8:
        return Rhythm()
    values, times = position.values[known], known / position.rate_hz
    length = float(np.ptp(values))
    now_s = len(position.values) / position.rate_hz
    lately = values[times > now_s - 2.5]
    if length < least_stroke(channel, sample_noise(values)) or not lately.size or np.ptp(lately) < 0.1 * length:
        return Rhythm()
    turns = turning_points(values, REVERSAL * length)
    catches = [k for k, after in pairwise(turns[1:]) if values[k] < values[after]]
    # The last turn is only the extreme so far; having clearly left it, the movement has reversed.
    rising = (values[turns[-1]] > values[turns[-2]]) == (abs(values[-1] - values[turns[-1]]) < 0.03 * length)
    fresh = len(catches) > 1 and now_s - times[catches[-1]] < 2 * (times[catches[-1]] - times[catches[-2]])
    per_min = 60 / float(times[catches[-1]] - times[catches[-2]]) if fresh else None
    return Rhythm("Drive" if rising else "Recovery", per_min)


def _pedalling(angle: Series, channel: Channel) -> Rhythm:
    travel = unwrapped_deg(angle, channel)
    stretches = runs(np.isfinite(angle.values))
    if travel is None or not len(stretches):
        return Rhythm(unit="rpm")
    first, stop = stretches[-1]
    degrees = travel.values[max(first, stop - round(6 * angle.rate_hz)) : stop]
    if np.ptp(degrees[-max(round(angle.rate_hz), 2) :]) < 20:
        return Rhythm(unit="rpm")
    turn_ago = np.flatnonzero(degrees <= degrees[-1] - 360)
    per_min = None
    if turn_ago.size:
        per_min = float(degrees[-1] - degrees[turn_ago[-1]]) / 6 * angle.rate_hz / (len(degrees) - 1 - turn_ago[-1])
    return Rhythm(f"Crank {degrees[-1] % 360:.0f}°", per_min, "rpm")
