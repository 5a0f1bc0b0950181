"""The trace viewer: a stack of signal plots as the lanes of one, which fits forty on a screen and zooms quickly."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...analysis.figures import Box, Chart, Handles, Mark, Plot, Rule, Spans, Trace
from ...analysis.model import Array, Channel, shown_unit
from .chart_view import ChartView
from .drawn_plot import DrawnPlot

_LANE_HEIGHT = 19


class TraceViewer(ChartView):
    def show_lanes(self, chart: Chart, channels: Sequence[Channel], simulated: bool) -> None:
        """`chart` has a plot for each of the channels. A single one keeps its own axis of values."""
        if len(channels) < 2:
            self.show_chart(chart, simulated)
            return
        lanes, first = list(zip(channels, chart.plots, strict=True))[::-1], chart.plots[0]
        shades = [mark for mark in first.marks if isinstance(mark, Spans) and mark in chart.plots[-1].marks]
        marks = [own for lane, (_, plot) in enumerate(lanes) for own in _in_lane(plot, lane, shades)]
        names = [("⊘ " if "excluded" in plot.warning else "⚠ " if plot.warning else "") + c.name for c, plot in lanes]
        whole = (-0.5, len(lanes) - 0.5)
        stacked = replace(first, y_title="", warning="", marks=[*shades, *marks], y_names=names, y_range=whole)
        self._scales = [_scale(plot, channel.value_unit) for channel, plot in lanes]
        self.show_chart(replace(chart, plots=[stacked]), simulated)
        self.setMinimumHeight(60 + _LANE_HEIGHT * len(lanes))

    def _drawn(self, index: int) -> DrawnPlot:
        plot = super()._drawn(index)
        if names := plot.description.y_names:
            plot.showAxis("right")
            plot.right.name_ticks(self._scales)
            plot.right.setStyle(showValues=True)
            plot.right.setWidth(plot.right.room(plot.right.widest_label(0)))
            # With many channels the bottom axis is scrolled out of sight.
            plot.showAxis("top", len(names) > 24)
        return plot


def _scale(plot: Plot, unit: str) -> str:
    signal, *envelope = (mark for mark in plot.marks if isinstance(mark, Trace))
    low, high = signal.samples.limits
    return f"{f'±{max(-low, high):.4g}' if envelope else f'{low:.4g} to {high:.4g}'} {shown_unit(unit)}"


def _in_lane(plot: Plot, lane: int, shared: Sequence[Mark]) -> Iterator[Mark]:
    low, high = plot.y_range or (0, 1)

    def y(values: Array) -> Array:
        return lane + np.clip((values - (low + high) / 2) / (high - low), -0.5, 0.5)

    for mark in plot.marks:
        match mark:
            case Trace():
                yield replace(mark, placed=y)
            case Rule(y=float(level)) | Handles(y=level):
                yield replace(mark, y=float(y(np.array(level))))
            case Spans() if mark not in shared:
                yield from (Box(lane, 1, start, end, mark.colour, horizontal=True) for start, end in mark.edges)
