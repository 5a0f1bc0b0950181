"""A row of controls that fits its width by leaving captions out."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QBoxLayout, QPushButton, QWidget

from .basic import tooltip


class Toolbar(QWidget):
    """The buttons in `shrinking` keep only their icons where there is no room for more, the first of them first."""

    def __init__(self, layout: QBoxLayout, shrinking: Sequence[QPushButton]) -> None:
        super().__init__()
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self._row, self._captions = layout, {control: control.text() for control in shrinking}
        self._caption_px: dict[QPushButton, int] = {}
        for control, caption in self._captions.items():
            control.setAccessibleName(caption.removesuffix("…"))
            control.setToolTip(tooltip(control.accessibleName()) + control.toolTip())

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest, QEvent.Type.Show) and self.isVisible():
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        if not self._caption_px:
            self._caption_px = {control: _caption_width(control) for control in self._captions}
        left_out = sum(width for control, width in self._caption_px.items() if not control.text())
        lacking = self._row.minimumSize().width() + left_out - self.width()
        for control, caption in self._captions.items():
            control.setText("" if lacking > 0 else caption)
            lacking -= self._caption_px[control]


def _caption_width(control: QPushButton) -> int:
    caption, whole = control.text(), control.sizeHint().width()
    control.setText("")
    bare = control.sizeHint().width()
    control.setText(caption)
    return whole - bare
