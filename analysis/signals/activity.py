"""When a muscle is active, and how far that stands above the noise."""

from dataclasses import dataclass

import numpy as np

from ..model import Array, Series, Settings
from .change_points import place_edges
from .levels import find_levels

SLIGHT_RMS, SLIGHT_DURATION = 0.15, 0.2
"""A burst that has less than either share of the usual one is no contraction to follow over time."""
LONGEST_USUAL_S = 2.0


@dataclass(frozen=True, eq=False)
class Activity:
    """`bursts_s` has rows of onset and offset. Levels are RMS of the band-passed signal, NaN where there is none.

    `burst_rms` is that of all bursts without their faint beginnings and ends, and `between_rms` the usual one
    outside them. `rest_rms` is that of a stated rest.
    """

    bursts_s: Array
    burst_rms: float
    between_rms: float
    rest_rms: float = np.nan

    @property
    def snr_db(self) -> float | None:
        """The muscle's power over the noise's. Without bursts, only a stated rest tells the two apart."""
        has_bursts = len(self.bursts_s) > 0
        signal = self.burst_rms if has_bursts else self.between_rms
        noise = np.fmin(self.rest_rms, self.between_rms) if has_bursts else self.rest_rms
        return float(10 * np.log10(max((signal / noise) ** 2 - 1, 0.01))) if noise > 0 and signal > 0 else None


def find_activity(unfiltered: Series, filtered: Series, rest: Series | None, settings: Settings) -> Activity:
    """`rest` is band-passed too."""
    levels = find_levels(filtered)
    bursts_s, power = place_edges(unfiltered, levels, settings), levels.power.values
    is_between = ~is_within(bursts_s, levels.power.times_s())
    if not (is_between & np.isfinite(power)).any():
        is_between = ~levels.is_active
    rest_rms = usual_rms(np.square(rest.values, dtype=np.float64), round(0.1 * rest.rate_hz)) if rest else np.nan
    active = power[levels.is_active & np.isfinite(power)]
    burst_rms = float(np.sqrt(active.mean())) if active.size else np.nan
    return Activity(bursts_s, burst_rms, usual_rms(power[is_between], round(0.1 * levels.power.rate_hz)), rest_rms)


def usual_rms(squares: Array, size: int) -> float:
    """The median over blocks of `size`, which a twitch does not move."""
    known = squares[np.isfinite(squares)]
    size = max(min(size, len(known)), 1)
    blocks = known[: len(known) // size * size].reshape(-1, size)
    return float(np.sqrt(np.median(blocks.mean(axis=1)))) if blocks.size else np.nan


def is_within(spans_s: Array, times_s: Array) -> Array:
    return np.searchsorted(spans_s.ravel(), times_s, "right") % 2 == 1


def clipped_to(spans_s: Array, start_s: float, end_s: float) -> Array:
    """The parts of these spans that lie between the two times."""
    return np.clip(spans_s[(spans_s[:, 1] > start_s) & (spans_s[:, 0] < end_s)], start_s, end_s)


def contractions(filtered: Series, bursts_s: Array) -> Array:
    """The bursts without the twitches among them."""
    if not len(bursts_s):
        return bursts_s
    durations_s = np.diff(bursts_s).ravel()
    rms = np.array([np.nan_to_num(filtered.between(*span).values).std() for span in bursts_s])
    # Weighed by energy, so that many twitches do not become the usual.
    weights = durations_s * rms**2 + 1e-300
    usual_s, usual = (np.quantile(own, 0.5, weights=weights, method="inverted_cdf") for own in (durations_s, rms))
    is_slight = (durations_s < SLIGHT_DURATION * min(usual_s, LONGEST_USUAL_S)) | (rms < SLIGHT_RMS * usual)
    return bursts_s[~is_slight]
