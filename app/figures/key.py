"""The key, in centred rows below the plots. Lengths are in points."""

from collections.abc import Sequence

from matplotlib.colors import to_rgba

from ...analysis.figures import Box, Chart, Colour, Dots, Line, Spans
from ...widgets.controls.colours import LIGHT
from .marks import DASHES, LINE_PT, marker_style
from .sheet import Sheet
from .text import Font

_SAMPLE_EM, _TEXT_AT_EM, _BETWEEN_EM, _ABOVE_EM = 1.5, 1.9, 1.2, 0.6


class Key:
    def __init__(self, chart: Chart, width: float, font: Font) -> None:
        self._chart, self._font = chart, font
        self._texts = {name: font.wrapped(name, width - _TEXT_AT_EM * font.em) for name in chart.key}
        self._rows: list[list[str]] = []
        for name in chart.key:
            if self._rows and self._row_width([*self._rows[-1], name]) <= width:
                self._rows[-1].append(name)
            else:
                self._rows.append([name])

    @property
    def height(self) -> float:
        return _ABOVE_EM * self._font.em + sum(map(self._row_height, self._rows)) if self._rows else 0

    def draw(self, sheet: Sheet, top: float) -> None:
        em = self._font.em
        top += _ABOVE_EM * em
        for names in self._rows:
            left = (sheet.width - self._row_width(names)) / 2
            for name in names:
                self._draw_sample(sheet, name, left=left, y=top + self._font.line / 2)
                sheet.write(self._texts[name], left + _TEXT_AT_EM * em, top)
                left += self._row_width([name]) + _BETWEEN_EM * em
            top += self._row_height(names)

    def _draw_sample(self, sheet: Sheet, name: str, *, left: float, y: float) -> None:
        colour, symbol, em = self._chart.key[name], self._chart.symbols.get(name), self._font.em
        ends, middle = (left, left + _SAMPLE_EM * em), [left + 0.7 * _SAMPLE_EM * em]
        match symbol:
            case None:
                fill = to_rgba(LIGHT.of_series(colour), self._opacity(colour))
                sheet.stroke(middle, y, color=fill, marker="s", markersize=0.8 * em, mew=0)
            case "line" | "dashed":
                dashes = DASHES if symbol == "dashed" else "-"
                sheet.stroke(ends, y, color=LIGHT.of_series(colour), linewidth=LINE_PT, linestyle=dashes)
            case _:
                sheet.stroke(middle, y, **marker_style(symbol, colour))

    def _opacity(self, colour: Colour) -> float:
        """The square of a shade is as pale as the shade."""
        marks = [mark for plot in self._chart.plots for mark in plot.marks]
        if any(isinstance(mark, Line | Dots | Box) and mark.colour == colour for mark in marks):
            return 1
        return max((mark.opacity for mark in marks if isinstance(mark, Spans) and mark.colour == colour), default=1)

    def _row_width(self, names: Sequence[str]) -> float:
        spaces_em = len(names) * (_TEXT_AT_EM + _BETWEEN_EM) - _BETWEEN_EM
        return spaces_em * self._font.em + sum(self._font.width(self._texts[name]) for name in names)

    def _row_height(self, names: Sequence[str]) -> float:
        return max(self._font.line, *(self._font.height(self._texts[name]) for name in names))
