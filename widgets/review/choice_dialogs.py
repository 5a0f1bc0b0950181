"""The small dialogs of the Review screen."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QListWidget, QListWidgetItem, QWidget

from ...analysis.model.stretches import LONGEST_NAME
from ..controls.basic import STRETCH, Banner, Dialog, Text, button, column, fill_choices, named, restyle, row
from ..controls.cards import Card
from ..subject.measurement_form import MeasurementForm


class BipolarDialog(Dialog):
    def __init__(self, parent: QWidget, names: Sequence[str]) -> None:
        super().__init__(parent, "Bipolar channel")
        self.name = named(QLineEdit(placeholderText="Name, such as VL_L"), "Name")
        self.plus, self.minus = named(QComboBox(), "Plus"), named(QComboBox(), "Minus")
        for place, box in enumerate((self.plus, self.minus)):
            fill_choices(box, {name: name for name in names}, names[min(place, len(names) - 1)])
        self.add_button = button("Add", self.accept, icon="plus", look="next")
        self.add_button.setDefault(True)
        note = Text("The two monopolar channels are then excluded; Undo takes it all back.", "muted")
        sum_row = row(self.name, Text("="), self.plus, Text("−"), self.minus)
        card = Card("One channel less another", column(sum_row, note), icon="delta")
        self.setLayout(column(card, row(STRETCH, button("Cancel", self.reject), self.add_button)))


class NameDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, name: str) -> None:
        super().__init__(parent, title)
        self.name = named(QLineEdit(name, maxLength=LONGEST_NAME), "Name")
        self.name.setMinimumWidth(240)
        self.name.selectAll()
        self.ok_button = button("OK", self.accept, look="next")
        self.ok_button.setDefault(True)
        self.setLayout(
            column(row(Text("Name"), self.name), row(STRETCH, button("Cancel", self.reject), self.ok_button))
        )


class ControlsDialog(Dialog):
    file_requested = Signal()

    def __init__(self, parent: QWidget, trials: Mapping[str, str]) -> None:
        """`trials` maps paths to captions."""
        super().__init__(parent, "Build a reference", size=(560, 420))
        self.list = named(QListWidget(), "Controls' trials")
        restyle(self.list, "look", "flat")
        for path, caption in trials.items():
            self.add(path, caption, ticked=False)
        self.file_button = button("Add a file…", self.file_requested.emit, icon="plus")
        self.build_button = button("Build and save…", self.accept, icon="content-save-outline", look="next")
        note = Text(
            "Tick one cycling trial of each control, all at the same cadence. Both legs are used.", "muted", wrap=True
        )
        footer = row(self.file_button, STRETCH, button("Cancel", self.reject), self.build_button)
        self.setLayout(column(Card("Controls", column(note, self.list), icon="account-group-outline"), footer))

    @property
    def ticked(self) -> list[str]:
        items = (self.list.item(index) for index in range(self.list.count()))
        return [item.data(Qt.ItemDataRole.UserRole) for item in items if item.checkState() == Qt.CheckState.Checked]

    def add(self, path: str, caption: str, ticked: bool = True) -> None:
        item = QListWidgetItem(caption, self.list)
        item.setData(Qt.ItemDataRole.UserRole, path)
        item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)


class MeasurementDialog(Dialog):
    """Corrects the measurements of a trial that is already recorded."""

    def __init__(self, parent: QWidget, name: str, values: Mapping[str, float]) -> None:
        super().__init__(parent, f"Measurements for {name}", size=(1040, 600))
        self.form = MeasurementForm()
        self.form.show_values(values, {})
        self.banner = Banner()
        self.apply_button = button("Apply", self._apply, icon="check", look="next")
        note = Text("Kept as a correction to this trial; the recording itself does not change.", "muted")
        footer = row(note, STRETCH, button("Cancel", self.reject), self.apply_button)
        self.setLayout(column(self.form, self.banner, footer, growing=self.form))

    def _apply(self) -> None:
        if problems := self.form.read()[1]:
            self.banner.say(next(iter(problems.values())))
        else:
            self.accept()
