"""Text inside a plot: its labels, and the names of its markers. Lengths are in points."""

import math
from collections.abc import Sequence

from ...analysis.figures import Colour, Label
from .frames import PAD_EM
from .layout import Area, Panel
from .ranges import ranges_of, within
from .sheet import BACKING, Sheet
from .text import printable


def draw_labels(sheet: Sheet, panel: Panel) -> None:
    """Text that finds no free place is left out."""
    writer, x_range = _Writer(sheet, panel), ranges_of(panel.plot)[0]
    for mark in panel.plot.marks:
        if isinstance(mark, Label) and within([mark.x], x_range)[0] and math.isfinite(mark.y):
            writer.label(mark)
    for marker in panel.plot.markers:
        if marker.text and min(x_range) <= marker.time_s <= max(x_range):
            writer.marker(marker.time_s, marker.text)


class _Writer:
    def __init__(self, sheet: Sheet, panel: Panel) -> None:
        self._sheet, self._font, self._area = sheet, sheet.font, panel.area
        self._x_range, self._y_range = ranges_of(panel.plot)
        self._inset = PAD_EM * sheet.font.em
        self._taken: list[Area] = []

    def label(self, label: Label) -> None:
        """Moved into the plot, and to the nearest line that is free."""
        font, area, (low, high) = self._font, self._area, self._y_range
        text = font.wrapped(label.text, area.width - 2 * self._inset)
        width, height = font.width(text), font.height(text)
        left = self._x(label.x) - {"left": 0, "centre": width / 2, "right": width}[label.align]
        left = max(min(left, area.right - width), area.left + self._inset)
        y = area.bottom - area.height * (label.y - low) / (high - low)
        top = max(min(y - height / 2, area.bottom - height), area.top)
        spots = [Area(left, top + shift * font.line, width, height) for shift in (0, 1, -1, 2, -2)]
        self._write(text, spots, label.colour)

    def marker(self, time_s: float, name: str) -> None:
        """At the top of its line: to the right, or at the plot's end to the left."""
        text, x = printable(name), self._x(time_s)
        width = self._font.width(text)
        left = x + self._inset if x + self._inset + width <= self._area.right else x - self._inset - width
        self._write(text, [Area(left, self._area.top, width, self._font.line)], "ink")

    def _x(self, value: float) -> float:
        start, end = self._x_range
        return self._area.left + self._area.width * (value - start) / (end - start)

    def _write(self, text: str, spots: Sequence[Area], colour: Colour) -> None:
        area, inset = self._area, self._inset
        for spot in spots:
            is_inside = area.left <= spot.left and area.top <= spot.top and spot.bottom <= area.bottom + 0.01
            # Lines of text may stand closer than their usual distance, but words need a space between them.
            ink = Area(spot.left - inset, spot.top + inset / 2, spot.width + 2 * inset, spot.height - inset)
            if is_inside and not any(ink.overlaps(other) for other in self._taken):
                self._taken.append(ink)
                self._sheet.write(text, spot.left, spot.top, colour=colour, bbox=BACKING)
                return
