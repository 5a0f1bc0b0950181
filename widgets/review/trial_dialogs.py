"""The dialogs in which other trials are ticked: to draw over this one, or to copy its choices to."""

from collections.abc import Collection, Iterator, Mapping

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QTreeWidget, QTreeWidgetItem, QWidget

from ..controls.basic import STRETCH, Banner, Dialog, Text, button, column, restyle, row
from ..controls.cards import Card
from ..controls.sizes import GAP

Sessions = Mapping[str, Mapping[str, str]]
"""By each session's caption, its trials as {path: caption}. The reviewed trial's own session comes first."""
_PATH, _TICKED, _UNTICKED = Qt.ItemDataRole.UserRole, Qt.CheckState.Checked, Qt.CheckState.Unchecked


class TrialTree(QTreeWidget):
    """A tick on a session ticks all its trials."""

    def __init__(self, sessions: Sessions, ticked: Collection[str]) -> None:
        super().__init__()
        self.setHeaderHidden(True)
        self.setAccessibleName("Trials")
        restyle(self, "look", "flat")
        self.sessions: dict[str, QTreeWidgetItem] = {}
        for session, trials in sessions.items():
            for path, caption in trials.items():
                self.add(session, path, caption, is_ticked=path in ticked)

    @property
    def ticked(self) -> list[str]:
        return [item.data(0, _PATH) for item in self._trials() if item.checkState(0) == _TICKED]

    def add(self, session: str, path: str, caption: str, is_ticked: bool) -> None:
        if session not in self.sessions:
            heading = self.sessions[session] = QTreeWidgetItem(self, [session])
            heading.setFlags(heading.flags() | Qt.ItemFlag.ItemIsAutoTristate | Qt.ItemFlag.ItemIsUserCheckable)
        item = next((own for own in self._trials(session) if own.data(0, _PATH) == path), None)
        item = item or QTreeWidgetItem(self.sessions[session], [caption])
        item.setData(0, _PATH, path)
        item.setCheckState(0, _TICKED if is_ticked else _UNTICKED)
        for line in (self.sessions[session], item):
            line.setSizeHint(0, QSize(0, self.fontMetrics().height() + GAP))
        self.sessions[session].setExpanded(True)

    def tick_only(self, sessions: Collection[str]) -> None:
        for name, heading in self.sessions.items():
            heading.setCheckState(0, _TICKED if name in sessions else _UNTICKED)

    def _trials(self, session: str | None = None) -> Iterator[QTreeWidgetItem]:
        for heading in self.sessions.values() if session is None else [self.sessions[session]]:
            yield from filter(None, map(heading.child, range(heading.childCount())))


class OverlayDialog(Dialog):
    file_requested = Signal()
    applied = Signal()

    def __init__(self, parent: QWidget, sessions: Sessions, ticked: Collection[str]) -> None:
        super().__init__(parent, "Overlay other trials", size=(560, 460))
        self.tree, self.problem = TrialTree(sessions, ticked), Banner()
        note = "They are analysed with this trial's settings, and drawn in Profiles, Onsets, Knee and Trends. "
        note += "A whole session has one colour."
        self.file_button = button("Add a file…", self.file_requested.emit, icon="plus")
        self.none_button = button("None", lambda: self.tree.tick_only(()))
        self.apply_button = button("Overlay", self.applied.emit, icon="layers-outline", look="next")
        self.apply_button.setDefault(True)
        footer = row(self.file_button, STRETCH, button("Cancel", self.reject), self.apply_button)
        listing = column(Text(note, "muted", wrap=True), self.tree)
        trials = Card("Trials to draw", listing, icon="layers-outline", tools=(self.none_button,))
        self.setLayout(column(trials, self.problem, footer, growing=trials))


class CopyDialog(Dialog):
    applied = Signal()

    def __init__(self, parent: QWidget, name: str, sessions: Sessions, own_session: str, others: str) -> None:
        """`others` heads the files that are no part of the study."""
        super().__init__(parent, f"Copy from {name}", size=(620, 540))
        self.tree, self.problem = TrialTree(sessions, ()), Banner()
        self.tree.tick_only([own_session])
        self.settings = QCheckBox("The preset and its settings, except this trial's own times and targets")
        self.channels = QCheckBox("Each channel's kind, muscle and side, and the calibration and bipolars set here")
        self.names = QCheckBox()
        self.names.setEnabled(False)
        self.channels.toggled.connect(self.names.setEnabled)
        for ticked in (self.settings, self.names):
            ticked.setChecked(True)
        self.session_button = button("This session", lambda: self.tree.tick_only([own_session]))
        self.study_button = button(
            "Whole study", lambda: self.tree.tick_only([own for own in sessions if own != others])
        )
        self.apply_button = button(
            "Copy",
            self.applied.emit,
            "Each trial gets it as a correction, which can be undone",
            icon="content-copy",
            look="next",
        )
        self.apply_button.setDefault(True)
        what = Card("What to copy", column(self.settings, self.channels, self.names), icon="content-copy")
        whom = Card("To these trials", self.tree, icon="file-tree", tools=(self.session_button, self.study_button))
        footer = row(STRETCH, button("Cancel", self.reject), self.apply_button)
        self.setLayout(column(what, whom, self.problem, footer, growing=whom))

    def offer_names(self, first_names: Mapping[str, str]) -> None:
        """Of the channels that have been renamed, by their last names."""
        renames = ", ".join(f"{first} becomes {last}" for last, first in first_names.items())
        words = self.fontMetrics().elidedText(renames, Qt.TextElideMode.ElideRight, self.width() // 2)
        self.names.setText(f"With them, the swaps and new names: {words}".replace("&", "&&"))
        self.names.setVisible(bool(first_names))
        # Leads are mixed up in one session, not in a study.
        if first_names.keys() & first_names.values():
            self.study_button.clicked.connect(lambda: self.names.setChecked(False))
