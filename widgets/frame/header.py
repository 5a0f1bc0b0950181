"""Whom the next trial is filed under, and whether the devices are well."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from ..controls.basic import STRETCH, Text, Tone, column, row, tooltip
from ..controls.cards import Elided, Light, Sign
from ..controls.sizes import GAP, HEADING, RADIUS, SMALL, TIGHT, TITLE
from ..controls.theme import blend, colours


class _Field(QAbstractButton):
    """A small caption over a large value. A click leads to where the value is changed."""

    def __init__(self, caption: str, value: QWidget, hint: str) -> None:
        super().__init__()
        self.caption = Elided(caption, "muted", SMALL)
        self.setToolTip(tooltip(hint))
        self.setAccessibleName(caption)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        layout = column(self.caption, value, growing=value)
        layout.setContentsMargins(GAP, 1, GAP, 1)
        layout.setSpacing(0)
        self.setLayout(layout)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.hasFocus() or self.underMouse():
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QColor(colours().accent) if self.hasFocus() else QColor(Qt.GlobalColor.transparent))
                painter.setBrush(blend(colours().accent, 0.07))
                painter.drawRoundedRect(self.rect().adjusted(1, 1, -1, -1), RADIUS, RADIUS)


class Name(_Field):
    def __init__(self, caption: str, hint: str) -> None:
        self.value, self._caption = Elided(scale=TITLE), caption
        super().__init__(caption, self.value, hint)

    def say(self, name: str, remark: str = "", tone: Tone = "muted") -> None:
        self.value.say(name or "None", "plain" if name else "muted")
        self.caption.say(f"{self._caption} · {remark}" if remark else self._caption, tone)
        self.setAccessibleName(f"{self.caption.text()}: {self.value.text()}")


class Header(QWidget):
    """The devices' field has a fixed width, so that a change of state moves nothing."""

    step_requested = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.study = Name("Study", "Open another study")
        self.subject = Name("Subject", "Trials are filed under this subject. Choose another")
        self.session = Name("Session", "Trials are filed in this session. Choose another")
        self.recording, self.simulated = Text(scale=TITLE), Text(scale=HEADING)
        self.devices = Light()
        self._devices = _Field("Devices", self.devices, "")
        self._devices.setFixedWidth(34 * self.fontMetrics().averageCharWidth())
        steps = {self.study: "Start", self.subject: "Subject", self.session: "Subject", self._devices: "Devices"}
        for field, step in steps.items():
            field.clicked.connect(lambda _=False, step=step: self.step_requested.emit(step))
        names = (self.study, Sign("chevron-right", "muted"), self.subject, Sign("chevron-right", "muted"), self.session)
        states = row(self.recording, self.simulated, self._devices)
        states.setSpacing(2 * GAP)
        layout = row(*names, STRETCH, states)
        layout.setContentsMargins(TIGHT, 2, TIGHT, 3)
        layout.setSpacing(TIGHT)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.show_devices("None connected", "off")

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def show_devices(self, text: str, state: str, detail: str = "") -> None:
        self.devices.say(text, state)
        self._devices.setAccessibleName(f"Devices: {text}")
        self._devices.setToolTip(tooltip(detail or "Set up the devices"))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours().paper))
            painter.fillRect(0, self.height() - 1, self.width(), 1, QColor(colours().faint))
