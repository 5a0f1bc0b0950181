"""Muscle timing across rowers (Vieira et al. 2020)."""

import numpy as np

from ...cohorts.cohort import Cohort, by_subject
from ...cohorts.plots import colour_key, sd_of, slot
from ...cohorts.sections import MOST_PLOTS, compared, lacking
from ...cohorts.testing import cells_of, means_table
from ...figures.chart import Chart, Plot, Section, on_one_scale
from ...figures.marks import Box, Dots, Line, Mark
from ...statistics.design import in_order, levels_of


def activity(cohort: Cohort, title: str) -> Section:
    onsets, factors = cohort.values("onset_pct"), ("condition", "muscle", "side")
    if not onsets:
        return lacking(title, "muscle onsets")
    starts, ends = cells_of(onsets, factors), cells_of(cohort.values("offset_pct"), factors)
    muscles, key = levels_of(onsets, "muscle"), colour_key(levels_of(onsets, "side"))
    marks: dict[str, list[Mark]] = {condition: [] for condition in levels_of(onsets, "condition")}
    for (condition, muscle, side), cell in starts.items():
        on, off = (np.array([each.value for each in own]) for own in (cell, ends[condition, muscle, side]))
        first, last = on.mean(), on.mean() + (off.mean() - on.mean()) % 100
        reach = (first - float(sd_of(on)), last + float(sd_of(off)))
        middle, width = slot(muscles.index(muscle), side, key)
        marks[condition].append(Box(middle, 0.85 * width, first, last, key.get(side, 0), whiskers=reach))
    plots = [Plot(condition, "Muscle", "Cycle (%)", own, muscles) for condition, own in marks.items()]
    caption = "From mean onset to mean offset, with the SD across subjects. The cycle starts at 0 %."
    return Section(title, Chart(caption, on_one_scale(plots[:MOST_PLOTS]), 1, key), notes=cohort.notes("onset_pct"))


def by_muscle(measure: str, cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, [measure], "muscle", "side", "condition")


def left_on_right(cohort: Cohort, title: str) -> Section:
    curves = cohort.curves("bursts")
    if not curves:
        return lacking(title, "the same muscle on both sides")
    key, plots = colour_key(cohort.conditions("bursts")), []
    for muscle in in_order(curve.levels["muscle"] for curve in curves)[:MOST_PLOTS]:
        marks: list[Mark] = [Line((0, 1), (0, 1), "muted", dashed=True)]
        for condition in cohort.conditions("bursts"):
            same = [c for c in curves if (c.levels["muscle"], c.levels["condition"]) == (muscle, condition)]
            if same:
                right, left = by_subject([(c.entry.subject, c.values()) for c in same]).mean(axis=0)
                marks.append(Dots(right[::2], left[::2], key.get(condition, 0)))
        plots.append(Plot(muscle, "Right (of its peak)", "Left (of its peak)", marks))
    tables = {
        "Slope of left on right, against 1": means_table(cohort.values("bilateral_slope"), ["muscle"], 1),
        "Left-right r": means_table(cohort.values("bilateral_r"), ["muscle"]),
    }
    caption = "The subjects' mean envelope from onset to offset, with the line of identity."
    notes = ["Each subject gives one slope a muscle, the mean over conditions.", *cohort.notes("bursts")]
    return Section(title, Chart(caption, plots, min(len(plots), 4), key), tables, notes)


def slopes(cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, ["bilateral_slope"], "muscle", "condition", "group", expected=1)
