"""The window's frame: the steps down the left side, the messages, and the page of the current step."""

from collections.abc import Callable, Mapping
from typing import Literal

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget, QWidget

from .. import resources
from ..analysis.figures import Column, Table
from .controls.basic import Banner, Dialog, Text, Tone, boxed, column, row
from .controls.table_view import TableView
from .devices.page import DevicesPage
from .record.page import RecordPage
from .review.page import ReviewPage
from .start.page import StartPage
from .study.page import StudyPage
from .subject.page import SubjectPage
from .tree.panel import TreePanel

Step = Literal["Start", "Subject", "Devices", "Record", "Review", "Study"]


class Shell(QWidget):
    """`alarm` is for the recording alone, so that no other message can displace it."""

    step_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.start, self.subject, self.study = StartPage(), SubjectPage(), StudyPage()
        self.devices, self.record, self.review = DevicesPage(), RecordPage(), ReviewPage()
        self._pages: dict[Step, QWidget] = {
            "Start": self.start,
            "Subject": self.subject,
            "Devices": self.devices,
            "Record": self.record,
            "Review": self.review,
            "Study": self.study,
        }
        self.tree = TreePanel()
        self.alarm, self.notice = Banner(), Banner()
        self.steps = QListWidget()
        self.steps.setFrameShape(QListWidget.Shape.NoFrame)
        self.steps.setFont(Text(scale=1.1).font())
        self.steps.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._stack = QStackedWidget()
        for number, (step, page) in enumerate(self._pages.items(), 1):
            item = QListWidgetItem(f" {step}", self.steps)
            item.setSizeHint(QSize(0, 42))
            item.setToolTip(f"Ctrl+{number}")
            self._stack.addWidget(page)
            QShortcut(QKeySequence(f"Ctrl+{number}"), self, lambda step=step: self.go_to(step))
        self.lend_keys(self)
        self.steps.currentRowChanged.connect(self._show_step)
        self.subject.next_requested.connect(lambda: self.go_to("Devices"))
        self.devices.next_requested.connect(lambda: self.go_to("Record"))
        self.recording = Text(scale=1.1)
        self.simulated = Text(scale=1.01, wrap=True)
        self.whereabouts = Text(wrap=True)

        status = column(self.recording, self.simulated, self.whereabouts)
        status.setContentsMargins(6, 0, 2, 6)
        side = boxed(column(self.steps, status))
        side.setFixedWidth(16 * self.fontMetrics().averageCharWidth())
        main = column(self.alarm, self.notice, self.tree, self._stack, growing=self._stack)
        layout = row(side, main)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        self.setLayout(layout)
        self.go_to("Start")

    @property
    def step(self) -> Step:
        return list(self._pages)[self.steps.currentRow()]

    def lend_keys(self, window: QWidget) -> None:
        """Make the function keys of a trial work while `window` is in front."""
        page = self.record
        for control in (page.record_button, page.marker_button, page.rest_button, page.freeze_button):
            QShortcut(QKeySequence(control.property("global_key")), window, control.click).setAutoRepeat(False)

    def go_to(self, step: Step) -> None:
        self.steps.setCurrentRow(list(self._pages).index(step))

    def tell(self, text: str, tone: Tone = "alarm", actions: Mapping[str, Callable[[], object]] | None = None) -> None:
        """A message that stays until it is dismissed or the step changes."""
        self.notice.say(text, tone, {**(actions or {}), "Dismiss": self.notice.clear})

    def _show_step(self, index: int) -> None:
        self.notice.clear()
        self._stack.setCurrentIndex(index)
        self.tree.setVisible(self.step == "Subject")
        if self.step == "Record":
            self.record.muscles.setFocus()
        self.step_changed.emit()


class KeysDialog(Dialog):
    """Lists the keyboard shortcuts."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Keys")
        self.table = TableView()
        columns = tuple(Column(title, title) for title in ("Action", "On its screen", "Anywhere"))
        rows = tuple((action, *keys) for action, keys in resources.read_table("shortcuts").items())
        self.table.show_table(Table(columns, rows))
        self.setLayout(column(self.table))
        self.resize(90 * self.fontMetrics().averageCharWidth(), (len(rows) + 3) * (self.fontMetrics().height() + 6))
