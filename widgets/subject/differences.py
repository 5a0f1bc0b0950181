"""Offers to bring recorded trials in line with measurements that have changed since."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QComboBox, QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem, QWidget

from ...analysis.model import counted
from ..controls.basic import (
    STRETCH,
    Dialog,
    Text,
    button,
    column,
    fill_choices,
    ignore_double_clicks,
    named,
    row,
    tooltip,
)
from ..controls.cards import Light
from ..controls.sizes import GAP

APPLY_HINT = "As a correction to each trial, which can be undone. No recording is rewritten."
KEEP_HINT = "For what really changed between trials, such as the foot plate's hole. It ends their warning."


class OfferBar(QWidget):
    """Hidden while no trial differs."""

    apply_requested = Signal()
    keep_requested = Signal()
    choice_requested = Signal()
    shown = Signal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.message = Light()
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.apply_button = button("", self.apply_requested.emit, APPLY_HINT, icon="check-all")
        self.keep_button = button("Keep their own", self.keep_requested.emit, KEEP_HINT)
        self.choose_button = button("Choose…", self.choice_requested.emit, "See each difference, trial by trial")
        for control in (self.apply_button, self.keep_button):
            # The second click would answer the next offer.
            ignore_double_clicks(control)
        layout = row(self.message, self.apply_button, self.keep_button, self.choose_button, growing=self.message)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str, apply_caption: str = "") -> None:
        self.message.say(text, "warning")
        self.apply_button.setText(apply_caption)
        self.setVisible(bool(text))
        self.shown.emit(bool(text))


class Row(NamedTuple):
    """One measurement of one trial."""

    title: str
    trial: str
    in_trial: str
    on_sheet: str


class DifferencesDialog(Dialog):
    """Trials under the measurement in which they differ. The two requests carry the numbers of the ticked rows."""

    scope_chosen = Signal()
    apply_requested = Signal(list)
    keep_requested = Signal(list)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Measurements that differ", size=(820, 460))
        self.scope = named(QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents), "Trials of")
        self.scope.activated.connect(lambda: self.scope_chosen.emit())
        self.tree = named(QTreeWidget(), "Differences")
        self.tree.setHeaderLabels(["Measurement and trial", "In the trial", "On the Subject screen"])
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.tree.itemChanged.connect(self._enable)
        self._items: list[QTreeWidgetItem] = []
        self.apply_button = button(
            "Apply to the ticked", lambda: self.apply_requested.emit(self.ticked), APPLY_HINT, look="next"
        )
        self.keep_button = button("Keep the trials' own", lambda: self.keep_requested.emit(self.ticked), KEEP_HINT)
        about = Text(
            "Apply a value that was mistyped or missing. Keep a trial's own where something really changed after it, "
            "such as the foot plate's hole, or the seat's zero and with it the knee poses.",
            "muted",
            wrap=True,
        )
        footer = row(STRETCH, button("Close", self.reject), self.keep_button, self.apply_button)
        self.setLayout(column(row(Text("Trials of"), self.scope, STRETCH), self.tree, about, footer, growing=self.tree))

    @property
    def ticked(self) -> list[int]:
        return [number for number, item in enumerate(self._items) if item.checkState(0) == Qt.CheckState.Checked]

    def offer_scopes(self, captions: Mapping[str, str]) -> None:
        fill_choices(self.scope, captions)

    def show_rows(self, rows: Sequence[Row]) -> None:
        self._items = []
        self.tree.clear()
        groups = {title: QTreeWidgetItem() for title in dict.fromkeys(each.title for each in rows)}
        for each in rows:
            self._items.append(item := QTreeWidgetItem(groups[each.title], list(each[1:])))
            item.setCheckState(0, Qt.CheckState.Checked)
            for place, text in enumerate(each[1:]):
                item.setToolTip(place, tooltip(text))
        bold = self.font()
        bold.setBold(True)
        for title, group in groups.items():
            group.setText(0, f"{title}, in {counted(group.childCount(), 'trial')}")
            group.setFlags(group.flags() | Qt.ItemFlag.ItemIsAutoTristate)
            group.setCheckState(0, Qt.CheckState.Checked)
            group.setFont(0, bold)
            self.tree.addTopLevelItem(group)
        for item in (*groups.values(), *self._items):
            item.setSizeHint(0, QSize(0, self.fontMetrics().height() + GAP))
        self.tree.expandAll()
        self._enable()

    def _enable(self) -> None:
        is_any = any(item.checkState(0) == Qt.CheckState.Checked for item in self._items)
        for control in (self.apply_button, self.keep_button):
            control.setEnabled(is_any)
