"""What all review panels share: a figure, a table, and a place to say what is missing."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSplitter, QStackedWidget, QWidget

from ...analysis.methods.base.result import Part, Result
from ...analysis.model.channels import Channel
from ...analysis.tables import TABLES
from ..controls.basic import STRETCH, Text, boxed, button, column, fill_choices, row, scrolling
from ..controls.table_view import TableView
from ..controls.theme import colours
from ..plots.cycle_axis import CycleAxis, cycle_axis, views_of
from ..plots.plot_grid import Figure, coloured


class Panel(QWidget):
    """A subclass names the parts of the result and the tables that it needs, and draws the figure."""

    title: ClassVar[str]
    parts: ClassVar[Part] = Part.NONE
    tables: ClassVar[tuple[tuple[str, str], ...]]
    """(name, caption) of each table that it offers."""
    needs: ClassVar[str] = ""
    """The part that a preset must have for this panel to be offered; "" for every preset."""
    shows_unanalysed: ClassVar[bool] = False
    """Whether it can draw a long trial straight from its file."""
    has_polar: ClassVar[bool] = False
    hint: ClassVar[str] = ""
    table_share: ClassVar[float] = 0.27

    corrected = Signal(object)
    settings_changed = Signal(object)
    compute_requested = Signal()
    table_save_requested = Signal(str)
    plot_save_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.result: Result | None = None
        self._figure_area = scrolling(QWidget())
        self.table = TableView()
        self.channel: QComboBox | None = None
        self.view: QComboBox | None = None
        self.tools = QHBoxLayout()
        self.table_button = button(
            "Save table…", lambda: self.table_save_requested.emit(self.table_name), "As CSV or JSON"
        )
        self.plot_button = button("Save plot…", self.plot_save_requested.emit, "As PNG or SVG")
        self.table_choice = QComboBox()
        fill_choices(self.table_choice, dict(self.tables))
        self.table_choice.activated.connect(self._show_table)
        self.saving = row(self.table_choice, self.table_button, self.plot_button)
        self.message = Text(tone="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.compute_button = button("Compute", self.compute_requested.emit)

        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self._figure_area)
        splitter.addWidget(self.table)
        splitter.setSizes([round(1000 * (1 - self.table_share)), round(1000 * self.table_share)])
        self._stack = QStackedWidget()
        self._stack.addWidget(boxed(column(STRETCH, self.message, row(STRETCH, self.compute_button, STRETCH), STRETCH)))
        self._stack.addWidget(splitter)
        self._saves = boxed(self.saving)
        self.table_choice.setVisible(len(self.tables) > 1)
        hint = Text(self.hint, "muted")
        hint.setMinimumWidth(1)
        bar = row(self.tools, hint, self._saves)
        bar.setStretch(1, 1)
        layout = column(bar, self._stack)
        layout.setContentsMargins(4, 4, 4, 4)
        self.setLayout(layout)
        self.show_message("")

    @cached_property
    def figure(self) -> Figure:
        """Made when it is first needed, so that the window opens sooner."""
        self._figure_area.setWidget(figure := Figure())
        return figure

    @property
    def table_name(self) -> str:
        return str(self.table_choice.currentData())

    @property
    def only_channel(self) -> str | None:
        """The one channel whose spectrogram it needs, if it does not need them all."""
        return None

    def draw(self, result: Result) -> None:
        raise NotImplementedError

    def lack(self, result: Result) -> str:
        """Why there is nothing to draw, or "" if there is."""
        return result.lacking.get(self.parts, "")

    def show_result(self, result: Result) -> None:
        if lack := self.lack(result):
            self.show_message(lack)
            return
        self.result = result
        self._show_table()
        self._stack.setCurrentIndex(1)
        self.set_current(True)
        self.redraw()

    def show_message(self, text: str, can_compute: bool = False) -> None:
        self.result = None
        self.message.say(text, "muted")
        self.compute_button.setVisible(can_compute)
        self._stack.setCurrentIndex(0)
        self.set_current(False)

    def set_current(self, current: bool) -> None:
        """What is about to be replaced cannot be saved."""
        self.is_current = current
        self._saves.setEnabled(current)

    def forget_view(self) -> None:
        """Another trial has been opened."""

    def redraw(self) -> None:
        if self.result is not None:
            if self.view is not None:
                fill_choices(self.view, views_of(self.result.cycles, self.has_polar))
                self.view.setVisible(self.view.count() > 0)
            self.draw(self.result)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.redraw()

    def begin(self, result: Result, caption: str, key: str = "", least_height: int = 0) -> None:
        self.figure.setMinimumHeight(least_height)
        self.figure.begin(
            f"{result.trial.name}: {caption}{' (coarse cycles)' * result.cycles.is_coarse}", result.trial.simulated, key
        )

    def add_view_choice(self) -> None:
        self.view = QComboBox()
        self.view.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.view.activated.connect(self.redraw)
        self.tools.addWidget(self.view)

    def add_channel_choice(self) -> QComboBox:
        self.channel = QComboBox(minimumContentsLength=12, maxVisibleItems=25)
        self.tools.addWidget(self.channel)
        return self.channel

    def choose_among(self, result: Result, channels: Sequence[Channel], current: str | None = None) -> Channel:
        """Offer `channels` in the channel choice, and return the chosen one."""
        assert self.channel is not None
        fill_choices(self.channel, {c.name: "⚠ " * bool(result.flags(c)) + c.name for c in channels}, current)
        return channels[self.channel.currentIndex()]

    def axis(self, result: Result) -> CycleAxis:
        return cycle_axis(result.cycles, (self.view and self.view.currentData()) or "catch")

    def _show_table(self) -> None:
        if self.result is not None:
            self.table.show_table(TABLES[self.table_name](self.result))


def flagged_name(result: Result, channel: Channel, with_flags: bool = True) -> str:
    """HTML for a plot's title: the name in its side's colour, and a warning if the channel has problems."""
    flags = result.flags(channel)
    warning = f" ⚠ {', '.join(flags) if with_flags else ''}" if flags else ""
    name = coloured(channel.name, colours().of_side(channel.side) if channel.side else colours().ink)
    return name + coloured(warning, colours().warning)


def sides_key() -> str:
    return f"{coloured('■ left', colours().left)} &nbsp; {coloured('■ right', colours().right)}"
