"""Watch the signals and record trials."""

from collections.abc import Callable, Collection, Sequence
from typing import Literal

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QComboBox, QPushButton, QSizePolicy, QStackedWidget, QTabWidget, QWidget

from ...analysis.live.frame import Frame
from ...analysis.model import listed
from ..controls.basic import (
    STRETCH,
    ChannelChooser,
    Look,
    Text,
    boxed,
    button,
    column,
    fill_choices,
    ignore_double_clicks,
    named,
    row,
    set_look,
)
from ..controls.cards import Card, Elided, EmptyState, Light
from ..controls.icons import STATES, set_icon
from ..controls.sizes import DISPLAY, GAP, SMALL, TIGHT, TITLE
from ..plots.lanes_view import LanesView
from ..plots.rower_drawing import RowerDrawing
from ..tree.trial_list import TrialList
from .effort_panel import EffortPanel
from .feedback_views import CycleBars, RunningMap
from .protocol_panel import ProtocolPanel
from .typing_field import TypingField

Activity = Literal["idle", "recording", "saving", "unsaved"]
_WINDOWS_S = (2, 5, 10, 20, 30)
_CAUTION = (
    "The MMG alarm is experimental. On real muscle it warned of none of 17 voluntary holds to failure, "
    "so its silence does not mean that the muscle is fresh."
)
_RECORD_BUTTON: dict[Activity, tuple[str, str, Look]] = {
    "idle": ("Record", "record", "next"),
    "recording": ("Stop", "stop", "stop"),
    "saving": ("Saving…", "content-save-outline", ""),
    "unsaved": ("Not saved", "alert", ""),
}
_SIDE_LETTERS, _SIDE_SHARE = 37, 0.175
"""A side column is as wide as so many letters, or as this share of the page if that is more."""


class RecordPage(QWidget):
    """Letter keys work on this page, outside text fields. Function keys work on every page.

    Space is Record wherever the focus is, so Enter presses a button.
    """

    record_toggled = Signal()
    rest_requested = Signal()
    marker_requested = Signal()
    maxima_requested = Signal()
    checks_requested = Signal()
    display_requested = Signal()
    source_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._activity: Activity = "idle"
        self._step_name = ""
        self._has_source = False
        self.protocol = ProtocolPanel()
        self.efforts = EffortPanel()
        left = column(self.protocol, self._trials_card())
        left.setStretch(0, 4)
        left.setStretch(1, 3)
        signals = self._signals_card()
        middle = column(self.efforts, signals, growing=signals)
        record, feedback = self._record_card(), self._feedback_card()
        right = column(record, feedback, growing=feedback)
        self._sides = (boxed(left), boxed(right))
        layout = row(self._sides[0], middle, self._sides[1])
        layout.setStretch(1, 1)
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        for each in (layout, left, middle, right):
            each.setSpacing(GAP)
        self.setLayout(layout)

        for key, action in (
            ("=", self.more_gain.click),
            ("P", self.protocol.pause_button.click),
            ("N", self.protocol.skip_button.click),
            ("[", lambda: self._step_window(-1)),
            ("]", lambda: self._step_window(1)),
        ):
            QShortcut(QKeySequence(key), self, action).setAutoRepeat(key in "=[]")
        for control in self.findChildren(QPushButton):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            control.setAutoDefault(True)
        steering = (self.protocol.run_button, self.protocol.skip_button, self.protocol.pause_button)
        for control in (self.record_button, self.rest_button, self.marker_button, *steering):
            ignore_double_clicks(control)
        self.show_frame(None)
        self._show_controls()

    @property
    def window_s(self) -> float:
        return float(self.window_choice.currentData())

    @property
    def columns(self) -> int:
        return (self.mechanics if self.muscles.isHidden() else self.muscles).columns

    def reset_scales(self) -> None:
        self.muscles.reset_scales()
        self.mechanics.reset_scales()

    def forget_typing(self) -> None:
        """What was typed for one subject and session is not meant for the next."""
        for field in (self.trial_name, self.marker_text, self.protocol.power):
            field.clear()
        self.timer.say("0:00", "muted")

    def show_activity(self, activity: Activity) -> None:
        self._activity = activity
        self._show_controls()

    def name_by_step(self, name: str) -> None:
        """While a protocol names the trials, the user does not. With "", they do again."""
        if name != self._step_name:
            self._step_name = name
            self._show_controls()

    def offer_charts(self, timing: bool, mmg: bool, plan: bool) -> None:
        """The plan comes to the front when there is one."""
        offered = (timing, mmg, plan)
        for index, visible in enumerate(offered):
            if self.charts.isTabVisible(index) != visible:
                self.charts.setTabVisible(index, visible)
        self.charts.setVisible(any(offered))
        self._no_charts.setVisible(not any(offered))
        self.charts.setCurrentIndex(2 if plan else int(not timing))

    def show_problems(self, count: int) -> None:
        """Of the checks."""
        self.checks_button.setText(f"Checks: {count}" if count else "Checks")
        set_icon(self.checks_button, *(STATES["warning"] if count else ("clipboard-check-outline",)))

    def show_faults(self, lines: Sequence[str], channels: Collection[str]) -> None:
        if (text := listed(lines, 4)) != self.faults.text():
            self.faults.say(text, "alarm")
            self.faults.label.say(text, "alarm")
            self._status.setCurrentWidget(self.faults if text else self.counts)
        self.muscles.faulty = set(channels)

    def show_frame(self, frame: Frame | None) -> None:
        if self._has_source != (frame is not None):
            self._has_source = frame is not None
            self._show_controls()
        muscles, mechanics = (frame.muscles, frame.mechanics) if frame else ((), ())
        views = ((self.muscles, muscles, 1), (self.mechanics, mechanics, max(len(muscles) / 8, 1)))
        for place, (view, lanes, weight) in enumerate(views):
            view.show_lanes(lanes, *((frame.window_s, frame.markers_s) if frame else (10.0, ())))
            if self._traces.stretch(place) != (stretch := round(10 * weight * len(lanes)) + 1):
                self._traces.setStretch(place, stretch)
        self.mechanics.setVisible(frame is not None)
        self.muscles.setVisible(frame is not None and (bool(muscles) or not mechanics))

        rhythm, pose = (frame.rhythm, frame.pose) if frame else (None, None)
        self.rate.setText(f"{rhythm.per_min:.0f}" if rhythm and rhythm.per_min else "–")
        self.rate_unit.setText(rhythm.unit if rhythm else "no rate")
        self.phase.setText(rhythm.phase if rhythm else "")
        self.rower.setVisible(pose is not None)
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

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The columns go by the page alone, so that nothing in them can move a control."""
        width = max(_SIDE_LETTERS * self.fontMetrics().averageCharWidth(), round(_SIDE_SHARE * self.width()))
        for side in self._sides:
            side.setFixedWidth(width)

    def _trials_card(self) -> Card:
        self.trials = TrialList()
        self.trials.setMinimumHeight(3 * self.fontMetrics().height())
        self.baseline = Light()
        self.baseline.setFixedHeight(self.fontMetrics().height() + 2)
        hint = "Record 5 s of rest, for the trials after it"
        self.rest_button = self._control("Rest baseline", "sleep", hint, self.rest_requested.emit, keys=("B", "F7"))
        content = column(self.trials, self.baseline, self.rest_button, growing=self.trials)
        card = Card("Today's trials", content, icon="clipboard-text-outline")
        for each in (card, self.protocol):
            each.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        return card

    def _signals_card(self) -> Card:
        self.muscles = named(LanesView(time_axis=False), "Muscles, live")
        self.muscles.empty_text = "No channel is ticked under Channels."
        self.mechanics = named(LanesView(time_axis=True), "Movement, live")
        self.less_gain = self._control("", "magnify-minus-outline", "Less gain", lambda: self._gain(0.5), keys=("-",))
        self.more_gain = self._control("", "magnify-plus-outline", "More gain", lambda: self._gain(2), keys=("+",))
        self.auto_gain = self._control("", "arrow-expand-vertical", "Automatic scale", self.reset_scales, keys=("A",))
        hint = "Freeze the picture; recording goes on"
        self.freeze_button = self._control("", "snowflake", hint, lambda: None, keys=("F", "F8"))
        self.freeze_button.setCheckable(True)
        self.window_choice = named(QComboBox(), "Time window")
        self.window_choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.window_choice.setToolTip("Time window. Keys: [ and ]")
        fill_choices(self.window_choice, {str(s): f"{s} s" for s in _WINDOWS_S}, "10")
        self.chooser = ChannelChooser()
        self.chooser.setText("Channels")
        self.maxima_button = button("Maximal contractions…", self.maxima_requested.emit, icon="arm-flex")
        self.display_button = button(
            "Subject's display", self.display_requested.emit, "Full screen; Esc closes it", icon="monitor"
        )
        self.source_button = button("Connect a device", self.source_requested.emit, icon="connection")
        advice = "The signals appear here once a device, a simulator or a replayed file is connected."
        self.empty = EmptyState("pulse", "Nothing is connected", advice, self.source_button)
        self.faults, self.counts = Light(), Elided(tone="muted")
        self.mmg_caution = Text(_CAUTION, tone="muted", scale=SMALL, wrap=True)
        self._status = QStackedWidget()
        for line in (self.counts, self.faults):
            self._status.addWidget(line)
        self._status.setFixedHeight(self.fontMetrics().height() + 2)
        self._status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

        self._view_tools = (self.less_gain, self.more_gain, self.auto_gain, self.freeze_button, self.window_choice)
        tools = row(*self._view_tools, self.chooser, STRETCH, self.maxima_button, self.display_button)
        tools.setSpacing(TIGHT)
        self._traces = column(self.muscles, self.mechanics)
        self._traces.addWidget(self.empty, 1)
        self._traces.setSpacing(0)
        content = column(tools, self._traces, self.mmg_caution, self._status)
        content.setStretch(1, 1)
        content.setSpacing(TIGHT)
        return named(Card("", content, margin=GAP), "Live signals")

    def _record_card(self) -> Card:
        self.rate, self.timer = Elided("–", scale=DISPLAY), Elided("0:00", "muted", scale=DISPLAY)
        self.rate_unit, self.phase = Elided(tone="muted"), Elided()
        for number, name in ((self.rate, "Rate"), (self.timer, "Time recorded")):
            number.setAccessibleDescription(name)
        for text in (self.timer, self.phase):
            text.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        numbers, captions = row(self.rate, self.timer), row(self.rate_unit, self.phase)
        for line, shares in ((numbers, (2, 3)), (captions, (3, 2))):
            line.setSpacing(0)
            for place, share in enumerate(shares):
                line.setStretch(place, share)
        for text in (self.rate, self.timer, self.rate_unit, self.phase):
            # With a fixed size, a label that changes many times a second has nothing laid out anew.
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            text.setFixedHeight(text.fontMetrics().height())
        readings = column(numbers, captions)
        readings.setSpacing(0)

        self.trial_name = TypingField("Trial name", "")
        # Here a Space taken for Stop would end a trial, so the field waits longer for a slow typist.
        self.marker_text = TypingField("Marker text", "Marker text", pause_s=4.0)
        self.trial_name.returnPressed.connect(self.muscles.setFocus)
        self.marker_text.returnPressed.connect(self.marker_requested)
        toggle = self.record_toggled.emit
        self.record_button = self._control("Record", "record", "Start or stop a trial", toggle, keys=("Space", "F5"))
        self.record_button.setFont(Text(scale=TITLE).font())
        self.record_button.setIconSize(QSize(24, 24))
        self.record_button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        record = boxed(row(self.record_button))
        record.setFixedHeight(3 * self.fontMetrics().height() + TIGHT)
        mark = self.marker_requested.emit
        self.marker_button = self._control("Marker", "flag-outline", "Mark this moment", mark, keys=("M", "F6"))
        hint = "Channels, calibration, disk and devices"
        self.checks_button = button("Checks", self.checks_requested.emit, hint, icon="clipboard-check-outline")
        lines = row(self.trial_name, self.checks_button), row(self.marker_text, self.marker_button)
        for control in (self.checks_button, self.marker_button):
            control.setFixedWidth(self.fontMetrics().horizontalAdvance("Checks: 99") + 4 * GAP)
        return named(Card("", column(readings, lines[0], record, lines[1])), "Recording")

    def _feedback_card(self) -> Card:
        self.timing, self.plan, self.mmg = CycleBars(""), CycleBars(""), RunningMap()
        self.charts = named(QTabWidget(), "Live charts")
        self.charts.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for chart, title in ((self.timing, "Timing"), (self.mmg, "MMG"), (self.plan, "FES plan")):
            self.charts.addTab(named(chart, f"{title} chart"), title)
        self.charts.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        advice = "Muscle timing and the MMG map appear here with an EMG or MMG channel."
        self._no_charts = EmptyState("chart-timeline", "No live charts yet", advice)
        self.rower = named(RowerDrawing(), "The rower, as the knee model sees them")
        self.rower.setMinimumSize(0, 0)
        self.knee = Elided()
        self.knee.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.knee.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        content = column(self.charts, self._no_charts, self.rower, self.knee)
        content.setSpacing(2)
        for place, share in enumerate((12, 12, 5)):
            content.setStretch(place, share)
        card = named(Card("", content, margin=GAP), "Live feedback")
        card.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        return card

    def _show_controls(self) -> None:
        idle, recording = self._activity == "idle", self._activity == "recording"
        text, icon, look = _RECORD_BUTTON[self._activity]
        self.record_button.setText(text)
        set_look(self.record_button, look if self._has_source or not idle else "", icon)
        set_look(self.source_button, "" if self._has_source else "next")
        self.record_button.setEnabled(idle or recording)
        self.rest_button.setEnabled(idle)
        self.marker_button.setEnabled(recording)
        if self._step_name:
            self.trial_name.clear()
        self.trial_name.setPlaceholderText(self._step_name or "Trial name")
        self.trial_name.setEnabled(idle and not self._step_name)
        self.empty.setVisible(not self._has_source)
        for control in (*self._view_tools, self.chooser):
            control.setEnabled(self._has_source)

    def _control(
        self, text: str, icon: str, hint: str, action: Callable[[], object], *, keys: Sequence[str]
    ) -> QPushButton:
        """The second of `keys` works on every screen."""
        anywhere = f", or {keys[1]} on any screen" if keys[1:] else ""
        made = button(text, action, f"{hint}. Key: {keys[0]}{anywhere}", icon=icon, look="" if text else "quiet")
        if not text:
            made.setAccessibleName(hint)
        made.setProperty("global_key", keys[1] if keys[1:] else "")
        QShortcut(QKeySequence(keys[0]), self, made.click).setAutoRepeat(False)
        return made

    def _gain(self, factor: float) -> None:
        self.muscles.gain = min(max(self.muscles.gain * factor, 1 / 64), 1024)

    def _step_window(self, step: int) -> None:
        self.window_choice.setCurrentIndex(min(max(self.window_choice.currentIndex() + step, 0), len(_WINDOWS_S) - 1))
