"""A stimulated hold: the knee with both segments, and the maps of its first and last ten seconds."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox

from ...analysis.methods.base.result import Part, Result
from ...analysis.methods.mmg_hold.segments import MAP_S, Hold
from ...analysis.model.channels import Channel
from ..controls.basic import button
from ..controls.theme import colours, tint
from ..plots.band_map import add_band_map
from ..plots.plot_grid import axis_title, coloured
from .base import Panel, flagged_name

_STARTS = ("initial_start_s", "final_start_s")


class HoldPanel(Panel):
    title = "MMG fatigue"
    parts = Part.WAVELETS
    needs = "hold"
    tables = (("hold", "Summary"), ("wavelets", "Bands"), ("hold_epochs", "Seconds"))
    table_share = 0.18
    hint = "Drag a segment to move it."

    def __init__(self) -> None:
        super().__init__()
        self.segments: list[pg.LinearRegionItem] = []
        self.add_channel_choice().activated.connect(self.redraw)
        self.normalised = QCheckBox("Over the first second")
        self.normalised.toggled.connect(self.redraw)
        self.tools.addWidget(self.normalised)
        self.tools.addWidget(button("Find the segments", lambda: self.settings_changed.emit(dict.fromkeys(_STARTS))))

    def draw(self, result: Result) -> None:
        channel = self.choose_among(result, [each.channel for each in result.spectrograms])
        hold, each, c = result.hold, next(own for own in result.spectrograms if own.channel is channel), colours()
        assert hold is not None
        ending = "no end found" if hold.end_s is None else f"the test ends at {hold.end_s:.1f} s"
        key = coloured("  ■ initial", c.muted) + coloured("  ■ final", c.later)
        self.begin(result, ending, flagged_name(result, each.channel) + key)
        self._draw_knee(result, hold, channel)

        normalised = self.normalised.isChecked()
        values = each.normalised_epochs if normalised else each.epoch_rms
        top = float(np.fmax.reduce(values.ravel()))
        top = top if top > 0 else 1.0
        unit = "× first second" if normalised else axis_title("RMS", each.channel.value_unit)
        for half, title in enumerate(("First 10 s", "Last 10 s")):
            own, start_s = values[:, half * MAP_S : (half + 1) * MAP_S], float(hold.epochs_s()[half * MAP_S, 0])
            plot = self.figure.add_plot(
                1, 2 * half, "Time (s)", "Band centre (Hz)", coloured(f"{title}; blank under 10 %", c.ink)
            )
            shown = np.where(own >= 0.1 * top, own, np.nan)
            add_band_map(
                self.figure, plot, (1, 2 * half + 1), shown, each.centres_hz, (start_s, start_s + MAP_S), top, unit
            )
        self.figure.stretch_rows(2, 3)

    def _draw_knee(self, result: Result, hold: Hold, channel: Channel) -> None:
        c = colours()
        title = "Flexion (°)" if hold.flexion else axis_title("MMG", channel.value_unit)
        plot = self.figure.add_plot(0, 0, "Time (s)", title, columns=3)
        plot.plot(*(hold.flexion or result.traces[channel.name]).drawable.thinned(1000), pen=c.ink, connect="finite")
        dashed = pg.mkPen(c.muted, style=Qt.PenStyle.DashLine)
        if hold.flexion:
            plot.addItem(pg.InfiniteLine(result.settings.knee_limit_deg, 0, dashed))
        if hold.end_s is not None:
            plot.addItem(pg.InfiniteLine(hold.end_s, pen=dashed))
        self.segments = []
        for key, span, colour in zip(_STARTS, (hold.initial_s, hold.final_s), (c.muted, c.later), strict=True):
            segment = pg.LinearRegionItem(span, brush=tint(colour, 0.3), pen=pg.mkPen(colour))
            for edge in segment.lines:
                edge.setMovable(False)
            segment.sigRegionChangeFinished.connect(lambda moved, key=key: self._moved(key, moved.getRegion()[0]))
            plot.addItem(segment)
            self.segments.append(segment)

    def _moved(self, key: str, start_s: float) -> None:
        if self.result is not None:
            trial = self.result.trial
            inside_s = max(min(start_s, trial.end_s - self.result.settings.segment_s), trial.start_s)
            self.settings_changed.emit({key: round(float(inside_s), 2)})
