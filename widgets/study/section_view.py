"""One group result: its chart, its tables and its notes."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPlainTextEdit

from ...analysis.figures import Chart, Section, Table
from ..controls.basic import named
from ..plots.chart_view import ChartView
from ..plots.result_view import ResultView


class SectionView(ResultView):
    source_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.section: Section | None = None
        self._simulated = False
        self.notes = named(QPlainTextEdit(readOnly=True), "Notes")
        self.body.addWidget(self.notes)
        self.show_message("")

    def show_message(self, text: str, can_compute: bool = False) -> None:
        super().show_message(text, can_compute)
        self.section = None
        self.notes.hide()

    def show_section(self, section: Section, simulated: bool) -> None:
        captions = {caption: caption for caption, table in section.tables.items() if table.rows}
        if section.chart is None and not captions:
            self.show_message("\n".join(section.notes))
            return
        self.section, self._simulated = section, simulated
        self.notes.setPlainText("\n".join(section.notes))
        self.notes.setFixedHeight(min(len(section.notes), 3) * self.fontMetrics().lineSpacing() + 12)
        self.notes.setVisible(bool(section.notes))
        self._figure_area.setVisible(section.chart is not None)
        self.table.setVisible(bool(captions))
        self._show_result(captions)
        # Only the caption says what a table of statistics is of.
        self.table_choice.setVisible(bool(captions))

    def redraw(self) -> None:
        if self.section is not None:
            self._show_chart(self.section.chart or Chart("", []), self._simulated)

    def _new_figure(self) -> ChartView:
        figure = ChartView()
        figure.source_chosen.connect(self.source_chosen)
        return figure

    def _chosen_table(self) -> Table:
        return (self.section.tables if self.section else {}).get(self.table_choice.currentData(), Table((), ()))
