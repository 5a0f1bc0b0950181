"""Below the channels: the chosen muscle or sensor, and in its place the check of the leads."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QProgressBar, QScrollArea, QSizePolicy, QWidget

from ...analysis.live.device_status import ChannelStatus
from ..controls.basic import STRETCH, Text, button, column, fill_choices, ignore_double_clicks, named, row, scrolling
from ..controls.cards import Card, Elided, Light, Sign
from ..controls.icons import STATES
from ..controls.sizes import HEADING, TITLE
from .channel_list import LiveTrace


def _paragraph(text: Text, name: str) -> QScrollArea:
    """In whatever room there is, so that a long text moves nothing."""
    text.setAlignment(Qt.AlignmentFlag.AlignTop)
    area = named(scrolling(text), name)
    area.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


def _keeps_its_place(widget: QWidget) -> None:
    policy = widget.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    widget.setSizePolicy(policy)


class ChosenPanel(Card):
    """A muscle has a channel to choose and a lead to check; a sensor has a calibration and a zero."""

    channel_chosen = Signal(str)
    check_requested = Signal()
    zero_requested = Signal()
    calibration_requested = Signal()

    def __init__(self) -> None:
        self.heading, self.hint = Elided(scale=HEADING), Text(wrap=True)
        self.light, self.trace = Light(), LiveTrace()
        self.channel = named(QComboBox(), "Channel of this muscle")
        self.channel.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.channel.setMinimumContentsLength(20)
        _keeps_its_place(self.channel)
        self.check_button = button("Check this lead", lambda: self.check_requested.emit(), icon="arm-flex-outline")
        self.zero_button = button("Set zero", lambda: self.zero_requested.emit(), icon="target")
        self.calibrate_button = button("Calibrate…", lambda: self.calibration_requested.emit(), icon="ruler")
        middle = row()
        middle.addWidget(_paragraph(self.hint, "Placement and advice"), 6)
        middle.addWidget(self.trace, 5)
        content = column(row(self.heading, self.channel, growing=self.heading))
        content.addLayout(middle, 1)
        buttons = (self.zero_button, self.calibrate_button, self.check_button)
        content.addLayout(row(self.light, *buttons, growing=self.light))
        super().__init__("", content)
        self.setAccessibleName("The chosen muscle or sensor")
        self.channel.activated.connect(lambda: self.channel_chosen.emit(self.channel.currentData()))

    def offer_channels(self, choices: Mapping[str, str] | None, current: str) -> None:
        """Captions by name; None for a sensor."""
        self.channel.setVisible(choices is not None)
        fill_choices(self.channel, choices or {}, current)

    def show_status(self, status: ChannelStatus, hint: str) -> None:
        self.light.say(status.state, status.light)
        self.hint.say("\n".join(filter(None, (status.text, hint))))


class CheckPanel(Card):
    """Large enough for the subject to read the cue."""

    mend_requested = Signal()
    again_requested = Signal()
    next_requested = Signal()
    close_requested = Signal()

    def __init__(self) -> None:
        self.sign, self.cue, self.place = Sign(size=26), Elided(scale=TITLE), Text(tone="muted")
        self.detail = Text(wrap=True)
        self.progress = named(QProgressBar(maximum=100, textVisible=False), "Time left for this cue")
        self.progress.setFixedHeight(8)
        self.mend_button = button("Swap the two", lambda: self.mend_requested.emit(), icon="swap-horizontal")
        self.again_button = button("Again", lambda: self.again_requested.emit(), icon="replay")
        self.next_button = button("Next muscle", lambda: self.next_requested.emit(), icon="skip-next")
        self.close_button = button("Close", lambda: self.close_requested.emit(), icon="close")
        for control in (self.mend_button, self.next_button):
            _keeps_its_place(control)
        # They appear under the pointer, in place of the button that began the check.
        for control in (self.mend_button, self.again_button, self.next_button, self.close_button):
            ignore_double_clicks(control)
        paragraph = _paragraph(self.detail, "What to do, and what the check found")
        buttons = row(self.mend_button, STRETCH, self.again_button, self.next_button, self.close_button)
        heading = row(self.sign, self.cue, self.place, growing=self.cue)
        super().__init__("", column(heading, self.progress, paragraph, buttons, growing=paragraph))
        self.setAccessibleName("Check of the leads")

    def show_cue(self, cue: str, detail: str, is_effort: bool) -> None:
        self.sign.show_icon(*(("arm-flex", "accent") if is_effort else ("sleep", "muted")))
        self._say(cue, detail, "", is_over=False)

    def show_verdict(self, title: str, detail: str, light: str, remedy: str = "") -> None:
        self.sign.show_icon(*STATES[light])
        self.progress.setValue(0)
        self._say(title, detail, remedy, is_over=True)

    def _say(self, title: str, detail: str, remedy: str, is_over: bool) -> None:
        self.cue.say(title)
        self.detail.say(detail)
        self.mend_button.setText(remedy)
        self.mend_button.setVisible(bool(remedy))
        self.again_button.setEnabled(is_over)
