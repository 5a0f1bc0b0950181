"""Choose the subject and the session."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from ..controls.basic import Text, boxed, button, column, fill_choices


class Picker(QWidget):
    """A list to choose from, and a field to add to it."""

    chosen = Signal(str)
    add_requested = Signal(str)

    def __init__(self, title: str, placeholder: str) -> None:
        super().__init__()
        self.choices = QComboBox(minimumContentsLength=12)
        self.choices.activated.connect(lambda: self.chosen.emit(self.choices.currentData()))
        self.new_name = QLineEdit(placeholderText=placeholder)
        self.new_name.returnPressed.connect(self._add)
        self.add_button = button(f"Add {title.lower()}", self._add)
        layout = column(Text(title), self.choices, self.new_name, self.add_button)
        layout.setContentsMargins(0, 0, 12, 0)
        self.setLayout(layout)

    def offer(self, names: Sequence[str], current: str) -> None:
        fill_choices(self.choices, {name: name for name in names}, current)
        self.choices.setEnabled(bool(names))

    def _add(self) -> None:
        self.add_requested.emit(self.new_name.text())


class TreePanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.subject = Picker("Subject", "New code, not a name")
        self.session = Picker("Session", "Blank for today's date")
        self.pickers = boxed(column(self.subject, self.session))
        self.setLayout(column(self.pickers, None))
        self.setFixedWidth(290)
