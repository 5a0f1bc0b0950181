"""Every cycle that was found, and whether it is used."""

from ...analysis.corrections import UseCycle
from ...analysis.result import Result
from ..figure import coloured
from ..theme import colours
from ..trace_plot import TracePlot
from .base import Panel


class CyclesPanel(Panel):
    title = "Cycles"
    table_name = "cycles"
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
        cycles, c = result.cycles, colours()
        assert cycles.source is not None
        span_s = self.traces.span_s if self.traces else None
        caption = f"{len(cycles.used)} of {len(cycles.cycles)} cycles used, from {cycles.source.kind.caption.lower()}"
        first_half = "■ 0-180°" if cycles.is_crank else "■ drive"
        self.begin(result, caption, f"{coloured(first_half, c.muted)} &nbsp; {coloured('■ unused', c.alarm)}")
        plot = self.figure.add_plot(0, 0, "Time (s)", "")
        self.traces = TracePlot(plot, result, [cycles.source], self.corrected.emit, span_s)

    def _use(self, row: int, used: bool) -> None:
        if self.result is not None:
            self.corrected.emit(UseCycle(at_s=self.result.cycles.cycles[row].middle_s, used=used))
