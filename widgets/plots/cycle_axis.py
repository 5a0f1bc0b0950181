"""Ways to draw positions in the cycle. Results always count from its start; only the drawing moves."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from ...analysis.cycles.cycle import CycleSet
from ...analysis.model.channels import Array
from ...analysis.model.units import shown_unit
from ..controls.theme import colours, tint
from .plot_grid import Figure


def views_of(cycles: CycleSet, polar: bool) -> dict[str, str]:
    if cycles.is_rowing:
        return {"catch": "From the catch", "finish": "From the finish", "phases": "Recovery and drive"}
    return {"catch": "Linear", "polar": "Polar"} if cycles.is_crank and polar else {}


def cycle_axis(cycles: CycleSet, view: str) -> "CycleAxis":
    return PolarAxis(cycles, "catch") if view == "polar" else CycleAxis(cycles, view)


class CycleAxis:
    def __init__(self, cycles: CycleSet, view: str) -> None:
        turn = cycles.turn_pct
        self._origin = 0.0 if view == "catch" else turn
        whole = (0, 360 if cycles.is_crank else 100)
        self._knots = ((0, 100 - turn, 100), (-100, 0, 100)) if view == "phases" else ((0, 100), whole)
        self.limits = (self._knots[1][0], self._knots[1][-1])
        self._divider = None if cycles.is_crank else float(self.x(np.array(turn if view == "catch" else 0.0)))
        titles = {"catch": "Cycle from catch (%)", "finish": "Cycle from finish (%)", "phases": "Recovery | drive (%)"}
        self.title = titles[view] if cycles.is_rowing else "Crank angle (°)" if cycles.is_crank else "Cycle (%)"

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
        """Set the range, and draw a dashed line between the two phases."""
        plot.setXRange(*self.limits, padding=0.02)
        if self._divider is None:
            plot.getAxis("bottom").setTickSpacing(90, 90)
        else:
            pen = pg.mkPen(colours().muted, style=Qt.PenStyle.DashLine)
            plot.addItem(pg.InfiniteLine(self._divider, pen=pen), ignoreBounds=True)

    def add_plot(
        self, figure: Figure, row: int, column: int, unit: str, title: str, named: bool = True, rows: int = 1
    ) -> pg.PlotItem:
        """A plot for profiles in `unit`; `named` puts this axis's title under it."""
        plot = figure.add_plot(row, column, self.title * named, shown_unit(unit), title, rows=rows)
        self.frame(plot)
        return plot

    def line(self, plot: pg.PlotItem, values: Array, colour: str) -> None:
        plot.addItem(pg.PlotCurveItem(*self.curve(values), pen=colour, antialias=True))

    def band(self, plot: pg.PlotItem, low: Array, high: Array, colour: str, opacity: float = 0.22) -> None:
        if np.isfinite(low + high).all():
            edges = [pg.PlotCurveItem(*self.curve(values), pen=None) for values in (low, high)]
            plot.addItem(pg.FillBetweenItem(*edges, brush=tint(colour, opacity)))


class PolarAxis(CycleAxis):
    """The crank seen from the right: 0° points back and it turns clockwise. Values below 0 stay at the centre."""

    def curve(self, values: Array) -> tuple[Array, Array]:
        degrees, radius = super().curve(np.maximum(values, 0))
        return -radius * np.cos(np.radians(degrees)), radius * np.sin(np.radians(degrees))

    def add_plot(
        self, figure: Figure, row: int, column: int, unit: str, title: str, named: bool = True, rows: int = 1
    ) -> pg.PlotItem:
        plot = figure.add_plot(
            row, column, "0° left, 90° up; negative not drawn" * named, shown_unit(unit), title, rows=rows
        )
        plot.setAspectLocked(True)
        for angle in (0, 90):
            plot.addItem(pg.InfiniteLine(0, angle, pg.mkPen(colours().faint)), ignoreBounds=True)
        for side in ("left", "bottom"):
            plot.getAxis(side).tickStrings = lambda values, *_: [f"{abs(value):.4g}" for value in values]
        return plot
