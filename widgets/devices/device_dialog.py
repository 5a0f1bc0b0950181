"""Choose a kind of device, scan for it, and enter its settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QListWidget, QStackedWidget, QWidget

from ...analysis.model import FormModel
from ..controls.basic import STRETCH, Banner, Dialog, Text, button, column, named, restyle, row, scrolling
from ..controls.cards import Card
from ..controls.model_form import ModelForm


@dataclass(frozen=True)
class DriverChoice:
    driver: str
    title: str
    how: str
    settings: type[FormModel]
    scans_for: str


class DeviceDialog(Dialog):
    """Nothing is contacted until the user scans or confirms."""

    scan_requested = Signal()
    confirmed = Signal()

    def __init__(self, parent: QWidget, choices: Sequence[DriverChoice], action: str) -> None:
        super().__init__(parent, "Device", size=(860, 540))
        self._choices = choices
        self._found: Sequence[Mapping[str, Any]] = ()
        self.drivers = named(QListWidget(), "Kind of device")
        self.drivers.addItems([choice.title for choice in choices])
        self.drivers.setFixedWidth(self.drivers.sizeHintForColumn(0) + 40)
        restyle(self.drivers, "look", "roomy")
        self._forms = [ModelForm(choice.settings) for choice in choices]
        self._stack = QStackedWidget()
        for form in self._forms:
            self._stack.addWidget(scrolling(form))
        self.how = Text(wrap=True)
        self._settings = Card("Settings", column(self.how, self._stack), icon="connection")
        self.banner = Banner()
        self.scan_button = button("", self.scan_requested.emit)
        self.found = named(QListWidget(), "Found by the scan")
        self.found.currentRowChanged.connect(
            lambda index: self.form.show_values(dict(self._found[index])) if index >= 0 else None
        )
        self._scanning = Card("Found by a scan", self.found, icon="radar", tools=(self.scan_button,))
        restyle(self.found, "look", "flat")
        self.confirm_button = button(action, self.confirmed.emit, look="next")
        self.drivers.currentRowChanged.connect(self._show_choice)
        self.drivers.setCurrentRow(0)

        detail = column(self._settings, self._scanning, self.banner)
        footer = row(STRETCH, button("Cancel", self.reject), self.confirm_button)
        self.setLayout(column(row(self.drivers, detail), footer))

    @property
    def choice(self) -> DriverChoice:
        return self._choices[self.drivers.currentRow()]

    @property
    def form(self) -> ModelForm:
        return self._forms[self.drivers.currentRow()]

    def show_found(self, found: Mapping[str, Mapping[str, Any]]) -> None:
        """Settings by caption. A single result is taken at once."""
        self.found.clear()
        self._found = list(found.values())
        self.found.addItems(list(found))
        if len(found) == 1:
            self.found.setCurrentRow(0)

    def _show_choice(self, index: int) -> None:
        self._stack.setCurrentIndex(index)
        self._settings.title.say(self.choice.title)
        self.how.say(self.choice.how, "muted")
        self.scan_button.setText(f"Scan for {self.choice.scans_for}")
        self._scanning.setVisible(bool(self.choice.scans_for))
        self.banner.clear()
        self.show_found({})
