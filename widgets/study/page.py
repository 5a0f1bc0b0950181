"""The study's trials at a glance, and its group results."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QHeaderView,
    QLineEdit,
    QSplitter,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from ...analysis.presets import preset_titles
from ..controls.basic import STRETCH, BusyBar, Text, boxed, button, column, fill_choices, named, row, set_look
from ..controls.cards import Card, Elided, EmptyState, Sign
from ..controls.icons import STATES
from ..controls.sizes import GAP, TITLE
from ..controls.table_view import TableView
from .section_view import SectionView

TRIALS, ANY_MEASURE, OVER_TIME = "Trials", "Any measure", "Over time"
_COUNTS = {
    "analysed": ("Analysed", "good"),
    "of them with problems": ("Of them with problems", "warning"),
    "not analysed yet": ("Not analysed yet", "waiting"),
    "failed": ("Failed", "alarm"),
    "left out": ("Left out", "off"),
}


class StudyPage(QWidget):
    choice_changed = Signal()
    """What is to be shown, or which trials count in it."""
    analyse_requested = Signal()
    settings_requested = Signal()
    report_requested = Signal()
    tables_requested = Signal()
    open_requested = Signal()
    beginning_requested = Signal()
    condition_given = Signal(bool)
    """True if it is for every trial of the chosen one's condition."""

    def __init__(self) -> None:
        super().__init__()
        self.preset, self.sessions = named(QComboBox(), "Preset"), named(QComboBox(), "Sessions that count")
        self.measure = named(QComboBox(minimumContentsLength=20), "Measure")
        self.subject = named(QComboBox(minimumContentsLength=10), "Subject")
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
        self.analyse_button = button(
            "Analyse", self.analyse_requested.emit, "The trials that are new or have changed", icon="play"
        )
        self.settings_button = button(
            "Settings…", self.settings_requested.emit, "For all trials of the study", icon="tune"
        )
        self.report_button = button(
            "Report…", self.report_requested.emit, "Every result, as PDF or HTML", icon="file-document-outline"
        )
        self.tables_button = button("All tables…", self.tables_requested.emit, "As an Excel workbook", icon="table")
        self.tabs = named(QTabBar(expanding=False, drawBase=False), "Results")
        self.tabs.currentChanged.connect(self._show_tab)

        self.grid, self.trials = named(TableView(), "Conditions of each subject"), named(TableView(), "Trials")
        for table in (self.grid, self.trials):
            table.setProperty("look", "flat")
        self.grid.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.grid.horizontalHeader().setMinimumSectionSize(16 * self.fontMetrics().averageCharWidth())
        self.trials.activated.connect(lambda: self.open_requested.emit())
        self.condition = named(QLineEdit(placeholderText="Condition", maxLength=60), "Condition")
        self.condition.returnPressed.connect(lambda: self.condition_given.emit(False))
        self.set_button = button("Set for this trial", lambda: self.condition_given.emit(False))
        self.rename_button = button("Set for all like it", lambda: self.condition_given.emit(True))
        self.open_button = button(
            "Review", self.open_requested.emit, "Or double-click the trial", icon="chart-bell-curve-cumulative"
        )
        self.trial_tools = boxed(row(self.condition, self.set_button, self.rename_button, self.open_button))
        self.counts = {key: Text("0", scale=TITLE) for key in _COUNTS}
        counts = QGridLayout()
        for line, (key, (caption, state)) in enumerate(_COUNTS.items()):
            self.counts[key].setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            for place, part in enumerate((Sign(*STATES[state]), Text(caption), self.counts[key])):
                counts.addWidget(part, line, place)
        counts.setColumnMinimumWidth(2, 64)
        counts.setVerticalSpacing(2)
        progress = Card("Who has done what", self.grid, icon="account-group-outline")
        overview = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=GAP)
        overview.addWidget(boxed(row(progress, Card("Trials", column(counts, STRETCH)), growing=progress)))
        overview.addWidget(Card("Every trial", self.trials, icon="format-list-checks", tools=(self.trial_tools,)))
        overview.setSizes([380, 620])

        self.result = SectionView()
        self._subject_choice = boxed(row(Text("Subject"), self.subject))
        self._choices = boxed(row(self._subject_choice, Text("Measure"), self.measure, STRETCH))
        self._stack = QStackedWidget()
        self._stack.addWidget(overview)
        self._stack.addWidget(Card("", column(self._choices, self.result), margin=GAP))
        self.busy, self.summary = BusyBar(), Elided()
        analysing = (self.preset, self.settings_button, self.analyse_button, self.sessions, self.without_flagged)
        self.tools = boxed(row(*analysing, STRETCH, self.tables_button, self.report_button))
        footer = boxed(row(self.summary, self.busy, growing=self.summary))
        footer.setFixedHeight(self.analyse_button.sizeHint().height() + 2)
        self.begin_button = button("", self.beginning_requested.emit, look="next")
        self.empty = EmptyState("account-group-outline", "", "", self.begin_button)
        self._body = QStackedWidget()
        self._body.addWidget(Card("", self.empty))
        self._body.addWidget(boxed(column(self.tools, self.tabs, self._stack, footer)))
        layout = column(self._body)
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        self.setLayout(layout)

    def show_empty(self, title: str, advice: str, action: str) -> None:
        self.empty.say(title, advice)
        self.begin_button.setText(action)
        self.begin_button.setVisible(bool(action))
        self._body.setCurrentIndex(0)

    def show_counts(self, counts: Mapping[str, int]) -> None:
        for key, label in self.counts.items():
            label.say(str(counts[key]), "plain" if counts[key] else "muted")
        is_waiting = counts["not analysed yet"] > 0
        set_look(self.analyse_button, "next" if is_waiting else "")
        set_look(self.report_button, "" if is_waiting else "next")
        self._body.setCurrentIndex(1)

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
