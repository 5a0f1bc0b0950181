"""The whole trial, zoomable."""

from ...analysis.methods.base.result import Part, Result
from ...analysis.model.channels import Kind
from ..controls.basic import ChannelChooser, button
from ..plots.trace_plot import TracePlot, trace_key
from .base import Panel


class TracesPanel(Panel):
    title = "Traces"
    parts = Part.ONSETS | Part.KNEE
    tables = (("cycles", "Cycles"),)
    table_share = 0.0
    hint = "Wheel zooms, dragging pans. Close up, drag ▲ or ▼. Double-click a cycle to exclude it."
    shows_unanalysed = True

    def __init__(self) -> None:
        super().__init__()
        self.traces: TracePlot | None = None
        self.chooser = ChannelChooser()
        self.chooser.changed.connect(self.redraw)
        self.tools.addWidget(self.chooser)
        self.tools.addWidget(button("Whole trial", self._zoom_out))
        self.analyse_button = button(
            "Find cycles and onsets", self.compute_requested.emit, "A long trial waits for this"
        )
        self.analyse_button.hide()
        self.tools.addWidget(self.analyse_button)

    def forget_view(self) -> None:
        self.traces = None

    def draw(self, result: Result) -> None:
        channels = sorted(result.trial.channels, key=lambda channel: channel.kind.is_muscle)
        described = any(channel.kind is not Kind.OTHER for channel in channels)
        self.chooser.offer({c.name: n < 40 and not (described and c.kind.is_auxiliary) for n, c in enumerate(channels)})
        hidden = self.chooser.hidden
        shown = [channel for channel in channels if channel.name not in hidden]
        key = trace_key(result.cycles, with_onsets=bool(result.timings))
        span_s = self.traces.span_s if self.traces else None
        self.analyse_button.setVisible(not result.traces)
        caption = "band-passed EMG" if result.envelopes else "all channels" if result.traces else "as recorded"
        self.begin(result, caption, key * bool(result.traces), 60 + 19 * len(shown))
        plot = self.figure.add_plot(0, 0, "Time (s)", "")
        # With many channels the bottom axis is scrolled out of sight.
        plot.showAxis("top", len(shown) > 24)
        self.traces = TracePlot(plot, result, shown, self.corrected.emit, span_s)

    def _zoom_out(self) -> None:
        self.forget_view()
        self.redraw()
