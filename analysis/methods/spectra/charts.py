"""One channel's spectrogram under its signal, and every channel's spectrum at the start and the end."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...cycles import Spectrogram
from ...figures import Chart, Line, Plot, Slot, small_multiples
from ...figures.marks import START_AND_END
from ...model import Kind, axis_title
from ..base import Result, View
from ..base.signal_plots import band_plot, cycle_shades, shade_key, signal_plot, time_map, time_plot
from ..mmg_hold import HOLD


def spectrogram_chart(result: Result, found: Sequence[Spectrogram], view: View) -> Chart:
    channel = view.channel(result, result.included(Kind.EMG, Kind.MMG))
    if (own := next((own for own in found if own.channel.name == channel.name), None)) is None:
        return Chart(f"{channel.name} is sampled too slowly for any band.", [])
    bands = time_map(own)
    beside = bands if own.over_cycle is None else replace(bands, bar_title="")
    plots = [
        signal_plot(result, channel, cycle_shades(result.cycles)),
        band_plot(time_plot(result.trial, "", [beside]), own.band_names),
    ]
    cells = [Slot(0, 0), Slot(1, 0)]
    if own.over_cycle is not None:
        axis, points = view.axis(result), own.over_cycle.shape[1]
        middles = np.linspace(*axis.limits, 8 * points + 1)[1::2]
        values = own.over_cycle[:, (axis.positions_pct(middles) / 100 * points).astype(int) % points]
        mean = replace(bands, values=values, x_range=axis.limits)
        plots.append(band_plot(axis.plot("Mean over the cycle", "", [mean]), own.band_names))
        cells.append(Slot(0, 1, rows=2))
    caption = f"{channel.name}, over its RMS in each band of the {channel.kind.caption} wavelet bank."
    caption += " Only the signal is band-passed." if channel.kind is Kind.EMG and not HOLD.of(result) else ""
    return Chart(caption, plots, key=shade_key(result.cycles), cells=cells, widths=(2, 1), heights=(1, 2))


def spectra_chart(result: Result, found: Sequence[Spectrogram], view: View) -> Chart:
    plots = []
    for own in found:
        spectra = zip((own.initial_rms, own.final_rms), START_AND_END.values(), strict=True)
        lines, channel = [Line(own.centres_hz, rms, colour) for rms, colour in spectra], own.channel
        unit = axis_title("RMS", channel.value_unit)
        plots.append(Plot(channel.name, "Band (Hz)", unit, lines, warning=result.flag_text(channel)))
    return small_multiples("Band RMS of the initial and the final segment.", plots, START_AND_END)
