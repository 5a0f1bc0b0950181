"""A trial against its maximal contractions, and those against each other."""

import numpy as np

from ...figures import Box, Chart, Dots, Mark, Plot, Rule, side_colour
from ...figures.chart import used_key
from ...figures.marks import SIDES
from ..base import Result, View
from .compute import Shares

_NONE = Chart("No muscle of this trial has a usable maximal contraction. The table of attempts says why.", [])


def shares_chart(result: Result, shares: Shares | None, view: View) -> Chart:
    if not shares:
        return _NONE
    channels = [channel for channel in result.emg if channel.name in shares]
    marks: list[Mark] = [Rule(y=100)]
    for place, channel in enumerate(channels):
        own, colour = shares[channel.name], side_colour(channel.side)
        marks += [Box(place, 0.6, 0, own.mean_pct, colour), Dots([place], [own.peak_pct], colour, "ring")]
    top = np.nanmax([100, *(own.peak_pct for own in shares.values())])
    names = [result.marked(channel.name) for channel in channels]
    plots = [Plot("", "", "% MVC", marks, x_names=names, y_range=(0, 1.08 * top))]
    over = "the used cycles" if result.cycles.used else "the trial"
    caption = f"Bars are the envelope's mean over {over}, and rings its highest half second."
    return Chart(caption, plots, key=used_key(plots, SIDES))


def attempts_chart(result: Result, shares: Shares | None, view: View) -> Chart:
    if result.maxima is None or not (best := result.maxima.best):
        return _NONE
    channels = [channel for channel in result.emg if channel.name in best]
    marks: list[Mark] = [Rule(y=100)]
    top = 100.0
    for place, channel in enumerate(channels):
        peaks = [peak for peak in result.maxima.peaks[channel.name] if np.isfinite(peak.value)]
        places = place + 0.6 * ((np.arange(len(peaks)) + 0.5) / len(peaks) - 0.5)
        heights = [100 * peak.value / best[channel.name].value for peak in peaks]
        marks.append(Dots(places, heights, side_colour(channel.side), flagged=[not peak.is_usable for peak in peaks]))
        top = max(top, *heights)
    plots = [Plot("", "", "% of the best", marks, x_names=[c.name for c in channels], y_range=(0, 1.08 * top))]
    caption = "Each attempt's highest half second, in the order of recording. Crosses are not used."
    return Chart(caption, plots, key=used_key(plots, SIDES))
