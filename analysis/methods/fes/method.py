"""The stimulation plan's declaration, with its table."""

from ...figures import Column, Table
from ..base import Button, Figure, Listing, Method, Number, Result, every_row
from ..knee.method import KNEE
from ..timing.method import TIMING
from .charts import plan_chart
from .compute import make_plan
from .plan import FesPlan
from .settings import FesSettings


def _table(result: Result, plan: FesPlan) -> Table:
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


FES: Method[FesPlan] = Method(
    name="fes",
    title="FES plan",
    compute=make_plan,
    needs=[TIMING],
    uses=[KNEE],
    settings=FesSettings,
    json=lambda result, plan: {"fes_plan": _table(result, plan).records() if plan else []},
    tables={"fes_plan": Listing("Plan", _table, every_row)},
    figures=[Figure("FES plan", plan_chart)],
    controls=[
        Number("fes_channels", "channels", (2, 8)),
        Number("fes_lead_s", "ms lead", (0, 500), step=10, scale=1000),
        Button("Preview live", "preview_plan"),
    ],
)
