"""The kept stretches as a list to go to, rename and delete."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from ....analysis.figures import CHANNEL, Column, Table
from ....analysis.model import Trial, errors_to, validated
from ....analysis.model.corrections import EditStretch
from ....analysis.model.stretches import LONGEST_NAME, SHORT_USES, Stretch
from ...controls.basic import Text, button, column, named, row
from ...controls.table_view import TableView
from ...plots.axes import small_font
from ...plots.fitted_table import hide_sites, repeats_names

_COLUMNS = (
    *(Column("name", "Name"), Column("use", "Use")),
    *(Column("start_s", "From (s)", ".3f"), Column("end_s", "To (s)", ".3f"), CHANNEL),
)


class KeptPane(QWidget):
    edited = Signal(object)
    refused = Signal(str)
    stretch_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._stretches: Sequence[Stretch] = ()
        self.table = named(TableView(), "Kept stretches")
        self.table.setFont(small_font())
        # A long name must not push the times out of sight.
        self.table.horizontalHeader().setMaximumSectionSize(20 * self.fontMetrics().averageCharWidth())
        self.table.row_chosen.connect(self._choose)
        self.note = Text(tone="muted", wrap=True)
        self.name = named(QLineEdit(placeholderText="Name", maxLength=LONGEST_NAME), "Name")
        self.name.returnPressed.connect(self._rename)
        self.rename_button, self.delete_button = button("Rename", self._rename), button("Delete", self._delete)
        layout = column(self.note, self.table, row(self.name, self.rename_button, self.delete_button))
        layout.setContentsMargins(6, 6, 6, 6)
        self.setLayout(layout)

    def show_stretches(self, trial: Trial) -> None:
        stretches = trial.stretches
        if stretches != self._stretches:
            self._stretches = stretches
            self.table.selectionModel().clear()
            self.name.clear()
        rows = ((own.name, SHORT_USES[own.use], own.start_s, own.end_s, own.channel or "all") for own in stretches)
        self.table.show_table(Table(_COLUMNS, tuple(rows)).with_muscle_and_side(trial.channels))
        hide_sites(self.table, repeats_names(self.table.table))
        note = "Their values are in the tab Stretches." if stretches else "None yet. Select a stretch, and press Keep."
        self.note.say(note, "muted")
        self._offer_actions()

    @property
    def _current(self) -> Stretch | None:
        index = self.table.currentIndex().row()
        return self._stretches[index] if 0 <= index < len(self._stretches) else None

    def _choose(self, index: int) -> None:
        self.name.setText(self._stretches[index].name)
        self._offer_actions()
        self.stretch_chosen.emit(self._stretches[index])

    def _offer_actions(self) -> None:
        for control in (self.name, self.rename_button, self.delete_button):
            control.setEnabled(self._current is not None)

    def _rename(self) -> None:
        if (own := self._current) is not None and self.name.text().strip() != own.name:
            with errors_to(self.refused.emit):
                after = validated(Stretch, own.model_dump() | {"name": self.name.text().strip()}, "stretch's")
                self.edited.emit(EditStretch(before=own.name, after=after))

    def _delete(self) -> None:
        if (own := self._current) is not None:
            self.edited.emit(EditStretch(before=own.name))
