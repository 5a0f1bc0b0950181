"""The stimulation plan as a table."""

from ...figures.table import Column, Table
from ..base.result import Result


def fes_plan(result: Result) -> Table:
    moments = (
        column
        for edge in ("on", "off")
        for column in (
            Column(f"{edge}_pct", f"{edge.capitalize()} (%)"),
            Column(f"{edge}_phase", "In the"),
            Column(f"{edge}_seat", "Seat", ".3g"),
            Column(f"{edge}_knee_deg", "Knee (°)", ".0f"),
        )
    )
    head = (Column("stimulator_channel", "Channel"), Column("muscle", "Muscle"), Column("side", "Side"))
    columns = (*head, *moments, Column("seat_unit", "Seat unit"), Column("basis", "From"))
    plan = result.fes
    if plan is None:
        return Table(columns, ())
    rows = (
        (
            *(number, s.group, s.side.value),
            *(s.on.pct, s.on.phase, s.on.seat, s.on.knee_deg),
            *(s.off.pct, s.off.phase, s.off.seat, s.off.knee_deg),
            *(plan.seat_unit, s.basis),
        )
        for number, s in enumerate(plan.stimuli, 1)
    )
    return Table(columns, tuple(rows))
