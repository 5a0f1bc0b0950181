"""A method's tab in Review, made from its charts and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QSpinBox, QWidget

from ...analysis.figures import Table
from ...analysis.figures.marks import Edit
from ...analysis.methods.base import AnyMethod, Button, Figure, Number, Result, View
from ...analysis.methods.base.listings import listed_table
from ...analysis.methods.base.overlays import Overlay
from ...analysis.methods.base.places import Place
from ...analysis.presets import AllSettings
from ..controls.basic import button, fill_choices, named, row, set_look
from ..plots.chart_view import ChartView
from ..plots.result_view import ResultView
from .remedies import remedy_for


class Panel(ResultView):
    """`result` is None while a message is shown. `computed` are the methods that it needs run."""

    corrected = Signal(object)
    settings_changed = Signal(object)
    refused = Signal(str)
    action_requested = Signal(str)
    overlay_requested = Signal()
    place_requested = Signal(object)
    cancel_requested = Signal()

    shows_unanalysed = False
    """Whether it can draw a long trial straight from its file."""
    view_class = ChartView

    def __init__(self, method: AnyMethod) -> None:
        remedy = button("", lambda: self.place_requested.emit(self._remedy), look="next")
        cancel = button("Cancel", lambda: self.cancel_requested.emit())
        super().__init__(remedy, cancel)
        self.remedy_button, self.cancel_button, self._remedy = remedy, cancel, Place("", "")
        self.method, self.title = method, method.title
        self.computed: Sequence[AnyMethod] = [method]
        self.result: Result | None = None
        self.choices: dict[str, QComboBox] = {}
        self.controls = [self._control(own) for own in method.controls]
        self._chosen: dict[str, str] = {}
        self._choice_row = row()
        self._overlays: Sequence[Overlay] = ()
        self.overlay_button = button(
            "Overlay…", self.overlay_requested.emit, "Draw other trials or sessions over this", icon="layers-outline"
        )
        self.tools.addLayout(
            row(self._choice_row, *self.controls, *([self.overlay_button] if method.can_overlay else []))
        )
        self.table_choice.hide()
        self.show_overlays((), 0)
        self.table.ticked.connect(self._tick)
        self.table.row_chosen.connect(self._follow_row)
        self.show_message("")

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
            self._show_lack(lack)
            return
        self.result, self.is_current, self._overlays = result, True, ()
        self._show_result({name: listing.caption for name, listing in self.method.tables.items()})

    def show_overlays(self, overlays: Sequence[Overlay], chosen: int) -> None:
        """They hold for the result in view alone. `chosen` trials may be still to come."""
        self.overlay_button.setText(f"Overlay ({chosen})…" if chosen else "Overlay…")
        if self.method.can_overlay:
            self.toolbar.let_shrink(self.overlay_button)
        if overlays or self._overlays:
            self._overlays = overlays
            self.redraw()

    def show_message(self, text: str, can_compute: bool = False) -> None:
        super().show_message(text, can_compute)
        self.result = None
        self.is_current = False
        self.remedy_button.hide()
        self.cancel_button.hide()

    def show_computing(self) -> None:
        self._show_state("timer-sand", f"Working out {self.title}", "Computing…")
        self.cancel_button.show()

    def show_cancelled(self) -> None:
        self._show_state("pause-circle-outline", f"{self.title} has not been worked out", "Cancelled.", "Compute")

    def show_failure(self, why: str) -> None:
        self._show_state("alert-circle-outline", f"{self.title} cannot be shown", why, "Try again")

    def _show_lack(self, lack: str) -> None:
        remedy = remedy_for(lack)
        self._show_state("chart-line", f"Nothing for {self.title} yet", lack)
        self._remedy = Place("", remedy.target)
        self.remedy_button.setText(remedy.caption)
        set_look(self.remedy_button, "next", remedy.icon)
        self.remedy_button.setVisible(remedy.target != self.method.name)

    def _show_state(self, icon: str, title: str, text: str, compute: str = "") -> None:
        """`compute` captions the button that asks for the result again."""
        self.show_message(text, can_compute=bool(compute))
        self.compute_button.setText(compute)
        self.empty.say(title, text)
        self.empty.sign.show_icon(icon, "muted")

    def outdate(self) -> None:
        """What is about to be replaced cannot be saved."""
        self.is_current = False
        self._saves.setEnabled(False)

    def forget_view(self) -> None:
        """Another trial has been opened."""
        if isinstance(figure := self._figure_area.widget(), ChartView):
            figure.span_s = None

    def go_to(self, place: Place) -> None:
        """Show what a warning speaks of."""
        box = self.choices.get("channel")
        if box is not None and box.findData(place.channel) not in (-1, box.currentIndex()):
            self._choose("channel", place.channel)
        named = (index for index, own in enumerate(self.table.table.records()) if own.get("channel") == place.channel)
        if (index := next(named, None)) is not None:
            self.table.selectRow(index)

    def redraw(self) -> None:
        if (result := self.result) is None:
            return
        figure = self._figure_in(view := View(self._chosen, overlays=self._overlays))
        chart = figure.draw(result, self.method.of(result), view)
        self._offer(view)
        self.hint.setText(figure.hint)
        coarse = " The cycles are coarse." if result.cycles.is_coarse else ""
        self._show_chart(replace(chart, caption=chart.caption + coarse), result.trial.simulated)
        if not chart.plots and not self.table.table.rows:
            self._show_lack(chart.caption)

    def _new_figure(self) -> ChartView:
        figure = self.view_class()
        figure.edited.connect(self._request)
        figure.refused.connect(self.refused)
        return figure

    def _chosen_table(self) -> Table:
        assert self.result is not None
        listing = self.method.tables[self.table_choice.currentData()]
        return listed_table(listing, self.result, self.method.of(self.result))

    def _figure_in(self, view: View) -> Figure[Any]:
        figures = {figure.title: figure for figure in self.method.figures}
        return figures[view.choose("figure", {title: title for title in figures})]

    def _offer(self, view: View) -> None:
        for key, options in view.offered.items():
            if key not in self.choices:
                box = self.choices[key] = named(QComboBox(maxVisibleItems=25), key.replace("_", " ").capitalize())
                box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
                box.setMaximumWidth(190)
                box.activated.connect(lambda _, key=key: self._choose(key, self.choices[key].currentData()))
                self._choice_row.addWidget(box)
            fill_choices(self.choices[key], options, view.choose(key, options))
        for key, box in self.choices.items():
            box.setVisible(len(view.offered.get(key, ())) > 1)

    def _choose(self, key: str, value: str) -> None:
        before, self._chosen[key] = self.only_channel, value
        if self.result is None or before not in (None, self.only_channel):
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
        box.setAccessibleName(AllSettings.model_fields[own.key].title or own.unit)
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
