"""Every cycle that was found, and whether it is used."""

from ...analysis.methods.base.result import Result
from ...analysis.model.corrections import UseCycle
from ..plots.trace_plot import TracePlot, trace_key
from .base import Panel


class CyclesPanel(Panel):
    title = "Cycles"
    needs = "profiles"
    tables = (("cycles", "Cycles"),)
    table_share = 0.5
    hint = "Tick or double-click a cycle to use or exclude it."

    def __init__(self) -> None:
        super().__init__()
        self.traces: TracePlot | None = None
        self.table.ticked.connect(self._use)

    def forget_view(self) -> None:
        self.traces = None

    def lack(self, result: Result) -> str:
        return "" if result.cycles.cycles else " ".join(result.cycles.notes)

    def draw(self, result: Result) -> None:
        cycles = result.cycles
        assert cycles.source is not None
        shown = [cycles.source] if cycles.source.name in result.traces else result.trial.channels[:1]
        span_s = self.traces.span_s if self.traces else None
        caption = f"{len(cycles.used)} of {len(cycles.cycles)} cycles used, from {cycles.source.name}"
        self.begin(result, caption, trace_key(cycles, with_onsets=False))
        plot = self.figure.add_plot(0, 0, "Time (s)", "")
        self.traces = TracePlot(plot, result, shown, self.corrected.emit, span_s)

    def _use(self, row: int, used: bool) -> None:
        if self.result is not None:
            self.corrected.emit(UseCycle(at_s=self.result.cycles.cycles[row].middle_s, used=used))
