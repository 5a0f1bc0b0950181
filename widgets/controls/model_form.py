"""A form made from the fields of a settings model."""

from collections.abc import Collection
from functools import partial
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from ...analysis.model import FormModel
from .basic import Text, fill_choices, tooltip
from .choices import EventChoice, FileChoice
from .sizes import GAP, TIGHT

_SEVERAL_FILES = ("fes_file",)


class ModelForm(QWidget):
    """Hands back what was typed; the model that it was made from does the checking.

    The lists in `files` and `events` are for its owner to fill.
    """

    edited = Signal()
    file_requested = Signal(str)

    def __init__(self, model: type[FormModel], without: Collection[str] = ()) -> None:
        super().__init__()
        self.editors: dict[str, QLineEdit | QComboBox | QCheckBox] = {}
        self.files: dict[str, FileChoice] = {}
        self.events: dict[str, EventChoice] = {}
        self._groups: list[str | None] = []
        self._layout = layout = QFormLayout(self)
        layout.setContentsMargins(0, 0, 6, 0)
        group = None
        # Fields without a group go first, or they would seem to belong to the heading above them.
        for key, field in sorted(model.model_fields.items(), key=lambda item: "group" in _extra(item[1])):
            if key in without:
                continue
            extra = _extra(field)
            if extra.get("group", group) != group:
                group = extra["group"]
                layout.addRow(Text(group, scale=1.05))
                self._groups.append(group)
            self.editors[key] = self._editor(key, field, extra)
            self.editors[key].setToolTip(tooltip(f"{field.description or ''} In files and scripts: {key}".strip()))
            self.editors[key].setAccessibleName(field.title or key)
            layout.addRow(field.title or key, self.editors[key])
            self._groups.append(group)
        self.show_values({key: field.default for key, field in model.model_fields.items() if not field.is_required()})

    def hide_groups(self, hidden: Collection[str]) -> None:
        for index, group in enumerate(self._groups):
            self._layout.setRowVisible(index, group not in hidden)

    def spread(self, height: int) -> None:
        """Space the rows out to fill this height, within reason."""
        spare = height // len(self.editors) - max(editor.sizeHint().height() for editor in self.editors.values())
        self._layout.setVerticalSpacing(min(max(spare, TIGHT // 2), 2 * GAP))

    def values(self) -> dict[str, Any]:
        return {key: _value(editor) for key, editor in self.editors.items()}

    def show_values(self, values: dict[str, Any]) -> None:
        for key in values.keys() & self.editors.keys():
            editor, value = self.editors[key], values[key]
            if isinstance(editor, FileChoice | EventChoice):
                editor.show_value(value)
            elif isinstance(editor, QCheckBox):
                editor.setChecked(value)
            elif isinstance(editor, QComboBox):
                editor.setCurrentIndex(editor.findData(value))
            else:
                editor.setText("" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value))

    def _editor(self, key: str, field: FieldInfo, extra: dict[str, Any]) -> QLineEdit | QComboBox | QCheckBox:
        if key.endswith("_file"):
            self.files[key] = FileChoice(several=key in _SEVERAL_FILES)
            self.files[key].browse_requested.connect(partial(self.file_requested.emit, key))
            self.files[key].chosen.connect(self.edited)
            return self.files[key]
        if key.endswith("_event") or key == "stimuli":
            self.events[key] = EventChoice(field.description or "")
            return self.events[key]
        choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else extra.get("choices")
        if choices:
            box = QComboBox()
            fill_choices(box, {c: (c.replace("_", " ") if c.islower() else c) or "none" for c in choices})
            box.activated.connect(lambda: self.edited.emit())
            return box
        if field.annotation is bool:
            tick = QCheckBox()
            tick.clicked.connect(lambda: self.edited.emit())
            return tick
        line = QLineEdit()
        line.setPlaceholderText(field.description or ("not set" if field.default is None else ""))
        line.editingFinished.connect(self.edited)
        return line


def _extra(field: FieldInfo) -> dict[str, Any]:
    return field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}


def _value(editor: QLineEdit | QComboBox | QCheckBox) -> Any:
    if isinstance(editor, QCheckBox):
        return editor.isChecked()
    if isinstance(editor, FileChoice | EventChoice):
        return editor.value if isinstance(editor, FileChoice) else editor.currentText()
    return editor.currentData() if isinstance(editor, QComboBox) else editor.text()
