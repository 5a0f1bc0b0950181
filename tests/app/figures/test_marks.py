import numpy as np
import pytest

from ergomyo.analysis.figures.chart import Chart, Plot
from ergomyo.analysis.figures.marks import Box, Dots, Handles, Line, Map, Rule, Spans
from ergomyo.analysis.model.trial import Marker
from ergomyo.app.figures.page import drawn
from tests.app.figures.paper import Svg, pixels, signal, where

BLUE, ORANGE, WARNING, YELLOW, DARK_BLUE = "#0072b2", "#d55e00", "#946200", "#fde725", "#440154"


class Printed:
    """Tells where a colour lies in the first plot, in shares of its width and of its height from the bottom."""

    def __init__(self, *marks, **options):
        chart = Chart("", [Plot("", "x", "y", marks, **options)])
        self.svg = Svg(drawn(chart, False, width_mm=60))
        self.picture = pixels(drawn(chart, False, "png", width_mm=60))

    def shares(self, colour):
        (left, top, right, bottom), (xs, ys) = self.svg.plots[0], where(self.picture, colour)
        return (xs[xs < right] - left) / (right - left), (bottom - ys[xs < right]) / (bottom - top)

    def extent(self, colour):
        xs, ys = self.shares(colour)
        return pytest.approx((xs.min(), xs.max(), ys.min(), ys.max()), abs=0.025)


def test_a_horizontal_bar_lies_beside_its_name_and_the_first_name_is_on_top():
    bars = Box(0, 0.5, 20, 60, "left", horizontal=True), Box(1, 0.5, 50, 70, "right", None, (40, 90), horizontal=True)
    paper = Printed(*bars, y_names=["VL", "BF"], x_range=(0, 100), y_range=(1.5, -0.5), x_step=25)
    assert paper.extent(BLUE) == (0.2, 0.6, 0.625, 0.875) and paper.extent(ORANGE) == (0.4, 0.9, 0.125, 0.375)
    assert paper.svg["VL"].y == pytest.approx(where(paper.picture, BLUE)[1].mean(), abs=1.5)
    assert {"0", "25", "50", "75", "100"} < set(paper.svg.texts)


@pytest.mark.parametrize("repeats", [1, 5000])
def test_a_maps_maximum_is_yellow_and_what_is_unknown_is_blank(repeats):
    values = np.repeat([[0, 0, 4, np.nan], [4, 4, 8, np.nan]], repeats, axis=1)
    paper = Printed(Map(values, (10, 14), top=8, bar_title="µV"))
    assert paper.extent(YELLOW) == (0.5, 0.75, 0.5, 1) and paper.extent(DARK_BLUE) == (0, 0.5, 0, 0.5)
    left, top, right, bottom = (paper.svg.plots[0] * 600 / 72).astype(int)
    assert (paper.picture[top : bottom - 9, right - (right - left) // 5 : right] == 255).all()
    xs, ys = where(paper.picture, YELLOW)
    assert ys[xs > paper.svg.plots[1][0]].mean() == pytest.approx(paper.svg["8"].y, abs=2)
    assert paper.svg["µV"].x > paper.svg["8"].x


def test_a_long_map_keeps_its_peak_in_a_small_file():
    values = np.random.default_rng(0).uniform(0, 50, (11, 20_000))
    values[5, 15_001] = 100
    assert Printed(Map(values)).extent(YELLOW) == (0.75, 0.75, 5 / 11, 6 / 11)
    assert len(drawn(Chart("", [Plot("", "", "", [Map(values)])]), False, "pdf")) < 200_000


def test_a_polar_plot_has_0_degrees_on_the_left_and_90_on_top():
    paper = Printed(Line([0, 0], [10, 20], "left"), Line([90, 90], [15, 20], "right"), polar=True, y_range=(10, 20))
    assert paper.extent(BLUE) == (0, 0.5, 0.5, 0.5) and paper.extent(ORANGE) == (0.5, 0.5, 0.75, 1)
    assert paper.svg["0°"].x < paper.svg["180°"].x and paper.svg["90°"].y < paper.svg["270°"].y


def test_a_line_breaks_and_rules_and_spans_leave_the_other_axis_alone():
    line = Line([100, 101, 102, 103, 104], [50, 51, np.nan, 59, 60], "left")
    paper = Printed(line, Rule(x=102), Rule(y=55), Spans(np.array([[101.0, 102.0]]), "right", opacity=1))
    assert paper.extent(BLUE) == (0, 1, 0.045, 0.955) and paper.extent(ORANGE) == (0.25, 0.5, 0, 1)
    assert np.abs(paper.shares(BLUE)[0] - 0.5).min() > 0.23


def test_a_signal_keeps_its_peak_in_view_and_fades():
    values = np.zeros(100_000)
    values[[30_000, 90_000]] = 1, 50
    paper = Printed(signal(values, colour="left", strength=0.5), x_range=(20, 60), x_limits=(0, 100))
    xs, ys = paper.shares("#80b8d8")
    assert (xs[ys.argmax()], ys.max()) == pytest.approx((0.25, 0.955), abs=0.02)


def test_markers_in_view_are_lines_that_are_named_where_there_is_room():
    markers = [Marker(1, "start"), Marker(1.1, "too close"), Marker(3.9, "failure"), Marker(5, "later")]
    paper = Printed(x_range=(0, 4), x_limits=(0, 9), markers=markers)
    xs, ys = paper.shares("#5c6670")
    assert set(np.round(4 * xs[(ys > 0.1) & (ys < 0.5) & (xs > 0.05)], 1)) == {1, 1.1, 3.9}
    assert {marker.text for marker in markers} & set(paper.svg.texts) == {"start", "failure"}
    assert paper.svg.faults() == []


def test_flagged_dots_are_crosses():
    paper = Printed(Dots([1, 3], [1, 1], "left", "ring", flagged=[False, True]), x_range=(0, 4), y_range=(0, 2))
    xs, ys = paper.shares(BLUE)
    assert np.hypot(xs - 0.25, ys - 0.5).min() > 0.005 and np.hypot(xs - 0.75, ys - 0.5).min() < 0.002


def test_handles_are_drawn_unless_too_many_are_in_view():
    handles = Handles(np.arange(1500.0), 1, "up", np.arange(1500) == 3, print)
    assert Printed(handles, x_range=(0, 4)).shares(WARNING)[0].mean() == pytest.approx(0.75, abs=0.01)
    assert not Printed(handles).shares(WARNING)[0].size
