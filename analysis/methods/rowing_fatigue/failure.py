"""When a piece at constant power begins, and when it fails (Turpin et al. 2011)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...cycles import Cycle
from ...model import Array, runs
from .settings import FatigueSettings

STEP_S = 0.25
FAST_START_S = 45.0
"""Power that is held for no longer than this may be a fast start or a sprint."""
LIGHT = 2 / 3
"""Rowing under this share of the target, before the target is first held, is paddling and not a slow start."""
_SETTLED_S = 10.0
_APART_S = 5.0
"""Paddling or rest of this length sets what came before it apart from the piece."""
Ending = Literal["low power", "stop", "last stroke"]


@dataclass(frozen=True)
class Piece:
    """It runs from `start_s` to `end_s`, and the target is first held from `held_s`: None if it never is.

    `target_w` is None where no power is known.
    """

    start_s: float
    held_s: float | None
    end_s: float
    ended_by: Ending
    target_w: float | None = None
    target_inferred: bool = False

    @property
    def failed(self) -> bool:
        return self.ended_by != "last stroke"

    @property
    def may_be_fast_start(self) -> bool:
        """A drop this early cannot be told from settling down after a fast start, unless the target is given."""
        early = self.held_s is None or self.end_s - self.held_s <= FAST_START_S
        return self.target_inferred and self.ended_by == "low power" and early


@dataclass(frozen=True, eq=False)
class _Course:
    """A value every `STEP_S`. `power_w` is 0 in a stop, and NaN where it is unknown.

    `strokes` has the index of the stroke that is being rowed, or -1.
    """

    times_s: Array
    power_w: Array
    strokes: Array
    spans_s: Array

    @property
    def rowing(self) -> Array:
        return self.strokes >= 0

    def edge_s(self, step: int) -> float:
        """The stroke's own edge that a step begins at."""
        if step < len(self.strokes) and self.strokes[step] >= 0:
            return float(self.spans_s[self.strokes[step], 0])
        if step and self.strokes[step - 1] >= 0:
            return float(self.spans_s[self.strokes[step - 1], 1])
        return float(self.times_s[min(step, len(self.times_s) - 1)])


def find_piece(
    strokes: Sequence[Cycle],
    power_w: Array,
    settings: FatigueSettings,
    until_s: float | None = None,
    unseen_s: Sequence[tuple[float, float]] = (),
) -> Piece:
    """The task fails where power, once held, stays low for long enough. Otherwise it ends with the last stroke.

    `power_w` has a value for each stroke, NaN if it is unknown. Up to `until_s`, all time between the strokes is a
    stop, which is zero power, except for the spans in `unseen_s`.
    """
    course = _course(strokes, power_w, until_s, unseen_s)
    if not (power_w > 0).any():
        # All that can be told is rowing from stopping, so any power will do for both stroke and target.
        course = _course(strokes, np.ones(len(strokes)), until_s, unseen_s)
        return Piece(*_judged(course, 1.0, settings))
    if settings.target_power_w:
        return Piece(*_judged(course, settings.target_power_w, settings), settings.target_power_w)
    target_w = _highest_held_w(course, settings)
    # The piece depends on the target and the target on the piece; they agree after a round or two.
    for _ in range(5):
        start_s, _, end_s, _ = _judged(course, target_w, settings)
        own = course.power_w[(course.times_s >= start_s) & (course.times_s < end_s) & (course.power_w > 0)]
        settled = own[_steps(FAST_START_S) :]
        usual = settled if len(settled) >= _steps(_SETTLED_S) else own
        if not usual.size or np.median(usual) == target_w:
            break
        target_w = float(np.median(usual))
    return Piece(*_judged(course, target_w, settings), target_w, target_inferred=True)


def _steps(seconds: float) -> int:
    return round(seconds / STEP_S)


def _course(
    strokes: Sequence[Cycle], power_w: Array, until_s: float | None, unseen_s: Sequence[tuple[float, float]]
) -> _Course:
    spans_s = np.array([(stroke.start_s, stroke.end_s) for stroke in strokes])
    last_s = max(spans_s[-1, 1], spans_s[-1, 1] if until_s is None else until_s)
    times_s = np.arange(spans_s[0, 0] + STEP_S / 2, max(last_s, spans_s[0, 0] + STEP_S), STEP_S)
    latest = np.searchsorted(spans_s[:, 0], times_s, "right") - 1
    rowing, between_w = times_s < spans_s[latest, 1], np.zeros(len(times_s))
    for span_s in unseen_s:
        between_w[slice(*np.searchsorted(times_s, span_s))] = np.nan
    return _Course(times_s, np.where(rowing, power_w[latest], between_w), np.where(rowing, latest, -1), spans_s)


def _lasting(mask: Array, known: Array, seconds: float) -> Array:
    """Rows of first step and step after the last, where `mask` holds for over `seconds`. Unknown steps are skipped."""
    steps = np.flatnonzero(known)
    found = runs(mask[steps])
    found = found[np.diff(found).ravel() * STEP_S > seconds + STEP_S]
    return np.column_stack((steps[found[:, 0]], steps[found[:, 1] - 1] + 1))


def _judged(course: _Course, target_w: float, settings: FatigueSettings) -> tuple[float, float | None, float, Ending]:
    known, last_s = np.isfinite(course.power_w), float(course.spans_s[-1, 1])
    low = course.power_w < target_w * (1 - settings.failure_drop_pct / 100)
    spells = _lasting(low, known, settings.failure_hold_s)
    # A few hard strokes in a warm-up are not the piece, unless there is nothing longer.
    between = np.r_[0, spells.ravel(), len(low)].reshape(-1, 2)
    good = [first + np.flatnonzero((known & ~low)[first:stop]) for first, stop in between]
    longest = max(map(len, good))
    if not longest:
        return float(course.spans_s[0, 0]), None, last_s, "last stroke"
    index = next(k for k, steps in enumerate(good) if len(steps) >= min(longest, _steps(_SETTLED_S)))
    held = int(good[index][np.argmax(_is_held(good[index]))])

    light = course.power_w[:held] < LIGHT * target_w
    first = max(_lasting(light, known[:held], _APART_S)[:, 1], default=0)
    first += int(np.argmax((course.rowing & ~(course.power_w < LIGHT * target_w))[first:]))
    start_s, held_s = course.edge_s(min(first, held)), course.edge_s(held)
    if index == len(spells):
        return start_s, held_s, last_s, "last stroke"
    fails, stop = spells[index]
    rowed = course.rowing[fails:stop][known[fails:stop]][: _steps(settings.failure_hold_s) + 1]
    return start_s, held_s, course.edge_s(fails), "low power" if rowed.mean() > 0.5 else "stop"


def _is_held(good: Array) -> Array:
    """For each of these steps, whether most of the next seconds are among them too."""
    return np.searchsorted(good, good + _steps(_SETTLED_S)) - np.arange(len(good)) > 0.7 * _steps(_SETTLED_S)


def _highest_held_w(course: _Course, settings: FatigueSettings) -> float:
    """The highest power that outlasts a fast start or a sprint. Paddling and cooling down lie under it, however long.

    Where stops divide the rowing, it is that of the first part that is about as hard as any.
    """
    stops = _lasting(~course.rowing, np.isfinite(course.power_w), settings.failure_hold_s)
    parts = [own for part in np.split(course.power_w, stops[:, 0]) if (own := part[part > 0]).size]
    if not parts:
        return 1.0
    levels_w = []
    for part in [part for part in parts if len(part) > _steps(FAST_START_S)] or parts:
        windows = np.lib.stride_tricks.sliding_window_view(part, min(_steps(2 * FAST_START_S), len(part)))
        highest_w = np.quantile(windows[:: _steps(5)], 0.5, axis=1, method="lower").max()
        # The greatest of many medians is a little high; the strokes around it are not.
        levels_w.append(float(np.median(part[np.abs(part / highest_w - 1) < 0.1])))
    return next(level_w for level_w in levels_w if level_w >= 0.8 * max(levels_w))
