"""Cycles as they happen, by running the offline detectors on the latest stretch of signal."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from ..cycles import Cycle
from ..cycles.acceleration import accelerated_strokes
from ..cycles.crank import find_turns
from ..cycles.strokes import confirmed_turns, find_strokes
from ..model import Channel, Kind, Series, Settings

_SAME_S = 0.3
"""A turn that moves by less than this as more signal arrives is still the same turn."""


@dataclass(frozen=True)
class Turn:
    """`found_s` is when it became certain."""

    kind: Literal["catch", "finish"]
    time_s: float
    found_s: float


class CycleTracker:
    """`cycles` and `turns` only grow, until `reset`."""

    def __init__(self) -> None:
        self._settings = Settings(cadence_tolerance_rpm=300)
        self.reset()

    def reset(self) -> None:
        self.cycles: list[Cycle] = []
        self.turns: list[Turn] = []

    def update(self, recent: Series, channel: Channel) -> None:
        """`recent` is the last 20 s or so, on a time base that stays the same from call to call."""
        if channel.kind is Kind.HANDLE_ACCELERATION:
            self._add(accelerated_strokes({channel: recent}, self._settings).used)
            return
        thinned = recent.thinned_to(100)
        thinned = thinned.with_values(thinned.values.astype(float))
        is_crank = channel.kind is Kind.CRANK_ANGLE
        self._add((find_turns if is_crank else find_strokes)(thinned, channel, self._settings).used)
        for time_s, is_catch in () if is_crank else confirmed_turns(thinned, channel):
            turn = Turn("catch" if is_catch else "finish", time_s, recent.end_s)
            last = self.turns[-1] if self.turns else None
            if last is None or time_s > last.time_s + (_SAME_S if last.kind != turn.kind else 3 * _SAME_S):
                self.turns.append(turn)

    def count(self, recent: Series) -> None:
        """With only a machine's stroke count, a cycle runs from one change of it to the next."""
        changes_s = recent.times_s()[1:][np.diff(recent.values) > 0].tolist()
        self._add([Cycle(start_s, (start_s + end_s) / 2, end_s) for start_s, end_s in pairwise(changes_s)])

    def _add(self, cycles: list[Cycle]) -> None:
        for cycle in cycles:
            if not self.cycles or cycle.start_s > self.cycles[-1].end_s - _SAME_S:
                self.cycles.append(cycle)

    def position_pct(self, now_s: float) -> float | None:
        """Where in the stroke the rower should be now, if this stroke is like the last."""
        catches = [turn.time_s for turn in self.turns[-3:] if turn.kind == "catch"]
        if not catches or not self.cycles or now_s - catches[-1] > 1.5 * self.cycles[-1].duration_s:
            return None
        return 100 * (now_s - catches[-1]) / self.cycles[-1].duration_s % 100
