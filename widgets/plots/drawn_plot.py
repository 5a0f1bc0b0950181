"""A plot's marks on screen, and what the mouse can do with them."""

import html
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent, MouseDragEvent
from PySide6.QtCore import QRectF, Qt

from ...analysis.figures import Box, Dots, Handles, Label, Line, Map, Mark, Plot, Rule, Spans, Trace
from ...analysis.figures.marks import MOST_HANDLES, Edit, Symbol
from ..controls.theme import blend, colours, tint
from .axes import Frame
from .pens import ThinCurve, pen

MOST_LABELS = 12
PIXELS_A_MARKER, TICK_PX = 20, 28
Ask = Callable[[Callable[[], Edit | None]], None]
"""Told how to make the edit that a gesture asks for."""
_SYMBOLS: dict[Symbol, tuple[str, int]] = {
    "dot": ("o", 5), "ring": ("o", 9), "cross": ("x", 9), "up": ("t1", 11), "down": ("t", 11)
}  # fmt: skip


class DrawnPlot(Frame):
    """Signals, handles and markers are drawn anew for the span in view, so a long trial costs no more than a short."""

    def __init__(self, plot: Plot, titled: bool, ask: Ask, open_source: Callable[[str], None]) -> None:
        super().__init__(plot, titled)
        self._ask, self._open_source = ask, open_source
        self.signals: list[tuple[pg.PlotCurveItem, Trace]] = []
        self.pixels_a_handle = 0
        """With less room for each handle of a row, that row is not drawn."""
        self._drawn_for: object = None
        boxes = defaultdict(list)
        for mark in plot.marks:
            if isinstance(mark, Box):
                boxes[mark.colour].append(mark)
        for colour, own in boxes.items():
            self._add_boxes(own, colours().of_series(colour))
        for mark in plot.marks:
            self._add(mark)
        self.handles = _HandlesItem(ask)
        self.addItem(self.handles)
        self._add_markers()
        if plot.x_limits:
            self.vb.sigXRangeChanged.connect(self.refresh)
        if plot.on_double_click:
            self.vb.mouseClickEvent = self._clicked

    def refresh(self) -> None:
        span, columns = self.viewRange()[0], max(int(self.vb.width()), 200)
        if self._drawn_for != (span, columns):
            self._drawn_for = (span, columns)
            for curve, trace in self.signals:
                times_s, values = trace.samples.thinned(columns, *span)
                curve.setData(times_s, trace.placed(values), connect="finite")
            rows = [mark for mark in self.description.marks if isinstance(mark, Handles)]
            self.handles.show_those_in(span, rows, columns / self.pixels_a_handle if self.pixels_a_handle else np.inf)
            self._draw_markers(span[0], span[1], columns)
            self._name_markers(span[0], span[1], columns)

    def _add(self, mark: Mark) -> None:
        c = colours()
        match mark:
            case Line():
                colour = c.of_series(mark.colour)
                if mark.band is not None:
                    edges = (pg.PlotCurveItem(*self.points(mark.x, edge), pen=None) for edge in mark.band)
                    self.addItem(pg.FillBetweenItem(*edges, brush=tint(colour, 0.22)))
                own = pen(colour, 1 if mark.dashed else 1.5, mark.dashed)
                self.addItem(pg.PlotCurveItem(*self.points(mark.x, mark.y), pen=own, antialias=True, connect="finite"))
            case Trace():
                self.addItem(curve := ThinCurve(pen=blend(c.of_series(mark.colour), mark.strength)))
                self.signals.append((curve, mark))
            case Spans():
                self._add_spans(mark)
            case Dots() if np.isfinite(mark.y).any():
                self._add_dots(mark)
            case Rule(x=x, y=y):
                own = pen(c.of_series(mark.colour), dashed=True)
                self.addItem(pg.InfiniteLine(y, 0, own) if x is None else pg.InfiniteLine(x, 90, own))
            case Label():
                anchor = ({"left": 0, "centre": 0.5, "right": 1}[mark.align], 0.5)
                self.write(mark.text, mark.x, mark.y, c.of_series(mark.colour), anchor)
            case Map(values=values, x_range=(start, end)):
                image = pg.ImageItem(values, axisOrder="row-major", levels=(0, mark.top), colorMap="viridis")
                image.setRect(QRectF(start, -0.5, end - start, len(values)))
                image.setAutoDownsample(True)
                self.addItem(image)
                if mark.bar_title:
                    self.add_colour_bar(image, mark.top, mark.bar_title)

    def _add_dots(self, mark: Dots) -> None:
        colour, (symbol, size) = colours().of_series(mark.colour), _SYMBOLS[mark.symbol]
        dots = pg.ScatterPlotItem(
            *self.points(mark.x, mark.y),
            symbol=["x" if flagged else symbol for flagged in mark.flagged] or symbol,
            size=[11 if flagged else size + 1 for flagged in mark.flagged] or size,
            pen=pen(colour) if mark.symbol == "ring" else None,
            brush=colours().paper if mark.symbol == "ring" else colour,
            data=list(range(len(mark.x))),
            hoverable=bool(mark.sources),
            hoverSize=12,
            tip=lambda x, y, data: f"<p>{html.escape(mark.labels[data])}<br>Click to open it.</p>",
        )

        def open_nearest(_: object, hit: list[pg.SpotItem], event: MouseClickEvent) -> None:
            nearest = min(hit, key=lambda spot: abs(spot.pos().y() - event.pos().y()))
            self._open_source(mark.sources[nearest.data()])

        if mark.sources:
            dots.sigClicked.connect(open_nearest)
        self.addItem(dots)

    def _add_boxes(self, boxes: list[Box], colour: str) -> None:
        corners, strokes = [], []
        for box in boxes:
            near, far = box.place - box.width / 2, box.place + box.width / 2
            corners.append((*box.point(near, box.low), *box.point(far, box.high)))
            if box.middle is not None:
                strokes += [box.point(near, box.middle), box.point(far, box.middle)]
            if box.whiskers:
                strokes += [box.point(box.place, end) for end in (box.whiskers[0], box.low, box.high, box.whiskers[1])]
        x0, y0, x1, y1 = np.array(corners).T
        fill = blend(colour, 0.7 if boxes[0].middle is None else 0.15)
        self.addItem(pg.BarGraphItem(x0=x0, y0=y0, x1=x1, y1=y1, brush=fill, pen=pen(colour)))
        if strokes:
            self.addItem(ThinCurve(*np.array(strokes).T, connect="pairs", pen=colour))

    def _add_spans(self, mark: Spans) -> None:
        colour, (bottom, top) = colours().of_series(mark.colour), np.interp(mark.band, (0, 1), self.viewRange()[1])
        brush, (starts, ends) = tint(colour, mark.opacity), mark.edges.T
        if (on_drop := mark.on_drop) is None:
            shades = pg.BarGraphItem(x0=starts, x1=ends, y0=bottom, y1=top, brush=brush, pen=pg.mkPen(None))
            shades.setZValue(-10)
            self.addItem(shades)
            return
        for edges in mark.edges:
            self.addItem(span := pg.LinearRegionItem(edges.tolist(), brush=brush, pen=pen(colour)))
            for edge in span.lines:
                edge.setMovable(False)
            span.sigRegionChangeFinished.connect(lambda own: self._ask(lambda: on_drop(float(own.getRegion()[0]))))

    def _add_markers(self) -> None:
        c = colours()
        self._markers_s = np.array([marker.time_s for marker in self.description.markers])
        self.labels = [self.write("", 0, 0, c.ink, (0, 0)) for _ in self._markers_s[:MOST_LABELS]]
        for label in self.labels:
            label.fill = pg.mkBrush(tint(c.paper, 0.85))
        self._marker_lines = ThinCurve(pen=c.muted)
        if self.labels:
            self._marker_lines.setZValue(-5)
            self.addItem(self._marker_lines)

    def _draw_markers(self, start_s: float, end_s: float, columns: int) -> None:
        """Where they crowd, as ticks along the top, because lines would hide the signal."""
        times_s, (bottom, top) = self._markers_s, self.viewRange()[1]
        times_s = times_s[(times_s >= start_s) & (times_s <= end_s)]
        if len(times_s) * PIXELS_A_MARKER > columns:
            bottom = top - (top - bottom) * min(TICK_PX / max(self.vb.height(), 1), 1)
        self._marker_lines.setData(np.repeat(times_s, 2), np.tile((bottom, top), len(times_s)), connect="pairs")

    def _name_markers(self, start_s: float, end_s: float, columns: int) -> None:
        """Of those in view, the ones that have room."""
        labels, free_s = iter(self.labels), -np.inf
        for label in self.labels:
            label.hide()
        for index in np.flatnonzero((self._markers_s >= start_s) & (self._markers_s <= end_s)).tolist():
            marker = self.description.markers[index]
            if marker.time_s >= free_s and (label := next(labels, None)):
                label.setText(marker.text[:40])
                label.setPos(marker.time_s, self.viewRange()[1][1])
                label.show()
                free_s = marker.time_s + (end_s - start_s) * max(
                    label.boundingRect().width() / columns, 1 / MOST_LABELS
                )

    def _clicked(self, event: MouseClickEvent) -> None:
        if event.double() and (on_double_click := self.description.on_double_click):
            event.accept()
            self._ask(lambda: on_double_click(self.vb.mapSceneToView(event.scenePos()).x()))


class _HandlesItem(pg.ScatterPlotItem):
    def __init__(self, ask: Ask) -> None:
        super().__init__(size=10, hoverable=True, hoverSize=15, tip=None)
        self._ask = ask
        self._dragged: Any = None

    def show_those_in(self, span: Sequence[float], marks: Sequence[Handles], most_a_row: float) -> None:
        in_view = [(mark, np.flatnonzero((mark.x >= span[0]) & (mark.x <= span[1])).tolist()) for mark in marks]
        in_view = [(mark, indices) for mark, indices in in_view if len(indices) <= most_a_row]
        c, is_crowded = colours(), sum(len(indices) for _, indices in in_view) > MOST_HANDLES
        outline, plain, highlighted = pen(c.ink), pg.mkBrush(c.paper), pg.mkBrush(c.warning)
        spots = [
            {"pos": (mark.x[k], mark.y), "symbol": _SYMBOLS[mark.symbol][0], "data": partial(mark.on_drop, k)}
            | {"pen": outline, "brush": highlighted if mark.highlighted[k] else plain}
            for mark, indices in ([] if is_crowded else in_view)
            for k in indices
        ]
        self.setData(spots=spots)

    def mouseDragEvent(self, event: MouseDragEvent) -> None:
        if event.isStart():
            under = self.pointsAt(event.buttonDownPos())
            if event.button() != Qt.MouseButton.LeftButton or not len(under):
                event.ignore()
                return
            self._dragged, self._guide = under[0].data(), pg.InfiniteLine(pen=pen(colours().ink))
            self.getViewBox().addItem(self._guide, ignoreBounds=True)
        event.accept()
        self._guide.setValue(event.pos().x())
        if event.isFinish():
            self.getViewBox().removeItem(self._guide)
            self._ask(lambda: self._dragged(float(event.pos().x())))
