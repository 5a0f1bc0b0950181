"""Where the marks of a chart land on screen, judged by pixels."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor

from ergomyo.analysis.figures import Box, Chart, Dots, Line, Map, Plot, Rule, Spans
from ergomyo.analysis.figures.chart import in_rows
from ergomyo.widgets.controls.theme import colours
from ergomyo.widgets.plots.chart_view import ChartView
from tests.pixels import share_near


@pytest.fixture
def view(qtbot):
    qtbot.addWidget(view := ChartView())
    view.resize(600, 400)
    view.show()
    return view


def colour_at(view, x, y):
    view.grab()
    return view.grab().toImage().pixelColor(view.mapFromScene(view.plots[0].vb.mapViewToScene(QPointF(x, y))))


def test_horizontal_bars_have_the_first_name_on_top(view):
    bars = [Box(0, 0.7, 10, 40, "left", horizontal=True), Box(1, 0.7, 60, 90, "right", horizontal=True)]
    view.show_chart(Chart("", [in_rows(Plot("", "", "", bars, x_range=(0, 100)), ["first", "second"])]), False)
    picture, area = view.grab().toImage(), view.plots[0].vb.sceneBoundingRect()
    top_left, bottom_right, top_right = (
        picture.pixelColor(round(area.left() + x * area.width()), round(area.top() + y * area.height()))
        for x, y in ((0.25, 0.27), (0.75, 0.73), (0.75, 0.27))
    )
    assert top_left.blue() > top_left.red() and bottom_right.red() > bottom_right.blue()
    assert top_right == QColor(colours().paper)


def test_a_maps_maximum_is_yellow_and_its_gaps_are_blank(view):
    bands = Map(np.array([[0.0, 8.0], [np.nan, 4.0]]), (10, 12), top=8, bar_title="RMS")
    view.show_chart(Chart("", [Plot("", "", "", [bands], x_range=(10, 12), y_range=(-0.5, 1.5))]), False)
    seen = [colour_at(view, *point).name() for point in ((10.5, 0), (11.5, 0), (10.5, 1))]
    assert seen == ["#440154", "#fde725", colours().paper]
    assert view.plots[0].bar.levels() == (0, 8)


@pytest.mark.parametrize(("degrees", "half"), [(0, "left"), (90, "top"), (180, "right"), (270, "bottom")])
def test_a_polar_plot_turns_clockwise_from_the_left_on_round_rings(view, degrees, half):
    spoke = Line([degrees] * 2, [3, 10], "alarm")
    view.show_chart(Chart("", [Plot("", "", "N", [spoke], y_range=(0, 10), polar=True)]), False)
    picture, plot = view.grab().toImage(), view.plots[0]
    x, y = plot.vb.sceneBoundingRect().center().toPoint().toTuple()
    halves = {"left": (0, 0, x - 9, 400), "top": (0, 0, 600, y - 9), "right": (x + 9, 0, 280, 400)}
    halves["bottom"] = (0, y + 9, 600, 170)
    reddish = [name for name, box in halves.items() if share_near(picture.copy(*box), colours().alarm) > 0]
    assert reddish == [half]
    assert plot.vb.viewPixelSize()[0] == pytest.approx(plot.vb.viewPixelSize()[1], rel=0.01)
    assert not plot.getAxis("left").isVisible() and not plot.getAxis("bottom").isVisible()


def test_the_axes_take_in_a_reference_line_but_no_more(view):
    marks = [Line([1, 2, 3], [40, 50, np.nan]), Dots([2], [np.nan]), Rule(y=90), Spans(np.array([[1.5, 2.0]]))]
    view.show_chart(Chart("", [Plot("", "", "", marks)]), False)
    view.grab()
    assert np.ravel(view.plots[0].viewRange()) == pytest.approx([0.9, 3.1, 37.5, 92.5])


def test_text_is_never_markup_and_a_warning_survives_a_long_title(view):
    plot = Plot("<i>" + "long " * 60, "<b>x", "<b>y", [Line([0, 1], [0, 1])], warning="flat")
    view.show_chart(Chart("<u>caption", [plot, plot], 2, {"<s>key": 0}), True)
    drawn = view.plots[0]
    assert all(text in view.caption.toPlainText() for text in ("SIMULATED", "<u>caption", "<s>key"))
    assert "<b>y" in drawn.getAxis("left").label.toPlainText()
    title = drawn.titleLabel.item.toPlainText()
    assert title.startswith("<i>long") and "⚠" in title and drawn.geometry().right() <= 301


def test_an_error_in_the_layout_is_reported_and_crashes_nothing(view, qtbot, monkeypatch):
    view.show_chart(Chart("", [Plot("", "", "", [Line([0, 1], [0, 1])])]), False)
    monkeypatch.setattr(view.plots[0], "fit", lambda *_: 1 / 0)
    with qtbot.captureExceptions() as errors:
        for width in (500, 700):
            view.resize(width, 400)
            view.grab()
    assert {kind for kind, *_ in errors} == {ZeroDivisionError}


def test_a_long_axis_title_keeps_to_its_plot_and_keeps_its_unit(view, qtbot):
    title = "EMG 01 04498 (54717): right vastus lateralis (mV)"
    view.show_chart(Chart("", [Plot("", "", title, [Line([0, 1], [0, 1], "left")])]), False)
    view.resize(600, 160)
    qtbot.wait(20)
    plot = view.plots[0]
    shown = plot.left.label.toPlainText().strip()
    assert shown.startswith("EMG 01") and shown.endswith("(mV)") and "…" in shown
    assert plot.left.label.sceneBoundingRect().height() < plot.size().height() + 20
    view.resize(600, 600)
    qtbot.wait(20)
    assert plot.left.label.toPlainText().strip() == title
