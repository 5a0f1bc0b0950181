"""The whole trial as a stack of signals, with the cycles, bursts and stretches that it has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, TypeGuard

import numpy as np

from ..figures import Chart, Colour, Handles, Plot, Rule, Spans, Trace, padded, side_colour
from ..figures.chart import Swatch
from ..figures.marks import Edit, Mark, Range
from ..methods.base import AnyMethod, Result
from ..methods.base.signal_plots import channel_plot, cycle_shades, shade_key
from ..methods.bursts import BURSTS, editing
from ..methods.bursts.compute import Burst
from ..methods.knee import KNEE
from ..methods.knee.model import ESTIMATED_KNEE
from ..methods.timing import TIMING
from ..model import Channel, handy_unit, shown_unit
from ..model.corrections import Edge
from ..model.extremes import Drawable
from ..model.stretches import USES, Use, used_as
from ..signals.amplitude import moving_rms

SHOWN_METHODS: tuple[AnyMethod, ...] = (TIMING, BURSTS, KNEE)
Mode = Literal["both", "raw", "filtered", "envelope", "rms"]
MODES: dict[Mode, str] = {
    "both": "Filtered and envelope",
    "raw": "Raw",
    "filtered": "Filtered",
    "envelope": "Envelope",
    "rms": "Moving RMS",
}
STRETCH_COLOURS: dict[Use, Colour] = {
    "measured": "good",
    "rest": 4,
    "maximal_contraction": 3,
    "artefact": "warning",
}
BURST_BAND, PRINTED_BURST_BAND = (0.0, 0.016), (0.02, 0.08)
"""On paper a lane is low, and its axis would cover the bars."""
_SYMBOLS: dict[str, Swatch] = {"burst": "line", "lesser burst": "line", "threshold": "dashed"}


@dataclass(frozen=True)
class Showing:
    """What the reviewer has chosen to see. `gains` are by channel name; the `chosen` lane can be edited."""

    mode: Mode = "both"
    rms_window_s: float = 0.1
    gains: Mapping[str, float] = field(default_factory=dict)
    chosen: str = ""


@dataclass(frozen=True, eq=False)
class Lane:
    """One channel. `plot` leaves out the few highest peaks, unless the lane is alone; `whole_range` has them all.

    With a `maximum` from its session, its scale and readings are in % of that.
    """

    channel: Channel
    plot: Plot
    whole_range: Range
    bursts: Sequence[Burst] = ()
    maximum: float | None = None

    @property
    def traces(self) -> list[Trace]:
        return [mark for mark in self.plot.marks if isinstance(mark, Trace)]

    @property
    def unit(self) -> tuple[float, str]:
        """The factor and the unit of its readings on screen."""
        if self.maximum:
            return 100 / self.maximum, "% MVC"
        factor, unit = handy_unit(self.channel.value_unit, max(map(abs, self.whole_range)))
        return factor, shown_unit(unit) if unit else ""


class Traces:
    """The lanes of one result. It keeps the signals that it has made, so that a change of gain is quick."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self._shades = cycle_shades(result.cycles)
        self._made: dict[tuple[object, ...], Drawable] = {}
        self._usual: dict[Drawable, Range] = {}

    def lanes(self, channels: Sequence[Channel], showing: Showing) -> list[Lane]:
        """The estimated knee angle follows the seat that it comes from."""
        knees, lanes = KNEE.of(self.result), []
        for channel in channels:
            lanes.append(self._lane(channel, self._traces(channel, showing), showing, is_alone=len(channels) == 1))
            if knees and channel.name == (knee := knees.estimated).seat.name:
                lane = self._lane(ESTIMATED_KNEE, [Trace(knee.angle.drawable, "neutral")], showing, is_alone=True)
                held = [Spans(knee.angle.spans_s(knee.held), "alarm", 0.5)] if knee.held.any() else []
                plot = replace(lane.plot, marks=[*held, *lane.plot.marks], warning=knees.flag_text(self.result))
                lanes.append(replace(lane, plot=plot))
        return lanes

    def chart(self, lanes: Sequence[Lane], showing: Showing) -> Chart:
        marks = [mark for lane in lanes for mark in lane.plot.marks]
        key = shade_key(self.result.cycles)
        key |= {
            USES[use]: colour for use, colour in STRETCH_COLOURS.items() if used_as(use, self.result.trial.stretches)
        }
        bursts = [burst for lane in lanes for burst in lane.bursts]
        key |= {"burst": "later"} if any(not burst.is_lesser for burst in bursts) else {}
        key |= {"lesser burst": "muted"} if any(burst.is_lesser for burst in bursts) else {}
        key |= {"threshold": "alarm"} if any(isinstance(mark, Rule) for mark in marks) else {}
        return Chart(self._caption(showing), [lane.plot for lane in lanes], key=key, symbols=_SYMBOLS)

    def for_print(self, lanes: Sequence[Lane], showing: Showing) -> Chart:
        """Without excluded channels or aids to editing, and with every peak unless the gain has been changed."""
        printed = []
        for lane in (lane for lane in lanes if lane.channel.name not in self.result.excluded):
            marks = [mark for mark in lane.plot.marks if not isinstance(mark, Handles | Rule)]
            marks = [replace(mark, band=PRINTED_BURST_BAND) if is_burst_bar(mark) else mark for mark in marks]
            y_range = lane.whole_range if showing.gains.get(lane.channel.name, 1) == 1 else lane.plot.y_range
            printed.append(replace(lane, plot=replace(lane.plot, marks=marks, y_range=y_range)))
        return self.chart(printed, showing)

    def _caption(self, showing: Showing) -> str:
        if not self.result.envelopes or showing.mode == "raw":
            return "As recorded."
        return {
            "both": "EMG is band-passed, under its envelope.",
            "filtered": "EMG is band-passed.",
            "envelope": f"The EMG's envelope, low-passed at {self.result.settings.envelope_hz:g} Hz.",
            "rms": f"The band-passed EMG's RMS over {1000 * showing.rms_window_s:g} ms.",
        }[showing.mode]

    def _traces(self, channel: Channel, showing: Showing) -> list[Trace]:
        result, name = self.result, channel.name
        colour = "muted" if name in result.excluded else side_colour(channel.side)
        if name in result.traces and not channel.kind.is_muscle:
            return [Trace(result.traces[name].drawable, colour)]
        if showing.mode == "raw" or name not in result.envelopes:
            if (name,) not in self._made:
                self._made[name,] = result.trial.signal(name).drawable
            return [Trace(self._made[name,], colour)]
        filtered, envelope = result.traces[name], result.envelopes[name].drawable
        if showing.mode == "rms":
            if (key := (name, showing.rms_window_s)) not in self._made:
                self._made[key] = moving_rms(filtered, showing.rms_window_s).drawable
            return [Trace(self._made[key], colour)]
        if showing.mode == "both":
            return [Trace(filtered.drawable, colour, 0.7), Trace(envelope)]
        return [Trace(envelope if showing.mode == "envelope" else filtered.drawable, colour)]

    def _lane(self, channel: Channel, traces: list[Trace], showing: Showing, is_alone: bool) -> Lane:
        result, name, samples = self.result, channel.name, traces[0].samples
        is_processed = name in result.envelopes and showing.mode != "raw"
        is_level = is_processed and showing.mode in ("envelope", "rms")
        if samples not in self._usual:
            self._usual[samples] = usual_range(samples) if channel.kind.is_muscle else samples.limits
        gain = showing.gains.get(name, 1.0)

        def heights(limits: Range, gain: float) -> Range:
            (low, high), top = limits, max(-limits[0], limits[1]) / gain
            if is_processed:
                return padded(0 if is_level else -top, top)
            middle, half = (low + high) / 2, (high - low) / 2 / gain
            return padded(middle - half, middle + half)

        y_range = heights(samples.limits if is_alone else self._usual[samples], gain)
        bursts = (BURSTS.of(result) or {}).get(channel, ())
        marks: list[Mark] = [*self._shades, *self._stretch_shades(channel), *traces, *_burst_bars(bursts)]
        marks += self._handles(name, bursts, y_range) if name == showing.chosen and bursts else []
        if is_processed and showing.mode in ("both", "envelope") and name == showing.chosen:
            marks += self._threshold(name)
        plot = replace(channel_plot(result, channel, marks), y_range=y_range)
        # The maximum is a mean of the rectified signal, and an RMS in % of that would read a quarter too high.
        maximum = result.scales.get(name) if result.maxima and is_processed and showing.mode != "rms" else None
        return Lane(channel, plot, heights(samples.limits, 1), bursts, maximum)

    def _stretch_shades(self, channel: Channel) -> list[Spans]:
        covering = [stretch for stretch in self.result.trial.stretches if stretch.covers(channel)]
        edges = {use: [stretch.span_s for stretch in used_as(use, covering)] for use in STRETCH_COLOURS}
        return [Spans(np.array(own), STRETCH_COLOURS[use], 0.18) for use, own in edges.items() if own]

    def _handles(self, name: str, bursts: Sequence[Burst], y_range: Range) -> list[Handles]:
        def dropped(edge: Edge, index: int, time_s: float) -> Edit:
            return editing.with_edge(self.result, name, bursts[index], edge, time_s)

        (onsets_s, offsets_s), edited = np.transpose([own.span_s for own in bursts]), [own.is_edited for own in bursts]
        y = float(np.interp(BURST_BAND[1], (0, 1), y_range))
        return [
            Handles(onsets_s, y, "up", edited, partial(dropped, "onset")),
            Handles(offsets_s, y, "down", edited, partial(dropped, "offset")),
        ]

    def _threshold(self, name: str) -> list[Mark]:
        """Only where it is one of the envelope that is drawn."""
        onsets = TIMING.of(self.result)
        detection = onsets.detections.get(name) if onsets else None
        is_drawn = detection is not None and detection.detector is self.result.envelopes[name]
        return [Rule(y=detection.threshold, colour="alarm")] if detection and is_drawn else []


def is_burst_bar(mark: Mark) -> TypeGuard[Spans]:
    return isinstance(mark, Spans) and mark.band == BURST_BAND


def _burst_bars(bursts: Sequence[Burst]) -> list[Spans]:
    """Along the bottom, where they cover nothing."""
    styles = ((False, "later", 0.75), (True, "muted", 0.45))
    return [
        Spans(np.array(edges), colour, opacity, band=BURST_BAND)
        for is_lesser, colour, opacity in styles
        if (edges := [burst.span_s for burst in bursts if burst.is_lesser is is_lesser])
    ]


def usual_range(samples: Drawable) -> Range:
    """Without the few highest peaks, so that one artefact does not flatten a whole lane."""
    values, (low, high) = samples.thinned(1000)[1], samples.limits
    if (values := values[np.isfinite(values)]).size < 1000:
        return low, high
    middle = float(np.median(values))
    usual, active, highest = np.percentile(np.abs(values - middle), (50, 98, 99.7))
    # Where the muscle is rarely active, its bursts are those few peaks.
    reach = 1.3 * float(active if active > 3 * usual else highest)
    return (max(low, middle - reach), min(high, middle + reach)) if reach > 0 else (low, high)
