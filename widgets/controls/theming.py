"""Give a window, and all in it, the light or the dark theme."""

from PySide6.QtWidgets import QWidget

from .icons import renew_icon
from .theme import apply_palette, style_sheet


def apply_theme(window: QWidget, dark: bool) -> None:
    # While a style sheet is set, Qt hands no new palette down.
    window.setStyleSheet("")
    apply_palette(dark)
    window.setStyleSheet(style_sheet())
    for widget in window.findChildren(QWidget):
        renew_icon(widget)
