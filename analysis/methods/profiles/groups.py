"""Profiles across subjects."""

from ...cohorts import MOST_PLOTS, Cohort, Measure, lacking
from ...cohorts.plots import colour_key, mean_lines
from ...figures import Plot, Section, small_multiples
from ...statistics.design import in_order
from ..base import Notebook, Result, place_of
from .compute import Profiles

MEASURES = {"peak_pct": Measure("Peak", "% of cycle", 100), "variance_ratio": Measure("Variance ratio")}


def note(result: Result, profiles: Profiles, notebook: Notebook) -> None:
    for channel in result.emg:
        if (profile := profiles.get(channel.name)) and profile.peak_pct is not None:
            shape = {"profile": 100 * profile.mean / profile.mean.max(), "variance_ratio": profile.variance_ratio}
            notebook.add({"peak_pct": profile.peak_pct, **shape}, **place_of(channel))


def mean_profiles(cohort: Cohort, title: str) -> Section:
    curves = cohort.curves("profile")
    if not curves:
        return lacking(title, "EMG and used cycles")
    key = colour_key(in_order(curve.levels["side"] for curve in curves))
    plots = [
        Plot(muscle, "Cycle (%)", "% of peak", mean_lines(cohort.curves("profile", muscle=muscle), "side", key))
        for muscle in in_order(curve.levels["muscle"] for curve in curves)[:MOST_PLOTS]
    ]
    caption = "Mean ± SD across subjects of each envelope over its own peak, averaged over groups and conditions."
    return Section(title, small_multiples(caption, plots, key), notes=cohort.notes("profile"))
