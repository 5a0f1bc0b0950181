"""Signals averaged over the cycle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model import Array, Series
from ..signals.similarity import variance_ratio
from .cycle import Cycle, times_in


@dataclass(frozen=True, eq=False)
class Profile:
    """Mean and SD over `cycles` cycles at evenly spaced points, the first at 0 % and none at 100 %."""

    mean: Array
    sd: Array
    cycles: int
    peak_pct: float | None
    variance_ratio: float | None

    @property
    def positions_pct(self) -> Array:
        return np.linspace(0, 100, len(self.mean), endpoint=False)


def cut_cycles(series: Series, cycles: Sequence[Cycle], points: int) -> Array:
    """(cycles, points) values of the cycles that touch no gap in `series`."""
    whole = [cycle for cycle in cycles if series.is_whole(cycle.start_s, cycle.end_s)]
    rows = series.at(times_in(whole, np.linspace(0, 1, points, endpoint=False)))
    return rows[np.isfinite(rows).all(axis=1)]


def profile_of(series: Series, cycles: Sequence[Cycle], points: int, shift_pct: float = 0) -> Profile | None:
    """None when no cycle is whole. `shift_pct` moves the profile later in the cycle."""
    rows = np.roll(cut_cycles(series, cycles, points), round(shift_pct / 100 * points), axis=1)
    if not len(rows):
        return None
    mean = rows.mean(axis=0)
    sd = rows.std(axis=0, ddof=1) if len(rows) > 1 else np.full(points, np.nan)
    peak_pct = 100 * int(np.argmax(mean)) / points if np.ptp(mean) > 0 else None
    return Profile(mean, sd, len(rows), peak_pct, variance_ratio(rows))
