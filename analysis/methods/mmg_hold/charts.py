"""The knee with both segments over the map of the whole hold, beside the maps of its first and last seconds."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...figures import Chart, Colour, Map, Mark, Plot, Rule, Spans, Trace
from ...figures.marks import Edit
from ...model import Array, Channel, axis_title
from ..base import NO_MUSCLE, Result, View
from ..base.signal_plots import band_plot, time_map, time_plot
from .compute import HeldBands
from .segments import MAP_S
from .settings import HoldSettings

STARTS = ("initial_start_s", "final_start_s")
_SEGMENTS: dict[str, Colour] = {"initial segment": "muted", "final segment": "later"}


def hold_chart(result: Result, found: HeldBands, view: View) -> Chart:
    if not found.spectrograms:
        return Chart(NO_MUSCLE, [])
    channel, hold = view.channel(result, [own.channel for own in found.spectrograms]), found.hold
    own = next(own for own in found.spectrograms if own.channel is channel)
    values, unit = own.epoch_rms, axis_title("RMS", channel.value_unit)
    if view.choose("values", {"rms": "Band RMS", "ratio": "Over the first second"}) == "ratio":
        values, unit = own.normalised_epochs, "× first second"
    whole = time_plot(result.trial, "", [time_map(own)], result.flag_text(channel))
    whole = band_plot(replace(whole, title=channel.name), own.band_names)
    starts_s = hold.epochs_s()[::MAP_S, 0]
    first, last = end_maps(channel.name, values, own.band_names, starts_s=starts_s.tolist(), unit=unit)
    ending = "No end of the test was found." if hold.end_s is None else f"The test ended at {hold.end_s:.1f} s."
    if hold.endurance_s is not None:
        ending = f"Endurance was {hold.endurance_s:.1f} s, from {hold.start_s:.1f} s. {ending}"
    caption = f"Band RMS of {channel.name}. {ending} In the first and last {MAP_S} s, values under 10 % are blank."
    return Chart(caption, [_guide_plot(result, found, channel), first, whole, last], 2, _SEGMENTS, widths=(3, 2))


def end_maps(name: str, values: Array, bands: Sequence[str], starts_s: Sequence[float], unit: str) -> list[Plot]:
    """The first and the last seconds of (bands, epochs) on one scale, blank under a tenth of the greatest value."""
    top = float(np.nan_to_num(values).max()) or 1.0
    halves = np.split(np.where(values >= 0.1 * top, values, np.nan), 2, axis=1)
    plots = []
    for which, half, start_s in zip(("first", "last"), halves, starts_s, strict=True):
        own = Map(half, (start_s, start_s + MAP_S), top, unit)
        plots.append(band_plot(Plot(f"{name}, {which} {MAP_S} s", "Time (s)", "", [own], x_range=own.x_range), bands))
    return plots


def _guide_plot(result: Result, found: HeldBands, channel: Channel) -> Plot:
    """The knee or the force that the hold was found in, or else the channel's own signal."""
    hold, guide = found.hold, found.guide
    settings, trial = result.settings.of(HoldSettings), result.trial

    def moved(key: str, start_s: float) -> Edit:
        return {key: round(max(min(start_s, trial.end_s - settings.segment_s), trial.start_s), 2)}

    marks: list[Mark] = [Trace((guide.shown or result.traces[channel.name]).drawable)]
    for key, span_s, colour in zip(STARTS, (hold.initial_s, hold.final_s), _SEGMENTS.values(), strict=True):
        marks.append(Spans(np.array([span_s]), colour, 0.3, on_drop=partial(moved, key)))
    marks += [Rule(y=settings.knee_limit_deg)] if guide.source == "knee" else []
    marks += [Rule(x=time_s) for time_s in (hold.start_s, hold.end_s) if time_s is not None]
    drawn = guide.channels[0] if guide.shown else channel
    y_title = "Knee flexion (°)" if guide.source == "knee" else axis_title(drawn.name, drawn.value_unit)
    title = "" if hold.endurance_s is None else f"Endurance {hold.endurance_s:.1f} s"
    return replace(time_plot(trial, y_title, marks, found.endurance_flags), title=title)
