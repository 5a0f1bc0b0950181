"""The VAF curve, and each synergy's weights and activation."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from ...analysis.methods.base.result import Part, Result
from ...analysis.methods.synergies.factorisation import Match, SynergySet
from ..controls.basic import fill_choices
from ..controls.theme import colours, tint
from ..plots.plot_grid import coloured
from .base import Panel

_MOST_DRAWN = 8


class SynergiesPanel(Panel):
    title = "Synergies"
    parts = Part.SYNERGIES
    needs = "profiles"
    tables = (
        ("synergies", "Summary"),
        ("synergy_matches", "Comparisons"),
        ("synergy_weights", "Weights"),
        ("synergy_activations", "Activations"),
        ("synergy_ranks", "VAF curve"),
    )
    table_share = 0.2
    hint = "To compare two trials, choose the other under Settings."

    def __init__(self) -> None:
        super().__init__()
        self.sets = QComboBox(minimumContentsLength=8)
        self.sets.activated.connect(self.redraw)
        self.tools.addWidget(self.sets)
        self.add_view_choice()

    def draw(self, result: Result) -> None:
        fill_choices(self.sets, {each.label: each.label.capitalize() for each in result.synergies})
        chosen, c, axis = result.synergies[self.sets.currentIndex()], colours(), self.axis(result)
        match = next((each for each in result.matches if each.base == chosen.label), None)
        colour = {"left": c.left, "right": c.right}.get(chosen.label, c.muted)
        key = coloured(f"■ {chosen.label}", colour) + coloured(f"  ■ {match.other}" if match else "", c.later)
        factors, drawn = chosen.factors, min(chosen.factors.rank, _MOST_DRAWN)
        caption = f"{factors.rank} synergies, VAF {100 * factors.vaf:.1f} %" + f", {drawn} drawn" * (
            drawn < factors.rank
        )
        self.begin(result, caption, key, 70 + 80 * drawn)
        for k in range(drawn):
            self._draw_weights(result, chosen, match, k, colour, k + 1 == drawn)
            plot = self.figure.add_plot(k, 1, axis.title * (k + 1 == drawn), "a.u.")
            axis.frame(plot)
            for each, pen in ((factors, colour), *(((match.factors, c.later),) if match else ())):
                plot.addItem(
                    pg.PlotCurveItem(*axis.curve(each.mean_activations(chosen.points)[k]), pen=pen, antialias=True)
                )
        if len(chosen.curve):
            self._draw_curve(result, chosen, colour, drawn)
        self.figure.stretch_columns(5, 3, 3 * bool(len(chosen.curve)))

    def _draw_weights(
        self, result: Result, chosen: SynergySet, match: Match | None, k: int, colour: str, last: bool
    ) -> None:
        plot = self.figure.add_plot(k, 0, "", f"Weights {k + 1}")
        places = np.arange(len(chosen.muscles))
        bars = [(chosen.factors, tint(colour, 0.9)), *(((match.factors, tint(colours().later, 0.9)),) if match else ())]
        for number, (factors, brush) in enumerate(bars):
            width = 0.8 / len(bars)
            x = places - 0.4 + width * (number + 0.5)
            plot.addItem(
                pg.BarGraphItem(x=x, height=factors.weights[:, k], width=width, brush=brush, pen=pg.mkPen(None))
            )
        plot.setRange(xRange=(-0.6, len(places) - 0.4), yRange=(0, 1.1 * chosen.factors.weights.max()), padding=0)
        plot.getAxis("bottom").setTicks([[]])
        if last:
            plot.getAxis("bottom").setHeight(58)
            for place, name in enumerate(chosen.muscles):
                label = pg.TextItem(
                    "⚠" * bool(result.flags(name)) + name[:10], colours().ink, anchor=(1, 0.5), angle=90
                )
                label.setParentItem(plot)
                plot.vb.sigResized.connect(lambda *_, label=label, place=place: _put_under(plot, label, place))

    def _draw_curve(self, result: Result, chosen: SynergySet, colour: str, rows: int) -> None:
        c, ranks = colours(), np.arange(1, len(chosen.curve) + 1)
        title = coloured("● data", colour) + coloured("  ● ", c.faint) + coloured("shuffled", c.ink)
        plot = self.figure.add_plot(0, 2, "Rank", "VAF (%)", title, rows=rows)
        for curve, pen in ((chosen.shuffled_curve, c.faint), (chosen.curve, colour)):
            plot.plot(
                ranks, 100 * curve, pen=pen, symbol="o", symbolSize=5, symbolBrush=pen, symbolPen=None, antialias=True
            )
        dashed = pg.mkPen(c.muted, style=Qt.PenStyle.DashLine)
        plot.addItem(pg.InfiniteLine(result.settings.synergy_vaf_pct, 0, dashed))
        plot.addItem(pg.InfiniteLine(chosen.factors.rank, 90, dashed))
        plot.getAxis("bottom").setTicks([[(rank, str(rank)) for rank in ranks[:: -(-len(ranks) // 8)]]])


def _put_under(plot: pg.PlotItem, label: pg.TextItem, place: int) -> None:
    """An axis cannot turn its labels on end, which 23 names need."""
    label.setPos(plot.vb.mapFromViewToItem(plot, pg.Point(place, 0)))
