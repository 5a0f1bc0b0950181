"""The tables that group results are made of."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict

import numpy as np

from ..figures import BOTH_SIDES, FLAGS, MUSCLE, SIDE, Column, Table
from ..model import InputError, listed
from ..statistics.design import Observation, levels_of, subject_means
from ..statistics.inference import infer
from ..statistics.samples import signed_rank, t_test

_SPREAD = (
    *(Column("n", "Subjects"), Column("mean", "Mean", ".3g"), Column("sd", "SD", ".3g")),
    *(Column("low", "95 % from", ".3g"), Column("high", "to", ".3g")),
)
P_COLUMNS = (Column("p", "p", "p"), Column("p_bonferroni", "p Bonferroni", "p"))
_T = (
    Column("t", "t", ".2f"),
    *P_COLUMNS,
    *(Column(k, t, ".2f") for k, t in (("d", "d"), ("d_low", "from"), ("d_high", "to"))),
)
_RANKS = (
    *(Column("n", "Subjects"), Column("shift", "Shift", ".3g"), *_SPREAD[3:], Column("w", "W", "g"), *P_COLUMNS),
    *(Column("r", "Rank-biserial r", ".2f"), Column("d", "d", ".2f")),
)


def varying(observations: Sequence[Observation]) -> list[str]:
    """The factors that have more than one level."""
    return [f for f in (observations[0].levels if observations else ()) if len(levels_of(observations, f)) > 1]


def cells_of(observations: Sequence[Observation], factors: Sequence[str]) -> dict[tuple[str, ...], list[Observation]]:
    """Each subject's mean in each cell, with the cells in the order of their levels."""
    order, cells = [levels_of(observations, factor) for factor in factors], defaultdict(list)
    for each in subject_means(observations, factors):
        cells[each.at(factors)].append(each)
    return dict(sorted(cells.items(), key=lambda item: list(map(tuple.index, order, item[0]))))


def means_table(observations: Sequence[Observation], factors: Sequence[str], expected: float | None = None) -> Table:
    """With `expected`, each cell's t test against it."""
    cells = cells_of(observations, factors)
    tests = [asdict(t_test(np.array([each.value for each in cell]), expected or 0)) for cell in cells.values()]
    table = _table(factors, list(cells), tests, _SPREAD if expected is None else _SPREAD + _T)
    return with_sites(_flagged(table, list(cells.values())), observations, factors)


def change_table(observations: Sequence[Observation], factors: Sequence[str]) -> Table:
    """Wilcoxon's test of the end against the start, in each cell."""
    cells = cells_of(observations, [*factors, "time"])
    places, tests, used = [], [], []
    for place in dict.fromkeys(cell[:-1] for cell in cells):
        start, end = ({o.subject: o.value for o in cells.get((*place, time), ())} for time in ("start", "end"))
        if differences := [end[subject] - start[subject] for subject in start if subject in end]:
            places.append(place)
            used.append([*cells[*place, "start"], *cells[*place, "end"]])
            tests.append(asdict(signed_rank(np.array(differences))))
    return with_sites(_flagged(_table(factors, places, tests, _RANKS), used), observations, factors)


def with_sites(table: Table, observations: Sequence[Observation], factors: Sequence[str]) -> Table:
    """The table begins with `factors`. One of muscles' values gains muscle and side, if they are not among those."""
    muscles, sides = defaultdict(set), defaultdict(set)
    for each in observations:
        if each.site is not None:
            muscles[each.at(factors)].add(each.site[0])
            sides[each.at(factors)].add(each.site[1])
    after = len(factors)
    for column, found, several in ((SIDE, sides, BOTH_SIDES), (MUSCLE, muscles, "several")):
        if found and column.key not in factors:
            levels = (found[tuple(map(str, row[:after]))] for row in table.rows)
            table = table.with_cells(after, [column], ([several if len(own) > 1 else "".join(own)] for own in levels))
    return table


def flags_of(observations: Iterable[Observation]) -> str:
    """Of all that went into one number, by subject."""
    return listed(list(dict.fromkeys(f"{each.subject} ({each.flags})" for each in observations if each.flags)), 3)


def _flagged(table: Table, cells: Sequence[Sequence[Observation]]) -> Table:
    rows = ((*row, flags_of(cell)) for row, cell in zip(table.rows, cells, strict=True))
    return Table((*table.columns, FLAGS), tuple(rows))


def _table(
    factors: Sequence[str], places: Sequence[tuple[str, ...]], tests: list[dict[str, float]], own: tuple[Column, ...]
) -> Table:
    count = sum(np.isfinite(test["p"]) for test in tests)
    records = (
        {**dict(zip(factors, place, strict=True)), **test, "p_bonferroni": float(np.minimum(test["p"] * count, 1))}
        for place, test in zip(places, tests, strict=True)
    )
    return Table.of((*(Column(factor, factor.capitalize()) for factor in factors), *own), records)


def anova_tables(observations: Sequence[Observation]) -> tuple[dict[str, Table], list[str]]:
    """The ANOVA over every factor that varies, and notes. A factor that varies only between subjects is a between one.

    A level that under half of the subjects have would cost the test all the others, so it goes first.
    """
    everyone, between, within, notes = len({each.subject for each in observations}), [], [], []
    for factor in varying(observations):
        pairs = {(each.subject, each.levels[factor]) for each in observations}
        if len(pairs) == len({subject for subject, _ in pairs}):
            between.append(factor)
            continue
        levels = [level for _, level in pairs]
        if rare := [level for level in levels_of(observations, factor) if levels.count(level) < everyone / 2]:
            notes.append(f"Not in the ANOVA, because under half of the subjects have it: {factor} {', '.join(rare)}.")
            observations = [each for each in observations if each.levels[factor] not in rare]
        within.append(factor)
    between, within = ([factor for factor in own if factor in varying(observations)] for own in (between, within))
    if not between and not within:
        return {}, notes
    try:
        inference = infer(observations, between, within)
    except InputError as error:
        return {}, [*notes, f"No ANOVA. {error}"]
    return {caption: table for caption, table in inference.tables().items() if table.rows}, notes + inference.notes
