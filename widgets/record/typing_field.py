"""A text field on a screen where Space means Record."""

import time

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit

BOUNCE_S = 0.5


class TypingField(QLineEdit):
    """Space is typed only in the midst of typing. Otherwise it goes to the screen's shortcut.

    That is so where it would begin the text, after `pause_s` without a key or click, and when it is pressed anew after
    a space, as by someone who meant Record the first time.
    """

    def __init__(self, name: str, placeholder: str, *, takes_spaces: bool = True, pause_s: float = 2.0) -> None:
        super().__init__(placeholderText=placeholder)
        self.setAccessibleName(name)
        self._takes_spaces, self._pause_s = takes_spaces, pause_s
        self._touched_s = 0.0

    def event(self, event: QEvent) -> bool:
        kind = event.type()
        is_space = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space and not event.modifiers()
        if is_space and kind == QEvent.Type.ShortcutOverride:
            event.setAccepted(self._is_typing())
            return True
        if kind in (QEvent.Type.KeyPress, QEvent.Type.MouseButtonPress, QEvent.Type.InputMethod):
            # A space also arrives here when Record cannot be pressed.
            if is_space and not self._is_typing():
                return True
            self._touched_s = time.monotonic()
        return super().event(event)

    def _is_typing(self) -> bool:
        before = self.text()[: self.selectionStart() if self.hasSelectedText() else self.cursorPosition()]
        pause_s = BOUNCE_S if before.endswith(" ") else self._pause_s
        return self._takes_spaces and bool(before) and time.monotonic() - self._touched_s < pause_s
