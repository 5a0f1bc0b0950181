"""Watch the signals and record trials."""

from typing import Literal

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from ...analysis.live.frame import Frame
from ..controls.basic import Look, Text, boxed, button, column, ignore_double_clicks, named, row, set_look
from ..controls.cards import Card, Elided, Light
from ..controls.icons import STATES, set_icon
from ..controls.sizes import DISPLAY, GAP, TIGHT, TITLE
from ..tree.trial_list import TrialList
from .effort_panel import EffortPanel
from .feedback_card import FeedbackCard
from .holder import Holder
from .keyed_button import keyed_button
from .protocol_panel import ProtocolPanel
from .signals_card import SignalsCard
from .typing_field import TypingField

Activity = Literal["idle", "recording", "saving", "unsaved"]
_RECORD_BUTTON: dict[Activity, tuple[str, str, Look]] = {
    "idle": ("Record", "record", "next"),
    "recording": ("Stop", "stop", "stop"),
    "saving": ("Saving…", "content-save-outline", ""),
    "unsaved": ("Not saved", "alert", ""),
}
_SIDE_LETTERS, _SIDE_SHARE = 42, 0.175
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
        self.maxima_button = button("Maximal contractions…", self.maxima_requested.emit, icon="arm-flex")
        hint = "Full screen; Esc closes it"
        self.display_button = button("Subject's display", self.display_requested.emit, hint, icon="monitor")
        self.source_button = button("Connect a device", self.source_requested.emit, icon="connection")
        self.protocol, self.efforts = ProtocolPanel(), EffortPanel()
        hint = "Channels, calibration, disk and devices"
        self.checks_button = button("Checks", self.checks_requested.emit, hint, icon="clipboard-check-outline")
        self.checks_button.setFixedWidth(self.fontMetrics().horizontalAdvance("Checks: 999") + 5 * GAP)
        tools = (self.maxima_button, self.display_button)
        self.signals = signals = SignalsCard(tools, self.source_button, self.checks_button)
        self.muscles, self.mechanics, self.chooser = signals.muscles, signals.mechanics, signals.chooser
        self.faults, self.counts, self.mmg_caution = signals.faults, signals.counts, signals.mmg_caution
        self.freeze_button = signals.freeze_button
        self.feedback = feedback = FeedbackCard()
        self.timing, self.mmg, self.plan, self.knee = feedback.timing, feedback.mmg, feedback.plan, feedback.knee

        left = column(self.protocol, self._trials_card())
        left.setStretch(0, 4)
        left.setStretch(1, 3)
        middle = column(self.efforts, signals, growing=signals)
        right = column(self._record_card(), feedback, growing=feedback)
        self._sides = (boxed(left), boxed(right))
        layout = row(self._sides[0], middle, self._sides[1])
        layout.setStretch(1, 1)
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        for each in (layout, left, middle, right):
            each.setSpacing(GAP)
        self.setLayout(layout)

        for key, control in (("P", self.protocol.pause_button), ("N", self.protocol.skip_button)):
            QShortcut(QKeySequence(key), self, control.click).setAutoRepeat(False)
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
        return self.signals.window_s

    @property
    def columns(self) -> int:
        return (self.mechanics if self.muscles.isHidden() else self.muscles).columns

    def reset_scales(self) -> None:
        self.signals.reset_scales()

    def forget_typing(self) -> None:
        """What was typed for one subject and session is not meant for the next."""
        for field in (self.trial_name, self.marker_text, self.protocol.power):
            field.clear()
        self.timer.say("0:00", "muted")

    def show_activity(self, activity: Activity) -> None:
        self._activity = activity
        self._show_controls()

    def name_by_step(self, name: str) -> None:
        """While a protocol or the guide to efforts names the trials, the user does not. With "", they do again."""
        name = self.efforts.next_title or name
        if name != self._step_name:
            self._step_name = name
            self._show_controls()

    def show_problems(self, count: int) -> None:
        """Of the checks."""
        self.checks_button.setText(f"Checks: {count}" if count else "Checks")
        set_icon(self.checks_button, *(STATES["warning"] if count else ("clipboard-check-outline",)))

    def show_frame(self, frame: Frame | None) -> None:
        if self._has_source != (frame is not None):
            self._has_source = frame is not None
            self._show_controls()
        self.signals.show_frame(frame)
        self.feedback.show_pose(*((frame.pose, frame.knee_note) if frame else (None, "")))
        rhythm = frame.rhythm if frame else None
        self.rate.setText(f"{rhythm.per_min:.0f}" if rhythm and rhythm.per_min else "–")
        self.rate_unit.setText(rhythm.unit if rhythm else "no rate")
        self.phase.setText(rhythm.phase if rhythm else "")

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
        self.rest_button = keyed_button("Rest baseline", "sleep", hint, self.rest_requested.emit, keys=("B", "F7"))
        content = column(self.trials, self.baseline, self.rest_button, growing=self.trials)
        card = Card("Today's trials", content, icon="clipboard-text-outline")
        for each in (card, self.protocol):
            each.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        return card

    def _record_card(self) -> Card:
        self.rate, self.timer = Elided("–", scale=DISPLAY), Elided("0:00", "muted", scale=DISPLAY)
        self.rate_unit, self.phase = Elided(tone="muted"), Elided()
        for number, name in ((self.rate, "Rate"), (self.timer, "Time recorded")):
            number.setAccessibleDescription(name)
        for text in (self.timer, self.phase):
            text.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        numbers, captions = row(Holder(self.rate), Holder(self.timer)), row(Holder(self.rate_unit), Holder(self.phase))
        for line, shares in ((numbers, (2, 3)), (captions, (3, 2))):
            line.setSpacing(0)
            for place, share in enumerate(shares):
                line.setStretch(place, share)
        readings = column(numbers, captions)
        readings.setSpacing(0)

        self.trial_name = TypingField("Trial name", "")
        # Here a Space taken for Stop would end a trial, so the field waits longer for a slow typist.
        self.marker_text = TypingField("Marker text", "Marker text", pause_s=4.0)
        self.trial_name.returnPressed.connect(self.muscles.setFocus)
        self.marker_text.returnPressed.connect(self.marker_requested)
        toggle = self.record_toggled.emit
        self.record_button = keyed_button("Record", "record", "Start or stop a trial", toggle, keys=("Space", "F5"))
        self.record_button.setFont(Text(scale=TITLE).font())
        self.record_button.setIconSize(QSize(24, 24))
        self.record_button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        record = boxed(row(self.record_button))
        record.setFixedHeight(3 * self.fontMetrics().height() + TIGHT)
        mark = self.marker_requested.emit
        self.marker_button = keyed_button("Marker", "flag-outline", "Mark this moment", mark, keys=("M", "F6"))
        content = column(readings, self.trial_name, record, row(self.marker_text, self.marker_button))
        return named(Card("", content), "Recording")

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
        self.signals.show_source(self._has_source)
