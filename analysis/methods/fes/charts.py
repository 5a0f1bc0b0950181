"""A stimulation plan, drawn on the stroke."""

import numpy as np

from ...figures import Chart, Dots, Mark, in_rows, side_colour
from ...figures.marks import SIDES, Symbol
from ...model.wording import plain_title
from ..base import Result, View
from ..knee import KNEE
from .plan import FesPlan

_SYMBOLS: dict[str, Symbol] = {"on": "up", "off": "down"}


def plan_chart(result: Result, plan: FesPlan, view: View) -> Chart:
    axis, knees = view.axis(result), KNEE.of(result)
    bars = []
    for place, own in enumerate(plan.stimuli):
        bars += axis.bars(place, own.on.pct, own.off.pct, side_colour(own.side))
    plots = [in_rows(axis.plot("", "", bars), [f"{number}  {own.group}" for number, own in enumerate(plan.stimuli, 1)])]
    key = dict(SIDES)
    if knees and knees.estimated.profile:
        marks: list[Mark] = [axis.line(knees.estimated.profile.mean, "ink")]
        for own in plan.stimuli:
            for switch, symbol in zip((own.on, own.off), _SYMBOLS.values(), strict=True):
                marks.append(
                    Dots([float(axis.x(switch.pct))], [switch.knee_deg or np.nan], side_colour(own.side), symbol)
                )
        plots.append(axis.plot("", "Knee angle (°)", marks, knees.flag_text(result)))
        key |= dict.fromkeys(_SYMBOLS, "ink")
    caption = (
        f"A proposal only: ergomyo drives no stimulator. Each channel is on {plan.lead_pct:.1f} % of the stroke "
        f"earlier than its muscle in {', '.join(map(plain_title, plan.recordings))}."
    )
    return Chart(caption, plots, 2, key, _SYMBOLS)
