"""Edit a protocol, in a form or as text."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QComboBox, QLineEdit, QMenu, QPlainTextEdit, QPushButton, QSizePolicy, QTabWidget, QWidget

from ...analysis.model import Kind, listed
from ..controls.basic import (
    STRETCH,
    Dialog,
    Text,
    boxed,
    button,
    column,
    fill_choices,
    icon_button,
    ignore_double_clicks,
    named,
    row,
    scrolling,
)
from ..controls.cards import Card, Elided
from ..controls.sizes import GAP, TIGHT
from .step_form import KINDS, StepForm
from .step_list import StepList

FORM, TEXT = 0, 1
_FIELDS = (
    "A step has a kind (warm_up, rest, trial, break) and may have: name, instruction, seconds, until (time, cycles, "
    "failure, knee, stopped), needed_cycles, rate_per_min, rate_tolerance, power_w, power_pct, passive_s, shuffle, "
    "maximal_for."
)
_EITHER = (
    "handle_position or seat_position",
    "handle_position or drive_time",
    "handle_force or power",
    "knee_flexion or knee_angle",
)


class ProtocolDialog(Dialog):
    """It shows what it is given and tells what the user does. `may_close` can hold it open."""

    head_edited = Signal(str, object)
    add_requested = Signal(str)
    duplicate_requested = Signal()
    remove_requested = Signal()
    move_requested = Signal(int)
    undo_requested = Signal()
    save_requested = Signal()

    def __init__(self, parent: QWidget, presets: Mapping[str, str], efforts: Mapping[str, Sequence[str]]) -> None:
        super().__init__(parent, "Edit the protocol", size=(940, 640))
        self.may_close: Callable[[], bool] = lambda: True
        self.form = StepForm(efforts)
        self.step_card = Card("Step", scrolling(self.form), icon="pencil-outline")
        body = row(self._steps_card(), self.step_card, growing=self.step_card)
        form = column(*self._head(presets), body)
        form.setStretch(2, 1)
        self.editor = named(QPlainTextEdit(tabChangesFocus=True), "The protocol as text")
        self.editor.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.tabs = named(QTabWidget(), "Form or text")
        for layout, title in ((form, "Form"), (column(Text(_FIELDS, "muted", wrap=True), self.editor), "Text")):
            self.tabs.addTab(boxed(layout), title)
            layout.setContentsMargins(0, GAP, 0, 0)
        self.message = Text(wrap=True)
        self.message.setFixedHeight(2 * self.fontMetrics().lineSpacing() + TIGHT)
        self.save_button = button("Save in the study", self.save_requested.emit, icon="content-save", look="next")
        footer = row(self.message, button("Cancel", self.reject), self.save_button, growing=self.message)
        self.setLayout(column(self.tabs, footer))

    def reject(self) -> None:
        if self.may_close():
            super().reject()

    def show_head(self, head: Mapping[str, Any]) -> None:
        self.title.setText(head.get("title", ""))
        self.preset.setCurrentIndex(max(self.preset.findData(head.get("preset", "")), 0))
        self._show_needs(head.get("requires", []))

    def _head(self, presets: Mapping[str, str]) -> tuple[QWidget, QWidget]:
        self.title = named(QLineEdit(maxLength=200), "Title")
        self.title.textEdited.connect(lambda text: self.head_edited.emit("title", text.strip()))
        self.preset = named(QComboBox(), "Analysed as")
        fill_choices(self.preset, {"": "Whatever suits the channels", **presets})
        self.preset.activated.connect(lambda: self.head_edited.emit("preset", self.preset.currentData()))
        self.needs_button = named(QPushButton("Choose"), "Channels needed")
        self.needs_button.setAutoDefault(False)
        self.needs_button.setProperty("hasMenu", True)
        self.needs_menu, self.needs = QMenu(self), Elided()
        self.needs_button.setMenu(self.needs_menu)
        self.needs_menu.triggered.connect(self._tick_need)
        captions = Text("Title"), Text("Channels needed")
        for caption in captions:
            caption.setFixedWidth(captions[1].sizeHint().width() + GAP)
        return (
            boxed(row(captions[0], self.title, Text("Analysed as"), self.preset, growing=self.title)),
            boxed(row(captions[1], self.needs_button, self.needs, growing=self.needs)),
        )

    def _steps_card(self) -> Card:
        self.steps = StepList()
        self.add_button = button("Add", lambda: None, "A step after the chosen one", icon="plus")
        self.add_button.setProperty("hasMenu", True)
        self.add_menu = QMenu(self)
        self.add_button.setMenu(self.add_menu)
        for kind, title in KINDS.items():
            self.add_menu.addAction(title).setData(kind)
        self.add_menu.triggered.connect(lambda action: self.add_requested.emit(action.data()))
        self.duplicate_button = icon_button("content-copy", "Duplicate the step", self.duplicate_requested.emit)
        self.up_button = icon_button("arrow-up", "Move the step up", lambda: self.move_requested.emit(-1))
        self.down_button = icon_button("arrow-down", "Move the step down", lambda: self.move_requested.emit(1))
        self.remove_button = icon_button("delete-outline", "Remove the step", self.remove_requested.emit)
        self.undo_button = icon_button("undo", "Undo the last change to the list", self.undo_requested.emit)
        ignore_double_clicks(self.remove_button)
        self.total = Elided(tone="muted")
        tools = row(
            self.add_button, STRETCH, self.duplicate_button, self.up_button, self.down_button, self.remove_button
        )
        tools.setSpacing(0)
        content = column(self.steps, self.total, tools, growing=self.steps)
        card = Card("Steps", content, icon="format-list-checks", tools=(self.undo_button,))
        card.setFixedWidth(44 * self.fontMetrics().averageCharWidth())
        card.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
        return card

    def _show_needs(self, requires: Sequence[str]) -> None:
        self.needs_menu.clear()
        for entry in dict.fromkeys([Kind.EMG, Kind.MMG, *_EITHER, *requires, *Kind]):
            action = self.needs_menu.addAction(_need_in_words(entry))
            action.setData(str(entry))
            action.setCheckable(True)
            action.setChecked(entry in requires)
        self._sum_up_needs()

    def _tick_need(self) -> None:
        self.head_edited.emit("requires", self._sum_up_needs())

    def _sum_up_needs(self) -> list[str]:
        ticked = [action for action in self.needs_menu.actions() if action.isChecked()]
        self.needs.say(listed([action.text() for action in ticked]) or "Any will do", "plain" if ticked else "muted")
        return [action.data() for action in ticked]


def _need_in_words(entry: str) -> str:
    first, *others = (Kind(name.strip().lower()) for name in entry.split(" or "))
    return " or ".join([first.caption, *(kind.caption if kind.is_muscle else kind.caption.lower() for kind in others)])
