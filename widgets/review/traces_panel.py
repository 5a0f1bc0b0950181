"""The whole trial in the trace viewer. Its table, which can be saved but is not shown, is that of the cycles."""

from ...analysis.figures import Table
from ...analysis.methods.cycles import CYCLES, cycles_table
from ...analysis.model import Kind
from ...analysis.reporting.traces import SHOWN_METHODS, trace_plots, traces_chart
from ..controls.basic import ChannelChooser, button
from ..plots.trace_viewer import TraceViewer
from .panel import Panel

_HINT = "Wheel zooms, dragging pans. Close up, drag ▲ or ▼. Double-click a cycle to exclude it."
_SHOWN_AT_FIRST = 40


class TracesPanel(Panel):
    shows_unanalysed = True
    view_class = TraceViewer

    def __init__(self) -> None:
        super().__init__(CYCLES)
        self.title, self.computed = "Traces", SHOWN_METHODS
        self.chooser = ChannelChooser()
        self.chooser.changed.connect(self.redraw)
        self.analyse_button = button(
            "Find cycles and onsets", self.compute_requested.emit, "A long trial waits for this"
        )
        for control in (self.chooser, button("Whole trial", self._zoom_out), self.analyse_button):
            self.tools.addWidget(control)
        self.analyse_button.hide()
        self.table.hide()
        self.hint.setText(_HINT)

    def redraw(self) -> None:
        if (result := self.result) is None:
            return
        channels = sorted(result.trial.channels, key=lambda channel: channel.kind.is_muscle)
        described = any(channel.kind is not Kind.OTHER for channel in channels)
        self.chooser.offer(
            {c.name: n < _SHOWN_AT_FIRST and not (described and c.kind.is_auxiliary) for n, c in enumerate(channels)}
        )
        hidden = self.chooser.hidden
        plots = trace_plots(result, [channel for channel in channels if channel.name not in hidden])
        self.chart = traces_chart(result, [plot for c, plot in plots.items() if c.name not in result.excluded])
        self.analyse_button.setVisible(not result.traces)
        self.plot_button.setEnabled(bool(self.chart.plots))
        assert isinstance(self.figure, TraceViewer)
        self.figure.show_lanes(traces_chart(result, list(plots.values())), list(plots), result.trial.simulated)

    def _chosen_table(self) -> Table:
        assert self.result is not None
        return cycles_table(self.result, self.result.cycles)

    def _zoom_out(self) -> None:
        self.forget_view()
        self.redraw()
