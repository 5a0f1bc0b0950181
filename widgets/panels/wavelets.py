"""One channel's wavelet spectrogram, over time and averaged over the cycle."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from ...analysis.channels import Array
from ...analysis.result import Part, Result
from ...analysis.wavelets import Spectrogram
from ..figure import axis_title, coloured
from ..theme import colours
from .base import Panel, flagged_name


class WaveletsPanel(Panel):
    title = "Wavelets"
    parts = Part.WAVELETS
    table_name = "wavelets"
    hint = "From the unfiltered signal. The wheel zooms in time."

    def __init__(self) -> None:
        super().__init__()
        self.add_channel_choice().activated.connect(lambda: self.compute_requested.emit())
        self.add_view_choice()

    def show_result(self, result: Result) -> None:
        if usable := [c for c in result.trial.channels if c.kind.is_muscle and c.name not in result.excluded]:
            self.choose_among(result, usable, result.spectrograms[0].channel.name if result.spectrograms else None)
        super().show_result(result)

    def draw(self, result: Result) -> None:
        each, axis = result.spectrograms[0], self.axis(result)
        self.begin(result, f"{each.channel.kind.caption} wavelet bank", flagged_name(result, each.channel))
        end_s = each.start_s + each.column_s * each.over_time.shape[1]
        plot = self._map(0, each, each.over_time, (each.start_s, end_s), "Time (s)", "Over time")
        plot.setMouseEnabled(x=True, y=False)
        plot.setLimits(xMin=each.start_s, xMax=end_s)
        if each.over_cycle is not None:
            points = each.over_cycle.shape[1]
            x = np.linspace(*axis.limits, 8 * points + 1)[1::2]
            columns = (axis.positions_pct(x) / 100 * points).astype(int) % points
            axis.frame(self._map(2, each, each.over_cycle[:, columns], axis.limits, axis.title, "Mean over the cycle"))

    def _map(
        self, place: int, each: Spectrogram, rms: Array, span: tuple[float, float], x_title: str, title: str
    ) -> pg.PlotItem:
        c = colours()
        plot = self.figure.add_plot(0, place, x_title, "Band centre (Hz)", coloured(title, c.ink))
        known = rms[np.isfinite(rms)]
        top = float(np.percentile(known, 99.8)) if known.size else 0.0
        image = pg.ImageItem(rms, axisOrder="row-major", levels=(0, top or 1.0))
        image.setRect(QRectF(span[0], -0.5, span[1] - span[0], len(rms)))
        plot.addItem(image)
        plot.setRange(xRange=span, yRange=(-0.5, len(rms) - 0.5), padding=0)
        plot.getAxis("left").setTicks([[(band, f"{centre:.3g}") for band, centre in enumerate(each.centres_hz)]])
        bar = pg.ColorBarItem((0, top or 1.0), width=12, colorMap="viridis", interactive=False)
        bar.setImageItem(image)
        bar.getAxis("right").enableAutoSIPrefix(False)
        bar.getAxis("right").setTextPen(c.ink)
        bar.getAxis("right").setLabel(coloured(axis_title("RMS", each.channel.value_unit), c.ink))
        bar.getAxis("right").setWidth(62)
        bar.layout.setContentsMargins(0, 30, 0, 40)
        self.figure.add_colour_bar(0, place + 1, bar)
        return plot
