"""The channels at a glance: a light, a name and a live trace each."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from PySide6.QtCore import QRect, QRectF, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from ...analysis.live.device_status import ChannelStatus
from ...analysis.live.glimpse import Glimpse
from ...analysis.model import Channel
from ...analysis.model.anatomy import Muscle
from ..controls.basic import restyle, tooltip
from ..controls.icons import STATES, paint_icon
from ..controls.sizes import GAP, ICON, SMALL, TIGHT
from ..controls.table_view import Index
from ..controls.theme import blend, colours

LEAST_CELL_LETTERS = 38
_WAITING = ChannelStatus("Listening", "waiting")
_LEFT = Qt.AlignmentFlag.AlignLeft


def paint_glimpse(painter: QPainter, place: QRect, channel: Channel, glimpse: Glimpse) -> None:
    """As an image, which is much faster than lines. Each column reaches its neighbour, so that a curve has no holes."""
    ratio = painter.device().devicePixelRatioF()
    width, height = round(place.width() * ratio), round(place.height() * ratio)
    if min(width, height) < 2:
        return
    firsts = np.arange(width) * len(glimpse.low) // width
    low, high = np.fmin.reduceat(glimpse.low, firsts), np.fmax.reduceat(glimpse.high, firsts)
    gaps = np.isnan(low)
    low[1:], high[1:] = np.fmin(low[1:], high[:-1]), np.fmax(high[1:], low[:-1])
    levels, reach = np.linspace(1, 0, height)[:, None], 0.55 * ratio / (height - 1)
    is_inked = (levels >= low - reach) & (levels <= high + reach) & ~gaps
    pixels = is_inked * np.uint32(QColor(colours().of_side(channel.side)).rgba())
    painter.drawImage(place, QImage(pixels.data, width, height, QImage.Format.Format_ARGB32_Premultiplied))


class LiveTrace(QWidget):
    """One channel, larger, with its scale or its value."""

    def __init__(self) -> None:
        super().__init__()
        self.channel: Channel | None = None
        self.glimpse: Glimpse | None = None
        self.setAccessibleName("Live trace of the last four seconds")
        self.setMinimumSize(160, 48)

    def show_glimpse(self, channel: Channel | None, glimpse: Glimpse | None) -> None:
        if glimpse is not self.glimpse or channel != self.channel:
            self.channel, self.glimpse = channel, glimpse
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), blend(colours().muted, 0.06))
            inner = self.rect().adjusted(TIGHT, 2, -TIGHT, -2)
            painter.setPen(QColor(colours().muted))
            if self.channel is None or self.glimpse is None:
                painter.drawText(inner, Qt.AlignmentFlag.AlignCenter, "No signal" if self.channel else "No channel")
                return
            painter.drawText(inner, _LEFT, self.glimpse.reading)
            painter.drawText(inner, Qt.AlignmentFlag.AlignRight, "last 4 s")
            paint_glimpse(painter, inner.adjusted(0, self.fontMetrics().height(), 0, 0), self.channel, self.glimpse)


class _Cells(QStyledItemDelegate):
    def __init__(self, view: "ChannelList") -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return self._view.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, c, cell = self._view, colours(), option.rect.adjusted(1, 1, -2, -1)
        channel = view.channels[index.row()]
        status = view.statuses.get(channel.name, _WAITING)
        is_chosen = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(c.accent) if is_chosen else QColor(Qt.GlobalColor.transparent))
        painter.setBrush(blend(c.accent, 0.14) if is_chosen else blend(c.muted, 0.06))
        painter.drawRoundedRect(QRectF(cell).adjusted(0.5, 0.5, -0.5, -0.5), TIGHT, TIGHT)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        light = QRect(cell.left() + TIGHT + 2, cell.center().y() - ICON // 2 + 1, ICON, ICON)
        paint_icon(painter, light, *STATES[status.light])
        line, small = view.fontMetrics().height() - 1, QFont(view.font())
        small.setPointSizeF(small.pointSizeF() * SMALL)
        words = QRect(light.right() + GAP, cell.center().y() - line, view.words_width, line + 2)
        # The end of a name is what tells it from its neighbours.
        for text, font, colour, cut in (
            (channel.name, view.font(), c.ink, Qt.TextElideMode.ElideMiddle),
            (status.state, small, c.muted, Qt.TextElideMode.ElideRight),
        ):
            painter.setFont(font)
            painter.setPen(QColor(colour))
            shown = painter.fontMetrics().elidedText(text, cut, words.width())
            painter.drawText(words, _LEFT | Qt.TextFlag.TextSingleLine, shown)
            words.translate(0, line + 1)
        if glimpse := view.glimpse_of(channel):
            paint_glimpse(painter, cell.adjusted(words.right() + TIGHT - cell.left(), 3, -TIGHT, -3), channel, glimpse)
        painter.restore()


class ChannelList(QListWidget):
    """`glimpse_of` is asked only for the channels in view."""

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.channels: Sequence[Channel] = ()
        self.statuses: Mapping[str, ChannelStatus] = {}
        self.glimpse_of: Callable[[Channel], Glimpse | None] = lambda channel: None
        self.words_width = 0
        self.setAccessibleName("Channels")
        self.setItemDelegate(_Cells(self))
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        restyle(self, "look", "flat")
        self.currentRowChanged.connect(lambda row: self.chosen.emit(self.channels[row].name) if row >= 0 else None)

    def show_channels(self, channels: Sequence[Channel]) -> None:
        self.channels = list(channels)
        with QSignalBlocker(self):
            if self.count() != len(channels):
                self.clear()
                self.addItems([channel.name for channel in channels])
        self._fit()
        self.show_statuses({})

    def show_statuses(self, statuses: Mapping[str, ChannelStatus]) -> None:
        self.statuses = statuses
        for row, channel in enumerate(self.channels):
            status = statuses.get(channel.name, _WAITING)
            what = Muscle.of(channel).title if channel.muscle else channel.kind.caption
            self.item(row).setText(f"{channel.name}. {what}. {status.state}")
            self.item(row).setToolTip(tooltip(f"{what}. {status.state}. {status.text}"))

    def show_chosen(self, name: str) -> None:
        with QSignalBlocker(self):
            self.setCurrentRow(next((row for row, each in enumerate(self.channels) if each.name == name), -1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """In as few columns as show them all, up to two, so that left and right stand side by side."""
        metrics = self.fontMetrics()
        # Qt wraps as if there were a scroll bar, whether or not one is shown.
        room = self.contentsRect().size() - QSize(self.verticalScrollBar().sizeHint().width() + 2, 0)
        least, letter = 2 * metrics.height() + 4, metrics.averageCharWidth()
        fits_two = room.width() >= 2 * LEAST_CELL_LETTERS * letter
        columns = 2 if fits_two and len(self.channels) * least > room.height() else 1
        rows = max(-(-len(self.channels) // columns), 1)
        size = QSize((room.width() - 2) // columns, min(max(room.height() // rows, least), 2 * least))
        longest = max((metrics.horizontalAdvance(channel.name) for channel in self.channels), default=0)
        self.words_width = min(max(longest + 2, 13 * letter), size.width() // 2 - ICON)
        self.setGridSize(size)
