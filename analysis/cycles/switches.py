"""When a foot switch, a trigger or a pressure sensor closes and opens."""

from dataclasses import dataclass

import numpy as np

from ..model import Array, Series
from ..signals import sci
from ..signals.filters import sample_noise

LOADED = 0.1
"""An analog signal closes where it passes this share of its range."""
SLOWEST_SWITCH_S = 0.02
"""A signal that takes longer over the middle half of its range is analog."""
LONGEST_GLITCH_S = 0.2


@dataclass(frozen=True, eq=False)
class Contacts:
    """`bounces` counts the closings that were left out."""

    closings_s: Array
    openings_s: Array
    bounces: int = 0
    is_analog: bool = False

    @property
    def closed_share(self) -> float:
        """Of the usual cycle; NaN without one."""
        after = np.searchsorted(self.openings_s, self.closings_s[:-1])
        known = after < len(self.openings_s)
        shares = (self.openings_s[after[known]] - self.closings_s[:-1][known]) / np.diff(self.closings_s)[known]
        return float(np.median(shares)) if shares.size else np.nan


def find_contacts(switch: Series, debounce_s: float) -> Contacts:
    """An edge lies where its bounce begins. One that falls in a gap is left out."""
    known = np.flatnonzero(np.isfinite(switch.values))
    share = _share_of_range(switch.values[known], switch.rate_hz)
    if share is None:
        return Contacts(np.empty(0), np.empty(0))
    if sample_noise(share) > 0.8 * LOADED:
        # Noise would pass for a load. A median keeps the edges where they are, but would erase narrow pulses.
        calm = sci.ndimage.median_filter(share, round(SLOWEST_SWITCH_S * switch.rate_hz) | 1)
        if 0.1 < np.mean(calm > 0.5) < 0.9 and (rescaled := _share_of_range(calm, switch.rate_hz)) is not None:
            share = rescaled
    edges, closes = _crossings(share, 0.35, 0.5, 0.65)
    in_between = np.count_nonzero(np.abs(share - 0.5) < 0.25) / max(len(edges), 1)
    if is_analog := bool(in_between > max(SLOWEST_SWITCH_S * switch.rate_hz, 2)):
        edges, closes = _crossings(share, LOADED, LOADED, 3 * LOADED)
    times_s = switch.start_s + (known[edges] - 0.5) / switch.rate_hz
    kept = _without_glitches(times_s, closes, _settled(times_s, debounce_s))
    bounces = int(closes.sum() - closes[kept].sum())
    kept = kept[(known[edges] - known[edges - 1] == 1)[kept]]
    return Contacts(times_s[kept[closes[kept]]], times_s[kept[~closes[kept]]], bounces, is_analog)


def _share_of_range(values: Array, rate_hz: float) -> Array | None:
    """0 when open and 1 when closed. None unless the signal dwells at one end, which noise does not."""
    if len(values) < 2:
        return None
    seconds = np.arange(0, len(values), max(round(rate_hz), 1))
    lows, highs = np.sort(np.minimum.reduceat(values, seconds)), np.sort(np.maximum.reduceat(values, seconds))
    # One spike must not set the range.
    low, high = (lows[1], highs[-2]) if len(seconds) > 4 else (lows[0], highs[-1])
    if not high > low:
        return None
    ends = values[values <= low + (high - low) / 4], values[values >= high - (high - low) / 4]
    if max(map(len, ends)) < 0.15 * len(values):
        return None
    low, high = map(np.median, ends)
    return np.asarray((values - low) / (high - low))


def _crossings(share: Array, low: float, level: float, high: float) -> tuple[Array, Array]:
    """For each passage between `low` and `high`: the first sample past `level`, and whether it rises."""
    clear = np.flatnonzero((share < low) | (share >= high))
    arrivals = clear[1:][np.diff(share[clear] >= high)]
    crossings = np.flatnonzero(np.diff(share >= level)) + 1
    return crossings[np.searchsorted(crossings, arrivals, "right") - 1], share[arrivals] >= high


def _settled(times_s: Array, debounce_s: float) -> Array:
    """Indices of the first edge of each flurry, and of the last where it was a pulse and so changed nothing."""
    firsts = np.flatnonzero(np.diff(times_s, prepend=-np.inf) >= debounce_s)
    lasts = np.flatnonzero(np.diff(times_s, append=np.inf) >= debounce_s)
    return np.union1d(firsts, lasts[(lasts - firsts) % 2 == 1])


def _without_glitches(times_s: Array, closes: Array, kept: Array) -> Array:
    """Without the closings and openings that are far briefer than the usual one. Of neighbours the briefer goes."""
    if len(kept) < 3:
        return kept
    lengths_s = np.diff(times_s[kept])
    usual_s = [np.percentile(lengths_s[closes[kept[:-1]] == state], 80, method="lower") for state in (False, True)]
    least_s = np.minimum(np.array(usual_s) / 3.5, LONGEST_GLITCH_S)
    while True:
        lengths_s = np.diff(times_s[kept])
        brief_s = np.where(lengths_s < least_s[closes[kept[:-1]].astype(int)], lengths_s, np.inf)
        beside_s = np.pad(brief_s, 1, constant_values=np.inf)
        going = np.flatnonzero((brief_s < beside_s[:-2]) & (brief_s <= beside_s[2:]))
        if not going.size:
            return kept
        kept = np.delete(kept, np.concatenate((going, going + 1)))
