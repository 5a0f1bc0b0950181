"""Tables of rowing fatigue."""

import numpy as np

from ...figures import CHANNEL, FLAGS, POSITION, UNIT, Cell, Column, Table
from ..base import Result
from .changes import Change, Fatigue


def failure(result: Result, found: Fatigue) -> Table:
    row: dict[Column, Cell] = {
        Column("time_to_failure_s", "Time to failure (s)"): found.time_to_failure_s,
        Column("failed", "By power"): found.failed,
        Column("target_power_w", "Target (W)"): found.target_w,
        Column("strokes", "Strokes each"): len(found.windows[0]),
    }
    for part, window in zip(("start", "end"), found.windows, strict=True):
        row[Column(f"{part}_from_s", f"{part.capitalize()} from (s)")] = window[0].start_s
        row[Column(f"{part}_to_s", f"{part.capitalize()} to (s)")] = window[-1].end_s
    return Table.keyed([row])


def muscles(result: Result, found: Fatigue) -> Table:
    fano = (Column("start_fano", "Fano, start", ".4f"), Column("end_fano", "End", ".4f"))
    return Table.keyed(
        _change(own, "rms", "RMS") | dict(zip(fano, own.fano, strict=True)) | {FLAGS: result.flag_text(own.channel)}
        for own in found.muscles
    )


def forces(result: Result, found: Fatigue) -> Table:
    return Table.keyed(_change(own, "peak", "Peak") | {FLAGS: result.flag_text(own.channel)} for own in found.mechanics)


def _change(own: Change, level: str, title: str) -> dict[Column, Cell]:
    return {
        CHANNEL: own.channel.name,
        Column(f"start_{level}", f"{title}, start", ".4g"): own.levels[0],
        Column(f"end_{level}", "End", ".4g"): own.levels[1],
        UNIT: own.channel.value_unit,
        Column("change_pct", "Change (%)"): own.change_pct,
        Column("r_max", "r_max", ".3f"): own.r_max,
        Column("lag_pct", "Later by (%)"): own.lag_pct,
    }


def curves(result: Result, found: Fatigue) -> Table:
    return Table.keyed(
        {
            CHANNEL: own.channel.name,
            POSITION: 100 * point / len(own.profiles[0]),
            Column("start", "Start", ".4g"): start,
            Column("end", "End", ".4g"): end,
            UNIT: "x start mean" if own.channel.kind.is_muscle else own.channel.value_unit,
        }
        for own in (*found.muscles, *found.mechanics)
        for point, (start, end) in enumerate(np.column_stack(own.profiles).tolist())
    )
