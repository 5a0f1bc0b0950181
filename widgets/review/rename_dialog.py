"""Swapping and renaming channels, with what would come of it in plain sight."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QRadioButton, QWidget

from ...analysis.figures import MUSCLE, SIDE, Column, Table
from ...analysis.model import InputError, Trial, counted
from ...analysis.model.corrections import Naming
from ...analysis.model.renaming import by_new_names, renaming, sided_muscles, sides_swapped, swapped
from ...analysis.model.stretches import LONGEST_NAME
from ..controls.basic import STRETCH, Dialog, Text, button, column, fill_choices, named, restyle, row
from ..controls.cards import Card, Light
from ..controls.sizes import GAP
from ..controls.table_view import TableView
from .trial_dialogs import TrialTree

_COLUMNS = (Column("old", "The signal now called"), Column("new", "becomes"), MUSCLE, SIDE)
_NOTE = "The samples stay as they are, and each signal keeps its calibration and corrections."


class RenameDialog(Dialog):
    """`renames` is empty while the choice would change nothing, or cannot be made."""

    applied = Signal()

    def __init__(
        self, parent: QWidget, title: str, trial: Trial, session: str, fellows: Mapping[str, str], *, chosen: str = ""
    ) -> None:
        """`fellows` are the other trials of the `session`, as {path: caption}. `chosen` is the channel in view."""
        super().__init__(parent, f"Swap or rename channels of {title}", size=(820 if fellows else 560, 470))
        self._trial = trial
        self.renames: Mapping[str, Naming] = {}
        self.outcome, self.state = named(TableView(), "What will change"), Light()
        restyle(self.outcome, "look", "flat")
        self.apply_button = button("Swap", self.applied.emit, icon="check", look="next")
        self.apply_button.setDefault(True)

        self.this_trial = QRadioButton("This trial only")
        self.whole_session = QRadioButton(f"Also its session: {counted(len(fellows), 'other trial')}")
        self.trials = named(TrialTree({session: fellows}, fellows), "The session's other trials")
        restyle(self.trials, "look", "flat")
        self.whole_session.toggled.connect(self.trials.setEnabled)
        why = Text("Untick any that was recorded while the leads were right.", "muted", wrap=True)
        extents = (row(own, STRETCH) for own in (self.this_trial, self.whole_session))
        scope = Card("Where", column(*extents, self.trials, why), icon="folder-outline")
        scope.setFixedWidth(44 * self.fontMetrics().averageCharWidth())
        (self.whole_session if fellows else self.this_trial).setChecked(True)

        what = Card("What went wrong", self._ways(chosen), icon="swap-horizontal")
        outcome = Card("What will change", column(self.outcome, self.state), icon="eye-outline")
        footer = row(Text(_NOTE, "muted", wrap=True), button("Cancel", self.reject), self.apply_button)
        footer.setStretch(0, 1)
        body = row(column(what, outcome, growing=outcome), scope)
        body.setSpacing(GAP)
        self.setLayout(column(body, footer))
        scope.setVisible(bool(fellows))
        self._preview()

    @property
    def others(self) -> list[str]:
        return self.trials.ticked if self.whole_session.isChecked() else []

    def _ways(self, chosen: str) -> QGridLayout:
        self.by_side, self.by_pair = QRadioButton("Swap left and right of"), QRadioButton("Swap two channels:")
        self.by_name = QRadioButton("Rename a channel:")
        self.muscle = named(QComboBox(maxVisibleItems=25), "Muscle")
        muscles = sided_muscles(self._trial.channels)
        fill_choices(self.muscle, {"": "all muscles", **{name: name for name in muscles}})
        self.first, self.second, self.channel = (
            named(QComboBox(maxVisibleItems=25), name) for name in ("First channel", "Second channel", "Channel")
        )
        names = {channel.name: channel.name for channel in self._trial.channels}
        first = chosen if chosen in names else next(iter(names))
        second = next((name for name in (*self._fellow_of(first), *names) if name != first and name in names), first)
        for box, name in ((self.first, first), (self.second, second), (self.channel, first)):
            fill_choices(box, names, name)
        self.name = named(QLineEdit(placeholderText="such as VL_R", maxLength=LONGEST_NAME), "New name")
        self.name.textEdited.connect(partial(self._choose, self.by_name))
        self.by_side.setEnabled(bool(muscles))
        self.muscle.setEnabled(bool(muscles))
        (self.by_side if muscles else self.by_name).setChecked(True)

        grid = QGridLayout()
        ways: dict[QRadioButton, tuple[QWidget, ...]] = {
            self.by_side: (self.muscle,),
            self.by_pair: (self.first, Text("and"), self.second),
            self.by_name: (self.channel, Text("to"), self.name),
        }
        for line, (way, controls) in enumerate(ways.items()):
            way.toggled.connect(self._preview)
            for place, control in enumerate((way, *controls)):
                grid.addWidget(control, line, place)
                if isinstance(control, QComboBox):
                    control.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
                    control.setMinimumContentsLength(10)
                    control.activated.connect(partial(self._choose, way))
        for place in (1, 3):
            grid.setColumnStretch(place, 1)
        return grid

    def _fellow_of(self, name: str) -> list[str]:
        """Its other side, which is what it is most often mixed up with."""
        try:
            return [sides_swapped(self._trial.channels)[name].name]
        except (KeyError, InputError):
            return []

    def _choose(self, way: QRadioButton, _: object = None) -> None:
        way.setChecked(True)
        self._preview()

    def _preview(self) -> None:
        self.renames = {}
        try:
            correction = renaming(self._trial, self._wanted())
        except InputError as error:
            self.state.say(str(error), "alarm")
        else:
            self.renames = correction.renames if correction else {}
            self.state.say("" if correction else "Type the new name.", "waiting")
        rows = (
            (own.name, new.name, new.muscle, new.side.value)
            for own in self._trial.channels
            if (new := self.renames.get(own.name))
        )
        self.outcome.show_table(Table(_COLUMNS, tuple(rows)))
        self.apply_button.setText("Rename" if self.by_name.isChecked() else "Swap")
        self.apply_button.setEnabled(bool(self.renames))

    def _wanted(self) -> Mapping[str, Naming]:
        channels, name = self._trial.channels, self.name.text().strip()
        if self.by_side.isChecked():
            return sides_swapped(channels, self.muscle.currentData() or None)
        if self.by_pair.isChecked():
            return swapped(channels, self.first.currentData(), self.second.currentData())
        return by_new_names(channels, {self.channel.currentData(): name}) if name else {}
