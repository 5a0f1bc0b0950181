"""Three ways to draw positions in the cycle. Results always count from the catch; only the drawing moves."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from ..analysis.channels import Array
from ..analysis.cycles import CycleSet
from .theme import colours, tint

VIEWS = {"catch": "From the catch", "finish": "From the finish", "phases": "Recovery and drive"}


class CycleAxis:
    def __init__(self, cycles: CycleSet, view: str) -> None:
        view = "catch" if cycles.is_crank else view
        turn = cycles.turn_pct
        self._origin = 0.0 if view == "catch" else turn
        self._knots = ((0, 100 - turn, 100), (-100, 0, 100)) if view == "phases" else ((0, 100), (0, 100))
        self.limits = (self._knots[1][0], self._knots[1][-1])
        self._divider = None if cycles.is_crank else float(self.x(np.array(turn if view == "catch" else 0.0)))
        titles = {
            "catch": "Cycle from catch (%)",
            "finish": "Cycle from finish (%)",
            "phases": "Recovery | drive (%)",
        }
        self.title = "Crank cycle (%)" if cycles.is_crank else titles[view]

    def x(self, positions_pct: Array) -> Array:
        return np.interp((positions_pct - self._origin) % 100, *self._knots)

    def positions_pct(self, x: Array) -> Array:
        return (np.interp(x, self._knots[1], self._knots[0]) + self._origin) % 100

    def spans(self, start_pct: float, length_pct: float) -> list[tuple[float, float]]:
        """One span in x, or two where it runs over the edge of the plot."""
        start = (start_pct - self._origin) % 100
        pieces = [(start, min(start + length_pct, 100))]
        if start + length_pct > 100:
            pieces.append((0, start + length_pct - 100))
        return [(float(np.interp(a, *self._knots)), float(np.interp(b, *self._knots))) for a, b in pieces]

    def curve(self, values: Array) -> tuple[Array, Array]:
        """A profile as a line that spans the whole axis."""
        x = np.linspace(*self.limits, 2 * len(values) + 1)
        points = np.linspace(0, 100, len(values), endpoint=False)
        return x, np.interp(self.positions_pct(x), points, values, period=100)

    def frame(self, plot: pg.PlotItem) -> None:
        """Set the range, and draw a dashed line between drive and recovery."""
        plot.setXRange(*self.limits, padding=0.02)
        if self._divider is not None:
            pen = pg.mkPen(colours().muted, style=Qt.PenStyle.DashLine)
            plot.addItem(pg.InfiniteLine(self._divider, pen=pen), ignoreBounds=True)

    def band(self, plot: pg.PlotItem, low: Array, high: Array, colour: str, opacity: float = 0.22) -> None:
        if np.isfinite(low + high).all():
            edges = [pg.PlotCurveItem(*self.curve(values), pen=None) for values in (low, high)]
            plot.addItem(pg.FillBetweenItem(*edges, brush=tint(colour, opacity)))
