"""Lay positions on a circle out along a line, so that linear tests see the differences that there are.

Positions are in turns. Subjects and levels are numbered from 0.
"""

import numpy as np

from ..model import Array

PULL = 0.3
"""How far an effect is drawn toward none. One that differs in sign between cells then takes the short way."""


def numbered(*columns: Array) -> Array:
    """A number for each combination that occurs."""
    return np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()


def _sums(index: Array, points: Array) -> Array:
    return np.bincount(index, points.real) + 1j * np.bincount(index, points.imag)


def circular_means(index: Array, turns: Array) -> Array:
    """For each value, the mean of all that share its index, from -0.5 to 0.5."""
    return np.angle(_sums(index, np.exp(2j * np.pi * turns)))[index] / (2 * np.pi)


def nearest(turns: Array, to: Array) -> Array:
    return turns + np.round(to - turns)


def _effect(turns: Array, units: Array, levels: Array) -> Array:
    """Of one factor, from differences within each unit alone. The circle is cut in the widest gap between levels."""
    points, counts = np.exp(2j * np.pi * turns), np.bincount(levels)
    effects = 1 + 0.5 * np.exp(1j * np.arange(len(counts)))
    # The leading eigenvector of the levels' mean products, by power iteration.
    for _ in range(40):
        fit = points * _sums(units, points.conj() * effects[levels])[units]
        effects = _sums(levels, fit + PULL * _sums(units, effects[levels])[units]) / counts
        effects /= np.abs(effects).max()
    places = np.angle(effects) / (2 * np.pi) % 1
    rising = np.sort(places)
    first = rising[(np.argmax(np.diff(rising, append=rising[0] + 1)) + 1) % len(rising)]
    return ((places - first) % 1)[levels]


def _pattern(turns: Array, owners: Array, factors: list[Array]) -> Array:
    """The sum of the factors' effects. Each is cut on its own, so that a cut in one parts no pair of another."""
    pattern = np.zeros(len(turns))
    for k, levels in enumerate(factors):
        pattern += _effect(turns, numbered(owners, *factors[:k], *factors[k + 1 :]), levels)
    return pattern


def laid_out(turns: Array, subjects: Array, factors: list[Array]) -> Array:
    """Each value moved by whole turns.

    Repeats gather round their mean, a subject's cells round the pattern that its group shows, subjects round their
    group, and groups round each other. A subject is thus moved as a whole, and its own differences never cross the cut.
    """
    varies = [numbered(subjects, levels).max() > subjects.max() for levels in factors]
    within = [levels for levels, own in zip(factors, varies, strict=True) if own]
    between = [levels for levels, own in zip(factors, varies, strict=True) if not own]
    everyone = np.zeros(len(turns), int)
    groups, cells = numbered(everyone, *between), numbered(everyone, *factors)

    repeats = numbered(subjects, cells)
    means, once = circular_means(repeats, turns), np.unique(repeats, return_index=True)[1]
    own, subjects, groups, cells = means[once], subjects[once], groups[once], cells[once]
    pattern = _pattern(own, subjects, [levels[once] for levels in within])
    pattern += circular_means(cells, own - pattern - circular_means(subjects, own - pattern))
    offsets = circular_means(subjects, own - pattern)

    centres, first = circular_means(groups, offsets), np.unique(groups, return_index=True)[1]
    apart = _pattern(centres[first], everyone[first], [levels[once][first] for levels in between])
    placed = nearest(centres[first], apart + circular_means(everyone[first], centres[first] - apart))
    return nearest(turns, nearest(own, pattern + nearest(offsets, placed[groups]))[repeats])
