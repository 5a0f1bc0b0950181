"""A stimulated knee extension held to fatigue (Krueger et al. 2018). Flexion is 0° with the leg straight."""

from dataclasses import dataclass, replace

import numpy as np

from ...model import Array, Series, listed, runs
from .effort import RATE_HZ, Effort
from .lifts import LEAST_HOLD_S, Lift, fall_s, find_lifts, main_lift, settled, time_s, worked
from .settings import HoldSettings

MAP_S = 10
_SET_START = "set hold_start_s (Hold from, under Settings)"


@dataclass(frozen=True)
class Span:
    """When a hold has settled and when it gives way, in the file's time: each None if that is not found.

    `active_s` bounds the activity in any case. `doubts` are what a number that rests on it is flagged with.
    """

    start_s: float | None
    end_s: float | None
    active_s: tuple[float, float]
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    def doubted(self, doubt: str, note: str) -> "Span":
        return replace(self, notes=(*self.notes, note), doubts=(*self.doubts, doubt))


@dataclass(frozen=True, eq=False)
class Hold:
    """`end_s` is None if the leg never gave way. All times are the file's, and segments are (start, end)."""

    start_s: float | None
    end_s: float | None
    initial_s: tuple[float, float]
    final_s: tuple[float, float]
    notes: tuple[str, ...]

    @property
    def endurance_s(self) -> float | None:
        return None if self.start_s is None or self.end_s is None else self.end_s - self.start_s

    def epochs_s(self) -> Array:
        """Rows of start and end: ten seconds from the initial segment's start, and ten up to the final one's end."""
        starts = np.r_[self.initial_s[0] + np.arange(MAP_S), self.final_s[1] - MAP_S + np.arange(MAP_S)]
        return np.column_stack((starts, starts + 1))


def cut_hold(span: Span, settings: HoldSettings) -> Hold:
    first, last, length_s, notes = settings.initial_start_s, settings.final_start_s, settings.segment_s, span.notes
    if first is None:
        first = span.active_s[0] if span.start_s is None else span.start_s
    if last is None:
        last = span.active_s[1] - settings.final_margin_s - length_s
    if last < first + length_s:
        notes += ("The final segment overlaps or precedes the initial one: the test is too short to compare them.",)
    return Hold(span.start_s, span.end_s, (first, first + length_s), (last, last + length_s), notes)


def find_span(effort: Effort, name: str, level: Series | None, settings: HoldSettings) -> Span | None:
    """None if the leg is never held. `name` is that of the effort's channel, and `level` the muscle's."""
    straight, given_s = find_lifts(effort, settings.knee_hold_s), settings.hold_start_s
    if given_s is not None:
        straight = [lift for lift in straight if time_s(effort, lift.stop - 1) > given_s][:1]
    lifts = worked(straight, effort, level)
    if not lifts:
        return None
    lift = main_lift(lifts)
    sample, end_s = settled(effort, lift), fall_s(effort, lift) if lift.fell else None
    active_s = (time_s(effort, lift.first), time_s(effort, lift.stop) if end_s is None else end_s)
    span = Span(given_s, end_s, active_s)
    if given_s is None:
        span = _with_start(span, effort, name, lift, sample)
        if earlier := [own for own in straight if own.first < lift.first and own not in lifts]:
            note = (
                f"{name} shows the leg straight from {time_s(effort, earlier[0].first):.0f} s with the muscle at rest. "
                f"That is taken as support, and the hold counts from {span.start_s:.1f} s. If it is not, {_SET_START}."
            )
            span = replace(span, notes=(*span.notes, note))
    if end_s is None:
        never = f"Flexion never stays above {settings.knee_limit_deg:g}° for {settings.knee_hold_s:g} s"
        note = (
            f"{never if effort.source == 'knee' else f'{name} never falls back to rest'}, so there is no endurance, "
            f"and the final segment counts from {active_s[1]:.1f} s, where the recorded hold ends."
        )
        span = replace(span, notes=(*span.notes, note))
    elif _in_gap(effort, lift.stop):
        note = f"The hold ends in a gap of {name}, so its end at {end_s:.1f} s and the endurance are estimates."
        span = span.doubted("the hold ends in a gap", note)
    if rivals := [own for own in lifts if own is not lift and own.duration_s >= max(LEAST_HOLD_S, lift.duration_s / 2)]:
        times = listed([f"{time_s(effort, own.first):.0f}-{time_s(effort, own.stop):.0f} s" for own in rivals])
        note = f"{name} also shows a hold at {times}. If that is the test, {_SET_START} to its start."
        span = span.doubted("more than one hold", note)
    return span


def _with_start(span: Span, effort: Effort, name: str, lift: Lift, sample: int | None) -> Span:
    if sample is None:
        note = f"{name} never settles, so the hold counts from {span.active_s[0]:.1f} s. To correct that, {_SET_START}."
        return replace(span, start_s=span.active_s[0]).doubted("never settles", note)
    span = replace(span, start_s=time_s(effort, sample))
    if not lift.rose and sample - lift.first < RATE_HZ:
        note = (
            f"{name} shows the hold under way from its first sample, so the endurance may be too short and the initial "
            "segment not fresh. Start recording before the leg is lifted."
        )
        return span.doubted("the hold began before the recording", note)
    if _in_gap(effort, sample):
        note = f"The hold begins in a gap of {name}, so the endurance is an estimate. To correct that, {_SET_START}."
        return span.doubted("the hold begins in a gap", note)
    return span


def _in_gap(effort: Effort, sample: int) -> bool:
    """In or beside one of a second or more."""
    near = RATE_HZ / 2
    return any(stop - first >= RATE_HZ and first - near <= sample <= stop + near for first, stop in runs(~effort.known))
