"""Light and dark colours. Left is always blue and right always orange (Okabe and Ito's palette)."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import QApplication, QProxyStyle, QStyle, QStyleOption, QWidget

from ..analysis.channels import Side


@dataclass(frozen=True)
class Colours:
    window: str
    paper: str
    ink: str
    muted: str
    faint: str
    left: str
    right: str
    neutral: str
    accent: str
    good: str
    warning: str
    alarm: str
    later: str

    def of_side(self, side: Side) -> str:
        return {Side.LEFT: self.left, Side.RIGHT: self.right}.get(side, self.neutral)


# fmt: off
LIGHT = Colours("#f1f3f5", "#ffffff", "#1b1f23", "#5c6670", "#d5dade", "#0072b2", "#d55e00", "#4d7f70",
                "#3d5a80", "#1a7f45", "#946200", "#c01c28", "#a23b9c")
DARK = Colours("#24282d", "#16191c", "#e8eaed", "#a0a9b2", "#3c434a", "#56b4e9", "#e69f00", "#7fbfab",
               "#5579a8", "#57d38c", "#f5d547", "#ff7b72", "#e08ad8")
# fmt: on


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
    """Fusion, whose tick boxes would otherwise vanish on dark paper."""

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


def apply_theme(dark: bool) -> None:
    c = DARK if dark else LIGHT
    role = QPalette.ColorRole
    palette = QPalette(QColor(c.window))
    for colour, roles in (
        (c.window, (role.Window, role.Button, role.AlternateBase)),
        (c.paper, (role.Base, role.ToolTipBase)),
        (c.ink, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (c.muted, (role.PlaceholderText,)),
        (c.accent, (role.Highlight, role.Accent)),
        ("#ffffff", (role.HighlightedText,)),
        (c.warning, (role.Link,)),
        (c.alarm, (role.BrightText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor("#858d95"))
    if not isinstance(QApplication.style(), _Style):
        QApplication.setStyle(_Style("Fusion"))
    QApplication.setPalette(palette)
