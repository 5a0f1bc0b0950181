"""Each synergy's weights and activation, beside the VAF curve."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...cohorts.plots import sd_of, slot
from ...figures import Box, Chart, Colour, Dots, Line, Mark, Plot, Rule, Slot, side_colour
from ...figures.marks import START_AND_END
from ...model import Array
from ..base import Result, View
from .compute import Synergies
from .factorisation import SynergySet
from .flags import muscle_flags, set_flags
from .settings import SynergySettings

_MOST_DRAWN = 8


def weights_plot(title: str, muscles: Sequence[str], sets: Mapping[str, Array], key: Mapping[str, Colour]) -> Plot:
    """`sets` holds (subjects, muscles) of one synergy for each level in `key`."""
    marks: list[Mark] = []
    for level, rows in sets.items():
        for place, (mean, sd) in enumerate(zip(np.mean(rows, axis=0), sd_of(rows), strict=True)):
            middle, width = slot(place, level, key)
            marks.append(Box(middle, 0.9 * width, 0, mean, key.get(level, 0), whiskers=(0, mean + sd)))
    return Plot(title, "", "Weight", marks, muscles)


def synergies_chart(result: Result, found: Synergies, view: View) -> Chart:
    label = view.choose("set", {own.label: own.label for own in found.sets})
    chosen, axis = next(own for own in found.sets if own.label == label), view.axis(result)
    shown, key = {label: chosen.factors}, {label: START_AND_END.get(label) or side_colour(label)}
    if match := next((own for own in found.matches if own.base == label), None):
        shown[match.other], key[match.other] = match.factors, START_AND_END.get(match.other, "later")
    rank, names = chosen.factors.rank, [f"⚠ {name}" if muscle_flags(result, name) else name for name in chosen.muscles]
    top = 1.05 * max(own.weights.max() for own in shown.values())
    plots, cells, warning = [], [], "has flagged muscles" if set_flags(result, chosen.muscles) else ""
    for k in range(drawn := min(rank, _MOST_DRAWN)):
        weights = weights_plot(
            f"Synergy {k + 1}", names, {n: own.weights.T[k : k + 1] for n, own in shown.items()}, key
        )
        lines = [axis.line(own.mean_activations(chosen.points)[k], key[name]) for name, own in shown.items()]
        plots += [replace(weights, y_range=(0, top), warning="" if k else warning), axis.plot("", "Activation", lines)]
        cells += [Slot(k, 0), Slot(k, 1)]
    if len(chosen.curve):
        plots.append(_vaf_plot(chosen, key[label], result.settings.of(SynergySettings).synergy_vaf_pct))
        cells.append(Slot(0, 2, rows=drawn))
        key["shuffled data"] = "ink"
    caption = f"The synergies of the set '{label}': rank {rank}, VAF {100 * chosen.factors.vaf:.1f} %."
    caption += f" The first {drawn} are drawn." if drawn < rank else ""
    return Chart(caption, plots, key=key, symbols={"shuffled data": "dashed"}, cells=cells, widths=(5, 3, 3))


def _vaf_plot(chosen: SynergySet, colour: Colour, wanted_pct: float) -> Plot:
    ranks, vaf_pct = np.arange(1, len(chosen.curve) + 1), 100 * chosen.curve
    curves = [Line(ranks, 100 * chosen.shuffled_curve, dashed=True), Line(ranks, vaf_pct, colour)]
    marks: list[Mark] = [*curves, Dots(ranks, vaf_pct, colour), Rule(y=wanted_pct), Rule(x=chosen.factors.rank)]
    return Plot("", "Rank", "VAF (%)", marks, x_step=1)
