"""Left against right, one plot a muscle."""

from collections.abc import Sequence
from dataclasses import replace

from ...figures import Chart, Dots, Line, Mark, Plot, padded, small_multiples
from ..base import Result, View
from .compute import Pair


def sides_plot(title: str, marks: Sequence[Mark], warning: str = "") -> Plot:
    identity = Line((0, 1), (0, 1), "muted", dashed=True)
    plot = Plot(title, "Right (of its maximum)", "Left (of its maximum)", [identity, *marks], warning=warning)
    return replace(plot, x_range=padded(0, 1), y_range=padded(0, 1))


def fit_title(muscle: str, r: float | None, slope: float) -> str:
    return f"{muscle}: r {r:.3f}, slope {slope:.2f}"


def sides_chart(caption: str, plots: Sequence[Plot]) -> Chart:
    chart = small_multiples(caption, plots, {"fit": "ink", "identity": "muted"})
    return replace(chart, symbols={"fit": "line", "identity": "dashed"})


def pairs_chart(result: Result, pairs: Sequence[Pair], view: View) -> Chart:
    plots = []
    for pair in pairs:
        if pair.left_curve is None or pair.right_curve is None or pair.slope is None or pair.intercept is None:
            continue
        dots, fit = Dots(pair.right_curve, pair.left_curve, "neutral"), (pair.intercept, pair.intercept + pair.slope)
        title = fit_title(pair.muscle, pair.r, pair.slope)
        plots.append(sides_plot(title, [dots, Line((0, 1), fit)], result.named_flags(pair.left, pair.right)))
    caption = "Mean envelopes from onset to offset." if plots else "No muscle has an onset on both sides."
    return sides_chart(caption, plots)
