"""Part a muscle's bursts from the faint activity around them: its tone, or a neighbour's crosstalk."""

from dataclasses import dataclass

import numpy as np

from ...cycles import CycleSet, cut_cycles
from ...model import Array, Series, runs
from ...signals import sci
from ...signals.levels import joined
from .detection import CLEAR_OF_NOISE

FAINT_SHARES = (0.25, 0.1)
"""Of the way from the envelope's low to its usual peak. The second is for a muscle whose own activity straddles the
first, so that it would count in some cycles and not in others."""
HIGHEST_LOW = 0.2
"""Of the usual peak. A muscle that never falls under this has no faint part."""
POINTS, LOOK_POINTS = 400, 41
"""A cycle's points, and how many of them show whether a burst's flank goes on falling or has levelled out."""
LONGEST_VALLEY = 60
"""Points. A shorter valley between two peaks belongs to their burst, as long as it stays above the threshold."""
SHORTEST_CYCLES = 0.04


@dataclass(frozen=True, eq=False)
class Parted:
    """Rows of start and end in seconds."""

    strong_s: Array
    faint_s: Array


def part_faint(bursts_s: Array, envelope: Series, clear_level: float, cycles: CycleSet, share: float) -> Parted:
    """A burst that falls straight to the rest stays as it is. One that levels out above the rest ends there.

    `clear_level` is the envelope's threshold, and `share` one of `FAINT_SHARES`.
    """
    rows = cut_cycles(envelope, cycles.used, 100)
    if not len(rows) or not len(bursts_s):
        return Parted(bursts_s, bursts_s[:0])
    low, peak = max(float(np.percentile(rows, 10)), 0), float(np.median(rows.max(axis=1)))
    if low > HIGHEST_LOW * peak:
        return Parted(bursts_s, bursts_s[:0])
    cycle_s = float(np.median([cycle.duration_s for cycle in cycles.used]))
    times_s = np.arange(envelope.start_s, envelope.end_s, cycle_s / POINTS)
    values = np.nan_to_num(envelope.at(times_s))
    is_core = values > low + share * (peak - low)
    cores, bounded_s = joined(runs(is_core), LONGEST_VALLEY), np.r_[-np.inf, times_s, np.inf]
    if not len(cores):
        return Parted(bursts_s, bursts_s[:0])
    around = np.pad(sci.ndimage.median_filter(np.where(is_core, 0, values), LOOK_POINTS), LOOK_POINTS // 2)
    before, after = (
        np.r_[-1, np.flatnonzero(~is_core & (values <= CLEAR_OF_NOISE * own) & (own > 0.85 * clear_level)), len(values)]
        for own in (around[: len(values)], around[-len(values) :])
    )
    reaches = np.column_stack(
        (before[np.searchsorted(before, cores[:, 0]) - 1], after[np.searchsorted(after, cores[:, 1])])
    )
    strong = []
    for core_s, (earliest_s, latest_s) in zip(times_s[cores - np.array((0, 1))], bounded_s[reaches + 1], strict=True):
        touched = slice(np.searchsorted(bursts_s[:, 1], core_s[0]), np.searchsorted(bursts_s[:, 0], core_s[1]))
        strong.append(np.clip(bursts_s[touched], earliest_s, latest_s))
    strong_s = joined(np.sort(np.vstack(strong), axis=0), 0)
    faint_s = np.sort(np.r_[bursts_s.ravel(), strong_s.ravel()]).reshape(-1, 2)
    return Parted(strong_s, faint_s[np.diff(faint_s).ravel() > SHORTEST_CYCLES * cycle_s])
