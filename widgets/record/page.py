"""Watch the signals and record trials."""

from collections.abc import Callable, Collection, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton, QTabWidget, QWidget

from ...analysis.live.frame import Frame
from ...analysis.model import listed
from ..controls.basic import STRETCH, ChannelChooser, Text, boxed, button, column, fill_choices, row
from ..plots.lanes_view import LanesView
from ..plots.rower_drawing import RowerDrawing
from ..tree.trial_list import TrialList
from .effort_panel import EffortPanel
from .feedback_views import CycleBars, RunningMap
from .protocol_bar import ProtocolBar

_WINDOWS_S = (2, 5, 10, 20, 30)
_CAUTION = (
    "The MMG alarm is experimental. On real muscle it warned of none of 17 voluntary holds to failure, "
    "so its silence does not mean that the muscle is fresh."
)
_RED = "QPushButton:enabled { background: #c01c28; color: white; border: none; border-radius: 4px; }"


class RecordPage(QWidget):
    """Letter keys work on this page, outside text fields. Function keys work on every page."""

    record_toggled = Signal()
    rest_requested = Signal()
    marker_requested = Signal()
    maxima_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.muscles = LanesView(time_axis=False)
        self.mechanics = LanesView(time_axis=True)
        self.rower = RowerDrawing()
        self.protocol = ProtocolBar()
        self.trials = TrialList()
        self.efforts = EffortPanel()
        self.maxima_button = button("Maximal contractions…", self.maxima_requested.emit, icon="arm-flex")
        self.faults = Text(tone="alarm", scale=1.05, wrap=True)
        self.timing, self.plan = CycleBars(""), CycleBars("")
        self.mmg = RunningMap()
        self.mmg_caution = Text(_CAUTION, tone="muted", wrap=True)
        self.charts = QTabWidget()
        self.charts.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for chart, title in ((self.timing, "Timing"), (self.mmg, "MMG"), (self.plan, "FES plan")):
            self.charts.addTab(chart, title)
        self.rate, self.rate_unit, self.phase = Text("–", scale=3.4), Text(tone="muted"), Text(scale=1.3)
        self.timer = Text("0:00", scale=3.4)
        self.knee = Text(wrap=True)
        self.baseline = Text(wrap=True)
        self.counts = Text(tone="muted")
        self.trial_name = QLineEdit(placeholderText="Trial name (optional)")
        self.marker_text = QLineEdit(placeholderText="Marker text (optional)")
        self.trial_name.returnPressed.connect(self.muscles.setFocus)
        self.marker_text.returnPressed.connect(self.marker_requested)
        self.record_button = self._control("Record", self.record_toggled.emit, "Space", "F5")
        self.record_button.setMinimumHeight(52)
        self.record_button.setStyleSheet(_RED)
        self.record_button.setFont(Text(scale=1.3).font())
        self.rest_button = self._control("Rest baseline, 5 s", self.rest_requested.emit, "B", "F7")
        self.marker_button = self._control("Marker", self.marker_requested.emit, "M", "F6")
        self.freeze_button = self._control("Freeze", lambda: None, "F", "F8")
        self.freeze_button.setCheckable(True)
        self.more_gain = self._control("Gain +", lambda: self._change_gain(2), "+")
        self.less_gain = self._control("Gain −", lambda: self._change_gain(0.5), "-")
        self.auto_gain = self._control("Auto scale", self.reset_scales, "A")
        self.chooser = ChannelChooser()
        self.window_choice = QComboBox()
        self.window_choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.window_choice.setToolTip("Time window. Keys: [ and ]")
        fill_choices(self.window_choice, {str(s): f"{s} s" for s in _WINDOWS_S}, "10")
        for key, action in (
            ("=", self.more_gain.click),
            ("P", self.protocol.pause_button.click),
            ("N", self.protocol.skip_button.click),
            ("[", lambda: self._step_window(-1)),
            ("]", lambda: self._step_window(1)),
        ):
            QShortcut(QKeySequence(key), self, action)

        gains = (self.less_gain, self.more_gain, self.auto_gain)
        tools = row(
            *gains, Text("Window"), self.window_choice, self.chooser, self.freeze_button, STRETCH, self.maxima_button
        )
        self._traces = column(tools, self.muscles, self.mechanics, self.faults, self.mmg_caution, self.counts)
        self._traces.setSpacing(3)
        side = column(
            row(self.rate, STRETCH, self.timer),
            row(self.rate_unit, STRETCH, self.phase),
            self.rower,
            self.knee,
            self.charts,
            self.baseline,
            self.rest_button,
            self.trial_name,
            self.record_button,
            row(self.marker_text, self.marker_button),
        )
        side.setStretch(2, 1)
        side.setStretch(4, 3)
        panel = boxed(side)
        panel.setFixedWidth(40 * self.fontMetrics().averageCharWidth())
        self.setLayout(column(self.protocol, self.efforts, row(self._traces, panel)))
        self.show_frame(None)

    @property
    def window_s(self) -> float:
        return float(self.window_choice.currentData())

    @property
    def columns(self) -> int:
        return (self.mechanics if self.muscles.isHidden() else self.muscles).columns

    def reset_scales(self) -> None:
        self.muscles.reset_scales()
        self.mechanics.reset_scales()

    def offer_charts(self, timing: bool, mmg: bool, plan: bool) -> None:
        """The plan comes to the front when there is one."""
        offered = (timing, mmg, plan)
        for index, visible in enumerate(offered):
            if self.charts.isTabVisible(index) != visible:
                self.charts.setTabVisible(index, visible)
        self.charts.setVisible(any(offered))
        self.charts.setCurrentIndex(2 if plan else int(not timing))

    def show_faults(self, lines: Sequence[str], channels: Collection[str]) -> None:
        self.faults.setText(f"▲ {listed(lines, 4)}" if lines else "")
        self.muscles.faulty = set(channels)

    def show_frame(self, frame: Frame | None) -> None:
        muscles, mechanics = (frame.muscles, frame.mechanics) if frame else ((), ())
        self.muscles.empty_text = (
            "No channel is ticked under Show channels."
            if frame
            else "No source is connected. Choose one under Devices."
        )
        views = ((self.muscles, muscles, 1), (self.mechanics, mechanics, max(len(muscles) / 8, 1)))
        for place, (view, lanes, weight) in enumerate(views, 1):
            view.show_lanes(lanes, *((frame.window_s, frame.markers_s) if frame else (10.0, ())))
            if self._traces.stretch(place) != (stretch := round(10 * weight * len(lanes)) + 1):
                self._traces.setStretch(place, stretch)
        self.mechanics.setVisible(frame is not None)
        self.muscles.setVisible(bool(muscles) or not mechanics)

        rhythm, pose = (frame.rhythm, frame.pose) if frame else (None, None)
        self.rate.setText(f"{rhythm.per_min:.0f}" if rhythm and rhythm.per_min else "–")
        self.rate_unit.setText(rhythm.unit if rhythm else "no cycle source")
        self.phase.setText(rhythm.phase if rhythm else "")
        if pose is None:
            self.rower.show_rower(None)
            self.knee.say(frame.knee_note if frame else "", "muted")
            return
        self.rower.show_rower(pose.leg, pose.seat_m, pose.handle, pose.held)
        if pose.held:
            self.knee.say("Knee at the limit: re-measure the leg", "alarm")
        else:
            note = f" ({frame.knee_note})" if frame and frame.knee_note else ""
            self.knee.say(f"Knee {pose.knee_deg:.0f}° ± {pose.error_deg:.0f}°{note}")

    def _control(self, text: str, action: Callable[[], object], key: str, global_key: str = "") -> QPushButton:
        made = button(text, action, f"Key: {key}" + (f", or {global_key} on any screen" if global_key else ""))
        made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        made.setProperty("global_key", global_key)
        if global_key:
            made.setText(f"{text} ({key})")
        QShortcut(QKeySequence(key), self, made.click).setAutoRepeat(False)
        return made

    def _change_gain(self, factor: float) -> None:
        self.muscles.gain = min(max(self.muscles.gain * factor, 1 / 64), 1024)

    def _step_window(self, step: int) -> None:
        self.window_choice.setCurrentIndex(min(max(self.window_choice.currentIndex() + step, 0), len(_WINDOWS_S) - 1))
