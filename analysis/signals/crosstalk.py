"""One muscle's signal in another's channel.

Two muscles that work together share their envelope, but not their waveform. A waveform that is the same in two
channels has one source.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..model import Array, Series
from .activity import Activity, is_within

WINDOW_S = 0.1
MOST_WINDOWS, LEAST_WINDOWS = 300, 8
LEAST_R, LEAST_PLAINEST_R, LEAST_FAINT_R = 0.5, 0.8, 0.6
"""Throughout the source's bursts; where it most outweighs the channel; and there for a faint one, amid the noise."""
FAINT = 0.1
"""Under this share of a channel's own bursts, crosstalk alters neither its level nor its main burst."""


@dataclass(frozen=True, eq=False)
class Pickup:
    """A band-passed channel. `scale` turns its values into a unit that all channels share."""

    filtered: Series
    activity: Activity
    scale: float


@dataclass(frozen=True)
class Crosstalk:
    """The channel holds `gain` times the signal of `source`, which is `share` of its own RMS when active."""

    source: str
    r: float
    gain: float
    share: float

    @property
    def is_faint(self) -> bool:
        return self.share < FAINT


def find_crosstalk(channels: Mapping[str, Pickup]) -> dict[str, Crosstalk]:
    """The worst source of each channel that has any, among those that were sampled with it."""
    together: dict[tuple[float, float, int], dict[str, Pickup]] = {}
    for name, own in channels.items():
        together.setdefault((own.filtered.rate_hz, own.filtered.start_s, len(own.filtered.values)), {})[name] = own
    return {name: found for group in together.values() if len(group) > 1 for name, found in _among(group).items()}


def _among(channels: Mapping[str, Pickup]) -> dict[str, Crosstalk]:
    names, first = list(channels), next(iter(channels.values())).filtered
    size = max(round(WINDOW_S * first.rate_hz), 8)
    count = len(first.values) // size
    if count < LEAST_WINDOWS:
        return {}
    # At random, because evenly spread windows could keep step with the cycles.
    starts = size * np.sort(np.random.default_rng(0).permutation(count)[:MOST_WINDOWS])
    index = starts[:, None] + np.arange(size)
    windows = np.nan_to_num(np.stack([own.filtered.values[index] * own.scale for own in channels.values()], axis=1))
    windows /= max(np.abs(windows).max(), np.finfo(windows.dtype).tiny)
    power, middles_s = np.einsum("wcs,wcs->wc", windows, windows), first.start_s + (starts + size / 2) / first.rate_hz
    found: dict[str, Crosstalk] = {}
    for column, (source, own) in enumerate(channels.items()):
        has_bursts = len(own.activity.bursts_s) > 0
        is_active = (is_within(own.activity.bursts_s, middles_s) | (not has_bursts)) & (power[:, column] > 0)
        if is_active.sum() < LEAST_WINDOWS:
            continue
        shared = np.einsum("wcs,ws->wc", windows[is_active], windows[is_active, column])
        for row, r, gain, is_plainest in _alike(shared, power[is_active], column):
            share = gain * _active_rms(own) / _active_rms(channels[names[row]])
            least_r = LEAST_R if not is_plainest else LEAST_FAINT_R if share < FAINT else LEAST_PLAINEST_R
            if r >= least_r and (names[row] not in found or share > found[names[row]].share):
                found[names[row]] = Crosstalk(source, r, gain, share)
    return found


def _alike(shared: Array, power: Array, source: int) -> Iterator[tuple[int, float, float, bool]]:
    """Each weaker channel that resembles the source, with its median r and gain.

    First over all windows, and then over the quarter in which the source most outweighs it.
    """
    own = power[:, source, None]
    order = np.argsort(np.where(power > 0, power / own, np.inf), axis=0)
    measures = (shared / np.maximum(np.sqrt(power) * np.sqrt(own), 1e-30), shared / own)
    for is_plainest, chosen in ((False, order), (True, order[: max(len(power) // 4, LEAST_WINDOWS)])):
        r, gains = (np.abs(np.median(np.take_along_axis(each, chosen, axis=0), axis=0)) for each in measures)
        # The weaker of two channels holds the stronger's signal, and not the other way round.
        is_weaker = np.median(np.take_along_axis(power / own, chosen, axis=0), axis=0) < 1.1
        for row in np.flatnonzero((r >= LEAST_R) & is_weaker).tolist():
            if row != source:
                yield row, float(r[row]), float(gains[row]), is_plainest


def _active_rms(own: Pickup) -> float:
    return own.scale * float(np.fmax(own.activity.burst_rms, own.activity.between_rms))
