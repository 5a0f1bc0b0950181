"""The guide to maximal contractions: the task, the cues, the effort and every attempt's peaks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QSizePolicy, QStackedWidget

from ...analysis.figures import Cell, Column, Table
from ...analysis.live.effort import Cue
from ..controls.basic import ChannelChooser, Text, button, column, fill_choices, named, row, set_look
from ..controls.cards import Card, Elided, Light
from ..controls.sizes import GAP, HEADING, TIGHT
from ..controls.table_view import TableView
from .effort_views import CueView, EffortBars

_NO_ATTEMPT = "Each attempt's peak appears here. Take two or three, with a minute's rest between them."


@dataclass(frozen=True)
class AttemptRow:
    """`peaks` has a text for each of the task's channels. `state` is one of a `Light`, for the `remark`."""

    file: str
    kept: bool
    peaks: tuple[str, ...]
    remark: str
    state: str


class EffortPanel(Card):
    """Hidden except while they are being taken. `next_title` names the attempt that Record then starts."""

    task_chosen = Signal()
    start_requested = Signal()
    keep_requested = Signal(str, bool)
    close_requested = Signal()

    def __init__(self) -> None:
        body = column()
        self.task, self.chooser = named(QComboBox(), "Task"), ChannelChooser()
        self.done_button = button("Done", lambda: self.close_requested.emit(), "Back to ordinary trials", icon="check")
        tools = (self.task, self.chooser, self.done_button)
        super().__init__("Maximal contractions", body, icon="arm-flex", tools=tools)
        self.next_title = ""
        self.attempts: Sequence[AttemptRow] = ()
        letter = self.fontMetrics().averageCharWidth()
        self.task.setFixedWidth(30 * letter)
        self.task.setMaxVisibleItems(24)
        self.task.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.chooser.setText("Channels")
        self.chooser.setToolTip("For an effort of your own, choose 'Any channels' as the task")
        self.cue, self.bars = CueView(), EffortBars()
        self.start_button = button("Start attempt", self.start_requested.emit, "Key: Space", icon="play")
        self.instruction, self.remark = Elided(scale=HEADING), Light()
        self.table = named(TableView(), "Attempts and their peaks")
        self.table.setTabKeyNavigation(False)
        self.discard_button = button("Discard", self._toggle_chosen, "The recording stays, and can be taken back")
        self.discard_button.setFixedWidth(16 * letter)
        self._empty = Text(_NO_ATTEMPT, "muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._results = QStackedWidget()
        for page in (self._empty, self.table):
            self._results.addWidget(page)
        for widget in (self._results, self.bars):
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        for line in (self.instruction, self.remark):
            line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for control in (self.cue, self.start_button):
            control.setFixedWidth(21 * letter)

        middle = row(self.cue, self.bars, self._results)
        for place, share in ((1, 5), (2, 6)):
            middle.setStretch(place, share)
        foot = row(self.start_button, self.remark, self.discard_button, growing=self.remark)
        body.addWidget(self.instruction)
        body.addLayout(middle, 1)
        body.addLayout(foot)
        for layout, spacing in ((body, TIGHT + 2), (middle, GAP + TIGHT), (foot, GAP + TIGHT)):
            layout.setSpacing(spacing)
        self.setFixedHeight(8 * self.fontMetrics().height() + 112)

        self.task.activated.connect(lambda: self.task_chosen.emit())
        self.chooser.changed.connect(self.task_chosen)
        self.table.row_chosen.connect(self._show_chosen)
        self.table.ticked.connect(self._tick)
        self.show_attempts((), ())
        self.hide()

    def offer_tasks(self, captions: Mapping[str, str], current: str | None = None) -> None:
        fill_choices(self.task, captions, current)

    def show_cue(self, cue: Cue) -> None:
        self.cue.show_cue(cue)
        self.bars.show_bars(cue.shown_bars)
        self.instruction.setText(cue.instruction)

    def allow(self, *, changes: bool, start: bool, channels: bool) -> None:
        for control in (self.task, self.done_button, self.table):
            control.setEnabled(changes)
        self.discard_button.setEnabled(changes and bool(self.attempts))
        self.start_button.setEnabled(changes and start)
        self.chooser.setEnabled(changes and channels)

    def show_attempts(self, channels: Sequence[str], attempts: Sequence[AttemptRow]) -> None:
        """The latest is the chosen one, unless the list has the same attempts as before."""
        is_same = [own.file for own in attempts] == [own.file for own in self.attempts]
        chosen = max(self.table.currentIndex().row(), 0) if is_same else len(attempts) - 1
        self.attempts = attempts
        columns = (Column("used", "Keep"), Column("try", "Try"), *(Column(f"peak {name}", name) for name in channels))
        rows: list[tuple[Cell, ...]] = [(own.kept, str(number), *own.peaks) for number, own in enumerate(attempts, 1)]
        self.table.show_table(Table(columns, tuple(rows)))
        self._results.setCurrentWidget(self.table if attempts else self._empty)
        if attempts:
            self.table.setCurrentIndex(self.table.model().index(chosen, 0))
        self._show_chosen()

    def _chosen(self) -> AttemptRow | None:
        index = self.table.currentIndex().row()
        return self.attempts[index] if 0 <= index < len(self.attempts) else None

    def _show_chosen(self) -> None:
        own = self._chosen()
        self.remark.say(*((own.remark, own.state) if own else ("", "waiting")))
        is_discarded = own is not None and not own.kept
        self.discard_button.setText("Take back" if is_discarded else "Discard")
        set_look(self.discard_button, "", "undo" if is_discarded else "close")

    def _tick(self, index: int, kept: bool) -> None:
        self.table.selectRow(index)
        self.keep_requested.emit(self.attempts[index].file, kept)

    def _toggle_chosen(self) -> None:
        if (own := self._chosen()) is not None:
            self.keep_requested.emit(own.file, not own.kept)
