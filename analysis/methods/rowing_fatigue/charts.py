"""Power until failure, and each muscle and force at the start against the end."""

import numpy as np

from ...figures import Box, Chart, Line, Mark, Plot, Rule, Slot, Spans, in_rows, small_multiples
from ...figures.marks import START_AND_END
from ...model import shown_unit
from ..base import Result, View
from ..base.cycle_axis import CycleAxis
from .changes import Change, Fatigue

_ENDINGS = {"low power": "failed", "stop": "failed by a stop", "last stroke": "ended with the last stroke"}


def overview(result: Result, found: Fatigue, view: View) -> Chart:
    plots, cells = [_course(found)], [Slot(0, 0)]
    if changes := {change.channel: change for change in (*found.muscles, *found.mechanics)}:
        plots.append(_profiles(changes[view.channel(result, list(changes))], view.axis(result)))
        cells.append(Slot(1, 0))
    if found.muscles:
        bars = [
            Box(place, 0.7, 0, np.nan_to_num(change.change_pct), "neutral", horizontal=True)
            for place, change in enumerate(found.muscles)
        ]
        names = [f"⚠ {own.channel.name}" if own.flags else own.channel.name for own in found.muscles]
        plots.append(in_rows(Plot("", "Change in RMS (%)", "", bars), names))
        cells.append(Slot(0, 1, rows=2))
    piece = found.piece
    caption = f"The task {_ENDINGS[piece.ended_by]} after {found.time_to_failure_s:.0f} s. "
    caption += f"The target of {piece.target_w:.0f} W is inferred. " if piece.target_inferred else ""
    caption += "The shaded strokes are compared."
    return Chart(caption, plots, key=START_AND_END, cells=cells, widths=(3, 2))


def all_profiles(result: Result, found: Fatigue, view: View) -> Chart:
    plots = [_profiles(change, view.axis(result)) for change in (*found.muscles, *found.mechanics)]
    return small_multiples(
        "Mean profiles." if plots else "There is no muscle or force to compare.", plots, START_AND_END
    )


def _course(found: Fatigue) -> Plot:
    """The line breaks where no stroke is used, so that a stop shows."""
    piece, strokes = found.piece, found.strokes
    has_power = piece.target_w is not None
    values = found.power_w if has_power else np.array([60 / stroke.duration_s for stroke in strokes])
    times_s = np.array([stroke.middle_s for stroke in strokes])
    breaks = [k for k in range(1, len(strokes)) if strokes[k].start_s > strokes[k - 1].end_s]
    marks: list[Mark] = [Line(np.insert(times_s, breaks, times_s[breaks]), np.insert(values, breaks, np.nan))]
    for window, colour in zip(found.windows, START_AND_END.values(), strict=True):
        marks.append(Spans(np.array([(window[0].start_s, window[-1].end_s)]), colour, 0.2))
    marks += [Rule(x=piece.start_s), Rule(x=piece.end_s), *([Rule(y=piece.target_w)] if has_power else [])]
    return Plot("", "Time (s)", "Power (W)" if has_power else "Rate (1/min)", marks, warning=found.flags)


def _profiles(change: Change, axis: CycleAxis) -> Plot:
    channel = change.channel
    lines = [axis.line(own, colour) for own, colour in zip(change.profiles, START_AND_END.values(), strict=True)]
    unit = "× start's mean" if channel.kind.is_muscle else shown_unit(channel.value_unit)
    return axis.plot(channel.name, unit, lines, change.flags)
