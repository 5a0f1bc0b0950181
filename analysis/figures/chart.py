"""Figures and their tables as data, for the window and the reports to draw alike.

A colour is "left", "right", "ink", "muted", or the number of a series.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..model.channels import Array
from .table import Table

Colour = str | int
Values = Sequence[float] | Array


@dataclass(frozen=True, eq=False)
class Line:
    """`spread` is half the height of a band round it."""

    x: Values
    y: Values
    colour: Colour = "ink"
    spread: Values | None = None
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Dots:
    """One a subject. A click opens the trial in `sources`; `flagged` ones are drawn as crosses."""

    x: Values
    y: Values
    colour: Colour = "ink"
    labels: Sequence[str] = ()
    sources: Sequence[str] = ()
    flagged: Sequence[bool] = ()


@dataclass(frozen=True)
class Box:
    """A bar from `low` to `high`, with a stroke at `middle` and `whiskers` from and to."""

    x: float
    width: float
    low: float
    high: float
    colour: Colour = "ink"
    middle: float | None = None
    whiskers: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Map:
    """(rows, columns) of values from 0 to 100, each centred on its indices. Those under 10 are left blank."""

    values: Array


Mark = Line | Dots | Box | Map


@dataclass(frozen=True, eq=False)
class Plot:
    """Names stand at 0, 1, 2, … along their axis."""

    title: str
    x_title: str
    y_title: str
    marks: Sequence[Mark]
    x_names: Sequence[str] = ()
    y_names: Sequence[str] = ()
    y_range: tuple[float, float] | None = None


def on_one_scale(plots: Sequence[Plot]) -> list[Plot]:
    heights: list[Values] = []
    for mark in (mark for plot in plots for mark in plot.marks):
        if isinstance(mark, Box):
            heights.append((mark.low, mark.high, *(mark.whiskers or ())))
        elif isinstance(mark, Line) and mark.spread is not None:
            heights += [np.subtract(mark.y, mark.spread), np.add(mark.y, mark.spread)]
        elif not isinstance(mark, Map):
            heights.append(mark.y)
    known = np.concatenate([np.empty(0), *heights])
    known = known[np.isfinite(known)]
    if not known.size or not (margin := 0.05 * np.ptp(known)):
        return list(plots)
    return [replace(plot, y_range=(known.min() - margin, known.max() + margin)) for plot in plots]


@dataclass(frozen=True, eq=False)
class Chart:
    """Plots in rows of `columns`. `key` names the colours."""

    caption: str
    plots: Sequence[Plot]
    columns: int = 1
    key: Mapping[str, Colour] = field(default_factory=dict)

    @property
    def rows(self) -> int:
        return -(-len(self.plots) // self.columns)

    def x_title(self, index: int) -> str:
        """Empty where the plot below has the same one."""
        own, below = self.plots[index].x_title, self.plots[index + self.columns :][:1]
        return "" if below and below[0].x_title == own else own

    @property
    def shares(self) -> list[int]:
        """Of the width, for each column: one with many names beside curves gets twice the room."""
        named = [len(plot.x_names) > 6 for plot in self.plots[: self.columns]]
        return [1 + (own and not all(named)) for own in named]


@dataclass(frozen=True, eq=False)
class Section:
    """One finding. `tables` are keyed by caption. Without a chart or a table, the notes say what is lacking."""

    title: str
    chart: Chart | None = None
    tables: Mapping[str, Table] = field(default_factory=dict)
    notes: Sequence[str] = ()
