"""MMG at the start and the end of a stimulated hold, across subjects (Krueger et al. 2018)."""

from collections.abc import Sequence

import numpy as np

from ...cohorts.cohort import Cohort, by_subject
from ...cohorts.sections import MOST_PLOTS, compared, lacking
from ...figures.chart import Chart, Plot, Section
from ...figures.marks import Map
from ...model.channels import Array
from ...statistics.design import in_order
from .segments import MAP_S


def map_plots(name: str, rms: Array, bands: Sequence[str]) -> list[Plot]:
    """The first and the last seconds of (bands, epochs), both as % of the greatest value."""
    share = 100 * rms / (np.nanmax(rms) or 1)
    halves = (("first", share[:, :MAP_S], range(1, MAP_S + 1)), ("last", share[:, MAP_S:], range(-MAP_S, 0)))
    return [
        Plot(f"{name}, {which} {MAP_S} s", "Second", "Band (Hz)", [Map(own)], list(map(str, seconds)), bands)
        for which, own, seconds in halves
    ]


def maps(cohort: Cohort, title: str) -> Section:
    curves, plots, notes = cohort.curves("map"), [], cohort.notes("map")
    for muscle in in_order(curve.levels["muscle"] for curve in curves)[: MOST_PLOTS // 2]:
        own = [curve for curve in curves if curve.levels["muscle"] == muscle]
        bands, shares = min((curve.reading.rows for curve in own), key=len), []
        for curve in own:
            rms = curve.values()[: len(bands)]
            if curve.reading.rows[: len(bands)] == bands and np.isfinite(rms).all() and rms.any():
                shares.append((curve.entry.subject, rms / rms.max()))
            else:
                notes.append(f"{curve.entry.source} has no whole map of {muscle} in these bands, and is left out.")
        plots += map_plots(muscle, by_subject(shares).mean(axis=0), bands) if shares else []
    if not plots:
        return lacking(title, "an MMG channel over a whole test")
    caption = "Band RMS: the mean of the subjects' maps, each over its own maximum, in % of the greatest."
    return Section(title, Chart(caption, plots, 2), notes=notes)


def bands(cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, ["band_rms"], "band", "time", "muscle", paired=True)


def totals(cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, ["total_rms", "peak_hz"], "muscle", "time", paired=True)


def endurance(cohort: Cohort, title: str) -> Section:
    return compared(cohort, title, ["end_s"], "condition", "group")
