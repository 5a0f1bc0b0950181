"""Choose ticks whose labels do not touch. Lengths are in points."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, takewhile

import numpy as np

from ...analysis.figures.marks import Range
from .ranges import within
from .text import Font, printable

_LONGEST_NAME_EM = 14


@dataclass(frozen=True)
class Ticks:
    places: Sequence[float] = ()
    labels: Sequence[str] = ()
    angle: int = 0

    def width(self, font: Font) -> float:
        return max(map(font.width, self.labels), default=0)

    def height(self, font: Font) -> float:
        return max(map(font.height, self.labels), default=0)

    def depth(self, font: Font) -> float:
        """How far the labels reach below an x axis."""
        turn = math.radians(self.angle)
        return self.width(font) * math.sin(turn) + self.height(font) * math.cos(turn)

    def where(self, kept: Sequence[bool] | np.ndarray) -> "Ticks":
        indices = [index for index, is_kept in enumerate(kept) if is_kept]
        return Ticks([self.places[k] for k in indices], [self.labels[k] for k in indices], self.angle)


def y_numbers(limits: Range, length: float, font: Font) -> Ticks:
    """About five, and at least two where there is room for them."""
    span, chosen = abs(limits[1] - limits[0]), Ticks()
    for step in _round_steps(max(span / 7, span * 1.15 * font.em / length)):
        ticks = _multiples(step, limits)
        if chosen.places and len(ticks.places) < 2:
            break
        chosen = ticks
        if step / span * length >= 1.8 * font.em or len(ticks.places) < 3:
            break
    return chosen if len(chosen.places) > 1 else y_pair(limits, length, font)


def y_pair(limits: Range, length: float, font: Font) -> Ticks:
    """Two round numbers that stand clear of each other and of a plot right above. The lower is 0 if it can be."""
    span = abs(limits[1] - limits[0])
    em = span * font.em / length
    inside = (min(limits), max(limits) - 0.15 * em)
    steps = takewhile(lambda step: step <= span, _round_steps(span / 50))
    for step in reversed(list(steps)):
        ticks = _multiples(step, inside)
        low = 0 if inside[0] <= 0 <= inside[1] - 1.1 * em else min(ticks.places, default=0)
        if (high := max(ticks.places, default=low)) - low >= 0.95 * em:
            return ticks.where([place in (low, high) for place in ticks.places])
    return Ticks()


def x_numbers(limits: Range, length: float, font: Font, *, step: float | None) -> Ticks:
    """With a `step`, only its multiples."""
    span = abs(limits[1] - limits[0])
    least = span * 1.5 * font.em / length
    steps: Iterator[float]
    if step:
        steps = (step * times for times in _round_steps(max(least / step, 1)))
    else:
        steps = _round_steps(max(least, span / (10 if length > 40 * font.em else 6)))
    while True:
        ticks = _multiples(distance := next(steps), limits)
        if distance / span * length >= ticks.width(font) + 0.7 * font.em:
            return ticks


def y_names(names: Sequence[str], limits: Range, length: float, *, font: Font) -> Ticks:
    """`names` are wrapped already."""
    ticks = _named(names, limits)
    return _thinned(ticks, ticks.height(font) - 0.15 * font.em, pitch=length / abs(limits[1] - limits[0]))


def x_names(names: Sequence[str], limits: Range, length: float, *, font: Font, room_left: float) -> Ticks:
    """Level if they fit, else slanted, else upright. `room_left` is how far they may reach past the y axis."""
    pitch = length / abs(limits[1] - limits[0])
    if are_numbers(names):
        ticks = _named(names, limits)
        return _thinned(ticks, ticks.width(font) + 0.4 * font.em, pitch)
    if max(map(font.widest_word, names)) <= (room := pitch - 0.4 * font.em):
        level = _named([font.wrapped(name, room) for name in names], limits)
        if level.height(font) <= 3 * font.line and not any(label.startswith("⚠\n") for label in level.labels):
            return level
    ticks = _named([font.wrapped(name, _LONGEST_NAME_EM * font.em) for name in names], limits)
    slant = math.sqrt(0.5)
    reach = max(
        (slant * (font.width(label) + font.height(label)) - (k + 0.5) * pitch for k, label in enumerate(ticks.labels)),
        default=0,
    )
    if slant * pitch >= ticks.height(font) and reach <= room_left:
        return Ticks(ticks.places, ticks.labels, 45)
    if pitch < ticks.height(font):
        ticks = _named([printable(name) for name in names], limits)
    return _thinned(Ticks(ticks.places, ticks.labels, 90), font.em, pitch)


def are_numbers(names: Sequence[str]) -> bool:
    """Such as the centres of bands: a reader can tell those that are left out."""
    return all(re.fullmatch(r"[-−+]?[\d.]+(e[-+]\d+)?", name) for name in names)


def _named(names: Sequence[str], limits: Range) -> Ticks:
    places = range(len(names))
    return Ticks(places, names).where(within(places, limits))


def _thinned(ticks: Ticks, needed: float, pitch: float) -> Ticks:
    every = max(math.ceil(needed / pitch - 1e-6), 1)
    return Ticks(ticks.places[::every], ticks.labels[::every], ticks.angle)


def _round_steps(least: float) -> Iterator[float]:
    for power in count(math.floor(math.log10(least))):
        yield from (digit * 10.0**power for digit in (1, 2, 5) if digit * 10.0**power >= least * (1 - 1e-9))


def _multiples(step: float, limits: Range) -> Ticks:
    first, last = math.ceil(min(limits) / step - 1e-9), math.floor(max(limits) / step + 1e-9)
    places = [times * step for times in range(first, last + 1)]
    decimals = next((digits for digits in range(6) if math.isclose(round(step, digits), step)), None)
    style = ".10g" if decimals is None else ".6g" if step >= 1e6 else f".{decimals}f"
    return Ticks(places, [format(place, style).replace("-", "−") for place in places])
