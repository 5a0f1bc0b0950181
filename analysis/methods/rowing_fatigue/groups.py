"""The start of a fatiguing row against its end, across rowers (Turpin et al. 2011)."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...cohorts.cohort import Cohort, by_subject, stretched
from ...cohorts.plots import colour_key, mean_line
from ...cohorts.sections import compared, lacking
from ...cohorts.testing import means_table, varying
from ...figures.chart import Chart, Plot, Section
from ...figures.table import Column, Table
from ...model.errors import InputError
from ...signals.similarity import correlation, cross_correlation
from ...statistics.design import Observation, unwrapped
from ...study.digest import TIMES
from ..synergies.basis import activity_of, basis_of, left_out_muscles, points_of, weights_plot
from ..synergies.factorisation import factorise, matching_order

_NEED = "at least four used strokes"


def _to_failure(cohort: Cohort) -> tuple[Cohort, list[str]]:
    """The conditions in which anybody failed; the steady trials before them show no fatigue."""
    failed = {curve.entry.condition for curve in cohort.curves("time_to_failure_s", outcome="failed")}
    failed |= {"to failure"} & set(cohort.conditions("time_to_failure_s"))
    others = [condition for condition in cohort.conditions("time_to_failure_s") if condition not in failed]
    if not failed or not others:
        return cohort, []
    return cohort.only(lambda entry: entry.condition in failed), [
        f"Left out, as nobody failed in: {', '.join(others)}."
    ]


def changes(cohort: Cohort, title: str) -> Section:
    cohort, notes = _to_failure(cohort)
    own = cohort.values("change_pct")
    if not own:
        return lacking(title, _NEED)
    section, factors = compared(cohort, title, ["change_pct"], "signal", "group", expected=0), varying(own)
    tests = {
        measure: means_table(cohort.values(measure), factors, expected).records()
        for measure, expected in (("r_max", None), ("lag_pct", 0), ("change_pct", 0))
    }
    rows: dict[tuple[object, ...], dict[str, object]] = defaultdict(dict)
    for measure, records in tests.items():
        for record in records:
            place = {factor: record[factor] for factor in factors}
            rows[tuple(place.values())] |= {
                **place,
                "n": record["n"],
                **{f"{measure}_{k}": v for k, v in record.items()},
            }
    columns = [*(Column(factor, factor.capitalize()) for factor in factors), Column("n", "Subjects")]
    for measure, name, style in (
        ("r_max", "r max", ".3f"),
        ("lag_pct", "Lag (%)", ".1f"),
        ("change_pct", "Change (%)", ".1f"),
    ):
        columns += [Column(f"{measure}_mean", name, style), Column(f"{measure}_sd", "SD", style)]
        columns += [Column(f"{measure}_p_bonferroni", "p Bonferroni", "p")] * (measure != "r_max")
    tables = {"r max, lag and change, with t tests against 0": Table.of(columns, rows.values()), **section.tables}
    how = "Change is that of a muscle's RMS, or of a force's peak. A positive lag is later at the end."
    return replace(section, tables=tables, notes=[how, *notes, *section.notes])


def endurance(cohort: Cohort, title: str) -> Section:
    cohort, notes = _to_failure(cohort)
    section = compared(cohort, title, ["time_to_failure_s"], "group", "outcome", "condition")
    return replace(section, notes=[*notes, *section.notes])


def vaf_curves(cohort: Cohort, title: str) -> Section:
    cohort, notes = _to_failure(cohort)
    section = compared(cohort, title, ["vaf_pct"], "synergies", "time", "group")
    tables = {
        "Synergies needed": means_table(ranks := cohort.values("rank"), varying(ranks)),
        "VAF of the end under the start's weights (%)": means_table(
            own := cohort.values("rebuilt_vaf_pct"), varying(own)
        ),
    }
    return replace(section, tables={**section.tables, **tables} if ranks else {}, notes=[*notes, *section.notes])


def synergies(cohort: Cohort, title: str) -> Section:
    cohort, notes = _to_failure(cohort)
    starts, ends = (cohort.curves("activity", time=time) for time in TIMES)
    if not starts:
        return lacking(title, f"three muscles and {_NEED}")
    try:
        basis = basis_of(cohort, starts)
    except InputError as error:
        return Section(title, notes=[str(error)])
    settings, weights, activations = cohort.usual_settings, defaultdict(list), defaultdict(list)
    likeness: dict[str, list[Observation]] = defaultdict(list)
    for pair in zip(starts, ends, strict=True):
        for time, curve in zip(TIMES, pair, strict=True):
            own = factorise(activity_of(curve, basis.muscles), basis.rank, settings, points_of(curve))
            own = own.reordered(matching_order(basis.weights, own.weights))
            weights[time].append((curve.entry.subject, own.weights.T))
            activations[time].append((curve.entry.subject, stretched(own.activations, settings.cycle_points)))
        for k in range(basis.rank):
            r = correlation(*(weights[time][-1][1][k] for time in TIMES))
            r_max, lag = cross_correlation(*(activations[time][-1][1][k] for time in TIMES))
            for name, value in (("r", r), ("r_max", r_max), ("lag", lag)):
                likeness[name] += [pair[0].observed(value, synergy=str(k + 1))] * bool(np.isfinite(value))

    key, plots = colour_key(TIMES), []
    for k in range(basis.rank):
        sets = {time: by_subject(weights[time])[:, k] for time in TIMES}
        lines = [mean_line(by_subject(activations[time])[:, k], 100, key[time]) for time in TIMES]
        plots += [
            weights_plot(f"Synergy {k + 1}", basis.muscles, sets, key),
            Plot("", "Cycle from the catch (%)", "Activation", lines),
        ]
    tables = {
        "r of the weights, start and end": means_table(likeness["r"], ["synergy"]),
        "r max of the activations": means_table(likeness["r_max"], ["synergy"]),
        "Lag of the activations (% of cycle), against 0": means_table(unwrapped(likeness["lag"], 100), ["synergy"], 0),
    }
    caption = f"Mean ± SD across subjects, each factorised at the most common rank, {basis.rank}."
    notes += left_out_muscles(starts, basis) + cohort.notes("activity")
    return Section(title, Chart(caption, plots, 2, key), tables, notes)
