"""The study tree, with what can be done to its subjects, sessions and trials."""

from collections.abc import Sequence
from typing import Literal

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from ..controls.basic import STRETCH, button, column, icon_button, ignore_double_clicks, named, row
from ..controls.cards import Card
from ..controls.icons import icon
from ..controls.sizes import GAP, TIGHT
from .view import Node, NodeView

Action = Literal["rename", "note", "move", "trash"]
_ACTIONS: dict[Action, tuple[str, str, str]] = {
    "rename": ("Rename…", "pencil-outline", "F2"),
    "note": ("Notes…", "note-text-outline", ""),
    "move": ("Move to another subject or session…", "folder-move-outline", ""),
    "trash": ("Send to the trash", "trash-can-outline", "Del"),
}


def can_do(action: Action, nodes: Sequence[Node]) -> bool:
    """Several trials can be moved or trashed together. Subjects and sessions have their notes on the form."""
    levels = {node.level for node in nodes}
    if len(nodes) != 1:
        return levels == {"trial"} and action in ("move", "trash")
    return {"note": levels == {"trial"}, "move": levels != {"subject"}}.get(action, True)


class TreePanel(QWidget):
    subject_requested = Signal(str)
    session_requested = Signal()
    action_requested = Signal(str, object)
    """An `Action`, and the nodes that it is for."""
    trash_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.view = NodeView("Study tree", "")
        self.view.setSelectionMode(NodeView.SelectionMode.ExtendedSelection)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.code = named(QLineEdit(placeholderText="New subject's code", maxLength=60), "New subject's code")
        self.code.setToolTip("A code such as S01, not the person's name")
        self.code.returnPressed.connect(self._add_subject)
        self.subject_button = button("Add", self._add_subject, "Add the subject, with a session", icon="account-plus")
        self.session_button = button(
            "New session", self.session_requested.emit, "For the open subject, today", icon="calendar-plus"
        )
        self.trash_button = button("Trash", self.trash_requested.emit, "See and restore what is in it", look="quiet")
        self.buttons = {
            action: icon_button(sign, caption.rstrip("…"), lambda action=action: self._ask(action), key)  # type: ignore[misc]
            for action, (caption, sign, key) in _ACTIONS.items()
        }
        for control in (self.subject_button, self.session_button, *self.buttons.values()):
            ignore_double_clicks(control)
        for action, (_, _, key) in _ACTIONS.items():
            if key:
                within = Qt.ShortcutContext.WidgetShortcut
                QShortcut(QKeySequence(key), self.view, self.buttons[action].click, context=within).setAutoRepeat(False)
        self._can_change = self._has_subject = False
        self.view.itemSelectionChanged.connect(self._enable)
        self.view.customContextMenuRequested.connect(lambda point: self.show_menu(self.view, point))

        content = column(
            row(self.code, self.subject_button), self.view, row(self.session_button, STRETCH, self.trash_button)
        )
        content.setSpacing(TIGHT + 2)
        layout = row(Card("Subjects", content, tools=tuple(self.buttons.values()), margin=GAP))
        layout.setContentsMargins(GAP, GAP, 0, GAP)
        self.setLayout(layout)
        self.setFixedWidth(290)
        self.allow(has_study=False, has_subject=False, locked=False)

    def allow(self, *, has_study: bool, has_subject: bool, locked: bool) -> None:
        self._can_change, self._has_subject = has_study and not locked, has_subject
        self.view.empty_text = (
            "No subjects yet. Type the first one's code above." if has_study else "Create or open a study under Start."
        )
        self.view.viewport().update()
        self._enable()

    def show_trash_count(self, count: int) -> None:
        self.trash_button.setText(f"Trash ({count})" if count else "Trash")

    def show_menu(self, view: NodeView, point: QPoint) -> None:
        if not (nodes := view.chosen):
            return
        menu = QMenu(view)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Review" if nodes[0].level == "trial" else "Open", lambda: view.node_activated.emit(nodes[0]))
        for action, (caption, sign, _) in _ACTIONS.items():
            item = menu.addAction(icon(sign), caption)
            item.triggered.connect(lambda _=False, action=action: self.action_requested.emit(action, nodes))
            item.setEnabled(self._can_change and can_do(action, nodes))
        menu.popup(view.viewport().mapToGlobal(point))

    def _add_subject(self) -> None:
        self.subject_requested.emit(self.code.text())

    def _ask(self, action: Action) -> None:
        self.action_requested.emit(action, self.view.chosen)

    def _enable(self) -> None:
        for control in (self.code, self.subject_button, self.trash_button):
            control.setEnabled(self._can_change)
        self.session_button.setEnabled(self._can_change and self._has_subject)
        for action, control in self.buttons.items():
            control.setEnabled(self._can_change and can_do(action, self.view.chosen))
