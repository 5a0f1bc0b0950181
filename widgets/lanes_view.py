"""Live signals, one lane a channel.

The traces are filled into an image column by column, so a frame costs the same whatever the signals do.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ..analysis.channels import Array, Kind, Side
from ..analysis.frame import Lane
from ..analysis.units import shown_unit
from .theme import blend, colours, tint

_PAPER, _INK, _BAND, _ALARM, _TRACES = 0, 1, 2, 3, 4
_SIDES = list(Side)
_Align = Qt.AlignmentFlag


def round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, 20, …"""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= value * (1 - 1e-9))


class LanesView(QWidget):
    """Muscles of one kind and unit share a scale. Scales only grow, so that rest looks like rest."""

    def __init__(self, time_axis: bool) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(360, 60)
        self.gain = 1.0
        self.empty_text = ""
        self.faulty: set[str] = set()
        self.lanes: Sequence[Lane] = ()
        self._time_axis = time_axis
        self._window_s = 10.0
        self._markers_s: Sequence[float] = ()
        self._peaks: dict[tuple[Kind, str], float] = {}
        self._ranges: dict[str, tuple[float, float]] = {}

    @property
    def columns(self) -> int:
        return round(self._area().width() * self.devicePixelRatioF())

    def reset_scales(self) -> None:
        self._peaks, self._ranges, self.gain = {}, {}, 1.0

    def show_lanes(self, lanes: Sequence[Lane], window_s: float = 10.0, markers_s: Sequence[float] = ()) -> None:
        self.lanes, self._window_s, self._markers_s = lanes, window_s, markers_s
        peaks = defaultdict(list)
        for lane in lanes:
            low, high = float(np.fmin.reduce(lane.low)), float(np.fmax.reduce(lane.high))
            if not math.isfinite(low + high):
                continue
            if lane.channel.kind.is_muscle:
                peaks[lane.channel.kind, lane.channel.value_unit].append(max(-low, high))
            else:
                known = self._ranges.get(lane.channel.name, (low, high))
                self._ranges[lane.channel.name] = (min(low, known[0]), max(high, known[1]))
        for group, values in peaks.items():
            # The median, so that one loose electrode does not flatten all the others.
            self._peaks[group] = max(self._peaks.get(group, 0.0), float(np.median(values)))
        self.update()

    def limits(self, lane: Lane) -> tuple[float, float]:
        """The values at the bottom and the top of a lane."""
        channel = lane.channel
        if channel.kind.is_muscle:
            half = round_up(0.7 * self._peaks.get((channel.kind, channel.value_unit), 0.0) or 1.0) / self.gain
            return -half, half
        if lane.held is not None:
            return 30.0, 180.0
        low, high = self._ranges.get(channel.name, (0.0, 1.0))
        step = round_up((high - low) / 20 or 1.0)
        return math.floor(low / step) * step, (math.floor(high / step) + 1) * step

    def paintEvent(self, event: QPaintEvent) -> None:
        area, c = self._area(), colours()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(c.paper))
            if not self.lanes:
                painter.setPen(QColor(c.muted))
                painter.drawText(self.rect(), _Align.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty_text)
                return
            painter.drawImage(QRectF(area), self._image(round(area.height() * self.devicePixelRatioF())))
            height = area.height() / len(self.lanes)
            font = painter.font()
            font.setPixelSize(max(min(self.fontInfo().pixelSize(), int(height)), 6))
            painter.setFont(font)
            for index, lane in enumerate(self.lanes):
                self._label(painter, lane, QRectF(area.left(), area.top() + index * height, area.width(), height))
            painter.setFont(self.font())
            painter.setPen(QPen(QColor(c.ink), 1, Qt.PenStyle.DashLine))
            for ago_s in self._markers_s:
                x = round(area.right() - ago_s / self._window_s * area.width())
                painter.drawLine(x, area.top(), x, area.bottom())
            if self._time_axis:
                self._draw_time_axis(painter, area)

    def _area(self) -> QRect:
        metrics = self.fontMetrics()
        bottom = metrics.height() + 6 if self._time_axis else 2
        return self.rect().adjusted(16 * metrics.averageCharWidth(), 2, -12 * metrics.averageCharWidth(), -bottom)

    def _image(self, height: int) -> QImage:
        width = len(self.lanes[0].low)
        pixels = np.zeros((height, width), np.uint8)
        edges = np.linspace(0, height, len(self.lanes) + 1).astype(int)
        for lane, top, bottom in zip(self.lanes, edges, edges[1:], strict=False):
            strip, limits = pixels[top : max(bottom - 1, top + 1)], self.limits(lane)
            shade = _TRACES + _SIDES.index(lane.channel.side)
            _fill(strip, lane.low, lane.high, limits, _BAND if lane.held is not None else shade)
            if lane.line is not None:
                _fill(strip, lane.line, lane.line, limits, _INK)
            if lane.held is not None:
                strip[:5, lane.held] = _ALARM
        c = colours()
        table = [blend(c.paper, 1), blend(c.ink, 1), blend(c.neutral, 0.4), blend(c.alarm, 1)]
        table += [blend(c.of_side(side), 0.8) for side in _SIDES]
        image = QImage(pixels.data, width, height, width, QImage.Format.Format_Indexed8)
        image.setColorTable([colour.rgb() for colour in table])
        return image.convertToFormat(QImage.Format.Format_RGB32)

    def _label(self, painter: QPainter, lane: Lane, box: QRectF) -> None:
        c, (low, high), unit = (
            colours(),
            self.limits(lane),
            lane.channel.value_unit and shown_unit(lane.channel.value_unit),
        )
        painter.setPen(QColor(c.of_side(lane.channel.side) if lane.channel.side else c.ink))
        if lane.channel.name in self.faulty:
            painter.fillRect(box.adjusted(-box.left(), 0, 0, 0), tint(c.alarm, 0.25))
        name = painter.fontMetrics().elidedText(lane.channel.name, Qt.TextElideMode.ElideMiddle, int(box.left()) - 8)
        painter.drawText(
            QRectF(0, box.top(), box.left() - 6, box.height()), _Align.AlignRight | _Align.AlignVCenter, name
        )
        painter.setPen(QColor(c.muted))
        right = QRectF(box.right() + 10, box.top(), self.width(), box.height())
        bar = box.adjusted(box.width() + 4, 0, 6, -1)
        if lane.channel.kind.is_muscle:
            painter.fillRect(bar.adjusted(0, box.height() / 4, 0, -box.height() / 4), QColor(c.muted))
            painter.drawText(right, _Align.AlignVCenter, f"{high:.4g} {unit}")
            return
        painter.fillRect(bar.adjusted(0, 2, -1, -2), QColor(c.muted))
        if box.height() >= 2 * painter.fontMetrics().height():
            painter.drawText(right, _Align.AlignTop, f"{high:.5g} {unit}")
            painter.drawText(right, _Align.AlignBottom, f"{low:.5g}")
        else:
            painter.drawText(right, _Align.AlignVCenter, f"{high - low:.4g} {unit}")
        painter.setPen(QColor(c.faint))
        painter.drawLine(box.topLeft(), box.topRight())

    def _draw_time_axis(self, painter: QPainter, area: QRect) -> None:
        painter.setPen(QColor(colours().muted))
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        step_s = round_up(self._window_s / 10)
        for tick in range(int(self._window_s / step_s + 1e-6) + 1):
            x = round(area.right() - tick * step_s / self._window_s * area.width())
            painter.drawLine(x, area.bottom(), x, area.bottom() + 3)
            caption = f"−{tick * step_s:g} s" if tick else "now"
            painter.drawText(QRect(x - 40, area.bottom() + 4, 80, 30), _Align.AlignHCenter, caption)


def _fill(strip: Array, low: Array, high: Array, limits: tuple[float, float], shade: int) -> None:
    """Colour each column from `low` to `high`, stretched to meet its neighbour. NaN leaves it empty."""
    last = len(strip) - 1
    scale = last / (limits[1] - limits[0])
    top, bottom = (np.clip(np.rint((limits[1] - values) * scale), 0, last) for values in (high, low))
    missing = np.isnan(top + bottom)
    top[1:], bottom[1:] = np.fmin(top[1:], bottom[:-1]), np.fmax(bottom[1:], top[:-1])
    top[missing], bottom[missing] = 1, 0
    rows = np.arange(len(strip), dtype=np.int16)[:, None]
    strip[(rows >= top.astype(np.int16)) & (rows <= bottom.astype(np.int16))] = shade
