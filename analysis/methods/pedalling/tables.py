"""Tables of pedalling."""

import math

import numpy as np

from ...figures import FLAGS, Column, Table
from ..base import Result
from .forces import Pedalling, peak_deg
from .settings import PedallingSettings

_LEG = Column("leg", "Leg")


def each_leg(result: Result, found: Pedalling) -> Table:
    columns = (
        _LEG,
        Column("work_n", "Work (N)"),
        Column("work_j", "Work (J a turn)"),
        Column("share_pct", "Share (%)"),
        Column("effectiveness", "Effectiveness", ".3f"),
        Column("peak_deg", "Force peak (°)", ".0f"),
        Column("passive_turns", "Passive turns"),
        Column("area_symmetry", "Area symmetry", ".3f"),
        Column("reconstruction_vaf", "VAF with the reference", ".3f"),
        FLAGS,
    )
    legs, length_m = found.legs, result.settings.of(PedallingSettings).crank_length_m
    both_n = sum(leg.work_n for leg in legs) if len(legs) == 2 else math.nan
    rows = (
        (
            *(leg.side.value or "unstated", leg.work_n, leg.work_n * 2 * math.pi * length_m),
            *(100 * leg.work_n / both_n if both_n else None, leg.effectiveness),
            *(None if leg.force_n is None else peak_deg(leg.force_n), leg.passive_turns, leg.area_symmetry),
            *(leg.rebuilt.vaf if leg.rebuilt else None, leg.flags),
        )
        for leg in legs
    )
    return Table(columns, tuple(rows))


def synergies(result: Result, found: Pedalling) -> Table:
    columns = (
        _LEG,
        Column("synergy", "Reference synergy"),
        Column("shape_symmetry", "Shape symmetry", ".3f"),
        Column("peak_deg", "Peak (°)", ".0f"),
        Column("reference_peak_deg", "Controls' peak (°)", ".0f"),
    )
    if found.reference is None:
        return Table(columns, ())
    rows = (
        (
            leg.side.value or "unstated",
            k + 1,
            leg.shape_symmetry[k],
            peak_deg(curve),
            peak_deg(np.array(found.reference.activations[k])),
        )
        for leg in found.legs
        if leg.rebuilt
        for k, curve in enumerate(leg.rebuilt.mean_activations(result.settings.cycle_points))
    )
    return Table(columns, tuple(rows))


def all_curves(result: Result, found: Pedalling) -> Table:
    columns = (_LEG, Column("curve", "Curve"), Column("crank_deg", "Crank (°)", ".0f"), Column("value", "Value", ".4g"))
    points, curves = result.settings.cycle_points, []
    for leg in found.legs:
        curves += [] if leg.force_n is None else [(leg, "force (N)", leg.force_n)]
        rebuilt = leg.rebuilt.mean_activations(points) if leg.rebuilt else ()
        curves += [(leg, f"synergy {number}", curve) for number, curve in enumerate(rebuilt, 1)]
    rows = (
        (leg.side.value or "unstated", name, 360 * point / points, float(value))
        for leg, name, curve in curves
        for point, value in enumerate(curve)
    )
    return Table(columns, tuple(rows))
