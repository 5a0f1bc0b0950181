"""A stimulation plan, drawn on the stroke."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSpinBox

from ...analysis.methods.base.result import Part, Result
from ...analysis.model.units import shown_unit
from ..controls.basic import button
from ..controls.theme import colours, tint
from ..plots.plot_grid import name_ticks
from .base import Panel, sides_key


class FesPanel(Panel):
    title = "FES plan"
    parts = Part.FES
    needs = "fes"
    tables = (("fes_plan", "Plan"),)
    table_share = 0.3
    hint = "A proposal only: ergomyo drives no stimulator."

    preview_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.channels = QSpinBox(minimum=2, maximum=8, suffix=" channels")
        self.lead = QSpinBox(maximum=500, singleStep=10, prefix="lead ", suffix=" ms")
        self.channels.valueChanged.connect(lambda count: self.settings_changed.emit({"fes_channels": count}))
        self.lead.valueChanged.connect(lambda ms: self.settings_changed.emit({"fes_lead_s": ms / 1000}))
        for box in (self.channels, self.lead):
            box.setKeyboardTracking(False)
        self.preview_button = button("Preview live", self.preview_requested.emit)
        for control in (self.channels, self.lead, self.preview_button):
            self.tools.addWidget(control)
        self.add_view_choice()

    def draw(self, result: Result) -> None:
        plan, c, axis = result.fes, colours(), self.axis(result)
        assert plan is not None
        for box, value in (
            (self.channels, result.settings.fes_channels),
            (self.lead, round(1000 * result.settings.fes_lead_s)),
        ):
            box.blockSignals(True)
            box.setValue(value)
            box.blockSignals(False)
        self.begin(result, f"{plan.lead_pct:.1f} % early, from {', '.join(plan.recordings)}", sides_key())
        chart = axis.add_plot(self.figure, 0, 0, "", "")
        chart.getAxis("left").showLabel(False)
        for place, stimulus in enumerate(plan.stimuli):
            starts, ends = zip(*axis.spans(stimulus.on.pct, (stimulus.off.pct - stimulus.on.pct) % 100), strict=True)
            brush = tint(c.of_side(stimulus.side), 0.85)
            chart.addItem(pg.BarGraphItem(x0=starts, x1=ends, y=-place, height=0.7, brush=brush, pen=pg.mkPen(None)))
        name_ticks(chart, "left", [(-place, f"{place + 1}  {s.group}") for place, s in enumerate(plan.stimuli)])

        if result.knee is not None and (profile := result.knee.profile) is not None:
            plot = self.figure.add_plot(0, 1, axis.title, f"Knee angle ({shown_unit('deg')}); ▲ on, ▼ off")
            axis.frame(plot)
            axis.line(plot, profile.mean, c.ink)
            for stimulus in plan.stimuli:
                for switch, symbol in ((stimulus.on, "t1"), (stimulus.off, "t")):
                    x, colour = float(axis.x(np.array(switch.pct))), c.of_side(stimulus.side)
                    plot.addItem(
                        pg.ScatterPlotItem(
                            [x], [switch.knee_deg], symbol=symbol, size=11, pen=colour, brush=tint(colour, 0.5)
                        )
                    )
