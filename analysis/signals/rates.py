"""Whether a device sends at the rate that it states, judged from when its samples arrive."""

from dataclasses import dataclass

import numpy as np

from ..model import Array

SHORTEST_S = 0.25
WINDOWS = 12
FEWEST_WINDOWS = 7
LEAST_GAIN_S = 0.025
"""How far a device must have run ahead or behind before a busy computer is no explanation."""
LEAST_ERROR = 0.001
"""Less than this is drift, which the clock fit deals with."""
LEAST_ALARM = 0.005
STANDARD_ERRORS = 12
TOGETHER_S = 0.001
"""Blocks that arrive this closely are one delivery."""
PACKET_S = 0.015
"""What a wireless amplifier's packet typically holds."""
MOST_LOST = 0.35
"""A greater shortfall is taken for a slow clock, however it comes about."""
SMALLEST_PACKET_S = 0.004
"""A smaller step in the delay may be an accident of polling."""


def is_far(ratio: float, tolerance: float) -> bool:
    """Whether a rate of `ratio` times the stated one is a mistake, rather than a clock's own error."""
    return abs(ratio - 1) > max(tolerance, LEAST_ALARM)


@dataclass(frozen=True)
class _Arrivals:
    """In order of arrival. `delay_s` is the computer's time less the device's, at its stated rate."""

    segments: Array
    device_s: Array
    delay_s: Array

    def promptest(self, windows: int, growth: float) -> "_Arrivals":
        """The least late of each of so many equal shares, if the delay grows by `growth` seconds a second."""
        count = len(self.delay_s)
        window = np.arange(count) * windows // count + np.cumsum(np.diff(self.segments, prepend=np.nan) != 0)
        order = np.lexsort((self.delay_s - growth * self.device_s, window))
        kept = order[np.flatnonzero(np.diff(window, prepend=-1))]
        return _Arrivals(self.segments[kept], self.device_s[kept], self.delay_s[kept])

    def steps(self) -> tuple[Array, Array]:
        """The device's time and the change in delay from each arrival to the next. A restart is 0 and 0."""
        joined = (np.diff(self.segments) == 0) & (np.diff(self.device_s) > 0)
        return np.diff(self.device_s) * joined, np.diff(self.delay_s) * joined


def measure_rate(segments: Array, device_s: Array, host_s: Array, shows_losses: bool) -> float | None:
    """The rate as a multiple of the stated one: exactly 1 if the arrivals bear that out, None if they cannot tell.

    A wrong rate makes the least delay grow or shrink steadily, throughout, and for good. A backlog ends, a stall
    is made up, and lost packets add their delay in steps, between which the stated rate holds. With
    `shows_losses`, `device_s` already allows for every loss.
    """
    if len(host_s) < 2 or np.ptp(host_s) < SHORTEST_S:
        return None
    last = (np.diff(host_s, append=np.inf) > TOGETHER_S) | (np.diff(segments, append=np.nan) != 0)
    arrivals = _Arrivals(segments[last], device_s[last], (host_s - device_s)[last])
    windows, growth = min(WINDOWS, len(arrivals.delay_s)), 0.0
    for _ in range(3):
        floor = arrivals.promptest(windows, growth)
        spans_s, changes_s = floor.steps()
        if np.count_nonzero(spans_s) < FEWEST_WINDOWS - 1:
            return None
        growth = float(np.median(changes_s[spans_s > 0] / spans_s[spans_s > 0]))
    growth, error, steady_s = _steady_growth(floor, growth)
    gain_s = abs(growth) * steady_s
    if abs(growth) <= LEAST_ERROR or gain_s < LEAST_GAIN_S or abs(growth) < STANDARD_ERRORS * error:
        return 1.0 if abs(growth) + 3 * error < LEAST_ALARM and steady_s > spans_s.sum() / 4 else None
    if _has_ended(arrivals, growth):
        return 1.0
    if 0 < growth < MOST_LOST / (1 - MOST_LOST) and not shows_losses:
        if _has_losses(arrivals, growth):
            return 1.0
        # Losses by chance also make a fairly straight line, the straighter the more of them there are.
        if growth < STANDARD_ERRORS * error * np.sqrt(gain_s / PACKET_S):
            return None
    # The blocks within a burst also come steadily, but in next to none of the computer's time.
    is_throughout = steady_s > 0.6 * spans_s.sum() and steady_s * (1 + growth) > (spans_s + changes_s).sum() / 2
    is_long_enough = steady_s * (1 + growth) > SHORTEST_S / 2
    is_lasting = _lasting_gain_s(changes_s, growth) > gain_s / 2
    return 1 / (1 + growth) if is_throughout and is_long_enough and is_lasting else None


def trial_rate(segments: Array, device_s: Array, host_s: Array, shows_losses: bool) -> float | None:
    """As `measure_rate`. Where the whole cannot tell, what was measured on the way stands if the rest keeps to it."""
    ratio = measure_rate(segments, device_s, host_s, shows_losses)
    for share in (0.9, 0.8, 0.7, 0.6) if ratio is None else ():
        stop = round(share * len(host_s))
        if earlier := measure_rate(segments[:stop], device_s[:stop], host_s[:stop], shows_losses):
            gain_s = abs(earlier - 1) * np.ptp(host_s)
            if abs(slip_s(segments, host_s - device_s / earlier, is_rate_known=False)) < gain_s / 8:
                return earlier
    return ratio


def slip_s(segments: Array, late_s: Array, is_rate_known: bool) -> float:
    """How far behind its fitted clock a device ended, or if negative how far ahead, in its worst segment.

    `late_s` is each arrival less its fitted time. With the rate known, a late beginning was only a backlog.
    """
    slips_s = []
    for segment in np.unique(segments):
        own_s = late_s[segments == segment]
        floors_s = np.array([part.min() for part in np.array_split(own_s, int(np.clip(len(own_s) // 2, 1, 8)))])
        before_s = np.median(floors_s) if is_rate_known else floors_s[0]
        slips_s += [floors_s[-1] - floors_s.min(), min(floors_s[-1] - before_s, 0)]
    return float(max(slips_s, key=abs))


def _steady_growth(floor: _Arrivals, growth: float) -> tuple[float, float, float]:
    """One slope through the stretches between breaks, its standard error, and the time that they cover."""
    spans_s, changes_s = floor.steps()
    misses_s = np.abs(changes_s - growth * spans_s)
    # Waiting for the next packet or poll is no break, however regular it is.
    steady = (spans_s > 0) & (misses_s <= 5 * np.median(misses_s[spans_s > 0]) + PACKET_S)
    stretch = np.cumsum(np.append(False, ~steady))
    x, y = (v - (np.bincount(stretch, v) / np.bincount(stretch))[stretch] for v in (floor.device_s, floor.delay_s))
    slope = float(x @ y / (x @ x))
    error = float(np.sqrt(np.sum((y - slope * x) ** 2) / (steady.sum() - 1) / (x @ x)))
    return slope, error, float(spans_s[steady].sum())


def _lasting_gain_s(changes_s: Array, growth: float) -> float:
    """How far the least delay has moved for good: below where it began, or above wherever it was before."""
    delay_s = np.append(0, np.cumsum(changes_s))
    return float(delay_s[-1] - delay_s.min() if growth > 0 else -delay_s.min())


def _has_ended(arrivals: _Arrivals, growth: float) -> bool:
    """Whether the device has come back to its stated rate, as it does once a backlog is through."""
    spans_s, changes_s = arrivals.promptest(min(2 * WINDOWS, len(arrivals.delay_s)), growth / 2).steps()
    return bool((np.abs(changes_s) < abs(growth) * spans_s / 3)[-3:].all())


def _has_losses(arrivals: _Arrivals, growth: float) -> bool:
    """Whether the least delay owes most of its `growth` to sudden steps of a packet or more."""
    spans_s, changes_s = arrivals.steps()
    packet_s = float(np.clip(np.percentile(spans_s, 25), SMALLEST_PACKET_S, PACKET_S))
    device_s, delay_s = (np.append(0, np.cumsum(steps)) for steps in (spans_s, changes_s))
    least_s = np.minimum.accumulate(delay_s[::-1])[::-1]
    # A step counts as sudden if it comes within the time that a slow clock would need for a third of it.
    firsts = np.arange(len(spans_s))
    lasts = np.maximum(np.searchsorted(device_s, device_s[:-1] + packet_s / 3 / growth, "right") - 1, firsts + 1)
    rises_s = least_s[lasts] - least_s[firsts]
    waits_s = (device_s + delay_s)[lasts] - (device_s + delay_s)[firsts] - rises_s
    is_step = rises_s > np.maximum(0.7 * packet_s, 2 * growth * waits_s)
    within_step = np.maximum.accumulate(np.where(is_step, lasts, 0)) > firsts
    return bool(is_step.any() and np.diff(least_s)[~within_step].sum() < growth * device_s[-1] / 2)
