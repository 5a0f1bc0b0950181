"""Power until failure, and each muscle and force at the start against the end."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from ...analysis.methods.base.result import Part, Result
from ...analysis.methods.rowing_fatigue.changes import Fatigue
from ..controls.theme import colours, tint
from ..plots.plot_grid import axis_title, coloured, name_ticks
from .base import Panel, flagged_name


class FatiguePanel(Panel):
    title = "Fatigue"
    parts = Part.FATIGUE
    needs = "fatigue"
    tables = (
        ("fatigue", "Muscles"),
        ("fatigue_forces", "Forces"),
        ("failure", "Failure"),
        ("fatigue_curves", "Curves"),
    )
    table_share = 0.22

    def __init__(self) -> None:
        super().__init__()
        self.add_channel_choice().activated.connect(self.redraw)
        self.add_view_choice()

    def draw(self, result: Result) -> None:
        found, c, axis = result.fatigue, colours(), self.axis(result)
        assert found is not None
        caption = f"{'failed' if found.failed else 'stopped'} after {found.time_to_failure_s:.0f} s"
        key = coloured("■ start", c.muted) + coloured("  ■ end", c.later)
        self.begin(result, caption, key, 70 + 14 * len(found.muscles))
        chart = self.figure.add_plot(0, 0, "Change in RMS (%)", "", rows=2)
        if found.muscles:
            changes = np.nan_to_num([change.change_pct for change in found.muscles])
            places = -np.arange(len(changes))
            chart.addItem(
                pg.BarGraphItem(x0=0 * changes, x1=changes, y=places, height=0.7, brush=c.muted, pen=pg.mkPen(None))
            )
            names = ("⚠ " * bool(result.flags(change.channel)) + change.channel.name[:24] for change in found.muscles)
            name_ticks(chart, "left", list(zip(places, names, strict=True)))
        self._draw_course(found)

        if signals := (*found.muscles, *found.mechanics):
            chosen = self.choose_among(result, [change.channel for change in signals])
            profiles = next(change.profiles for change in signals if change.channel is chosen)
            unit = "× the start's mean" if chosen.kind.is_muscle else axis_title(chosen.kind.caption, chosen.value_unit)
            plot = self.figure.add_plot(1, 1, axis.title, unit, flagged_name(result, chosen))
            axis.frame(plot)
            for profile, pen in zip(profiles, (c.muted, c.later), strict=True):
                plot.addItem(pg.PlotCurveItem(*axis.curve(profile), pen=pen, antialias=True))
        self.figure.stretch_columns(2, 3)

    def _draw_course(self, found: Fatigue) -> None:
        c, has_power = colours(), found.target_w is not None
        plot = self.figure.add_plot(0, 1, "Time (s)", "Power (W)" if has_power else "Rate (1/min)")
        values = found.power_w if has_power else [60 / stroke.duration_s for stroke in found.strokes]
        plot.plot([stroke.middle_s for stroke in found.strokes], values, pen=c.ink, connect="finite")
        for window, colour in zip(found.windows, (c.muted, c.later), strict=True):
            span = (window[0].start_s, window[-1].end_s)
            plot.addItem(pg.LinearRegionItem(span, brush=tint(colour, 0.2), pen=pg.mkPen(None), movable=False))
        dashed = pg.mkPen(c.muted, style=Qt.PenStyle.DashLine)
        plot.addItem(pg.InfiniteLine(found.strokes[0].start_s + found.time_to_failure_s, pen=dashed))
        if has_power:
            plot.addItem(pg.InfiniteLine(found.target_w, 0, dashed))
