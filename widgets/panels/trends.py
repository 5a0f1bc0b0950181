"""One muscle's RMS and frequencies through the trial."""

import pyqtgraph as pg

from ...analysis.methods.base.result import Part, Result
from ...analysis.methods.trends.compute import MEASURES
from ..controls.theme import colours
from ..plots.plot_grid import axis_title, coloured
from .base import Panel, flagged_name


class TrendsPanel(Panel):
    title = "Trends"
    parts = Part.TRENDS
    tables = (("trends", "Fitted lines"), ("trend_values", "All values"))

    def __init__(self) -> None:
        super().__init__()
        self.add_channel_choice().activated.connect(self.redraw)

    def draw(self, result: Result) -> None:
        channel, c = self.choose_among(result, [trend.channel for trend in result.trends]), colours()
        trend = next(each for each in result.trends if each.channel is channel)
        step = "cycle by cycle" if result.cycles.used else f"every {result.settings.trend_window_s:g} s"
        self.begin(result, step, flagged_name(result, channel) + coloured("  — least squares", c.ink))
        for place, (key, title) in enumerate(MEASURES.items()):
            plot = self.figure.add_plot(
                0, place, "Time (s)", axis_title(title, channel.value_unit if key == "rms" else "Hz")
            )
            plot.plot(
                trend.times_s,
                getattr(trend, key),
                pen=None,
                symbol="o",
                symbolSize=5,
                symbolPen=None,
                symbolBrush=c.of_side(channel.side),
            )
            plot.addItem(
                pg.PlotCurveItem(
                    trend.times_s[[0, -1]], list(trend.line(key)), pen=c.ink, antialias=True, connect="finite"
                )
            )
