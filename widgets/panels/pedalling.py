"""Each leg's force and activations over the crank angle, against the controls' band."""

import numpy as np
from PySide6.QtCore import Signal

from ...analysis.methods.base.result import Part, Result
from ..controls.basic import button
from ..controls.theme import colours
from ..plots.plot_grid import coloured
from .base import Panel, sides_key


class PedallingPanel(Panel):
    title = "Pedalling"
    parts = Part.PEDALLING
    needs = "pedalling"
    tables = (("pedalling", "Legs"), ("pedalling_synergies", "Synergies"), ("pedalling_curves", "Curves"))
    has_polar = True
    table_share = 0.2
    hint = "Left curves are shifted by 180°."

    reference_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.add_view_choice()
        self.reference_button = button(
            "Build a reference…", self.reference_requested.emit, "From the trials of controls"
        )
        self.tools.addWidget(self.reference_button)

    def draw(self, result: Result) -> None:
        assert result.pedalling is not None
        legs, reference, c, axis = result.pedalling.legs, result.pedalling.reference, colours(), self.axis(result)
        controls = coloured(f"  ■ mean ± SD of {reference.legs} control legs" if reference else "", c.muted)
        self.begin(result, f"mean of {len(result.cycles.used)} turns", sides_key() + controls)
        passive = any(leg.passive_turns for leg in legs)
        title = coloured("Tangential force" + ", less passive" * passive, c.ink)
        plot = axis.add_plot(self.figure, 0, 0, "N", title, rows=2)
        if reference and reference.force_n and reference.passive_subtracted == passive:
            self._draw_band(plot, result, reference.force_n, reference.force_sd_n)
        for leg in legs:
            if leg.force_n is not None:
                axis.line(plot, leg.force_n, c.of_side(leg.side))

        for k in range(len(reference.weights)) if reference else ():
            assert reference is not None
            plot = axis.add_plot(self.figure, k % 2, 1 + k // 2, "a.u.", coloured(f"Reference synergy {k + 1}", c.ink))
            self._draw_band(plot, result, reference.activations[k], reference.activations_sd[k])
            for leg in legs:
                if leg.rebuilt is not None:
                    axis.line(plot, leg.rebuilt.mean_activations(result.settings.cycle_points)[k], c.of_side(leg.side))

    def _draw_band(self, plot: object, result: Result, mean: list[float], sd: list[float]) -> None:
        self.axis(result).band(plot, np.subtract(mean, sd), np.add(mean, sd), colours().muted, 0.35)
