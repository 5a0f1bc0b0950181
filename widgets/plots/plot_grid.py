"""A captioned grid of plots that can be saved as a picture."""

import html
from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QRectF, QSize
from PySide6.QtGui import QColor, QFontMetrics, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QSizePolicy

from ...analysis.model.units import shown_unit
from ..controls.theme import colours


def axis_title(quantity: str, unit: str) -> str:
    return f"{quantity} ({shown_unit(unit)})"


def coloured(text: str, colour: str) -> str:
    """pyqtgraph's labels are HTML, so text goes in only through here or through `html.escape`."""
    return f'<span style="color:{colour}">{html.escape(text)}</span>'


def name_ticks(plot: pg.PlotItem, side: str, ticks: Sequence[tuple[float, str]]) -> None:
    """Show every one of these (position, text) labels on a vertical axis."""
    plot.showAxis(side)
    axis, metrics = plot.getAxis(side), QFontMetrics(QApplication.font())
    axis.setTicks([ticks])
    axis.setStyle(tickLength=0, hideOverlappingLabels=False)
    axis.setWidth(max((metrics.horizontalAdvance(text) for _, text in ticks), default=0) + 14)


class _Line(pg.LabelItem):
    """A line of text that is cut off when too long, instead of pushing the plots out of the window."""

    def updateMin(self) -> None:
        super().updateMin()
        self.setMinimumWidth(1)
        self.setPreferredWidth(1)


class Figure(pg.GraphicsLayoutWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plots: list[pg.PlotItem] = []
        self.ci.setContentsMargins(4, 2, 8, 2)
        self.ci.setSpacing(0)
        self.caption = _Line("", justify="left")
        self.addItem(self.caption, row=0, col=0)
        self._grid = self.addLayout(row=1, col=0)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self.setBackground(colours().paper)

    def sizeHint(self) -> QSize:
        """Small, so that a scroll area gives it the room that there is, and no more than its least height."""
        return QSize(200, 100)

    def begin(self, caption: str, simulated: bool, key: str = "") -> None:
        """Empty the figure. `key` is HTML from `coloured`. The caption travels with a saved picture."""
        for plot in self.plots:
            plot.clear()
        # The layout remembers its stretch factors, also for rows and columns that are now empty.
        self.stretch_rows(*[0] * self._grid.layout.rowCount())
        self.stretch_columns(*[0] * self._grid.layout.columnCount())
        self._grid.clear()
        self.plots = []
        self.setBackground(colours().paper)
        label = coloured("SIMULATED  ", colours().warning) if simulated else ""
        self.caption.setText(f"<b>{label}</b>{coloured(caption, colours().ink)} &nbsp; {key}", size="9pt")

    def add_plot(
        self, row: int, column: int, x_title: str, y_title: str, title: str = "", rows: int = 1, columns: int = 1
    ) -> pg.PlotItem:
        """`title` is HTML from `coloured`; the axis titles are plain text."""
        plot = self._grid.addPlot(row=row, col=column, rowspan=rows, colspan=columns, enableMenu=False)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        # Plots share the room equally, whatever their labels ask for.
        plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        if title:
            plot.setTitle(title, size="9pt")
        for name, text in (("bottom", x_title), ("left", y_title), ("right", ""), ("top", "")):
            axis = plot.getAxis(name)
            axis.enableAutoSIPrefix(False)
            axis.setPen(colours().muted)
            axis.setTextPen(colours().ink)
            axis.setStyle(maxTickLevel=1)
            if text:
                axis.setLabel(coloured(text, colours().ink))
        self.plots.append(plot)
        return plot

    def stretch_columns(self, *shares: int) -> None:
        for index, share in enumerate(shares):
            self._grid.layout.setColumnStretchFactor(index, share)

    def stretch_rows(self, *shares: int) -> None:
        for index, share in enumerate(shares):
            self._grid.layout.setRowStretchFactor(index, share)

    def add_colour_bar(self, row: int, column: int, bar: pg.ColorBarItem, rows: int = 1) -> None:
        self._grid.addItem(bar, row=row, col=column, rowspan=rows)

    def picture(self, as_svg: bool) -> bytes:
        """The whole figure as an SVG file, or as a PNG file at twice the screen's size."""
        source = QRectF(self.sceneRect())
        size = QSize(round(source.width()), round(source.height()))
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        device: QSvgGenerator | QImage
        if as_svg:
            device = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
            device.setOutputDevice(buffer)
            device.setResolution(self.logicalDpiX())
            device.setSize(size)
            device.setViewBox(QRectF(0, 0, size.width(), size.height()))
        else:
            device = QImage(size * 2, QImage.Format.Format_RGB32)
        with QPainter(device) as painter:
            target = QRectF(0, 0, device.width(), device.height())
            painter.fillRect(target, QColor(colours().paper))
            self.scene().render(painter, target, source)
        if isinstance(device, QImage):
            device.save(buffer, "PNG")  # type: ignore[call-overload]
        return bytes(buffer.data().data())
