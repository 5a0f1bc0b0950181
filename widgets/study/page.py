"""The study's trials at a glance, and its group results."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSplitter, QStackedWidget, QTabBar, QWidget

from ...analysis.presets import preset_titles
from ...analysis.study.overview import SIGNS
from ..controls.basic import STRETCH, BusyBar, Text, boxed, button, column, fill_choices, row
from ..controls.table_view import TableView
from .section_view import SectionView

TRIALS, ANY_MEASURE, OVER_TIME = "Trials", "Any measure", "Over time"


class StudyPage(QWidget):
    choice_changed = Signal()
    """What is to be shown, or which trials count in it."""
    analyse_requested = Signal()
    settings_requested = Signal()
    report_requested = Signal()
    tables_requested = Signal()
    open_requested = Signal()
    condition_given = Signal(bool)
    """True if it is for every trial of the chosen one's condition."""

    def __init__(self) -> None:
        super().__init__()
        self.preset, self.sessions = QComboBox(), QComboBox()
        self.measure, self.subject = QComboBox(minimumContentsLength=20), QComboBox(minimumContentsLength=10)
        fill_choices(self.preset, preset_titles(), "rowing-timing")
        fill_choices(self.sessions, {"all": "All sessions", "first": "First session", "last": "Last session"})
        self.sessions.setToolTip("Which of each subject's sessions count. Several are averaged.")
        self.without_flagged = QCheckBox("Without flagged channels")
        for changed in (
            self.sessions.activated,
            self.measure.activated,
            self.subject.activated,
            self.without_flagged.clicked,
        ):
            changed.connect(lambda: self.choice_changed.emit())
        self.analyse_button = button("Analyse", self.analyse_requested.emit, "The trials that are new or have changed")
        self.settings_button = button("Settings…", self.settings_requested.emit, "For all trials of the study")
        self.report_button = button("Report…", self.report_requested.emit, "Every result, as PDF or HTML")
        self.tables_button = button("All tables…", self.tables_requested.emit, "As an Excel workbook")
        self.tabs = QTabBar(expanding=False)
        self.tabs.currentChanged.connect(self._show_tab)

        self.grid, self.trials = TableView(), TableView()
        self.trials.activated.connect(lambda: self.open_requested.emit())
        self.condition = QLineEdit(placeholderText="Condition", maxLength=60)
        self.condition.returnPressed.connect(lambda: self.condition_given.emit(False))
        self.set_button = button("Set for this trial", lambda: self.condition_given.emit(False))
        self.rename_button = button("Set for all like it", lambda: self.condition_given.emit(True))
        self.open_button = button("Review", self.open_requested.emit, "Or double-click the trial")
        self.trial_tools = boxed(row(self.open_button, STRETCH, self.condition, self.set_button, self.rename_button))
        overview = QSplitter(Qt.Orientation.Vertical)
        overview.addWidget(boxed(column(self.grid, Text(SIGNS, "muted"))))
        overview.addWidget(boxed(column(self.trials, self.trial_tools)))
        overview.setSizes([420, 580])

        self.result = SectionView()
        self._subject_choice = boxed(row(Text("Subject"), self.subject))
        self._choices = boxed(row(self._subject_choice, Text("Measure"), self.measure, STRETCH))
        self._stack = QStackedWidget()
        self._stack.addWidget(overview)
        self._stack.addWidget(boxed(column(self._choices, self.result)))
        self.busy, self.summary = BusyBar(), Text(wrap=True)
        analysing = (self.preset, self.settings_button, self.analyse_button, self.sessions, self.without_flagged)
        self.tools = boxed(row(*analysing, STRETCH, self.tables_button, self.report_button))
        footer = row(self.summary, self.busy, growing=self.summary)
        self.setLayout(column(self.tools, self.tabs, self._stack, footer))

    @property
    def tab(self) -> str:
        return self.tabs.tabText(self.tabs.currentIndex())

    def offer_results(self, titles: Sequence[str]) -> None:
        titles, before = [TRIALS, *titles, ANY_MEASURE, OVER_TIME], self.tab
        with QSignalBlocker(self.tabs):
            while self.tabs.count():
                self.tabs.removeTab(0)
            for title in titles:
                self.tabs.addTab(title)
            self.tabs.setCurrentIndex(titles.index(before) if before in titles else 0)
        self._show_page()

    def _show_page(self) -> None:
        self._stack.setCurrentIndex(self.tab != TRIALS)
        self._choices.setVisible(self.tab in (ANY_MEASURE, OVER_TIME))
        self._subject_choice.setVisible(self.tab == OVER_TIME)

    def _show_tab(self) -> None:
        self._show_page()
        self.choice_changed.emit()
