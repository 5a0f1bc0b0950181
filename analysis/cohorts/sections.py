"""The sections that any preset can have."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from ..figures import Chart, Section, Table, on_one_scale
from ..statistics.design import Observation, in_order, levels_of
from .cohort import Cohort
from .plots import colour_key, dot_plot
from .testing import anova_tables, change_table, means_table, varying

Finding = Callable[[Cohort, str], Section]
"""A group result, under the given title."""
DOTS = "Each dot is a subject, and each box the mean ± SD."
MOST_PLOTS = 24


def lacking(title: str, need: str) -> Section:
    return Section(title, notes=[f"This needs {need}, which no trial that counts has given."])


def compared(
    cohort: Cohort,
    title: str,
    measures: Sequence[str] | Mapping[str, Sequence[Observation]],
    x: str,
    colour: str = "",
    panels: str = "",
    expected: float | None = None,
    paired: bool = False,
) -> Section:
    """Dot plots, means and an ANOVA of each measure. A factor that the plots do not show is averaged in them.

    With `expected` each cell is also tested against that, and with `paired` the end against the start.
    """
    given = measures if isinstance(measures, Mapping) else {measure: cohort.values(measure) for measure in measures}
    found = {measure: own for measure, own in given.items() if own}
    if not found:
        return lacking(title, " or ".join(cohort.known[measure].title.lower() for measure in given))
    key = colour_key(in_order(each.levels[colour] for own in found.values() for each in own)) if colour else {}
    plots, notes = [], cohort.notes(*found)
    tables: dict[str, Table] = {}
    averaged: dict[str, None] = {}
    for measure, own in found.items():
        name, heading = cohort.known[measure].title, cohort.known[measure].heading(cohort.unit(measure))
        factors, names = varying(own), levels_of(own, x)
        averaged |= dict.fromkeys(factor for factor in factors if factor not in (x, colour, panels))
        levels = levels_of(own, panels)[:MOST_PLOTS] if panels in factors else ("",)
        shown = {level: [each for each in own if not level or each.levels[panels] == level] for level in levels}
        plot = partial(dot_plot, x=x, names=names, colour=colour, key=key, quartiles=paired, level=expected)
        plots += on_one_scale([plot(part, level, heading) for level, part in shown.items()])
        if paired:
            tests, remarks = {"end against start": change_table(own, [f for f in factors if f != "time"])}, list[str]()
        elif reason := cohort.known[measure].untested:
            tests, remarks = {}, [reason]
        else:
            tests, remarks = anova_tables(own)
        tables |= {f"{name}: {caption}": table for caption, table in tests.items()}
        against = "" if expected is None else f", against {expected:g}"
        tables[f"{heading}: means{against}"] = means_table(own, factors, expected)
        notes += [f"{name}: {remark}" if len(found) > 1 else remark for remark in remarks]
    caption = "Each dot is a subject, and each box the quartiles and the median." if paired else DOTS
    caption += f" Averaged over {' and '.join(averaged)}." if averaged else ""
    columns = 1 if len(plots[0].x_names) > 6 else 2 if len(plots) == 4 else min(len(plots), 3)
    return Section(title, Chart(caption, plots, columns, key), tables, notes)


def any_measure(cohort: Cohort, measure: str) -> Section:
    """With the factor that has the most levels along x."""
    own = cohort.values(measure)
    by_size = sorted(varying(own), key=lambda factor: -len(levels_of(own, factor)))
    x, *others = by_size or ["condition"]
    colour, panels, *_ = *reversed(others), "", ""
    return compared(cohort, cohort.known[measure].title, [measure], x, colour, panels, cohort.known[measure].expected)
