"""A matplotlib figure that is addressed as the layout is: in points, from the top left corner."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...analysis.figures import Colour
from ...widgets.controls.colours import LIGHT
from .layout import Area
from .text import Font

BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.3}
"""Behind text that may lie over marks."""
_BASELINE_EM = 0.97
"""Below the top of a line of text."""


class Sheet:
    def __init__(self, width: float, height: float, font: Font) -> None:
        self.width, self.height, self.font = width, height, font
        self.figure = Figure((width / 72, height / 72))

    def add_axes(self, area: Area, polar: bool = False) -> Axes:
        place = (*self._shares(area.left, area.bottom), area.width / self.width, area.height / self.height)
        return self.figure.add_axes(place, polar=polar)

    def write(self, text: str, x: float, top: float, *, colour: Colour = "ink", **style: Any) -> None:
        for number, line in enumerate(text.splitlines()):
            baseline = top + _BASELINE_EM * self.font.em + number * self.font.line
            self.figure.text(*self._shares(x, baseline), line, color=LIGHT.of_series(colour), **style)

    def write_upwards(self, text: str, left: float, middle: float) -> None:
        for number, line in enumerate(text.splitlines()):
            baseline = left + _BASELINE_EM * self.font.em + number * self.font.line
            self.figure.text(*self._shares(baseline, middle), line, ha="center", rotation=90, rotation_mode="anchor")

    def stroke(self, xs: Sequence[float], y: float, **style: Any) -> None:
        self.figure.add_artist(Line2D(*zip(*(self._shares(x, y) for x in xs), strict=True), **style))

    def _shares(self, x: float, y: float) -> tuple[float, float]:
        return x / self.width, 1 - y / self.height
