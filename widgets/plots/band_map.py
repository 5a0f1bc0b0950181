"""Wavelet bands as an image with a colour bar."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from ...analysis.model.channels import Array
from ..controls.theme import colours
from .plot_grid import Figure, coloured


def add_band_map(
    figure: Figure,
    plot: pg.PlotItem,
    bar_place: tuple[int, int],
    values: Array,
    centres_hz: Array,
    span: tuple[float, float],
    top: float,
    unit: str,
) -> None:
    """`values` is (bands, columns) over `span`; NaN stays blank. Colours run from 0 to `top`."""
    image = pg.ImageItem(values, axisOrder="row-major", levels=(0, top))
    image.setRect(QRectF(span[0], -0.5, span[1] - span[0], len(values)))
    plot.addItem(image)
    plot.setRange(xRange=span, yRange=(-0.5, len(values) - 0.5), padding=0)
    plot.getAxis("left").setTicks([[(band, f"{centre:.3g}") for band, centre in enumerate(centres_hz)]])
    bar = pg.ColorBarItem((0, top), width=12, colorMap="viridis", interactive=False)
    bar.setImageItem(image)
    axis = bar.getAxis("right")
    axis.enableAutoSIPrefix(False)
    axis.setTextPen(colours().ink)
    axis.setLabel(coloured(unit, colours().ink))
    axis.setWidth(62)
    bar.layout.setContentsMargins(0, 30, 0, 40)
    figure.add_colour_bar(*bar_place, bar)
