"""Patients against controls on the cycle ergometer (Ambrosini et al. 2016)."""

from collections import defaultdict
from dataclasses import asdict, replace
from typing import Literal

import numpy as np

from ...cohorts import MOST_PLOTS, UNSIDED, Cohort, Curve, Measure, by_subject, compared, lacking
from ...cohorts.plots import dots, mean_line
from ...cohorts.testing import P_COLUMNS, means_table, varying
from ...figures import Chart, Colour, Column, Line, Plot, Section, Table, on_one_scale
from ...model import Array
from ...statistics.design import in_order, subject_means, unwrapped
from ...statistics.samples import correlate
from ..base import Notebook, Result
from ..base.cycle_axis import CRANK_TITLE
from ..base.flagging import flagged
from ..synergies.charts import weights_plot
from .forces import Pedalling, peak_deg
from .legs import WEAKER, Legs, legs_of

MEASURES = {
    "synergy_peak_deg": Measure("Synergy peak", "°", 360),
    "shape_symmetry": Measure("Shape symmetry"),
    "area_symmetry": Measure("Area symmetry"),
    "work_n": Measure("Work", "N"),
    "effectiveness": Measure("Effectiveness"),
    "force_peak_deg": Measure("Force peak", "°", 360),
}
_GAIT = {
    "gait_speed_m_s": "Gait speed (m/s)",
    "stance_ratio": "Stance ratio",
    "double_support_pct": "Double support (%)",
}
_PAIR = (Column("cycling", "Cycling"), Column("clinical", "Clinical"), Column("method", "Method"))
_R = (Column("r", "r", ".2f"), Column("low", "95 % from", ".2f"), Column("high", "to", ".2f"))
_CORRELATIONS = (*_PAIR, Column("n", "Patients"), *_R, *P_COLUMNS)


def note(result: Result, found: Pedalling, notebook: Notebook) -> None:
    for leg in found.legs:
        if leg.force_n is not None:
            values = {"force": leg.force_n, "work_n": leg.work_n, "force_peak_deg": peak_deg(leg.force_n)}
            sensors = [c for c in result.trial.channels if c.kind == "tangential_force" and c.side is leg.side][:1]
            side = leg.side.value or UNSIDED
            with flagged(notebook, leg.force_flags):
                notebook.add(values, sensors, side=side, force="active" if leg.passive_turns else "total")
            with flagged(notebook, leg.effectiveness_flags):
                notebook.add({"effectiveness": leg.effectiveness}, sensors, side=side)


def _crank_plot(title: str, y_title: str, lines: list[Line]) -> Plot:
    return Plot(title, CRANK_TITLE, y_title, lines, x_range=(0, 360), x_step=90)


def _key(legs: Legs) -> dict[str, Colour]:
    ranks = sorted(legs.subgroup.values())
    return {"controls": "muted", **{f"{rank} synergies (n = {ranks.count(rank)})": rank - 1 for rank in ranks}}


def _against_band(legs: Legs, curves: list[tuple[Curve, Array]], condition: str) -> list[Line]:
    band = legs.band(curves, condition)
    lines = [] if band is None else [mean_line(band, 360, "muted")]
    subgroups = defaultdict(list)
    for curve, values in curves:
        subject = curve.entry.subject
        if subject in legs.subgroup and (curve.entry.condition, curve.levels["leg"]) == (condition, WEAKER):
            subgroups[legs.subgroup[subject]].append((subject, values))
    return lines + [replace(mean_line(by_subject(own), 360, rank - 1), band=None) for rank, own in subgroups.items()]


def _caption(legs: Legs) -> str:
    return (
        f"The controls' mean ± SD (n = {len(legs.controls)}), and the mean affected leg of the patients, by the number "
        f"of its synergies at {legs.condition}."
    )


def synergies(cohort: Cohort, title: str) -> Section:
    legs = legs_of(cohort)
    if legs.basis is None:
        return Section(title, notes=legs.notes)
    conditions, plots = in_order(curve.entry.condition for curve, _ in legs.activations)[:4], []
    for k, weights in enumerate(legs.basis.weights.T):
        plots.append(weights_plot(f"Synergy {k + 1}", legs.basis.muscles, {"": weights[None]}, {}))
        own = [(curve, activations[k]) for curve, activations in legs.activations]
        plots += on_one_scale([_crank_plot(c, f"Activation {k + 1}", _against_band(legs, own, c)) for c in conditions])
    tables = {
        cohort.known[measure].heading(): means_table(legs.values[measure], varying(legs.values[measure]))
        for measure in ("rank", "rebuilt_vaf_pct", "shape_symmetry")
    }
    chart = Chart(
        f"Activations under the controls' weights. {_caption(legs)}", plots, len(conditions) + 1, _key(legs), widths=[2]
    )
    return Section(title, chart, tables, legs.notes)


def forces(cohort: Cohort, title: str) -> Section:
    legs = legs_of(cohort)
    if not legs.forces:
        return lacking(title, "a tangential pedal force in N")
    plots = [
        _crank_plot(condition, "Tangential force (N)", _against_band(legs, legs.forces, condition))
        for condition in cohort.conditions("force")[:MOST_PLOTS]
    ]
    measures = {measure: legs.values[measure] for measure in ("work_n", "effectiveness", "area_symmetry")}
    tested = compared(cohort, title, measures, "condition")
    notes = list(dict.fromkeys((*legs.notes, *tested.notes)))
    return Section(
        title, Chart(_caption(legs), on_one_scale(plots), min(len(plots), 2), _key(legs)), tested.tables, notes
    )


def peak_angles(cohort: Cohort, title: str) -> Section:
    legs = legs_of(cohort)
    named = {
        f"Synergy {k + 1}": {"synergy_peak_deg": unwrapped(legs.values[f"peak {k}"], 360)}
        for k in range(legs.basis.rank if legs.basis else 0)
    }
    named["Force"] = {"force_peak_deg": legs.values["force_peak_deg"]}
    parts = {
        name: compared(cohort, title, own, x="condition", colour="leg", panels="group") for name, own in named.items()
    }
    charts = {name: part.chart for name, part in parts.items() if part.chart}
    if not charts:
        return lacking(title, "controls' synergies or a pedal force")
    first = next(iter(charts.values()))
    plots = [replace(p, title=f"{name}, {p.title}".strip(", ")) for name, own in charts.items() for p in own.plots]
    tables = {
        f"{name}:{caption.partition(':')[2]}": t for name, own in parts.items() for caption, t in own.tables.items()
    }
    notes = [f"{name}: {note}" for name in charts for note in parts[name].notes if note not in legs.notes]
    return Section(title, replace(first, plots=plots, columns=max(len(first.plots), 2)), tables, legs.notes + notes)


def correlations(cohort: Cohort, title: str) -> Section:
    legs, clinical = legs_of(cohort), {entry.subject: entry.clinical for entry in cohort.counted}
    patients = {subject for subject, own in clinical.items() if own.paretic_side != "neither"}
    pairs: list[tuple[str, str, Literal["Pearson", "Spearman"]]] = [("rank", "motricity_index", "Spearman")]
    measures = ("work_n", "effectiveness", "area_symmetry", "shape_symmetry", "rebuilt_vaf_pct")
    pairs += [(measure, field, "Pearson") for field in _GAIT for measure in measures]
    records, plots = [], []
    for measure, field, method in pairs:
        affected = [
            each
            for each in legs.values[measure]
            if each.subject in patients and (each.levels["leg"], each.levels["condition"]) == (WEAKER, legs.condition)
        ]
        own = [each for each in subject_means(affected, []) if getattr(clinical[each.subject], field) is not None]
        if own:
            x = np.array([getattr(clinical[each.subject], field) for each in own], float)
            found = correlate(x, np.array([each.value for each in own]), method)
            name, heading = _GAIT.get(field, "Motricity Index"), cohort.known[measure].heading()
            records.append({"cycling": heading, "clinical": name, "method": method, **asdict(found)})
            if field in ("motricity_index", "gait_speed_m_s"):
                said = f"{method} r = {found.r:.2f}" if np.isfinite(found.r) else ""
                plots.append(Plot(said, name, heading, [dots(x, own, 0)]))
    if not records:
        return lacking(title, "patients with a Motricity Index or gait measures under Subject")
    count = sum(np.isfinite(record["p"]) for record in records)
    table = Table.of(_CORRELATIONS, ({**r, "p_bonferroni": float(np.minimum(r["p"] * count, 1))} for r in records))
    chart = Chart(f"Each dot is a patient's affected leg at {legs.condition}.", plots, 3) if plots else None
    return Section(title, chart, {"Correlations": table}, legs.notes)
