"""Observations arranged as one row a subject and one column a cell of the within factors."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..model import LARGEST, Array, InputError, counted, listed
from .turns import circular_means, laid_out, numbered

MOST_CELLS = 2000
MOST_GROUPS = 200


@dataclass(frozen=True, eq=False)
class Observation:
    """One value of one subject. `levels` maps each factor to its level, and `source` says where it came from.

    `site` is the muscle and the side of a value that is one channel's, whether or not they are factors.
    """

    subject: str
    levels: Mapping[str, str]
    value: float
    source: str = ""
    flags: str = ""
    site: tuple[str, str] | None = None

    def at(self, factors: Iterable[str]) -> tuple[str, ...]:
        return tuple(self.levels[factor] for factor in factors)


@dataclass(frozen=True, eq=False)
class Design:
    """`values` is (subjects, *levels of each within factor), with no cell missing.

    `groups` is (subjects, between factors) of indices into `between`. `notes` name all that was left out.
    """

    subjects: tuple[str, ...]
    between: Mapping[str, tuple[str, ...]]
    within: Mapping[str, tuple[str, ...]]
    groups: Array
    values: Array
    notes: tuple[str, ...]

    @property
    def group_of(self) -> Array:
        """Each subject's cell of the between factors, as one number."""
        shape = [len(levels) for levels in self.between.values()]
        return np.ravel_multi_index(tuple(self.groups.T), shape) if shape else np.zeros(len(self.subjects), int)

    @property
    def error_df(self) -> int:
        return len(self.subjects) - math.prod(map(len, self.between.values()))

    def group_means(self, values: Array) -> Array:
        """The mean over the subjects of each group, along the first axis."""
        return np.array([values[self.group_of == group].mean(axis=0) for group in np.unique(self.group_of)])

    def residuals(self, values: Array) -> Array:
        return values - self.group_means(values)[self.group_of]


def in_order(levels: Iterable[str]) -> tuple[str, ...]:
    """Without repeats: by their numbers if all begin with one, and otherwise as they came."""
    unique = tuple(dict.fromkeys(levels))
    numbers = [re.match(r"\d+(\.\d+)?", level) for level in unique]
    if not all(numbers):
        return unique
    return tuple(level for _, level in sorted(zip((float(n[0]) for n in numbers if n), unique, strict=True)))


def levels_of(observations: Sequence[Observation], factor: str) -> tuple[str, ...]:
    return in_order(each.levels[factor] for each in observations)


def unwrapped(observations: Sequence[Observation], period: float, signed: bool = False) -> list[Observation]:
    """Positions in a cycle, moved by whole cycles so that near ones are near as numbers: 98 and 2 become -2 and 2.

    A subject's own differences go the short way round, wherever the other subjects lie. `signed` values, such as
    lags, are differences already: each cell's gather round their mean, which stays within half a cycle of 0.
    """
    if not 1 / LARGEST <= period <= LARGEST:
        raise InputError(f"The period must be the length of a cycle, such as 100, from {1 / LARGEST:g} to {LARGEST:g}.")
    missing = [each for each in observations if not math.isfinite(each.value)]
    known = [each for each in observations if math.isfinite(each.value)]
    if not known:
        return missing
    values, subjects = np.array([each.value for each in known]), _numbers(each.subject for each in known)
    names = dict.fromkeys(factor for each in known for factor in each.levels)
    factors = [_numbers(each.levels.get(factor, "") for each in known) for factor in names]
    given = values / period
    if signed:
        turns = np.round(circular_means(numbered(0 * subjects, *factors), given) - given)
    else:
        turns = np.round(laid_out(given, subjects, factors) - given)
        turns = turns - np.round(np.mean(given + turns)) if np.ptp(turns) else 0 * turns
    return [replace(each, value=float(v)) for each, v in zip(known, values + turns * period, strict=True)] + missing


def _numbers(names: Iterable[str]) -> Array:
    return np.unique(list(names), return_inverse=True)[1]


def is_scattered(deviations: Array, period: float) -> bool:
    """Whether unwrapped values lie so far round the circle from their mean that another cut would do as well."""
    return bool(np.abs(deviations).max() > 0.375 * period or np.sqrt(np.mean(deviations**2)) > 0.2 * period)


def subject_means(observations: Sequence[Observation], factors: Sequence[str]) -> list[Observation]:
    """One observation for each subject in each cell. Its source is the one that lies furthest from the cell's mean."""
    own, cells = defaultdict(list), defaultdict(list)
    for each in observations:
        own[each.subject, each.at(factors)].append(each)
        cells[each.at(factors)].append(each.value)
    centres = {cell: np.mean(values) for cell, values in cells.items()}
    return [
        Observation(
            subject,
            dict(zip(factors, cell, strict=True)),
            float(np.mean([each.value for each in same])),
            max((abs(each.value - centres[cell]), each.source) for each in same)[1],
            ", ".join(dict.fromkeys(each.flags for each in same if each.flags)),
        )
        for (subject, cell), same in own.items()
    ]


def arrange(observations: Sequence[Observation], between: Sequence[str], within: Sequence[str]) -> Design:
    """Repeats are averaged. A subject who lacks a cell is left out, and both are named."""
    cells = {factor: levels_of(observations, factor) for factor in within}
    if (count := math.prod(map(len, cells.values()))) > MOST_CELLS:
        raise InputError(f"The within factors make {count:,} cells; the limit is {MOST_CELLS:,}. Is one a measurement?")
    group_of: dict[str, tuple[str, ...]] = {}
    values: dict[str, dict[tuple[str, ...], list[float]]] = defaultdict(lambda: defaultdict(list))
    for each in observations:
        if (first := group_of.setdefault(each.subject, each.at(between))) != each.at(between):
            raise InputError(
                f"Subject {each.subject} is both in {_named(between, first)} and in "
                f"{_named(between, each.at(between))}. Give each subject a code of its own, or make this a "
                "within factor."
            )
        if math.isfinite(each.value):
            values[each.subject][each.at(within)].append(each.value)

    notes, subjects, wanted = [], [], list(product(*cells.values()))
    for subject in group_of:
        if missing := [cell for cell in wanted if cell not in values[subject]]:
            lacks = listed([_named(within, cell) for cell in missing], 6) if within else "its value"
            notes.append(f"Subject {subject} is left out, for lack of {lacks}.")
        else:
            subjects.append(subject)
    if repeats := sum(len(values[subject][cell]) > 1 for subject in subjects for cell in wanted):
        notes.append(f"A subject's several values are averaged in {counted(repeats, 'cell')}.")
    groups = {factor: in_order(group_of[s][k] for s in subjects) for k, factor in enumerate(between)}
    _check(Counter(group_of[subject] for subject in subjects), groups, cells, notes)
    levels = [[groups[f].index(level) for f, level in zip(between, group_of[s], strict=True)] for s in subjects]
    means = np.array([[np.mean(values[s][cell]) for cell in wanted] for s in subjects])
    means = means.reshape(-1, *map(len, cells.values()))
    return Design(tuple(subjects), groups, cells, groups=np.array(levels), values=means, notes=tuple(notes))


def _check(
    sizes: Counter[tuple[str, ...]],
    groups: Mapping[str, tuple[str, ...]],
    cells: Mapping[str, tuple[str, ...]],
    notes: list[str],
) -> None:
    because = "".join(f" {note}" for note in notes[:5])
    if sizes.total() < 2:
        raise InputError(f"A test needs two subjects with every cell, not {sizes.total()}.{because}")
    for factor, levels in {**groups, **cells}.items():
        if len(levels) < 2:
            raise InputError(f"The factor {factor} has only the level '{levels[0]}'. Leave it out.{because}")
    if (count := math.prod(map(len, groups.values()))) > MOST_GROUPS:
        raise InputError(f"The between factors make {count:,} groups; the limit is {MOST_GROUPS}.")
    if empty := [_named(list(groups), cell) for cell in product(*groups.values()) if cell not in sizes]:
        raise InputError(f"No subject is in {listed(empty, 4)}. Leave a between factor out, or merge levels.{because}")
    if sizes.total() == count:
        raise InputError(f"Every group has one subject, so there is no spread to test against.{because}")


def _named(factors: Sequence[str], cell: Sequence[str]) -> str:
    return ", ".join(f"{factor} {level}" for factor, level in zip(factors, cell, strict=True))
