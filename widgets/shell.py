"""The window's frame: the header, the steps, the messages, the study tree, and the page of the current step."""

from collections.abc import Callable, Mapping
from typing import Literal

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from .. import resources
from ..analysis.figures import Column, Table
from .controls.basic import Dialog, Tone, column, named, row
from .controls.table_view import TableView
from .devices.page import DevicesPage
from .frame.header import Header
from .frame.messages import MessageStrip
from .frame.steps import Steps
from .record.page import RecordPage
from .review.page import ReviewPage
from .start.page import StartPage
from .study.page import StudyPage
from .subject.page import SubjectPage
from .tree.panel import TreePanel

Step = Literal["Start", "Subject", "Devices", "Record", "Review", "Study"]
_ICONS = {
    "Start": "home-outline",
    "Subject": "account-outline",
    "Devices": "connection",
    "Record": "record-circle-outline",
    "Review": "chart-bell-curve-cumulative",
    "Study": "account-group-outline",
}
_LEAST_SIZE = (1200, 600)


class Shell(QWidget):
    """`alarm` is for the recording alone, so that no other message can displace it."""

    step_changed = Signal()
    tree_shown = Signal()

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
        self.header, self.tree, self.messages = Header(), TreePanel(), MessageStrip()
        self.alarm, self.notice = self.messages.alarm, self.messages.notice
        self.recording, self.simulated = self.header.recording, self.header.simulated
        self.steps = Steps(_ICONS)
        self._stack = QStackedWidget()
        for number, (step, page) in enumerate(self._pages.items(), 1):
            self._stack.addWidget(page)
            QShortcut(QKeySequence(f"Ctrl+{number}"), self, lambda step=step: self.go_to(step))
        self.lend_keys(self)
        self.steps.currentRowChanged.connect(self._show_step)
        self.subject.study_requested.connect(lambda: self.go_to("Start"))
        self.subject.subject_requested.connect(self.tree.code.setFocus)
        self.subject.next_requested.connect(lambda: self.go_to("Devices"))
        self.devices.next_requested.connect(lambda: self.go_to("Record"))
        self.review.tree_button.toggled.connect(self._show_tree)
        self.header.step_requested.connect(self.go_to)

        # A stack is as large as its largest page, which beside the tree would be too wide for a small screen.
        self._stack.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        body = row(self.steps, self.tree, self._stack, growing=self._stack)
        layout = column(self.header, body, self.messages)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.setMinimumSize(*_LEAST_SIZE)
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

    def _show_tree(self) -> None:
        self.tree.setVisible(self.step == "Subject" or (self.step == "Review" and self.review.tree_button.isChecked()))
        if not self.tree.isHidden():
            self.tree_shown.emit()

    def _show_step(self, index: int) -> None:
        self.notice.clear()
        self._stack.setCurrentIndex(index)
        self._show_tree()
        if self.step == "Record":
            self.record.muscles.setFocus()
        elif not self.steps.hasFocus():
            # Left to Qt, the focus would go to some button, which a stray Space would then press.
            (self.start.name if self.step == "Start" else self._pages[self.step]).setFocus()
        self.step_changed.emit()


class KeysDialog(Dialog):
    """Lists the keyboard shortcuts."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Keys")
        self.table = named(TableView(), "Keys")
        columns = tuple(Column(title, title) for title in ("Action", "On its screen", "Anywhere"))
        rows = tuple((action, *keys) for action, keys in resources.read_table("shortcuts").items())
        self.table.show_table(Table(columns, rows))
        self.setLayout(column(self.table))
        self.resize(125 * self.fontMetrics().averageCharWidth(), (len(rows) + 3) * (self.fontMetrics().height() + 6))
