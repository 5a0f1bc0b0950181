"""A chart on screen. Its plots fill the view, by the shares that the chart gives them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSize, Signal
from PySide6.QtWidgets import QGraphicsTextItem

from ...analysis.figures import Chart
from ...analysis.figures.marks import Edit, Range
from ...analysis.model import errors_to
from ..controls.theme import colours
from .axes import coloured
from .drawn_plot import DrawnPlot

LEAST_ROW_HEIGHT, LEAST_MEAN_ROW_HEIGHT, NAME_HEIGHT = 110, 115, 13
MOST_REPEATED_NAMES = 12
_SWATCHES = {
    "dot": "●",
    "ring": "○",
    "cross": "✕",
    "up": "▲",
    "down": "▼",
    "line": "—",
    "dashed": "\N{NON-BREAKING HYPHEN} \N{NON-BREAKING HYPHEN}",
}


class ChartView(pg.GraphicsView):
    """The span of a time axis stays as the user left it, until `span_s` is set to None."""

    edited = Signal(object)
    refused = Signal(str)
    source_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__(background=colours().paper)
        self.chart = Chart("", [])
        self.plots: Sequence[DrawnPlot] = ()
        self.span_s: Range | None = None
        self.caption = QGraphicsTextItem()
        self.addItem(self.caption)
        # In a slot, an error is reported. In `resizeEvent` it could crash PySide, and with it a recording.
        self.centralWidget.geometryChanged.connect(self._lay_out)

    def sizeHint(self) -> QSize:
        """Small, so that a scroll area gives it the room that there is, and no more than its least height."""
        return QSize(200, 100)

    def show_chart(self, chart: Chart, simulated: bool) -> None:
        for plot in self.plots:
            plot.clear()
            self.removeItem(plot)
        self.plots = ()
        self.chart, c = chart.zoomed(self.span_s), colours()
        self.setBackground(c.paper)
        key = (
            f"{_SWATCHES.get(chart.symbols.get(name, ''), '■')} {name}".replace(" ", "\N{NO-BREAK SPACE}")
            for name in chart.key
        )
        label = f"<b>{coloured('SIMULATED ', c.warning)}</b>" if simulated else ""
        entries = map(coloured, key, map(c.of_series, chart.key.values()))
        self.caption.setHtml(" &nbsp; ".join((label + coloured(chart.caption, c.ink), *entries)))
        self.plots = [self._drawn(index) for index in range(len(chart.plots))]
        for plot in self.plots:
            self.addItem(plot)
            if plot.description.x_limits:
                plot.vb.sigXRangeChanged.connect(self._zoom)
        shares = chart.row_shares
        least: list[float] = [LEAST_MEAN_ROW_HEIGHT * len(shares)]
        for own, cell in zip(chart.plots, chart.grid, strict=True):
            share = sum(shares[cell.row : cell.row + cell.rows]) / sum(shares)
            least.append(max(LEAST_ROW_HEIGHT, NAME_HEIGHT * len(own.y_names) + 45) / share)
        self.setMinimumHeight(round(25 + max(least)))
        self._lay_out()

    def _drawn(self, index: int) -> DrawnPlot:
        """Without the axis titles, and a long row of names, that the plot below or at its left already has."""
        chart, grid = self.chart, self.chart.grid
        plot, below = chart.plots[index], chart.below(index)
        row = [other for other, cell in zip(chart.plots, grid, strict=True) if cell.row == grid[index].row]
        is_repeat = plot is not row[0] and not plot.polar and row[row.index(plot) - 1].y_title == plot.y_title
        shown = replace(plot, x_title=chart.x_title(index), y_title="" if is_repeat else plot.y_title)
        if below and below.x_names == plot.x_names and len(plot.x_names) > MOST_REPEATED_NAMES:
            shown = replace(shown, x_names=[""] * len(plot.x_names))
        titled = any(other.title or other.warning for other in row)
        return DrawnPlot(shown, titled, self._ask, self.source_chosen.emit)

    def _lay_out(self) -> None:
        """The width decides whether names stand on end, and so the height that is left to share between the rows."""
        if not self.plots:
            return
        self.caption.setTextWidth(self.width())
        top, cells = self.caption.boundingRect().height(), dict(zip(self.plots, self.chart.grid, strict=True))
        widths, heights = (np.array(own) / sum(own) for own in (self.chart.column_shares, self.chart.row_shares))
        xs, below = np.cumsum((2, *widths * (self.width() - 4))), np.zeros(len(heights))
        for plot, cell in cells.items():
            column = [other for other, own in cells.items() if own.column == cell.column]
            left = max(other.left.room(other.left.widest_label(self.height() * heights[cell.row])) for other in column)
            plot.fit(xs[cell.column + cell.columns] - xs[cell.column], left, any(other.bar for other in column))
            below[cell.row + cell.rows - 1] = max(below[cell.row + cell.rows - 1], plot.bottom.maximumHeight())
        ys = np.cumsum((top, *(below + heights * (self.height() - top - below.sum()))))
        for plot, cell in cells.items():
            last = cell.row + cell.rows - 1
            corner = QPointF(xs[cell.column + cell.columns], ys[last + 1] - below[last] + plot.bottom.maximumHeight())
            plot.setGeometry(QRectF(QPointF(xs[cell.column], ys[cell.row]), corner))
            plot.fit_axis_titles()
            plot.layout.activate()
            plot.refresh()

    def _zoom(self, _: object, span_s: Sequence[float]) -> None:
        if self.span_s != (span_s[0], span_s[1]):
            self.span_s = (span_s[0], span_s[1])
            for plot in self.plots:
                if plot.description.x_limits:
                    plot.setXRange(*span_s, padding=0)

    def _ask(self, make: Callable[[], Edit | None]) -> None:
        with errors_to(self.refused.emit):
            if (edit := make()) is not None:
                self.edited.emit(edit)
