"""M-waves through the trial, and the stimuli on the signal."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...figures import Chart, Dots, Line, Mark, Plot, Slot, Spans, Trace, padded, side_colour
from ...figures.marks import START_AND_END
from ...model import axis_title, counted
from ..base import Result, View
from ..base.signal_plots import time_plot
from .compute import Stimulated

MOST_DOTS = 5000
_NONE = Chart("No stimuli were found in the EMG.", [])


def _chosen(result: Result, stimulated: Sequence[Stimulated], view: View) -> Stimulated:
    """Channels with M-waves come first."""
    ordered = sorted(stimulated, key=lambda own: own.m_waves.window_ms is None)
    channel = view.channel(result, [own.channel for own in ordered])
    return next(own for own in stimulated if own.channel is channel)


def m_wave_chart(result: Result, stimulated: Sequence[Stimulated] | None, view: View) -> Chart:
    if not stimulated:
        return _NONE
    own = _chosen(result, stimulated, view)
    remarks = f" {own.status[0].upper()}{own.status[1:]}." if own.status else ""
    pulses = f"{own.channel.name}: {counted(len(own.times_s), 'pulse')}"
    if not own.times_s.size:
        return Chart(f"{pulses}.{remarks}", [])
    if own.m_waves.window_ms is None:
        plots = [_signal_plot(result, own), _responses_plot(result, own)]
        return Chart(f"{pulses}.{remarks}", plots, 2, START_AND_END, widths=(3, 2))
    amplitude = _course(result, own, "amplitude", "Peak to peak", axis_title("Amplitude", own.channel.value_unit))
    latency = _course(result, own, "latency_ms", "Onset", "Latency (ms)")
    step = -(-len(own.times_s) // MOST_DOTS)
    thinned = f", of which one in {step} is drawn" if step > 1 else ""
    caption = f"{pulses}{thinned}. Start and end are the first and the last tenth; the M-wave's window is shaded."
    plots, cells = [amplitude, latency, _responses_plot(result, own)], [Slot(0, 0), Slot(1, 0), Slot(0, 1, rows=2)]
    return Chart(caption + remarks, plots, 2, START_AND_END, cells=cells, widths=(3, 2))


def signal_chart(result: Result, stimulated: Sequence[Stimulated] | None, view: View) -> Chart:
    if not stimulated:
        return _NONE
    own = _chosen(result, stimulated, view)
    state = "blanked" if own.is_blanked else "not blanked"
    caption = f"{own.channel.name} with its {counted(len(own.times_s), 'pulse')}, which are {state}."
    after = Trace(result.traces[own.channel.name].drawable, side_colour(own.channel.side))
    y_title = axis_title("Filtered", own.channel.value_unit)
    analysed = time_plot(result.trial, y_title, [after], result.flag_text(own.channel))
    return Chart(caption, [_signal_plot(result, own), replace(analysed, title="As analysed")])


def _signal_plot(result: Result, own: Stimulated) -> Plot:
    channel = own.channel
    samples = result.trial.signal(channel.name).drawable
    low, high = samples.limits
    top = high + 0.05 * (high - low)
    # One line with breaks, since tens of thousands of dots would be slow to draw.
    x = np.repeat(own.times_s, 3)
    ticks = Line(x, np.tile((top, top + 0.05 * (high - low), np.nan), len(own.times_s)))
    marks: list[Mark] = [Trace(samples, side_colour(channel.side)), ticks]
    plot = time_plot(result.trial, axis_title("Unfiltered", channel.value_unit), marks, result.flag_text(channel))
    return replace(plot, title="As recorded, with a tick at each pulse", y_range=padded(low, top + 0.05 * (high - low)))


def _course(result: Result, own: Stimulated, quantity: str, title: str, y_title: str) -> Plot:
    values = getattr(own.m_waves, quantity)
    drawn = np.flatnonzero(np.isfinite(values))[:: -(-len(values) // MOST_DOTS)]
    flagged = own.m_waves.clipped[drawn].tolist()
    marks: list[Mark] = [
        Spans(own.times_s[which[[0, -1]]][None], colour, 0.25)
        for which, colour in zip(own.ends, START_AND_END.values(), strict=True)
    ]
    marks.append(Dots(own.times_s[drawn], values[drawn], side_colour(own.channel.side), flagged=flagged))
    plot = time_plot(result.trial, y_title, marks, result.flag_text(own.channel))
    return replace(plot, title=title, y_range=padded(0, values[drawn].max() if drawn.size else 1))


def _responses_plot(result: Result, own: Stimulated) -> Plot:
    """It is as high as what follows the artefact, which may be many times larger."""
    after_ms = np.arange(len(own.responses[0])) * own.sample_ms
    window_ms = own.m_waves.window_ms
    marks: list[Mark] = [Spans(np.array([window_ms]), opacity=0.1)] if window_ms else []
    marks += [Line(after_ms, mean, colour) for mean, colour in zip(own.responses, START_AND_END.values(), strict=True)]
    shown = np.array(own.responses)[:, after_ms >= window_ms[0]] if window_ms else np.empty(0)
    y_range = padded(1.3 * np.nanmin(shown), 1.3 * np.nanmax(shown)) if np.isfinite(shown).any() else None
    y_title, warning = axis_title("Unfiltered", own.channel.value_unit), result.flag_text(own.channel)
    return Plot("Mean response", "After the pulse (ms)", y_title, marks, y_range=y_range, warning=warning)
