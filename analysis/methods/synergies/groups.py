"""The synergies at the start and the end of a fatiguing row, across rowers (Turpin et al. 2011)."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...cohorts import TIMES, UNSIDED, Cohort, Measure, by_subject, compared, lacking
from ...cohorts.cohort import stretched
from ...cohorts.plots import mean_line
from ...cohorts.testing import means_table, varying
from ...figures import Chart, Plot, Section
from ...figures.marks import START_AND_END
from ...model import InputError, Kind
from ...signals.similarity import correlation, cross_correlation
from ...statistics.design import Observation, unwrapped
from ..base import Notebook, Result, muscle_of
from ..base.flagging import flagged
from ..rowing_fatigue import FATIGUE
from ..rowing_fatigue.groups import NEED, to_failure
from ..rowing_fatigue.lags import phase_lag_pct
from .basis import activity_of, basis_of, left_out_muscles, points_of
from .charts import weights_plot
from .compute import Synergies
from .factorisation import factorise, matching_order
from .flags import set_flags
from .settings import SynergySettings

MEASURES = {
    "rank": Measure("Synergies"),
    "vaf_pct": Measure("VAF", "%"),
    "rebuilt_vaf_pct": Measure("Reconstruction VAF", "%"),
}


def note(result: Result, found: Synergies, notebook: Notebook) -> None:
    fatigue = FATIGUE.of(result)
    known = {c.name: c for c in ([change.channel for change in fatigue.muscles] if fatigue else result.emg)}
    # Where start and end could not be compared, the synergies are the whole trial's and fit no other's.
    for own in found.sets if FATIGUE.name not in result.lacking else ():
        if own.label != "pooled":
            channels = [known[name] for name in own.muscles]
            codes = [muscle_of(channel) for channel in channels]
            rows = codes if len(set(codes)) == len(codes) else [f"{muscle_of(c)} {c.side}".strip() for c in channels]
            level = {"time": own.label} if fatigue else {"side": own.label.replace("all", UNSIDED)}
            with flagged(notebook, set_flags(result, own.muscles)):
                notebook.add({"rank": own.factors.rank, "activity": own.data}, channels, rows, **level)
                for rank, vaf in enumerate(own.curve[:10], 1):
                    notebook.add({"vaf_pct": 100 * vaf}, channels, (), **level, synergies=str(rank))
    if fatigue and found.matches:
        with flagged(notebook, set_flags(result, list(known))):
            notebook.add({"rebuilt_vaf_pct": 100 * found.matches[0].reconstruction_vaf}, list(known.values()))


def vaf_curves(cohort: Cohort, title: str) -> Section:
    cohort, notes = to_failure(cohort)
    section = compared(cohort, title, ["vaf_pct"], x="synergies", colour="time", panels="group")
    ranks, rebuilt = cohort.values("rank"), cohort.values("rebuilt_vaf_pct")
    tables = {
        "Synergies needed": means_table(ranks, varying(ranks)),
        "VAF of the end under the start's weights (%)": means_table(rebuilt, varying(rebuilt)),
    }
    return replace(section, tables={**section.tables, **tables} if ranks else {}, notes=[*notes, *section.notes])


def start_and_end(cohort: Cohort, title: str) -> Section:
    cohort, notes = to_failure(cohort)
    starts, ends = (cohort.curves("activity", time=time) for time in TIMES)
    if not starts:
        return lacking(title, f"three muscles and {NEED}")
    try:
        basis = basis_of(cohort, starts)
    except InputError as error:
        return Section(title, notes=[str(error)])
    settings, weights, activations = cohort.usual_settings(SynergySettings), defaultdict(list), defaultdict(list)
    likeness: dict[str, list[Observation]] = defaultdict(list)
    for pair in zip(starts, ends, strict=True):
        for time, curve in zip(TIMES, pair, strict=True):
            own = factorise(activity_of(curve, basis.muscles), basis.rank, settings, points_of(curve))
            own = own.reordered(matching_order(basis.weights, own.weights))
            weights[time].append((curve.entry.subject, own.weights.T))
            activations[time].append((curve.entry.subject, stretched(own.activations, settings.cycle_points)))
        digest = pair[0].entry.digest
        is_split = bool(digest and digest.settings["split_phases"] and digest.cycle_source != Kind.CRANK_ANGLE)
        for k in range(basis.rank):
            r = correlation(*(weights[time][-1][1][k] for time in TIMES))
            r_max, lag = cross_correlation(*(activations[time][-1][1][k] for time in TIMES))
            for name, value in (("r", r), ("r_max", r_max), ("lag", lag), ("phase", phase_lag_pct(lag, is_split))):
                if value is not None and np.isfinite(value):
                    likeness[name].append(pair[0].observed(value, synergy=str(k + 1)))

    key, plots = START_AND_END, []
    for k in range(basis.rank):
        sets = {time: by_subject(weights[time])[:, k] for time in TIMES}
        lines = [mean_line(by_subject(activations[time])[:, k], 100, key[time]) for time in TIMES]
        plots.append(weights_plot(f"Synergy {k + 1}", basis.muscles, sets, key))
        plots.append(Plot("", "Cycle from catch (%)", "Activation", lines, x_range=(0, 100)))
    lags = unwrapped(likeness["lag"], 100, signed=True)
    tables = {
        "r of the weights, start and end": means_table(likeness["r"], ["synergy"]),
        "r max of the activations": means_table(likeness["r_max"], ["synergy"]),
        "Lag of the activations (% of cycle), against 0": means_table(lags, ["synergy"], 0),
    }
    if likeness["phase"]:
        in_phases = unwrapped(likeness["phase"], 200, signed=True)
        tables["Lag of the activations (% of a phase), against 0"] = means_table(in_phases, ["synergy"], 0)
    caption = f"Mean ± SD across subjects, each factorised at the most common rank, {basis.rank}."
    notes += left_out_muscles(starts, basis) + cohort.notes("activity")
    return Section(title, Chart(caption, plots, 2, key, widths=(2, 1)), tables, notes)
