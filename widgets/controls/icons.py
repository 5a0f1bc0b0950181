"""Icons, from qtawesome's Material Design set and by its names, in the theme's colours."""

from functools import cache
from importlib import resources
from typing import Any

from PySide6.QtCore import QRect, QSize
from PySide6.QtGui import QGuiApplication, QIcon, QPainter
from PySide6.QtWidgets import QAbstractButton, QLabel, QWidget

from ...resources import location
from .colours import Colours
from .sizes import ICON
from .theme import colours

STATES = {
    "good": ("check-circle", "good"),
    "warning": ("alert", "warning"),
    "alarm": ("close-octagon", "alarm"),
    "waiting": ("circle-outline", "muted"),
    "off": ("minus-circle-outline", "muted"),
}
"""The icon and colour of each state. Their shapes differ, so that none is told by its colour alone."""


@cache
def _font() -> Any:
    """Given its folder, qtawesome loads this font alone, and installs none in a Windows user's account."""
    from qtawesome.iconic_font import IconicFont

    folder = resources.files("qtawesome") / "fonts"
    names = [entry.name for entry in folder.iterdir() if entry.name.startswith("materialdesignicons6")]
    font, characters = (next(name for name in names if name.endswith(ending)) for ending in (".ttf", ".json"))
    return IconicFont(("mdi6", font, characters, str(folder)))


def icon(name: str, colour: str = "ink", size: int = ICON) -> QIcon:
    """`colour` is the name of one of the theme's. The icon keeps it if the theme changes; see `set_icon`."""
    return _drawn(name, colour, size, colours())


@cache
def _drawn(name: str, colour: str, size: int, theme: Colours) -> QIcon:
    """As pictures, because qtawesome would draw it anew, in Python, at every repaint."""
    drawn = QIcon()
    for mode, shade in ((QIcon.Mode.Normal, colour), (QIcon.Mode.Disabled, "disabled")):
        source = _font().icon(f"mdi6.{name}", color=getattr(theme, shade), scale_factor=1.05)
        for scale in {screen.devicePixelRatio() for screen in QGuiApplication.screens()}:
            picture = source.pixmap(QSize(round(size * scale), round(size * scale)), 1.0)
            drawn.addPixmap(picture, mode)
            if mode == QIcon.Mode.Normal:
                drawn.addPixmap(picture, QIcon.Mode.Selected)
    return drawn


def program_icon() -> QIcon:
    return QIcon(location("icon.svg"))


def paint_icon(painter: QPainter, place: QRect, name: str, colour: str = "ink") -> None:
    icon(name, colour, place.height()).paint(painter, place)


def set_icon(widget: QAbstractButton | QLabel, name: str, colour: str = "ink", size: int = ICON) -> None:
    """One that follows the theme. With no name, none."""
    if widget.property("themed_icon") != (wanted := f"{name} {colour} {size}"):
        widget.setProperty("themed_icon", wanted)
        renew_icon(widget)


def renew_icon(widget: QWidget) -> None:
    if wanted := widget.property("themed_icon"):
        name, colour, size = wanted.split(" ")
        drawn, room = icon(name, colour, int(size)) if name else QIcon(), QSize(int(size), int(size))
        if isinstance(widget, QAbstractButton):
            widget.setIcon(drawn)
            widget.setIconSize(room)
        elif isinstance(widget, QLabel):
            widget.setPixmap(drawn.pixmap(room, widget.devicePixelRatioF()))
