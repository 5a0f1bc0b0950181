"""The whole trial in the trace viewer. Its table, which can be saved but is not shown, is that of the cycles."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QComboBox, QSpinBox

from ....analysis.figures import Table
from ....analysis.figures.marks import Range
from ....analysis.methods.base import Result
from ....analysis.methods.base.places import KEPT, Place
from ....analysis.methods.cycles import CYCLES, cycles_table
from ....analysis.model import Channel
from ....analysis.model.stretches import Stretch, Use
from ....analysis.reporting.first_view import first_lanes, first_span_s
from ....analysis.reporting.traces import MODES, SHOWN_METHODS, Showing, Traces
from ...controls.basic import (
    ChannelChooser,
    Text,
    boxed,
    button,
    column,
    fill_choices,
    icon_button,
    named,
    row,
    tooltip,
)
from ...plots.chart_view import ChartView
from ...plots.viewer.gestures import GAIN_STEP, Gestures
from ...plots.viewer.overview import OverviewStrip
from ...plots.viewer.pointers import Pointers
from ...plots.viewer.view import TraceViewer
from ..panel import Panel
from .editor import Editor
from .side_panel import SidePanel

_HINT = "Drag to select; the wheel zooms; right-click to edit."
_GAIN_HINT = "All lanes: + and −, or Ctrl and the wheel. One lane: the wheel over its name. A resets."
LEAST_GAIN, MOST_GAIN = 1 / 64, 4096


class TracesPanel(Panel):
    """It asks for the selection's values with `measure_requested`, and is given them through `side.selection`."""

    measure_requested = Signal()

    shows_unanalysed = True
    view_class = TraceViewer

    def __init__(self) -> None:
        super().__init__(CYCLES)
        self.title, self.computed = "Traces", SHOWN_METHODS
        self.showing = Showing()
        self._traces: Traces | None = None
        self._is_first_view = True
        self.chooser = ChannelChooser()
        self.chooser.changed.connect(self._show_anew)
        self.mode = named(QComboBox(), "Signal")
        fill_choices(self.mode, {str(mode): caption for mode, caption in MODES.items()})
        self.mode.activated.connect(self._choose_signal)
        self.window_ms = QSpinBox(minimum=5, maximum=5000, singleStep=25, value=100, suffix=" ms")
        self.window_ms.setAccessibleName("The window of the moving RMS")
        self.window_ms.setKeyboardTracking(False)
        self.window_ms.setToolTip(tooltip("The window of the moving RMS"))
        self.window_ms.valueChanged.connect(self._choose_signal)
        self.analyse_button = button(
            "Analyse", self.compute_requested.emit, "A long trial waits for this", icon="play", look="next"
        )
        self.markers_button = button(
            "Markers", lambda: self.side.toggle(self.side.markers), "List and edit them", icon="flag-outline"
        )
        self.kept_button = button(
            "Kept",
            lambda: self.side.toggle(self.side.kept),
            "The stretches that you have kept",
            icon="bookmark-outline",
        )
        for control in (self.chooser, self.mode, self.window_ms, self.markers_button, self.kept_button):
            self.tools.addWidget(control)
        self.tools.addWidget(self.analyse_button)
        for hidden in (self.window_ms, self.analyse_button, self.table):
            hidden.hide()
        self.hint.setText(_HINT)
        # The wheel asks far more often than the lanes can be drawn.
        self._redrawing = QTimer(self, singleShot=True, interval=0)
        self._redrawing.timeout.connect(self.redraw)

    @property
    def viewer(self) -> TraceViewer:
        assert isinstance(self.figure, TraceViewer)
        return self.figure

    @property
    def shown_channels(self) -> list[Channel]:
        """Those with a lane, in its order."""
        own = set(self.result.trial.channels) if self.result else set()
        return [lane.channel for lane in self.viewer.lanes if lane.channel in own]

    @cached_property
    def side(self) -> SidePanel:
        """Like the figure, it is made when it is first needed."""
        side, self.editor = SidePanel(), Editor(self)
        for source in (side.markers, side.kept, self.editor):
            source.edited.connect(self._request)
        for own in (side.selection, side.markers, side.kept, self.editor):
            own.refused.connect(self.refused)
        side.selection.span_typed.connect(self._select_and_reveal)
        side.selection.channel_chosen.connect(self.choose_channel)
        side.selection.use_requested.connect(self._use_selection)
        side.selection.burst_requested.connect(self._add_burst)
        side.markers.time_chosen.connect(self._go_to_time)
        side.kept.stretch_chosen.connect(self._go_to_stretch)
        return side

    def show_result(self, result: Result) -> None:
        super().show_result(result)
        side, trial = self.side, result.trial
        self.editor.result = result
        side.markers.show_result(result)
        side.kept.show_stretches(trial)
        side.selection.name.setPlaceholderText(self.editor.unused_name("measured"))
        self.markers_button.setText(f"Markers ({len(trial.markers)})" if trial.markers else "Markers")
        self.kept_button.setText(f"Kept ({len(trial.stretches)})" if trial.stretches else "Kept")
        if self._is_first_view and self.viewer.plots:
            self._is_first_view = False
            if span_s := first_span_s(result, self.shown_channels):
                self.viewer.show_span(*span_s)
            if result.preset == "walking" and trial.markers:
                side.open(side.markers)
        self.select(self.viewer.pointers.selection_s)

    def forget_view(self) -> None:
        super().forget_view()
        self.showing, self._is_first_view, self._traces = replace(self.showing, gains={}, chosen=""), True, None
        if "figure" in vars(self):
            self.viewer.pointers = Pointers()
            self.side.hide()
            self.editor.forget()

    def redraw(self) -> None:
        if (result := self.result) is None:
            return
        offered = first_lanes(result)
        self.chooser.offer({channel.name: is_shown for channel, is_shown in offered.items()})
        hidden = self.chooser.hidden
        channels = [channel for channel in offered if channel.name not in hidden]
        self.chooser.setText(f"{len(channels)} of {len(offered)} channels" if hidden else "All channels")
        if self._traces is None or self._traces.result is not result:
            self._traces = Traces(result)
        lanes = self._traces.lanes(channels, self.showing)
        if lanes and self.showing.chosen not in (lane.channel.name for lane in lanes):
            self.showing = replace(self.showing, chosen=lanes[0].channel.name)
            lanes = self._traces.lanes(channels, self.showing)
        self.chart = self._traces.for_print(lanes, self.showing)
        self.analyse_button.setVisible(not result.traces)
        self.mode.setEnabled(bool(result.envelopes))
        self.plot_button.setEnabled(bool(self.chart.plots))
        chart = self._traces.chart(lanes, self.showing)
        self.viewer.stretches = result.trial.stretches
        self.viewer.point(chosen=self.showing.chosen)
        self.overview.show_lanes(lanes)
        self.viewer.show_lanes(
            chart if lanes else replace(chart, caption="No channel is ticked."), lanes, result.trial.simulated
        )
        self.side.selection.show_chosen(self.showing.chosen)

    def select(self, span_s: Range | None) -> None:
        """As far as it lies within the trial."""
        if span_s is not None and self.result is not None:
            start_s, end_s = np.clip(span_s, self.result.trial.start_s, self.result.trial.end_s).tolist()
            span_s = (start_s, end_s) if end_s > start_s else None
        self.viewer.point(selection_s=span_s)
        self.side.selection.show_span(span_s)
        self.measure_requested.emit()

    def choose_channel(self, name: str) -> None:
        if name != self.showing.chosen:
            self.showing = replace(self.showing, chosen=name)
            self.redraw()
        if lane := next((lane for lane in self.viewer.lanes if lane.channel.name == name), None):
            self._figure_area.ensureVisible(0, round(self.viewer.area_of(lane).center().y()), 0, 40)

    def go_to(self, place: Place) -> None:
        if place.target == KEPT:
            self.side.open(self.side.kept)
        if place.channel:
            self.chooser.tick(place.channel)
            self.choose_channel(place.channel)
        if place.span_s and self.viewer.plots:
            self.viewer.reveal(*place.span_s, closely=True)
            self.viewer.point(pinned_s=place.span_s[0])

    def _new_figure(self) -> ChartView:
        viewer, side = super()._new_figure(), self.side
        assert isinstance(viewer, TraceViewer)
        gestures, editor = Gestures(viewer), self.editor
        gestures.selected.connect(self._selected)
        gestures.clicked.connect(side.markers.start_new)
        gestures.lane_chosen.connect(self.choose_channel)
        gestures.gain_changed.connect(self._change_gain)
        gestures.gain_reset.connect(self._reset_gain)
        gestures.marker_moved.connect(editor.move_marker)
        gestures.burst_moved.connect(editor.move_burst)
        gestures.delete_requested.connect(editor.delete)
        gestures.marker_requested.connect(lambda time_s: editor.add_marker(time_s, side.markers.typed_name))
        gestures.menu_requested.connect(lambda spot, at: editor.offer_menu(spot, at, side.markers.typed_name))
        self.overview = named(OverviewStrip(), "The whole trial")
        self.overview.span_requested.connect(viewer.show_span)
        viewer.span_changed.connect(lambda: self.overview.show_span(viewer.shown_s if viewer.plots else (0, 0)))
        self.whole_button = button("Whole trial", viewer.show_all, "Home", icon="arrow-expand-horizontal")
        self.lower_button = icon_button("minus", "Less gain", lambda: self._change_gain("", 1 / GAIN_STEP), _GAIN_HINT)
        self.higher_button = icon_button("plus", "More gain", lambda: self._change_gain("", GAIN_STEP), _GAIN_HINT)
        below = row(
            self.overview,
            self.whole_button,
            Text(" Gain"),
            self.lower_button,
            self.higher_button,
            growing=self.overview,
        )
        self._splitter.insertWidget(0, boxed(row(column(self._figure_area, below), side)))
        return viewer

    def _chosen_table(self) -> Table:
        assert self.result is not None
        return cycles_table(self.result, self.result.cycles)

    def _show_anew(self) -> None:
        """What is shown has changed, and with it what the selection measures."""
        if self.result is not None:
            self.redraw()
            self.select(self.viewer.pointers.selection_s)

    def _choose_signal(self) -> None:
        self.showing = replace(self.showing, mode=self.mode.currentData(), rms_window_s=self.window_ms.value() / 1000)
        self.window_ms.setVisible(self.showing.mode == "rms")
        self._show_anew()

    def _change_gain(self, name: str, factor: float) -> None:
        names, gains = [name] if name else [lane.channel.name for lane in self.viewer.lanes], dict(self.showing.gains)
        for own in names:
            gain = float(np.clip(gains.get(own, 1.0) * factor, LEAST_GAIN, MOST_GAIN))
            gains[own] = 1.0 if np.isclose(gain, 1) else gain
        self.showing = replace(self.showing, gains=gains)
        self._redrawing.start()

    def _reset_gain(self) -> None:
        self.showing = replace(self.showing, gains={})
        self.redraw()

    def _selected(self, span_s: Range | None) -> None:
        self.select(span_s)
        if span_s is not None:
            self.side.open(self.side.selection)

    def _select_and_reveal(self, span_s: Range) -> None:
        self.select(span_s)
        if (selection_s := self.viewer.pointers.selection_s) and self.viewer.plots:
            self.viewer.reveal(*selection_s)

    def _go_to_time(self, time_s: float) -> None:
        if self.viewer.plots:
            self.viewer.point(pinned_s=time_s)
            self.viewer.reveal(time_s, time_s)

    def _go_to_stretch(self, stretch: Stretch) -> None:
        self.go_to(Place("", "", stretch.channel))
        self._select_and_reveal(stretch.span_s)

    def _use_selection(self, use: Use) -> None:
        pane = self.side.selection
        if span_s := self.viewer.pointers.selection_s:
            name = pane.name.text()
            pane.name.clear()
            self.editor.keep(span_s, use, name, pane.scope.currentData())

    def _add_burst(self) -> None:
        if span_s := self.viewer.pointers.selection_s:
            self.editor.add_burst(self.showing.chosen, span_s)
