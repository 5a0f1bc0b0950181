"""Pair the sides of each muscle, and regress one on the other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...cycles import CycleSet
from ...model import Array, Channel, Kind, Series, Side
from ..base import Lacking, Result, Work
from ..timing import TIMING
from ..timing.onsets import Timing

POINTS = 100


@dataclass(frozen=True, eq=False)
class Pair:
    """One muscle on both sides: the regression of left (y) on right (x). Without numbers, see `status`.

    The slope is under 1 whenever r is, whichever side is called left. `log_sd_ratio`, the natural logarithm of the
    left curve's SD over the right's, only changes sign when the sides are swapped.
    """

    left: Channel
    right: Channel
    status: str = ""
    left_curve: Array | None = None
    right_curve: Array | None = None
    r: float | None = None
    slope: float | None = None
    intercept: float | None = None
    log_sd_ratio: float | None = None

    @property
    def muscle(self) -> str:
        return self.left.muscle


def pair_channels(channels: Sequence[Channel]) -> tuple[list[tuple[Channel, Channel]], list[str]]:
    """(left, right) of each muscle that has exactly one channel a side, and notes on those with more."""
    pairs, notes = [], []
    for muscle in dict.fromkeys(channel.muscle for channel in channels if channel.muscle):
        left, right = ([c for c in channels if (c.muscle, c.side) == (muscle, s)] for s in (Side.LEFT, Side.RIGHT))
        if len(left) == len(right) == 1:
            pairs.append((left[0], right[0]))
        elif left and right:
            notes.append(f"{muscle} has several channels on one side. Exclude all but one to compare sides.")
    return pairs, notes


def burst_curve(envelope: Series, timing: Timing, cycles: CycleSet) -> Array:
    """Mean envelope from activation to silencing on 100 points, divided by its maximum over all cycles."""
    rows = np.array([envelope.at(np.linspace(a.onset_s, a.offset_s, POINTS)) for a in timing.activations])
    in_cycles = np.concatenate([envelope.between(c.start_s, c.end_s).values for c in cycles.used])
    return np.nanmean(rows, axis=0) / max(np.nanmax(in_cycles), np.nanmax(rows))


def regression(left_curve: Array, right_curve: Array) -> dict[str, float] | None:
    """`r`, `slope`, `intercept` and `log_sd_ratio` of left on right. None if either curve is level."""
    left_sd, right_sd = float(np.std(left_curve)), float(np.std(right_curve))
    if not min(left_sd, right_sd) > 1e-9:
        return None
    r = float(np.corrcoef(right_curve, left_curve)[0, 1])
    slope = r * left_sd / right_sd
    intercept = float(np.mean(left_curve) - slope * np.mean(right_curve))
    return {"r": r, "slope": slope, "intercept": intercept, "log_sd_ratio": math.log(left_sd) - math.log(right_sd)}


def compare_sides(left: Channel, right: Channel, left_curve: Array, right_curve: Array) -> Pair:
    if (fit := regression(left_curve, right_curve)) is None:
        return Pair(left, right, "an envelope is level from onset to offset")
    return Pair(left, right, "", left_curve, right_curve, **fit)


def find_pairs(result: Result, work: Work) -> list[Pair]:
    if (onsets := TIMING.of(result)) is None:
        raise Lacking(result.lacking[TIMING.name])
    matched, notes = pair_channels(result.included(Kind.EMG))
    paired = {left.muscle for left, _ in matched}
    matched += [pair for pair in pair_channels(result.emg)[0] if pair[0].muscle not in paired]
    work.warn(*notes)
    if not matched:
        raise Lacking("This needs the same muscle on both sides. Set muscle and side under Channels.")
    pairs = []
    for sides in matched:
        if faults := [f"{c.name}: {status}" for c in sides if (status := onsets.timings[c.name].status)]:
            pairs.append(Pair(*sides, status="; ".join(faults)))
        else:
            left, right = (
                burst_curve(result.envelopes[c.name], onsets.timings[c.name], result.cycles.for_channel(c))
                for c in sides
            )
            pairs.append(compare_sides(*sides, left, right))
    return pairs
