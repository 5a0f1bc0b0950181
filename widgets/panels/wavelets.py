"""One channel's wavelet spectrogram, over time and averaged over the cycle."""

import numpy as np
import pyqtgraph as pg

from ...analysis.methods.base.result import Part, Result
from ...analysis.model.channels import Array, Kind
from ...analysis.signals.wavelets import Spectrogram
from ..controls.theme import colours
from ..plots.band_map import add_band_map
from ..plots.plot_grid import axis_title, coloured
from .base import Panel, flagged_name


class WaveletsPanel(Panel):
    title = "Wavelets"
    parts = Part.WAVELETS
    tables = (("wavelets", "Bands"),)
    hint = "The wheel zooms in time."

    def __init__(self) -> None:
        super().__init__()
        self.add_channel_choice().activated.connect(lambda: self.compute_requested.emit())
        self.add_view_choice()

    @property
    def only_channel(self) -> str:
        return self.channel.currentData() or "" if self.channel else ""

    def show_result(self, result: Result) -> None:
        if usable := result.included(Kind.EMG, Kind.MMG):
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
        unit = axis_title("RMS", each.channel.value_unit)
        add_band_map(self.figure, plot, (0, place + 1), rms, each.centres_hz, span, top or 1.0, unit)
        return plot
