"""The three panes beside the trace viewer, as tabs that can be put away."""

from PySide6.QtWidgets import QTabWidget, QWidget

from ...controls.basic import icon_button
from .kept_pane import KeptPane
from .marker_pane import MarkerPane
from .selection_pane import SelectionPane


class SidePanel(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.selection, self.markers, self.kept = SelectionPane(), MarkerPane(), KeptPane()
        for pane, title in ((self.selection, "Selection"), (self.markers, "Markers"), (self.kept, "Kept")):
            self.addTab(pane, title)
        self.close_button = icon_button("close", "Close", self.hide)
        self.setCornerWidget(self.close_button)
        self.setFixedWidth(62 * self.fontMetrics().averageCharWidth())
        self.setAccessibleName("Beside the traces")
        self.hide()

    def open(self, pane: QWidget) -> None:
        self.setCurrentWidget(pane)
        self.show()

    def toggle(self, pane: QWidget) -> None:
        if self.isVisible() and self.currentWidget() is pane:
            self.hide()
        else:
            self.open(pane)
