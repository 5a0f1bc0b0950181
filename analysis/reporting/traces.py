"""The whole trial as a stack of signals, with what the timing and knee methods have found in them."""

from collections.abc import Sequence

from ..figures import Chart, Plot, Spans, Trace
from ..figures.marks import Mark
from ..methods.base import AnyMethod, Result
from ..methods.base.signal_plots import cycle_shades, shade_key, signal_plot, time_plot
from ..methods.knee import KNEE
from ..methods.knee.model import ESTIMATED_KNEE
from ..methods.timing import TIMING
from ..methods.timing.charts import THRESHOLD_KEY, THRESHOLD_SYMBOLS, threshold_plot
from ..model import Channel, axis_title

SHOWN_METHODS: tuple[AnyMethod, ...] = (TIMING, KNEE)


def trace_plots(result: Result, channels: Sequence[Channel]) -> dict[Channel, Plot]:
    """The estimated knee angle follows the seat that it comes from. All have the same shades of cycles."""
    onsets, knees, shades = TIMING.of(result), KNEE.of(result), cycle_shades(result.cycles)
    plots = {}
    for channel in channels:
        plot = threshold_plot(result, onsets, channel, shades) if onsets else signal_plot(result, channel, shades)
        plots[channel] = plot
        if knees and channel.name == (knee := knees.estimated).seat.name:
            held = [Spans(knee.angle.spans_s(knee.held), "alarm", 0.5)] if knee.held.any() else []
            marks: list[Mark] = [*shades, *held, Trace(knee.angle.drawable, "neutral")]
            y_title = axis_title(ESTIMATED_KNEE.name, ESTIMATED_KNEE.value_unit)
            plots[ESTIMATED_KNEE] = time_plot(result.trial, y_title, marks, knees.flag_text(result))
    return plots


def traces_chart(result: Result, plots: Sequence[Plot]) -> Chart:
    caption = "EMG is band-passed." if result.envelopes else "As recorded."
    key = shade_key(result.cycles) | (THRESHOLD_KEY if TIMING.of(result) else {})
    return Chart(caption, plots, key=key, symbols=THRESHOLD_SYMBOLS)
