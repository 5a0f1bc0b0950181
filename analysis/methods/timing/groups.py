"""Muscle timing across rowers (Vieira et al. 2020)."""

import numpy as np

from ...cohorts import MOST_PLOTS, Cohort, Measure, compared, lacking
from ...cohorts.plots import colour_key, sd_of, slot
from ...cohorts.testing import cells_of
from ...figures import Box, Plot, Rule, Section, in_rows, padded, small_multiples
from ...statistics.design import levels_of
from ..base import Notebook, Result, place_of
from .compute import Onsets

MEASURES = {
    "onset_pct": Measure("Onset", "% of cycle", 100),
    "offset_pct": Measure("Offset", "% of cycle", 100),
    "duration_pct": Measure("Duration", "% of cycle"),
}


def note(result: Result, onsets: Onsets, notebook: Notebook) -> None:
    for channel in result.emg:
        notebook.add({key: getattr(onsets.timings[channel.name], key) for key in MEASURES}, **place_of(channel))


def activity(cohort: Cohort, title: str) -> Section:
    onsets, factors = cohort.values("onset_pct"), ("condition", "muscle", "side")
    if not onsets:
        return lacking(title, "muscle onsets")
    starts, ends = cells_of(onsets, factors), cells_of(cohort.values("offset_pct"), factors)
    muscles, key = levels_of(onsets, "muscle"), colour_key(levels_of(onsets, "side"))
    marks: dict[str, list[Box]] = {condition: [] for condition in levels_of(onsets, "condition")}
    for (condition, muscle, side), cell in starts.items():
        on, off = (np.array([each.value for each in own]) for own in (cell, ends[condition, muscle, side]))
        first, last = on.mean(), on.mean() + (off.mean() - on.mean()) % 100
        reach = (first - float(sd_of(on)), last + float(sd_of(off)))
        middle, width = slot(muscles.index(muscle), side, key)
        marks[condition].append(
            Box(middle, 0.85 * width, first, last, key.get(side, 0), whiskers=reach, horizontal=True)
        )
    reaches = [end for own in marks.values() for box in own for end in box.whiskers or ()]
    whole = padded(min(0, *reaches), max(0, *reaches))
    plots = [
        in_rows(Plot(name, "Cycle (%)", "", [*own, Rule(x=0)], x_range=whole), muscles) for name, own in marks.items()
    ]
    caption = "From mean onset to mean offset, with the SD across subjects. The cycle starts at 0 %."
    return Section(title, small_multiples(caption, plots[:MOST_PLOTS], key), notes=cohort.notes("onset_pct"))


def by_muscle(measure: str, cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, [measure], x="muscle", colour="side", panels="condition")
