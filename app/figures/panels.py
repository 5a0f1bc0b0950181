"""The user's choice among a chart's plots."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from ...analysis.figures import Chart, Colour, Handles, Map, Plot
from ...analysis.model import InputError


def panel_names(chart: Chart) -> list[str]:
    """A different name for each plot: its title, or else the titles of its axes."""
    x_differs = len({plot.x_title for plot in chart.plots}) > 1
    names = [plot.title or _axis_titles(plot, x_differs) or "Panel" for plot in chart.plots]
    total, seen, numbered = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} ({seen[name]})" if total[name] > 1 else name)
    return numbered


def with_panels(chart: Chart, kept: Collection[int]) -> Chart:
    """Only the plots of these indices. They keep their cells; the layout closes the holes."""
    if not kept:
        raise InputError("Tick at least one panel.")
    indices, grid = sorted(kept), chart.grid
    plots = [_with_bar(chart.plots, index, kept) for index in indices]
    gone = _colours(chart.plots) - _colours(plots)
    key = {name: colour for name, colour in chart.key.items() if colour not in gone}
    return replace(chart, plots=plots, cells=[grid[index] for index in indices], key=key)


def map_of(plot: Plot) -> Map | None:
    return next((mark for mark in plot.marks if isinstance(mark, Map)), None)


def _axis_titles(plot: Plot, with_x: bool) -> str:
    return (
        f"{plot.y_title} against {plot.x_title}"
        if with_x and plot.y_title and plot.x_title
        else plot.y_title or plot.x_title
    )


def _with_bar(plots: Sequence[Plot], index: int, kept: Collection[int]) -> Plot:
    """Maps share the bar of the next one that has one. If that is left out, the last of them takes it over."""
    plot, own = plots[index], map_of(plots[index])
    if own is None or own.bar_title:
        return plot
    for later in range(index + 1, len(plots)):
        if (other := map_of(plots[later])) is None:
            continue
        if later in kept:
            break
        if other.bar_title:
            barred = replace(own, bar_title=other.bar_title)
            return replace(plot, marks=[barred if mark is own else mark for mark in plot.marks])
    return plot


def _colours(plots: Sequence[Plot]) -> set[Colour]:
    found: set[Colour] = set()
    for mark in (mark for plot in plots for mark in plot.marks):
        if isinstance(mark, Handles):
            found |= {"warning" if highlighted else "ink" for highlighted in mark.highlighted}
        elif not isinstance(mark, Map):
            found.add(mark.colour)
    return found
