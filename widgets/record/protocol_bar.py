"""Choose a protocol, and once it runs see and steer its present step."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton, QWidget

from ..controls.basic import STRETCH, Text, boxed, button, row


class ProtocolBar(QWidget):
    begin_requested = Signal()
    edit_requested = Signal()
    pause_toggled = Signal()
    skip_requested = Signal()
    repeat_requested = Signal()
    end_requested = Signal()
    checks_requested = Signal()
    display_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.caption = Text("Protocol")
        self.protocols = QComboBox()
        self.power = QLineEdit(placeholderText="2000 m power (W)")
        self.power.setMaximumWidth(140)
        self.begin_button = button("Run", self.begin_requested.emit)
        self.edit_button = button("Edit…", self.edit_requested.emit)
        self.step = Text(scale=1.1)
        self.step.setMinimumWidth(1)
        self.pause_button = button("Pause", self.pause_toggled.emit, "Stops the countdown, never a recording. Key: P")
        self.skip_button = button("Skip", self.skip_requested.emit, "Leave this step out. Key: N")
        self.repeat_button = button("Repeat last", self.repeat_requested.emit, "Its file stays")
        self.end_button = button("End", self.end_requested.emit)
        self.checks_button = button("Checks", self.checks_requested.emit, "Channels, calibration, disk and devices")
        self.display_button = button("Subject's display", self.display_requested.emit, "Full screen; Esc closes it")
        self._choosing = boxed(
            row(self.caption, self.protocols, self.power, self.begin_button, self.edit_button, STRETCH)
        )
        steering = (self.pause_button, self.skip_button, self.repeat_button, self.end_button)
        self._running = boxed(row(self.step, *steering, growing=self.step))
        layout = row(self._choosing, self._running, self.checks_button, self.display_button)
        layout.setContentsMargins(0, 0, 0, 0)
        for place in (0, 1):
            layout.setStretch(place, 1)
        self.setLayout(layout)
        for control in (self.protocols, *self.findChildren(QPushButton)):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.show_step("")

    def show_step(self, text: str) -> None:
        """With "", no protocol is running."""
        self.step.setText(text)
        self._running.setVisible(bool(text))
        self._choosing.setVisible(not text)
