"""Pedalling cycles: one turn of the right crank (Ambrosini et al. 2016)."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..model import Array, Channel, Series, Settings, Side
from .crank_scale import FASTEST_RPM, scale_of
from .cycle import GAP, Cycle, CycleSet, times_in

KNOTS = 72
PASSIVE = "passive phase"
MOST_BACKWARD_DEG = 10.0


def unwrapped_deg(angle: Series, channel: Channel) -> Series | None:
    """The right crank's travel in degrees, or None if the channel is not evidently an angle."""
    return _travel(angle, channel)[0]


def _travel(angle: Series, channel: Channel) -> tuple[Series | None, tuple[str, ...]]:
    """With notes on what was assumed.

    Sensors pass through false angles as they wrap, which would undo the wrap; samples in mid-fall are
    left out and filled in.
    """
    known = np.flatnonzero(np.isfinite(angle.values))
    if len(known) < 2:
        return angle, ()
    if (scale := scale_of(angle, channel)) is None:
        return None, (
            f"{channel.name} is not in degrees or radians, and does not wrap once a turn. "
            "Give the channel its unit or a calibration.",
        )
    degrees, notes = (angle.values[known] - scale.zero) * scale.degrees, [scale.note] if scale.note else []
    leap = np.abs(np.diff(degrees)) > max(15.0, 1800 / angle.rate_hz)
    steady = ~(np.append(False, leap) & np.append(leap, False))
    travel = np.full(len(angle.values), np.nan)
    travel[known] = np.interp(known, known[steady], np.unwrap(degrees[steady], period=360))
    if channel.side is Side.LEFT:
        travel += 180
        notes.append(
            f"{channel.name} is the left crank, so it is turned by 180° to give the right one, which defines the "
            "cycle. If it reads the right crank's angle, change its side under Channels."
        )
    return angle.with_values(travel), tuple(notes)


def turns_of_cranks(
    angles: Mapping[Channel, Series], settings: Settings, passive_s: tuple[float, float] | None
) -> Iterator[CycleSet]:
    """From each crank, the right one first. Cranks that might be either and disagree give none."""
    ordered = sorted(angles, key=lambda channel: (Side.RIGHT, Side.NONE, Side.LEFT).index(channel.side))
    for place, channel in enumerate(ordered):
        found = find_turns(angles[channel], channel, settings, passive_s)
        rivals = [other for other in ordered[place + 1 :] if not channel.side or other.side is channel.side]
        for other in rivals if found.used else ():
            theirs = unwrapped_deg(angles[other], other)
            if theirs is not None and _is_half_a_turn_out(theirs, found.used, settings):
                note = (
                    f"No cycles: {channel.name} and {other.name} put the right crank 180° apart. Which is the right "
                    "crank? Set the side of each under Channels, or exclude one."
                )
                yield CycleSet(notes=(note,))
                return
        yield found


def _is_half_a_turn_out(travel: Series, turns: list[Cycle], settings: Settings) -> bool:
    degrees = travel.at(times_in(turns, np.arange(4) / 4)) - settings.crank_zero_deg - 90 * np.arange(4)
    return bool(np.mean(np.cos(np.radians(degrees)) < -0.5) > 0.6)


def find_turns(
    angle: Series, channel: Channel, settings: Settings, passive_s: tuple[float, float] | None = None
) -> CycleSet:
    """Every whole forward turn, with a reason on those that are disturbed, passive or off cadence."""
    travel, notes = _travel(angle, channel)
    if travel is None or (known := np.isfinite(travel.values)).sum() < 2:
        return CycleSet(source=channel, notes=notes)
    times, degrees = travel.times_s()[known], travel.values[known] - settings.crank_zero_deg
    if degrees[-1] < degrees[0] - 360:
        note = f"{channel.name} runs backwards. If the subject pedalled forwards, invert the channel."
        return CycleSet(source=channel, notes=(note,))

    furthest = np.maximum.accumulate(degrees)
    cycles = []
    for turn in range(int(np.floor(furthest[0] / 360)) + 1, int(np.floor(furthest[-1] / 360))):
        knots = _first_reached(times, furthest, 360 * (turn + np.linspace(0, 1, KNOTS + 1)))
        cycle = Cycle(knots[0], knots[KNOTS // 2], knots[-1], knots_s=tuple(knots))
        cycle = cycle.rejected(_disturbance(cycle, travel, channel, settings))
        if passive_s is not None and cycle.start_s < passive_s[1] and cycle.end_s > passive_s[0]:
            within = passive_s[0] <= cycle.start_s and cycle.end_s <= passive_s[1]
            cycle = cycle.rejected(PASSIVE if within else "partly passive")
        cycles.append(cycle)
    return CycleSet(tuple(_match_cadence(cycles, settings)), channel, notes)


def keep_first_turns(cycles: list[Cycle], most: int) -> list[Cycle]:
    counts = np.cumsum([cycle.used for cycle in cycles])
    surplus = f"beyond the first {most} turns"
    return [c.rejected(surplus if count > most else "") for c, count in zip(cycles, counts, strict=True)]


def _first_reached(times: Array, furthest: Array, targets: Array) -> list[float]:
    after = np.searchsorted(furthest, targets)
    share = (targets - furthest[after - 1]) / (furthest[after] - furthest[after - 1])
    return list(map(float, times[after - 1] + share * (times[after] - times[after - 1])))


def _disturbance(cycle: Cycle, travel: Series, channel: Channel, settings: Settings) -> str:
    if not travel.is_whole(cycle.start_s, cycle.end_s):
        return f"{GAP} in {channel.name}"
    if 60 / cycle.duration_s > FASTEST_RPM:
        return f"{60 / cycle.duration_s:.0f} rpm is no pedalling"
    degrees = travel.between(cycle.start_s, cycle.end_s).values
    backward = float(np.max(np.maximum.accumulate(degrees) - degrees))
    if backward > MOST_BACKWARD_DEG:
        return f"the crank runs back by {backward:.0f}°"
    steps = np.diff(degrees)
    if steps.max() > settings.crank_jump_deg + 1.5 * np.median(steps[steps > 0]):
        return f"the angle jumps by {steps.max():.0f}°"
    return ""


def _match_cadence(cycles: list[Cycle], settings: Settings) -> list[Cycle]:
    cadences = [60 / cycle.duration_s for cycle in cycles if cycle.used]
    if not cadences:
        return cycles
    target = settings.target_rpm or float(np.median(cadences))
    tolerance = settings.cadence_tolerance_rpm
    return [
        cycle.rejected(f"{60 / cycle.duration_s:.1f} rpm is over {tolerance:g} rpm from {target:.1f}")
        if abs(60 / cycle.duration_s - target) > tolerance
        else cycle
        for cycle in cycles
    ]
