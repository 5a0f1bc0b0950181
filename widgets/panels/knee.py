"""The estimated knee angle over the stroke, with its error band and the four stroke variables."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from ...analysis.methods.base.result import Part, Result
from ...analysis.methods.knee.estimate import mean_sd
from ..controls.theme import colours
from ..plots.plot_grid import coloured
from .base import Panel, flagged_name


class KneePanel(Panel):
    title = "Knee"
    parts = Part.KNEE
    needs = "knee"
    tables = (("knee", "Estimated"), ("knee_measured", "Measured"), ("knee_errors", "RMSE"))
    hint = "180° is a straight leg. Table positions count from the catch."

    def __init__(self) -> None:
        super().__init__()
        self.add_view_choice()

    def lack(self, result: Result) -> str:
        if result.knee is None:
            return f"{super().lack(result)}\nSee Channels… and Leg… above."
        return "" if result.knee.profile else "This needs at least one used stroke. See the Cycles panel."

    def draw(self, result: Result) -> None:
        knee, c, axis = result.knee, colours(), self.axis(result)
        assert knee is not None and knee.profile is not None
        mean, sd, error = knee.profile.mean, knee.profile.sd, knee.profile_error_deg
        key = [
            coloured(f"■ model error for ±{1000 * result.settings.knee_delta_m:g} mm", c.neutral),
            coloured("··· ± SD", c.ink),
            coloured("● held at the limit" * bool(knee.profile_held.any()), c.alarm),
        ]
        if checked := result.validation:
            key.append(coloured(f"— measured, RMSE {checked.rmse_deg:.1f}°", c.warning))
        self.begin(result, f"mean of {knee.profile.cycles} strokes", " &nbsp; ".join(key))
        title = coloured("Estimated from ", c.ink) + flagged_name(result, knee.seat)
        plot = self.figure.add_plot(0, 0, axis.title, "Knee angle (°)", title)
        axis.frame(plot)
        axis.band(plot, mean - error, np.minimum(mean + error, 180), c.neutral, 0.3)
        plot.addItem(pg.PlotCurveItem(*axis.curve(mean), pen=c.ink, antialias=True))
        for edge in (mean - sd, mean + sd) if knee.profile.cycles > 1 else ():
            plot.addItem(pg.PlotCurveItem(*axis.curve(edge), pen=pg.mkPen(c.ink, style=Qt.PenStyle.DotLine)))
        if checked:
            axis.line(plot, checked.profile.mean, c.warning)
            title = coloured("Against ", c.ink) + flagged_name(result, checked.channel)
            errors = self.figure.add_plot(0, 1, "Cycle from catch (%)", "RMSE (°)", title)
            errors.addItem(
                pg.BarGraphItem(x=np.arange(5, 100, 10), height=checked.epoch_rmse_deg, width=9, brush=c.muted)
            )
            self.figure.stretch_columns(2, 1)
        positions = knee.profile.positions_pct
        held = knee.profile_held
        plot.addItem(pg.ScatterPlotItem(axis.x(positions[held]), mean[held], size=6, pen=None, brush=c.alarm))

        for variable, caption, anchor in (
            ("extension_end_pct", "end of extension", 0),
            ("flexion_onset_pct", "onset of flexion", 1),
        ):
            if (position := mean_sd(knee.strokes, variable)[0]) is not None:
                x, y = float(axis.x(np.array(position))), float(np.interp(position, positions, mean))
                plot.addItem(pg.ScatterPlotItem([x], [y], size=9, pen=c.ink, brush=c.paper))
                note = pg.TextItem(f"{caption}\n{position:.1f} %", c.ink, anchor=(anchor, -0.2))
                note.setPos(x, y)
                plot.addItem(note)
