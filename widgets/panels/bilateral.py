"""Left against right, one plot a muscle."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from ...analysis.methods.base.result import Part, Result
from ..controls.theme import colours
from ..plots.plot_grid import coloured
from .base import Panel

_COLUMNS = 4


class BilateralPanel(Panel):
    title = "Bilateral"
    parts = Part.BILATERAL
    needs = "bilateral"
    tables = (("bilateral", "Bilateral"),)
    hint = "Mean envelope from onset to offset, as a share of that side's maximum."

    def draw(self, result: Result) -> None:
        c = colours()
        key = f"{coloured('— fit', c.ink)} &nbsp; {coloured('- - identity', c.muted)}"
        self.begin(result, "left against right", key, 30 + 160 * -(-len(result.pairs) // _COLUMNS))
        for index, pair in enumerate(result.pairs):
            flagged = result.flags(pair.left) or result.flags(pair.right)
            numbers = "" if pair.status else f": r {pair.r:.3f}, slope {pair.slope:.2f}"
            title = coloured("⚠ " * bool(flagged), c.warning) + coloured(pair.muscle + numbers, c.ink)
            plot = self.figure.add_plot(*divmod(index, _COLUMNS), "", "", title)
            plot.getAxis("bottom").setLabel(coloured("Right (of maximum)", c.right))
            plot.getAxis("left").setLabel(coloured("Left (of maximum)", c.left))
            plot.setRange(xRange=(0, 1), yRange=(0, 1), padding=0.03)
            plot.addItem(
                pg.PlotCurveItem([0, 1], [0, 1], pen=pg.mkPen(c.muted, style=Qt.PenStyle.DashLine), antialias=True)
            )
            if pair.right_curve is None or pair.slope is None or pair.intercept is None:
                note = pg.TextItem(pair.status.replace("; ", "\n"), c.warning, anchor=(0, 0))
                note.setPos(0, 1)
                plot.addItem(note)
                continue
            plot.addItem(pg.ScatterPlotItem(pair.right_curve, pair.left_curve, size=4, pen=None, brush=c.neutral))
            ends = np.array([0.0, 1.0])
            plot.addItem(pg.PlotCurveItem(ends, pair.intercept + pair.slope * ends, pen=c.ink, antialias=True))
