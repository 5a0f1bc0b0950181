"""The ways to arrange a chart's plots, from its own grid down to one column."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from ...analysis.figures import Chart, Slot


def arrangements(chart: Chart) -> Iterator[Chart]:
    """Each has cells, and no hole but at the end of its last row."""
    own = _without_empty_lines(chart)
    columns = len(own.column_shares)
    is_even = len(set(own.column_shares)) == 1 and all(cell.rows == cell.columns == 1 for cell in own.grid)
    if not is_even:
        own = _grown(own)
    if not _holes(own):
        yield own
    for fewer in range(columns, 0, -1):
        # Neighbours are often a pair, such as left and right, which an odd number of columns would part.
        if columns % 2 == 0 and fewer % 2 == 1 and fewer > 1:
            continue
        flowed = _flowed(_with_time_together(own), fewer)
        # Among so few plots a gap would be a quarter of the figure.
        if len(own.plots) > 3 or not _holes(flowed):
            yield flowed


def _without_empty_lines(chart: Chart) -> Chart:
    """Only the rows and the columns in which a plot begins."""
    rows, columns = sorted({cell.row for cell in chart.grid}), sorted({cell.column for cell in chart.grid})
    cells = []
    for cell in chart.grid:
        row, column = rows.index(cell.row), columns.index(cell.column)
        row_end, column_end = bisect_left(rows, cell.row + cell.rows), bisect_left(columns, cell.column + cell.columns)
        cells.append(Slot(row, column, rows=row_end - row, columns=column_end - column))
    widths, heights = [chart.column_shares[k] for k in columns], [chart.row_shares[k] for k in rows]
    return replace(chart, cells=cells, widths=widths, heights=heights)


def _with_time_together(chart: Chart) -> Chart:
    """The plots on the time axis follow the first of them."""
    first = next((index for index, plot in enumerate(chart.plots) if plot.x_limits), 0)
    rest = sorted(chart.plots[first:], key=lambda plot: plot.x_limits is None)
    return replace(chart, plots=[*chart.plots[:first], *rest])


def _flowed(chart: Chart, columns: int) -> Chart:
    """In reading order. A plot on the time axis has a row to itself, so that all of them line up."""
    count = len(chart.plots)
    # As few columns as need no more rows: six plots are three and three, not four and two.
    columns = math.ceil(count / math.ceil(count / columns))
    cells, row, column = [], 0, 0
    for plot in chart.plots:
        span = columns if plot.x_limits else 1
        if column + span > columns:
            row, column = row + 1, 0
        cells.append(Slot(row, column, columns=span))
        column += span
    flowed = _without_empty_lines(replace(chart, cells=cells, widths=(), heights=()))
    return _grown(flowed) if any(plot.x_limits for plot in chart.plots) else flowed


def _grown(chart: Chart) -> Chart:
    """Plots spread into the holes beside them, and then into those below and above."""
    cells, holes = chart.grid, _holes(chart)
    for grow in (
        lambda cell: replace(cell, columns=cell.columns + 1),
        lambda cell: replace(cell, column=cell.column - 1, columns=cell.columns + 1),
        lambda cell: replace(cell, rows=cell.rows + 1),
        lambda cell: replace(cell, row=cell.row - 1, rows=cell.rows + 1),
    ):
        for index in range(len(cells)):
            while (gained := _covered([grow(cells[index])]) - _covered([cells[index]])) <= holes:
                cells[index] = grow(cells[index])
                holes -= gained
    return _without_empty_lines(replace(chart, cells=cells))


def _holes(chart: Chart) -> set[tuple[int, int]]:
    return set(product(range(len(chart.row_shares)), range(len(chart.column_shares)))) - _covered(chart.grid)


def _covered(cells: Sequence[Slot]) -> set[tuple[int, int]]:
    return {
        (cell.row + down, cell.column + across)
        for cell in cells
        for down, across in product(range(cell.rows), range(cell.columns))
    }
