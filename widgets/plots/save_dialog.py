"""Choose a figure's format, size and panels, beside a preview of it on paper."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QImage, QPalette, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QWidget,
)

from ..controls.basic import STRETCH, Text, boxed, button, column, fill_choices, row, scrolling

_MARGIN_PX, _MOST_DPI = 12, 160


@dataclass(frozen=True)
class Paper:
    """`kind` is the file's ending, without its dot."""

    kind: str
    width_mm: float
    font_pt: float


class SaveDialog(QDialog):
    changed = Signal()
    save_requested = Signal()

    def __init__(
        self, parent: QWidget, panels: Sequence[str], caption: str, *, paper: Paper, kinds: Mapping[str, str]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Save plot")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(1100, 660)
        self.format = QComboBox()
        fill_choices(self.format, kinds, paper.kind)
        self.width_mm = _number(paper.width_mm, unit="mm", step=5)
        self.font_pt = _number(paper.font_pt, unit="pt", step=0.5)
        self.narrow_button = button("85 mm", lambda: self.width_mm.setValue(85), "One column of a journal")
        self.wide_button = button("170 mm", lambda: self.width_mm.setValue(170), "Both columns of a journal")
        self.panels = QListWidget()
        self.panels.setWordWrap(True)
        self.panels.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for name in panels:
            QListWidgetItem(name, self.panels).setCheckState(Qt.CheckState.Checked)
        self.all_button = button("All", lambda: self._tick_all(Qt.CheckState.Checked))
        self.none_button = button("None", lambda: self._tick_all(Qt.CheckState.Unchecked))
        self.preview = QLabel(margin=_MARGIN_PX, alignment=Qt.AlignmentFlag.AlignCenter)
        self.preview_area = scrolling(self.preview)
        self.preview_area.setBackgroundRole(QPalette.ColorRole.Mid)
        self.preview_area.setMinimumWidth(400)
        self.caption = QPlainTextEdit(readOnly=True)
        self.caption.setPlainText(caption)
        self.caption.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 12)
        self.status = Text(wrap=True)
        self.status.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.save_button = button("Save…", self.save_requested.emit)
        self.close_button = button("Close", self.reject)
        self._arrange()
        for edited in (self.format.activated, self.panels.itemChanged):
            edited.connect(lambda: self.changed.emit())
        for number in (self.width_mm, self.font_pt):
            number.valueChanged.connect(lambda: self.changed.emit())

    @property
    def paper(self) -> Paper:
        return Paper(self.format.currentData(), self.width_mm.value(), self.font_pt.value())

    @property
    def ticked(self) -> list[int]:
        rows = range(self.panels.count())
        return [index for index in rows if self.panels.item(index).checkState() == Qt.CheckState.Checked]

    @property
    def preview_dpi(self) -> float:
        """At which the figure fills the preview's width, unless it is a small one."""
        room_px = self.preview_area.width() - self.preview_area.verticalScrollBar().sizeHint().width() - 3 * _MARGIN_PX
        return min(room_px / self.width_mm.value() * 25.4, _MOST_DPI) * self.devicePixelRatioF()

    def show_drawing(self) -> None:
        self.status.say("Drawing…", "muted")
        self.save_button.setEnabled(True)

    def show_preview(self, png: bytes, width_mm: float, height_mm: float) -> None:
        picture = QPixmap.fromImage(QImage.fromData(png))
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        self.preview.setPixmap(picture)
        self.status.say(f"{width_mm:g} × {height_mm:.0f} mm")

    def refuse(self, reason: str) -> None:
        self.preview.clear()
        self.status.say(reason, "alarm")
        self.save_button.setEnabled(False)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.oldSize().isValid() and event.oldSize().width() != event.size().width():
            self.changed.emit()

    def _arrange(self) -> None:
        form = QFormLayout()
        form.addRow("Format", self.format)
        form.addRow("Width", self.width_mm)
        form.addRow("", row(self.narrow_button, self.wide_button))
        form.addRow("Font size", self.font_pt)
        choices = boxed(column(form, row(Text("Panels"), STRETCH, self.all_button, self.none_button), self.panels))
        choices.setFixedWidth(max(290, choices.minimumSizeHint().width()))
        shown = column(self.preview_area, Text("Caption, to copy into the manuscript", "muted"), self.caption)
        footer = row(self.status, self.close_button, self.save_button)
        footer.setStretch(0, 1)
        self.setLayout(column(row(choices, shown), footer))

    def _tick_all(self, state: Qt.CheckState) -> None:
        self.panels.blockSignals(True)
        for index in range(self.panels.count()):
            self.panels.item(index).setCheckState(state)
        self.panels.blockSignals(False)
        self.changed.emit()


def _number(value: float, *, unit: str, step: float) -> QDoubleSpinBox:
    """It takes sizes past the limits too, so that they are refused with a reason and not silently changed."""
    box = QDoubleSpinBox(decimals=1, minimum=0, maximum=9999, singleStep=step, suffix=f" {unit}")
    box.setValue(value)
    return box
