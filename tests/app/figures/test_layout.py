from dataclasses import replace

import numpy as np
import pytest

from ergomyo.analysis.figures.chart import Chart, Plot, Slot
from ergomyo.analysis.figures.marks import Box, Dots, Label, Line, Map
from ergomyo.analysis.model.trial import Marker
from ergomyo.app.figures.page import drawn
from ergomyo.app.figures.panels import panel_names, with_panels
from tests.app.figures.paper import Svg, signal

MUSCLES = [f"{name}_{side}" for name in ("VL", "VM", "RF", "BF", "GMax", "Tibialis anterior") for side in "LR"]
NOISE = np.random.default_rng(0).normal(0, 300, 2000)


def curve(title, colour="ink"):
    return Plot(title, "Cycle (%)", "Amplitude (% of peak)", [Line([0, 100], [0, 100], colour)])


def lane(name):
    return Plot("", "Time (s)", f"{name} (µV)", [signal(NOISE)], x_limits=(0, 2), markers=[Marker(1, "start")])


def band_map(title, bar_title="", **options):
    marks = [Map(np.ones((3, 4)), (0, 2), bar_title=bar_title)]
    return Plot(title, "Time (s)", "Band (Hz)", marks, y_names=["2", "6", "11"], **options)


PROFILES = Chart("", [curve(name, k) for k, name in enumerate("ABCDEFGH")], 4, {"first": 0, "last": 7, "note": "good"})
CROWDED = Chart(
    "",
    [
        Plot("Weights", "Muscle", "Weight", [Box(k, 0.8, 0, k) for k in range(12)], MUSCLES),
        Plot("Timing", "Cycle (%)", "", [], y_names=MUSCLES, x_range=(-50, 100), x_step=10),
        replace(curve("A title that is much too long for one line"), warning="3 cycles are clipped"),
        replace(curve("Polar"), polar=True),
        Plot("Labels", "x", "y", [Line([0, 1e5], [0, 1e-4]), Label(1e5, 0, "drive"), Label(1e5, 0, "recovery")]),
        Plot("Unknown", "x", "y", [Dots([np.nan], [np.nan]), Line([1, 1], [2, 2])]),
        band_map("Map", "RMS (% of the greatest)"),
    ],
    columns=4,
    key={f"The group of condition {k}": k for k in range(6)},
    symbols={"The group of condition 0": "dashed", "The group of condition 1": "ring"},
)


@pytest.mark.parametrize(("width_mm", "font_pt"), [(170, 7), (85, 7), (85, 12), (40, 5)])
def test_no_text_is_lost_or_overlaps_and_no_plot_is_squashed(width_mm, font_pt):
    svg = Svg(drawn(CROWDED, True, width_mm=width_mm, font_pt=font_pt))
    assert svg.faults() == []
    assert svg.texts.count("GMax_R") == 2 and {"drive", "recovery"} < set(svg.texts)
    assert (svg.plots[:-1, 2:] - svg.plots[:-1, :2]).min() > 4 * font_pt


def test_a_narrow_page_has_fewer_columns_and_is_taller():
    pages = [Svg(drawn(PROFILES, False, width_mm=mm, font_pt=pt)) for mm, pt in ((170, 7), (85, 7), (85, 12))]
    assert [len(set(page.plots[:, 0])) for page in pages] == [4, 2, 1]
    assert pages[0].height < pages[1].height < pages[2].height


@pytest.mark.parametrize("width_mm", [170, 60])
def test_time_axes_line_up_when_only_one_has_a_colour_bar(width_mm):
    plots = [replace(lane("VL"), x_range=(0.5, 1.5)), band_map("", "µV", x_limits=(0, 2)), curve("Spectrum")]
    chart = Chart("", plots, cells=[Slot(0, 0), Slot(1, 0), Slot(0, 1, rows=2)], widths=(3, 1), heights=(1, 2))
    svg = Svg(drawn(chart, False, width_mm=width_mm))
    trace, bands, _, spectrum = svg.plots
    assert (trace[0], trace[2]) == (bands[0], bands[2]) and trace[3] < bands[1]
    assert svg["1.0"].x == pytest.approx((bands[0] + bands[2]) / 2, abs=0.3) and svg["Time (s)"].y > bands[3]
    if width_mm == 170:
        assert (spectrum[1], spectrum[3]) == pytest.approx((trace[1], bands[3]))
    else:
        assert spectrum[1] > bands[3]


def test_a_signal_stays_right_above_its_map_when_the_chart_is_stacked():
    plots = [lane("VL"), band_map("First"), band_map("Whole", x_limits=(0, 2)), band_map("Last")]
    svg = Svg(drawn(Chart("", plots, 2), False, width_mm=60))
    assert svg["VL (µV)"].y < svg["Whole"].y < svg["First"].y < svg["Last"].y


def test_forty_signals_are_a_compact_stack():
    svg = Svg(drawn(Chart("", [lane(f"M{k}_L") for k in range(40)]), False, width_mm=85))
    assert svg.faults() == [] and svg.height / 72 * 25.4 < 40 * 9
    assert svg.texts.count("Time (s)") == svg.texts.count("start") == 1
    assert svg.texts.count("0") == 40 and "M39_L (µV)" in svg.texts


def test_every_lane_has_two_numbers_that_give_its_scale():
    ranges = [(-top, top) for top in (0.0019, 1.3, 382, 598, 999)] + [(0.08, 1.53), (43, 160), (-2849, -2848)]
    svg = Svg(drawn(Chart("", [replace(lane("VL"), y_range=own) for own in ranges]), False, width_mm=85))
    assert svg.faults() == []
    for (low, high), (left, top, _, bottom) in zip(ranges, svg.plots, strict=True):
        beside = [each for each in svg.words if each.x < left and top - 1 < each.y < bottom + 1]
        numbers = {float(each.text.replace("−", "-")): each.y for each in beside if "VL" not in each.text}
        assert len(numbers) == 2
        assert numbers == pytest.approx({n: bottom - (n - low) / (high - low) * (bottom - top) for n in numbers}, abs=1)


def test_a_choice_of_panels_closes_up_and_keeps_only_its_own_key():
    svg = Svg(drawn(with_panels(PROFILES, [0, 2, 4, 5]), False))
    assert len(svg.plots) == len(set(svg.plots[:, 0])) * len(set(svg.plots[:, 1])) == 4
    assert [text for text in svg.texts if text in "ABCDEFGH"] == list("ACEF")
    assert svg.texts.count("Cycle (%)") == len(set(svg.plots[:, 0]))
    assert {"first", "note"} < set(svg.texts) and "last" not in svg.texts


def test_a_plot_spreads_into_the_place_of_its_neighbour():
    chart = Chart("", [curve(name) for name in "ABCD"], 2, widths=(1, 2))
    first, second, third = Svg(drawn(with_panels(chart, [0, 1, 3]), False)).plots
    assert (third[0], third[2]) == pytest.approx((first[0], second[2]))


@pytest.mark.parametrize("kept", [[0], [1], [0, 1]])
def test_maps_keep_one_colour_bar(kept):
    chart = Chart("", [band_map("First"), band_map("Last", "RMS (%)")], 2)
    assert Svg(drawn(with_panels(chart, kept), False)).texts.count("RMS (%)") == 1


def test_panels_are_named_by_title_or_axes():
    assert panel_names(Chart("", [lane("VL"), lane("BF")])) == ["VL (µV)", "BF (µV)"]
    assert panel_names(Chart("", [curve("A"), curve("A"), lane("VL")])) == [
        "A (1)",
        "A (2)",
        "VL (µV) against Time (s)",
    ]
