"""A chart in the window. A subject's dot says whose it is, and a click on it asks for the trial."""

import html
import math

import numpy as np
import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QRectF, Qt, Signal

from ...analysis.figures.chart import Chart, Plot
from ...analysis.figures.marks import Box, Dots, Line, Map, Mark
from ..controls.theme import blend, colours, tint
from .plot_grid import Figure, coloured, name_ticks

ROW_HEIGHT = 170


class ChartView(Figure):
    source_chosen = Signal(str)

    def show_chart(self, chart: Chart, simulated: bool) -> None:
        c = colours()
        key = " &nbsp; ".join(coloured(f"■ {name}", c.of_series(colour)) for name, colour in chart.key.items())
        self.begin("", simulated, key)
        self.setMinimumHeight((ROW_HEIGHT + 40 * bool(chart.plots[0].y_names)) * len(chart.row_shares))
        for index, plot in enumerate(chart.plots):
            title = coloured(plot.title, c.ink) if any(each.title for each in chart.plots) else ""
            item = self.add_plot(*divmod(index, chart.columns), chart.x_title(index), plot.y_title, title)
            self._draw(
                item, plot, self.width() * chart.column_shares[index % chart.columns] / sum(chart.column_shares) - 70
            )
        if any(isinstance(mark, Map) for plot in chart.plots for mark in plot.marks):
            bar = pg.ColorBarItem((10, 100), colorMap=_shades(), label=coloured("%", c.ink), interactive=False)
            bar.axis.setTextPen(c.ink)
            self.add_colour_bar(0, chart.columns, bar, len(chart.row_shares))
        self.stretch_columns(*chart.column_shares)
        self.stretch_rows(*[1] * len(chart.row_shares))

    def _draw(self, item: pg.PlotItem, plot: Plot, width: float) -> None:
        boxes = [mark for mark in plot.marks if isinstance(mark, Box)]
        for colour in dict.fromkeys(box.colour for box in boxes):
            _add_boxes(item, [box for box in boxes if box.colour == colour], colours().of_series(colour))
        for mark in plot.marks:
            self._add(item, mark)
        if plot.x_names:
            longest = max(map(self.fontMetrics().horizontalAdvance, plot.x_names)) + 6
            lines = min(math.ceil(longest * len(plot.x_names) / max(width, 1)), 4)
            axis = item.getAxis("bottom")
            axis.setTicks([[(k, "\n" * (k % lines) + name) for k, name in enumerate(plot.x_names)]])
            axis.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, math.inf)])
            axis.setHeight((lines + bool(axis.labelText)) * self.fontMetrics().lineSpacing() + 10)
            item.setXRange(-0.5, len(plot.x_names) - 0.5, padding=0)
        elif "Crank" in plot.x_title:
            item.getAxis("bottom").setTickSpacing(90, 90)
        if plot.y_range:
            item.setYRange(*plot.y_range, padding=0)
        if plot.y_names:
            name_ticks(item, "left", list(enumerate(plot.y_names)))
            item.getAxis("left").setWidth(None)

    def _add(self, item: pg.PlotItem, mark: Mark) -> None:
        if isinstance(mark, Map):
            table = _shades().getLookupTable(nPts=91, alpha=True)
            pixels = table[np.clip(np.nan_to_num(mark.values) - 10, 0, 90).astype(int)]
            pixels[~(mark.values >= 10)] = 0
            rows, columns = mark.values.shape
            item.addItem(pg.ImageItem(pixels, axisOrder="row-major", rect=QRectF(-0.5, -0.5, columns, rows)))
            return
        colour = colours().of_series(getattr(mark, "colour", "ink"))
        if isinstance(mark, Line):
            x, y = np.asarray(mark.x, float), np.asarray(mark.y, float)
            if mark.band is not None:
                edges = (pg.PlotCurveItem(x, np.asarray(edge), pen=None) for edge in mark.band)
                item.addItem(pg.FillBetweenItem(*edges, brush=tint(colour, 0.2)))
            style = Qt.PenStyle.DashLine if mark.dashed else Qt.PenStyle.SolidLine
            item.addItem(
                pg.PlotCurveItem(
                    x, y, pen=pg.mkPen(colour, style=style, width=1.5 * self.devicePixelRatioF()), antialias=True
                )
            )
        elif isinstance(mark, Dots):
            dots = pg.ScatterPlotItem(
                np.asarray(mark.x, float),
                np.asarray(mark.y, float),
                symbol=["x" if flagged else "o" for flagged in mark.flagged] or "o",
                size=[11 if flagged else 6 for flagged in mark.flagged] or 4,
                pen=None,
                brush=colour,
                data=list(range(len(mark.x))),
                hoverable=bool(mark.sources),
                hoverSize=12,
                tip=lambda x, y, data: f"<p>{html.escape(mark.labels[data])}<br>Click to open it.</p>",
            )
            if mark.sources:
                dots.sigClicked.connect(lambda _, hit, event: self._choose(mark, hit, event))
            item.addItem(dots)

    def _choose(self, mark: Dots, hit: list[pg.SpotItem], event: MouseClickEvent) -> None:
        nearest = min(hit, key=lambda spot: abs(spot.pos().y() - event.pos().y()))
        self.source_chosen.emit(mark.sources[nearest.data()])


def _shades() -> pg.ColorMap:
    shades = pg.colormap.get("viridis")
    return pg.ColorMap(shades.pos, shades.getColors()[::-1])


def _add_boxes(item: pg.PlotItem, boxes: list[Box], colour: str) -> None:
    x, width, low, high = np.array([(box.place, box.width, box.low, box.high) for box in boxes]).T
    fill = blend(colour, 0.6 if boxes[0].middle is None else 0.15)
    item.addItem(pg.BarGraphItem(x=x, width=width, y0=low, y1=high, brush=fill, pen=colour))
    ends: list[tuple[float, float]] = []
    for box in boxes:
        if box.middle is not None:
            ends += [(box.place - box.width / 2, box.middle), (box.place + box.width / 2, box.middle)]
        if box.whiskers:
            ends += [(box.place, y) for y in (box.whiskers[0], box.low, box.high, box.whiskers[1])]
    if ends:
        item.addItem(pg.PlotCurveItem(*np.array(ends).T, connect="pairs", pen=colour))
