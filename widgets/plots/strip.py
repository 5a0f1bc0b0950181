"""The picture of neighbouring lanes that scroll together. Each frame draws only its new columns."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF
from PySide6.QtGui import QImage, QPainter

from ...analysis.live.frame import Lane
from ...analysis.model import Array
from ..controls.theme import blend, colours

SHADES = 64


class Strip:
    """Column number n lies at n modulo the width, so nothing is ever moved.

    `edges` are the lanes' first pixel rows and the row after the last. `limits` are the values at each one's bottom
    and top. `as_map` shades each lane by its envelope, fully at half of its top, for when traces have no room.
    Lines are `line_px` of the screen's pixels thick.
    """

    def __init__(
        self, lanes: Sequence[Lane], edges: Array, limits: Sequence[tuple[float, float]], *, as_map: bool, line_px: int
    ) -> None:
        self.top, self._width, c = int(edges[0]), len(lanes[0].low), colours()
        heights, self._line_px = np.diff(edges), line_px
        self._pixels = np.empty((max(heights.sum(), 1), self._width), np.uint32)
        self._image = QImage(self._pixels.data, self._width, len(self._pixels), QImage.Format.Format_RGB32)
        self._lane_of = np.repeat(np.arange(len(lanes)), heights)
        self._rows = (np.arange(heights.sum()) - (edges - self.top)[self._lane_of]).astype(np.int16)[:, None]
        bottoms, self._tops = np.array(limits).T[..., None]
        self._lasts = np.maximum(heights - 1 - line_px, 0)[:, None]
        self._scales = self._lasts / (self._tops - bottoms)
        self._paper, self._ink, self._alarm = (np.uint32(blend(each, 1).rgb()) for each in (c.paper, c.ink, c.alarm))
        shades = [
            blend(c.of_side(each.channel.side), 0.8) if each.held is None else blend(c.neutral, 0.4) for each in lanes
        ]
        self._shades = np.array([shade.rgb() for shade in shades], np.uint32)[self._lane_of, None]
        ramp = [*(blend(c.ink, k / (SHADES - 1)) for k in range(SHADES)), blend(c.alarm, 0.25)] if as_map else []
        self._ramp = np.array([shade.rgb() for shade in ramp], np.uint32) if ramp else None
        self._pixels[:] = self._paper
        self._end: int | None = None

    def update(self, lanes: Sequence[Lane]) -> bool:
        """Whether anything has changed."""
        end = lanes[0].end
        count = self._width if self._end is None else min(end - self._end, self._width)
        self._end = end
        if count <= 0 or not len(self._rows):
            return False
        new, blank = slice(-count - self._line_px, None), np.full(min(count + self._line_px, self._width), np.nan)
        lows, highs = np.array([(lane.low[new], lane.high[new]) for lane in lanes]).transpose(1, 0, 2)
        lines = np.array([blank if lane.line is None else lane.line[new] for lane in lanes])
        if self._ramp is None:
            pixels = np.where(self._covered(lows, highs), self._shades, self._paper)
            pixels[self._covered(lines, lines)] = self._ink
        else:
            shares = np.clip(lines * (2 * (SHADES - 1) / self._tops), 0, SHADES - 1)
            pixels = self._ramp[np.where(np.isnan(shares), SHADES, shares).astype(np.intp)][self._lane_of]
        for index, lane in enumerate(lanes):
            if lane.held is not None:
                pixels[(self._lane_of == index)[:, None] & (self._rows < 5 * self._line_px) & lane.held[new]] = (
                    self._alarm
                )
        start = (end - count) % self._width
        straight = min(count, self._width - start)
        self._pixels[:, start : start + straight] = pixels[:, -count:][:, :straight]
        self._pixels[:, : count - straight] = pixels[:, -count:][:, straight:]
        return True

    def paint(self, painter: QPainter, area: QRect, ratio: float) -> None:
        """`ratio` is the screen's pixels for each of the area's."""
        seam, height = (self._end or 0) % self._width, len(self._rows)
        scale = area.width() / self._width
        for left, first, count in ((0, seam, self._width - seam), (self._width - seam, 0, seam)):
            if count and height:
                corner = QPointF(area.left() + left * scale, area.top() + self.top / ratio)
                target = QRectF(corner, corner + QPointF(count * scale, height / ratio))
                painter.drawImage(target, self._image, QRectF(first, 0, count, height))

    def _covered(self, lows: Array, highs: Array) -> Array:
        """The pixels from low to high in each column, stretched to meet its neighbour. NaN leaves it empty."""
        top, bottom = (np.clip(np.rint((self._tops - each) * self._scales), 0, self._lasts) for each in (highs, lows))
        missing = np.isnan(top + bottom)
        top[:, 1:], bottom[:, 1:] = np.fmin(top[:, 1:], bottom[:, :-1]), np.fmax(bottom[:, 1:], top[:, :-1])
        for _ in range(self._line_px - 1):
            top[:, 1:], bottom[:, 1:] = np.fmin(top[:, 1:], top[:, :-1]), np.fmax(bottom[:, 1:], bottom[:, :-1])
        bottom += self._line_px - 1
        top[missing], bottom[missing] = 1, 0
        return (self._rows >= top.astype(np.int16)[self._lane_of]) & (
            self._rows <= bottom.astype(np.int16)[self._lane_of]
        )
