"""Tables of pedalling."""

import math

import numpy as np

from ...figures import FLAGS, Column, Table
from ..base import Result
from .forces import LegResult, Pedalling, peak_deg
from .settings import PedallingSettings

_LEG = Column("leg", "Leg")


def each_leg(result: Result, found: Pedalling) -> Table:
    length_m = result.settings.of(PedallingSettings).crank_length_m
    both_n = sum(leg.work_n for leg in found.legs) if len(found.legs) == 2 else math.nan
    return Table.keyed(
        {
            _LEG: leg.side.value or "unstated",
            Column("work_n", "Work (N)"): leg.work_n,
            Column("work_j", "Work (J a turn)"): leg.work_n * 2 * math.pi * length_m,
            Column("share_pct", "Share (%)"): 100 * leg.work_n / both_n if both_n else None,
            Column("effectiveness", "Effectiveness", ".3f"): leg.effectiveness,
            Column("peak_deg", "Force peak (°)", ".0f"): None if leg.force_n is None else peak_deg(leg.force_n),
            Column("passive_turns", "Passive turns"): leg.passive_turns,
            Column("area_symmetry", "Area symmetry", ".3f"): leg.area_symmetry,
            Column("reconstruction_vaf", "VAF with the reference", ".3f"): leg.rebuilt.vaf if leg.rebuilt else None,
            FLAGS: "; ".join(filter(None, (leg.flags, *_behind_share(found, leg)))),
        }
        for leg in found.legs
    )


def _behind_share(found: Pedalling, leg: LegResult) -> list[str]:
    """A leg's share rests on the other's force too."""
    has_share = len(found.legs) == 2 and all(own.force_n is not None for own in found.legs)
    return [f"{o.force_flags} (in the share)" for o in found.legs if has_share and o is not leg and o.force_flags]


def synergies(result: Result, found: Pedalling) -> Table:
    return Table.keyed(
        {
            _LEG: leg.side.value or "unstated",
            Column("synergy", "Reference synergy"): k + 1,
            Column("shape_symmetry", "Shape symmetry", ".3f"): leg.shape_symmetry[k],
            Column("peak_deg", "Peak (°)", ".0f"): peak_deg(curve),
            Column("reference_peak_deg", "Controls' peak (°)", ".0f"): peak_deg(np.array(usual.activations[k])),
            FLAGS: leg.muscle_flags,
        }
        for leg in found.legs
        if leg.rebuilt and (usual := found.reference)
        for k, curve in enumerate(leg.rebuilt.mean_activations(result.settings.cycle_points))
    )


def all_curves(result: Result, found: Pedalling) -> Table:
    columns = (_LEG, Column("curve", "Curve"), Column("crank_deg", "Crank (°)", ".0f"), Column("value", "Value", ".4g"))
    points, curves = result.settings.cycle_points, []
    for leg in found.legs:
        curves += [] if leg.force_n is None else [(leg, "force (N)", leg.force_n, leg.force_flags)]
        rebuilt = leg.rebuilt.mean_activations(points) if leg.rebuilt else ()
        curves += [(leg, f"synergy {number}", curve, leg.muscle_flags) for number, curve in enumerate(rebuilt, 1)]
    rows = (
        (leg.side.value or "unstated", name, 360 * point / points, float(value), flags)
        for leg, name, curve, flags in curves
        for point, value in enumerate(curve)
    )
    return Table((*columns, FLAGS), tuple(rows))
