"""Rowing strokes from handle or seat position: the catch is the minimum, the finish the maximum."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..model import METRES, Array, Channel, Kind, Series, Settings, Signal, runs
from ..signals import sci
from ..signals.filters import low_pass, sample_noise, zero_lag
from .cycle import FROM_REST, GAP, TO_REST, Cycle, CycleSet

WORKING_RATE_HZ = 250.0
SMOOTHING_HZ = 10.0
REVERSAL = 0.2
"""A turn counts once the position has come back by this share of a typical stroke."""
LEAST_STROKE_M = 0.05
LEAST_STROKE_IN_NOISE_SDS = 8.0


@dataclass(frozen=True)
class _Turn:
    """`arrive_s` and `leave_s` bound the stay within 5 % of a stroke's length from the extreme."""

    time_s: float
    position: float
    arrive_s: float
    leave_s: float


def turning_points(values: Array, reversal: float) -> list[int]:
    """Indices of alternating minima and maxima that lie at least `reversal` apart.

    The first and last are only the extremes so far: no movement on their outer side confirms them.
    """
    slope = np.sign(np.diff(values))
    candidates = [0, *(np.flatnonzero(slope[1:] != slope[:-1]) + 1).tolist(), len(values) - 1]
    points: list[int] = []
    low = high = direction = 0
    for index in candidates:
        high = index if values[index] > values[high] else high
        low = index if values[index] < values[low] else low
        if direction <= 0 and values[index] - values[low] >= reversal:
            points.append(low)
            direction, high = 1, index
        elif direction >= 0 and values[high] - values[index] >= reversal:
            points.append(high)
            direction, low = -1, index
    return [*points, high if direction > 0 else low] if points else []


def least_stroke(channel: Channel, noise: float) -> float:
    """The smallest movement, in the channel's unit, that can be a stroke."""
    metres = METRES.get(channel.value_unit)
    return max(LEAST_STROKE_IN_NOISE_SDS * noise, LEAST_STROKE_M / metres if metres else 0.0, 1e-9)


def find_strokes(position: Series, channel: Channel, settings: Settings) -> CycleSet:
    """Every catch-to-catch candidate, with a reason on each one that is implausible."""
    found = _turns(position, channel)
    if found is None:
        return CycleSet(source=channel)
    smooth, length, turns = found
    catches = [k for k in range(len(turns) - 2) if turns[k].position < turns[k + 1].position]

    cycles = []
    for k in catches:
        cycle = _candidate(turns[k], turns[k + 1], turns[k + 2], is_first=k == 0, is_last=k + 3 == len(turns))
        whole = position.is_whole(cycle.start_s, cycle.end_s)
        cycle = cycle.rejected("" if whole else f"{GAP} in {channel.name}")
        cycles.append(cycle.rejected(_size_problem(cycle, turns[k : k + 3], length, settings)))
    cycles = _reject_isolated(reject_out_of_rhythm(cycles, settings))
    return CycleSet(tuple(cycles), channel, _direction_note(cycles, smooth, channel))


def confirmed_turns(position: Series, channel: Channel) -> list[tuple[float, bool]]:
    """(time, whether it is a catch) of each turn with movement on both sides."""
    found = _turns(position, channel)
    turns = found[2] if found else []
    return [(turn.time_s, turn.position < after.position) for turn, after in pairwise(turns[1:])]


def _turns(position: Series, channel: Channel) -> tuple[Series, float, list[_Turn]] | None:
    """The smoothed position, the typical stroke's length and every turn; None if nothing moves."""
    smooth = _smoothed(position)
    noise = sample_noise(position.values)
    length = _typical_length(smooth.values) if smooth else 0.0
    if smooth is None or length < least_stroke(channel, noise):
        return None

    points = turning_points(smooth.values, REVERSAL * length)
    noise_left = noise * min(1.0, np.sqrt(2 * SMOOTHING_HZ / position.rate_hz))
    plateau = float(np.clip(3 * noise_left, 1e-5 * length, 0.03 * length))
    return smooth, length, [_turn(smooth, points, k, plateau, 0.05 * length) for k in range(len(points))]


def reported_strokes(drive_time: Signal, settings: Settings) -> CycleSet:
    """Strokes from a monitor that reports each drive's duration at its finish."""
    channel = drive_time.channel
    if not drive_time.is_events or drive_time.times_s is None:
        return CycleSet(source=channel, notes=(f"{channel.name} does not hold one value a stroke.",))
    durations_s = channel.calibrate(drive_time.raw)
    finishes_s = drive_time.times_s[durations_s > 0].tolist()
    catches_s = (drive_time.times_s - durations_s)[durations_s > 0].tolist()
    cycles = [Cycle(*times) for times in zip(catches_s, finishes_s, catches_s[1:], strict=False) if times[1] < times[2]]
    cycles = reject_out_of_rhythm([cycle.rejected(_time_problem(cycle, settings)) for cycle in cycles], settings)
    note = "Cycles are coarse: they come from the monitor's stroke data, good to about 0.1 s, or 4 % of a stroke."
    return CycleSet(tuple(cycles), channel, (note,))


def _smoothed(position: Series) -> Series | None:
    """Smoothed and resampled; gaps are bridged only so that strokes on both sides can be told apart."""
    filtered = zero_lag(low_pass(SMOOTHING_HZ, 2, position.rate_hz), position, 0.5)
    known = np.isfinite(filtered.values)
    if known.sum() < 8:
        return None
    times = filtered.times_s()
    bridged = np.interp(times, times[known], filtered.values[known])
    grid = np.arange(times[0], times[-1], 1 / WORKING_RATE_HZ)
    if len(grid) < 8:
        return None
    slow = position.rate_hz < WORKING_RATE_HZ
    values = sci.interpolate.CubicSpline(times, bridged)(grid) if slow else np.interp(grid, times, bridged)
    return Series(values, WORKING_RATE_HZ, float(times[0]))


def _typical_length(values: Array) -> float:
    """The swing size that, give or take 15 %, accounts for the most movement.

    Large swings weigh more, so that long fidgeting does not win, and a size must recur, so that one wild
    movement does not.
    """
    low, high = np.percentile(values, (1, 99))
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        return 0.0
    swings = np.sort(np.abs(np.diff(values[turning_points(values, 0.05 * (high - low))])))
    if not swings.size:
        return 0.0
    first, stop = np.searchsorted(swings, swings / 1.15), np.searchsorted(swings, swings * 1.15, "right")
    best = np.argmax(np.maximum(stop - first - 2, 0.01) * swings**2)
    return float(np.median(swings[first[best] : stop[best]]))


def _turn(smooth: Series, points: list[int], k: int, plateau: float, stay: float) -> _Turn:
    """On a plateau, where noise would pick the extreme, the turn is the plateau's middle."""
    first = points[k - 1] if k else 0
    stop = points[k + 1] + 1 if k + 1 < len(points) else len(smooth.values)
    extreme = smooth.values[points[k]]
    distance = np.abs(smooth.values[first:stop] - extreme)
    level, near = (
        smooth.start_s + (first + np.flatnonzero(distance <= band)[[0, -1]]) / smooth.rate_hz
        for band in (plateau, stay)
    )
    return _Turn(float(level.mean()), float(extreme), float(near[0]), float(near[1]))


def _candidate(catch: _Turn, finish: _Turn, following: _Turn, is_first: bool, is_last: bool) -> Cycle:
    moving_s = finish.arrive_s - catch.leave_s + following.arrive_s - finish.leave_s
    pause_s = max(1.2, 0.75 * moving_s)
    waits_before, waits_after = (turn.leave_s - turn.arrive_s > pause_s for turn in (catch, following))
    cycle = Cycle(
        catch.leave_s if waits_before else catch.time_s,
        finish.time_s,
        following.arrive_s if waits_after else following.time_s,
    )
    for applies, reason in (
        (waits_before, FROM_REST),
        (waits_after, TO_REST),
        (is_first, "no recovery leads into it"),
        (is_last, "no drive follows it"),
    ):
        cycle = cycle.rejected(reason if applies else "")
    return cycle


def _size_problem(cycle: Cycle, turns: list[_Turn], length: float, settings: Settings) -> str:
    for name, catch in (("drive", turns[0]), ("recovery", turns[2])):
        share_pct = 100 * (turns[1].position - catch.position) / length
        if abs(share_pct - 100) > settings.stroke_length_tolerance_pct:
            return f"{name} is {share_pct:.0f} % of the usual length"
    return _time_problem(cycle, settings)


def _time_problem(cycle: Cycle, settings: Settings) -> str:
    if not settings.shortest_stroke_s <= cycle.duration_s <= settings.longest_stroke_s:
        limits = f"{settings.shortest_stroke_s:g}-{settings.longest_stroke_s:g} s"
        return f"lasts {cycle.duration_s:.2f} s, outside {limits}"
    return ""


def reject_out_of_rhythm(cycles: list[Cycle], settings: Settings) -> list[Cycle]:
    """Compare with the nearest nine strokes, so that a change of stroke rate is no fault."""
    used = [index for index, cycle in enumerate(cycles) if cycle.used]
    durations = [cycles[index].duration_s for index in used]
    limit = 1 + settings.stroke_time_tolerance_pct / 100
    marked = list(cycles)
    for rank, index in enumerate(used):
        first = max(min(rank - 4, len(used) - 9), 0)
        usual = float(np.median(durations[first : first + 9]))
        if not 1 / limit <= durations[rank] / usual <= limit:
            reason = f"lasts {durations[rank]:.2f} s among strokes of {usual:.2f} s"
            marked[index] = cycles[index].rejected(reason)
    return marked


def _reject_isolated(cycles: list[Cycle]) -> list[Cycle]:
    """One or two stroke-like movements before or after the piece are fidgeting."""
    stretches = runs(np.array([c.used or c.reason.startswith(GAP) for c in cycles], dtype=bool))
    pieces = stretches[stretches[:, 1] - stretches[:, 0] >= 3]
    if not len(pieces):
        return cycles
    first, stop = pieces[0, 0], pieces[-1, 1]
    return [c if first <= i < stop else c.rejected("stands apart from the piece") for i, c in enumerate(cycles)]


def _direction_note(cycles: list[Cycle], smooth: Series, channel: Channel) -> tuple[str, ...]:
    used = [cycle for cycle in cycles if cycle.used]
    if not used:
        return ()
    if channel.kind is Kind.SEAT_POSITION:
        seat = np.concatenate([smooth.between(c.start_s, c.end_s).values for c in used])
        suspect = (np.median(seat) - seat.min()) / np.ptp(seat) < 0.42
        sign = "the seat lingers at the catch, not at the finish"
    else:
        suspect = np.median([(c.turn_s - c.start_s) / c.duration_s for c in used]) > 0.53
        sign = "the drive takes longer than the recovery"
    if not suspect:
        return ()
    return (f"{channel.name} may be inverted: {sign}. If it falls during the drive, invert the channel.",)
