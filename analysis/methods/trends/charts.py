"""RMS and frequencies through the trial, each with its least-squares line."""

from collections.abc import Sequence
from dataclasses import replace

from ...figures import Chart, Dots, Line, Mark, Plot, side_colour, small_multiples
from ...model import axis_title
from ..base import Result, View
from .compute import QUANTITIES, Trend
from .settings import TrendSettings


def one_muscle(result: Result, trends: Sequence[Trend], view: View) -> Chart:
    channel = view.channel(result, [trend.channel for trend in trends])
    trend = next(own for own in trends if own.channel is channel)
    plots = [replace(_plot(result, trend, quantity), title=title) for quantity, title in QUANTITIES.items()]
    return Chart(f"{channel.name}, {_how(result, [trend])}", plots, len(plots))


def all_muscles(result: Result, trends: Sequence[Trend], view: View) -> Chart:
    plots = [_plot(result, trend, "median_hz") for trend in trends]
    return small_multiples(f"Median frequency, {_how(result, trends)}", plots, {})


def _how(result: Result, trends: Sequence[Trend]) -> str:
    window = f"every {result.settings.of(TrendSettings).trend_window_s:g} s"
    steps = dict.fromkeys(window if own.step == "window" else f"{own.step} by {own.step}" for own in trends)
    return f"{' or '.join(steps)}, from the activity alone, with the least-squares line."


def _plot(result: Result, trend: Trend, quantity: str) -> Plot:
    channel = trend.channel
    dots = Dots(trend.times_s, getattr(trend, quantity), side_colour(channel.side))
    marks: list[Mark] = [dots, Line(trend.ends_s(quantity), trend.line(quantity))]
    y_title = axis_title(QUANTITIES[quantity], channel.value_unit if quantity == "rms" else "Hz")
    return Plot(channel.name, "Time (s)", y_title, marks, warning=result.flag_text(channel))
