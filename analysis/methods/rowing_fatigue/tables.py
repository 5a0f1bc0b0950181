"""Tables of rowing fatigue."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...figures import CHANNEL, FLAGS, POSITION, UNIT, Column, Table
from ..base import Result
from .changes import Fatigue

_CHANGE = (Column("change_pct", "Change (%)"), Column("r_max", "r_max", ".3f"), Column("lag_pct", "Later by (%)"))


def failure(result: Result, found: Fatigue) -> Table:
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
    edges = (time_s for window in found.windows for time_s in (window[0].start_s, window[-1].end_s))
    return Table(columns, ((found.time_to_failure_s, found.failed, found.target_w, len(found.windows[0]), *edges),))


def muscles(result: Result, found: Fatigue) -> Table:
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
            result.flag_text(c.channel),
        )
        for c in found.muscles
    )
    return Table((CHANNEL, *levels, *_CHANGE, *fano, FLAGS), tuple(rows))


def forces(result: Result, found: Fatigue) -> Table:
    levels = (Column("start_peak", "Peak, start", ".4g"), Column("end_peak", "End", ".4g"), UNIT)
    rows = (
        (c.channel.name, *c.levels, c.channel.value_unit, c.change_pct, c.r_max, c.lag_pct, result.flag_text(c.channel))
        for c in found.mechanics
    )
    return Table((CHANNEL, *levels, *_CHANGE, FLAGS), tuple(rows))


def curves(result: Result, found: Fatigue) -> Table:
    columns = (CHANNEL, POSITION, Column("start", "Start", ".4g"), Column("end", "End", ".4g"), UNIT)
    rows: Iterable[Any] = (
        (
            c.channel.name,
            100 * point / len(c.profiles[0]),
            *values,
            "x start mean" if c.channel.kind.is_muscle else c.channel.value_unit,
        )
        for c in (*found.muscles, *found.mechanics)
        for point, values in enumerate(np.column_stack(c.profiles).tolist())
    )
    return Table(columns, tuple(rows))
