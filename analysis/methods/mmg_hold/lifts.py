"""The stretches in which the leg is held up, and when each has settled."""

from dataclasses import dataclass, replace

import numpy as np

from ...model import Array, Series, runs
from .effort import ACTIVE_OVER_REST, RATE_HZ, Effort, running

SETTLED_DEG = 2.0
RAMP_DEG, OVERSHOOT_DEG = 0.5, 1.0
LEAST_HOLD_S = 10.0
"""A shorter lift is a trial of the stimulator or the goniometer, if there is a longer one."""
_SECOND = round(RATE_HZ)


@dataclass(frozen=True)
class Lift:
    """Samples of an effort, from `first` to before `stop`. `rose` and `fell` say whether those ends were recorded."""

    first: int
    stop: int
    rose: bool
    fell: bool

    @property
    def duration_s(self) -> float:
        return (self.stop - self.first) / RATE_HZ


def find_lifts(effort: Effort, down_s: float) -> list[Lift]:
    """A dip of less than `down_s` does not end a lift. Lifts of under a second are left out."""
    down, count = effort.droop.values > effort.limit, len(effort.known)
    lifts, first = [], 0
    for begin, stop in [*runs(down).tolist(), (count, count)]:
        seen_s = effort.known[begin:stop].sum() / RATE_HZ
        # A subject who lets go of a force is not recorded for long after it.
        fell = begin < count and seen_s >= (min(down_s, 0.5) if stop == count and effort.source != "knee" else down_s)
        if fell or begin == 0 or stop == count:
            if begin - first > _SECOND:
                lifts.append(Lift(first, begin, rose=first > 0, fell=bool(fell)))
            first = stop
    return lifts


def worked(lifts: list[Lift], effort: Effort, level: Series | None) -> list[Lift]:
    """The lifts that the muscle made, without any rest at their ends: a leg is also straight when it is supported."""
    if level is None or effort.source != "knee" or not lifts:
        return lifts
    muscle = np.interp(effort.droop.times_s(), level.times_s(), level.values)
    loud = muscle > ACTIVE_OVER_REST * np.percentile(muscle, 2)
    usual = [float(np.median(muscle[lift.first : lift.stop][own])) for lift in lifts if _lasts(own := _in(loud, lift))]
    if not usual:
        return lifts
    active, kept = loud & (muscle > 0.1 * max(usual)), []
    for lift in lifts:
        own, stretches = _in(muscle, lift), runs(_in(active, lift))
        stretches = stretches[np.diff(stretches).ravel() > 2 * _SECOND]
        if not len(stretches):
            continue
        first, stop = int(stretches[0, 0]), int(stretches[-1, 1])
        quiet = 0.25 * np.median(own[first:stop])
        if first > _SECOND and np.median(own[:first]) < quiet:
            lift = replace(lift, first=lift.first + first, rose=True)
        if not lift.fell and len(own) - stop > _SECOND and np.median(own[stop:]) < quiet:
            lift = replace(lift, stop=lift.stop - len(own) + stop)
        kept.append(lift)
    return kept or lifts


def _in(values: Array, lift: Lift) -> Array:
    return values[lift.first : lift.stop]


def _lasts(mask: Array) -> bool:
    return bool(mask.sum() >= LEAST_HOLD_S * RATE_HZ)


def main_lift(lifts: list[Lift]) -> Lift:
    """The longest of those that were recorded from rise to fall, or else the longest."""
    return max(lifts, key=lambda lift: (lift.rose and lift.fell and lift.duration_s >= LEAST_HOLD_S, lift.duration_s))


def settled(effort: Effort, lift: Lift) -> int | None:
    """The first sample from which the leg is steady for a second, rises no further, and has not overshot.

    Steadiness alone is not enough: a slow ramp moves by less than 2° a second, and a stepwise one not at all.
    """
    droop = _in(effort.droop.values, lift)
    if len(droop) <= _SECOND:
        return None
    scatter = 1.5 * float(np.median(np.abs(droop - running(droop, 6.0))))
    steady = np.ptp(np.lib.stride_tricks.sliding_window_view(droop, _SECOND), axis=1) <= max(SETTLED_DEG, 3 * scatter)
    now, soon = running(droop, 0.5, ahead=True), running(droop, 6.0, ahead=True)
    on_ramp = now - soon > max(RAMP_DEG, scatter)
    on_step = soon - running(droop, 20.0, 25, ahead=True) > max(SETTLED_DEG, 3 * scatter)
    # A sag goes on as it began; the way back from an overshoot does not.
    sag = np.maximum(soon[np.minimum(np.arange(len(soon)) + 3 * _SECOND, len(soon) - 1)] - soon, 0)
    overshot = soon - now - sag > max(OVERSHOOT_DEG, 2 * scatter)
    found = np.flatnonzero(steady & ~(on_ramp | on_step | overshot)[: len(steady)])
    if not found.size:
        return None
    # The tolerance for noise would cut the last of a slow ramp off.
    arrived = (now - soon)[found[0] : found[0] + 2 * _SECOND] <= 0.1 * RAMP_DEG + 0.3 * scatter
    return lift.first + int(found[0] + np.argmax(arrived))


def time_s(effort: Effort, sample: float) -> float:
    return effort.droop.start_s + sample / RATE_HZ


def fall_s(effort: Effort, lift: Lift) -> float:
    """Where a lift that fell crosses the limit."""
    before, after = effort.droop.values[lift.stop - 1 : lift.stop + 1]
    return time_s(effort, lift.stop - 1 + float((effort.limit - before) / (after - before)))
