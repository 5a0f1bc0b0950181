"""A figure, described once. pyqtgraph draws it on screen, and matplotlib on paper. All text is plain."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from ..model import Marker
from .marks import Box, Colour, Dots, Edit, Line, Mark, Range, Spans, Symbol, extent
from .table import Table

Swatch = Symbol | Literal["line", "dashed"]


@dataclass(frozen=True, eq=False)
class Plot:
    """One pair of axes. `warning` follows the title, in the colour of warnings.

    Names stand at 0, 1, 2, … along their axis, and a `y_range` that runs from high to low puts the first on top.
    Without a range, an axis takes in the marks. `x_step` fixes the distance between ticks; they may be thinned.

    In a `polar` plot x is degrees, with 0° on the left and 90° on top, and y the radius, which starts at the
    lower end of `y_range`. It holds only lines.

    Plots with `x_limits` share one time axis, which can be zoomed and panned that far. `markers` are
    lines on it, named where there is room.
    """

    title: str
    x_title: str
    y_title: str
    marks: Sequence[Mark]
    x_names: Sequence[str] = ()
    y_names: Sequence[str] = ()
    x_range: Range | None = None
    y_range: Range | None = None
    x_step: float | None = None
    x_limits: Range | None = None
    polar: bool = False
    warning: str = ""
    markers: Sequence[Marker] = ()
    on_double_click: Callable[[float], Edit | None] | None = None


@dataclass(frozen=True)
class Slot:
    """A plot's place in the grid, and how many rows and columns it covers."""

    row: int
    column: int
    rows: int = 1
    columns: int = 1


@dataclass(frozen=True, eq=False)
class Chart:
    """Plots fill rows of `columns`, unless each has one of `cells`. The caption stands alone.

    `widths` and `heights` are the columns' and the rows' shares, equal by default. `key` names the colours, each
    beside a square or its entry in `symbols`.
    """

    caption: str
    plots: Sequence[Plot]
    columns: int = 1
    key: Mapping[str, Colour] = field(default_factory=dict)
    symbols: Mapping[str, Swatch] = field(default_factory=dict)
    cells: Sequence[Slot] = ()
    widths: Sequence[int] = ()
    heights: Sequence[int] = ()

    @property
    def grid(self) -> list[Slot]:
        return list(self.cells) or [Slot(*divmod(index, self.columns)) for index in range(len(self.plots))]

    @property
    def column_shares(self) -> list[int]:
        count = max((cell.column + cell.columns for cell in self.grid), default=0)
        return [*self.widths, *[1] * count][:count]

    @property
    def row_shares(self) -> list[int]:
        count = max((cell.row + cell.rows for cell in self.grid), default=0)
        return [*self.heights, *[1] * count][:count]

    def below(self, index: int) -> Plot | None:
        grid = self.grid
        cell = replace(grid[index], row=grid[index].row + grid[index].rows)
        return self.plots[grid.index(cell)] if cell in grid else None

    def x_title(self, index: int) -> str:
        """Empty where the plot right below has the same one."""
        title, below = self.plots[index].x_title, self.below(index)
        return "" if below and below.x_title == title else title

    def zoomed(self, span_s: Range | None) -> "Chart":
        """With this much of the time axis in view."""
        plots = [replace(plot, x_range=span_s) if span_s and plot.x_limits else plot for plot in self.plots]
        return replace(self, plots=plots)


@dataclass(frozen=True, eq=False)
class Section:
    """One finding. `tables` are keyed by caption. Without a chart or a table, the notes say what is lacking."""

    title: str
    chart: Chart | None = None
    tables: Mapping[str, Table] = field(default_factory=dict)
    notes: Sequence[str] = ()


def on_one_scale(plots: Sequence[Plot]) -> list[Plot]:
    heights = extent([mark for plot in plots for mark in plot.marks], "y")
    return [replace(plot, y_range=heights and padded(*heights)) for plot in plots]


def padded(low: float, high: float) -> Range:
    margin = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
    return low - margin, high + margin


def in_rows(plot: Plot, names: Sequence[str]) -> Plot:
    """With these names down its side, the first on top."""
    return replace(plot, y_names=names, y_range=(len(names) - 0.4, -0.6))


def small_multiples(caption: str, plots: Sequence[Plot], key: Mapping[str, Colour]) -> Chart:
    """In rows that are as full as can be, and with only those colours in the key that it has."""
    rows = max(math.ceil(len(plots) / (6 if any(plot.polar for plot in plots) else 4)), 1)
    return Chart(caption, plots, max(math.ceil(len(plots) / rows), 1), used_key(plots, key))


def used_key(plots: Sequence[Plot], key: Mapping[str, Colour]) -> dict[str, Colour]:
    used = {mark.colour for plot in plots for mark in plot.marks if isinstance(mark, Line | Dots | Box | Spans)}
    return {name: colour for name, colour in key.items() if colour in used}
