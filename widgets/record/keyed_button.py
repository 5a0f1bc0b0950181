"""A button of the Record screen that has a key."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QPushButton

from ..controls.basic import button


def keyed_button(text: str, icon: str, hint: str, action: Callable[[], object], *, keys: Sequence[str]) -> QPushButton:
    """The first of `keys` works while the button is shown. The shell makes a second one work on every screen."""
    anywhere = f", or {keys[1]} on any screen" if keys[1:] else ""
    made = button(text, action, f"{hint}. Key: {keys[0]}{anywhere}", icon=icon, look="" if text else "quiet")
    if not text:
        made.setAccessibleName(hint)
    made.setProperty("global_key", keys[1] if keys[1:] else "")
    QShortcut(QKeySequence(keys[0]), made, made.click).setAutoRepeat(False)
    return made
