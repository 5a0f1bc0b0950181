"""The lanes on screen, with the span in view, the cursor, the selection and the chosen lane."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QPainter

from ....analysis.figures import Chart
from ....analysis.figures.marks import Range
from ....analysis.model.stretches import Stretch
from ....analysis.reporting.traces import Lane
from ..chart_view import ChartView
from ..drawn_plot import DrawnPlot
from .pointers import Pointers, paint_pointers
from .stacking import scale_of, stacked

_LANE_HEIGHT = 15
_PIXELS_A_BURST = 50
_LEAST_SHOWN_S = 1.0


class TraceViewer(ChartView):
    """`pointers` outlive the plot, which is drawn anew with every result."""

    span_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.lanes: Sequence[Lane] = ()
        self.stretches: Sequence[Stretch] = ()
        self.pointers = Pointers()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Signals")

    def show_lanes(self, chart: Chart, lanes: Sequence[Lane], simulated: bool) -> None:
        """`chart` has a plot for each lane. A single one keeps its own axis of values."""
        self.lanes = lanes
        self.show_chart(replace(chart, plots=[stacked(lanes)]) if len(lanes) > 1 else chart, simulated)
        self.setMinimumHeight(60 + _LANE_HEIGHT * len(lanes))
        self.span_changed.emit()

    @property
    def area(self) -> QRectF:
        """Inside the axes, in pixels."""
        return self.plots[0].vb.sceneBoundingRect()

    @property
    def limits_s(self) -> Range:
        return self.lanes[0].plot.x_limits or (0, 1)

    @property
    def shown_s(self) -> Range:
        start_s, end_s = self.plots[0].viewRange()[0]
        return start_s, end_s

    def time_at(self, x: float) -> float:
        """No further out than the view."""
        return float(np.interp(x, (self.area.left(), self.area.right()), self.shown_s))

    def x_of(self, time_s: float) -> float:
        return float(self.plots[0].vb.mapViewToScene(QPointF(time_s, 0)).x())

    def lane_at(self, y: float) -> Lane:
        index = int((y - self.area.top()) / max(self.area.height(), 1) * len(self.lanes))
        return self.lanes[min(max(index, 0), len(self.lanes) - 1)]

    def area_of(self, lane: Lane) -> QRectF:
        area, height = self.area, self.area.height() / len(self.lanes)
        return QRectF(area.left(), area.top() + height * self.lanes.index(lane), area.width(), height)

    def show_span(self, start_s: float, end_s: float) -> None:
        if self.plots:
            self.plots[0].setXRange(start_s, end_s, padding=0)

    def show_all(self) -> None:
        if self.lanes:
            self.show_span(*self.limits_s)

    def pan(self, by_s: float) -> None:
        self.show_span(self.shown_s[0] + by_s, self.shown_s[1] + by_s)

    def zoom(self, factor: float) -> None:
        """About the cursor if it is in view. Over 1 is closer."""
        (start_s, end_s), at_s = self.shown_s, self.pointers.cursor_s
        at_s = at_s if at_s is not None and start_s <= at_s <= end_s else (start_s + end_s) / 2
        self.show_span(at_s - (at_s - start_s) / factor, at_s + (end_s - at_s) / factor)

    def reveal(self, start_s: float, end_s: float, closely: bool = False) -> None:
        """Bring a span into view, at the present zoom if it fits and is not wanted `closely`."""
        (first_s, last_s), needed_s = self.shown_s, max(1.5 * (end_s - start_s), _LEAST_SHOWN_S)
        if closely or not first_s <= start_s <= end_s <= last_s:
            half_s, middle_s = (needed_s if closely else max(needed_s, last_s - first_s)) / 2, (start_s + end_s) / 2
            self.show_span(middle_s - half_s, middle_s + half_s)

    def point(self, **changes: object) -> None:
        self.pointers = replace(self.pointers, **changes)  # type: ignore[arg-type]
        self.viewport().update()

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        if self.plots and self.lanes:
            areas = {lane: self.area_of(lane) for lane in self.lanes}
            paint_pointers(painter, self.pointers, areas, stretches=self.stretches, shown_s=self.shown_s)

    def _drawn(self, index: int) -> DrawnPlot:
        plot = super()._drawn(index)
        plot.pixels_a_handle = _PIXELS_A_BURST
        plot.vb.sigXRangeChanged.connect(self.span_changed)
        if names := plot.description.y_names:
            plot.showAxis("right")
            plot.right.name_ticks([scale_of(lane) for lane in self.lanes[::-1]])
            plot.right.setStyle(showValues=True)
            plot.right.setWidth(plot.right.room(plot.right.widest_label(0)))
            # With many channels the bottom axis is scrolled out of sight.
            plot.showAxis("top", len(names) > 24)
        return plot
