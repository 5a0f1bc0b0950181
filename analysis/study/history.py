"""One subject's sessions side by side. One person allows no test, so there are only values and their change."""

from collections import defaultdict

from ..cohorts import MOST_PLOTS, Cohort, Selection, lacking
from ..cohorts.plots import colour_key, dots
from ..cohorts.testing import varying, with_sites
from ..figures import Chart, Column, Line, Mark, Plot, Section, Table
from ..model import listed
from ..statistics.design import Observation, in_order, levels_of, subject_means


def over_time(cohort: Cohort, subject: str, measure: str) -> Section:
    entries = [entry for entry in cohort.entries if entry.subject == subject]
    mine = Cohort(entries, cohort.known, Selection(without_flagged=cohort.selection.without_flagged), by_session=True)
    title, own = f"{subject} over time: {cohort.known[measure].title}", mine.values(measure)
    if not own:
        return lacking(title, f"this measure of {subject}")
    sessions = list(dict.fromkeys(each.levels["session"] for each in own))
    heading = cohort.known[measure].heading(mine.unit(measure))
    factors = sorted((f for f in varying(own) if f != "session"), key=lambda f: (f == "side", -len(levels_of(own, f))))
    rows = []
    for place, course in _courses(own, factors, sessions).items():
        values = {each.levels["session"]: each.value for each in course}
        rows.append(
            (*place, *map(values.get, sessions), course[-1].value - course[0].value if len(course) > 1 else None)
        )
    columns = (
        *(Column(factor, factor.capitalize()) for factor in factors),
        *(Column(f"session {session}", session, ".3g") for session in sessions),
        Column("change", "Last less first", "+.3g"),
    )
    notes = mine.notes(measure) + ([f"{subject} has one session with this measure."] if len(sessions) == 1 else [])
    table = with_sites(Table(columns, tuple(rows)), own, factors)
    return Section(title, _chart(own, factors, sessions, heading), {heading: table}, notes)


def _courses(
    own: list[Observation], factors: list[str], sessions: list[str]
) -> dict[tuple[str, ...], list[Observation]]:
    courses = defaultdict(list)
    for each in sorted(subject_means(own, [*factors, "session"]), key=lambda o: sessions.index(o.levels["session"])):
        courses[each.at(factors)].append(each)
    return courses


def _chart(own: list[Observation], factors: list[str], sessions: list[str], heading: str) -> Chart:
    """A plot for each level of the first factor, and a colour for each of the last."""
    apart, coloured = ([], ["side"]) if factors == ["side"] else (factors[:1], factors[1:][-1:])
    between, caption = factors[1:-1], "Sessions by date, or by name where a file has none."
    if between:
        # A session that lacks a condition must not look like a change.
        pairs = {(each.levels["session"], each.at(between)) for each in own}
        shared = [each for each in own if all((session, each.at(between)) in pairs for session in sessions)]
        own = shared or own
        caption += f" Averaged over {listed(in_order(', '.join(each.at(between)) for each in own), 6)}."
    key = colour_key(levels_of(own, coloured[0])) if coloured else {}
    marks: dict[str, list[Mark]] = defaultdict(list)
    for course in _courses(own, apart + coloured, sessions).values():
        x, colour = [sessions.index(o.levels["session"]) for o in course], key.get("".join(course[0].at(coloured)), 0)
        marks["".join(course[0].at(apart))] += [Line(x, [o.value for o in course], colour), dots(x, course, colour)]
    plots = [Plot(name, "Session", heading, each, sessions) for name, each in list(marks.items())[:MOST_PLOTS]]
    return Chart(caption, plots, min(len(plots), 4), key)
