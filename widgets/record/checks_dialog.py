"""The checks before recording."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QListWidgetItem, QWidget

from ...analysis.live.readiness import Finding
from ...analysis.model import counted
from ..controls.basic import Text, button, column, named, row
from ..controls.cards import Sign
from ..controls.icons import STATES, icon
from ..controls.sizes import HEADING, ICON, TIGHT

_STATES = {"problem": ("warning", "A problem"), "open": ("waiting", "Not checked yet"), "good": ("good", "Good")}
"""In the order in which they are listed."""


class ChecksDialog(QDialog):
    overruled = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Checks")
        self.resize(780, 540)
        self._sign, self.headline = Sign(size=32), Text(scale=HEADING)
        advice = "Record a rest baseline, then have the subject work each muscle. The list follows as you mend things."
        self.list = named(QListWidget(), "Findings")
        self.list.setWordWrap(True)
        self.list.setSpacing(TIGHT - 1)
        self.list.setIconSize(QSize(ICON, ICON))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.reason = named(QLineEdit(placeholderText="Why record anyway? This is kept with the trial."), "Reason")
        self.overrule_button = button("Record anyway", lambda: self.overruled.emit(self.reason.text().strip()))
        words = column(self.headline, Text(advice, "muted"))
        words.setSpacing(0)
        footer = row(self.reason, self.overrule_button, button("Close", self.reject))
        self.setLayout(column(row(self._sign, words), self.list, footer))

    def show_findings(self, findings: Sequence[Finding], can_overrule: bool) -> None:
        ordered = sorted(findings, key=lambda finding: list(_STATES).index(finding.state))
        self._sum_up(ordered)
        while self.list.count() > len(ordered):
            self.list.takeItem(len(ordered))
        for index, finding in enumerate(ordered):
            item = self.list.item(index) or QListWidgetItem(self.list)
            state, words = _STATES[finding.state]
            item.setText(str(finding))
            item.setIcon(icon(*STATES[state]))
            item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, words)
        for control in (self.reason, self.overrule_button):
            control.setEnabled(can_overrule)

    def _sum_up(self, ordered: Sequence[Finding]) -> None:
        worst = ordered[0].state if ordered else "open"
        count = sum(finding.state == worst for finding in ordered)
        headlines = {
            "problem": f"{counted(count, 'problem')} could spoil the trial",
            "open": f"No problem so far, and {count} still to check" if ordered else "Nothing is connected",
            "good": "Ready to record",
        }
        self.headline.setText(headlines[worst])
        self._sign.show_icon(*STATES[_STATES[worst][0]])
