"""Each leg of each cyclist under the controls' synergies (Ambrosini et al. 2016)."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from ...cohorts import Cohort, Curve, Entry, by_subject
from ...cohorts.cohort import stretched
from ...model import Array, InputError, listed
from ...signals.similarity import area_symmetry, cosine
from ...statistics.design import Observation, unwrapped
from ..synergies.basis import Basis, activity_of, basis_of, left_out_muscles, own_rank, points_of
from ..synergies.factorisation import reconstruct
from .forces import peak_deg

WEAKER, STRONGER = "affected or non-dominant", "unaffected or dominant"
POINTS = 360


@dataclass(eq=False)
class Legs:
    """Curves carry the factors `group`, `condition` and `leg`. `subgroup` holds each patient's number of synergies."""

    controls: set[str]
    basis: Basis | None = None
    activations: list[tuple[Curve, Array]] = field(default_factory=list)
    forces: list[tuple[Curve, Array]] = field(default_factory=list)
    values: dict[str, list[Observation]] = field(default_factory=lambda: defaultdict(list))
    subgroup: dict[str, int] = field(default_factory=dict)
    condition: str = ""
    notes: list[str] = field(default_factory=list)

    def band(self, curves: list[tuple[Curve, Array]], condition: str) -> Array | None:
        """(controls, …): each control's mean of both legs."""
        alike = ((curve.entry.subject, values) for curve, values in curves if curve.entry.condition == condition)
        own = [(subject, values) for subject, values in alike if subject in self.controls]
        return by_subject(own) if own else None


def _is_patient(entry: Entry) -> bool:
    return entry.clinical.paretic_side != "neither"


def _with_leg(curve: Curve) -> Curve:
    clinical = curve.entry.clinical
    weaker = (
        clinical.paretic_side if _is_patient(curve.entry) else "right" if clinical.dominant_side == "left" else "left"
    )
    levels = {name: level for name, level in curve.levels.items() if name not in ("side", "force")}
    if not clinical.group.strip():
        levels["group"] = "patient" if _is_patient(curve.entry) else "control"
    side = curve.levels["side"]
    return replace(
        curve, levels={**levels, "leg": WEAKER if side == weaker else STRONGER if side in ("left", "right") else side}
    )


@lru_cache(maxsize=1)
def legs_of(cohort: Cohort) -> Legs:
    """Controls have no paretic side; where a group is called control or healthy, they are also in that."""
    able = [entry for entry in cohort.counted if not _is_patient(entry)]
    named = [entry for entry in able if entry.group.casefold() in ("control", "controls", "healthy")]
    legs = Legs({entry.subject for entry in named or able})
    conditions = cohort.conditions("cycle_s")
    legs.condition = next((each for each in conditions if each.startswith("30")), next(iter(conditions), ""))
    if unknown := list(dict.fromkeys(e.subject for e in able if e.clinical.dominant_side == "unknown")):
        legs.notes.append(f"The right leg counts as dominant for {listed(unknown)}; enter it under Subject.")
    _add_forces(cohort, legs)
    for measure in ("rank", "effectiveness"):
        legs.values[measure] = [_with_leg(c).observed(c.reading.value or 0.0) for c in cohort.curves(measure)]
    try:
        _add_synergies(cohort, legs)
    except InputError as error:
        legs.notes.append(str(error))
    legs.notes += cohort.notes("activity", "force", "effectiveness")
    return legs


def _add_forces(cohort: Cohort, legs: Legs) -> None:
    kind = "active" if cohort.curves("force", force="active") else "total"
    if kind == "total" and cohort.curves("force"):
        legs.notes.append("No trial has a passive phase, so the forces include the leg's weight.")
    elif others := list(dict.fromkeys(c.entry.source for c in cohort.curves("force", force="total"))):
        legs.notes.append(f"Without a passive phase, the forces of these are left out: {listed(others)}.")
    legs.forces = [(_with_leg(c), stretched(c.values(), POINTS)) for c in cohort.curves("force", force=kind)]
    bands = {condition: legs.band(legs.forces, condition) for condition in cohort.conditions("force")}
    for curve, force in legs.forces:
        legs.values["work_n"].append(curve.observed(float(force.mean())))
        legs.values["force_peak_deg"].append(curve.observed(peak_deg(force)))
        if (band := bands[curve.entry.condition]) is not None:
            legs.values["area_symmetry"].append(curve.observed(area_symmetry(force, band.mean(axis=0))))
    legs.values["force_peak_deg"] = unwrapped(legs.values["force_peak_deg"], 360)
    if odd := list(dict.fromkeys(o.source for o in legs.values["area_symmetry"] if not 0 <= o.value <= 1)):
        legs.notes.append(f"Area symmetry lies outside 0-1, because the force is partly negative, in {listed(odd)}.")


def _add_synergies(cohort: Cohort, legs: Legs) -> None:
    curves = [_with_leg(curve) for curve in cohort.curves("activity")]
    for curve in sorted(curves, key=lambda each: each.entry.condition == legs.condition):
        if _is_patient(curve.entry) and curve.levels["leg"] == WEAKER:
            legs.subgroup[curve.entry.subject] = own_rank(curve)
    usual = [curve for curve in curves if curve.entry.subject in legs.controls]
    if not usual:
        raise InputError("No control has synergies. A control is a subject without a paretic side.")
    legs.basis = basis = basis_of(cohort, usual)
    legs.notes += left_out_muscles(usual, basis)
    incomplete = []
    for curve in curves:
        if not set(basis.muscles) <= set(curve.reading.rows):
            incomplete.append(f"{curve.entry.source} ({curve.reading.levels['side']})")
            continue
        rebuilt = reconstruct(activity_of(curve, basis.muscles), basis.weights)
        legs.activations.append((curve, stretched(rebuilt.mean_activations(points_of(curve)), POINTS)))
        legs.values["rebuilt_vaf_pct"].append(curve.observed(100 * rebuilt.vaf))
    legs.notes += [f"Not rebuilt, for lack of a muscle: {listed(incomplete)}."] if incomplete else []
    bands = {condition: legs.band(legs.activations, condition) for condition in cohort.conditions("activity")}
    for curve, activations in legs.activations:
        band = bands[curve.entry.condition]
        for k, own in enumerate(activations):
            if np.ptp(own) > 0:
                legs.values[f"peak {k}"].append(curve.observed(peak_deg(own)))
                if band is not None:
                    shape = cosine(own, band.mean(axis=0)[k])
                    legs.values["shape_symmetry"].append(curve.observed(shape, synergy=str(k + 1)))
