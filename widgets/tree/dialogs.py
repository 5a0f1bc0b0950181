"""The questions that mend a study: a new name, a new place, and what to take from the trash."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLayout, QLineEdit, QWidget

from ..controls.basic import STRETCH, Dialog, Text, button, column, fill_choices, ignore_double_clicks, named, row
from ..controls.sizes import GAP, HEADING, MARGIN
from .view import Node, NodeView

NEW = ""
"""In place of a subject or session that is there already."""


class _Question(Dialog):
    """It stays open with the reason if its answer is refused."""

    answered = Signal()

    def __init__(self, parent: QWidget, title: str, answer: str) -> None:
        super().__init__(parent, answer)
        self.heading, self.problem = Text(title, scale=HEADING, wrap=True), Text(wrap=True)
        self.problem.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.accept_button = button(answer, self.answered.emit, look="next")
        self.accept_button.setDefault(True)
        self.setMinimumWidth(72 * self.fontMetrics().averageCharWidth())

    def lay_out(self, content: QWidget | QLayout, advice: str) -> None:
        self.problem.say(advice, "muted")
        footer = row(STRETCH, button("Cancel", self.reject), self.accept_button)
        layout = column(self.heading, content, self.problem, footer)
        layout.setContentsMargins(*[MARGIN + GAP] * 4)
        layout.setSpacing(MARGIN)
        self.setLayout(layout)

    def refuse(self, why: str) -> None:
        self.problem.say(why, "alarm")


class TextDialog(_Question):
    def __init__(self, parent: QWidget, title: str, text: str, *, answer: str, advice: str) -> None:
        super().__init__(parent, title, answer)
        self.field = named(QLineEdit(text, maxLength=500), title)
        self.field.selectAll()
        self.lay_out(self.field, advice)


class MoveDialog(_Question):
    """`places` holds each subject's sessions. For a whole session only the subject is asked for."""

    def __init__(
        self, parent: QWidget, what: str, places: Mapping[str, Sequence[str]], *, day: str | None, advice: str
    ) -> None:
        """`day` names the session that trials of that day would have; None if a session is being moved."""
        super().__init__(parent, f"Move {what}", "Move")
        self._places, self._day = places, day
        self.subject, self.session = QComboBox(placeholderText="Choose a subject"), QComboBox()
        self.code = QLineEdit(placeholderText="For a new subject", maxLength=60)
        fill_choices(self.subject, {**{code: code for code in places}, NEW: "A new subject"})
        self.subject.setCurrentIndex(-1)
        self.subject.activated.connect(self._show_sessions)
        form = QFormLayout()
        form.addRow("To the subject", self.subject)
        form.addRow("Code", self.code)
        if day is not None:
            form.addRow("Session", self.session)
        self.lay_out(form, advice)
        self._show_sessions()

    def _show_sessions(self) -> None:
        code, day = self.subject.currentData(), self._day or ""
        names = self._places.get(code, ())
        new = {} if day in names else {NEW: f"A new session, {day}"}
        fill_choices(self.session, {**{name: name for name in names}, **new}, day if day in names else NEW)
        for control in (self.session, self.accept_button):
            control.setEnabled(code is not None)
        self.code.setEnabled(code == NEW)
        if code == NEW:
            self.code.setFocus()


class TrashDialog(Dialog):
    restore_requested = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Trash", size=(560, 400))
        self.view = NodeView("Trash", "The trash is empty.\nWhat you send here from the study tree can be restored.")
        self.view.setRootIsDecorated(False)
        self.view.setProperty("look", "")
        self.problem = Text(wrap=True)
        self.problem.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.restore_button = button("Restore", self._restore, icon="restore", look="next")
        ignore_double_clicks(self.restore_button)
        self.view.itemSelectionChanged.connect(lambda: self.restore_button.setEnabled(bool(self.view.chosen)))
        layout = column(self.view, self.problem, row(STRETCH, button("Close", self.reject), self.restore_button))
        layout.setContentsMargins(*[MARGIN] * 4)
        self.setLayout(layout)

    def show_nodes(self, nodes: Sequence[Node]) -> None:
        self.view.show_nodes(nodes)
        self.problem.say("Nothing here counts in results, and nothing is ever deleted from here.", "muted")
        self.restore_button.setEnabled(bool(nodes))
        if nodes:
            self.view.reveal(nodes[0].key)

    def _restore(self) -> None:
        self.restore_requested.emit(self.view.chosen[0])
