"""From recorded muscle timing to a stimulation plan on paper."""

from ...figures import FLAGS, Cell, Column, Table
from ..base import Button, Figure, Listing, Method, Number, Result, every_row
from ..knee import KNEE
from ..timing import TIMING
from .charts import plan_chart
from .compute import make_plan
from .plan import FesPlan, Switch
from .settings import FesSettings


def _moment(edge: str, switch: Switch) -> dict[Column, Cell]:
    return {
        Column(f"{edge}_pct", f"{edge.capitalize()} (%)"): switch.pct,
        Column(f"{edge}_phase", "In the"): switch.phase,
        Column(f"{edge}_seat", "Seat", ".3g"): switch.seat,
        Column(f"{edge}_knee_deg", "Knee (°)", ".0f"): switch.knee_deg,
    }


def _table(result: Result, plan: FesPlan) -> Table:
    knee_flags = knees.named_flags(result) if (knees := KNEE.of(result)) else ""
    return Table.keyed(
        {
            Column("stimulator_channel", "Channel"): number,
            Column("muscle", "Muscle"): stimulus.group,
            Column("side", "Side"): stimulus.side.value,
            **_moment("on", stimulus.on),
            **_moment("off", stimulus.off),
            Column("seat_unit", "Seat unit"): plan.seat_unit,
            Column("basis", "From"): stimulus.basis,
            FLAGS: knee_flags,
        }
        for number, stimulus in enumerate(plan.stimuli, 1)
    )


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
