import io
import math

import matplotlib
import pypdf
import pytest
from PIL import Image

from ergomyo.analysis.figures.chart import Chart, Plot
from ergomyo.analysis.figures.marks import Label, Line
from ergomyo.analysis.model.errors import InputError
from ergomyo.app.figures.page import drawn
from tests.app.figures.paper import Svg

KNEE = Plot("Knee", "Cycle (%)", "Angle (°)", [Line([0, 100], [40, 160], "left")], warning="clipped")
CHART = Chart("", [KNEE], key={"left": "left"})


@pytest.mark.parametrize(("width_mm", "font_pt", "width_px"), [(85, 7, 2008), (123.4, 9.5, 2915)])
def test_width_and_font_size_are_as_asked(width_mm, font_pt, width_px):
    pdf, svg, png = (drawn(CHART, True, kind, width_mm=width_mm, font_pt=font_pt) for kind in ("pdf", "svg", "png"))
    [page], sizes = pypdf.PdfReader(io.BytesIO(pdf)).pages, set()
    text = page.extract_text(visitor_text=lambda words, cm, tm, font, size: words.strip() and sizes.add(size))
    assert float(page.mediabox.width) == pytest.approx(width_mm / 25.4 * 72)
    assert sizes == {font_pt} and "Cycle (%)" in text and "SIMULATED DATA" in text and not page.images
    svg = Svg(svg)
    assert svg.width == pytest.approx(width_mm / 25.4 * 72)
    assert all(f" {font_pt}px" in each.style for each in svg.words)
    assert "#946200" in svg["⚠ clipped"].style
    picture = Image.open(io.BytesIO(png))
    assert picture.width == width_px and picture.info["dpi"] == pytest.approx((600, 600), abs=0.01)


def test_users_text_is_never_markup():
    text = "$x$ <b>&"
    plot = Plot(text, text, text, [Label(0, 0, text)], [text], [text], warning="bell\a")
    chart = Chart("", [plot], key={text: 0})
    svg = Svg(drawn(chart, False))
    assert svg.texts.count(text) == 7 and "SIMULATED DATA" not in svg.texts
    assert pypdf.PdfReader(io.BytesIO(drawn(chart, False, "pdf"))).pages[0].extract_text().count(text) == 7


def test_the_users_matplotlib_settings_change_nothing():
    usual = drawn(CHART, False)
    with matplotlib.rc_context({"savefig.bbox": "tight", "axes.grid": True, "text.usetex": True}):
        assert drawn(CHART, False) == usual


@pytest.mark.parametrize(
    ("plots", "size", "cause"),
    [
        (1, {"width_mm": 39}, "39 mm; expected 40-500 mm"),
        (1, {"width_mm": math.nan}, "expected 40-500 mm"),
        (1, {"font_pt": 21}, "21 pt; expected 5-20 pt"),
        (1, {"width_mm": 40, "font_pt": 20}, "Choose a smaller font or a greater width"),
        (12, {"width_mm": 500, "font_pt": 20}, "million pixels; the most is 100 million"),
        (120, {"font_pt": 20}, "the most is 5000 mm"),
        (0, {}, "no plot"),
    ],
)
def test_sizes_past_the_limits_are_refused(plots, size, cause):
    with pytest.raises(InputError, match=cause):
        drawn(Chart("", [KNEE] * plots), False, "png", **size)
