"""The light and the dark theme."""

from dataclasses import asdict
from string import Template
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QProxyStyle,
    QStyle,
    QStyleOption,
    QTabBar,
    QWidget,
)

from ... import resources
from .colours import DARK, LIGHT, Colours


def colours() -> Colours:
    return DARK if QApplication.palette().color(QPalette.ColorRole.Base).lightness() < 128 else LIGHT


def tint(colour: str, opacity: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(opacity)
    return tinted


def blend(colour: str, share: float) -> QColor:
    """An opaque mix of `share` of the colour with the paper."""
    front, back = QColor(colour), QColor(colours().paper)
    pairs = ((front.red(), back.red()), (front.green(), back.green()), (front.blue(), back.blue()))
    red, green, blue = (round(share * a + (1 - share) * b) for a, b in pairs)
    return QColor(red, green, blue)


class _Style(QProxyStyle):
    """Fusion, whose tick boxes would otherwise vanish on dark paper, and whose fields would follow the wheel."""

    def polish(self, target: Any) -> Any:
        """Every widget comes by here once, which spares the whole application an event filter."""
        if isinstance(target, QComboBox | QAbstractSpinBox | QTabBar):
            target.installEventFilter(self)
            if target.focusPolicy() == Qt.FocusPolicy.WheelFocus:
                target.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        return super().polish(target)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The wheel goes on to whatever holds the field, and scrolls that."""
        if event.type() != QEvent.Type.Wheel:
            return False
        event.ignore()
        return True

    def drawPrimitive(
        self, element: QStyle.PrimitiveElement, option: QStyleOption, painter: QPainter, widget: QWidget | None = None
    ) -> None:
        super().drawPrimitive(element, option, painter, widget)
        if element in (self.PrimitiveElement.PE_IndicatorCheckBox, self.PrimitiveElement.PE_IndicatorItemViewItemCheck):
            painter.save()
            painter.setPen(QColor(colours().muted))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
            painter.restore()


def apply_palette(dark: bool) -> None:
    c = DARK if dark else LIGHT
    role = QPalette.ColorRole
    palette = QPalette(QColor(c.window))
    for colour, roles in (
        (c.window, (role.Window, role.Button, role.AlternateBase)),
        (c.paper, (role.Base, role.ToolTipBase)),
        (c.ink, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (c.muted, (role.PlaceholderText,)),
        (c.accent, (role.Highlight, role.Accent)),
        (c.on_accent, (role.HighlightedText,)),
        (c.warning, (role.Link,)),
        (c.alarm, (role.BrightText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(c.disabled))
    if not isinstance(QApplication.style(), _Style):
        QApplication.setStyle(_Style("Fusion"))
    QApplication.setPalette(palette)


def style_sheet() -> str:
    """For the present palette."""
    c = colours()
    mixed = {
        "stripe": blend(c.muted, 0.06),
        "grid": blend(c.muted, 0.16),
        "hover": blend(c.accent, 0.07),
        "chosen": blend(c.accent, 0.18),
        "filled": blend(c.accent, 0.45),
        "accent_hover": blend(c.accent, 0.85),
    }
    arrows = {name: resources.location(f"icons/{name}.svg") for name in ("down", "right")}
    values = {**asdict(c), **{name: colour.name() for name, colour in mixed.items()}, **arrows}
    return Template(resources.read_text("window.qss")).substitute(values)
