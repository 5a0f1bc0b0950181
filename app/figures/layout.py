"""Where everything stands on the page, worked out from measured text before anything is drawn.

Lengths are in points, from the page's top left corner. The width is given, and the height follows from the content.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...analysis.figures import Chart, Plot, Slot, Trace
from ...analysis.model import InputError
from . import frames
from .grids import arrangements
from .sizes import MM_PER_PT
from .text import Font

_PAGE_EM = (68.8, 83)
"""170 × 205 mm at 7 pt. With its key and caption, that still fits a page."""
EDGE_EM = 0.3
_COLUMN_GAP_EM, _ROW_GAP_EM, _LANE_GAP_EM, _NARROWEST_EM = 0.5, 1.1, 0.7, 3
_FEWEST_LANES = 5


@dataclass(frozen=True)
class Area:
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def overlaps(self, other: "Area") -> bool:
        is_beside = self.right <= other.left or other.right <= self.left
        return not (is_beside or self.bottom <= other.top or other.bottom <= self.top)


@dataclass(frozen=True)
class Panel:
    """`area` is inside the axes. The y title ends at `y_title_right`, in line with others that are near."""

    plot: Plot
    area: Area
    heading: frames.Heading
    x_axis: frames.Across
    y_axis: frames.Upright
    y_title_right: float
    bar: frames.Upright | None


@dataclass(frozen=True)
class _Extent:
    """A plot from side to side. The `margin` on its left holds the y axis's labels and title."""

    left: float
    width: float
    margin: float
    labels_width: float


def laid_out(chart: Chart, width: float, font: Font, *, top: float) -> tuple[list[Panel], float]:
    """The panels from `top` down, and where they end. The chart's plots have their ranges."""
    for arranged in arrangements(chart):
        grid = _Grid(arranged, width, font)
        if grid.bottom > (limit := _height_to_aim_for(width, font)):
            text_height = grid.bottom - sum(grid.heights)
            grid = _Grid(arranged, width, font, room=limit - text_height)
        if grid.is_wide_enough:
            break
    if grid.narrowest < _NARROWEST_EM * font.em:
        raise InputError(
            f"Text of {font.em:g} pt leaves no room for the plot in {width * MM_PER_PT:g} mm. "
            "Choose a smaller font or a greater width."
        )
    return grid.panels(top), top + grid.bottom


def _height_to_aim_for(width: float, font: Font) -> float:
    """Plots get lower to stay within it, as far as they can. A narrower figure has a page's area, a wider its shape."""
    pages = width / (_PAGE_EM[0] * font.em)
    return _PAGE_EM[1] * font.em * max(pages, 1 / pages)


class _Grid:
    """One arrangement. Heights decide the y axes, these the widths, and those the x axes and the headings.

    Plots of a column share their margins, so their axes line up. `room` is for the heights of all rows together.
    """

    def __init__(self, chart: Chart, width: float, font: Font, *, room: float | None = None) -> None:
        self._chart, self._width, self._font, self._cells = chart, width, font, chart.grid
        self._plots = [self._without_repeats(index) for index in range(len(chart.plots))]
        lanes = [_could_be_lane(plot) for plot in chart.plots]
        self._lanes = lanes if sum(lanes) >= _FEWEST_LANES else [False] * len(lanes)
        self.heights = self._row_heights(room)
        self._place_columns()
        self._place_rows()

    @property
    def narrowest(self) -> float:
        return min(extent.width for extent in self._extents)

    @property
    def is_wide_enough(self) -> bool:
        pairs = zip(self._plots, self._extents, strict=True)
        return all(extent.width >= frames.least_width(plot, self._font) - 0.01 for plot, extent in pairs)

    def panels(self, top: float) -> list[Panel]:
        panels = []
        for index, cell in enumerate(self._cells):
            extent, last = self._extents[index], cell.row + cell.rows - 1
            height = self._tops[last] + self.heights[last] - self._tops[cell.row]
            own_labels = self._y_axes[index].labels_width(self._font)
            in_line = self._lanes[index] or extent.labels_width - own_labels < 2.5 * self._font.em
            panels.append(
                Panel(
                    self._plots[index],
                    Area(extent.left, top + self._tops[cell.row], extent.width, height),
                    self._headings[index],
                    x_axis=self._x_axes[index],
                    y_axis=self._y_axes[index],
                    y_title_right=extent.left - (extent.labels_width if in_line else own_labels),
                    bar=self._bars[index],
                )
            )
        return panels

    def _without_repeats(self, index: int) -> Plot:
        """An axis title serves the plots above it or to its right, and a marker's name those below it."""
        plot, cell = self._chart.plots[index], self._cells[index]
        before = replace(cell, column=cell.column - 1, columns=1)
        is_repeated = before in self._cells and self._chart.plots[self._cells.index(before)].y_title == plot.y_title
        if index and plot.x_limits and self._chart.plots[index - 1].markers == plot.markers:
            plot = replace(plot, markers=[replace(marker, text="") for marker in plot.markers])
        return replace(plot, x_title=self._chart.x_title(index), y_title="" if is_repeated else plot.y_title)

    def _is_above_its_axis(self, index: int) -> bool:
        """Whether the plot below shows the time for it."""
        plot, below = self._plots[index], self._chart.below(index)
        return bool(plot.x_limits and not plot.x_title and below and below.x_limits)

    def _row_heights(self, room: float | None) -> list[float]:
        shares = self._chart.row_shares
        least, liked = [0.0] * len(shares), [0.0] * len(shares)
        for plot, cell, is_lane in zip(self._plots, self._cells, self._lanes, strict=True):
            lowest = frames.least_height(plot, self._font, self._width, is_lane=is_lane)
            usual = self._usual_height(plot, cell, is_lane)
            for row in range(cell.row, cell.row + cell.rows):
                weight = 1 if plot.polar else shares[row] * len(shares) / sum(shares)
                least[row] = max(least[row], lowest / cell.rows)
                liked[row] = max(liked[row], least[row], weight * usual / cell.rows)
        if room is None or sum(liked) <= sum(least):
            return liked
        kept = max(room - sum(least), 0) / (sum(liked) - sum(least))
        return [low + kept * (high - low) for low, high in zip(least, liked, strict=True)]

    def _usual_height(self, plot: Plot, cell: Slot, is_lane: bool) -> float:
        em, shares = self._font.em, self._chart.column_shares
        width = self._width * sum(shares[cell.column : cell.column + cell.columns]) / sum(shares) - 4 * em
        if plot.polar:
            return min(width - 2 * em, max(0.35 * self._width, 22 * em))
        if is_lane:
            return 0.06 * self._width
        if len(self._chart.row_shares) == 1:
            return min(0.85 * width, max(0.32 * self._width, 17 * em))
        for_title = min(self._font.width(plot.y_title), 13 * em)
        return max(min(0.75 * width, max(0.2 * self._width, 10 * em)), for_title)

    def _place_columns(self) -> None:
        font, shares = self._font, self._chart.column_shares
        heights = [sum(self.heights[cell.row : cell.row + cell.rows]) for cell in self._cells]
        self._y_axes = [
            frames.y_axis(plot, height, font, page_width=self._width, is_lane=is_lane)
            for plot, height, is_lane in zip(self._plots, heights, self._lanes, strict=True)
        ]
        self._bars = [frames.colour_bar(plot, height, font) for plot, height in zip(self._plots, heights, strict=True)]
        firsts, lasts = [cell.column for cell in self._cells], [cell.column + cell.columns - 1 for cell in self._cells]
        label_widths = _greatest([axis.labels_width(font) for axis in self._y_axes], firsts)
        title_widths = _greatest([axis.title_width(font) for axis in self._y_axes], firsts)
        left_margins = [labels + title for labels, title in zip(label_widths, title_widths, strict=True)]
        right_margins = _greatest([frames.right_margin(bar, font) for bar in self._bars], lasts)
        spaces = (2 * EDGE_EM + _COLUMN_GAP_EM * (len(shares) - 1)) * font.em
        free = self._width - spaces - sum(left_margins) - sum(right_margins)
        least = [
            frames.least_width(plot, font) if cell.columns == 1 else 0
            for plot, cell in zip(self._plots, self._cells, strict=True)
        ]
        widths = _shared_out(free, shares, least=_greatest(least, firsts))
        lefts, x = [], EDGE_EM * font.em
        for before, width, after in zip(left_margins, widths, right_margins, strict=True):
            lefts.append(x + before)
            x += before + width + after + _COLUMN_GAP_EM * font.em
        self._extents = [
            _Extent(
                lefts[first],
                lefts[last] + widths[last] - lefts[first],
                left_margins[first],
                labels_width=label_widths[first],
            )
            for first, last in zip(firsts, lasts, strict=True)
        ]
        if len(shares) == 1 and not self.is_wide_enough:
            self._give_own_margins()

    def _give_own_margins(self) -> None:
        """The last resort of a single column: only plots on the time axis still line up."""
        font, edge = self._font, EDGE_EM * self._font.em
        for index, (plot, axis, bar) in enumerate(zip(self._plots, self._y_axes, self._bars, strict=True)):
            if not plot.x_limits:
                margin = axis.width(font)
                width = self._width - 2 * edge - margin - frames.right_margin(bar, font)
                self._extents[index] = _Extent(edge + margin, width, margin, labels_width=axis.labels_width(font))

    def _place_rows(self) -> None:
        font, self._x_axes, self._headings = self._font, [], []
        for index, (plot, extent) in enumerate(zip(self._plots, self._extents, strict=True)):
            width, room_left = max(extent.width, _NARROWEST_EM * font.em), extent.margin
            is_labelled = not self._is_above_its_axis(index)
            self._x_axes.append(frames.x_axis(plot, width, font, room_left=room_left, is_labelled=is_labelled))
            self._headings.append(frames.heading(plot, width + frames.OVERHANG_EM * font.em, font))
        firsts, lasts = [cell.row for cell in self._cells], [cell.row + cell.rows - 1 for cell in self._cells]
        above = _greatest([heading.height(font) for heading in self._headings], firsts)
        below = _greatest([axis.depth(font) for axis in self._x_axes], lasts)
        gaps = _greatest([(_LANE_GAP_EM if is_lane else _ROW_GAP_EM) * font.em for is_lane in self._lanes], lasts)
        # Half of the highest label of a y axis may stand above the plot.
        above[0] = max(above[0], 0.6 * font.em)
        self._tops, y = [], 0.0
        for row, height in enumerate(self.heights):
            self._tops.append(y + above[row])
            y += above[row] + height + below[row] + gaps[row]
        self.bottom = y - gaps[-1] + max(0.6 * font.em - below[-1], 0)


def _could_be_lane(plot: Plot) -> bool:
    """Many signals over one time axis are low lanes, named on the left."""
    has_signal = any(isinstance(mark, Trace) for mark in plot.marks)
    return bool(has_signal and plot.x_limits and not plot.title)


def _shared_out(length: float, shares: Sequence[int], *, least: Sequence[float]) -> list[float]:
    """By shares, but a part that would be too short takes from the others, if they can spare it."""
    parts = [length * share / sum(shares) for share in shares]
    lacking = sum(max(low - part, 0) for part, low in zip(parts, least, strict=True))
    spare = sum(max(part - low, 0) for part, low in zip(parts, least, strict=True))
    if not 0 < lacking <= spare:
        return parts
    return [low + max(part - low, 0) * (1 - lacking / spare) for part, low in zip(parts, least, strict=True)]


def _greatest(lengths: Sequence[float], lines: Sequence[int]) -> list[float]:
    """For each row or column, the greatest of the lengths that belong to it."""
    greatest = [0.0] * (max(lines) + 1)
    for length, line in zip(lengths, lines, strict=True):
        greatest[line] = max(greatest[line], length)
    return greatest
