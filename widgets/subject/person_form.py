"""A subject's age, sex, height and body mass."""

from collections.abc import Mapping
from typing import Any, get_args

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QComboBox

from ...analysis.model import InputError
from ...analysis.model.demographics import RANGES, TITLES, UNITS, Demographics, Sex, parse_field
from ..controls.basic import column, fill_choices, named
from ..controls.cards import Card
from .fields import TYPING_MS, UnitField
from .form_cards import Remark, labelled

_UNITS_HINT = "Other units work too: 1,82 m, 5 ft 11, 165 lb."


class PersonForm(Card):
    """Like the measurements, text that is not a plausible value stays as a draft."""

    edited = Signal()
    checked = Signal()

    def __init__(self) -> None:
        fields = {key: UnitField(TITLES[key], UNITS[key], f"{low}-{high}") for key, (low, high) in RANGES.items()}
        sex, message = named(QComboBox(), TITLES["sex"]), Remark()
        grid = labelled([(title, (fields.get(key, sex),)) for key, title in TITLES.items()])
        super().__init__("Person", column(grid, message, growing=message), icon="account-outline")
        self.fields, self.sex, self.message = fields, sex, message
        fill_choices(sex, {"": "Choose…", **{each: each.capitalize() for each in get_args(Sex)}})
        self._pause = QTimer(self, singleShot=True, interval=TYPING_MS)
        self._pause.timeout.connect(self._check)
        for field in fields.values():
            field.setFixedWidth(field.minimumWidth() + field.sizeHint().height() + 8)
            field.textEdited.connect(self._typed)
            field.editingFinished.connect(self._restate)
        sex.activated.connect(self._typed)

    def show_values(self, person: Demographics, drafts: Mapping[str, str]) -> None:
        for key, field in self.fields.items():
            field.setText(drafts.get(key) or person.text(key))
        self.sex.setCurrentIndex(self.sex.findData(person.sex or ""))
        self._check()

    def read(self) -> tuple[Demographics, dict[str, str]]:
        """The valid values, and for every other field that is not blank the reason."""
        values: dict[str, Any] = {"sex": self.sex.currentData() or None}
        problems = {}
        for key, field in self.fields.items():
            if field.text().strip():
                try:
                    values[key] = parse_field(key, field.text())
                except InputError as error:
                    problems[key] = str(error)
        return Demographics(**values), problems

    def _restate(self) -> None:
        """A height of 1,82 is understood as metres, and must not go on standing before "cm"."""
        person, problems = self.read()
        if "height_m" not in problems and not self.fields["height_m"].text().strip()[-1:].isalpha():
            self.fields["height_m"].setText(person.text("height_m"))
        self._check()

    def _typed(self) -> None:
        self._pause.start()
        self.edited.emit()

    def _check(self) -> None:
        person, problems = self.read()
        for key, field in self.fields.items():
            field.mark(problem=problems.get(key, ""))
        if problems:
            self.message.say(problems[max(problems, key=lambda key: self.fields[key].hasFocus())], "alarm")
        else:
            self.message.say(person.doubt or _UNITS_HINT, "warning" if person.doubt else "muted")
        self.checked.emit()
