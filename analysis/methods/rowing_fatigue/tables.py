"""Tables of rowing fatigue."""

import numpy as np

from ...figures import FLAGS, POSITION, UNIT, Cell, Column, Table
from ...figures.table import channel_cells
from ..base import Result
from .changes import Change, Fatigue
from .lags import lag_cells


def failure(result: Result, found: Fatigue) -> Table:
    row: dict[Column, Cell] = {
        Column("time_to_failure_s", "Time to failure (s)"): found.time_to_failure_s,
        Column("failed", "Failed"): found.piece.failed,
        Column("ended_by", "Ended by"): found.piece.ended_by,
        Column("target_power_w", "Target (W)"): found.piece.target_w,
        Column("target_inferred", "Inferred"): found.piece.target_inferred,
        Column("piece_from_s", "Piece from (s)"): found.piece.start_s,
        Column("piece_to_s", "Piece to (s)"): found.piece.end_s,
        Column("strokes", "Strokes each"): len(found.windows[0]),
    }
    for part, window in zip(("start", "end"), found.windows, strict=True):
        row[Column(f"{part}_from_s", f"{part.capitalize()} from (s)")] = window[0].start_s
        row[Column(f"{part}_to_s", f"{part.capitalize()} to (s)")] = window[-1].end_s
    return Table.keyed([row | {FLAGS: found.flags}])


def muscles(result: Result, found: Fatigue) -> Table:
    fano = (Column("start_fano", "Fano, start", ".4f"), Column("end_fano", "End", ".4f"))
    return Table.keyed(
        _change(result, own, "rms", "RMS") | dict(zip(fano, own.fano, strict=True)) | {FLAGS: own.flags}
        for own in found.muscles
    )


def forces(result: Result, found: Fatigue) -> Table:
    return Table.keyed(_change(result, own, "peak", "Peak") | {FLAGS: own.flags} for own in found.mechanics)


def _change(result: Result, own: Change, level: str, title: str) -> dict[Column, Cell]:
    return {
        **channel_cells(own.channel),
        Column(f"start_{level}", f"{title}, start", ".4g"): own.levels[0],
        Column(f"end_{level}", "End", ".4g"): own.levels[1],
        UNIT: own.channel.value_unit,
        Column("change_pct", "Change (%)"): own.change_pct,
        Column("r_max", "r_max", ".3f"): own.r_max,
        **lag_cells(result, own.lag_pct),
    }


def curves(result: Result, found: Fatigue) -> Table:
    return Table.keyed(
        {
            **channel_cells(own.channel),
            POSITION: 100 * point / len(own.profiles[0]),
            Column("start", "Start", ".4g"): start,
            Column("end", "End", ".4g"): end,
            UNIT: "x start mean" if own.channel.kind.is_muscle else own.channel.value_unit,
            FLAGS: own.flags,
        }
        for own in (*found.muscles, *found.mechanics)
        for point, (start, end) in enumerate(np.column_stack(own.profiles).tolist())
    )
