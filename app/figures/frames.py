"""The text round a plot, and the room that it takes. Lengths are in points."""

from dataclasses import dataclass, replace

from ...analysis.figures import Label, Plot
from . import ticks
from .panels import map_of
from .ranges import ranges_of, top_of
from .text import Font
from .ticks import Ticks

TICK_EM, PAD_EM = 0.35, 0.3
LABELS_EM = TICK_EM + PAD_EM
"""From an axis to its labels."""
BAR_GAP_EM, BAR_EM = 0.8, 0.9
OVERHANG_EM = 1.4
"""Kept free to the right of a plot, for half of its last label."""


@dataclass(frozen=True)
class Upright:
    """A y axis or a colour bar's. A `level` title is not turned."""

    ticks: Ticks
    title: str
    level: bool = False

    def labels_width(self, font: Font) -> float:
        return LABELS_EM * font.em + self.ticks.width(font) if self.ticks.places else 0

    def title_width(self, font: Font) -> float:
        if not self.title:
            return 0
        return font.width(self.title) + 0.6 * font.em if self.level else font.height(self.title) + PAD_EM * font.em

    def width(self, font: Font) -> float:
        return self.labels_width(font) + self.title_width(font)


@dataclass(frozen=True)
class Across:
    """An x axis."""

    ticks: Ticks
    title: str

    def labels_depth(self, font: Font) -> float:
        return LABELS_EM * font.em + self.ticks.depth(font) if any(self.ticks.labels) else 0

    def depth(self, font: Font) -> float:
        return self.labels_depth(font) + (font.height(self.title) + PAD_EM * font.em if self.title else 0)


@dataclass(frozen=True)
class Heading:
    """The warning stands `indent` to the right of the title's start, or with none on lines of its own."""

    title: str
    warning: str
    indent: float

    def height(self, font: Font) -> float:
        lines = font.line if self.indent else font.height(self.title) + font.height(self.warning)
        return lines + 0.45 * font.em if lines else 0


def least_width(plot: Plot, font: Font) -> float:
    """Below this the plot would be squashed."""
    names = 0 if ticks.are_numbers(plot.x_names) else len(plot.x_names)
    bold = replace(font, bold=True)
    titles = (bold.widest_word(plot.title), bold.width(plot.title) / 2.5, font.widest_word(plot.x_title))
    labels = [2 * font.width(mark.text) for mark in plot.marks if isinstance(mark, Label)]
    return max((20 if plot.x_limits else 13 if plot.polar else 7) * font.em, names * font.em, *titles, *labels)


def least_height(plot: Plot, font: Font, page_width: float, *, is_lane: bool) -> float:
    if is_lane:
        return max(2.7 * font.em, font.height(_level_title(plot, font, page_width)))
    own = map_of(plot)
    titles = (plot.y_title, own.bar_title if own else "")
    for_titles = max(max(font.widest_word(title), font.width(title) / 1.8) for title in titles)
    for_names = 0.0
    if not ticks.are_numbers(plot.y_names):
        low, high = ranges_of(plot)[1]
        for_names = max(map(font.height, _y_names(plot, font, page_width))) * min(
            abs(high - low), len(plot.y_names) + 2
        )
    return max((11 if plot.polar else 4.5) * font.em, min(for_titles, 14 * font.em), for_names)


def y_axis(plot: Plot, height: float, font: Font, *, page_width: float, is_lane: bool) -> Upright:
    limits = ranges_of(plot)[1]
    if plot.polar:
        return Upright(Ticks(), font.wrapped(plot.y_title, height))
    if plot.y_names:
        chosen = ticks.y_names(_y_names(plot, font, page_width), limits, height, font=font)
    elif is_lane:
        chosen = ticks.y_pair(limits, height, font)
    else:
        chosen = ticks.y_numbers(limits, height, font)
    if is_lane:
        return Upright(chosen, _level_title(plot, font, page_width), level=True)
    return Upright(chosen, font.wrapped(plot.y_title, height + 0.5 * font.em))


def colour_bar(plot: Plot, height: float, font: Font) -> Upright | None:
    if (own := map_of(plot)) is None or not own.bar_title:
        return None
    return Upright(ticks.y_numbers((0, top_of(own)), height, font), font.wrapped(own.bar_title, height + 0.5 * font.em))


def right_margin(bar: Upright | None, font: Font) -> float:
    return OVERHANG_EM * font.em if bar is None else (2 * BAR_GAP_EM + BAR_EM) * font.em + bar.width(font)


def x_axis(plot: Plot, width: float, font: Font, *, room_left: float, is_labelled: bool) -> Across:
    limits, title = ranges_of(plot)[0], font.wrapped(plot.x_title, width + 2 * min(room_left, font.em))
    if plot.polar:
        return Across(Ticks(), title)
    if plot.x_names:
        chosen = ticks.x_names(plot.x_names, limits, width, font=font, room_left=room_left)
    else:
        chosen = ticks.x_numbers(limits, width, font, step=plot.x_step)
    labels = []
    for place, label in zip(chosen.places, chosen.labels, strict=True):
        at, half = (place - limits[0]) / (limits[1] - limits[0]) * width, font.width(label) / 2
        fits = chosen.angle or (at - half >= -room_left and at + half <= width + OVERHANG_EM * font.em)
        labels.append(label if is_labelled and fits else "")
    return Across(replace(chosen, labels=labels), title)


def heading(plot: Plot, width: float, font: Font) -> Heading:
    bold = replace(font, bold=True)
    title = bold.wrapped(plot.title, width)
    warning = font.wrapped(f"⚠ {plot.warning}", width) if plot.warning else ""
    indent = bold.width(title) + 0.8 * font.em
    on_one_line = title and warning and "\n" not in title + warning and indent + font.width(warning) <= width
    return Heading(title, warning, indent if on_one_line else 0)


def _y_names(plot: Plot, font: Font, page_width: float) -> list[str]:
    return [font.wrapped(name, min(16 * font.em, 0.35 * page_width)) for name in plot.y_names]


def _level_title(plot: Plot, font: Font, page_width: float) -> str:
    return font.wrapped(plot.y_title, min(8 * font.em, 0.2 * page_width))
