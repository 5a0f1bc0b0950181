"""Choose a protocol, see its steps, and steer it."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QSizePolicy, QWidget

from ..controls.basic import Text, boxed, button, column, icon_button, named, row, set_look
from ..controls.cards import Card, Elided, Sign
from ..controls.icons import STATES
from ..controls.sizes import GAP, ICON, TIGHT
from .step_list import StepList
from .typing_field import TypingField

_SIGNS = {**STATES, "present": ("play-circle", "accent"), "waiting": ("clock-outline", "muted")}


class ProtocolPanel(QWidget):
    """Its controls keep their places whether or not a protocol runs. `step` and `outlook` sum the list up."""

    begin_requested = Signal()
    end_requested = Signal()
    edit_requested = Signal()
    pause_toggled = Signal()
    skip_requested = Signal()
    repeat_requested = Signal()
    step_requested = Signal(int)
    """With its row in the list, or -1 if none is chosen."""

    def __init__(self) -> None:
        super().__init__()
        self._is_running = False
        self.protocols = named(QComboBox(), "Protocol")
        self.protocols.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.protocols.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.power = TypingField("Mean 2000 m power", "W", takes_spaces=False)
        self._power_row = boxed(row(Text("2000 m power"), self.power))
        self.edit_button = icon_button("pencil-outline", "Edit the protocol", self.edit_requested.emit)
        self.run_button = button("Run", self._run_or_end, icon="play")
        self.run_button.setFixedWidth(self.fontMetrics().horizontalAdvance("Run") + 6 * GAP)
        self.steps = StepList()
        self._sign, self.step, self.outlook = Sign(size=24), Elided(), Elided(tone="muted")
        self.pause_button = button("", self.pause_toggled.emit, "Pause a countdown, never a recording. Key: P")
        self.repeat_button = button("", self.repeat_requested.emit, "Repeat the last trial", icon="replay")
        self.repeat_button.setAccessibleName("Repeat the last trial")
        self.skip_button = button("Skip", self.skip_requested.emit, "Leave this step out. Key: N", icon="skip-next")
        hint = "Make the step that is chosen in the list the present one. Or double-click it"
        self.go_button = button(
            "Go to", lambda: self.step_requested.emit(self.steps.currentRow()), hint, icon="arrow-left-top"
        )
        self.steps.chosen.connect(self.step_requested)
        self.power.returnPressed.connect(self.begin_requested)
        self.show_paused(False)

        lines = column(self.step, self.outlook)
        lines.setSpacing(0)
        summary = row(self._sign, lines)
        steering = row(self.pause_button, self.repeat_button, self.skip_button, self.go_button)
        steering.setSpacing(TIGHT)
        for control in (self.pause_button, self.repeat_button):
            control.setFixedWidth(2 * ICON + 2)
        content = column(self.protocols, self.steps, self._power_row, summary, steering, growing=self.steps)
        layout = column(Card("Protocol", content, icon="format-list-checks", tools=(self.edit_button, self.run_button)))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def ask_power(self, needed: bool) -> None:
        self._power_row.setVisible(needed)

    def show_summary(self, line: str, state: str, outlook: str) -> None:
        """`state` is "waiting", "present", "good" or "warning"."""
        self._sign.show_icon(*_SIGNS[state])
        self.step.setText(line)
        self.outlook.setText(outlook)

    def show_running(self, running: bool) -> None:
        self._is_running = running
        self.run_button.setText("End" if running else "Run")
        set_look(self.run_button, "", "flag-checkered" if running else "play")
        for control in (self.protocols, self.power):
            control.setEnabled(not running)

    def show_paused(self, paused: bool) -> None:
        self.pause_button.setAccessibleName("Resume the countdown" if paused else "Pause the countdown")
        set_look(self.pause_button, "", "play" if paused else "pause")

    def _run_or_end(self) -> None:
        (self.end_requested if self._is_running else self.begin_requested).emit()
