"""Left against right across subjects."""

from collections.abc import Sequence

import numpy as np

from ...cohorts import MOST_PLOTS, Cohort, Measure, by_subject, compared, lacking
from ...cohorts.testing import flags_of, means_table
from ...figures import BOTH_SIDES, FLAGS, MUSCLE, SIDE, Column, Dots, Line, Mark, Section, Table
from ...statistics.design import in_order
from ..base import Notebook, Result
from .charts import fit_title, sides_chart, sides_plot
from .compute import Pair, regression

RATIO = "bilateral_log_sd_ratio"
_WHY = "A subject's slope is under 1 whenever r is, whichever side is called left, so it is not tested"
MEASURES = {
    "bilateral_r": Measure("Left-right r"),
    "bilateral_slope": Measure("Left-right slope", untested=f"{_WHY}. The log SD ratio is."),
    RATIO: Measure("Left-right log SD ratio", expected=0),
}
_FIT = (
    *(MUSCLE, SIDE.added, Column("n", "Subjects"), Column("r", "r", ".3f"), Column("slope", "Slope", ".3f")),
    *(Column("intercept", "Intercept", ".3f"), FLAGS),
)


def note(result: Result, pairs: Sequence[Pair], notebook: Notebook) -> None:
    for pair in pairs:
        if pair.left_curve is not None and pair.right_curve is not None:
            bursts = np.array([pair.right_curve, pair.left_curve])
            values = {"bilateral_r": pair.r, "bilateral_slope": pair.slope, RATIO: pair.log_sd_ratio, "bursts": bursts}
            notebook.add(values, [pair.left, pair.right], muscle=pair.muscle)


def left_on_right(cohort: Cohort, title: str) -> Section:
    curves = cohort.curves("bursts")
    if not curves:
        return lacking(title, "the same muscle on both sides")
    plots, fits = [], []
    for muscle in in_order(curve.levels["muscle"] for curve in curves):
        same = [curve for curve in curves if curve.levels["muscle"] == muscle]
        subjects = by_subject([(curve.entry.subject, curve.values()) for curve in same])
        right, left = subjects.mean(axis=0)
        fit, flags = regression(left, right), flags_of(curve.observed(0) for curve in same)
        fits.append({"muscle": muscle, "side": BOTH_SIDES, "n": len(subjects), **(fit or {}), FLAGS.key: flags})
        marks: list[Mark] = [Dots(right, left, "neutral")]
        marks += [Line((0, 1), (fit["intercept"], fit["intercept"] + fit["slope"]))] if fit else []
        plots.append(sides_plot(fit_title(muscle, fit["r"], fit["slope"]) if fit else muscle, marks, flags))
    tables = {
        "ln(SD of left / SD of right), against 0": means_table(cohort.values(RATIO), ["muscle"], 0),
        "Left on right, after averaging across subjects": Table.of(_FIT, fits),
        "Slope of left on right": means_table(cohort.values("bilateral_slope"), ["muscle"]),
        "Left-right r": means_table(cohort.values("bilateral_r"), ["muscle"]),
    }
    caption = "The envelopes from onset to offset, averaged over each subject's conditions and then across subjects."
    notes = [f"Each subject gives one value a muscle, the mean over conditions. {_WHY}.", *cohort.notes("bursts")]
    return Section(title, sides_chart(caption, plots[:MOST_PLOTS]), tables, notes)


def slopes(cohort: Cohort, title: str) -> Section:
    """The SD ratio is the slope that treats both sides alike (the reduced major axis)."""
    return compared(cohort, title, [RATIO], x="muscle", colour="condition", panels="group", expected=0)
