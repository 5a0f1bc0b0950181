"""Prints how much ink each kind of line has, in the window's pixels. Qt's scale is set once a process."""

import json

import numpy as np
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication

from ergomyo.analysis.figures import Chart, Plot, Rule, Trace
from ergomyo.analysis.live.frame import Lane
from ergomyo.analysis.model import Channel, Series
from ergomyo.widgets.controls.colours import LIGHT
from ergomyo.widgets.controls.theme import apply_palette
from ergomyo.widgets.plots.chart_view import ChartView
from ergomyo.widgets.plots.lanes_view import LanesView
from tests.pixels import rgb


def wave(count, turns):
    return np.sin(np.linspace(0, 2 * np.pi * turns, count))


def ink(view, colour):
    """Only that of the line, whose colour nothing else has."""
    is_near = np.abs(rgb(view.grab().toImage()) - QColor(colour).getRgb()[:3]).max(axis=2) < 70
    return float(is_near.sum() / view.devicePixelRatioF() ** 2)


def live(turns):
    view = LanesView(time_axis=False)
    view.resize(600, 200)
    values = wave(view.columns, turns)
    view.show_lanes([Lane(Channel(name=" ", kind="force", side="right"), values, values)])
    return ink(view, LIGHT.right)


def chart(mark):
    view = ChartView()
    view.resize(600, 200)
    view.show()
    view.show_chart(Chart("", [Plot("", "", "", [mark], x_range=(0, 1), y_range=(-1.1, 1.1))]), simulated=False)
    return ink(view, LIGHT.right)


if __name__ == "__main__":
    application = QApplication([])
    apply_palette(dark=False)
    lines = {"rule": chart(Rule(y=0.5, colour="right"))}
    for slope, turns in (("flat", 0.2), ("steep", 12)):
        trace = Trace(Series(wave(20_000, turns), 20_000).drawable, "right")
        lines |= {f"{slope} lane": live(turns), f"{slope} trace": chart(trace)}
    print(json.dumps(lines))
