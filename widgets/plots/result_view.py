"""A chart over a choice of tables, each with a button to save it, or else a message."""

from collections.abc import Mapping
from functools import cached_property

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox, QPushButton, QSplitter, QStackedWidget, QWidget

from ...analysis.figures import Chart, Table
from ..controls.basic import boxed, button, column, fill_choices, named, restyle, row, scrolling
from ..controls.cards import Elided, EmptyState
from ..controls.sizes import TIGHT
from ..controls.toolbar import Toolbar
from .chart_view import ChartView
from .fitted_table import FittedTable

_ICON = "chart-line"


class ResultView(QWidget):
    """`chart` is the one in view. A subclass adds its own controls to `tools`, and draws in `redraw`."""

    table_save_requested = Signal()
    plot_save_requested = Signal()
    compute_requested = Signal()

    def __init__(self, *actions: QPushButton) -> None:
        """`actions` stand under a message, for a subclass to show where they apply."""
        super().__init__()
        self.chart: Chart | None = None
        self.table, self.table_choice = named(FittedTable(), "Results"), named(QComboBox(), "Table")
        restyle(self.table, "look", "flat")
        self.table_choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.table_choice.activated.connect(self._show_table)
        self.table_button = button(
            "Save table…", self.table_save_requested.emit, "As CSV or JSON", icon="table-arrow-down"
        )
        self.plot_button = button(
            "Save plot…", self.plot_save_requested.emit, "As PDF, SVG or PNG", icon="image-outline"
        )
        self.compute_button = button("Compute", self.compute_requested.emit, icon="play", look="next")
        self.empty = EmptyState(_ICON, "", "", self.compute_button, *actions)
        self.message, self.hint = self.empty.advice, Elided(tone="muted")

        self._figure_area, self._splitter = scrolling(QWidget()), QSplitter(Qt.Orientation.Vertical)
        self._splitter.addWidget(self._figure_area)
        self._splitter.addWidget(self.table)
        self._splitter.setStretchFactor(0, 1)
        self._is_split_by_hand = False
        self._splitter.splitterMoved.connect(self._keep_split)
        self._sharing = QTimer(self, singleShot=True, interval=0)
        self._sharing.timeout.connect(self._share_room)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.empty)
        self._stack.addWidget(self._splitter)
        self.tools, self._saves = row(), boxed(row(self.table_choice, self.table_button, self.plot_button))
        controls = row(self.tools, self.hint, self._saves, growing=self.hint)
        self.toolbar = Toolbar(controls, (self.table_button, self.plot_button))
        self.body = column(self.toolbar, self._stack, growing=self._stack)
        self.body.setContentsMargins(0, TIGHT + 2, 0, 0)
        self.body.setSpacing(TIGHT)
        self.setLayout(self.body)

    @cached_property
    def figure(self) -> ChartView:
        """Made when it is first needed, so that the window opens sooner."""
        self._figure_area.setWidget(figure := named(self._new_figure(), "Plot"))
        return figure

    def show_message(self, text: str, can_compute: bool = False) -> None:
        self.chart = None
        self.empty.say("", text)
        self.empty.sign.show_icon(_ICON if text else "", "muted")
        self.compute_button.setVisible(can_compute)
        self._stack.setCurrentIndex(0)
        self._saves.setEnabled(False)

    def redraw(self) -> None:
        raise NotImplementedError

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._sharing.start()

    def _new_figure(self) -> ChartView:
        return ChartView()

    def _chosen_table(self) -> Table:
        raise NotImplementedError

    def _show_result(self, captions: Mapping[str, str]) -> None:
        """`captions` are those of the tables on offer, by name."""
        fill_choices(self.table_choice, captions)
        self.table_choice.setVisible(len(captions) > 1)
        self._stack.setCurrentIndex(1)
        self._saves.setEnabled(True)
        self._show_table()
        self.redraw()

    def _show_chart(self, chart: Chart, simulated: bool) -> None:
        self.chart = chart
        self.plot_button.setEnabled(bool(chart.plots))
        self.figure.show_chart(chart, simulated)
        self._share_room()

    def _show_table(self) -> None:
        self.table.show_table(self._chosen_table())
        self.table_button.setEnabled(bool(self.table.table.rows))
        self._share_room()

    def _keep_split(self) -> None:
        self._is_split_by_hand = True

    def _share_room(self) -> None:
        """The table takes what its rows need, up to a quarter of the view, or half if they matter most.

        It makes do with as little as two rows, so that more of the figure can be seen.
        """
        if self._is_split_by_hand or self.table.isHidden():
            return
        rows, room = self.table.verticalHeader(), self._stack.height() - self._splitter.handleWidth()
        heading = self.table.horizontalHeader().minimumHeight() + 2 * self.table.frameWidth()
        share = 0.5 if any(column.key in ("used", "stretch") for column in self.table.table.columns) else 0.25
        height = round(min(heading + rows.length() + rows.defaultSectionSize() / 2, share * room))
        least = min(heading + 2 * rows.defaultSectionSize(), height)
        if figure := self._figure_area.widget():
            height = max(min(height, room - figure.minimumHeight()), least)
        self.table.setMinimumHeight(max(least, 1))
        self._splitter.setSizes([room - height, height])
