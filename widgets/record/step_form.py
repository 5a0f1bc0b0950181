"""The fields of one step of a protocol."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QMenu, QPushButton, QWidget

from ..controls.basic import Text, boxed, fill_choices, named, restyle, row
from ..controls.cards import Elided
from ..controls.sizes import GAP, TIGHT

KINDS = {"trial": "Trial", "rest": "Rest baseline", "warm_up": "Warm-up", "break": "Break"}
_ENDS = {
    "time": "After a set time",
    "cycles": "After a number of cycles",
    "failure": "When the power fails",
    "knee": "When the knee gives way",
    "stopped": "When you stop it",
}
_FIELDS = {
    "kind": ("Kind", ""),
    "name": ("Name", ""),
    "instruction": ("Tell the subject", ""),
    "until": ("It ends", ""),
    "seconds": ("Length", "seconds, or as 2:30"),
    "needed_cycles": ("Cycles needed", "strokes or crank turns"),
    "rate_per_min": ("Target rate", "a minute"),
    "rate_tolerance": ("Give or take", "a minute"),
    "power_w": ("Target power", "W"),
    "power_pct": ("Or as a share", "% of the subject's 2000 m power"),
    "passive_s": ("Passive at first", "seconds"),
    "maximal_for": ("Maximal effort of", ""),
    "shuffle": ("Order", ""),
}
"""The caption of each, and what stands beside it while it is right."""
_WIDE = ("name", "instruction", "maximal_for", "shuffle")
Editor = QLineEdit | QComboBox | QCheckBox


class StepForm(QWidget):
    """What is wrong with a field stands beside it, in place of its unit."""

    edited = Signal(str, object)

    def __init__(self, efforts: Mapping[str, Sequence[str]]) -> None:
        """`efforts` are the usual maximal contractions, each with its muscles."""
        super().__init__()
        self.editors = {key: named(self._editor(key), caption) for key, (caption, _) in _FIELDS.items()}
        self.captions = {key: Text(caption) for key, (caption, _) in _FIELDS.items()}
        self.notes = {key: Elided() for key in _FIELDS if key not in _WIDE}
        self.efforts_button = QPushButton("Usual tasks")
        self.efforts_button.setAutoDefault(False)
        self.efforts_button.setProperty("hasMenu", True)
        self.efforts_button.setMenu(menu := QMenu(self))
        for title, muscles in efforts.items():
            menu.addAction(title).setData(list(muscles))
        menu.triggered.connect(lambda action: self._choose_effort(action.data()))

        grid, letter = QGridLayout(self), self.fontMetrics().averageCharWidth()
        self._lines: dict[str, list[QWidget]] = {}
        for line, (key, editor) in enumerate(self.editors.items()):
            field = boxed(row(editor, self.efforts_button)) if key == "maximal_for" else editor
            grid.addWidget(self.captions[key], line, 0)
            grid.addWidget(field, line, 1, 1, 2 if key in _WIDE else 1)
            self._lines[key] = [self.captions[key], field]
            if key in self.notes:
                editor.setFixedWidth(30 * letter)
                grid.addWidget(self.notes[key], line, 2)
                self._lines[key].append(self.notes[key])
        grid.setColumnMinimumWidth(0, 19 * letter)
        grid.setColumnStretch(2, 1)
        grid.setRowStretch(len(_FIELDS), 1)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(GAP)
        grid.setVerticalSpacing(TIGHT)

    def show_values(self, values: Mapping[str, Any]) -> None:
        for key, editor in self.editors.items():
            value = values.get(key, "")
            if isinstance(editor, QComboBox):
                editor.setCurrentIndex(max(editor.findData(value), 0))
            elif isinstance(editor, QCheckBox):
                editor.setChecked(bool(value))
            else:
                editor.setText(", ".join(value) if isinstance(value, list) else str(value))
                editor.setCursorPosition(0)

    def show_fields(self, fields: Collection[str], table: Mapping[str, Any], problems: Mapping[str, str]) -> None:
        for key, parts in self._lines.items():
            for part in parts:
                part.setVisible(key in fields)
        for key, note in self.notes.items():
            problem = problems.get(key, "")
            note.say(f"▲ {problem}" if problem else _FIELDS[key][1], "alarm" if problem else "muted")
            restyle(self.editors[key], "state", "wrong" if problem else "")
            self.editors[key].setAccessibleDescription(note.text())
        is_open, is_rest = "until" in table, table["kind"] == "rest"
        self.captions["seconds"].setText("At the longest" if is_open else "Length")
        hints = {"name": KINDS[table["kind"]], "seconds": "no limit" if is_open else "5" if is_rest else ""}
        for key, hint in hints.items():
            self.editors[key].setProperty("placeholderText", hint)

    def _editor(self, key: str) -> Editor:
        if key in ("kind", "until"):
            box = QComboBox()
            fill_choices(box, KINDS if key == "kind" else _ENDS)
            box.activated.connect(lambda: self.edited.emit(key, box.currentData()))
            return box
        if key == "shuffle":
            tick = QCheckBox("Random, among the steps that have this tick")
            tick.clicked.connect(lambda: self.edited.emit(key, tick.isChecked()))
            return tick
        hints = {"rate_tolerance": "2", "maximal_for": "Muscles, as in VL, VM or VL_L"}
        line = QLineEdit(placeholderText=hints.get(key, ""))
        if key == "maximal_for":
            line.textEdited.connect(
                lambda text: self.edited.emit(key, [*filter(None, map(str.strip, text.split(",")))])
            )
        else:
            line.setMaxLength(200)
            line.textEdited.connect(lambda text: self.edited.emit(key, text))
        return line

    def _choose_effort(self, muscles: Sequence[str]) -> None:
        self.editors["maximal_for"].setProperty("text", ", ".join(muscles))
        self.edited.emit("maximal_for", list(muscles))
