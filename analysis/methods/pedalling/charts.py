"""Each leg's force and activations over the crank angle, against the controls' band."""

from ...figures import Chart, Line, side_colour, small_multiples
from ...figures.marks import SIDES, Values, band_around
from ...model import counted
from ..base import Result, View
from .forces import Pedalling


def pedalling_chart(result: Result, found: Pedalling, view: View) -> Chart:
    legs, usual, axis = found.legs, found.reference, view.axis(result, polar=True)

    def controls(mean: Values, sd: Values) -> Line:
        return axis.line(mean, "muted", band_around(mean, sd))

    plots = []
    if forces := [axis.line(leg.force_n, side_colour(leg.side)) for leg in legs if leg.force_n is not None]:
        subtracted = {bool(leg.passive_turns) for leg in legs if leg.force_n is not None}
        if usual and usual.force_n and subtracted == {usual.passive_subtracted}:
            forces.insert(0, controls(usual.force_n, usual.force_sd_n))
        title = "Tangential force, less passive" if True in subtracted else "Tangential force"
        warning = "; ".join(f"{leg.side.value}: {leg.force_flags}".lstrip(": ") for leg in legs if leg.force_flags)
        plots.append(axis.plot(title, "Force (N)", forces, warning))
    muscles = "has flagged muscles" if any(leg.muscle_flags for leg in legs) else ""
    for k, (mean, sd) in enumerate(zip(usual.activations, usual.activations_sd, strict=True) if usual else ()):
        own = [axis.line(e.rebuilt.mean_activations(len(mean))[k], side_colour(e.side)) for e in legs if e.rebuilt]
        plots.append(axis.plot(f"Reference synergy {k + 1}", "Activation", [controls(mean, sd), *own], muscles))
    key = SIDES | ({f"mean ± SD of {usual.legs} control legs": "muted"} if usual else {})
    caption = f"The mean of {counted(len(result.cycles.used), 'turn')}. The left leg is shifted by 180°."
    return small_multiples(caption, plots, key)
