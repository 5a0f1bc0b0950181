"""How a file was understood, for the user to confirm or correct."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelectionModel, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from ...analysis.figures import Chart, Trace, side_colour
from ...analysis.methods.base.signal_plots import time_plot
from ...analysis.model import Channel, FormModel, Trial, axis_title, counted, listed
from ...analysis.model.fitting_names import fitting_names
from ..controls.basic import STRETCH, Banner, Dialog, Text, Tone, button, column, fill_choices, named, restyle, row
from ..controls.cards import Card, Elided, Light
from ..controls.channel_table import HINT, ChannelTable
from ..controls.model_form import ModelForm
from ..controls.sizes import GAP
from ..plots.chart_view import ChartView


class PreviewDialog(Dialog):
    mapping_requested = Signal()
    mapping_save_requested = Signal()
    ADDED = 2
    """The result when the file is to join the session."""

    def __init__(self, parent: QWidget, name: str, read_options: type[FormModel], action: str) -> None:
        super().__init__(parent, f"Channels of {name}", size=(1040, 640))
        self._trial: Trial | None = None
        self.banner = Banner()
        self.options = ModelForm(read_options, without=("sheet",))
        self.options.setMaximumWidth(340)
        self.sheet = QComboBox()
        self.sheet.setToolTip("In files and scripts: sheet")
        self.sheet.activated.connect(lambda: self.options.edited.emit())
        self._sheets: Sequence[str] = ()
        form = self.options.layout()
        assert isinstance(form, QFormLayout)
        form.insertRow(0, "Sheet", self.sheet)
        self._form = form
        self.table = named(ChannelTable(), "Channels")
        restyle(self.table, "look", "flat")
        self.names = named(Light(), "Names that will change")
        self.figure = named(ChartView(), "The chosen channel")
        self.figure.setFixedHeight(170)
        self.accept_button = button(action, self.accept, icon="check", look="next")
        self.table.refused.connect(self.banner.say)
        self.table.edited.connect(self._draw)
        self.table.edited.connect(self._show_names)
        self.table.selectionModel().currentRowChanged.connect(self._draw)
        self.mapping_button = button("Use a mapping…", self.mapping_requested.emit, icon="folder-open-outline")
        self.save_button = button(
            "Save as a mapping…",
            self.mapping_save_requested.emit,
            "For other files of this system",
            icon="content-save-outline",
        )
        self.add_button = button(
            "Add to the session", lambda: self.done(self.ADDED), "Stores a copy as a trial", icon="plus"
        )
        self.summary = Text("", "muted")
        cancel = button("Cancel", self.reject)
        footer = row(self.mapping_button, self.save_button, STRETCH, cancel, self.add_button, self.accept_button)
        hint = Elided(HINT, "muted")
        listing = column(self.table, row(hint, self.summary, growing=hint), self.names, growing=self.table)
        channels, detail = Card("", listing, margin=GAP), Card("", row(self.options, self.figure), margin=GAP)
        self.setLayout(column(self.banner, channels, detail, footer, growing=channels))

    def offer_options(self, keys: Collection[str], sheets: Sequence[str]) -> None:
        """Hides the other read options, and the list of sheets if there are none."""
        self._sheets = sheets
        self._form.setRowVisible(self.sheet, bool(sheets))
        for key, editor in self.options.editors.items():
            self._form.setRowVisible(editor, key in keys)
        self.options.setVisible(bool(sheets or self.options.editors.keys() & keys))

    def show_options(self, values: dict[str, Any]) -> None:
        self.options.show_values(values)
        wanted = values["sheet"] if self._sheets else ""
        # A sheet that the workbook lacks stays chosen, so that no other is read in its place unsaid.
        chosen = next((title for title in self._sheets if title.casefold() == wanted.casefold()), wanted)
        titles = {title: title for title in (*self._sheets, chosen) if title}
        fill_choices(self.sheet, {"": "With the most numbers", **titles}, chosen)

    def chosen_options(self) -> dict[str, Any]:
        return {**self.options.values(), "sheet": self.sheet.currentData()}

    def show_problem(self, text: str, busy: bool = False) -> None:
        self.banner.say(text, "plain" if busy else "alarm")
        self._set_usable(False)

    def _set_usable(self, usable: bool) -> None:
        for control in (self.table, self.save_button, self.add_button, self.accept_button):
            control.setEnabled(usable)

    def show_trial(self, trial: Trial, channels: list[Channel]) -> None:
        self._trial = trial
        self.banner.say(" ".join(trial.notes), "warning")
        self._set_usable(True)
        self.summary.say(f"{counted(len(channels), 'channel')}, {counted(len(trial.markers), 'marker')}", "muted")
        self.table.show_channels(channels)
        statuses: dict[str, tuple[str, Tone]] = {}
        for signal in trial.signals:
            missing = "" if trial.is_long else f", {np.isnan(signal.raw).sum()} missing"
            extent = f"{signal.rate_hz:.5g} Hz, {signal.end_s - signal.start_s:.1f} s"
            statuses[signal.channel.name] = (extent + missing, "muted")
        self.table.show_statuses(statuses)
        muscles = (row for row, channel in enumerate(channels) if channel.kind.is_muscle)
        if not self.table.currentIndex().isValid() and (first := next(muscles, 0)):
            self.table.selectionModel().setCurrentIndex(
                self.table.model().index(first, 0), QItemSelectionModel.SelectionFlag.ClearAndSelect
            )
        self._draw()
        self._show_names()

    def _show_names(self) -> None:
        """A name never says the opposite of its muscle or side."""
        names = fitting_names(self.table.channels)
        changes = listed([f"{old} becomes {new}" for old, new in names.items()], 4, ", ")
        is_twice = any(new.rpartition(" #")[0] for old, new in names.items() if " #" not in old)
        advice = " Two channels now have this muscle and side; to swap them, change the other too." if is_twice else ""
        self.names.say(f"The names follow: {changes}.{advice}" if names else "", "warning" if is_twice else "good")

    def _draw(self) -> None:
        if self._trial is None or not self.table.channels:
            return
        channel = self.table.channels[max(self.table.currentIndex().row(), 0)]
        samples = replace(self._trial.signal(channel.name), channel=channel).drawable
        plot = time_plot(
            self._trial, axis_title("Value", channel.value_unit), [Trace(samples, side_colour(channel.side))]
        )
        self.figure.span_s = None
        self.figure.show_chart(Chart(channel.name, [replace(plot, markers=self._trial.markers)]), self._trial.simulated)
