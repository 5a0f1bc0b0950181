"""Give every axis its range."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...analysis.figures import Box, Chart, Dots, Handles, Label, Map, Mark, Plot, Spans, Trace
from ...analysis.figures.marks import Range, Values, extent

_MARGIN, _SIGNAL_COLUMNS = 0.05, 2000


def with_ranges(chart: Chart) -> Chart:
    """Each plot has both ranges afterwards, and those with `x_limits` have the same one for x."""
    timed = [plot for plot in chart.plots if plot.x_limits]
    views = [plot.x_range for plot in timed if plot.x_range] + [plot.x_limits for plot in timed]
    plots = []
    for plot in chart.plots:
        x_range = _usable(views[0] if plot.x_limits else plot.x_range) or _x_range(plot)
        plots.append(replace(plot, x_range=x_range, y_range=_usable(plot.y_range) or _y_range(plot, x_range)))
    return replace(chart, plots=plots)


def ranges_of(plot: Plot) -> tuple[Range, Range]:
    assert plot.x_range is not None and plot.y_range is not None
    return plot.x_range, plot.y_range


def top_of(mark: Map) -> float:
    """The value that is yellow. A silent channel's map has none of its own."""
    return mark.top if 0 < mark.top < np.inf else 1


def within(values: Values, limits: Range) -> np.ndarray:
    slack, known = 1e-9 * abs(limits[1] - limits[0]), np.asarray(values, float)
    return (known >= min(limits) - slack) & (known <= max(limits) + slack)


def _usable(given: Range | None) -> Range | None:
    return given if given is not None and np.isfinite(given).all() and given[0] != given[1] else None


def _x_range(plot: Plot) -> Range:
    if plot.x_names:
        return -0.5, len(plot.x_names) - 0.5
    has_margin = any(isinstance(mark, Dots | Box) for mark in plot.marks)
    from_zero = any(isinstance(mark, Box) and mark.horizontal and mark.low == 0 for mark in plot.marks)
    places = [extent(plot.marks, "x") or (), *map(_other_xs, plot.marks)]
    return _around(places, _MARGIN if has_margin else 0, from_zero)


def _y_range(plot: Plot, x_range: Range) -> Range:
    rows = max([len(plot.y_names), *(len(mark.values) for mark in plot.marks if isinstance(mark, Map))])
    if rows:
        return -0.5, rows - 0.5
    heights = [extent(plot.marks, "y") or (), *(_other_ys(mark, x_range) for mark in plot.marks)]
    has_bars = any(isinstance(mark, Box) and not mark.horizontal and mark.low == 0 for mark in plot.marks)
    if plot.polar:
        heights.append([0])
    return _around(heights, _MARGIN, from_zero=has_bars or plot.polar)


def _other_xs(mark: Mark) -> Values:
    """Those that `extent` leaves out."""
    match mark:
        case Trace(samples=samples):
            return samples.start_s, samples.start_s + (samples.count - 1) / samples.rate_hz
        case Handles() | Label():
            return np.ravel(mark.x)
        case Spans():
            return np.ravel(mark.edges)
        case Map():
            return mark.x_range
    return []


def _other_ys(mark: Mark, x_range: Range) -> Values:
    match mark:
        case Trace(samples=samples) if samples.count:
            return samples.thinned(_SIGNAL_COLUMNS, *x_range)[1]
        case Handles() | Label():
            return [mark.y]
    return []


def _around(parts: Sequence[Values], margin: float, from_zero: bool) -> Range:
    """With `from_zero` there is no margin below 0, so that bars stand on the axis."""
    values = np.concatenate([np.empty(0), *parts])
    if not (known := values[np.isfinite(values)]).size:
        return 0, 1
    low, high = float(known.min()), float(known.max())
    is_flat = high - low <= 1e-9 * abs(high)
    room = (0.1 * abs(high) or 1) if is_flat else margin * (high - low)
    return 0 if from_zero and low == 0 else low - room, high + room
