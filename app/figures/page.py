"""Draw a chart as a file of exactly the width asked for."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import matplotlib

from ...analysis.figures import Chart
from ...analysis.model import InputError, Progress
from ...widgets.controls.colours import LIGHT
from . import sizes
from .axes import draw_panel
from .frames import PAD_EM, TICK_EM
from .key import Key
from .layout import EDGE_EM, laid_out
from .marks import THIN_PT
from .ranges import with_ranges
from .sheet import Sheet
from .text import FAMILY, Font

_UNDATED: dict[str, Any] = {"svg": dict.fromkeys(("Date", "Creator", "Format", "Type")), "pdf": {"CreationDate": None}}
_PICTURES_IN_DRAWINGS_DPI = 300
# matplotlib's settings are shared by all threads.
_lock = threading.Lock()


class Picture(NamedTuple):
    png: bytes
    width_mm: float
    height_mm: float


def drawn(
    chart: Chart,
    simulated: bool,
    kind: str = "svg",
    salt: str = "",
    *,
    width_mm: float = sizes.FULL_WIDTH_MM,
    font_pt: float = sizes.USUAL_FONT_PT,
) -> bytes:
    """`kind` is svg, pdf or png. Pictures in one page need different `salt`, which goes into their ids."""
    sizes.check_size(width_mm, font_pt)
    with _styled(font_pt, salt):
        page = _Page(chart, simulated, width_mm=width_mm, font_pt=font_pt)
        if kind == "png":
            sizes.check_pixels(width_mm, page.height_mm)
        return page.saved(kind, sizes.PRINT_DPI if kind == "png" else _PICTURES_IN_DRAWINGS_DPI, lambda *_: None)


def preview(
    chart: Chart, simulated: bool, dpi: float, *, width_mm: float, font_pt: float, progress: Progress
) -> Picture:
    """The same page at a screen's resolution."""
    sizes.check_size(width_mm, font_pt)
    with _styled(font_pt, salt=""):
        page = _Page(chart, simulated, width_mm=width_mm, font_pt=font_pt)
        # Qt shows no picture with a side of over 32,767 pixels.
        dpi = min(dpi, 30_000 * 25.4 / page.height_mm)
        return Picture(page.saved("png", dpi, progress), width_mm, page.height_mm)


class _Page:
    """Laid out when it is made, which is quick, and drawn when it is saved."""

    def __init__(self, chart: Chart, simulated: bool, *, width_mm: float, font_pt: float) -> None:
        if not chart.plots:
            raise InputError("There is no plot to draw.")
        self._font, self._width, self._edge = Font(font_pt), width_mm / sizes.MM_PER_PT, EDGE_EM * font_pt
        inner_width = self._width - 2 * self._edge
        self._notice = replace(self._font, bold=True).wrapped("SIMULATED DATA", inner_width) if simulated else ""
        top = self._edge + self._font.height(self._notice)
        self._panels, self._key_top = laid_out(with_ranges(chart), self._width, self._font, top=top)
        self._key = Key(chart, inner_width, self._font)
        self._height = self._key_top + self._key.height + self._edge
        self.height_mm = self._height * sizes.MM_PER_PT
        sizes.check_height(self.height_mm)

    def saved(self, kind: str, dpi: float, progress: Progress) -> bytes:
        sheet = Sheet(self._width, self._height, self._font)
        sheet.write(self._notice, self._width - self._edge, self._edge, colour="warning", ha="right", weight="bold")
        for done, panel in enumerate(self._panels):
            progress(done / len(self._panels), "Drawing")
            draw_panel(sheet, panel)
        self._key.draw(sheet, self._key_top)
        if kind == "png":
            # matplotlib would round the pixels down.
            width_px, height_px = (round(length / 72 * dpi) + 0.001 for length in (self._width, self._height))
            sheet.figure.set_size_inches(width_px / dpi, height_px / dpi)
        progress(1, "Drawing")
        out = io.BytesIO()
        sheet.figure.savefig(out, format=kind, dpi=dpi, metadata=_UNDATED.get(kind))
        return out.getvalue()


@contextmanager
def _styled(font_pt: float, salt: str) -> Iterator[None]:
    """From matplotlib's own defaults, whatever the user's matplotlibrc says."""
    style: dict[Any, Any] = {
        **{name: value for name, value in matplotlib.rcParamsDefault.items() if name != "backend"},
        **{"font.family": "sans-serif", "font.sans-serif": [FAMILY, "Verdana", "Arial"], "font.size": font_pt},
        **{"text.parse_math": False, "text.hinting": "none", "svg.fonttype": "none", "pdf.fonttype": 42},
        **dict.fromkeys(("text.color", "axes.edgecolor", "xtick.color", "ytick.color"), LIGHT.ink),
        **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), THIN_PT),
        **dict.fromkeys(("xtick.major.size", "ytick.major.size"), TICK_EM * font_pt),
        **dict.fromkeys(("xtick.major.pad", "ytick.major.pad"), PAD_EM * font_pt),
        **dict.fromkeys(("axes.spines.top", "axes.spines.right"), False),
        # With a fixed place for titles, matplotlib does not measure every label to find one.
        **{"axes.titley": 1, "agg.path.chunksize": 1000, "svg.hashsalt": salt},
    }
    with _lock, matplotlib.rc_context(style), warnings.catch_warnings():
        # In an SVG, the reader's own fonts supply a script that this one lacks.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")
        yield
