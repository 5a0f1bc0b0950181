"""MMG at the start and the end of a stimulated hold, across subjects (Krueger et al. 2018)."""

from functools import partial

import numpy as np

from ...cohorts import MOST_PLOTS, TIMES, Cohort, Finding, Measure, by_subject, compared, lacking
from ...figures import Chart, Section
from ...statistics.design import in_order
from ..base import Notebook, Result, place_of
from ..base.flagging import flagged
from .charts import end_maps
from .compute import HeldBands
from .segments import MAP_S

MEASURES = {
    "endurance_s": Measure("Endurance", "s"),
    "end_s": Measure("End of the test", "s"),
    "band_rms": Measure("Band RMS", None),
    "total_rms": Measure("Total RMS", None),
    "peak_hz": Measure("Peak band", "Hz"),
}


def note(result: Result, found: HeldBands, notebook: Notebook) -> None:
    if not found.spectrograms:
        return
    with flagged(notebook, found.endurance_flags):
        notebook.add({"endurance_s": found.hold.endurance_s, "end_s": found.hold.end_s})
    kind = found.spectrograms[0].channel.kind
    for own in (each for each in found.spectrograms if each.channel.kind is kind):
        place, bands = place_of(own.channel), own.band_names
        with flagged(notebook, "; ".join(filter(None, (result.named_flags(own.channel), found.flags)))):
            notebook.add({"map": own.epoch_rms}, rows=bands, **place)
            for time, rms in zip(TIMES, (own.initial_rms, own.final_rms), strict=True):
                notebook.add({"total_rms": np.linalg.norm(rms), "peak_hz": own.peak_hz(rms)}, **place, time=time)
                for band, value in zip(bands, rms, strict=True):
                    notebook.add({"band_rms": value}, **place, time=time, band=band)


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
        if shares:
            mean = by_subject(shares).mean(axis=0)
            plots += end_maps(muscle, 100 * mean / mean.max(), bands, starts_s=(0, -MAP_S), unit="% of greatest")
    if not plots:
        return lacking(title, "an MMG channel over a whole test")
    caption = (
        "Band RMS: the mean of the subjects' maps, each over its own maximum, in % of the greatest; blank under 10 %."
    )
    return Section(title, Chart(caption, plots, 2), notes=notes)


FINDINGS: dict[str, Finding] = {
    "Mean maps": maps,
    "Bands": partial(compared, measures=["band_rms"], x="band", colour="time", panels="muscle", paired=True),
    "Total and peak": partial(compared, measures=["total_rms", "peak_hz"], x="muscle", colour="time", paired=True),
    "Endurance": partial(compared, measures=["endurance_s"], x="condition", colour="group"),
}
