"""One subject's sessions side by side. One person allows no test, so there are only values and their change."""

from collections import defaultdict

from ..chart import Chart, Line, Mark, Plot, Section
from ..statistics.design import in_order, levels_of, subject_means
from ..table import Column, Table
from .cohort import Cohort, Selection
from .measures import MEASURES
from .plots import colour_key, dots
from .sections import MOST_PLOTS, lacking
from .testing import varying


def over_time(cohort: Cohort, subject: str, measure: str) -> Section:
    entries = [entry for entry in cohort.entries if entry.subject == subject]
    mine = Cohort(entries, Selection(without_flagged=cohort.selection.without_flagged), by_session=True)
    title, own = f"{subject} over time: {MEASURES[measure].title}", mine.values(measure)
    if not own:
        return lacking(title, f"this measure of {subject}")
    sessions, heading = (
        list(dict.fromkeys(o.levels["session"] for o in own)),
        MEASURES[measure].heading(mine.unit(measure)),
    )
    factors = sorted((f for f in varying(own) if f != "session"), key=lambda factor: -len(levels_of(own, factor)))
    apart, colours = factors[: len(factors) > 1], factors[len(factors) > 1 :]
    courses = defaultdict(list)
    for each in subject_means(own, [*factors, "session"]):
        courses[each.at(factors)].append(each)
    key = colour_key(in_order(", ".join(course[0].at(colours)) for course in courses.values()))
    marks: dict[str, list[Mark]] = defaultdict(list)
    rows = []
    for place, course in courses.items():
        course.sort(key=lambda each: sessions.index(each.levels["session"]))
        x, colour = [sessions.index(o.levels["session"]) for o in course], key.get(", ".join(course[0].at(colours)), 0)
        marks["".join(course[0].at(apart))] += [Line(x, [o.value for o in course], colour), dots(x, course, colour)]
        values = {each.levels["session"]: each.value for each in course}
        change = course[-1].value - course[0].value if len(course) > 1 else None
        rows.append((*place, *map(values.get, sessions), change))
    plots = [Plot(name, "Session", heading, own, sessions) for name, own in list(marks.items())[:MOST_PLOTS]]
    columns = (
        *(Column(factor, factor.capitalize()) for factor in factors),
        *(Column(f"session {session}", session, ".3g") for session in sessions),
        Column("change", "Last less first", "+.3g"),
    )
    chart = Chart("Sessions in the order of their recording.", plots, min(len(plots), 4), key)
    notes = mine.notes(measure) + [f"{subject} has one session with this measure."] * (len(sessions) == 1)
    return Section(title, chart, {heading: Table(columns, tuple(rows))}, notes)
