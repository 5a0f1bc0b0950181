"""The selected stretch: its values, one channel's spectrum, and what it can be used for."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QStackedWidget

from ....analysis.figures import Chart, Table
from ....analysis.figures.marks import Range
from ....analysis.methods.base import Result
from ....analysis.methods.stretches.charts import selection_chart
from ....analysis.methods.stretches.compute import Measured
from ....analysis.methods.stretches.tables import selection_table
from ....analysis.model import InputError, errors_to, parse_number, typed_seconds
from ....analysis.model.stretches import LONGEST_NAME, Use
from ...controls.basic import STRETCH, Text, boxed, button, column, fill_choices, named, row
from ...controls.table_view import TableView
from ...plots.axes import small_font
from ...plots.chart_view import ChartView
from ...plots.fitted_table import hide_sites, repeats_names

_NO_SELECTION = "Drag across the signals to select a stretch, and see its RMS, iEMG, peak and spectrum."
_USES: dict[Use, tuple[str, str]] = {
    "rest": ("Use as rest", "Onset thresholds and the signal-to-noise ratio come from it"),
    "maximal_contraction": ("Use as maximum", "The maximal contraction: its highest half second is 100 %"),
    "artefact": ("Mark as artefact", "It is left out of every result, with the cycles that touch it"),
    "crop": ("Crop to it", "Only this stretch is analysed. The recording stays whole"),
}


class SelectionPane(QStackedWidget):
    span_typed = Signal(object)
    channel_chosen = Signal(str)
    use_requested = Signal(str)
    burst_requested = Signal()
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.measured: Sequence[Measured] = ()
        self._chosen = ""
        self._span_s: Range | None = None
        self.start, self.end = named(QLineEdit(), "From (s)"), named(QLineEdit(), "To (s)")
        for field in (self.start, self.end):
            field.editingFinished.connect(self._typed)
        self.length, self.note = Text(), Text(tone="muted", wrap=True)
        self.table = named(TableView(), "Values of the selection")
        self.table.horizontalHeader().setHighlightSections(False)
        self.table.setFont(small_font())
        self.table.setMinimumHeight(3 * self.table.verticalHeader().defaultSectionSize())
        self.table.clicked.connect(lambda index: self.channel_chosen.emit(self.measured[index.row()].channel.name))
        self.spectrum = named(ChartView(), "Spectrum")
        self.name = named(QLineEdit(maxLength=LONGEST_NAME), "Name")
        self.name.returnPressed.connect(lambda: self.use_requested.emit("measured"))
        self.scope = named(QComboBox(minimumContentsLength=10), "Channels")
        self.scope.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.buttons = {
            use: button(text, partial(self.use_requested.emit, use), hint) for use, (text, hint) in _USES.items()
        }
        self.buttons["measured"] = button("Keep", partial(self.use_requested.emit, "measured"), "As a row of Stretches")
        self.burst_button = button("Add as burst", self.burst_requested.emit, "To the chosen lane")

        uses = self.buttons
        layout = column(
            row(Text("From"), self.start, Text("to"), self.end, self.length),
            self.note,
            self.table,
            self.spectrum,
            row(self.name, self.scope, uses["measured"]),
            row(uses["rest"], uses["maximal_contraction"], uses["artefact"]),
            row(uses["crop"], self.burst_button),
        )
        layout.setSpacing(4)
        layout.setStretchFactor(self.table, 3)
        layout.setStretchFactor(self.spectrum, 2)
        empty = Text(_NO_SELECTION, "muted", wrap=True)
        empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.addWidget(boxed(column(STRETCH, empty, STRETCH)))
        self.addWidget(boxed(layout))
        self.setContentsMargins(6, 6, 6, 6)

    def show_span(self, span_s: Range | None) -> None:
        """The earlier values go at once, so that they never stand under the new times."""
        self._span_s, self.measured = span_s, ()
        self.setCurrentIndex(span_s is not None)
        self.table.show_table(Table((), ()))
        self._show_spectrum(Chart("", []), simulated=False)
        if span_s is not None:
            self.start.setText(typed_seconds(span_s[0]))
            self.end.setText(typed_seconds(span_s[1]))
            self.length.say(f"s, for {typed_seconds(span_s[1] - span_s[0])} s")
            self.note.say("Measuring…", "muted")

    def show_measured(self, result: Result, measured: Sequence[Measured]) -> None:
        self.measured, self._simulated = measured, result.trial.simulated
        self.table.show_table(selection_table(result, measured))
        hide_sites(self.table, repeats_names(self.table.table))
        self.table.fit_first_column()
        how = (
            "EMG is band-passed; show Raw for the unfiltered values."
            if any(m.is_filtered for m in measured)
            else "As recorded."
        )
        gaps = [f"{own.channel.name} {own.missing_pct:.0f} %" for own in measured if own.missing_pct >= 0.5]
        missing = f" Missing: {', '.join(gaps[:3])}{' and more' if len(gaps) > 3 else ''}." if gaps else ""
        self.note.say(f"{how} iEMG is in the unit × s.{missing}", "warning" if gaps else "muted")
        self.show_chosen(self._chosen)

    def show_chosen(self, name: str) -> None:
        self._chosen, is_narrowed = name, bool(self.scope.currentData())
        fill_choices(
            self.scope,
            {"": "All muscles", name: f"Only {name}"} if name else {"": "All muscles"},
            name if is_narrowed else "",
        )
        for index, own in enumerate(self.measured):
            if own.channel.name == name:
                self.table.selectRow(index)
                self._show_spectrum(selection_chart(own), self._simulated)

    def _show_spectrum(self, chart: Chart, simulated: bool) -> None:
        self.spectrum.show_chart(chart, simulated)
        self.spectrum.setMinimumHeight(120)

    def _typed(self) -> None:
        if self._span_s is None or not (self.start.isModified() or self.end.isModified()):
            return
        with errors_to(self.refused.emit):
            start_s, end_s = parse_number(self.start.text()), parse_number(self.end.text())
            if end_s > start_s:
                self.span_typed.emit((start_s, end_s))
            elif self.end.isModified():
                raise InputError("A stretch must end after it starts.")
            else:
                self.span_typed.emit((start_s, start_s + self._span_s[1] - self._span_s[0]))
