"""Lays the Subject screen's cards out: all at once where there is room, and otherwise under tabs."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QTabBar, QWidget

from ..controls.basic import boxed, column, named, scrolling
from ..controls.icons import STATES, icon
from ..controls.sizes import GAP


class Board(QWidget):
    """The first of the `sections` may have two widgets, side by side. Each other has one.

    The two cards `beside` them are always shown.
    """

    section_changed = Signal()
    _resized = Signal()

    def __init__(self, sections: Mapping[str, Sequence[QWidget]], beside: tuple[QWidget, QWidget]) -> None:
        super().__init__()
        self._sections, self._cards_beside, self.is_roomy = sections, beside, False
        self._beside = column(*beside)
        self._beside.setSpacing(GAP)
        self._beside.setStretch(0, 2)
        self._beside.setStretch(1, 1)
        self._picture = boxed(self._beside)
        self._states = dict.fromkeys(sections, "waiting")
        self.tabs = named(QTabBar(expanding=False, drawBase=False), "Parts of the form")
        for title in sections:
            self.tabs.addTab(title)
        self._grid = QGridLayout()
        self._grid.setSpacing(GAP)
        area = scrolling(boxed(self._grid))
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = column(self.tabs, area, growing=area)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(GAP)
        self.setLayout(layout)
        self._arrange()
        self.tabs.currentChanged.connect(self._change_section)
        self._resized.connect(self._fit)
        self._show_states()

    @property
    def section(self) -> str:
        return list(self._sections)[self.tabs.currentIndex()]

    def show_section(self, title: str) -> None:
        self.tabs.setCurrentIndex(list(self._sections).index(title))

    def mark(self, states: Mapping[str, str]) -> None:
        """For each section one of `STATES`."""
        if states != self._states:
            self._states = dict(states)
            self._show_states()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._resized.emit()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._show_states()

    def _show_states(self) -> None:
        for index, title in enumerate(self._sections):
            self.tabs.setTabIcon(index, icon(*STATES[self._states[title]]))

    def _fit(self) -> None:
        above, *others = ([each.minimumSizeHint() for each in own] for own in self._sections.values())
        below = [size for own in others for size in own]
        width = max(sum(size.width() + GAP for size in above), below[0].width())
        beside = sum(card.minimumSizeHint().width() + GAP for card in self._cards_beside)
        width += max(sum(size.width() + GAP for size in below[1:]), beside)
        # A little scrolling is better than half-empty cards.
        height = 0.9 * sum(max(size.height() for size in sizes) for sizes in (above, below))
        if self.is_roomy != (is_roomy := self.width() >= width + GAP and self.height() >= height):
            self.is_roomy = is_roomy
            self._arrange()

    def _arrange(self) -> None:
        grid, (first, *others) = self._grid, self._sections.values()
        below = [widget for own in others for widget in own]
        for widget in (*first, *below, self._picture):
            grid.removeWidget(widget)
        for place, widget in enumerate(first):
            grid.addWidget(widget, 0, place, 1, 2 // len(first))
        for place, widget in enumerate(below):
            if self.is_roomy:
                grid.addWidget(widget, 1, place and place + 1, 1, 1 if place else 2)
            else:
                grid.addWidget(widget, 0, 0, 1, 2)
        grid.addWidget(self._picture, 0, 2, 1, len(below) - 1 if self.is_roomy else 1)
        for place, share in enumerate((3, 3, 5, 3 * (len(below) > 2)) if self.is_roomy else (1, 1, 1, 0)):
            grid.setColumnStretch(place, share)
        for line, share in enumerate((5, 4) if self.is_roomy else (1, 0)):
            grid.setRowStretch(line, share)
        ways = QBoxLayout.Direction
        self._beside.setDirection(ways.LeftToRight if self.is_roomy else ways.TopToBottom)
        self.tabs.setHidden(self.is_roomy)
        self._show_cards()

    def _change_section(self) -> None:
        self._show_cards()
        self.section_changed.emit()

    def _show_cards(self) -> None:
        shown = {
            widget: self.is_roomy or title == self.section for title, own in self._sections.items() for widget in own
        }
        # Those that leave go first, or for a moment the board would need room for both.
        for widget in sorted(shown, key=shown.__getitem__):
            widget.setVisible(shown[widget])
