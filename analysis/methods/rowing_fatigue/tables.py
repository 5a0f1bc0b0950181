"""Tables of rowing fatigue and of pedalling."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...figures.table import Column, Table
from ..base.columns import CHANNEL, FLAGS, UNIT, flags_of
from ..base.result import Result
from ..pedalling.forces import peak_deg

_CHANGE = (Column("change_pct", "Change (%)"), Column("r_max", "r_max", ".3f"), Column("lag_pct", "Later by (%)"))
_LEG = Column("leg", "Leg")


def failure(result: Result) -> Table:
    spans = (
        Column(f"{part}_{edge}_s", f"{part.capitalize()} {edge} (s)")
        for part in ("start", "end")
        for edge in ("from", "to")
    )
    columns = (
        Column("time_to_failure_s", "Time to failure (s)"),
        Column("failed", "By power"),
        Column("target_power_w", "Target (W)"),
        Column("strokes", "Strokes each"),
        *spans,
    )
    found = result.fatigue
    if found is None:
        return Table(columns, ())
    edges = (time_s for window in found.windows for time_s in (window[0].start_s, window[-1].end_s))
    return Table(columns, ((found.time_to_failure_s, found.failed, found.target_w, len(found.windows[0]), *edges),))


def fatigue(result: Result) -> Table:
    levels = (Column("start_rms", "RMS, start", ".4g"), Column("end_rms", "End", ".4g"), UNIT)
    fano = (Column("start_fano", "Fano, start", ".4f"), Column("end_fano", "End", ".4f"))
    rows = (
        (
            c.channel.name,
            *c.levels,
            c.channel.value_unit,
            c.change_pct,
            c.r_max,
            c.lag_pct,
            *c.fano,
            flags_of(result, c.channel),
        )
        for c in (result.fatigue.muscles if result.fatigue else ())
    )
    return Table((CHANNEL, *levels, *_CHANGE, *fano, FLAGS), tuple(rows))


def fatigue_forces(result: Result) -> Table:
    levels = (Column("start_peak", "Peak, start", ".4g"), Column("end_peak", "End", ".4g"), UNIT)
    rows = (
        (c.channel.name, *c.levels, c.channel.value_unit, c.change_pct, c.r_max, c.lag_pct, flags_of(result, c.channel))
        for c in (result.fatigue.mechanics if result.fatigue else ())
    )
    return Table((CHANNEL, *levels, *_CHANGE, FLAGS), tuple(rows))


def fatigue_curves(result: Result) -> Table:
    columns = (
        CHANNEL,
        Column("position_pct", "Position (%)"),
        Column("start", "Start", ".4g"),
        Column("end", "End", ".4g"),
        UNIT,
    )
    rows: Iterable[Any] = (
        (
            c.channel.name,
            100 * point / len(c.profiles[0]),
            *values,
            "x start mean" if c.channel.kind.is_muscle else c.channel.value_unit,
        )
        for c in ((*result.fatigue.muscles, *result.fatigue.mechanics) if result.fatigue else ())
        for point, values in enumerate(np.column_stack(c.profiles).tolist())
    )
    return Table(columns, tuple(rows))


def pedalling(result: Result) -> Table:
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
    legs = result.pedalling.legs if result.pedalling else ()
    both_n = sum(leg.work_n for leg in legs) if len(legs) == 2 else math.nan
    rows = (
        (
            *(leg.side.value or "unstated", leg.work_n, leg.work_n * 2 * math.pi * result.settings.crank_length_m),
            *(100 * leg.work_n / both_n if both_n else None, leg.effectiveness),
            *(None if leg.force_n is None else peak_deg(leg.force_n), leg.passive_turns, leg.area_symmetry),
            *(leg.rebuilt.vaf if leg.rebuilt else None, leg.flags),
        )
        for leg in legs
    )
    return Table(columns, tuple(rows))


def pedalling_synergies(result: Result) -> Table:
    columns = (
        _LEG,
        Column("synergy", "Reference synergy"),
        Column("shape_symmetry", "Shape symmetry", ".3f"),
        Column("peak_deg", "Peak (°)", ".0f"),
        Column("reference_peak_deg", "Controls' peak (°)", ".0f"),
    )
    found = result.pedalling
    if found is None or found.reference is None:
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


def pedalling_curves(result: Result) -> Table:
    columns = (_LEG, Column("curve", "Curve"), Column("crank_deg", "Crank (°)", ".0f"), Column("value", "Value", ".4g"))
    points, curves = result.settings.cycle_points, []
    for leg in result.pedalling.legs if result.pedalling else ():
        curves += [] if leg.force_n is None else [(leg, "force (N)", leg.force_n)]
        rebuilt = leg.rebuilt.mean_activations(points) if leg.rebuilt else ()
        curves += [(leg, f"synergy {number}", curve) for number, curve in enumerate(rebuilt, 1)]
    rows = (
        (leg.side.value or "unstated", name, 360 * point / points, float(value))
        for leg, name, curve in curves
        for point, value in enumerate(curve)
    )
    return Table(columns, tuple(rows))
