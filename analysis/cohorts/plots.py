"""The plots that group results are made of: one dot a subject, and a mean with its band."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ..figures import Box, Colour, Dots, Line, Mark, Plot, Rule
from ..figures.marks import SIDES, START_AND_END, band_around
from ..model import Array
from ..statistics.design import Observation, levels_of, subject_means
from .cohort import Curve, by_subject


def colour_key(levels: Sequence[str]) -> dict[str, Colour]:
    """Empty where there is nothing to tell apart."""
    key: dict[str, Colour] = {level: index for index, level in enumerate(levels)}
    named = {level: colour for level, colour in (SIDES | START_AND_END).items() if level in levels}
    return key | named if len(levels) > 1 or named else {}


def sd_of(values: Array) -> Array:
    """Across the first axis; 0 for a single subject, so that nothing is drawn."""
    return np.std(values, axis=0, ddof=1) if len(values) > 1 else np.zeros_like(values[0])


def slot(place: int, level: str, key: Mapping[str, Colour]) -> tuple[float, float]:
    """Middle and width of one colour's share of a place on the x axis."""
    width = 0.8 / max(len(key), 1)
    return place - 0.4 + width * (list(key).index(level) + 0.5 if key else 0.5), width


def dot_plot(
    observations: Sequence[Observation],
    title: str,
    y_title: str,
    x: str,
    names: Sequence[str] = (),
    colour: str = "",
    key: Mapping[str, Colour] | None = None,
    quartiles: bool = False,
    level: float | None = None,
) -> Plot:
    """Each subject's mean as a dot, over the mean ± SD or over a box plot. `level` draws a line to compare with."""
    names, key = names or levels_of(observations, x), key or {}
    cells = defaultdict(list)
    for each in subject_means(observations, [x, colour] if key else [x]):
        cells[names.index(each.levels[x]), each.levels.get(colour, "")].append(each)
    marks: list[Mark] = [] if level is None else [Rule(y=level)]
    for (place, shade), cell in cells.items():
        (middle, width), own = slot(place, shade, key), key.get(shade, 0)
        values = np.array([each.value for each in cell])
        if quartiles:
            low, median, high = np.percentile(values, (25, 50, 75))
            inside = values[np.abs(values - (low + high) / 2) <= 2 * (high - low) + 1e-12 * np.abs(values)]
            reach = (float(inside.min(initial=low)), float(inside.max(initial=high)))
            marks.append(Box(middle, 0.85 * width, low, high, colour=own, middle=median, whiskers=reach))
        else:
            mean, sd = values.mean(), float(sd_of(values))
            marks.append(Box(middle, 0.85 * width, mean - sd, mean + sd, colour=own, middle=mean))
        spread = 0.5 * width * (np.arange(len(cell)) - (len(cell) - 1) / 2) / len(cell)
        marks.append(dots(middle + spread, cell, own))
    x_title = {"epoch": "Epoch (% of cycle)", "band": "Band (Hz)"}.get(x, x.capitalize())
    return Plot(title, x_title, y_title, marks, x_names=names)


def dots(x: Sequence[float] | Array, observations: Sequence[Observation], colour: Colour) -> Dots:
    return Dots(
        x,
        [each.value for each in observations],
        colour,
        labels=[f"{own.source}: {own.value:.4g}" + (f" ({own.flags})" if own.flags else "") for own in observations],
        sources=[each.source for each in observations],
        flagged=[bool(each.flags) for each in observations],
    )


def mean_line(rows: Array, period: float, colour: Colour) -> Line:
    """Mean ± SD of (subjects, points) over a cycle, closed at its end."""
    closed = np.column_stack((rows, rows[:, 0]))
    mean = closed.mean(axis=0)
    return Line(np.linspace(0, period, len(mean)), mean, colour, band_around(mean, sd_of(closed)))


def mean_lines(curves: Sequence[Curve], factor: str, key: Mapping[str, Colour], period: float = 100) -> list[Line]:
    """One for each level of the factor."""
    levels = defaultdict(list)
    for curve in curves:
        levels[curve.levels[factor]].append((curve.entry.subject, curve.values()))
    return [mean_line(by_subject(own), period, key.get(level, 0)) for level, own in levels.items()]
