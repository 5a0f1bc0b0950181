"""When each muscle is on, beside the trace and threshold of one of them."""

import pyqtgraph as pg
from PySide6.QtWidgets import QCheckBox

from ...analysis.methods.base.result import Part, Result
from ...analysis.methods.timing.onsets import Timing
from ...analysis.model.channels import Channel
from ..controls.theme import colours, tint
from ..plots.cycle_axis import CycleAxis
from ..plots.plot_grid import name_ticks
from ..plots.trace_plot import TracePlot
from .base import Panel, flagged_name, sides_key

_CYCLES_SHOWN = 4


class OnsetsPanel(Panel):
    title = "Onsets"
    parts = Part.ONSETS
    needs = "onsets"
    tables = (("onsets", "Onsets"),)
    hint = "Drag ▲ or ▼ to move it. The table counts from the catch, or crank zero."

    def __init__(self) -> None:
        super().__init__()
        self.traces: TracePlot | None = None
        self._choice = self.add_channel_choice()
        self._choice.currentIndexChanged.connect(self.redraw)
        self.table.row_chosen.connect(self._choice.setCurrentIndex)
        self.add_view_choice()
        self.close_up = QCheckBox("Zoom on threshold")
        self.close_up.toggled.connect(self.redraw)
        self.tools.addWidget(self.close_up)

    def forget_view(self) -> None:
        self.traces = None

    def draw(self, result: Result) -> None:
        chosen, axis, used = self.choose_among(result, result.emg), self.axis(result), result.cycles.used
        span_s = self.traces.span_s if self.traces else (used[0].start_s - 0.5, used[:_CYCLES_SHOWN][-1].end_s)
        self.begin(result, "mean onset to mean offset, whiskers 1 SD", sides_key(), 70 + 15 * len(result.emg))
        chart = self.figure.add_plot(0, 0, axis.title, "")
        axis.frame(chart)
        names = []
        for place, channel in enumerate(result.emg):
            names.append((-place, "⚠ " * bool(result.flags(channel)) + channel.name[:24]))
            _draw_bar(chart, axis, -place, channel, result.timings[channel.name])
        name_ticks(chart, "left", names)
        chart.setYRange(0.4 - len(names), 0.6, padding=0)

        plot = self.figure.add_plot(0, 1, "Time (s)", "", flagged_name(result, chosen))
        ceiling = 5.0 if self.close_up.isChecked() else None
        self.traces = TracePlot(plot, result, [chosen], self.corrected.emit, span_s, magnified=True, ceiling=ceiling)


def _draw_bar(chart: pg.PlotItem, axis: CycleAxis, y: float, channel: Channel, timing: Timing) -> None:
    c = colours()
    if timing.onset_pct is None or timing.offset_pct is None:
        note = pg.TextItem(timing.status, c.warning, anchor=(0, 0.5))
        note.setPos(axis.limits[0], y)
        chart.addItem(note)
        return
    starts, ends = zip(*axis.spans(timing.onset_pct, (timing.offset_pct - timing.onset_pct) % 100), strict=True)
    brush = tint(c.of_side(channel.side), 0.85)
    chart.addItem(pg.BarGraphItem(x0=starts, x1=ends, y=y, height=0.7, brush=brush, pen=pg.mkPen(None)))
    for centre, sd in ((timing.onset_pct, timing.onset_sd_pct), (timing.offset_pct, timing.offset_sd_pct)):
        for span in axis.spans(centre - sd, min(2 * sd, 100)) if sd else ():
            chart.addItem(pg.PlotCurveItem(list(span), [y, y], pen=c.ink))
