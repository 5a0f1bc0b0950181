"""Live signals, one lane a channel, with their names and scales."""

import math
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np
from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from ...analysis.live.frame import Lane
from ...analysis.model import Kind, Marker, shown_unit
from ..controls.theme import blend, colours, tint
from .marker_labels import PADDING, place_labels
from .pens import line_pixels
from .strip import Strip

_Align = Qt.AlignmentFlag
_MIDDLE = _Align.AlignVCenter | Qt.TextFlag.TextDontClip
LEAST_LANE = 6
LEAST_TEXT = 9
"""Pixels. Where lanes are lower than this, only some are named."""
OVER_MAXIMUM = 2.0
"""A lane reaches this far beyond a maximal contraction's envelope, because the signal under that does."""


def round_up(value: float) -> float:
    """The next of 1, 2, 5, 10, 20, …"""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= value * (1 - 1e-9))


class LanesView(QWidget):
    """Muscles of one kind and unit share a scale. Scales only grow, so that rest looks like rest.

    Those that have a value in `maxima`, by their name, have a fixed scale in % of it.
    """

    def __init__(self, time_axis: bool) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(360, 60)
        self.gain = 1.0
        self.empty_text = ""
        self.faulty: set[str] = set()
        self.maxima: Mapping[str, float] = {}
        self.names_markers = not time_axis
        self.lanes: Sequence[Lane] = ()
        self._time_axis = time_axis
        self._window_s = 10.0
        self._markers_s: Sequence[Marker] = ()
        self._peaks: dict[tuple[Kind, str], float] = {}
        self._ranges: dict[str, tuple[float, float]] = {}
        self._seen: dict[tuple[object, ...], int] = {}
        self._drawn: object = None
        self._strips: list[Strip] = []

    @property
    def columns(self) -> int:
        return round(self._area().width() * self.devicePixelRatioF())

    @property
    def _is_map(self) -> bool:
        return self._area().height() < LEAST_LANE * len(self.lanes) and self.lanes[0].channel.kind.is_muscle

    def reset_scales(self) -> None:
        self._peaks, self._ranges, self._seen, self.gain = {}, {}, {}, 1.0

    def show_lanes(self, lanes: Sequence[Lane], window_s: float = 10.0, markers_s: Sequence[Marker] = ()) -> None:
        had_markers, self.lanes, self._window_s, self._markers_s = self._markers_s, lanes, window_s, markers_s
        groups = [list(group) for _, group in groupby(lanes, key=lambda lane: lane.run)]
        self._widen_scales(groups)
        if self._draw(groups) or had_markers or markers_s:
            self.update(self._area())

    def _widen_scales(self, groups: list[list[Lane]]) -> None:
        seen, peaks = {}, defaultdict(list)
        for group in groups:
            key = (group[0].run, *(lane.channel.name for lane in group))
            seen[key] = end = group[0].end
            if count := end - self._seen[key] if key in self._seen else len(group[0].low):
                new = np.array([(lane.low[-count:], lane.high[-count:]) for lane in group])
                lows, highs = np.fmin.reduce(new[:, 0], axis=1).tolist(), np.fmax.reduce(new[:, 1], axis=1).tolist()
                for lane, low, high in zip(group, lows, highs, strict=True):
                    if math.isfinite(low + high):
                        known = self._ranges.get(lane.channel.name, (low, high))
                        self._ranges[lane.channel.name] = (min(low, known[0]), max(high, known[1]))
        self._seen = seen
        for channel in (lane.channel for lane in self.lanes if lane.channel.name not in self.maxima):
            if channel.kind.is_muscle and (known_range := self._ranges.get(channel.name)):
                peaks[channel.kind, channel.value_unit].append(max(-known_range[0], known_range[1]))
        for kind, values in peaks.items():
            # The median, so that one loose electrode does not flatten all the others.
            self._peaks[kind] = round_up(0.7 * statistics.median(values) or 1.0)

    def _draw(self, groups: list[list[Lane]]) -> bool:
        """Bring the strips up to date, from scratch if anything but time has changed. True if a trace has."""
        limits, height = list(map(self.limits, self.lanes)), round(self._area().height() * self.devicePixelRatioF())
        look = (height, self.size(), colours(), self._window_s, set(self.faulty), self.empty_text)
        shapes = [(lane.run, lane.channel.name, lane.channel.name in self.maxima) for lane in self.lanes]
        if (look, shapes, limits) != self._drawn:
            self._drawn = (look, shapes, limits)
            edges, first, self._strips = np.linspace(0, height, len(self.lanes) + 1).astype(int), 0, []
            for group in groups:
                stop = first + len(group)
                own = edges[first : stop + 1], limits[first:stop]
                self._strips.append(
                    Strip(group, *own, as_map=self._is_map, line_px=line_pixels(self.devicePixelRatioF()))
                )
                first = stop
            self.update()
        return sum(strip.update(group) for strip, group in zip(self._strips, groups, strict=True)) > 0

    def limits(self, lane: Lane) -> tuple[float, float]:
        """The values at the bottom and the top of a lane."""
        channel = lane.channel
        if channel.kind.is_muscle:
            maximum = self.maxima.get(channel.name)
            half = OVER_MAXIMUM * maximum if maximum else self._peaks.get((channel.kind, channel.value_unit), 1.0)
            half /= self.gain
            return -half, half
        if lane.held is not None:
            return 30.0, 180.0
        low, high = self._ranges.get(channel.name, (0.0, 1.0))
        step = round_up((high - low) / 20 or 1.0)
        return math.floor(low / step) * step, (math.floor(high / step) + 1) * step

    def paintEvent(self, event: QPaintEvent) -> None:
        area, c = self._area(), colours()
        with QPainter(self) as painter:
            if not self.lanes:
                painter.fillRect(self.rect(), QColor(c.paper))
                painter.setPen(QColor(c.muted))
                painter.drawText(self.rect(), _Align.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty_text)
                return
            height = area.height() / len(self.lanes)
            if not area.contains(event.rect()):
                self._draw_margins(painter, area)
            for strip in self._strips:
                strip.paint(painter, area, self.devicePixelRatioF())
            painter.setPen(QColor(c.faint))
            for index, lane in enumerate(self.lanes):
                top = area.top() + index * height
                if lane.channel.name in self.faulty:
                    painter.fillRect(QRectF(area.left(), top, area.width(), height), tint(c.alarm, 0.25))
                if not lane.channel.kind.is_muscle:
                    painter.drawLine(area.left(), round(top), area.right(), round(top))
            self._draw_markers(painter, area)

    def scale_text(self, lane: Lane) -> str:
        """What a muscle's scale bar, or in a map its darkest shade, stands for."""
        if lane.channel.name in self.maxima:
            return f"{100 / self.gain:.4g} % MVC"
        unit = lane.channel.value_unit and shown_unit(lane.channel.value_unit)
        return f"{self.limits(lane)[1] / (2 if self._is_map else 1):.4g} {unit}"

    def marker_labels(self) -> list[tuple[QRect, str]]:
        markers = [(self._x_of(marker), marker.text) for marker in self._markers_s]
        return place_labels(markers, self._area(), self.fontMetrics()) if self.names_markers else []

    def _x_of(self, marker: Marker) -> int:
        area = self._area()
        return max(round(area.right() - marker.time_s / self._window_s * area.width()), area.left())

    def _draw_markers(self, painter: QPainter, area: QRect) -> None:
        c = colours()
        painter.setFont(self.font())
        painter.setPen(QPen(QColor(c.ink), 1, Qt.PenStyle.DashLine))
        for x in map(self._x_of, self._markers_s):
            painter.drawLine(x, area.top(), x, area.bottom())
        for box, text in self.marker_labels():
            painter.fillRect(box, blend(c.ink, 0.12))
            painter.drawText(box.adjusted(PADDING, 0, 0, 0), _Align.AlignVCenter | Qt.TextFlag.TextSingleLine, text)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_lanes(self.lanes, self._window_s, self._markers_s)

    def _draw_margins(self, painter: QPainter, area: QRect) -> None:
        painter.fillRect(self.rect(), QColor(colours().paper))
        if self._time_axis:
            self._draw_time_axis(painter, area)
        height, font = area.height() / len(self.lanes), painter.font()
        font.setPixelSize(max(min(self.fontInfo().pixelSize(), int(height)), LEAST_TEXT))
        painter.setFont(font)
        for index in range(0, len(self.lanes), math.ceil(LEAST_TEXT / height)):
            box = QRectF(area.left(), area.top() + index * height, area.width(), height)
            self._label(painter, self.lanes[index], box)

    def _area(self) -> QRect:
        metrics = self.fontMetrics()
        bottom = metrics.height() + 6 if self._time_axis else 2
        right = 14 + metrics.horizontalAdvance("■ 100 % MVC")
        return self.rect().adjusted(16 * metrics.averageCharWidth(), 2, -right, -bottom)

    def _label(self, painter: QPainter, lane: Lane, box: QRectF) -> None:
        c, (low, high) = colours(), self.limits(lane)
        unit = lane.channel.value_unit and shown_unit(lane.channel.value_unit)
        painter.setPen(QColor(c.of_side(lane.channel.side) if lane.channel.side else c.ink))
        if lane.channel.name in self.faulty:
            painter.fillRect(box.adjusted(-box.left(), 0, -box.width(), 0), tint(c.alarm, 0.25))
        name = painter.fontMetrics().elidedText(lane.channel.name, Qt.TextElideMode.ElideMiddle, int(box.left()) - 8)
        painter.drawText(QRectF(0, box.top(), box.left() - 6, box.height()), _Align.AlignRight | _MIDDLE, name)
        painter.setPen(QColor(c.muted))
        right = QRectF(box.right() + 10, box.top(), self.width(), box.height())
        bar = box.adjusted(box.width() + 4, 0, 6, -1)
        if self._is_map:
            painter.drawText(right, _MIDDLE, f"■ {self.scale_text(lane)}")
            return
        if lane.channel.kind.is_muscle:
            spare = box.height() * (1 - 0.5 / (OVER_MAXIMUM if lane.channel.name in self.maxima else 1)) / 2
            painter.fillRect(bar.adjusted(0, spare, 0, 1 - spare), QColor(c.muted))
            painter.drawText(right, _MIDDLE, self.scale_text(lane))
            return
        painter.fillRect(bar.adjusted(0, 2, -1, -2), QColor(c.muted))
        if box.height() >= 2 * painter.fontMetrics().height():
            painter.drawText(right, _Align.AlignTop, f"{high:.5g} {unit}")
            painter.drawText(right, _Align.AlignBottom, f"{low:.5g}")
        else:
            painter.drawText(right, _MIDDLE, f"{high - low:.4g} {unit}")

    def _draw_time_axis(self, painter: QPainter, area: QRect) -> None:
        painter.setPen(QColor(colours().muted))
        painter.drawLine(area.left(), area.bottom() + 1, area.right(), area.bottom() + 1)
        step_s = round_up(self._window_s / 10)
        for tick in range(int(self._window_s / step_s + 1e-6) + 1):
            x = round(area.right() - tick * step_s / self._window_s * area.width())
            painter.drawLine(x, area.bottom(), x, area.bottom() + 4)
            caption = f"−{tick * step_s:g} s" if tick else "now"
            painter.drawText(QRect(x - 40, area.bottom() + 4, 80, 30), _Align.AlignHCenter, caption)
