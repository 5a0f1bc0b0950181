"""Draw a chart as vector graphics at a journal's full width, 170 mm."""

import io
import threading
import warnings
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator, MultipleLocator

from ...analysis.figures.chart import Chart, Plot
from ...analysis.figures.marks import Box, Dots, Line, Map, Mark
from ...analysis.methods.base.work import Progress
from ...widgets.controls.colours import LIGHT

WIDTH_IN, MOST_HEIGHT_IN = 6.7, 8.4
_STYLE: dict[Any, Any] = {
    **dict.fromkeys(("font.size", "axes.titlesize", "legend.fontsize"), 7),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize"), 6.5),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.6),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "text.parse_math", "text.usetex"), False),
    **{"font.family": "sans-serif", "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"], "lines.linewidth": 1},
    **{"svg.fonttype": "none", "pdf.fonttype": 42, "axes.titleweight": "bold", "axes.formatter.useoffset": False},
}
_SHADES = matplotlib.colormaps["viridis_r"].with_extremes(under="white", bad=LIGHT.faint)
# matplotlib's settings are shared by all threads.
_lock = threading.Lock()


def drawn(
    chart: Chart,
    simulated: bool,
    kind: str = "svg",
    salt: str = "",
    *,
    width_mm: float = 170,
    font_pt: float = 7,
    dpi: float = 600,
) -> bytes:
    """`kind` is svg, pdf or png. Pictures in one page need different `salt`, which goes into their ids."""
    with (
        _lock,
        matplotlib.rc_context({**_STYLE, "svg.hashsalt": salt, "font.size": font_pt}),
        warnings.catch_warnings(),
    ):
        # The reader's own fonts supply a script that this one lacks.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently|constrained_layout")
        row_in = min(2.6 if len(chart.row_shares) == 1 else 1.9, 0.25 + 0.8 * WIDTH_IN / chart.columns)
        figure = Figure(
            (width_mm / 25.4, min(0.6 + len(chart.row_shares) * row_in, MOST_HEIGHT_IN)), layout="constrained"
        )
        grid = figure.add_gridspec(len(chart.row_shares), chart.columns, width_ratios=chart.column_shares)
        for index, plot in enumerate(chart.plots):
            axes = figure.add_subplot(grid[divmod(index, chart.columns)])
            _draw(
                axes,
                plot,
                chart.x_title(index),
                WIDTH_IN * chart.column_shares[index % chart.columns] / sum(chart.column_shares),
            )
        if any(isinstance(mark, Map) for plot in chart.plots for mark in plot.marks):
            bar = figure.colorbar(ScalarMappable(Normalize(10, 100), _SHADES), ax=figure.axes, label="%", aspect=40)
            bar.solids.set_rasterized(False)  # type: ignore[union-attr]
        if chart.key:
            patches = [Patch(color=LIGHT.of_series(colour)) for colour in chart.key.values()]
            figure.legend(
                patches, list(chart.key), loc="outside lower center", ncols=min(len(patches), 4), frameon=False
            )
        if simulated:
            figure.suptitle("SIMULATED DATA", x=1, ha="right", color=LIGHT.warning, fontsize=7, weight="bold")
        out = io.BytesIO()
        undated: dict[str, Any] = {
            "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
            "pdf": {"CreationDate": None},
        }
        figure.savefig(out, format=kind, dpi=dpi, metadata=undated.get(kind))
        return out.getvalue()


class Picture(NamedTuple):
    content: bytes
    width_mm: float
    height_mm: float


def preview(
    chart: Chart, simulated: bool, dpi: float, *, width_mm: float, font_pt: float, progress: Progress
) -> Picture:
    png = drawn(chart, simulated, "png", width_mm=width_mm, font_pt=font_pt, dpi=dpi)
    return Picture(png, width_mm, int.from_bytes(png[20:24]) / dpi * 25.4)


def _draw(axes: Axes, plot: Plot, x_title: str, width_in: float) -> None:
    for mark in plot.marks:
        _mark(axes, mark)
    axes.set_title(plot.title, loc="left")
    axes.set(xlabel=x_title, ylabel=plot.y_title, ylim=plot.y_range)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if plot.x_names:
        is_tight = 0.065 * (max(map(len, plot.x_names)) + 1) * len(plot.x_names) > width_in - 0.5
        slant: dict[str, Any] = {"rotation": 50, "ha": "right", "rotation_mode": "anchor"} if is_tight else {}
        if len(plot.x_names) > 7 * (width_in - 0.5):
            slant = {"rotation": 90, "fontsize": 5.5}
        axes.set_xticks(range(len(plot.x_names)), plot.x_names, **slant)
        axes.set_xlim(-0.5, len(plot.x_names) - 0.5)
    else:
        axes.xaxis.set_major_locator(
            MultipleLocator(90 if width_in > 2 else 180)
            if "Crank" in plot.x_title
            else MaxNLocator(4, steps=[1, 2, 2.5, 5, 10])
        )
    if plot.y_names:
        axes.set_yticks(range(len(plot.y_names)), plot.y_names)


def _mark(axes: Axes, mark: Mark) -> None:
    if isinstance(mark, Map):
        rows, columns = (np.arange(count + 1) - 0.5 for count in mark.values.shape)
        axes.pcolormesh(columns, rows, mark.values, cmap=_SHADES, vmin=10, vmax=100, edgecolors="face", linewidth=0.1)
        return
    colour = LIGHT.of_series(getattr(mark, "colour", "ink"))
    match mark:
        case Line(x=x, y=y, band=band):
            if band is not None:
                axes.fill_between(x, band[0], band[1], color=colour, alpha=0.2, linewidth=0)
            axes.plot(x, y, color=colour, linestyle="--" if mark.dashed else "-", linewidth=0.6 if mark.dashed else 1)
        case Dots(x=x, y=y):
            flagged = np.array(mark.flagged or [False] * len(x), bool)
            for own, marker, size in ((~flagged, ".", 5), (flagged, "x", 4)):
                if own.any():
                    axes.plot(
                        np.array(x)[own],
                        np.array(y)[own],
                        marker,
                        color=colour,
                        markersize=size,
                        mew=0.8 * (marker == "x"),
                    )
        case Box(place=x, width=width, low=low, high=high):
            if mark.whiskers:
                gapped = (mark.whiskers[0], low, np.nan, high, mark.whiskers[1])
                axes.plot([x] * 5, gapped, color=colour, linewidth=0.6)
            fill = to_rgba(colour, 0.6 if mark.middle is None else 0.18)
            axes.add_patch(Rectangle((x - width / 2, low), width, high - low, fc=fill, ec=colour, lw=0.5))
            if mark.middle is not None:
                axes.plot((x - width / 2, x + width / 2), [mark.middle] * 2, color=colour, solid_capstyle="butt")
            axes.autoscale_view()
