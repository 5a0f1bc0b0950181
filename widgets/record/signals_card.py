"""The live lanes, with their tools and a line for counts and faults."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QPushButton, QSizePolicy, QStackedWidget, QWidget

from ...analysis.live.frame import Frame
from ...analysis.model import listed
from ..controls.basic import STRETCH, ChannelChooser, Text, column, fill_choices, named, row
from ..controls.cards import Card, Elided, EmptyState, Light
from ..controls.sizes import GAP, SMALL, TIGHT
from ..controls.toolbar import Toolbar
from ..plots.lanes_view import LanesView
from .holder import Holder
from .keyed_button import keyed_button

_WINDOWS_S = (2, 5, 10, 20, 30)
_CAUTION = (
    "The MMG alarm is experimental. On real muscle it warned of none of 17 voluntary holds to failure, "
    "so its silence does not mean that the muscle is fresh."
)


class SignalsCard(Card):
    def __init__(self, tools: Sequence[QPushButton], source_button: QPushButton, checks_button: QPushButton) -> None:
        """`tools` stand at the top right, and `source_button` in place of the lanes while there are none."""
        content = column()
        super().__init__("", content, margin=GAP)
        self.setAccessibleName("Live signals")
        self.muscles = named(LanesView(time_axis=False), "Muscles, live")
        self.muscles.empty_text = "No channel is ticked under Channels."
        self.mechanics = named(LanesView(time_axis=True), "Movement, live")
        advice = "The signals appear here once a device, a simulator or a replayed file is connected."
        self.empty = EmptyState("pulse", "Nothing is connected", advice, source_button)
        self.mmg_caution = Text(_CAUTION, tone="muted", scale=SMALL, wrap=True)
        self.faults, self.counts = Light(), Elided(tone="muted")
        self._status = QStackedWidget()
        for line in (Holder(self.counts), self.faults):
            self._status.addWidget(line)
        self._status.setFixedHeight(self.fontMetrics().height() + 2)
        self._status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

        self._view_tools = self._make_view_tools()
        top = row(*self._view_tools, STRETCH, *tools)
        top.setSpacing(TIGHT)
        self._traces = column(self.muscles, self.mechanics, self.empty, growing=self.empty)
        self._traces.setSpacing(0)
        content.addWidget(Toolbar(top, tuple(reversed(tools))))
        content.addLayout(self._traces, 1)
        content.addWidget(self.mmg_caution)
        content.addLayout(row(self._status, checks_button, growing=self._status))
        content.setSpacing(TIGHT)

    @property
    def window_s(self) -> float:
        return float(self.window_choice.currentData())

    def reset_scales(self) -> None:
        self.muscles.reset_scales()
        self.mechanics.reset_scales()

    def show_source(self, is_connected: bool) -> None:
        self.empty.setVisible(not is_connected)
        for control in self._view_tools:
            control.setEnabled(is_connected)

    def show_faults(self, lines: Sequence[str], channels: Collection[str]) -> None:
        """In place of the counts."""
        if (text := listed(lines, 4)) != self.faults.text():
            self.faults.say(text, "alarm")
            self.faults.label.say(text, "alarm")
            self._status.setCurrentIndex(1 if text else 0)
        self.muscles.faulty = set(channels)

    def show_frame(self, frame: Frame | None) -> None:
        muscles, mechanics = (frame.muscles, frame.mechanics) if frame else ((), ())
        views = ((self.muscles, muscles, 1), (self.mechanics, mechanics, max(len(muscles) / 8, 1)))
        for place, (view, lanes, weight) in enumerate(views):
            view.show_lanes(lanes, *((frame.window_s, frame.markers_s) if frame else (10.0, ())))
            if self._traces.stretch(place) != (stretch := round(10 * weight * len(lanes)) + 1):
                self._traces.setStretch(place, stretch)
        self.mechanics.setVisible(frame is not None)
        self.muscles.setVisible(frame is not None and (bool(muscles) or not mechanics))
        self.mechanics.names_markers = self.muscles.isHidden()

    def _make_view_tools(self) -> tuple[QWidget, ...]:
        less = keyed_button("", "magnify-minus-outline", "Less gain", lambda: self._change_gain(0.5), keys=("-",))
        more = keyed_button("", "magnify-plus-outline", "More gain", lambda: self._change_gain(2), keys=("+",))
        auto = keyed_button("", "arrow-expand-vertical", "Automatic scale", self.reset_scales, keys=("A",))
        hint = "Freeze the picture; recording goes on"
        self.freeze_button = keyed_button("", "snowflake", hint, lambda: None, keys=("F", "F8"))
        self.freeze_button.setCheckable(True)
        self.window_choice = named(QComboBox(), "Time window")
        self.window_choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.window_choice.setToolTip("Time window. Keys: [ and ]")
        fill_choices(self.window_choice, {str(s): f"{s} s" for s in _WINDOWS_S}, "10")
        self.chooser = ChannelChooser()
        self.chooser.setText("Channels")
        QShortcut(QKeySequence("="), self, more.click)
        QShortcut(QKeySequence("["), self, lambda: self._step_window(-1))
        QShortcut(QKeySequence("]"), self, lambda: self._step_window(1))
        return less, more, auto, self.freeze_button, self.window_choice, self.chooser

    def _change_gain(self, factor: float) -> None:
        self.muscles.gain = min(max(self.muscles.gain * factor, 1 / 64), 1024)

    def _step_window(self, step: int) -> None:
        self.window_choice.setCurrentIndex(min(max(self.window_choice.currentIndex() + step, 0), len(_WINDOWS_S) - 1))
