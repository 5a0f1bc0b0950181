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
        self._row = layout
        self._captions: dict[QPushButton, str] = {}
        self._caption_px: dict[QPushButton, int] = {}
        for control in shrinking:
            self.let_shrink(control)

    def let_shrink(self, control: QPushButton) -> None:
        """After the others. Also to be called when it has been given another caption."""
        if control not in self._captions:
            control.setAccessibleName(control.text().removesuffix("…"))
            control.setToolTip(tooltip(control.accessibleName()) + control.toolTip())
        self._captions[control] = control.text()
        self._caption_px.pop(control, None)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest, QEvent.Type.Show) and self.isVisible():
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        self._caption_px |= {own: _caption_width(own) for own in self._captions if own not in self._caption_px}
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
