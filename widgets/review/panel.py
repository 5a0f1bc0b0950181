"""A method's tab in Review, made from its charts and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QSpinBox, QSplitter, QStackedWidget, QWidget

from ...analysis.figures import Chart
from ...analysis.figures.marks import Edit
from ...analysis.methods.base import AnyMethod, Button, Figure, Number, Result, View
from ..controls.basic import STRETCH, Text, boxed, button, column, fill_choices, row, scrolling
from ..controls.table_view import TableView
from ..plots.chart_view import ChartView


class Panel(QWidget):
    """`chart` is the one in view. It and `result` are None while a message stands in their place."""

    corrected = Signal(object)
    settings_changed = Signal(object)
    refused = Signal(str)
    action_requested = Signal(str)
    compute_requested = Signal()
    table_save_requested = Signal(str)
    plot_save_requested = Signal()

    shows_unanalysed = False
    """Whether it can draw a long trial straight from its file."""

    def __init__(self, method: AnyMethod) -> None:
        super().__init__()
        self.method, self.title = method, method.title
        self.computed: Sequence[AnyMethod] = [method]
        self.result: Result | None = None
        self.chart: Chart | None = None
        self.choices: dict[str, QComboBox] = {}
        self.controls = [self._control(own) for own in method.controls]
        self._chosen: dict[str, str] = {}
        self._figure_area = scrolling(QWidget())
        self.table, self.table_choice = TableView(), QComboBox()
        self.table.ticked.connect(self._tick)
        self.table.row_chosen.connect(self._follow_row)
        fill_choices(self.table_choice, {name: listing.caption for name, listing in method.tables.items()})
        self.table_choice.activated.connect(self._show_table)
        self.table_button = button(
            "Save table…", lambda: self.table_save_requested.emit(self.table_choice.currentData()), "As CSV or JSON"
        )
        self.plot_button = button("Save plot…", self.plot_save_requested.emit, "As PDF, SVG or PNG")
        self.message, self._hint = Text(tone="muted", wrap=True), Text(tone="muted")
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._hint.setMinimumWidth(1)
        self.compute_button = button("Compute", self.compute_requested.emit)

        self._splitter = QSplitter(Qt.Orientation.Vertical)
        self._splitter.addWidget(self._figure_area)
        self._splitter.addWidget(self.table)
        self._splitter.setStretchFactor(0, 1)
        self._stack = QStackedWidget()
        self._stack.addWidget(boxed(column(STRETCH, self.message, row(STRETCH, self.compute_button, STRETCH), STRETCH)))
        self._stack.addWidget(self._splitter)
        self._choice_row, self.tools = row(), row(*self.controls)
        self._saves = boxed(row(self.table_choice, self.table_button, self.plot_button))
        self.table_choice.setVisible(len(method.tables) > 1)
        bar = row(self._choice_row, self.tools, self._hint, self._saves)
        bar.setStretch(2, 1)
        layout = column(bar, self._stack)
        layout.setContentsMargins(4, 4, 4, 4)
        self.setLayout(layout)
        self._view: ChartView | None = None
        self.show_message("")

    @property
    def figure(self) -> ChartView:
        """Made when it is first needed, so that the window opens sooner."""
        if self._view is None:
            self._view = self._new_view()
            self._view.edited.connect(self._request)
            self._view.refused.connect(self.refused)
            self._figure_area.setWidget(self._view)
        return self._view

    @property
    def only_channel(self) -> str | None:
        """The one channel that the figure in view needs, if it does not need them all."""
        return self._chosen.get("channel", "") if self._figure_in(View(self._chosen)).one_channel else None

    def show_result(self, result: Result) -> None:
        for control, own in zip(self.controls, self.method.controls, strict=True):
            if isinstance(own, Number):
                with QSignalBlocker(control):
                    control.setProperty("value", round(own.scale * getattr(result.settings, own.key)))
        if lack := result.lacking.get(self.method.name):
            self.show_message(lack)
            return
        self.result = result
        self._stack.setCurrentIndex(1)
        self._show_table()
        self.redraw()
        self.set_current(True)

    def show_message(self, text: str, can_compute: bool = False) -> None:
        self.result = self.chart = None
        self.message.say(text, "muted")
        self.compute_button.setVisible(can_compute)
        self._stack.setCurrentIndex(0)
        self.set_current(False)

    def set_current(self, current: bool) -> None:
        """What is about to be replaced cannot be saved."""
        self.is_current = current
        self._saves.setEnabled(current and self.result is not None)

    def forget_view(self) -> None:
        """Another trial has been opened."""
        if self._view is not None:
            self._view.span_s = None

    def redraw(self) -> None:
        if (result := self.result) is None:
            return
        figure = self._figure_in(view := View(self._chosen))
        chart = figure.draw(result, self._outcome(result), view)
        self._offer(view)
        self._hint.setText(figure.hint)
        self._show_chart(result, chart)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.redraw()

    def _new_view(self) -> ChartView:
        return ChartView()

    def _outcome(self, result: Result) -> object:
        return self.method.of(result)

    def _figure_in(self, view: View) -> Figure[Any]:
        figures = {figure.title: figure for figure in self.method.figures}
        return figures[view.choose("figure", {title: title for title in figures})]

    def _show_chart(self, result: Result, chart: Chart) -> None:
        coarse = " The cycles are coarse." if result.cycles.is_coarse else ""
        self.chart = replace(chart, caption=chart.caption + coarse)
        self.plot_button.setEnabled(bool(chart.plots))
        self.figure.show_chart(self.chart, result.trial.simulated)
        if not chart.plots and not self.table.table.rows and self.only_channel is None:
            self.show_message(chart.caption)

    def _offer(self, view: View) -> None:
        for key, options in view.offered.items():
            if key not in self.choices:
                box = self.choices[key] = QComboBox(maxVisibleItems=25)
                box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
                box.setMaximumWidth(190)
                box.activated.connect(lambda _, key=key: self._choose(key, self.choices[key].currentData()))
                self._choice_row.addWidget(box)
            fill_choices(self.choices[key], options, view.choose(key, options))
        for key, box in self.choices.items():
            box.setVisible(len(view.offered.get(key, ())) > 1)

    def _choose(self, key: str, value: str) -> None:
        before, self._chosen[key] = self.only_channel, value
        if before is not None and before != self.only_channel:
            self.compute_requested.emit()
        elif self.is_current:
            self.redraw()

    def _follow_row(self, index: int) -> None:
        name, box = self.table.table.records()[index].get("channel"), self.choices.get("channel")
        if box is not None and box.findData(name) not in (-1, box.currentIndex()):
            self._choose("channel", str(name))

    def _control(self, own: Button | Number) -> QWidget:
        if isinstance(own, Button):
            return button(own.caption, lambda: self._request(own.request), own.hint)
        box = QSpinBox(minimum=own.limits[0], maximum=own.limits[1], singleStep=own.step, suffix=f" {own.unit}")
        box.setKeyboardTracking(False)
        box.valueChanged.connect(lambda value: self._request({own.key: value if own.scale == 1 else value / own.scale}))
        return box

    def _request(self, request: Edit | str) -> None:
        if isinstance(request, str):
            self.action_requested.emit(request)
        else:
            (self.settings_changed if isinstance(request, Mapping) else self.corrected).emit(request)

    def _tick(self, index: int, used: bool) -> None:
        if self.result is not None and (on_tick := self.method.tables[self.table_choice.currentData()].on_tick):
            self.corrected.emit(on_tick(self.result, index, used))

    def _show_table(self) -> None:
        """It takes the room that its rows need, up to a quarter of the panel, or half if they are to be ticked."""
        if self.result is None:
            return
        listing, before = self.method.tables[self.table_choice.currentData()], len(self.table.table.rows)
        self.table.show_table(table := listing.make(self.result, self._outcome(self.result)))
        if len(table.rows) != before:
            needed = (len(table.rows) + 1.5) * self.table.verticalHeader().defaultSectionSize()
            height = round(min(needed, self._stack.height() * (0.5 if listing.on_tick else 0.25)))
            self._splitter.setSizes([self._stack.height() - height, height])
