"""The trial's markers as a list to go to and edit, and the cycles that can be made from them."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from ....analysis.figures import Column, Table
from ....analysis.methods.base import Result
from ....analysis.model import InputError, Marker, errors_to, parse_number, typed_seconds
from ....analysis.model.corrections import EditMarker
from ....analysis.model.stretches import LONGEST_NAME
from ...controls.basic import STRETCH, Text, button, column, fill_choices, named, row
from ...controls.table_view import TableView

USUAL_NAME = "marker"
_COLUMNS = (Column("time_s", "Time (s)", ".3f"), Column("text", "Name"))


class MarkerPane(QWidget):
    edited = Signal(object)
    """A correction, or new values of some settings."""
    refused = Signal(str)
    time_chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self._markers: Sequence[Marker] = ()
        self._limits_s = (0.0, 0.0)
        self._events: object = None
        self.table = named(TableView(), "Markers")
        self.table.row_chosen.connect(self._choose)
        self.empty = Text(
            "No markers yet. Point at the signals and press M, or click them and press Add.", "muted", wrap=True
        )
        self.time = named(QLineEdit(placeholderText="Time (s)"), "Time (s)")
        self.time.setMaximumWidth(90)
        self.name = named(QLineEdit(placeholderText=USUAL_NAME, maxLength=LONGEST_NAME), "Name")
        self.add_button = button("Add", lambda: self._save(None), "A new marker with this time and name")
        self.change_button = button(
            "Change", lambda: self._save(self._current), "Gives the chosen marker this time and name"
        )
        self.delete_button = button("Delete", lambda: self.edited.emit(EditMarker(before=self._current)))
        for field in (self.time, self.name):
            field.returnPressed.connect(lambda: self._save(self._current))
        self.start_event, self.turn_event = QComboBox(), QComboBox()
        self.cycles_button = button("Make cycles", self._make_cycles, "From each such marker to the next")
        events = QFormLayout()
        for caption, box in (("A cycle starts at", self.start_event), ("and turns at", self.turn_event)):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setAccessibleName(caption)
            events.addRow(caption, box)
        actions = row(self.add_button, self.change_button, self.delete_button)
        layout = column(
            self.empty, self.table, row(self.time, self.name), actions, events, row(STRETCH, self.cycles_button)
        )
        layout.setContentsMargins(6, 6, 6, 6)
        self.setLayout(layout)

    @property
    def typed_name(self) -> str:
        return self.name.text().strip() or USUAL_NAME

    def show_result(self, result: Result) -> None:
        trial, settings = result.trial, result.settings
        self._limits_s = (trial.start_s, trial.end_s)
        if trial.markers != self._markers:
            self._markers = trial.markers
            self.table.selectionModel().clear()
        self.table.show_table(Table(_COLUMNS, tuple((float(marker.time_s), marker.text) for marker in self._markers)))
        self.empty.setVisible(not self._markers)
        counts = Counter(marker.text for marker in self._markers if marker.text)
        events = {text: f"{text} ({count})" for text, count in counts.most_common(200) if count > 1}
        in_use = result.cycles.events or (settings.start_event, settings.turn_event)
        is_new, self._events = in_use != self._events, in_use
        fill_choices(self.start_event, events, in_use[0] if is_new else None)
        fill_choices(self.turn_event, {"": "its middle", **events}, in_use[1] if is_new else None)
        for control in (self.start_event, self.turn_event, self.cycles_button):
            control.setEnabled(bool(events))
        self._offer_actions()

    def start_new(self, time_s: float) -> None:
        """The signals have been clicked, so Enter adds a marker there and moves none."""
        self.table.selectionModel().clear()
        self._offer_actions()
        self._show_time(time_s)

    def _show_time(self, time_s: float) -> None:
        self.time.setText(typed_seconds(time_s))

    @property
    def _current(self) -> Marker | None:
        index = self.table.currentIndex().row()
        return self._markers[index] if 0 <= index < len(self._markers) else None

    def _choose(self, index: int) -> None:
        marker = self._markers[index]
        self._show_time(marker.time_s)
        self.name.setText(marker.text)
        self._offer_actions()
        self.time_chosen.emit(marker.time_s)

    def _offer_actions(self) -> None:
        for control in (self.change_button, self.delete_button):
            control.setEnabled(self._current is not None)

    def _save(self, before: Marker | None) -> None:
        with errors_to(self.refused.emit):
            if not self.time.text().strip():
                raise InputError("A marker needs a time. Click the signals where it belongs, or type the seconds.")
            time_s, (start_s, end_s) = parse_number(self.time.text()), self._limits_s
            if before is not None and abs(time_s - before.time_s) <= 5e-5:
                time_s = before.time_s
            elif not start_s <= time_s <= end_s:
                raise InputError(
                    f"The time is {time_s:g} s; expected one within the trial, {start_s:.4g}-{end_s:.4g} s."
                )
            if (after := Marker(time_s, self.typed_name)) != before:
                self.edited.emit(EditMarker(before=before, after=after))

    def _make_cycles(self) -> None:
        start, turn = self.start_event.currentData(), self.turn_event.currentData()
        values = {"start_event": start, "turn_event": "" if turn == start else turn}
        self.edited.emit({"cycle_source": "events", "events_file": "", **values})
