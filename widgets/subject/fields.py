"""The fields of the Subject screen. Each says in itself what its unit is, and whether its value was measured."""

import re

from PySide6.QtCore import QRect, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QSizePolicy

from ...analysis.model.measurements import Measurement
from ..controls.basic import Text, icon_button, ignore_double_clicks, restyle, tooltip
from ..controls.icons import STATES, paint_icon, set_icon
from ..controls.sizes import ICON, SMALL, TIGHT
from ..controls.theme import colours

DEFAULT, COPIED = "default", "last time"
OPTIONAL, UNUSED_DEFAULT = "optional", "example"
TYPING_MS = 600
"""Waiting for a pause keeps "4" from being called implausible on the way to "412"."""
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_PADDING = 7


class UnitField(QLineEdit):
    """A number, with its unit behind it and room for a word in front."""

    def __init__(self, name: str, unit: str, usual: str = "") -> None:
        super().__init__(placeholderText=usual)
        self.unit, self.word = unit, ""
        self._small = Text(scale=SMALL).font()
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        advance = self.fontMetrics().horizontalAdvance
        self.setTextMargins(0, 0, advance(max(unit, "mm", key=len)), 0)
        self.setFixedWidth(advance(f"{COPIED} -450 mm") + 2 * _PADDING)

    def mark(self, word: str = "", problem: str = "") -> None:
        self.word = "" if problem else word
        restyle(self, "state", "wrong" if problem else "default" if word in (DEFAULT, COPIED) else "")
        self.setAccessibleDescription(problem or word)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        room, middle = self.rect().adjusted(_PADDING, 0, -_PADDING, 0), Qt.AlignmentFlag.AlignVCenter
        free = room.width() - self.textMargins().right() - self.fontMetrics().horizontalAdvance(self.text())
        with QPainter(self) as painter:
            painter.setFont(self._small)
            painter.setPen(QColor(colours().muted))
            # A unit that was typed takes its place.
            if re.fullmatch(r"[-−+\d.,\s]*", self.text()):
                painter.drawText(
                    room.adjusted(room.width() - self.textMargins().right() + 2, 0, 9, 0), middle, self.unit
                )
            if self.property("state") == "wrong" and free > ICON + TIGHT:
                place = QRect(_PADDING - 2, (self.height() - ICON) // 2, ICON, ICON)
                paint_icon(painter, place, *STATES["alarm"])
            elif self.text() and free > painter.fontMetrics().horizontalAdvance(self.word):
                painter.setPen(QColor(colours().warning if self.word in (DEFAULT, COPIED) else colours().muted))
                painter.drawText(room, middle, self.word)


class MeasurementField(UnitField):
    """A value that nobody has typed is a default, or was copied from the last session, until it is confirmed.

    Typing confirms it, and so do Enter and `confirm_button`, which its owner places. That button takes it back, too.
    """

    confirmation_changed = Signal()

    def __init__(self, measurement: Measurement) -> None:
        unit = "mm" if measurement.is_length else "°" if measurement.is_angle else ""
        super().__init__(measurement.title, unit, measurement.range_text.removesuffix(unit).strip())
        self.measurement = measurement
        self.copied: float | None = None
        self.setObjectName(measurement.key)
        self.setToolTip(tooltip(measurement.how))
        hint = "Press once you have checked this value; press again to take that back."
        self.confirm_button = icon_button("check", f"Confirm {measurement.title}", self.confirmation_changed.emit, hint)
        self.confirm_button.setCheckable(True)
        self.confirm_button.setFixedWidth(self.sizeHint().height() + TIGHT)
        policy = QSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        policy.setRetainSizeWhenHidden(True)
        self.confirm_button.setSizePolicy(policy)
        self.confirm_button.hide()
        ignore_double_clicks(self.confirm_button)
        self.textEdited.connect(self._typed)

    def show_value(self, text: str, is_confirmed: bool, copied: float | None) -> None:
        self.setText(text)
        self.copied = copied
        self.confirm_button.setChecked(is_confirmed and copied is None)

    def origin(self, value: float | None) -> str:
        """`DEFAULT`, `COPIED`, or "" for a value that was measured."""
        if value is None or self.confirm_button.isChecked():
            return ""
        return COPIED if value == self.copied else DEFAULT if value == self.measurement.default else ""

    def judge(self, value: float | None, problem: str, is_needed: bool) -> None:
        origin = self.origin(value)
        self.mark(origin if is_needed else UNUSED_DEFAULT if origin == DEFAULT else OPTIONAL, problem)
        button = self.confirm_button
        if button.parentWidget() is not None:
            button.setVisible(is_needed and value is not None and value in (self.copied, self.measurement.default))
        restyle(button, "look", "quiet" if button.isChecked() else "")
        set_icon(button, *(STATES["good"] if button.isChecked() else ("check", "ink")))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter goes on to the next field, so that a form can be confirmed with one hand."""
        if event.key() not in _ENTER:
            super().keyPressEvent(event)
            return
        if self.confirm_button.isVisible():
            self.confirm_button.setChecked(True)
            self.confirmation_changed.emit()
            self.confirm_button.setFocus()
        self.focusNextChild()

    def _typed(self) -> None:
        self.confirm_button.setChecked(True)
        if self.word in (DEFAULT, COPIED):
            self.mark()


class NotesField(QPlainTextEdit):
    """One paragraph, wrapped."""

    edited = Signal()

    def __init__(self, name: str, example: str) -> None:
        super().__init__(tabChangesFocus=True, placeholderText=example)
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2 * _PADDING)
        self.textChanged.connect(self.edited)

    def text(self) -> str:
        return self.toPlainText()

    def show_text(self, text: str) -> None:
        with QSignalBlocker(self):
            self.setPlainText(text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER:
            self.focusNextChild()
        else:
            super().keyPressEvent(event)
