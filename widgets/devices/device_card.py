"""One device: whether it is on today, its state, and what to do about that."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from ...analysis.live.device_status import DeviceStatus
from ..controls.basic import STRETCH, Text, column, icon_button, ignore_double_clicks, row, scrolling, tooltip
from ..controls.cards import Card, Elided, Light
from ..controls.sizes import GAP, SMALL, TIGHT
from ..controls.theme import colours

_ON, _OFF = "On", "Not today"


class Switch(QAbstractButton):
    """On or not today, in words as well."""

    def __init__(self) -> None:
        super().__init__()
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setToolTip(tooltip("Off, it holds up no recording today, and keeps its channel map and calibration."))

    def sizeHint(self) -> QSize:
        return QSize(46 + self.fontMetrics().horizontalAdvance(_OFF), max(self.fontMetrics().height(), 24))

    def paintEvent(self, event: QPaintEvent) -> None:
        c, on = colours(), self.isChecked()
        track = QRectF(2, self.height() / 2 - 9, 34, 18)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(c.accent), 2) if self.hasFocus() else QPen(Qt.PenStyle.NoPen))
            painter.setBrush(QColor(c.good if on and self.isEnabled() else c.disabled))
            painter.drawRoundedRect(track, 9, 9)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(c.paper))
            painter.drawEllipse(track.center() + QPointF(8 if on else -8, 0), 6.5, 6.5)
            painter.setPen(QColor(c.ink if self.isEnabled() else c.disabled))
            painter.drawText(self.rect().adjusted(43, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, _ON if on else _OFF)


class DeviceCard(Card):
    """Its height does not follow its advice, which scrolls, so that a change of state moves no control."""

    switched = Signal(bool)
    edit_requested = Signal()
    remove_requested = Signal()

    def __init__(self) -> None:
        self.light, self.facts = Light(), Elided(tone="muted", scale=SMALL)
        self.advice = Text(scale=SMALL, wrap=True)
        self.advice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.advice.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._advice_area = area = scrolling(self.advice)
        area.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setMinimumHeight(2 * self.advice.fontMetrics().lineSpacing() + 2)
        area.setMaximumHeight(5 * self.advice.fontMetrics().lineSpacing() + 2)
        self.switch = Switch()
        self.edit_button = icon_button("cog-outline", "Settings", lambda: self.edit_requested.emit())
        self.remove_button = icon_button("trash-can-outline", "Remove", lambda: self.remove_requested.emit())
        controls = row(self.switch, STRETCH, self.edit_button, self.remove_button)
        content = column(self.light, self.facts, area, controls, growing=area)
        content.setSpacing(TIGHT - 2)
        super().__init__("Device", content, margin=GAP + 2)
        for control in (self.switch, self.edit_button, self.remove_button):
            ignore_double_clicks(control)
        self.switch.clicked.connect(self.switched)
        self.status = DeviceStatus("", "", "off")

    def sizeHint(self) -> QSize:
        spare = self._advice_area.maximumHeight() - self._advice_area.minimumHeight()
        return self.minimumSizeHint() + QSize(0, spare)

    def show_status(self, status: DeviceStatus) -> None:
        self.switch.setChecked(status.is_on)
        if status == self.status:
            return
        self.status = status
        self.title.say(status.name, "plain" if status.is_on else "muted")
        self.light.say(status.state, status.light)
        self.facts.say(status.facts, "muted")
        self.advice.say(status.advice or status.detail, "plain" if status.advice and status.is_on else "muted")
        self.light.setToolTip(tooltip(status.detail))
        self.setAccessibleName(f"{status.name}: {status.state}")
        self.switch.setAccessibleName(f"Use {status.name} today")
        self.edit_button.setAccessibleName(f"Settings of {status.name}")
        self.remove_button.setAccessibleName(f"Remove {status.name}")
        self._advice_area.setAccessibleName(f"Advice on {status.name}")
