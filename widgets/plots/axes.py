"""A plot's frame on screen: its title, its axes or rings, and its colour bar."""

import html
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter
from PySide6.QtWidgets import QApplication

from ...analysis.figures import Line, Plot, padded
from ...analysis.figures.marks import Values, extent
from ...analysis.model import Array
from ..controls.basic import tooltip
from ..controls.theme import colours
from .pens import pen

BAR_WIDTH, MARGIN = 66, 10
_LONGEST_NAME = 24


def coloured(text: str, colour: str) -> str:
    """pyqtgraph's labels are HTML, so text goes in only through here."""
    return f'<span style="color:{colour}">{html.escape(text)}</span>'


def small_font() -> QFont:
    font = QApplication.font()
    font.setPointSizeF(0.9 * font.pointSizeF())
    return font


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[:14]}…{name[-9:]}"


class Axis(pg.AxisItem):
    """It can stand its labels on end, which 23 muscles side by side need."""

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.on_end, self.names = False, list[str]()
        self.enableAutoSIPrefix(False)
        self.setPen(pen(colours().muted))
        self.setTextPen(colours().ink)
        self.setTickDensity(1.3)
        self.setStyle(tickFont=small_font(), tickLength=3, maxTickLevel=0, hideOverlappingLabels=False)
        self.setStyle(textFillLimits=[(0, math.inf)], tickTextOffset=2)

    def name_ticks(self, names: Sequence[str]) -> None:
        self.names = [shortened(name) for name in names]
        self.setTicks([list(enumerate(self.names))])

    def say(self, title: str, longest: float | None = None) -> None:
        """A title of over `longest` pixels loses its middle, so that its unit stays."""
        self.label.setFont(small_font())
        self.label.setToolTip(tooltip(title))
        if longest is not None:
            title = QFontMetrics(small_font()).elidedText(title, Qt.TextElideMode.ElideMiddle, round(longest))
        self.setLabel(coloured(title, colours().ink) if title else "")

    def widest_label(self, length: float) -> int:
        """In pixels, if the axis is that long."""
        texts = self.names
        if not texts and (levels := self.tickValues(*self.range, length)):
            texts = self.tickStrings(levels[0][1], 1, levels[0][0])
        return max(map(QFontMetrics(small_font()).horizontalAdvance, texts), default=0)

    def room(self, for_labels: float) -> float:
        return for_labels + 6 + (QFontMetrics(small_font()).height() + 1 if self.labelText else 0)

    def drawPicture(self, painter: QPainter, axis: Any, ticks: Any, labels: list[tuple[QRectF, Any, str]]) -> None:
        super().drawPicture(painter, axis, ticks, [] if self.on_end else labels)
        for box, _, text in labels if self.on_end else ():
            painter.save()
            painter.translate(box.center().x(), box.top())
            painter.rotate(-90)
            painter.drawText(
                QRectF(-500, -20, 500, 40), Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text
            )
            painter.restore()


class Frame(pg.PlotItem):
    """With `titled` it leaves room for a title even if it has none, so as to line up with its neighbours."""

    def __init__(self, plot: Plot, titled: bool) -> None:
        self.left, self.bottom, self.right = Axis("left"), Axis("bottom"), Axis("right")
        axes = {"left": self.left, "bottom": self.bottom, "right": self.right, "top": Axis("top")}
        super().__init__(axisItems=axes, enableMenu=False)
        self.description, self._titled = plot, titled or plot.polar
        self.bar: pg.ColorBarItem | None = None
        self.hideButtons()
        self.setMinimumSize(1, 1)
        self.showAxes((not plot.polar, False, False, not plot.polar))
        self.layout.setContentsMargins(0, 0 if self._titled else 6, MARGIN, 0)
        self.setMouseEnabled(x=plot.x_limits is not None, y=False)
        if plot.polar:
            self._draw_rings()
            return
        self.left.say(plot.y_title)
        self.bottom.say(plot.x_title)
        for axis, names in ((self.bottom, plot.x_names), (self.left, plot.y_names)):
            if names:
                axis.name_ticks(names)
        if plot.x_limits:
            self.setLimits(xMin=plot.x_limits[0], xMax=plot.x_limits[1], minXRange=min(0.02, np.ptp(plot.x_limits)))
        x_range = (-0.5, len(plot.x_names) - 0.5) if plot.x_names else plot.x_range
        y_range = plot.y_range or padded(*extent(plot.marks, "y") or (0, 1))
        self.invertY(y_range[0] > y_range[1])
        self.setRange(xRange=x_range or padded(*extent(plot.marks, "x") or (0, 1)), yRange=sorted(y_range), padding=0)

    def add_colour_bar(self, image: pg.ImageItem, top: float, title: str) -> None:
        self.bar = pg.ColorBarItem((0, top), width=12, colorMap="viridis", interactive=False, colorMapMenu=False)
        self.bar.axis.setPen(pen(colours().muted))
        self.bar.axis.setTextPen(colours().ink)
        self.bar.axis.setStyle(tickFont=small_font(), maxTickLevel=0, hideOverlappingLabels=False)
        self.bar.axis.enableAutoSIPrefix(False)
        self.bar.axis.label.setFont(small_font())
        self.bar.axis.setLabel(coloured(title, colours().ink))
        self.bar.axis.setWidth(BAR_WIDTH - 20)
        self.bar.getAxis("left").setWidth(0)
        self.bar.setImageItem(image, insert_in=self)

    def fit(self, width: float, left_width: float, beside_bar: bool) -> None:
        """`beside_bar` says that a plot in its column has a colour bar, which leaves all of them that much less."""
        plot, metrics = self.description, QFontMetrics(small_font())
        self.left.setWidth(left_width)
        if beside_bar:
            self.layout.setContentsMargins(0, self.layout.getContentsMargins()[1], 0 if self.bar else BAR_WIDTH, 0)
            self.layout.setColumnFixedWidth(5, BAR_WIDTH - 5 if self.bar else 0)
        length = max(width - left_width - (BAR_WIDTH if beside_bar else MARGIN), 1)
        widest = self.bottom.widest_label(length)
        self.bottom.on_end = (widest + 6) * len(plot.x_names) > length
        self.bottom.setHeight(self.bottom.room(widest if self.bottom.on_end else metrics.height() if widest else 0))
        if plot.x_step and not plot.polar:
            step = plot.x_step * math.ceil(36 * np.ptp(self.viewRange()[0]) / plot.x_step / length)
            self.bottom.setTickSpacing(levels=[(step, 0)])
        if self._titled:
            self._set_title(round(width) - 20, metrics)

    def fit_axis_titles(self) -> None:
        if not self.description.polar:
            self.left.say(self.description.y_title, self.size().height())
            self.bottom.say(self.description.x_title, self.size().width())

    def _set_title(self, width: int, metrics: QFontMetrics) -> None:
        """Cut to the width, but never so far that the sign of a warning goes."""
        plot, c, cut = self.description, colours(), Qt.TextElideMode.ElideRight
        title = f"{plot.title} – {plot.y_title}" if plot.polar else plot.title
        title = metrics.elidedText(title, cut, width - 30 if plot.warning else width)
        warning = metrics.elidedText(f" ⚠ {plot.warning}", cut, width - metrics.horizontalAdvance(title))
        text = coloured(title, c.ink) + coloured(warning if plot.warning else "", c.warning)
        self.setTitle(text, size=f"{small_font().pointSizeF()}pt")
        self.titleLabel.setToolTip(tooltip(plot.warning))
        self.titleLabel.setMinimumWidth(1)
        self.layout.setRowFixedHeight(0, metrics.height() + 6)

    def points(self, x: Values, y: Values) -> tuple[Array, Array]:
        """Where these values are drawn. A polar plot's outer ring has the radius 1."""
        if not self.description.polar:
            return np.asarray(x, float), np.asarray(y, float)
        radius = np.interp(y, self.description.y_range or (0, 1), (0, 1))
        return -radius * np.cos(np.radians(x)), radius * np.sin(np.radians(x))

    def _fit_rings(self) -> None:
        """As large as leaves room for the angles' names."""
        width, height = self.vb.width() / 2, self.vb.height() / 2
        radius = max(min(width - 34, height - 20), 1)
        self.setRange(xRange=(-width / radius, width / radius), yRange=(-height / radius, height / radius), padding=0)

    def _draw_rings(self) -> None:
        (low, high), c, turn = self.description.y_range or (0, 1), colours(), np.linspace(0, 360, 181)
        self.vb.sigResized.connect(self._fit_rings)
        self.left.setTickDensity(0.8)
        spacing, radii = self.left.tickValues(low, high, 40)[0]
        for radius in (*radii, high):
            ring = pen(c.muted if radius in (0, high) else c.faint)
            self.addItem(pg.PlotCurveItem(*self.points(turn, np.full(181, radius)), pen=ring, antialias=True))
        for degrees in range(0, 360, 45):
            x, y = self.points([degrees] * 2, (low, high))
            self.addItem(pg.PlotCurveItem(x, y, pen=pen(c.faint), antialias=True))
            if degrees % 90 == 0:
                self.write(f"{degrees}°", x[1], y[1], c.ink, anchor=(0.5 - x[1] / 2, 0.5 + y[1] / 2))
        lines = [mark for mark in self.description.marks if isinstance(mark, Line)]
        freest = min((292, 248, 112, 68), key=lambda at: sum(np.interp(at, own.x, own.y) for own in lines))
        for radius, text in zip(radii, self.left.tickStrings(radii, 1, spacing), strict=True):
            (x,), (y,) = self.points([freest], [radius])
            self.write(text, x, y, c.muted, anchor=(0.5, 0.5))

    def write(self, text: str, x: float, y: float, colour: str, anchor: tuple[float, float]) -> pg.TextItem:
        label = pg.TextItem(text, colour, anchor=anchor)
        label.setFont(small_font())
        label.setPos(x, y)
        self.addItem(label, ignoreBounds=True)
        return label
