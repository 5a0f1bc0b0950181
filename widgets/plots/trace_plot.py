"""The zoomable view of a trial: stacked channels with cycles, thresholds and onsets that can be dragged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from ...analysis.cycles.cycle import CycleSet
from ...analysis.methods.base.result import Result
from ...analysis.methods.knee.model import ESTIMATED_KNEE
from ...analysis.methods.timing.onsets import Activation, Edge
from ...analysis.model.channels import Array, Channel
from ...analysis.model.corrections import Correction, MoveEdge, UseCycle
from ...analysis.model.extremes import Drawable
from ...analysis.model.units import shown_unit
from ..controls.theme import blend, colours, tint
from .plot_grid import axis_title, coloured, name_ticks

MOST_BURSTS = 1000
"""With more in view their marks would only cover the traces, so they wait for a closer look."""
MOST_LABELS = 12
_FILL = 0.9
"""Share of a lane's height that its range takes."""


def trace_key(cycles: CycleSet, with_onsets: bool) -> str:
    c = colours()
    parts = [
        ("■ drive" if cycles.is_rowing else "■ 0-180°" if cycles.is_crank else "■ first phase", c.muted),
        ("■ unused cycle", c.alarm),
    ]
    parts += [(mark, c.ink) for mark in ("▲ onset", "▼ offset", "- - threshold") if with_onsets]
    return " &nbsp; ".join(coloured(*part) for part in parts)


@dataclass(frozen=True)
class _Lane:
    """Maps values from `low` to `high` onto the lane whose middle is at `centre`."""

    centre: float
    low: float
    high: float

    def y(self, values: Array) -> Array:
        share = (values - (self.low + self.high) / 2) / ((self.high - self.low) or 1.0)
        return self.centre + np.clip(_FILL * share, -0.5, 0.5)


class _Handles(pg.ScatterPlotItem):
    """Onset and offset marks, which move sideways when dragged."""

    def __init__(self, correct: Callable[[Correction], None]) -> None:
        super().__init__(size=10, hoverable=True, hoverSize=15, tip=None)
        self._correct = correct
        self._dragged: Any = None
        self._guide = pg.InfiniteLine(pen=colours().ink)

    def mouseDragEvent(self, event: Any) -> None:
        if event.isStart():
            under = self.pointsAt(event.buttonDownPos())
            if event.button() != Qt.MouseButton.LeftButton or not len(under):
                event.ignore()
                return
            self._dragged = under[0].data()
            self.getViewBox().addItem(self._guide, ignoreBounds=True)
        event.accept()
        self._guide.setValue(event.pos().x())
        if event.isFinish():
            self.getViewBox().removeItem(self._guide)
            self._correct(self._dragged.model_copy(update={"time_s": float(event.pos().x())}))


class TracePlot:
    """Fills `plot`. The wheel zooms, dragging pans, and a double click uses or excludes a cycle.

    With `magnified`, a lane shows the envelope's own range instead of the signal's, or `ceiling` thresholds.
    """

    def __init__(
        self,
        plot: pg.PlotItem,
        result: Result,
        channels: Sequence[Channel],
        correct: Callable[[Correction], None],
        span_s: Sequence[float] | None = None,
        magnified: bool = False,
        ceiling: float | None = None,
    ) -> None:
        self.plot, self._result, self._correct = plot, result, correct
        self._curves: list[tuple[pg.PlotCurveItem, Drawable, _Lane]] = []
        self._lanes: list[tuple[Channel, _Lane, str]] = []
        self._bursts: list[tuple[str, float, Activation]] = []
        for channel in channels:
            self._add_channel(channel, magnified, ceiling)
        self._draw_cycles(len(self._lanes))
        self._bursts_s = np.array([(own.onset_s, own.offset_s) for *_, own in self._bursts]).reshape(-1, 2)
        self.handles = _Handles(correct)
        plot.addItem(self.handles)
        self._draw_markers(len(self._lanes))

        if len(self._lanes) == 1:
            self._draw_value_axis(*self._lanes[0][:2])
        else:
            self._name_lanes()
        trial = result.trial
        plot.setMouseEnabled(x=True, y=False)
        plot.setLimits(xMin=trial.start_s, xMax=trial.end_s, minXRange=min(0.02, trial.end_s - trial.start_s))
        plot.setYRange(0.5 - max(len(self._lanes), 1), 0.5, padding=0)
        plot.setXRange(*(span_s or (trial.start_s, trial.end_s)), padding=0)
        plot.vb.mouseClickEvent = self._clicked
        plot.vb.sigXRangeChanged.connect(lambda: self._refresh())
        plot.vb.sigResized.connect(lambda: self._refresh())
        self._refresh()

    @property
    def span_s(self) -> list[float]:
        return list(self.plot.viewRange()[0])

    def _add_channel(self, channel: Channel, magnified: bool, ceiling: float | None) -> None:
        result, c = self._result, colours()
        trace = (result.traces.get(channel.name) or result.trial.signal(channel.name)).drawable
        smooth = result.detectors.get(channel.name) or result.envelopes.get(channel.name)
        envelope = smooth.drawable if smooth else None
        timing = result.timings.get(channel.name)
        low, high = (envelope if envelope and magnified else trace).limits()
        if envelope is not None:
            high = max(-low, high, 1.2 * (timing.threshold or 0) if timing else 0)
            if ceiling and timing and timing.threshold:
                high = ceiling * timing.threshold
            low = -0.15 * high if magnified else -high
        flags = result.flags(channel)
        lane = self._new_lane(channel, low, high, "⊘ " if "excluded" in flags else "⚠ " if flags else "")
        colour = c.muted if "excluded" in flags else c.of_side(channel.side)
        self._add_curve(trace, lane, blend(colour, 0.25 if envelope and magnified else 0.6 if envelope else 1))
        if envelope is not None:
            self._add_curve(envelope, lane, blend(c.ink, 1))
        if timing is not None and timing.threshold is not None:
            level = float(lane.y(np.array(timing.threshold)))
            self.plot.addItem(pg.InfiniteLine(level, 0, pg.mkPen(c.alarm, style=Qt.PenStyle.DashLine)))
            self._bursts += [(channel.name, level, activation) for activation in timing.activations]
        if result.knee is not None and channel.name == result.knee.seat.name:
            angle = result.knee.angle
            lane = self._new_lane(ESTIMATED_KNEE, *angle.drawable.limits(), "⚠ " if result.knee.held.any() else "")
            self._add_curve(angle.drawable, lane, blend(c.neutral, 1))
            self._shade(angle.spans_s(result.knee.held), lane.centre - 0.5, lane.centre + 0.5, tint(c.alarm, 0.5))

    def _new_lane(self, channel: Channel, low: float, high: float, mark: str) -> _Lane:
        self._lanes.append((channel, _Lane(-len(self._lanes), low, high), mark))
        return self._lanes[-1][1]

    def _draw_value_axis(self, channel: Channel, lane: _Lane) -> None:
        axis = self.plot.getAxis("left")
        values = np.array(axis.tickValues(lane.low, lane.high, 300)[0][1])
        axis.setTicks([[(y, f"{value + 0:.6g}") for y, value in zip(lane.y(values), values, strict=True)]])
        axis.setLabel(coloured(axis_title(channel.name[:40], channel.value_unit), colours().ink))

    def _name_lanes(self) -> None:
        names, scales = [], []
        for channel, lane, mark in self._lanes:
            name = channel.name if len(channel.name) <= 24 else f"{channel.name[:14]}…{channel.name[-9:]}"
            extent = f"±{lane.high:.4g}" if lane.low == -lane.high else f"{lane.low:.4g} to {lane.high:.4g}"
            names.append((lane.centre, mark + name))
            scales.append((lane.centre, f"{extent} {shown_unit(channel.value_unit)}"))
        name_ticks(self.plot, "left", names)
        name_ticks(self.plot, "right", scales)

    def _add_curve(self, series: Drawable, lane: _Lane, colour: Any) -> None:
        curve = pg.PlotCurveItem(pen=pg.mkPen(colour), connect="finite")
        self.plot.addItem(curve)
        self._curves.append((curve, series, lane))

    def _draw_cycles(self, lanes: int) -> None:
        c, cycles = colours(), self._result.cycles
        drives = np.array([(cycle.start_s, cycle.turn_s) for cycle in cycles.used])
        unused = np.array([(cycle.start_s, cycle.end_s) for cycle in cycles.cycles if not cycle.used])
        self._shade(drives, 0.5 - lanes, 0.5, tint(c.muted, 0.14))
        self._shade(unused, 0.5 - lanes, 0.5, tint(c.alarm, 0.12))

    def _draw_markers(self, lanes: int) -> None:
        c, self._markers_s = colours(), np.array([marker.time_s for marker in self._result.trial.markers])
        ends = np.tile((0.5 - lanes, 0.5), len(self._markers_s))
        self.plot.addItem(pg.PlotCurveItem(np.repeat(self._markers_s, 2), ends, connect="pairs", pen=c.muted))
        self.labels = [pg.TextItem(color=c.ink, fill=tint(c.paper, 0.85)) for _ in self._markers_s[:MOST_LABELS]]
        for label in self.labels:
            self.plot.addItem(label, ignoreBounds=True)

    def _shade(self, spans_s: Array, bottom: float, top: float, colour: Any) -> None:
        if len(spans_s):
            bars = pg.BarGraphItem(
                x0=spans_s[:, 0], x1=spans_s[:, 1], y0=bottom, y1=top, brush=colour, pen=pg.mkPen(None)
            )
            bars.setZValue(-10)
            self.plot.addItem(bars)

    def _refresh(self) -> None:
        columns = max(int(self.plot.vb.width()), 200)
        for curve, series, lane in self._curves:
            times_s, values = series.thinned(columns, *self.span_s)
            curve.setData(times_s, lane.y(values), connect="finite")
        self._show_handles()
        self._show_labels()

    def _show_handles(self) -> None:
        (start_s, end_s), c, spots = self.span_s, colours(), []
        in_view = np.flatnonzero((self._bursts_s[:, 1] >= start_s) & (self._bursts_s[:, 0] <= end_s))
        symbols: dict[Edge, str] = {"onset": "t1", "offset": "t"}
        pen, plain, moved = pg.mkPen(c.ink), pg.mkBrush(c.paper), pg.mkBrush(c.warning)
        for name, level, own in (self._bursts[index] for index in in_view if len(in_view) <= MOST_BURSTS):
            at_s = self._result.cycles.cycles[own.cycle].middle_s
            for (edge, symbol), time_s in zip(symbols.items(), (own.onset_s, own.offset_s), strict=True):
                move = MoveEdge(channel=name, at_s=at_s, edge=edge, time_s=time_s)
                brush = moved if edge in own.moved else plain
                spots.append({"pos": (time_s, level), "symbol": symbol, "pen": pen, "brush": brush, "data": move})
        self.handles.setData(spots=spots)

    def _show_labels(self) -> None:
        """Of the markers in view, those that have room."""
        (start_s, end_s), labels, free_s = self.span_s, iter(self.labels), -np.inf
        for label in self.labels:
            label.hide()
        for index in np.flatnonzero((self._markers_s >= start_s) & (self._markers_s <= end_s)):
            marker = self._result.trial.markers[index]
            if marker.time_s >= free_s and (label := next(labels, None)):
                label.setText(marker.text[:40])
                label.setPos(marker.time_s, 0.5)
                label.show()
                free_s = marker.time_s + (end_s - start_s) * max(
                    label.boundingRect().width() / max(self.plot.vb.width(), 1), 1 / MOST_LABELS
                )

    def _clicked(self, event: Any) -> None:
        cycles = self._result.cycles
        index = cycles.index_at(self.plot.vb.mapSceneToView(event.scenePos()).x())
        if event.double() and index is not None:
            event.accept()
            self._correct(UseCycle(at_s=cycles.cycles[index].middle_s, used=not cycles.cycles[index].used))
