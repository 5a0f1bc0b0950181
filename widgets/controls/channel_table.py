"""An editable list of channels: kind, muscle, side and calibration."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, QTimer, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QStyledItemDelegate, QStyleOptionViewItem, QTableView, QWidget

from ...analysis.model import Channel, InputError, Kind, Side, parse_number, rename, shown_unit
from ...analysis.model.anatomy import Muscle
from ...analysis.model.naming import muscle_codes
from .basic import Tone, fill_choices, tooltip
from .table_view import ROOT, Index, Role, set_up_table
from .theme import colours

HINT = "Click a cell to change it. Value = scale × sample + offset; Invert flips the sample's sign first."
FIELDS = {
    "name": "Channel",
    "kind": "Kind",
    "muscle": "Muscle",
    "side": "Side",
    "invert": "Invert",
    "unit": "Unit",
    "scale": "Scale",
    "offset": "Offset",
    "calibrated_unit": "Scaled unit",
    "status": "Signal",
}
_KEYS = list(FIELDS)
_CHOICES = {
    "kind": {kind.value: kind.caption for kind in Kind},
    "side": {side.value: side.value.capitalize() or "–" for side in Side},
}


class _Model(QAbstractTableModel):
    edited = Signal()
    refused = Signal(str)
    renamable = False
    channels: Sequence[Channel] = ()
    statuses: Mapping[str, tuple[str, Tone]] = {}

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.channels)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(FIELDS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return FIELDS[_KEYS[section]] if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        key = _KEYS[index.column()]
        if key == "status" or (key == "name" and not self.renamable):
            return super().flags(index)
        change = Qt.ItemFlag.ItemIsUserCheckable if key == "invert" else Qt.ItemFlag.ItemIsEditable
        return super().flags(index) | change

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        channel, key = self.channels[index.row()], _KEYS[index.column()]
        if key == "status":
            text, tone = self.statuses.get(channel.name, ("", "plain"))
            colour = {"plain": colours().good, "muted": colours().muted}.get(tone, colours().warning)
            roles: dict[int, Any] = {
                Role.DisplayRole: text,
                Role.ToolTipRole: tooltip(text),
                Role.ForegroundRole: QColor(colour),
            }
            return roles.get(role)
        value = getattr(channel, key)
        if key == "invert":
            state = Qt.CheckState.Checked if value else Qt.CheckState.Unchecked
            return state if role == Role.CheckStateRole else None
        text = f"{value:.12g}" if isinstance(value, float) else str(value)
        if role == Role.DisplayRole and key in ("unit", "calibrated_unit"):
            return shown_unit(text) if text else ""
        if role == Role.ToolTipRole and key in ("name", "muscle") and channel.muscle:
            return tooltip(Muscle.of(channel).title)
        if role == Role.DisplayRole:
            return f"{_CHOICES[key][text]}  ▾" if key in _CHOICES else text
        if role == Role.ForegroundRole and key == "side" and value:
            return QColor(colours().of_side(value))
        return text if role == Role.EditRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        key, before = _KEYS[index.column()], self.channels[index.row()]
        try:
            if key == "invert":
                value = Qt.CheckState(value) == Qt.CheckState.Checked
            if key != "name":
                after = before.edited({key: parse_number(value) if key in ("scale", "offset") else value})
            elif any(value.strip() == other.name for other in self.channels if other is not before):
                raise InputError(f"Another channel is called '{value.strip()}' already.")
            else:
                after = rename(before, value)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        if after != before:
            self.channels = [after if channel is before else channel for channel in self.channels]
            self.dataChanged.emit(self.index(index.row(), 0), self.index(index.row(), len(FIELDS) - 1))
            self.edited.emit()
        return True


class _Editors(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        key = _KEYS[index.column()]
        if key not in (*_CHOICES, "muscle"):
            return super().createEditor(parent, option, index)
        box = QComboBox(parent)
        box.setEditable(key == "muscle")
        fill_choices(box, _CHOICES.get(key) or {code: code for code in ("", *muscle_codes())})
        box.activated.connect(lambda: self.commitData.emit(box))
        box.activated.connect(lambda: self.closeEditor.emit(box))
        if key in _CHOICES:
            QTimer.singleShot(0, box, box.showPopup)
        return box

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QComboBox) and not editor.isEditable():
            editor.setCurrentIndex(editor.findData(index.data(Role.EditRole)))
        else:
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: Any, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentText().strip() if editor.isEditable() else editor.currentData())
        else:
            super().setModelData(editor, model, index)


class ChannelTable(QTableView):
    edited = Signal()
    refused = Signal(str)

    def __init__(self, renamable: bool = False) -> None:
        super().__init__()
        self._model = _Model(self)
        self._model.renamable = renamable
        self._model.edited.connect(self.edited)
        self._model.refused.connect(self.refused)
        self.setModel(self._model)
        self.setItemDelegate(_Editors(self))
        set_up_table(self, padding=10)
        self.horizontalHeader().setStretchLastSection(True)
        self.clicked.connect(self._edit_at_once)

    @property
    def channels(self) -> Sequence[Channel]:
        return self._model.channels

    @property
    def statuses(self) -> Mapping[str, tuple[str, Tone]]:
        return self._model.statuses

    def show_channels(self, channels: Sequence[Channel]) -> None:
        self._model.beginResetModel()
        self._model.channels, self._model.statuses = list(channels), {}
        self._model.endResetModel()
        self.setColumnWidth(0, max(self.sizeHintForColumn(0) + 8, 14 * self.fontMetrics().averageCharWidth()))
        for index, letters in enumerate((20, 9, 9, 8, 9, 9, 9, 13), 1):
            self.setColumnWidth(index, round(letters * 1.1 * self.fontMetrics().averageCharWidth()))

    def show_statuses(self, statuses: Mapping[str, tuple[str, Tone]]) -> None:
        self._model.statuses = statuses
        self.viewport().update()

    def _edit_at_once(self, index: Index) -> None:
        if index.flags() & Qt.ItemFlag.ItemIsEditable and self.state() != QTableView.State.EditingState:
            self.edit(index)
