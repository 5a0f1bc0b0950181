"""Left against right across subjects."""

from collections.abc import Sequence

import numpy as np

from ...cohorts import MOST_PLOTS, Cohort, Measure, by_subject, compared, lacking
from ...cohorts.plots import colour_key
from ...cohorts.testing import means_table
from ...figures import Dots, Section, small_multiples
from ...statistics.design import in_order
from ..base import Notebook, Result
from .charts import sides_plot
from .compute import Pair

MEASURES = {"bilateral_r": Measure("Left-right r"), "bilateral_slope": Measure("Left-right slope")}


def note(result: Result, pairs: Sequence[Pair], notebook: Notebook) -> None:
    for pair in pairs:
        if pair.left_curve is not None and pair.right_curve is not None:
            bursts = np.array([pair.right_curve, pair.left_curve])
            values = {"bilateral_r": pair.r, "bilateral_slope": pair.slope, "bursts": bursts}
            notebook.add(values, [pair.left, pair.right], muscle=pair.muscle)


def left_on_right(cohort: Cohort, title: str) -> Section:
    curves = cohort.curves("bursts")
    if not curves:
        return lacking(title, "the same muscle on both sides")
    key, plots = colour_key(cohort.conditions("bursts")), []
    for muscle in in_order(curve.levels["muscle"] for curve in curves)[:MOST_PLOTS]:
        marks = []
        for condition in cohort.conditions("bursts"):
            same = [c for c in curves if (c.levels["muscle"], c.levels["condition"]) == (muscle, condition)]
            if same:
                right, left = by_subject([(c.entry.subject, c.values()) for c in same]).mean(axis=0)
                marks.append(Dots(right[::2], left[::2], key.get(condition, 0)))
        plots.append(sides_plot(muscle, marks))
    tables = {
        "Slope of left on right, against 1": means_table(cohort.values("bilateral_slope"), ["muscle"], 1),
        "Left-right r": means_table(cohort.values("bilateral_r"), ["muscle"]),
    }
    caption = "The subjects' mean envelope from onset to offset, with the line of identity."
    notes = ["Each subject gives one slope a muscle, the mean over conditions.", *cohort.notes("bursts")]
    return Section(title, small_multiples(caption, plots, key), tables, notes)


def slopes(cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, ["bilateral_slope"], x="muscle", colour="condition", panels="group", expected=1)
