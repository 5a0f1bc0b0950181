"""The spectra of stretches."""

from collections.abc import Sequence

import numpy as np

from ...figures import Chart, Colour, Line, Mark, Plot, Rule, side_colour
from ...figures.marks import extent
from ...model import handy_unit, shown_unit
from ..base import Result, View
from .compute import Kept, Measured

SHOWN_POWER = 0.995
BINS_A_POINT = 3
MOST_SPECTRA = 6


def selection_chart(measured: Measured) -> Chart:
    name = measured.channel.name
    if not np.isfinite(measured.median_hz):
        why = "is too short or too flat here" if measured.channel.kind.is_muscle else "is no muscle"
        return Chart(f"No spectrum: {name} {why}.", [])
    plot = _spectra_plot([(measured, side_colour(measured.channel.side))])
    return Chart(f"{name}: median frequency {measured.median_hz:.1f} Hz", [plot])


def kept_chart(result: Result, kept: Sequence[Kept], view: View) -> Chart:
    with_spectrum = [own for own in kept if np.isfinite(own.measured.median_hz)]
    if not with_spectrum:
        return Chart("No stretch has a spectrum. Drag across a muscle under Traces, and keep the selection.", [])
    channel = view.channel(result, list(dict.fromkeys(own.measured.channel for own in with_spectrum)))
    own = [each for each in with_spectrum if each.measured.channel == channel]
    caption = f"{channel.name}: the spectrum of each stretch, dashed at its median frequency."
    caption += f" The first {MOST_SPECTRA} are drawn." if len(own) > MOST_SPECTRA else ""
    key: dict[str, Colour] = {each.stretch.name: number for number, each in enumerate(own[:MOST_SPECTRA])}
    plot = _spectra_plot([(each.measured, key[each.stretch.name]) for each in own[:MOST_SPECTRA]])
    return Chart(caption, [plot], key=key)


def _spectra_plot(spectra: Sequence[tuple[Measured, Colour]]) -> Plot:
    """Neighbouring bins are averaged, and the axis ends where the power does."""
    marks: list[Mark] = []
    highest_hz = 0.0
    factor, unit = handy_unit(spectra[0][0].channel.value_unit, max(own.peak for own, _ in spectra))
    for measured, colour in spectra:
        assert measured.spectrum is not None
        count = len(measured.spectrum[0]) // BINS_A_POINT * BINS_A_POINT
        frequencies_hz, power = (own[:count].reshape(-1, BINS_A_POINT).mean(axis=1) for own in measured.spectrum)
        marks += [Line(frequencies_hz, factor**2 * power, colour), Rule(x=measured.median_hz, colour=colour)]
        reach_hz = np.interp(SHOWN_POWER * power.sum(), np.cumsum(power), frequencies_hz)
        highest_hz = max(highest_hz, min(1.1 * float(reach_hz), frequencies_hz[-1]))
    top = (extent(marks, "y") or (0, 1))[1]
    squared = f"({shown_unit(unit)})²" if "/" in unit else f"{shown_unit(unit)}²"
    y_title = f"Power ({squared}/Hz)" if unit else "Power (1/Hz)"
    return Plot("", "Frequency (Hz)", y_title, marks, x_range=(0, highest_hz), y_range=(0, 1.05 * top))
