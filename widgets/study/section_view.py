"""One group result: its chart, its tables and its notes."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QSplitter, QStackedWidget, QWidget

from ...analysis.figures import Section
from ..controls.basic import STRETCH, Text, boxed, button, column, fill_choices, row, scrolling
from ..controls.table_view import TableView
from ..plots.chart_view import ChartView


class SectionView(QStackedWidget):
    figure_save_requested = Signal()
    table_save_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.section: Section | None = None
        self._simulated = False
        self.message = Text(tone="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.chart, self.table, self.table_choice = ChartView(), TableView(), QComboBox()
        self.table_choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.table_choice.activated.connect(self._show_table)
        self.notes = QPlainTextEdit(readOnly=True)
        self.notes.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 12)
        self.figure_button = button("Save plot…", self.figure_save_requested.emit, "As PDF, SVG or PNG")
        self.table_button = button("Save table…", self.table_save_requested.emit, "As CSV or JSON")
        self._upper = boxed(column(row(STRETCH, self.figure_button), scrolling(self.chart)))
        self._lower = boxed(column(row(self.table_choice, STRETCH, self.table_button), self.table))
        splitter = QSplitter(Qt.Orientation.Vertical)
        for part in (self._upper, self._lower):
            splitter.addWidget(part)
        splitter.setSizes([680, 320])
        self.addWidget(self.message)
        self.addWidget(boxed(column(splitter, self.notes)))

    def show_message(self, text: str) -> None:
        self.section = None
        self.message.say(text, "muted")
        self.setCurrentIndex(0)

    def show_section(self, section: Section, simulated: bool) -> None:
        captions = {caption: caption for caption, table in section.tables.items() if table.rows}
        if section.chart is None and not captions:
            self.show_message("\n".join(section.notes))
            return
        self.section, self._simulated = section, simulated
        fill_choices(self.table_choice, captions)
        self._upper.setVisible(section.chart is not None)
        self._lower.setVisible(bool(captions))
        self.notes.setPlainText("\n".join(section.notes))
        self.notes.setVisible(bool(section.notes))
        self.setCurrentIndex(1)
        self._show_table()
        self._show_chart()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._show_chart()
        QWidget.changeEvent(self, event)

    def _show_chart(self) -> None:
        if self.section is not None and self.section.chart is not None:
            self.chart.show_chart(self.section.chart, self._simulated)

    def _show_table(self) -> None:
        if self.section is not None and self.table_choice.count():
            self.table.show_table(self.section.tables[self.table_choice.currentData()])
